"""A limit on work whose cost cannot be foreseen, such as a Gröbner basis. It needs no thread.

sympy cannot be asked to stop, so the work is interrupted now and then to look at the clock. A timer signal does that
at no cost. Where there is none (on Windows, off the main thread) a trace function does, which makes the
work about twice as slow.
"""

import inspect
import math
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from types import FrameType
from typing import Any, TypeVar

T = TypeVar("T")
Look = Callable[[FrameType | None], None]

# This thread's own processor time, where the platform has such a clock.
clock: Callable[[], float] = getattr(time, "thread_time", time.perf_counter)
SECONDS_BETWEEN_LOOKS = 0.02
# The platforms without a timer signal. A host that sends the signal itself takes its own off the list.
WITHOUT_TIMER = {"win32", "emscripten"}


def _may_interrupt(frame: FrameType | None) -> bool:
    """Python drops an exception raised in a finaliser, such as z3's or a generator's, and prints a warning."""
    if frame is None or frame.f_code.co_flags & inspect.CO_GENERATOR:
        return False
    return frame.f_globals.get("__name__", "").partition(".")[0] in ("sympy", "mpmath")


@contextmanager
def _by_signal(look: Look) -> Iterator[None]:
    handler = signal.signal(signal.SIGVTALRM, lambda _, frame: look(frame))
    timer = signal.setitimer(signal.ITIMER_VIRTUAL, SECONDS_BETWEEN_LOOKS, SECONDS_BETWEEN_LOOKS)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, *timer)
        # A signal that is still on its way must not meet the default action, which ends the process.
        signal.signal(signal.SIGVTALRM, handler or signal.SIG_IGN)


@contextmanager
def _by_trace(look: Look) -> Iterator[None]:
    next_look, earlier, running = 0.0, sys.gettrace(), True

    class Restart:
        """Raising switches the trace off. If a bare ``except`` swallows the exception, this switches it on again."""

        def __del__(self) -> None:
            if running:
                sys.settrace(trace)

    def trace(frame: FrameType, event: str, argument: Any) -> None:
        nonlocal next_look
        if time.perf_counter() > next_look and _may_interrupt(frame):
            try:
                look(frame)
            except _Expired:
                raise _Expired(Restart()) from None
            next_look = time.perf_counter() + SECONDS_BETWEEN_LOOKS

    sys.settrace(trace)
    try:
        yield
    finally:
        running = False
        sys.settrace(earlier)


class _Expired(BaseException):
    """Not an Exception, so that no library's ``except Exception`` swallows it."""


_end: ContextVar[float] = ContextVar("end", default=math.inf)


def time_left() -> float:
    """What remains of the present limit, for work that cannot be interrupted. If nothing does, the work ends here."""
    if (left := _end.get() - clock()) <= 0:
        raise _Expired
    return left


def within(seconds: float, work: Callable[[], T], tick: Callable[[], None] = lambda: None) -> T | None:
    """The result of work done in sympy, or None if it needs more of this thread's time. ``tick`` is called often."""
    if seconds <= 0:
        return None
    end = min(clock() + seconds, _end.get())

    def look(frame: FrameType | None) -> None:
        if _may_interrupt(frame):
            if clock() > end:
                raise _Expired
            tick()

    has_timer = sys.platform not in WITHOUT_TIMER and threading.current_thread() is threading.main_thread()
    token = _end.set(end)
    try:
        with (_by_signal if has_timer else _by_trace)(look):
            return work()
    except _Expired:
        return None
    finally:
        _end.reset(token)
