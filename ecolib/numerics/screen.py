"""Stability at the many points of a map. Quick tests settle the clear cases, and the general rule all the others."""

from itertools import combinations

import numpy as np

from .arrays import Array
from .characteristic import root_bound
from .linear import linearise, on_a_corner
from .newton import determinants
from .problem import Problem
from .tolerances import CLEAR_MARGIN

# How far the characteristic matrix may change in one step along the axis, against itself.
MOST_CHANGE = 0.9
MOST_FREQUENCIES = 400
POWER_STEPS = 3


def _routh_hurwitz(a: Array, shift: Array) -> Array:
    """Whether every eigenvalue's real part is below the shift, for up to three states."""
    a = -a
    for i in range(len(a)):
        a[i, i] += shift
    first, last = sum(a[i, i] for i in range(len(a))), determinants(a)
    stable = (first > 0) & (last > 0)
    if len(a) == 3:
        second = sum(a[i, i] * a[j, j] - a[i, j] * a[j, i] for i, j in combinations(range(3), 2))
        stable &= first * second > last
    return stable


def _without_delay(a: Array, margin: Array) -> tuple[Array, Array]:
    if len(a) <= 3:
        stable = _routh_hurwitz(a, -margin)
        return stable, stable | ~_routh_hurwitz(a, margin)
    rightmost = np.linalg.eigvals(np.moveaxis(a, -1, 0)).real.max(1)
    return rightmost < 0, abs(rightmost) > margin


def _radius_bound(matrices: Array) -> Array:
    """An upper bound on the spectral radius of each matrix with no negative entry (Collatz and Wielandt)."""
    vector = np.ones(matrices.shape[:2])
    for _ in range(POWER_STEPS):
        vector = np.einsum("kij,kj->ki", matrices, vector)
        vector /= vector.max(1, keepdims=True)
    return (np.einsum("kij,kj->ki", matrices, vector) / vector).max(1)


def _with_delay(matrices: Array, delays: Array, margin: Array) -> tuple[Array, Array]:
    """Count the roots on the right by how the determinant winds along the imaginary axis.

    Each step is so short that the determinant provably turns by less than half a circle, so no turn is missed.
    """
    n, count = matrices.shape[1], matrices.shape[-1]
    bound, identity = root_bound(matrices), np.eye(n)
    matrices, delays = np.moveaxis(matrices, -1, 0), delays.T
    # The fastest that each entry of the characteristic matrix changes with the frequency.
    speeds = identity + np.einsum("kd,kdij->kij", delays, abs(matrices))
    change = MOST_CHANGE * np.sin(np.pi / max(n, 2))
    frequency, angle, last = np.zeros(count), np.zeros(count), determinants(np.moveaxis(-matrices.sum(1), 0, -1)) + 0j
    finished, cells = np.zeros(count, bool), np.arange(count)
    for _ in range(MOST_FREQUENCIES):
        weights = np.exp(-1j * frequency[cells, None] * delays[cells])
        matrix = np.multiply.outer(1j * frequency[cells], identity) - np.einsum(
            "kd,kdij->kij", weights, matrices[cells]
        )
        value = determinants(np.moveaxis(matrix, 0, -1))
        matrix[value == 0] = identity
        angle[cells] += np.angle(value * last[cells].conj())
        last[cells] = value
        # Past this, the n factors of the determinant together stay within a quarter circle of their limit.
        finished[cells] = frequency[cells] > bound[cells] / np.sin(np.pi / 2 / (n + 1))
        step = change / _radius_bound(abs(np.linalg.inv(matrix)) @ speeds[cells])
        frequency[cells] += step
        cells = cells[~finished[cells] & (value != 0) & (step > margin[cells])]
        if not len(cells):
            break
    return np.round(n / 2 - angle / np.pi) == 0, finished


def screen(problem: Problem, x: Array) -> tuple[Array, Array]:
    """Whether each equilibrium is stable, and whether that is clear. Where it is not, the first means nothing."""
    system = problem.system
    with np.errstate(all="ignore"):
        matrices, delays = linearise(system, x, problem.p, problem.inside(x) if system.has_corners else x)
        smooth = np.isfinite(matrices).all((0, 1, 2)) & ~on_a_corner(problem, x)
        matrices = matrices if smooth.all() else np.where(smooth, matrices, 0)
        # The rates of gain and loss per head set the scale of rounding, even where they cancel in the Jacobian.
        margin = CLEAR_MARGIN * np.maximum(problem.turnover(x), abs(np.einsum("iik->ik", matrices[0])).max(0))
        stable, clear = _with_delay(matrices, delays, margin) if system.z else _without_delay(matrices[0], margin)
    return stable, clear & smooth & (margin > 0) & np.isfinite(margin)
