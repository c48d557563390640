"""One curve of equilibria, followed round its folds and corners by pseudo-arclength continuation.

The method is Keller's: "Numerical solution of bifurcation and nonlinear eigenvalue problems" (1977).
"""

from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from .arrays import Array
from .newton import newton
from .problem import Problem, tabulated
from .roots import converge
from .tolerances import CANCELLED, CORNER_STEP, SAME_BRANCH, SHORTEST_STEP, WALL_GAP

# A step covers at most this share of the range and of the parameter's coordinate, and this much of a state's.
STEP_IN_RANGE, STEP_IN_STATE = 0.01, 0.1
FIRST_STEP, STEP_GROWTH = STEP_IN_RANGE / 4, 1.5
# A curve bulges past a chord: along it by this share of its length, and away from its start up to this many lengths.
OVERHANG, BULGE = 0.05, 1.2
# A step is too long if the tangent turns by more than this cosine allows, or the corrector lengthens it by more.
STRAIGHT_COSINE, MOST_LENGTHENING = 0.995, 1.02
# Two tangents are those of one smooth piece when their cosine is this close to 1.
PARALLEL = 1e-7
CORRECTOR_STEPS = 14
MOST_STEPS = 5_000
# The coordinate of a range runs from 0 to 1, and further only if the range spans more than this many e-foldings.
FOLDINGS_IN_A_UNIT = 10


@dataclass(frozen=True)
class Axis:
    """A coordinate for the parameter, which is linear below ``scale`` and logarithmic above it."""

    low: float
    high: float
    scale: float

    @cached_property
    def _unit(self) -> float:
        return min(np.arcsinh(self.high / self.scale) - np.arcsinh(self.low / self.scale), FOLDINGS_IN_A_UNIT)

    def place(self, value: Any) -> Any:
        """The coordinate of a value."""
        return np.arcsinh(value / self.scale) / self._unit

    def value(self, place: Any) -> Any:
        """The value at a coordinate."""
        return self.scale * np.sinh(place * self._unit)

    def stretch(self, place: float) -> float:
        """The derivative of the value by the coordinate."""
        return self.scale * self._unit * np.cosh(place * self._unit)


class End(Enum):
    """Why a walk along a curve stopped."""

    RANGE = auto()
    FACE = auto()  # A population reached zero.
    INFINITY = auto()
    LOOP = auto()
    STUCK = auto()


class Step(NamedTuple):
    """A point of a curve, and whether the parameter rises there on the way along it."""

    w: Array
    rising: bool


