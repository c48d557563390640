"""A cycle's Floquet multipliers: the factors by which small departures from it grow in one period."""

import numpy as np

from .arrays import Array
from .collocation import DEGREE, VALUES, WEIGHTS, blocks
from .cycle_curve import Orbit
from .cycle_field import Field
from .wide import LARGEST_LOG

# The linear equations are solved on intervals in which no departure changes by more than so many e-foldings.
FOLDINGS_IN_A_PIECE, MOST_PIECES = 2.0, 4_000
# A multiplier below this share of the largest is lost in its rounding.
DROWNED = 1e-8


def _across_the_flow(rates: Array) -> Array:
    """For each row, a basis of the directions at right angles to it: the rest of a Householder reflection."""
    v = rates / np.linalg.norm(rates, axis=1, keepdims=True)
    v[:, 0] += np.where(v[:, 0] < 0, -1, 1)
    return (np.eye(v.shape[1]) - 2 * v[:, :, None] * v[:, None, :] / (v * v).sum(1)[:, None, None])[:, :, 1:]


def _product(matrices: Array) -> tuple[Array, float]:
    """The product, the last on the left, as a matrix of size 1 and the logarithm of a factor."""
    log = 0.0
    while True:
        sizes = abs(matrices).max((1, 2), keepdims=True)
        matrices, log = matrices / sizes, log + np.log(sizes).sum()
        if len(matrices) == 1:
            return matrices[0], log
        paired = len(matrices) // 2 * 2
        matrices = np.concatenate([matrices[1:paired:2] @ matrices[:paired:2], matrices[paired:]])


def log_multipliers(field: Field, orbit: Orbit) -> Array:
    """The complex logarithms of the multipliers, largest first. The trivial one, 1, is left out."""
    mesh, u, period, value = orbit
    n = u.shape[1]
    jacobians = field.local((VALUES @ u[mesh.rows]).reshape(-1, n), value)[1].reshape(-1, DEGREE, n, n)
    # By Liouville's formula, the integral of the trace is the logarithm of their product.
    total = period * mesh.lengths @ np.einsum("kjaa,j->k", jacobians, WEIGHTS)
    if n == 2:
        return np.array([total], complex)
    speeds = np.sqrt(abs(jacobians @ jacobians).sum(3)).max((1, 2))
    parts = period * mesh.lengths * speeds / FOLDINGS_IN_A_PIECE
    fine = mesh.divided(np.ceil(np.maximum(parts * min(1, MOST_PIECES / parts.sum()), 1)))
    jacobians = field.local(mesh.at(u, fine.point_times).reshape(-1, n), value)[1].reshape(-1, DEGREE, n, n)
    equations = blocks(jacobians, period * fine.lengths)
    transfers = -np.linalg.solve(equations[..., n:], equations[..., :n])[:, -n:]
    across = _across_the_flow(field.local(mesh.at(u, fine.edges[:-1]), value)[0])
    matrix, log = _product(np.roll(across, -1, 0).transpose(0, 2, 1) @ transfers @ across)
    roots = np.linalg.eigvals(matrix) + 0j
    roots = roots[np.argsort(-abs(roots), kind="stable")]
    with np.errstate(divide="ignore"):
        logs = np.log(roots) + log
    if abs(roots[-1]) < DROWNED * abs(roots[0]) <= abs(roots[-2]):
        logs[-1] = total - logs[:-1].sum()
    return logs


def multipliers(logs: Array) -> Array:
    """The multipliers themselves, real where they are. One past the range of floating point is held at its edge."""
    turn = np.exp(1j * logs.imag)
    return np.exp(np.minimum(logs.real, LARGEST_LOG)) * np.where(abs(turn.imag) < 1e-12, np.sign(turn.real), turn)
