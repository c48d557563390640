"""From guesses to equilibria, each with its precision. A guess keeps its zeros, and so stays on its face.

The global method is Branin's: "Widely convergent method for finding multiple solutions of simultaneous nonlinear
equations" (1972).
"""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from .arrays import Array
from .newton import determinants, newton
from .problem import Problem
from .tolerances import CANCELLED, NEARLY_SINGULAR, NOT_ISOLATED, ROUGHLY_CANCELLED, SAME_ROOT

MOST_STEPS = 70
# A population that a step would make negative shrinks by the first factor. One that it would make zero, to rounding,
# shrinks by the second, since a steep switch can hold it at 1e-100.
OVERSHOOT, VANISHING = 0.135, 1e-10
# It grows by this factor at most, or up to this share of its typical size.
MOST_GROWTH, RARE = 55.0, 1e-3
# Along Branin's curves: the first, shortest and longest step, and its factors after a sharp turn and otherwise.
FIRST_STRIDE, SHORTEST_STRIDE, LONGEST_STRIDE = 0.3, 1e-4, 2.0
SLOW_DOWN, SPEED_UP = 1 / 3, 1.4
SHARP_TURN_COSINE = 0.5
# A stride is measured against each state plus this share of its start, so that a tiny state does not hold it back.
STRIDE_FLOOR = 0.1
# An absent state's entry in the Jacobian: it makes the matrix regular, and least squares ignore it.
PLACEHOLDER = 1e-30
BISECTIONS, STEPS_TO_THE_VALLEY = 12, 6


class Roots(NamedTuple):
    """Solutions, as columns.

    Attributes
    ----------
    x, error
        Each root, and a vector by which it could be moved either way and still solve the equations.
    isolated
        False on a continuum, and where a term has only faded below rounding on the way to zero or infinity.
    cell
        Which set of parameter values it belongs to.
    """

    x: Array
    error: Array
    isolated: Array
    cell: Array

    def take(self, columns: Array) -> "Roots":
        """Some of the roots."""
        return Roots(*(field[..., columns] for field in self))

    @staticmethod
    def joined(parts: Sequence["Roots"]) -> "Roots":
        """All the roots of one or more parts."""
        return Roots(*(np.concatenate(fields, axis=-1) for fields in zip(*parts, strict=True)))


def _local(problem: Problem, x: Array, columns: Array, placeholder: float = PLACEHOLDER) -> tuple[Array, Array]:
    """Residuals against the size of their terms, and their derivatives by the logarithms of the states."""
    here, diagonal = problem.take(columns), np.arange(len(x))
    (values, sizes), exempt = here.values(x), here.exempt(x)
    weights = np.where(np.isfinite(sizes), 1 / np.where(sizes == 0, 1, sizes), np.nan)
    matrices = np.where(exempt[:, None] | (x == 0), 0, here.slopes(x) * x * weights[:, None])
    residuals = np.where(exempt, 0, values * weights)
    # An equation that is unsolved and that no state can change ends the attempt.
    hopeless = np.any((abs(residuals) > CANCELLED) & ~matrices.any(1), axis=0)
    matrices[diagonal, diagonal] += np.where(hopeless, np.nan, placeholder * (x == 0))
    return residuals, matrices


def _advance(problem: Problem, x: Array, step: Array, columns: Array) -> Array:
    """The point after a step that is relative to each state. Only a signed state can pass through zero."""
    reach = abs(x) + problem.typical
    either_sign = x + np.clip(x * step, -reach, reach)
    shrinking = np.where(1 + step < -VANISHING, OVERSHOOT, VANISHING)
    growth = np.maximum(MOST_GROWTH, RARE * problem.typical / abs(x))
    # A population that has already shrunk to nothing beside its step is heading for a negative root.
    same_sign = np.where(step < -1 / VANISHING, np.nan, x * np.clip(1 + step, shrinking, growth))
    return np.where(x == 0, 0, np.where(problem.signed, either_sign, same_sign))


def _holds(problem: Problem, x: Array) -> Array:
    """Whether the rates are defined at each root, and Newton's last step has not carried it across a jump."""
    return problem.defined(x) & (problem.solved(x, ROUGHLY_CANCELLED) if problem.system.has_corners else True)


def converge(problem: Problem, x: Array, steps: int = MOST_STEPS) -> tuple[Array, Array]:
    """Where Newton's method leads from each guess, and whether it converged to an equilibrium."""
    x, converged = newton(partial(_local, problem), x, steps, partial(_advance, problem))
    return x, converged & _holds(problem, x)


