"""A progress bar for work that turns out to be slow."""

import time
from contextlib import suppress
from typing import Any, Self

QUIET_SECONDS = 2.0


class Progress:
    """A bar on standard error that appears once the work has taken two seconds. ``TQDM_DISABLE=1`` hides it."""

    def __init__(self, total: float, what: str, shown: bool = True) -> None:
        self.total, self.what, self.done = total, what, 0.0
        self.due = time.perf_counter() + QUIET_SECONDS if shown else float("inf")
        self.bar: Any = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self.bar is not None:
            self.bar.close()

    def update(self, amount: float = 0) -> None:
        """Count more work as done. With no amount, only show that the work goes on."""
        self.done = min(self.done + amount, self.total)
        if time.perf_counter() > self.due:
            self.due = float("inf")
            self._open()
        if self.bar is not None:
            self.bar.update(self.done - self.bar.n)

    def _open(self) -> None:
        # Exact work must also run where there is no tqdm, and no thread for its monitor.
        with suppress(ImportError):
            from tqdm import tqdm

            class Bar(tqdm):
                monitor_interval = 0

            layout = "{l_bar}{bar}| {elapsed}"
            self.bar = Bar(total=self.total, desc=self.what, leave=False, miniters=0, bar_format=layout)
