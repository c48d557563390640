import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
import sympy as sp
import z3

from ecolib.algebra.deadline import within

x = sp.Symbol("x")


@pytest.fixture(params=["main thread", "other thread"])
def call(request):
    """The main thread is interrupted by a timer, and any other by a trace function."""
    with ThreadPoolExecutor(1) as pool:
        yield within if request.param == "main thread" else lambda *arguments: pool.submit(within, *arguments).result()


def toil(each=lambda: None):
    """Work in sympy that would go on for about a minute."""
    for k in range(200_000):
        each()
        sp.expand((x + k) ** 2)
    return "finished"


def test_quick_work_is_returned_and_slow_work_is_stopped(call):
    before, ticks = sys.gettrace(), []
    assert call(60, lambda: sp.factor(x**2 - 1)) == (x - 1) * (x + 1)
    assert call(0.2, toil, lambda: ticks.append(1)) is None
    assert ticks
    assert sys.gettrace() is before


@pytest.mark.filterwarnings("error::pytest.PytestUnraisableExceptionWarning")
def test_finalisers_do_not_swallow_it(call):
    for _ in range(30):
        assert call(0.005, lambda: toil(lambda: [z3.RealVal(k) for k in range(20)])) is None


def test_work_that_swallows_it_is_stopped_again(call):
    def stubborn():
        try:
            toil()
        except BaseException:
            swallowed.append(1)
        return toil()

    swallowed = []
    assert (call(0.02, stubborn), swallowed) == (None, [1])


def test_other_threads_are_not_charged(call):
    def beside_a_busy_thread():
        busy = threading.Thread(target=within, args=(0.6, toil))
        busy.start()
        while busy.is_alive():
            busy.join(0.05)
            sp.Integer(2) + x
        return "finished"

    assert call(0.3, beside_a_busy_thread) == "finished"
