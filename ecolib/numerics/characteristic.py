"""The characteristic roots of u'(t) = sum of A[k] u(t - delays[k])."""

import numpy as np
from scipy.interpolate import BarycentricInterpolator
from scipy.linalg import matrix_balance

from ..algebra.spectrum import snapped
from ..errors import EcolibError
from .arrays import Array

SHOWN = 8
LARGEST_MATRIX = 1500


def root_bound(matrices: Array, delays: Array, left: float = 0.0) -> float:
    """No root with a real part above ``left`` is larger than this, whatever the units of the states."""
    weights = np.exp(np.minimum(-left * delays, 50))
    return float(abs(np.linalg.eigvals(np.tensordot(weights, abs(matrices), 1))).max())


def _collocation(matrices: Array, delays: Array, nodes: int) -> Array:
    """Approximate roots: the eigenvalues of d/dt on histories sampled at Chebyshev points."""
    n = matrices.shape[1]
    times = delays.max() * (np.cos(np.pi * np.arange(nodes + 1) / nodes) - 1) / 2
    weights = (-1.0) ** np.arange(nodes + 1) * np.r_[0.5, np.ones(nodes - 1), 0.5]
    derivative = weights / weights[:, None] / (times[:, None] - times + np.eye(nodes + 1))
    derivative -= np.diag(derivative.sum(1))
    sampled = BarycentricInterpolator(times, np.eye(nodes + 1), wi=weights)(-delays)
    generator = np.kron(derivative, np.eye(n))
    generator[:n] = sum(np.kron(row, matrix) for row, matrix in zip(sampled, matrices, strict=True))
    # Only the states that are delayed need a history.
    kept = np.r_[np.ones(n, bool), np.tile(abs(matrices[delays > 0]).sum((0, 1)) > 0, nodes)]
    return np.linalg.eigvals(generator[np.ix_(kept, kept)])


def characteristic_matrix(matrices: Array, delays: Array, roots: Array) -> Array:
    """λI - sum of A[k] exp(-λ delays[k]), for each λ."""
    weights = np.exp(-np.multiply.outer(roots, delays))
    return np.multiply.outer(roots, np.eye(matrices.shape[1])) - np.tensordot(weights, matrices, 1)


def _polished(matrices: Array, delays: Array, guesses: Array, scale: float) -> Array:
    """The roots that Newton's method confirms next to the guesses."""
    roots, step = guesses.astype(complex), np.zeros(len(guesses))
    with np.errstate(all="ignore"):
        for _ in range(40):
            matrix = characteristic_matrix(matrices, delays, roots)
            slope = np.eye(matrices.shape[1]) + np.tensordot(np.exp(-np.outer(roots, delays)) * delays, matrices, 1)
            determinant = np.linalg.det(matrix)
            regular = np.isfinite(determinant) & (determinant != 0)
            step = np.where(determinant == 0, 0j, np.nan)
            step[regular] = 1 / np.trace(np.linalg.solve(matrix[regular], slope[regular]), axis1=1, axis2=2)
            roots = roots - step
            if not np.any(abs(step) > 1e-14 * (abs(roots) + scale)):
                break
        size = abs(guesses) + scale
        return roots[(abs(step) < 1e-7 * size) & (abs(roots - guesses) < 1e-3 * size)]


def characteristic_roots(matrices: Array, delays: Array, tolerance: float = 1e-11) -> tuple[complex, ...]:
    """The rightmost roots: all unstable ones, and about eight in all. Without delay, all the eigenvalues.

    A real part below ``tolerance`` times the size of the rates is returned as zero.
    """
    if not np.isfinite(matrices).all():
        return ()
    scale, longest = root_bound(matrices, delays), delays.max()
    if not matrices[delays > 0].any() or scale == 0:
        return snapped(np.linalg.eigvals(matrices.sum(0)), tolerance * scale)
    units = np.diag(matrix_balance(abs(matrices).sum(0), permute=False)[1])
    matrices = matrices / units[:, None] * units
    if scale * longest < 1e-6:
        return snapped(_polished(matrices, delays, np.linalg.eigvals(matrices.sum(0)), scale), tolerance * scale)
    # A fast rate that no delayed term involves adds real roots far to the left, and needs no finer grid.
    damped = matrices.copy()
    np.fill_diagonal(damped[0], np.maximum(matrices[0].diagonal(), 0))
    nodes = 20 + int(0.7 * root_bound(damped, delays) * longest)
    if nodes * matrices.shape[1] > LARGEST_MATRIX:
        raise EcolibError(f"the delay {longest:g} is too long, against rates of {scale:g}, to resolve the roots")
    guesses = _collocation(matrices, delays, nodes)
    guesses = guesses[(guesses.imag >= 0) & (guesses.imag * longest < 1.5 * nodes)]
    upper = _polished(matrices, delays, guesses[np.argsort(-guesses.real)][: SHOWN + (guesses.real > 0).sum()], scale)
    upper = np.array(snapped(upper, tolerance * scale))
    upper = upper[: max(SHOWN // 2 + 1, int((upper.real >= 0).sum()) + 1)]
    return snapped(np.r_[upper, upper[upper.imag != 0].conj()], 0)
