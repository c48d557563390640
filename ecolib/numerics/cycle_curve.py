"""The equations of a branch of periodic orbits, for the continuation."""

from typing import Any, NamedTuple, Self

import numpy as np

from .arrays import Array
from .collocation import DEGREE, FEWEST_INTERVALS, SLOPES, VALUES, WEIGHTS, Mesh, blocks, solve_chain
from .continuation import Axis, Curve, End
from .cycle_field import Field
from .tolerances import CYCLE_RESIDUAL, MESH_ERROR, SETTLED_VALUE, WALL_GAP

# A step covers at most this share of the parameter's range, and this much of the orbit's coordinates.
STEP_IN_RANGE, STEP_IN_ORBIT = 0.03, 0.2
# A step that ends with so many times the mesh's error has outrun its mesh.
OUTRUN = 300
# The coordinate of a state that swings further than this is measured against its swing.
WIDE_SWING = 3.0
# A shrinking cycle has come to a point at this share of the largest size that it had.
SHRUNK = 0.02
# A branch is given up when its period is so many times that at its birth, or a state so many times its size.
LONGEST_PERIOD, LARGEST_STATE = 1e4, 1e7
# A period is growing without bound only once it is this many times that at birth.
LONG_PERIOD = 2.0
# An orbit lingers where, at its speed there, it would cover less than this share of its range in a whole period.
LINGERING = 0.01
# A finer mesh has so many intervals for each, and a step on it reaches this share further at both ends.
FINER, MARGIN = 3, 0.01


class Orbit(NamedTuple):
    """A periodic orbit: its coordinates u on a mesh, its period, and the parameter's value."""

    mesh: Mesh
    u: Array
    period: float
    value: float


class History(NamedTuple):
    """The period at the Hopf point, and the largest size of any orbit since."""

    first_period: float
    largest: float


