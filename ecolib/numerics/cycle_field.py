"""The rates in the coordinates that a cycle is solved in: logarithms wherever a state must stay positive."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Self

import numpy as np

from ..algebra.expressions import slopes
from ..algebra.system import System
from .arrays import Array, Batched, batched, steady_rates
from .problem import Problem

# Whether zero is a barrier to a state is tried at so many points, spread over this many e-foldings.
TRIALS, SPREAD = 50, 2.0
# A trough below this logarithm would underflow, and a rate there does not feel the difference.
DEEPEST = -300.0


@lru_cache(maxsize=64)
def _compiled(system: System, index: int, logs: tuple[bool, ...]) -> Batched:
    """For one free state after another: its rate, per head if it is in logarithms, and that rate's slopes."""
    free, rows = [system.x[i] for i in system.free], []
    for i, is_log in zip(system.free, logs, strict=True):
        rate = system.growth[i] if is_log and system.per_head[i] else system.rates[i] / (system.x[i] if is_log else 1)
        smooth = system.in_pieces(rate.xreplace(system.now)).xreplace(system.determined)
        rows += [smooth, *slopes([smooth], [*free, system.p[index]])]
    return batched(rows, system.x, system.p, system.probe)


@lru_cache(maxsize=64)
def _all_states(system: System) -> Batched:
    return batched([system.determined.get(x, x) for x in system.x], system.x, system.p)


@dataclass(frozen=True, eq=False)
class Field:
    """The flow of u, which is ln(x/size) for the free states in ``logs`` and x/size for the others.

    An ``absent`` species stays at zero, and has a coordinate only so that its invasion shows among the multipliers.
    """

    problem: Problem
    index: int
    logs: Array
    sizes: Array
    absent: Array

    @classmethod
    def round(cls, problem: Problem, index: int, rest: Array) -> Self:
        """The coordinates for the cycles round this equilibrium."""
        system, logs = problem.system, []
        near = rest[:, None] * np.exp(SPREAD * np.random.default_rng(0).normal(size=(len(rest), TRIALS)))
        for i in system.free:
            inflows = steady_rates(system)(np.where(np.arange(len(rest))[:, None] == i, 0, near), problem.p)[i]
            logs.append(rest[i] > 0 and (system.per_head[i] or not (problem.signed[i, 0] or np.any(inflows < 0))))
        typical = np.where(problem.signed[:, 0] | (rest == 0), np.maximum(abs(rest), problem.typical[:, 0]), rest)
        sizes = np.where(logs, rest[system.free], typical[system.free])
        absent = (rest == 0) & (np.array(system.per_head) | ~problem.signed[:, 0])
        return cls(problem, index, np.array(logs), sizes, absent[system.free])

    def _parameters(self, value: float) -> list[float]:
        return [value if i == self.index else own for i, own in enumerate(self.problem.p)]

    def coordinates(self, rest: Array) -> Array:
        """The u of one state."""
        scaled = rest[self.problem.system.free] / self.sizes
        return np.log(scaled, out=scaled, where=self.logs)

    def states(self, u: Array, value: float, deepest: float = -np.inf) -> Array:
        """All the states, as columns, at points u that are rows."""
        system = self.problem.system
        x = np.zeros((system.size, len(u)))
        with np.errstate(over="ignore"):
            x[system.free] = (np.where(self.logs, np.exp(np.maximum(u, deepest)), u * ~self.absent) * self.sizes).T
        return _all_states(system)(x, self._parameters(value)) if system.determined else x

    def local(self, u: Array, value: float) -> tuple[Array, Array, Array]:
        """At points u that are rows: the rates of u, their Jacobians, and their slopes by the parameter."""
        system, n = self.problem.system, len(self.logs)
        x = self.states(u, value, DEEPEST)
        table = _compiled(system, self.index, tuple(self.logs))(x, self._parameters(value), self.problem.inside(x))
        table = table.T.reshape(len(u), n, n + 2) / np.where(self.logs, 1, self.sizes)[:, None]
        stretches = np.where(self.logs, x[system.free].T, self.sizes)
        return table[..., 0], table[..., 1:-1] * stretches[:, None, :], table[..., -1]
