"""The one continuation routine: a curve of solutions, followed round its folds by pseudo-arclength steps.

The method is Keller's: "Numerical solution of bifurcation and nonlinear eigenvalue problems" (1977). The equations
come from a subclass: of equilibria (rest_curve.py), of cycles (cycle_curve.py) or of bifurcations (locus.py).
"""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from .arrays import Array
from .newton import newton, solve_each
from .tolerances import CANCELLED, CORNER_STEP, SAME_BRANCH, SHORTEST_STEP, WALL_GAP

STEP_GROWTH = 1.5
# A curve bulges past a chord: along it by this share of its length, and away from its start up to this many lengths.
OVERHANG, BULGE = 0.05, 1.2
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

    def width(self, place: float) -> float:
        """How far the coordinate would have to go from here to cover the range, at this stretch; at most 1."""
        return min(1, (self.high - self.low) / self.stretch(place))


class End(Enum):
    """Why a walk along a curve stopped."""

    RANGE = auto()
    FACE = auto()  # A population reached zero, or a frequency did.
    INFINITY = auto()
    LOOP = auto()
    STUCK = auto()
    TIRED = auto()  # It has taken its most steps.
    POINT = auto()  # A cycle has shrunk to an equilibrium.
    SADDLE = auto()  # A cycle's period grows while its parameter stands still.


class Step(NamedTuple):
    """A point of a curve, whether the parameter rises there on the way along it, and the curve with its coordinates."""

    w: Array
    rising: bool
    curve: Any = None


class Curve:
    """The solutions w of equations that are one fewer than the unknowns. The last unknown is a parameter's place.

    A subclass gives ``_local``, ``_longest_step``, and the walls ``lowest`` and ``highest``.
    """

    lowest: Array
    highest: Array
    # How many of the last unknowns are parameters.
    parameters = 1
    first_step, shortest_step, most_steps = 0.0025, SHORTEST_STEP, 5_000
    # A step is too long if the tangent turns by more than this cosine allows, or the corrector lengthens it by more.
    straight_cosine, most_lengthening = 0.995, 1.02
    tolerance, corrector_steps = CANCELLED, 14

    def _local(self, w: Array) -> tuple[Array, Any]:
        """The residuals, scaled to have no units, and their derivatives by w."""
        raise NotImplementedError

    def _longest_step(self, w: Array, direction: Array) -> float:
        raise NotImplementedError

    def _solve(self, bordered: tuple[Any, Array], right: Array) -> Array:
        """Solve with the derivatives and one more row."""
        matrix, row = bordered
        return solve_each(np.concatenate([matrix, [row]])[..., None], right)

    def _walls(self, w: Array) -> Array:
        """The nearest point that is allowed."""
        return np.clip(w, self.lowest, self.highest)

    def _round_corner(self, here: Array, direction: Array) -> tuple[Array, Array] | None:
        """Where steps have become too short: a point just past a corner, and the way on from there."""
        return None

    def _ending(self, w: Array, direction: Array) -> End | None:
        """Why the curve ends at this point, if it does."""
        return None

    def _renewed(self, w: Array, direction: Array) -> tuple["Curve", Array, Array]:
        """The curve in the coordinates that suit the next step, with the point and the direction in them."""
        return self, w, direction

    def correct(self, guess: Array, normal: Array) -> Array | None:
        """The point of the curve in the plane through the guess that has this normal."""
        size = 1 + abs(guess).max()

        def bordered(points: Array, columns: Array) -> tuple[Array, Any]:
            residuals, matrix = self._local(points[:, 0])
            offset = normal @ (points[:, 0] - guess)
            return np.concatenate([residuals, [offset / size]])[:, None], (matrix, normal / size)

        steps, tolerance = self.corrector_steps, self.tolerance
        points, converged = newton(bordered, guess[:, None], steps, tolerance=tolerance, solve=self._solve)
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

    def _leaving(self, a: Array, b: Array) -> tuple[Array, End] | None:
        """Where the step from a to b leaves the range or the positive states, if it does."""
        walls = self._walls(b)
        crossed = np.flatnonzero(walls != b)
        if not len(crossed):
            return None
        shares = np.maximum((walls - a)[crossed] / (b - a)[crossed], 0)
        # Where two walls meet, the chord may cross them in another order than the curve does.
        for share, i in sorted(zip(shares, crossed, strict=True)):
            guess = a + share * (b - a)
            exact = self.correct(guess, np.eye(1, len(b), int(i))[0])
            w = guess if exact is None or np.linalg.norm(exact - guess) > np.linalg.norm(b - a) else exact
            w[i] = walls[i]
            if np.all(w[crossed] >= self.lowest[crossed] - WALL_GAP / 2):
                break
        return w, End.RANGE if i >= len(b) - self.parameters else End.FACE

    def _stepped(self, here: Array, direction: Array, h: float) -> tuple[Array, Array] | None:
        """The point one step ahead and its tangent, unless the step was too long."""
        w = self.correct(here + h * direction, direction)
        if w is None or np.linalg.norm(w - here) > self.most_lengthening * h:
            return None
        turned = self.tangent(w, direction)
        return (w, turned) if turned @ direction >= self.straight_cosine else None

    def walk(self, start: Array, direction: Array, tick: Callable[[], None] = lambda: None) -> tuple[list[Step], End]:
        """The steps from the start to one end."""
        curve, here, h, steps = self, start, self.first_step, [Step(start, direction[-1] > 0, self)]
        for _ in range(self.most_steps):
            tick()
            if (ahead := curve._stepped(here, direction, h)) is None:
                h /= 2
                if h > self.shortest_step:
                    continue
                if (ahead := curve._round_corner(here, direction)) is None:
                    return steps, End.STUCK
                h = self.first_step
            w, turned = ahead
            if leaving := curve._leaving(here, w):
                moved = np.linalg.norm(leaving[0] - here) > SHORTEST_STEP
                return [*(steps if moved else steps[:-1]), Step(leaving[0], turned[-1] > 0, curve)], leaving[1]
            if len(steps) > 2 and curve is self and self._closes(steps, w):
                return [*steps, steps[0]], End.LOOP
            steps.append(Step(w, turned[-1] > 0, curve))
            if end := curve._ending(w, turned):
                return steps, end
            curve, here, direction = curve._renewed(w, turned)
            h = min(STEP_GROWTH * h, curve._longest_step(here, direction))
        return steps, End.TIRED

    def _closes(self, steps: list[Step], w: Array) -> bool:
        """Whether the next step passes the first one, in the same direction."""
        first, here = steps[0].w, steps[-1].w
        ahead = (first - here) @ (w - here) > 0 and (steps[1].w - first) @ (w - here) > 0
        return bool(ahead) and self.passes(np.array([here, w]), first)

    def follow(self, start: Array) -> tuple[list[Step], tuple[End, End]]:
        """The whole curve through a point, and how it begins and ends."""
        direction = self.tangent(start, np.eye(len(start))[-1])
        ahead, last = self.walk(start, direction)
        if last is End.LOOP:
            return ahead, (last, last)
        behind, first = self.walk(start, -direction)
        return [*(step._replace(rising=not step.rising) for step in behind[:0:-1]), *ahead], (first, last)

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
