"""Equilibria by Newton's method, for many starts or parameter values at once."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np
import sympy as sp

from ..algebra.expressions import per_capita, slopes
from ..algebra.system import System
from .arrays import Array, batched


def magnitude(e: sp.Expr) -> sp.Expr:
    """The size that an expression would have if none of its terms cancelled."""
    if e.is_Add or e.is_Mul:
        return e.func(*map(magnitude, e.args))
    if isinstance(e, sp.log | sp.sin | sp.cos):
        return sp.Abs(e, evaluate=False) + 1
    return e if e.is_positive else sp.Abs(e, evaluate=False)


def _at_zero(e: sp.Expr, zero: dict[sp.Symbol, sp.Expr]) -> sp.Expr:
    """The expression where these states are zero. A symbolic exponent counts as positive, so 0**n vanishes."""
    vanishing = {
        power: sp.S.Zero for power in e.atoms(sp.Pow) if power.exp.is_Symbol and power.base.xreplace(zero) == 0
    }
    return e.xreplace(vanishing | zero)


def in_cells(p: Sequence[Any], cells: Array) -> list[Any]:
    """Parameters, each a number or an array, at some of the array's places."""
    return [v[cells] if np.ndim(v) else v for v in p]


def solve_each(matrices: Array, vectors: Array) -> Array:
    """Solve the systems stacked along the last axis; singular ones give NaN or infinity."""
    if len(vectors) == 1:
        return vectors / matrices[0]
    if len(vectors) == 2:
        (a, b), (c, d) = matrices
        return np.array([d * vectors[0] - b * vectors[1], a * vectors[1] - c * vectors[0]]) / (a * d - b * c)
    if len(vectors) == 3:
        minors = np.array([np.cross(matrices[i - 2], matrices[i - 1], axis=0) for i in range(3)])
        return (minors * vectors[:, None]).sum(0) / (minors[0] * matrices[0]).sum(0)
    stack = np.moveaxis(matrices, -1, 0).copy()
    singular = ~(abs(np.linalg.det(stack)) > 0)
    stack[singular] = np.eye(len(vectors))
    return np.where(singular, np.nan, np.linalg.solve(stack, vectors.T[..., None])[..., 0].T)


class Face:
    """The equilibrium equations where exactly the ``alive`` states are not zero, per capita where possible."""

    def __init__(self, system: System, present: tuple[bool, ...]) -> None:
        self.system, self.present = system, present
        self.alive = [i for i, here in enumerate(present) if here]
        zero = {x: sp.S.Zero for x, here in zip(system.x, present, strict=True) if not here}
        self.equations = []
        for rate, x in zip(system.steady, system.x, strict=True):
            rest = _at_zero(rate, zero)
            if rest.has(sp.nan, sp.zoo):
                rest = _at_zero(sp.together(rate), zero)
            for state in (x, *system.x):
                if state not in zero and (divided := per_capita(rest, state)) is not None:
                    rest = divided
            if rest != 0:
                self.equations.append(rest)
        self.defined = not any(e.has(sp.nan, sp.zoo) for e in self.equations)
        self.possible = self.defined and not any(e.is_number for e in self.equations)
        if self.possible:
            self.unknowns = [system.x[i] for i in self.alive]
            self.evaluate = batched([*self.equations, *slopes(self.equations, self.unknowns)], system.x, system.p)
            self._sizes = batched([*self.equations, *map(magnitude, self.equations)], system.x, system.p)

    def balanced(self, x: Array, p: Sequence[Any] | Array, tolerance: float = 1e-11) -> Array:
        """Whether each equation's terms cancel at each point."""
        residual, size = np.split(self._sizes(x, p), 2)
        return np.all((abs(residual) <= tolerance * size) & np.isfinite(size), axis=0)

    def _step(self, x: Array, p: Sequence[Any]) -> Array:
        """Newton's step, relative to the size of each state."""
        count = len(self.equations)
        values = self.evaluate(x, p)
        residual, matrices = values[:count], values[count:].reshape(count, len(self.alive), -1) * x[self.alive]
        step = solve_each(matrices, -residual) if count == len(self.alive) else np.full_like(x[self.alive], np.nan)
        odd = ~np.isfinite(step).all(0) & np.isfinite(values).all(0)
        if odd.any():
            scale = np.maximum(abs(matrices[..., odd]).max(1), 1e-300)
            inverse = np.linalg.pinv(np.nan_to_num(np.moveaxis(matrices[..., odd] / scale[:, None], -1, 0)))
            step[:, odd] = -np.einsum("kij,jk->ik", inverse, residual[:, odd] / scale)
        return step

    def newton(self, x: Array, p: Sequence[Any], steps: int = 60) -> Array:
        """The equilibrium that each column of x leads to without changing sign, or NaN.

        A parameter is one number, or an array with one for each column.
        """
        x, moving = x.copy(), np.arange(x.shape[1])
        with np.errstate(all="ignore"):
            here, values = x, p
            for _ in range(steps if self.alive and self.equations else 0):
                step = self._step(here, values)
                size = abs(step).max(0)
                # A long step is taken in logarithms, which crosses decades and keeps the sign.
                far = size > 0.5
                step[:, far] = np.expm1(np.clip(step[:, far] * np.minimum(1, 8 / size[far]), -2, 2))
                here[self.alive] *= 1 + step
                going = size > 1e-9
                if not going.all():
                    x[:, moving] = here
                    moving, here = moving[going], here[:, going]
                    values = in_cells(values, going)
                    if not len(moving):
                        break
            x[:, moving] = here
            x[:, ~self.balanced(x, p)] = np.nan
        return x

    def search(self, p: Sequence[Any], typical: Array, signed: bool = False, starts: int = 400) -> Array:
        """Equilibria from starts spread over many decades: shape (states, parameter sets, starts), mostly NaN."""
        sets = max([np.size(v) for v in p], default=1)
        starts = starts if self.alive else 1
        random = np.random.default_rng(0)
        spread = np.resize([0.2, 1.0, 2.0, 4.0, 12.0], starts)
        x = np.exp(random.normal(size=(self.system.size, starts)) * spread)
        x[:, ::2] *= typical[:, None]
        if signed:
            x *= random.choice([-1, 1], size=x.shape)
        x *= np.array(self.present)[:, None]
        p = [np.repeat(v, starts) if np.ndim(v) else v for v in p]
        x = self.newton(np.tile(x, sets), p)
        # Towards zero or infinity a term can fade below rounding and fake a root, which then survives doubling.
        for i in self.alive:
            if any(e.has(self.system.x[i]) for e in self.equations):
                moved = x.copy()
                moved[i] *= 2.1
                x[:, self.balanced(moved, p, 1e-9)] = np.nan
        return x.reshape(self.system.size, sets, starts)


face_of = lru_cache(maxsize=1024)(Face)


def same(a: Array, b: Array) -> Array:
    """Whether points, given as columns, agree as closely as a double root can be found."""
    return np.all(abs(a - b) <= 1e-6 * abs(a), axis=0)


def distinct(points: Array) -> list[Array]:
    """The different finite columns."""
    points, kept = points[:, np.isfinite(points).all(0)], []
    while points.shape[1]:
        kept.append(points[:, 0])
        points = points[:, ~same(points[:, :1], points)]
    return kept