class Curve:
    """The equilibria on one face as one parameter varies.

    A point is w: asinh of each living state over its size, and then the parameter's place on its axis. These
    coordinates have no units, pass through zero, and grow slowly where a state runs off to infinity.
    """

    def __init__(self, problem: Problem, index: int, axis: Axis, alive: Array, sizes: Array, largest: Array) -> None:
        self.problem, self.index, self.axis = problem, index, axis
        self.alive, self.sizes = alive, sizes[alive]
        self.rows = alive | ~np.array(problem.system.factored)
        self.lowest = np.r_[np.where(problem.signed[alive, 0], -np.inf, WALL_GAP), axis.place(axis.low)]
        self.highest = np.r_[np.full(alive.sum(), np.inf), axis.place(axis.high)]
        self.farthest = np.arcsinh(largest[alive] / self.sizes)
        # At the ends of the range the parameter has just the values that were asked for.
        self.ends = {self.lowest[-1]: np.float64(axis.low), self.highest[-1]: np.float64(axis.high)}
        self.table, self.columns = tabulated(problem.system, index), np.flatnonzero([*alive, True])

    def pack(self, x: Array, value: float) -> Array:
        """The point with this state and parameter value."""
        return np.r_[np.arcsinh(x[self.alive] / self.sizes), self.axis.place(value)]

    def unpack(self, w: Array) -> tuple[Array, Problem]:
        """The states at points, which are columns, and the problem with their parameter values."""
        x = np.zeros((len(self.alive), w.shape[1]))
        x[self.alive] = self.sizes[:, None] * np.sinh(w[:-1])
        values = self.axis.value(w[-1])
        for place, value in self.ends.items():
            values[w[-1] == place] = value
        return x, self.problem.varying({self.index: values})

    def _local(self, w: Array) -> tuple[Array, Array]:
        """The residuals, against the size of their terms and of the rounding in w, and their derivatives by w."""
        x, p = np.zeros(len(self.alive)), list(self.problem.p)
        with np.errstate(all="ignore"):
            x[self.alive] = self.sizes * np.sinh(w[:-1])
            p[self.index] = self.ends.get(w[-1], self.axis.value(w[-1]))
            table = self.table(x, p, x).reshape(len(x), -1)[self.rows]
            stretches = np.concatenate([self.sizes * np.cosh(w[:-1]), [self.axis.stretch(w[-1])]])
            matrix = table[:, self.columns] * stretches
            sizes = table[:, -1] + abs(matrix) @ (abs(w) + WALL_GAP)
            sizes[sizes == 0] = 1
            return table[:, -2] / sizes, matrix / sizes[:, None]

    def correct(self, guess: Array, normal: Array) -> Array | None:
        """The point of the curve in the plane through the guess that has this normal."""
        size = 1 + abs(guess).max()

        def bordered(points: Array, columns: Array) -> tuple[Array, Array]:
            residuals, matrix = self._local(points[:, 0])
            offset = normal @ (points[:, 0] - guess)
            residuals, matrix = np.concatenate([residuals, [offset / size]]), np.concatenate([matrix, [normal / size]])
            return residuals[:, None], matrix[..., None]

        points, converged = newton(bordered, guess[:, None], CORRECTOR_STEPS)
        return points[:, 0] if converged[0] else None

    def tangent(self, w: Array, heading: Array) -> Array:
        """The unit tangent that points the way of the heading."""
        matrix = self._local(w)[1]
        if not len(matrix) or not np.isfinite(matrix).all():
            return heading
        largest = abs(matrix).max(1, keepdims=True)
        direction = np.linalg.svd(matrix / np.where(largest == 0, 1, largest))[2][-1]
        return direction if direction @ heading >= 0 else -direction

    def between(self, a: Array, b: Array, share: float) -> Array:
        """The point of the curve this share of the way between two neighbours."""
        guess = a + share * (b - a)
        w = self.correct(guess, (b - a) / np.linalg.norm(b - a)) if 0 < share < 1 and np.any(a != b) else None
        return guess if w is None else w

    def _only_rare(self, w: Array) -> bool:
        """Whether the populations within the gap are still positive, as when a steep switch holds them down."""
        rare = w[:-1] < self.lowest[:-1]
        if np.any(w[:-1][rare] < -CANCELLED):
            return False
        if np.array(self.problem.system.fed)[self.alive][rare].all():
            return True
        x, problem = self.unpack(np.where(np.r_[rare, False], WALL_GAP, w)[:, None])
        root, converged = converge(problem, x)
        near = abs(self.pack(root[:, 0], self.axis.value(w[-1])) - w).max() < WALL_GAP
        return bool(converged[0] and near and root[self.alive].all())

    def _leaving(self, a: Array, b: Array) -> tuple[Array, End] | None:
        """Where the step from a to b leaves the range or the positive states, if it does."""
        walls = np.clip(b, self.lowest, self.highest)
        if np.any(b[:-1] < walls[:-1]) and self._only_rare(b):
            walls[:-1] = b[:-1]
        crossed = np.flatnonzero(walls != b)
        if not len(crossed):
            return None
        shares = np.maximum((walls - a)[crossed] / (b - a)[crossed], 0)
        # Where two walls meet, the chord may cross them in another order than the curve does.
        for share, i in sorted(zip(shares, crossed, strict=True)):
            guess = a + share * (b - a)
            exact = self.correct(guess, np.eye(len(b))[i])
            w = guess if exact is None or np.linalg.norm(exact - guess) > np.linalg.norm(b - a) else exact
            w[i] = walls[i]
            if np.all(w[crossed] >= self.lowest[crossed] - WALL_GAP / 2):
                break
        return w, End.RANGE if i == len(b) - 1 else End.FACE

    def _round_corner(self, here: Array, direction: Array) -> tuple[Array, Array] | None:
        """A point just past a corner, on the next smooth piece, and the way on from there."""
        beyond = self.tangent(here + CORNER_STEP * direction, direction)
        if not self.problem.system.has_corners or beyond @ direction > 1 - PARALLEL:
            return None
        for onward in (beyond, -beyond):
            w = self.correct(here + CORNER_STEP * onward, onward)
            near = w is not None and np.linalg.norm(w - here) < 2 * CORNER_STEP
            if w is not None and near and self.tangent(w, onward) @ onward > 1 - PARALLEL:
                return w, onward
        return None

    def _longest_step(self, w: Array, direction: Array) -> float:
        in_range = STEP_IN_RANGE * min(1, (self.axis.high - self.axis.low) / self.axis.stretch(w[-1]))
        return 1 / max(abs(direction[-1]) / in_range, 1 / STEP_IN_STATE)

    def _walk(self, start: Array, direction: Array) -> tuple[list[Step], End]:
        """The steps from the start to one end."""
        steps, h = [Step(start, direction[-1] > 0)], FIRST_STEP
        for _ in range(MOST_STEPS):
            here = steps[-1].w
            w = self.correct(here + h * direction, direction)
            turned = direction if w is None else self.tangent(w, direction)
            if w is None or turned @ direction < STRAIGHT_COSINE or np.linalg.norm(w - here) > MOST_LENGTHENING * h:
                h /= 2
                if h > SHORTEST_STEP:
                    continue
                if (past := self._round_corner(here, direction)) is None:
                    return steps, End.STUCK
                (w, turned), h = past, FIRST_STEP
            if leaving := self._leaving(here, w):
                moved = np.linalg.norm(leaving[0] - here) > SHORTEST_STEP
                return [*(steps if moved else steps[:-1]), Step(leaving[0], turned[-1] > 0)], leaving[1]
            if len(steps) > 2 and self._closes(steps, w):
                return [*steps, steps[0]], End.LOOP
            steps.append(Step(w, turned[-1] > 0))
            if np.any(abs(w[:-1]) > self.farthest):
                return steps, End.INFINITY
            direction, h = turned, min(STEP_GROWTH * h, self._longest_step(w, turned))
        return steps, End.STUCK

    def _closes(self, steps: list[Step], w: Array) -> bool:
        """Whether the next step passes the first one, in the same direction."""
        first, here = steps[0].w, steps[-1].w
        ahead = (first - here) @ (w - here) > 0 and (steps[1].w - first) @ (w - here) > 0
        return bool(ahead) and self.passes(np.array([here, w]), first)

    def follow(self, start: Array) -> tuple[list[Step], tuple[End, End]]:
        """The whole curve through a point, and how it begins and ends."""
        direction = self.tangent(start, np.eye(len(start))[-1])
        ahead, last = self._walk(start, direction)
        if last is End.LOOP:
            return ahead, (last, last)
        behind, first = self._walk(start, -direction)
        return [*(Step(w, not rising) for w, rising in behind[:0:-1]), *ahead], (first, last)

    def passes(self, path: Array, w: Array) -> bool:
        """Whether a stretch of the curve, whose points are rows, goes through this point."""
        if abs(path - w).max(1).min() < CORNER_STEP:
            return True
        chords = np.diff(path, axis=0)
        lengths = np.linalg.norm(chords, axis=1)
        shares = ((w - path[:-1]) * chords).sum(1) / lengths**2
        near = (abs(shares - 1 / 2) < 1 / 2 + OVERHANG) & (np.linalg.norm(w - path[:-1], axis=1) < BULGE * lengths)
        gaps = (abs(self.between(path[i], path[i + 1], shares[i]) - w).max() for i in np.flatnonzero(near))
        return any(gap < SAME_BRANCH for gap in gaps)