class CycleCurve(Curve):
    """The cycles near one orbit, the ``origin``, on its mesh. Each step of a walk has a new one.

    A point is w: u at the nodes, weighted so that lengths are root mean squares over time; the logarithm of the
    period; and the parameter's place. The phase is the one that keeps an orbit nearest to the ``shape``.
    """

    first_step, shortest_step, most_steps = 0.01, 1e-6, 2_000
    straight_cosine, most_lengthening = 0.97, 1.05
    tolerance, corrector_steps = CYCLE_RESIDUAL, 9

    def __init__(self, field: Field, axis: Axis, origin: Orbit, shape: Array, history: History) -> None:
        self.field, self.axis, self.mesh, self.history = field, axis, origin.mesh, history
        self.swings = np.maximum(np.ptp(origin.u, axis=0) / WIDE_SWING, 1)
        self.shares = np.repeat(self.mesh.lengths, DEGREE) / DEGREE
        self.weights = np.sqrt(self.shares)[:, None] / self.swings
        self.origin = self.pack(origin.u, np.log(origin.period), axis.place(origin.value))
        self.lowest = np.r_[np.full(origin.u.size + 1, -np.inf), axis.place(axis.low)]
        self.highest = np.r_[np.full(origin.u.size + 1, np.inf), axis.place(axis.high)]
        # The integral of u against the slope of the shape, which a shift in time would change most.
        phase = np.zeros_like(shape)
        np.add.at(phase, self.mesh.rows, (VALUES.T * WEIGHTS) @ (SLOPES @ shape[self.mesh.rows]))
        phase = self.pack(phase / (self.weights * self.swings) ** 2, 0, 0)
        self.phase = phase / abs(phase).sum()
        self.last_tangent: tuple[Array, Array] | None = None

    @classmethod
    def born(cls, field: Field, axis: Axis, rest: Array, value: float, frequency: float) -> tuple[Self, Array]:
        """The cycles at a Hopf point, and the direction in which they grow."""
        mesh, centre = Mesh(np.linspace(0, 1, FEWEST_INTERVALS + 1)), field.coordinates(rest)
        roots, vectors = np.linalg.eig(field.local(centre[None], value)[1][0])
        shape = np.outer(np.exp(2j * np.pi * mesh.times), vectors[:, abs(roots - 1j * frequency).argmin()]).real
        origin = Orbit(mesh, np.tile(centre, (len(shape), 1)), 2 * np.pi / frequency, value)
        curve = cls(field, axis, origin, shape, History(origin.period, 0.0))
        direction = curve.pack(shape, 0, 0)
        return curve, direction / np.linalg.norm(direction)

    def pack(self, u: Array, log_period: float, place: float) -> Array:
        """The point with these parts, or the direction with these changes in them."""
        return np.concatenate([(u * self.weights).ravel(), [log_period, place]])

    def _nodes(self, w: Array) -> Array:
        return w[:-2].reshape(self.weights.shape) / self.weights * ~self.field.absent

    def unpack(self, w: Array) -> Orbit:
        """The orbit at a point. At an end of the range, the parameter has just the value that was asked for."""
        ends = {self.lowest[-1]: self.axis.low, self.highest[-1]: self.axis.high}
        return Orbit(self.mesh, self._nodes(w), np.exp(w[-2]), ends.get(w[-1], self.axis.value(w[-1])))

    def _local(self, w: Array) -> tuple[Array, Any]:
        """On each interval the slope of u must equal the rates at Gauss's points. Then comes the phase."""
        mesh, u, period, value = self.unpack(w)
        pieces, durations = u[mesh.rows], period * mesh.lengths
        shape = (len(durations), DEGREE, u.shape[1])
        rates, jacobians, by_parameter = self.field.local((VALUES @ pieces).reshape(-1, u.shape[1]), value)
        jacobians = jacobians.reshape(*shape, -1)
        flows, pushes = (durations[:, None, None] * part.reshape(shape) for part in (rates, by_parameter))
        # A stiff equation is scaled down to the distance of u from its solution.
        stiffness = durations[:, None, None] * abs(jacobians).sum(3) / DEGREE**2
        sizes = (self.swings + stiffness).reshape(len(durations), -1, 1)
        residuals = (SLOPES @ pieces - flows).ravel() / sizes.ravel()
        inner = blocks(jacobians, durations) / sizes
        outer = -np.c_[flows.ravel(), pushes.ravel() * self.axis.stretch(w[-1])] / sizes.reshape(-1, 1)
        return np.concatenate([residuals, [self.phase @ (w - self.origin)]]), (inner, outer, w)

    def _solve(self, bordered: tuple[Any, Array], right: Array) -> Array:
        """The tangent solves the same system, with 1 in the last row, and so is kept for later."""
        (inner, outer, w), normal = bordered
        # The blocks are derivatives by u itself.
        units = np.r_[self.weights.ravel(), 1, 1]
        sides = np.c_[right, np.eye(len(w), 1, 1 - len(w))]
        step, tangent = units * solve_chain(self.mesh, inner, outer, np.array([self.phase, normal]) * units, sides).T
        self.last_tangent = w, tangent / np.linalg.norm(tangent)
        return step[:, None]

    def tangent(self, w: Array, heading: Array) -> Array:
        if self.last_tangent is None or not abs(self.last_tangent[0] - w).max() <= WALL_GAP:
            self._solve((self._local(w)[1], heading), np.zeros((len(w), 1)))
        direction = self.last_tangent[1] if self.last_tangent else heading
        return direction if direction @ heading >= 0 else -direction

    def _resampled(self, orbit: Orbit) -> Array:
        u = orbit.mesh.at(orbit.u, self.mesh.times)
        return self.pack(u, np.log(orbit.period), self.axis.place(orbit.value))

    def finer(self, a: Orbit, b: Orbit) -> tuple["CycleCurve", Array, Array]:
        """The step between two neighbours on a finer mesh, and a little longer at both ends."""
        coarse = self._mesh_for(b)
        mesh = coarse.divided(np.full(len(coarse.lengths), FINER))
        u = b.mesh.at(b.u, mesh.times)
        curve = CycleCurve(self.field, self.axis, b._replace(mesh=mesh, u=u), u, self.history)
        first, last = curve._resampled(a), curve.origin
        return curve, first - MARGIN * (last - first), last + MARGIN * (last - first)

    def _swing(self, w: Array) -> Array:
        """The orbit's departure from its mean, as a vector whose length is its size."""
        u = self._nodes(w)
        return self.pack(u - self.shares @ u, 0, 0)

    def _mesh_error(self, u: Array) -> float:
        return MESH_ERROR * min(np.ptp(u, axis=0).max(), 1)

    def _mesh_for(self, orbit: Orbit) -> Mesh:
        return orbit.mesh.adapted(orbit.u, self._mesh_error(orbit.u))

    def _stepped(self, here: Array, direction: Array, h: float) -> tuple[Array, Array] | None:
        if (ahead := super()._stepped(here, direction, h)) is None:
            return None
        u = self._nodes(ahead[0])
        return ahead if self.mesh.errors(u).max() < OUTRUN * self._mesh_error(u) else None

    def _longest_step(self, w: Array, direction: Array) -> float:
        # A shrinking cycle must not step through its point, and come out as itself half a period later.
        swing = self._swing(w)
        shrinking = -2 * (swing @ direction) / (swing @ swing)
        return 1 / max(abs(direction[-1]) / (STEP_IN_RANGE * self.axis.width(w[-1])), 1 / STEP_IN_ORBIT, shrinking)

    def drift(self, w: Array, direction: Array) -> float:
        """How much the parameter still changes while the period grows by a factor e, if the orbit lingers at a point.

        In a canard the parameter stands still too, but the orbit keeps moving.
        """
        _, u, period, value = self.unpack(w)
        if not (direction[-2] > 0 and period > LONG_PERIOD * self.history.first_period):
            return np.inf
        x = np.where(self.field.logs, np.exp(u), u)
        speeds = abs(self.field.local(u, value)[0] * np.where(self.field.logs, x, 1))
        lingers = (period * speeds <= LINGERING * np.ptp(x, axis=0)).all(1).any()
        return abs(direction[-1]) * self.axis.stretch(w[-1]) / direction[-2] if lingers else np.inf

    def _ending(self, w: Array, direction: Array) -> End | None:
        _, u, period, value = self.unpack(w)
        problem = self.field.problem
        if np.ptp(u, axis=0).max() < SHRUNK * self.history.largest:
            return End.POINT
        is_positive = ~problem.signed[problem.system.free, 0]
        if np.any(np.where(self.field.logs, u.max(0) < np.log(WALL_GAP), is_positive & (u.min(0) < -WALL_GAP))):
            return End.FACE
        if self.drift(w, direction) < SETTLED_VALUE * np.hypot(value, self.axis.scale):
            return End.SADDLE
        is_huge = np.where(self.field.logs, u > np.log(LARGEST_STATE), abs(u) > LARGEST_STATE).any()
        return End.INFINITY if is_huge or period > LONGEST_PERIOD * self.history.first_period else None

    def _renewed(self, w: Array, direction: Array) -> tuple["CycleCurve", Array, Array]:
        old = self.unpack(w)
        mesh = self._mesh_for(old)
        u, change = np.hsplit(self.mesh.at(np.c_[old.u, self._nodes(direction)], mesh.times), 2)
        history = self.history._replace(largest=max(self.history.largest, np.ptp(u, axis=0).max()))
        curve = CycleCurve(self.field, self.axis, old._replace(mesh=mesh, u=u), u, history)
        onward = curve.pack(change, *direction[-2:])
        return curve, curve.origin, onward / np.linalg.norm(onward)
