"""One curve of equilibria, followed round its folds by pseudo-arclength continuation."""

from functools import lru_cache

import numpy as np

from ..algebra.expressions import slopes
from ..errors import EcolibError
from .arrays import Array, Batched, batched
from .newton import Face

LONGEST_STEP = 0.01
MOST_STEPS = 5000


@lru_cache(maxsize=256)
def _derivatives(face: Face, index: int) -> Batched:
    return batched(
        [*face.equations, *slopes(face.equations, [*face.unknowns, face.system.p[index]])], face.system.x, face.system.p
    )


class Curve:
    """The equilibria on one face as one parameter varies.

    A point is w = (asinh of each living state over its typical size, then the parameter's place in its range from
    0 to 1). These coordinates have no units, pass through zero, and grow slowly where a state runs off to infinity.
    """

    def __init__(self, face: Face, p: Array, index: int, span: tuple[float, float], sizes: Array) -> None:
        self.face, self.p, self.index, self.span = face, p, index, span
        self.sizes = sizes[face.alive]
        self.derivatives = _derivatives(face, index)
        # A range of several decades is walked in logarithms, or its first decade would get a single step.
        self.logarithmic = span[0] > 0 and span[1] > 100 * span[0]

    def pack(self, x: Array, value: float) -> Array:
        """The point with this state and parameter value."""
        low, high, value = np.log([*self.span, value]) if self.logarithmic else (*self.span, value)
        return np.r_[np.arcsinh(x[self.face.alive] / self.sizes), (value - low) / (high - low)]

    def unpack(self, w: Array) -> tuple[Array, Array]:
        """The state and all the parameters at a point."""
        x, p, (low, high) = np.zeros(self.face.system.size), self.p.copy(), self.span
        with np.errstate(over="ignore"):
            x[self.face.alive] = self.sizes * np.sinh(w[:-1])
            p[self.index] = low * (high / low) ** w[-1] if self.logarithmic else low + (high - low) * w[-1]
        return x, p

    def _local(self, w: Array) -> tuple[Array, Array]:
        """The residual and its derivatives by w, with rows of equal size."""
        (x, p), (low, high), count = self.unpack(w), self.span, len(self.face.equations)
        values = self.derivatives(x, p)
        stretch = p[self.index] * np.log(high / low) if self.logarithmic else high - low
        with np.errstate(all="ignore"):
            matrix = values[count:].reshape(count, len(w)) * np.r_[self.sizes * np.cosh(w[:-1]), stretch]
            rows = np.maximum(abs(matrix).max(1, initial=0), 1e-300)
            return values[:count] / rows, matrix / rows[:, None]

    def correct(self, guess: Array, normal: Array) -> Array | None:
        """The point of the curve in the plane through the guess that has this normal."""
        w = guess
        for _ in range(12):
            residual, matrix = self._local(w)
            if not (np.isfinite(matrix).all() and np.isfinite(residual).all()):
                return None
            step = np.linalg.lstsq(np.vstack([matrix, normal]), np.r_[residual, normal @ (w - guess)], rcond=1e-14)[0]
            w = w - step
            if abs(step).max() < 1e-11:
                return w if abs(residual).max(initial=0) < 1e-8 else None
        return None

    def tangent(self, w: Array, heading: Array) -> Array:
        """The unit tangent that points the way of the heading."""
        matrix = self._local(w)[1]
        direction = np.linalg.svd(matrix)[2][-1] if len(matrix) and np.isfinite(matrix).all() else heading
        return direction if direction @ heading >= 0 else -direction

    def between(self, a: Array, b: Array, share: float) -> Array:
        """The point of the curve this share of the way between two neighbours."""
        guess = a + share * (b - a)
        w = self.correct(guess, (b - a) / np.linalg.norm(b - a)) if 0 < share < 1 else None
        return guess if w is None else w

    def _edge(self, a: Array, b: Array) -> Array | None:
        """Where the step from a to b leaves the range or the positive states, if it does."""
        walls = [(i, 0.0) for i in range(len(b)) if b[i] < 0] + ([(len(b) - 1, 1.0)] if b[-1] > 1 else [])
        if not walls:
            return None
        share, i, wall = min(((wall - a[i]) / (b[i] - a[i]), i, wall) for i, wall in walls)
        guess = a + share * (b - a)
        w = self.correct(guess, np.eye(len(b))[i])
        w = guess if w is None or np.linalg.norm(w - guess) > np.linalg.norm(b - a) else w
        w[i] = wall
        return w

    def _walk(self, start: Array, direction: Array) -> tuple[list[Array], bool]:
        """The points from the start to an edge, and whether they closed a loop instead."""
        points, h = [start], LONGEST_STEP / 4
        for _ in range(MOST_STEPS):
            here = points[-1]
            w = self.correct(here + h * direction, direction)
            turned = direction if w is None else self.tangent(w, direction)
            if w is None or turned @ direction < 0.995 or np.linalg.norm(w - here) > 1.02 * h:
                h /= 2
                if h < 1e-10:
                    # The curve ends in a singular point, such as the origin of a ratio-dependent model.
                    return points, False
                continue
            if (edge := self._edge(here, w)) is not None:
                return points + [edge] * bool(np.linalg.norm(edge - here) > 1e-12), False
            if len(points) > 8 and self.passes(np.array([here, w]), start):
                return [*points, start], True
            points.append(w)
            if w[:-1].max(initial=0) > 16:
                return points, False
            # No step covers more than a hundredth of the range, but a steep climb may go faster.
            direction, h = turned, min(1.5 * h, LONGEST_STEP / max(abs(turned[-1]), 0.2))
        raise EcolibError(f"a branch of equilibria did not end in {MOST_STEPS} steps; try a narrower range")

    def follow(self, start: Array) -> Array:
        """The whole curve through a point, one row for each step."""
        direction = self.tangent(start, np.eye(len(start))[-1])
        ahead, closed = self._walk(start, direction)
        behind = [] if closed else self._walk(start, -direction)[0][:0:-1]
        return np.array([*behind, *ahead])

    def passes(self, path: Array, w: Array) -> bool:
        """Whether a stretch of the curve goes through the point."""
        if abs(path - w).max(1).min() < 1e-7:
            return True
        chords = np.diff(path, axis=0)
        lengths = np.linalg.norm(chords, axis=1)
        shares = ((w - path[:-1]) * chords).sum(1) / lengths**2
        near = (abs(shares - 0.5) < 0.55) & (np.linalg.norm(w - path[:-1], axis=1) < 1.2 * lengths)
        return any(abs(self.between(path[i], path[i + 1], shares[i]) - w).max() < 1e-5 for i in np.flatnonzero(near))
