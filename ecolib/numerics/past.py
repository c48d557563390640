"""The past of an orbit: the polynomial of each step, which serves both the delays and the output."""

import math
from bisect import bisect_right
from collections.abc import Callable, Sequence
from itertools import chain, combinations_with_replacement
from operator import itemgetter
from typing import Any

import numpy as np

from .arrays import Array
from .coordinates import Kind, decode
from .runge_kutta import TERMS, point_on
from .tolerances import SAME_TIME
from .wide import LEAST_LOG, Wide, narrow, widen

# State i at a time up to zero.
History = Callable[[float, int], float]
# A step's time and length, each state's polynomial, and then each state's kind and exponent.
Piece = tuple[float, ...]

# A jump at time zero is felt in a higher derivative after each delay. Steps land on this many of its echoes,
# or on fewer where there are many delays to combine.
ECHOES, FEWER_ECHOES, MANY_DELAYS = 5, 2, 4


def break_times(lags: Sequence[float], end: float) -> list[float]:
    """The end, and the times at which a low derivative jumps, last first."""
    echoes = ECHOES if len(lags) < MANY_DELAYS else FEWER_ECHOES
    sums = {sum(some) for k in range(1, echoes + 1) for some in combinations_with_replacement(lags, k)}
    times = [end]
    for time in sorted(sums, reverse=True):
        if SAME_TIME * end < time < times[-1] - SAME_TIME * end:
            times.append(time)
    return times


def _fields(i: int, size: int) -> Callable[[Piece], Any]:
    """What a piece holds on one state: the time, the length, the polynomial, the kind and the exponent."""
    polynomial, chart = 2 + TERMS * i, 2 + TERMS * size + 2 * i
    return itemgetter(0, 1, *range(polynomial, polynomial + TERMS), chart, chart + 1)


class Past:
    """The history, and the steps taken since. A model without delay has only the steps.

    Attributes
    ----------
    instant
        For each delayed state, whether its delay is too short to tell from zero.
    readers
        For each delayed state, its value as a function of the present time.
    """

    def __init__(self, size: int, lagged: Sequence[int], lags: Sequence[float], history: History, end: float) -> None:
        self.size, self.lagged, self.lags, self.history, self.end = size, lagged, lags, history, end
        self.instant = tuple(lag <= SAME_TIME * end for lag in lags)
        self.felt = sorted({lag for lag, instant in zip(lags, self.instant, strict=True) if not instant})
        self.starts: list[float] = []
        self.pieces: list[Piece] = []
        self.fields = [_fields(i, size) for i in range(size)]
        self.reach(0.0)

    def reach(self, t: float) -> None:
        """Note that the steps have come to a break. The history need not meet the start, so each reads only one."""
        self.in_history = [t < lag - 2 * SAME_TIME * self.end for lag in self.lags]
        self.readers = tuple(map(self._reader, range(len(self.lags))))

    def _reader(self, j: int) -> Callable[[float], float]:
        i, lag, starts, pieces = self.lagged[j], self.lags[j], self.starts, self.pieces
        if self.in_history[j]:
            return lambda t: self.history(min(t - lag, 0.0), i)
        fields = self.fields[i]

        # This is narrow(self._recall(j, t)), written out because it is called at every stage.
        def read(t: float) -> float:
            then = t - lag
            start, h, c0, c1, c2, c3, c4, kind, exponent = fields(pieces[bisect_right(starts, then, 1) - 1])
            s = (then - start) / h
            u = c0 + s * (c1 + s * (c2 + s * (c3 + s * c4)))
            if kind:
                return kind * math.exp(u if u > LEAST_LOG else LEAST_LOG)
            return narrow(widen(u, exponent)) if exponent else u

        return read

    def _recall(self, j: int, t: float) -> Wide:
        if self.in_history[j]:
            return widen(self.readers[j](t))
        then = t - self.lags[j]
        *step, kind, exponent = self.fields[self.lagged[j]](self.pieces[bisect_right(self.starts, then, 1) - 1])
        return decode(kind, exponent, *point_on(step, 1, then))

    def delayed(self, t: float, x: Sequence[Wide]) -> list[Wide]:
        """Every delayed state, given the present time and states."""
        return [x[i] if self.instant[j] else self._recall(j, t) for j, i in enumerate(self.lagged)]

    def forget(self, t: float) -> None:
        """Drop the steps that no delay reaches from this time on."""
        count = max(bisect_right(self.starts, t - max(self.felt, default=0.0)) - 2, 0)
        del self.starts[:count], self.pieces[:count]

    def states(self, times: Array) -> Array:
        """The states at times that the steps cover, a row for each time."""
        chosen = np.searchsorted(self.starts, times, side="right") - 1
        used, row = np.unique(chosen, return_inverse=True)
        numbers = chain.from_iterable(self.pieces[k] for k in used.tolist())
        pieces = np.fromiter(numbers, float).reshape(len(used), -1)[row]
        polynomials, charts = np.split(pieces[:, 2:], [TERMS * self.size], axis=1)
        powers = np.vander((times - pieces[:, 0]) / pieces[:, 1], TERMS, increasing=True)
        u = np.einsum("tik,tk->ti", polynomials.reshape(len(times), -1, TERMS), powers)
        return as_floats(charts[:, 0::2], charts[:, 1::2], u)


def as_floats(kinds: Array, exponents: Array, u: Array) -> Array:
    """States from coordinates. One that underflows is the least normal float, since it has not died out."""
    plain, tiny = kinds == Kind.PLAIN, np.finfo(float).tiny
    with np.errstate(all="ignore"):
        sizes = np.where(plain, abs(u) * np.exp(exponents), np.exp(u))
    return np.where(plain, np.sign(u), kinds) * np.maximum(sizes, tiny)
