"""Formulas as numpy functions of many points at once. A point is a column."""

import functools
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import sympy as sp
from numpy.typing import NDArray

from ..algebra.system import System
from .code import Vector, define, straight_line

Array = NDArray[Any]
# Each parameter is one number, or an array with a value for each point.
Parameters = Sequence[Any] | Array
Batched = Callable[..., Array]


def batched(expressions: Sequence[sp.Expr], *arguments: Sequence[sp.Symbol]) -> Batched:
    """A function with one row for each expression. It takes a sequence for each group of symbols, the states first."""
    shared, results = straight_line(expressions, Vector())
    groups = [f"group{k}" for k in range(len(arguments))]
    lines = [f"{list(symbols)} = {group}" for symbols, group in zip(arguments, groups, strict=True)]
    lines += [*shared, *(f"out[{i}] = {result}" for i, result in enumerate(results))]
    source = f"def build(out, {', '.join(groups)}):\n    " + "\n    ".join(lines)
    fill = define(source, numpy=np, functools=functools, reduce=functools.reduce)

    def evaluate(x: Sequence[Any] | Array, *others: Parameters) -> Array:
        out = np.empty((len(expressions), *np.shape(x[0])))
        with np.errstate(all="ignore"):
            fill(out, np.asarray(x, float), *others)
        return out

    return evaluate


@functools.lru_cache(maxsize=128)
def steady_rates(system: System) -> Batched:
    """The rates as a function of states and parameters, with every delayed state at its present value."""
    return batched(system.steady, system.x, system.p)


@functools.lru_cache(maxsize=128)
def _lags(system: System) -> Batched:
    return batched(system.lags, system.x, system.p)


def lags(system: System, p: Array) -> Array:
    """The delay of each delayed state."""
    return _lags(system)(np.zeros(system.size), p)


def floats(values: Mapping[str, sp.Expr]) -> Array:
    """A model's parameters or start as an array."""
    return np.array([float(value) for value in values.values()])


def typical_size(start: Array) -> Array:
    """A guess at the size of each state."""
    return np.where(start == 0, abs(start).max() or 1.0, abs(start))


def in_columns(p: Parameters, columns: Array) -> list[Any]:
    """The parameters of some of the points."""
    return [value[columns] if np.ndim(value) else value for value in p]
