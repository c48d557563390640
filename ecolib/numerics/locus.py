"""The equations of a curve of bifurcations in two parameters, for the continuation.

Each asks for an equilibrium at which the characteristic function χ vanishes: at 0 for a fold or a branch point, and at
±iω for a Hopf point. So ODEs and delay models are treated alike.
"""

from collections.abc import Sequence

import numpy as np

from .arrays import Array
from .continuation import Axis, Curve, End
from .linear import linearise
from .problem import Problem
from .rest_curve import STEP_IN_STATE, RestCurve
from .tolerances import LOCUS_DIFFERENCE, LOCUS_RESIDUAL, WALL_GAP

# A step covers at most this share of either range.
STEP_IN_RANGE = 0.02
# The frequency that stands in for zero, against the frequency's unit. Dividing by it loses no digits.
NO_FREQUENCY = 1e-30
# Below this, the coordinate of ω² is linear, and so can reach zero.
SLOW = 0.05


def characteristic(matrices: Array, delays: Array, roots: Array) -> Array:
    """χ at one root for each point. The points are on the last axis."""
    matrix = roots * np.eye(matrices.shape[1])[..., None] - (matrices * np.exp(-delays * roots)[:, None, None]).sum(0)
    with np.errstate(all="ignore"):
        return np.linalg.det(np.moveaxis(matrix, -1, 0))


def even_and_odd(matrices: Array, delays: Array, squares: Array, unit: float) -> Array:
    """The even part of χ at iω, and its odd part over iω. Both are real and smooth in ω², even below zero."""
    roots = np.where(squares == 0, 1j * NO_FREQUENCY * unit, np.sqrt(-squares + 0j))
    ahead, behind = (characteristic(matrices, delays, sign * roots) for sign in (1, -1))
    return np.array([(ahead + behind) / 2, (ahead - behind) / (2 * roots)]).real


class Locus(Curve):
    """The bifurcations of one kind on one face: ``"fold"``, ``"transcritical"`` or ``"hopf"``.

    A point is w: the living states as on a curve of equilibria; for a Hopf point, asinh of ω² over its unit; and the
    two parameters' places.
    """

    parameters, tolerance, corrector_steps = 2, LOCUS_RESIDUAL, 8

    def __init__(self, kind: str, face: RestCurve, axes: dict[int, Axis], frequency: float) -> None:
        self.kind, self.problem, self.axes = kind, face.problem, axes
        self.alive, self.sizes, self.farthest = face.alive, face.sizes, face.farthest
        self.frequency, self.count = frequency, int(face.alive.sum())
        # A fold is a zero root among the species that are present, and a transcritical point among the absent ones.
        present = face.alive[self.problem.system.free]
        self.block = np.flatnonzero({"fold": present, "transcritical": ~present}.get(kind, np.ones_like(present)))
        ends = np.array([[axis.place(axis.low), axis.place(axis.high)] for axis in axes.values()]).T
        self.lowest = np.r_[face.lowest[:-1], [0.0] * (kind == "hopf"), ends[0]]
        self.highest = np.r_[np.full(len(self.lowest) - 2, np.inf), ends[1]]

    def pack(self, x: Array, values: Sequence[float], frequency: float) -> Array:
        """The point with this state, these parameter values and, at a Hopf point, this frequency."""
        square = [np.arcsinh((frequency / self.frequency) ** 2 / SLOW)] if self.kind == "hopf" else []
        places = [axis.place(value) for axis, value in zip(self.axes.values(), values, strict=True)]
        return np.r_[np.arcsinh(x[self.alive] / self.sizes), square, places]

    def unpack(self, w: Array) -> tuple[Array, Problem, Array]:
        """At points that are columns: the states, the problem with their parameter values, and ω²."""
        x = np.zeros((len(self.alive), w.shape[1]))
        x[self.alive] = self.sizes[:, None] * np.sinh(w[: self.count])
        values = {index: axis.value(places) for (index, axis), places in zip(self.axes.items(), w[-2:], strict=True)}
        squares = SLOW * self.frequency**2 * np.sinh(w[-3]) if self.kind == "hopf" else np.zeros(w.shape[1])
        return x, self.problem.varying(values), squares

    def conditions(self, w: Array) -> Array:
        """At points that are columns: the equations of the equilibrium, and then χ's even and odd parts."""
        x, problem, squares = self.unpack(w)
        matrices, delays = linearise(problem.system, x, problem.p, problem.inside(x))
        tests = even_and_odd(matrices[:, self.block][:, :, self.block], delays, squares, self.frequency)
        return np.r_[problem.values(x)[0][self.alive], tests]

    def _local(self, w: Array) -> tuple[Array, Array]:
        """Each residual is a distance. The slopes are central differences, whose error does not move the solution."""
        shifts = LOCUS_DIFFERENCE * np.eye(len(w))
        with np.errstate(all="ignore"):
            table = self.conditions(w[:, None] + np.c_[np.zeros(len(w)), shifts, -shifts])[: len(w) - 1]
            matrix = np.subtract(*np.hsplit(table[:, 1:], 2)) / (2 * LOCUS_DIFFERENCE)
            sizes = np.linalg.norm(matrix, axis=1)
            return table[:, 0] / sizes, matrix / sizes[:, None]

    def is_regular(self, w: Array) -> bool:
        """Whether the equations make a single curve here. They do not where two branches cross on one face."""
        matrix = self._local(w)[1]
        return bool(np.isfinite(matrix).all() and np.linalg.svd(matrix, compute_uv=False)[-1] > 100 * WALL_GAP)

    def _longest_step(self, w: Array, direction: Array) -> float:
        widths = [STEP_IN_RANGE * axis.width(place) for axis, place in zip(self.axes.values(), w[-2:], strict=True)]
        return 1 / max(*(abs(direction[-2:]) / widths), 1 / STEP_IN_STATE)

    def _ending(self, w: Array, direction: Array) -> End | None:
        return End.INFINITY if np.any(abs(w[: self.count]) > self.farthest) else None
