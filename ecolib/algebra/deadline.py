"""A limit on work whose cost cannot be foreseen, such as a Gröbner basis.

sympy cannot be asked to stop. Signals need Unix and the main thread, and a browser has no threads to watch from.
So a trace function looks at the clock whenever the work calls a function, which makes the work about twice as slow.
"""

import inspect
import sys
import time
from collections.abc import Callable
from types import FrameType
from typing import Any, TypeVar

T = TypeVar("T")

# This thread's own processor time, where the platform has such a clock.
clock: Callable[[], float] = getattr(time, "thread_time", time.perf_counter)
SECONDS_BETWEEN_LOOKS = 0.05


def _may_interrupt(frame: FrameType) -> bool:
    """Python drops an exception raised in a finaliser, such as z3's or a generator's, and prints a warning."""
    package = frame.f_globals.get("__name__", "").partition(".")[0]
    return package in ("sympy", "mpmath") and not frame.f_code.co_flags & inspect.CO_GENERATOR


def within(seconds: float, work: Callable[[], T], tick: Callable[[], None] = lambda: None) -> T | None:
    """The result of work done in sympy, or None if it needs more of this thread's time. ``tick`` is called often."""
    if seconds <= 0:
        return None
    end, next_look, running = clock() + seconds, 0.0, True
    now = time.perf_counter

    class Expired(BaseException):
        def __del__(self) -> None:
            # Raising switches the trace off. If a bare `except` swallowed this, the work goes on, and so must we.
            if running:
                sys.settrace(watch)

    def watch(frame: FrameType, event: str, argument: Any) -> None:
        nonlocal next_look
        if now() > next_look and _may_interrupt(frame):
            if clock() > end:
                raise Expired
            tick()
            next_look = now() + SECONDS_BETWEEN_LOOKS

    earlier = sys.gettrace()
    sys.settrace(watch)
    try:
        return work()
    except Expired:
        running = False
        return None
    finally:
        running = False
        sys.settrace(earlier)