def wander(problem: Problem, starts: Array) -> tuple[Array, Array]:
    """The same by Branin's global form of the method, which reaches the roots of steep models from far away.

    It takes short strides in Newton's direction, which it reverses wherever the determinant changes sign. So it
    crosses the folds at which Newton's own steps go astray. Half of the starts go each way.
    """
    count = starts.shape[1]
    way, strides, headings = (-1) ** np.arange(count), np.full(count, FIRST_STRIDE), np.zeros_like(starts)

    def oriented(x: Array, columns: Array) -> tuple[Array, Array]:
        residuals, matrices = _local(problem, x, columns)
        # The matrix's columns carry the signs of the states.
        orientation = way[columns] * determinants(matrices) * (-1) ** (x < 0).sum(0)
        return np.where(orientation < 0, -residuals, residuals), matrices

    def stride(x: Array, step: Array, columns: Array) -> Array:
        change = np.where(x == 0, 0, step * x / (abs(x) + STRIDE_FLOOR * abs(starts[:, columns])))
        length = np.linalg.norm(change, axis=0)
        turned = (change / length * headings[:, columns]).sum(0) < SHARP_TURN_COSINE
        headings[:, columns] = change / length
        strides[columns] = np.clip(
            strides[columns] * np.where(turned, SLOW_DOWN, SPEED_UP), SHORTEST_STRIDE, LONGEST_STRIDE
        )
        return _advance(problem, x, step * np.minimum(1, strides[columns] / length), columns)

    x, converged = newton(oriented, starts, MOST_STEPS, stride)
    return x, converged & _holds(problem, x)


def _along_valley(problem: Problem, x: Array, left: Array, right: Array, distance: Array) -> tuple[Array, Array]:
    """Move this far along the Jacobian's null vector, correct only across it, and say if the equations are solved."""

    def across(y: Array, columns: Array) -> tuple[Array, Array]:
        residuals, matrices = _local(problem, y, columns, placeholder=1)
        return residuals, matrices + left[:, None, columns] * right[:, columns]

    return newton(across, x * (1 + distance * right), STEPS_TO_THE_VALLEY, partial(_advance, problem))


def _centred(problem: Problem, x: Array, left: Array, right: Array) -> tuple[Array, Array, Array]:
    """The middle of the stretch on which rounding hides a root, half its length, and whether it has both ends."""
    reach, isolated = [], np.ones(x.shape[1], bool)
    # A valley along one state's axis is tried on its own, since rounding in the null vector could push it off a jump.
    for axis, state in zip(np.eye(len(x)), x, strict=True):
        isolated &= (state == 0) | ~problem.solved(x * (1 - NOT_ISOLATED * axis[:, None]), CANCELLED)
    for side in (1, -1):
        inside, outside = np.full(x.shape[1], CANCELLED), np.full(x.shape[1], NOT_ISOLATED)
        isolated &= ~_along_valley(problem, x, left, right, side * outside)[1]
        for _ in range(BISECTIONS if isolated.any() else 0):
            middle = np.sqrt(inside * outside)
            solved = _along_valley(problem, x, left, right, side * middle)[1]
            inside, outside = np.where(solved, middle, inside), np.where(solved, outside, middle)
        reach.append(inside)
    centre, solved = _along_valley(problem, x, left, right, (reach[0] - reach[1]) / 2)
    return np.where(solved & isolated, centre, x), x * right * (reach[0] + reach[1]) / 2, isolated


def measure(problem: Problem, x: Array, cell: Array) -> Roots:
    """The precision of roots. ``cell`` picks the parameters of each.

    A double root solves the equations to rounding over half its digits. The middle of that stretch is far more
    accurate than Newton's last point, and its length says how far the eigenvalues can be trusted.
    """
    roots = Roots(x.copy(), np.zeros_like(x), np.ones(len(cell), bool), cell)
    with np.errstate(all="ignore"):
        matrices = np.nan_to_num(_local(problem, x, cell, placeholder=1)[1], posinf=0, neginf=0)
        # The least singular value is at least the determinant over the others, which saves most decompositions.
        others = np.linalg.norm(matrices, axis=(0, 1)) ** (len(x) - 1)
        suspects = np.flatnonzero(abs(determinants(matrices)) <= NEARLY_SINGULAR * others)
    left, values, right = np.linalg.svd(np.moveaxis(matrices[..., suspects], -1, 0))
    singular = values[:, -1] < NEARLY_SINGULAR
    if singular.any():
        some = suspects[singular]
        found = _centred(problem.take(cell[some]), x[:, some], left[singular, :, -1].T, right[singular, -1].T)
        roots.x[:, some], roots.error[:, some], roots.isolated[some] = found
    return roots


def same_root(a: Array, b: Array, error: Array | float = 0.0) -> Array:
    """Whether points agree as closely as they are known."""
    return np.all(abs(a - b) <= SAME_ROOT * abs(a) + error, axis=0)


def distinct(roots: Roots) -> Roots:
    """Each isolated root of each cell once, and all those that are not isolated."""
    kept = np.flatnonzero(~roots.isolated).tolist()
    for cell in np.unique(roots.cell):
        others = np.flatnonzero(roots.isolated & (roots.cell == cell))
        while len(others):
            first, others = others[:1], others[1:]
            error = abs(roots.error[:, first]) + abs(roots.error[:, others])
            others = others[~same_root(roots.x[:, first], roots.x[:, others], error)]
            kept.append(first[0])
    return roots.take(np.array(kept, int))
