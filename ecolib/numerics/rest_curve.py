"""The equations of a curve of equilibria, for the continuation."""

import numpy as np

from .arrays import Array
from .continuation import Axis, Curve, End
from .problem import Problem, tabulated
from .roots import converge
from .tolerances import CANCELLED, CORNER_STEP, WALL_GAP

# A step covers at most this share of the range and of the parameter's coordinate, and this much of a state's.
STEP_IN_RANGE, STEP_IN_STATE = 0.01, 0.1
# Two tangents are those of one smooth piece when their cosine is this close to 1.
PARALLEL = 1e-7


class RestCurve(Curve):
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

    def _walls(self, w: Array) -> Array:
        walls = super()._walls(w)
        if np.any(w[:-1] < walls[:-1]) and self._only_rare(w):
            walls[:-1] = w[:-1]
        return walls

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
        return 1 / max(abs(direction[-1]) / (STEP_IN_RANGE * self.axis.width(w[-1])), 1 / STEP_IN_STATE)

    def _ending(self, w: Array, direction: Array) -> End | None:
        return End.INFINITY if np.any(abs(w[:-1]) > self.farthest) else None
