"""A model's linearisation at equilibria, on one side of any corner."""

from functools import lru_cache

import numpy as np

from ..algebra.system import System
from .arrays import Array, Batched, Parameters, batched
from .problem import Problem
from .tolerances import CANCELLED, PROBE, PROBE_FROM_ZERO, SAME_SLOPE

# While one state is probed the others move this much less, so that no two probes are in the same proportions.
SIDEWAYS = 1e-2


@lru_cache(maxsize=128)
def _linearised(system: System) -> Batched:
    return batched([*system.blocks, *system.lags], system.x, system.p, system.probe)


@lru_cache(maxsize=128)
def _sided_rates(system: System) -> Batched:
    return batched([rate.xreplace(system.now) for rate in system.dynamics], system.x, system.p, system.probe)


def linearise(system: System, x: Array, p: Parameters, probe: Array) -> tuple[Array, Array]:
    """Matrices A[k] and delays t[k], with t[0] = 0, such that u'(t) = sum of A[k] u(t - t[k]) near x.

    With many points, they are on the last axis. On a corner, the slopes are those on the side of the probe.
    """
    n, m = len(system.free), len(system.z)
    values = _linearised(system)(x, p, probe)
    rows = values[: n * (n + m)].reshape(n, n + m, *values.shape[1:])
    if not m:
        return rows[None], np.zeros((1, *values.shape[1:]))
    matrices = np.zeros((m + 1, n, n, *values.shape[1:]))
    matrices[0] = rows[:, :n]
    for k, i in enumerate(system.lagged):
        matrices[k + 1, :, system.free.index(i)] = rows[:, n + k]
    return matrices, np.concatenate([np.zeros((1, *values.shape[1:])), values[n * (n + m) :]])


def on_a_corner(problem: Problem, x: Array, reach: float = 0.0) -> Array:
    """Whether the rates jump or bend at each point, or within this reach of it, on sides that are feasible."""
    system, found = problem.system, np.zeros(x.shape[1], bool)
    if not system.has_corners:
        return found
    units = np.where(x == 0, problem.typical, abs(x))
    nudges = np.maximum(np.where(x == 0, PROBE_FROM_ZERO, PROBE), reach) * units
    two_sided, units = (x != 0) | problem.signed, units[system.free]

    def slopes(probe: Array) -> Array:
        return linearise(system, x, problem.p, probe)[0] * units / units[:, None]

    with np.errstate(invalid="ignore"):
        first = slopes(problem.inside(x))
        allowed = SAME_SLOPE * abs(first).max((0, 2)) + CANCELLED * abs(first).max((0, 1, 2))
        for direction in np.eye(len(x)) + SIDEWAYS:
            for side in (1, -1):
                probe = x + np.where(two_sided, side, 1) * direction[:, None] * nudges
                bend = abs(slopes(probe) - first).max((0, 2))
                jump = abs(_sided_rates(system)(x, problem.p, probe)) / units
                found |= ~(np.maximum(bend, jump) <= allowed).all(0)
    return found
