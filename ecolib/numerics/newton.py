"""The one Newton's method, on many problems at once. A problem is a column; a matrix has them on its last axis."""

from collections.abc import Callable
from typing import Any

import numpy as np

from .arrays import Array
from .tolerances import CANCELLED, LAST_STEP

# From this many small systems on, Cramer's rule is quicker than LAPACK.
MANY_SYSTEMS = 200
EPSILON = np.finfo(float).eps

# From points and their column numbers to residuals and Jacobians, with each row scaled to have no units.
Local = Callable[[Array, Array], tuple[Array, Any]]
# From points, Newton's steps and the column numbers to the next points.
Advance = Callable[[Array, Array, Array], Array]


def determinants(matrices: Array) -> Array:
    """The determinant of each matrix. For small ones the formula is many times quicker than LAPACK."""
    if len(matrices) == 1:
        return matrices[0, 0]
    if len(matrices) == 2:
        (a, b), (c, d) = matrices
        return a * d - b * c
    if len(matrices) == 3:
        (a, b, c), (d, e, f), (g, h, i) = matrices
        return a * (e * i - f * h) + b * (f * g - d * i) + c * (d * h - e * g)
    return np.linalg.det(np.moveaxis(matrices, (0, 1), (-2, -1)))


def _solve_regular(matrices: Array, vectors: Array) -> Array:
    """Solve square systems. Singular ones give NaN or infinity."""
    size = len(vectors)
    if size <= 3 and vectors.shape[1] >= MANY_SYSTEMS:
        replaced = [np.where((np.arange(size) == j)[:, None], vectors[:, None], matrices) for j in range(size)]
        return np.array([determinants(matrix) for matrix in replaced]) / determinants(matrices)
    stack, right = matrices.transpose(2, 0, 1), vectors.T[..., None]
    try:
        return np.linalg.solve(stack, right)[..., 0].T
    except np.linalg.LinAlgError:
        singular = np.linalg.slogdet(stack)[0] == 0
        regular = np.where(singular[:, None, None], np.eye(size), stack)
        return np.where(singular, np.nan, np.linalg.solve(regular, right)[..., 0].T)


def solve_each(matrices: Array, vectors: Array) -> Array:
    """Solve each linear system; by least squares where it is singular or not square."""
    rows, columns, count = matrices.shape
    solutions = _solve_regular(matrices, vectors) if rows == columns else np.full((columns, count), np.nan)
    odd = ~np.isfinite(solutions).all(0)
    if odd.any():
        odd &= np.isfinite(matrices).all((0, 1))
        inverses = np.linalg.pinv(np.moveaxis(matrices[..., odd], -1, 0))
        solutions[:, odd] = np.einsum("kij,jk->ik", inverses, vectors[:, odd])
    return solutions


def newton(
    local: Local,
    starts: Array,
    steps: int,
    advance: Advance = lambda points, steps, columns: points + steps,
    tolerance: float = CANCELLED,
    solve: Callable[[Any, Array], Array] = solve_each,
) -> tuple[Array, Array]:
    """Where each start leads, and whether it converged there. Jacobians that are not arrays bring their ``solve``."""
    points, converged = starts.copy(), np.zeros(starts.shape[1], bool)
    here, columns = starts, np.arange(starts.shape[1])
    with np.errstate(all="ignore"):
        for _ in range(steps):
            if not len(columns):
                break
            residuals, matrices = local(here, columns)
            solved = (abs(residuals) <= tolerance).all(0)
            onward = advance(here, solve(matrices, -residuals), columns)
            change = abs(onward - here)
            if solved.any():
                # Beside a multiple root the last step is mostly rounding error, and could be long.
                polished = (change <= LAST_STEP * abs(here)).all(0)
                points[:, columns[solved]] = np.where(polished, onward, here)[:, solved]
                converged[columns[solved]] = True
            if solved.all():
                break
            going = ~solved & np.isfinite(onward).all(0) & (change > EPSILON * abs(here)).any(0)
            here, columns = onward.compress(going, axis=1), columns[going]
    return points, converged
