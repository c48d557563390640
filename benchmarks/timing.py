"""Timing two pieces of work against each other."""

import time
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np


class Row(NamedTuple):
    """One line of the results. ``ratios`` holds the peer's time over ours, once for each round."""

    work: str
    peer: str
    ratios: list[float]
    remark: str

    def __str__(self) -> str:
        low, middle, high = (f"{float(f'{v:.2g}'):g}" for v in np.percentile(self.ratios, [0, 50, 100]))
        return f"| {self.work} | {self.peer} | {middle}× ({low} to {high}) | {self.remark} |"


def timed(work: Callable[[], Any]) -> tuple[float, Any]:
    """The seconds that the work takes, and its result."""
    begun = time.perf_counter()
    result = work()
    return time.perf_counter() - begun, result


def race(ours: Callable[[], Any], peer: Callable[[], Any], rounds: int) -> tuple[list[float], Any, Any]:
    """The ratio of times in each round, taken in turns after one warm-up of ours, and both results."""
    ours()
    pairs = [(timed(ours), timed(peer)) for _ in range(rounds)]
    return [theirs[0] / mine[0] for mine, theirs in pairs], pairs[-1][0][1], pairs[-1][1][1]
