"""Stability of many linearisations at once, without their eigenvalues where that is quicker."""

import numpy as np

from .arrays import Array
from .characteristic import characteristic_roots

MARGIN = 1e-12


def _determinant(m: Array) -> Array:
    """Determinants of the matrices whose rows and columns are the first two axes."""
    if len(m) == 1:
        return m[0, 0]
    if len(m) == 2:
        return m[0, 0] * m[1, 1] - m[0, 1] * m[1, 0]
    if len(m) == 3:
        return (m[0] * np.cross(m[1], m[2], axis=0)).sum(0)
    return np.linalg.det(np.moveaxis(m, (0, 1), (-2, -1)))


def _routh_hurwitz(a: Array) -> Array:
    n = len(a)
    if n > 3:
        roots = np.linalg.eigvals(np.moveaxis(a, -1, 0))
        return roots.real.max(1) < -MARGIN * abs(roots).max(1)
    pairs = [(i, j) for i in range(n) for j in range(i)]
    scale = np.trace(abs(a)) + sum(np.sqrt(abs(a[i, j] * a[j, i])) for i, j in pairs)
    first, last = -np.trace(a), _determinant(-a)
    stable = (first > MARGIN * scale) & (last > 1e-3 * MARGIN * scale**n)
    if n == 3:
        second = sum(a[i, i] * a[j, j] - a[i, j] * a[j, i] for i, j in pairs)
        stable &= first * second - last > MARGIN * last
    return stable


def _no_winding(matrices: Array, delays: Array) -> Array:
    """Whether no root lies to the right, by the argument principle along the imaginary axis."""
    n, count = matrices.shape[1], matrices.shape[-1]
    bound = abs(np.linalg.eigvals(np.moveaxis(abs(matrices).sum(0), -1, 0))).max(1)
    # Past twice the bound, each of the n factors of the determinant stays within 30 degrees of iω.
    top, stable, open_ = max(2, n / 2) * bound, np.zeros(count, bool), np.arange(count)
    for samples in (48, 200, 1600):
        usable = open_[4 * top[open_] * delays[:, open_].sum(0) < samples]
        for cells in np.array_split(usable, 1 + len(usable) * samples // 100_000):
            s = 1j * top[cells, None] * np.linspace(0, 1, samples) ** 2
            matrix = np.multiply.outer(np.eye(n), s) - matrices[0][..., cells, None]
            for block, lag in zip(matrices[1:], delays[1:], strict=True):
                matrix -= block[..., cells, None] * np.exp(-s * lag[cells, None])
            values = _determinant(matrix)
            turns = np.angle(values[:, 1:] * values[:, :-1].conj())
            sure = (abs(turns).max(1, initial=0) < 1.2) & np.all(values != 0, axis=1)
            stable[cells[sure]] = np.round(n / 2 - turns[sure].sum(1) / np.pi) == 0
            open_ = np.setdiff1d(open_, cells[sure])
    for cell in open_:
        stable[cell] = characteristic_roots(matrices[..., cell], delays[:, cell])[0].real < 0
    return stable


def stable_each(matrices: Array, delays: Array) -> Array:
    """Whether each linearisation, stacked along the last axis, has all its roots to the left."""
    finite = np.isfinite(matrices).all((0, 1, 2))
    if len(delays) == 1:
        return finite & _routh_hurwitz(np.where(finite, matrices[0], 0))
    # A negative determinant at λ = 0 means a positive real root, whatever the delays.
    stable = finite & (_determinant(-np.where(finite, matrices.sum(0), 0)) > 0)
    if stable.any():
        stable[stable] = _no_winding(matrices[..., stable], delays[:, stable])
    return stable
