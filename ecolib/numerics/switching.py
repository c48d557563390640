"""Thresholds: finding where an orbit meets one, and deciding whether it crosses or slides along it.

Where the rates on both sides point at a threshold, the orbit stays on it, and moves by the one mixture of the two that
keeps it there. This is Filippov's sliding motion; see Dieci and Lopez, "Sliding motion in Filippov differential
systems: theoretical results and a computational approach". Where thresholds meet, the mixture is unique if their jumps
add up.

A threshold's *level* is the expression whose sign is its side, and its *drift* is the rate of change of the level. Its
*margin* is positive for as long as the orbit may go on as it does.
"""

import math
from collections import deque
from collections.abc import Callable, Sequence
from functools import lru_cache
from itertools import combinations, count
from typing import Any

import numpy as np

from .coordinates import Kind
from .flow import Flow, Point, Sides, Writer, sign
from .inline import Builder, Inline, plain_function
from .runge_kutta import point_code
from .tolerances import JUMP, ROUNDING, THRESHOLD_SLACK

# A parabola is monotone over a step when its rise is twice its second difference. This leaves a margin.
MONOTONE = 4.0
# A margin that still looks bent after this many samples of one step is rounding noise.
MOST_SAMPLES = 500
# So many thresholds met within this share of the time are chatter.
CHATTER, CHATTER_TIME = 8, 1e-3


class Held(Exception):
    """The orbit is held on thresholds along which its motion is not determined. The arguments are their numbers."""


def margin_holds(first: float, middle: float, last: float) -> bool:
    """Whether three even samples show that a margin is not negative between them.

    It must be nearly straight or else monotone. NaN passes, since it belongs to a branch that is switched off.
    """
    if first < 0 or middle < 0 or last < 0:
        return False
    bend = abs((first - middle) + (last - middle))
    return not (bend > min(first, middle, last) and MONOTONE * bend > abs(last - first))


