"""A limit on work whose cost cannot be foreseen, such as a Gröbner basis."""

import ctypes
import threading
import time
from collections.abc import Callable
from typing import TypeVar

T = TypeVar("T")


class _Expired(BaseException):
    """Not an Exception, so that no library's ``except`` swallows it."""


def within(seconds: float, work: Callable[[], T]) -> T | None:
    """The result of pure-Python work, or None if it needs more processor time than this.

    sympy cannot be asked to stop, and signals need Unix and the main thread, so a watcher raises in this thread.
    """
    worker, done, lock = ctypes.c_ulong(threading.get_ident()), threading.Event(), threading.Lock()
    end = time.process_time() + seconds

    def watch() -> None:
        while not done.wait(0.1):
            with lock:
                if time.process_time() > end and not done.is_set():
                    ctypes.pythonapi.PyThreadState_SetAsyncExc(worker, ctypes.py_object(_Expired))
                    return

    threading.Thread(target=watch, daemon=True).start()
    try:
        try:
            return work()
        finally:
            with lock:
                done.set()
    except _Expired:
        return None
