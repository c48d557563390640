"""A model's equilibrium equations in floating point, at one set of parameter values or at many."""

from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Self

import numpy as np
import sympy as sp

from ..algebra.expressions import magnitude, slopes
from ..algebra.system import System
from ..model import Model
from .arrays import Array, Batched, Parameters, batched, floats, in_columns, typical_size
from .tolerances import PROBE_FROM_ZERO


@lru_cache(maxsize=128)
def _values(system: System) -> Batched:
    return batched([*system.equations, *map(magnitude, system.equations)], system.x, system.p, system.probe)


@lru_cache(maxsize=128)
def _slopes(system: System) -> Batched:
    return batched(slopes(system.equations, system.x), system.x, system.p, system.probe)


@lru_cache(maxsize=128)
def tabulated(system: System, index: int) -> Batched:
    """For one equation after another: its slopes by the states and by one parameter, its value, and its terms' size."""
    rows = [[*slopes([e], [*system.x, system.p[index]]), e, magnitude(e)] for e in system.equations]
    return batched([entry for row in rows for entry in row], system.x, system.p, system.probe)


@lru_cache(maxsize=128)
def _balances(system: System) -> Batched:
    return batched([system.in_pieces(balance) for balance in system.balances], system.x, system.p, system.probe)


@lru_cache(maxsize=128)
def _turnover(system: System) -> Batched:
    per_head = [
        rate if divided else sp.Piecewise((rate / x, sp.Ne(x, 0)), (0, True))
        for rate, divided, x in zip(system.growth, system.per_head, system.x, strict=True)
    ]
    sizes = [magnitude(system.in_pieces(rate.xreplace(system.now))) for rate in per_head]
    return batched(sizes, system.x, system.p, system.probe)


@dataclass(frozen=True, eq=False)
class Problem:
    """The equations with their parameters. Points are columns, and a point's face is where it is not zero.

    Attributes
    ----------
    typical, signed
        For each state, as a column: a guess at its size, and whether it may be negative.
    """

    system: System
    p: Parameters
    typical: Array
    signed: Array

    @classmethod
    def of(cls, model: Model, system: System, signed: tuple[bool, ...]) -> Self:
        """The problem at a model's own values."""
        typical = typical_size(floats(model.initial))
        return cls(system, list(floats(model.parameters)), typical[:, None], np.array(signed)[:, None])

    def varying(self, values: dict[int, Array]) -> Self:
        """The problem in which the parameters with these indices have a value for each column."""
        return replace(self, p=[values.get(i, value) for i, value in enumerate(self.p)])

    def take(self, columns: Array) -> Self:
        """The problem of some of the columns."""
        return replace(self, p=in_columns(self.p, columns))

    def inside(self, x: Array) -> Array:
        """The points moved just off their faces, to the side where populations are positive."""
        return np.where(x == 0, PROBE_FROM_ZERO * self.typical, x)

    def values(self, x: Array) -> tuple[Array, Array]:
        """Each equation's value, and the size of its terms."""
        both = _values(self.system)(x, self.p, x)
        return both[: len(x)], both[len(x) :]

    def slopes(self, x: Array) -> Array:
        """The Jacobian of the equations."""
        return _slopes(self.system)(x, self.p, x).reshape(len(x), *x.shape)

    def defined(self, x: Array) -> Array:
        """Whether every rate has a value at each point."""
        return np.all(np.isfinite(_balances(self.system)(x, self.p, x)), axis=0)

    def turnover(self, x: Array) -> Array:
        """At each point, the largest of the rates per head that balance one another."""
        return np.fmax.reduce(_turnover(self.system)(x, self.p, x), initial=0)

    def exempt(self, x: Array) -> Array:
        """The equations that need not hold: those per head of a species that is absent."""
        return (x == 0) & np.array(self.system.factored)[:, None]

    def solved(self, x: Array, tolerance: float) -> Array:
        """Whether the terms of every equation cancel at each point."""
        values, sizes = self.values(x)
        return np.all(self.exempt(x) | ((abs(values) <= tolerance * sizes) & np.isfinite(sizes)), axis=0)