@lru_cache(maxsize=128)
def _keeps_clear(levels: Inline) -> Builder:
    """A builder of the first look that ``first_event`` takes at a step, written out because it settles nearly all."""
    samples, lines = {"first": 0.0, "middle": 0.5, "last": 1.0}, []
    for name, share in samples.items():
        # Reading a delayed state uses the names piece and s too.
        lines += [f"piece, s = step, {share}", "now = piece[0] + s*piece[1]"]
        lines += [*(f"v{i} = {point_code(i)}" for i in range(len(levels.logarithmic))), *levels.evaluation(name)]
    margins = [", ".join(f"sides[{k}]*{name}{k}" for name in samples) for k in range(levels.outputs // 2)]
    lines.append("return " + " and ".join(f"margin_holds({three})" for three in margins))
    return levels.builder("step, sides", lines, margin_holds=margin_holds)


def _with(sides: Sides, k: int, side: int) -> Sides:
    return (*sides[:k], side, *sides[k + 1 :])


def _sliding_shares(matrix: list[list[float]], right: list[float]) -> list[float]:
    """How much of each jump cancels the drifts, by a linear solve. A jump that is switched off gets no share."""
    if len(right) < 2:
        return [b / row[0] if row[0] else 0.0 for row, b in zip(matrix, right, strict=True)]
    scales = np.abs(matrix).max(1) + math.ulp(0.0)
    if not np.isfinite(scales + right).all():
        return [math.nan] * len(right)
    with np.errstate(all="ignore"):
        return np.linalg.lstsq(matrix / scales[:, None], np.nan_to_num(right / scales))[0].tolist()


class Switches:
    """The side of each threshold that an orbit is on, and the thresholds that it slides along."""

    def __init__(self, flow: Flow) -> None:
        self.flow, self.sides = flow, flow.sides_at(0.0, flow.start)
        self.sliding: list[int] = []
        # How many thresholds have been met, and the time and number of the last few.
        self.count = 0
        self.recent: deque[tuple[float, int]] = deque(maxlen=CHATTER)
        # How far on the wrong side of each threshold the errors of sliding have left the orbit.
        self.offsets = [0.0] * len(self.sides)

    def slopes(self, writer: Writer = plain_function) -> Any:
        """The writer's function for the slopes of the coordinates, until the next threshold is met."""
        if self.sliding:
            return self.flow.calling(self._sliding_slopes, "slopes", writer)
        return self.flow.function("slopes", self.sides, writer)

    def _sliding_slopes(self, t: float, *u: float) -> Point:
        return self._zeroed(self._mixed("slopes", self.sides, self.sliding, t, u), self.sliding)

    def quick_test(self) -> Callable[[Sequence[float], Sides], bool]:
        """A test of a piece and the sides. If it passes, ``first_event`` would find nothing in that step."""
        if self.sliding or not self.flow.form.switches or 0 in self.sides:
            return lambda piece, sides: False
        return self.flow.function("levels", self.sides, _keeps_clear)

    def _zeroed(self, values: Point, thresholds: Sequence[int]) -> Point:
        """Coordinates or slopes, exactly zero for each state whose zero is among the thresholds.

        A population that rounding left just below zero could grow from there without bound.
        """
        zeros = [self.flow.form.zeros[k] for k in thresholds]
        return [0.0 if i in zeros and self.flow.chart[i].kind == Kind.PLAIN else v for i, v in enumerate(values)]

    def _mixed(self, group: str, sides: Sides, sliding: Sequence[int], t: float, u: Point) -> Point:
        """Slopes or drifts, in the mixture that keeps the orbit on each threshold that it slides along."""

        def jumps(name: str) -> tuple[Point, list[list[float]]]:
            """A group's values on these sides, and what crossing each of the thresholds would add to them."""
            base = self.flow.function(name, sides)(t, *u)
            across = [self.flow.function(name, _with(sides, k, -sides[k]))(t, *u) for k in sliding]
            return base, [[b - a for a, b in zip(base, other, strict=True)] for other in across]

        drifts, changes = jumps("drifts")
        shares = _sliding_shares([[change[k] for change in changes] for k in sliding], [-drifts[k] for k in sliding])
        values, changes = (drifts, changes) if group == "drifts" else jumps(group)
        for share, change in zip(shares, changes, strict=True):
            values = [value + share * jump for value, jump in zip(values, change, strict=True)]
        return values

    def _pushes(self, k: int, t: float, u: Point) -> tuple[float, float]:
        """How fast the orbit moves toward a threshold from below, and from above."""
        others = [j for j in self.sliding if j != k]
        below, above = (self._mixed("drifts", _with(self.sides, k, side), others, t, u)[k] for side in (-1, 1))
        return below, -above

    def _levels(self, t: float, u: Point) -> tuple[Point, Point]:
        """The level of each threshold, and the gross size of its terms."""
        values = self.flow.function("levels", self.sides)(t, *u)
        return values[: len(self.sides)], values[len(self.sides) :]

    def margins(self, t: float, u: Point) -> list[float]:
        """For each threshold, a number that turns negative when the orbit crosses it or stops sliding along it."""
        margins = [
            (side * level if side else -abs(level)) + offset + THRESHOLD_SLACK * size
            for side, offset, level, size in zip(self.sides, self.offsets, *self._levels(t, u), strict=True)
        ]
        for k in self.sliding:
            margins[k] = min(self._pushes(k, t, u))
        return margins

    def first_event(self, curve: Callable[[float], Point], start: float, end: float) -> float | None:
        """The first time in a step at which a margin is negative, by halving every part that may hold one."""
        samples = count()

        def search(a: float, first: Point, b: float, last: Point) -> float | None:
            if b - a <= ROUNDING * end:
                return b if any(margin < 0 for margin in last) else None
            half = (a + b) / 2
            middle = self.margins(half, curve(half))
            noise = next(samples) > MOST_SAMPLES and not any(margin < 0 for margin in (*middle, *last))
            if noise or all(map(margin_holds, first, middle, last)):
                return None
            return search(a, first, half, middle) or search(half, middle, b, last)

        return search(start, self.margins(start, curve(start)), end, self.margins(end, curve(end)))

    def settle(self, t: float, u: Point) -> Point:
        """Deal with each threshold whose margin is negative. Returns the point to go on from."""
        for _ in self.sides:
            met = next((k for k, margin in enumerate(self.margins(t, u)) if margin < 0), None)
            if met is None:
                break
            self.count += 1
            self.recent.append((t, met))
            u = self._meet(met, t, u)
        return u

    def _meet(self, met: int, t: float, u: Point) -> Point:
        """Cross a threshold, or begin or end the sliding along it."""
        before, sizes = self._levels(t, u)
        u = self._zeroed(u, [met])
        if met not in self.sliding:
            if self.sides[met] and min(self._pushes(met, t, u)) > 0:
                self.sliding = sorted([*self.sliding, met])
            else:
                self._leave(met, sign(before[met]))
        # A switch can move the thresholds that contain it, which come later, and end the sliding along any.
        for k in range(met + 1, len(self.sides)):
            level = self._levels(t, u)[0][k]
            if not abs(level - before[k]) <= JUMP * sizes[k]:
                self._leave(k, sign(level))
        for k in self.sliding:
            below, above = self._pushes(k, t, u)
            if not (below > 0 and above > 0):
                self._leave(k, 1 if below > above else -1)
        self._check_determined(t, u)
        levels = self._levels(t, u)[0]
        self.offsets = [max(0.0, -side * level) for side, level in zip(self.sides, levels, strict=True)]
        return u

    def _leave(self, k: int, side: int) -> None:
        self.sides, self.sliding = _with(self.sides, k, side), [j for j in self.sliding if j != k]

    def chattering(self, t: float) -> list[int]:
        """The thresholds that the orbit has just been switching across in quick succession, if it has."""
        quick = [k for time, k in self.recent if t - time <= CHATTER_TIME * t]
        return quick if len(quick) == CHATTER else []

    def _check_determined(self, t: float, u: Point) -> None:
        """Raise Held unless the sliding can be computed: no threshold has a delay, and their jumps add up."""
        form = self.flow.form
        if any(form.thresholds[k].has(*form.system.z) for k in self.sliding):
            raise Held(*self.sliding)
        for j, k in combinations(self.sliding, 2):
            corners = [_with(_with(self.sides, j, a), k, b) for a in (-1, 1) for b in (-1, 1)]
            slopes = np.array([self.flow.function("slopes", sides)(t, *u)[: len(u)] for sides in corners])
            if np.any(abs(slopes[0] - slopes[1] - slopes[2] + slopes[3]) > JUMP * abs(slopes).sum(0)):
                raise Held(j, k)
