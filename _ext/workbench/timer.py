"""The library's time limits without a trace function, which would double every wait. The worker sends the signal."""

import signal

from ecolib.algebra import deadline


def listen() -> list[float]:
    """Take the worker's signal for the timer's. Gives its number, and the seconds that should pass between two."""
    signal.signal(signal.SIGVTALRM, signal.SIG_IGN)
    # The worker's timer never stops, so there is none to set.
    signal.setitimer = lambda *_: (0.0, 0.0)
    deadline.WITHOUT_TIMER.discard("emscripten")
    return [int(signal.SIGVTALRM), deadline.SECONDS_BETWEEN_LOOKS]
