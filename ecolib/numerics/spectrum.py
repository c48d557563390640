"""Eigenvalues and characteristic roots in floating point, with one idea of zero.

The point, the parameters and the Jacobian are disturbed by a little more than their errors. A real or imaginary part
that does not stand well clear of what this moves it by is zero. Each root is judged by its own sensitivity, so a
slow mode is not lost beside a fast one, and a multiple equilibrium gets its zero eigenvalue.
"""

import numpy as np

from ..algebra.stability import rightmost_first
from .arrays import Array
from .characteristic import characteristic_roots, polished
from .linear import linearise, on_a_corner
from .problem import Problem
from .tolerances import ENTRY_NOISE, INPUT_NOISE, SIGNAL_TO_NOISE

CLOSE_TO_AN_AXIS = 1e-2
Linearisation = tuple[Array, Array]
# The roots at a point, and whether a delay is felt there, so that they are the rightmost of infinitely many.
Spectrum = tuple[tuple[complex, ...], bool]


def _disturbed(problem: Problem, x: Array, error: Array, seed: int) -> Linearisation:
    random = np.random.default_rng(seed)

    def factors(noise: float, *shape: int) -> Array:
        return 1 + noise * random.choice([-1, 1], shape) * random.uniform(0.5, 1, shape)

    moved = x * factors(INPUT_NOISE, len(x), 1) + (-1) ** seed * error
    p = [value * factor for value, factor in zip(problem.p, factors(INPUT_NOISE, len(problem.p)), strict=True)]
    matrices, delays = linearise(problem.system, moved, p, problem.inside(x))
    return matrices * factors(ENTRY_NOISE, *matrices.shape[:-1], 1), delays


def _without_noise(roots: Array, disturbed: list[Array]) -> Array:
    """The roots, along the last axis, with each part that is lost in the noise set to zero."""
    real_noise = noise = ENTRY_NOISE * abs(roots)
    for others in disturbed:
        gaps = np.nan_to_num(roots[..., None] - others[..., None, :], nan=np.inf)
        moves = np.take_along_axis(gaps, abs(gaps).argmin(-1)[..., None], -1)[..., 0]
        moves[~np.isfinite(moves)] = 0
        real_noise, noise = np.maximum(real_noise, abs(moves.real)), np.maximum(noise, abs(moves))
    real = np.where(abs(roots.real) > SIGNAL_TO_NOISE * real_noise, roots.real, 0)
    return real + 1j * np.where(abs(roots.imag) > SIGNAL_TO_NOISE * noise, roots.imag, 0)


def _eigenvalues(matrices: Array) -> Array:
    total = np.moveaxis(matrices.sum(0), -1, 0)
    finite = np.isfinite(total).all((1, 2))
    return np.where(finite[:, None], np.linalg.eigvals(np.where(finite[:, None, None], total, 0)), np.nan) + 0j


def spectra(problem: Problem, x: Array, error: Array | None = None) -> list[Spectrum]:
    """The roots at each point, rightmost first; none where there is no Jacobian. ``error`` is each point's own."""
    error = np.zeros_like(x) if error is None else error
    matrices, delays = linearise(problem.system, x, problem.p, problem.inside(x))
    disturbed = [_disturbed(problem, x, error, seed) for seed in (0, 1)]
    smooth = np.isfinite(matrices).all((0, 1, 2)) & ~on_a_corner(problem, x)
    roots = list(_without_noise(_eigenvalues(matrices), [_eigenvalues(other) for other, _ in disturbed]))
    delayed = np.any(matrices.any((1, 2)) & (delays > 0), axis=0)
    for k in np.flatnonzero(smooth & delayed):
        found = characteristic_roots(matrices[..., k], delays[:, k])
        # Only a root close to one of the axes is worth the work.
        parts = np.where(found.imag == 0, abs(found.real), np.minimum(abs(found.real), abs(found.imag)))
        close = parts < CLOSE_TO_AN_AXIS * (abs(found) + 1 / delays[:, k].max())
        if close.any():
            moved = [polished(other[..., k], lags[:, k], found[close]) for other, lags in disturbed]
            found[close] = _without_noise(found[close], moved)
        roots[k] = found
    return [(rightmost_first(some.tolist()) if smooth[k] else (), bool(delayed[k])) for k, some in enumerate(roots)]
