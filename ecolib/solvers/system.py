"""A model's equations in the form that generated code needs, shared by all its parameter values."""

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
import sympy as sp
from numpy.typing import NDArray
from sympy.printing.pycode import PythonCodePrinter

from ..errors import EcolibError
from ..model import Model, delay, require_model

Array = NDArray[Any]
Batched = Callable[[Sequence[Any] | Array, Sequence[Any] | Array], Array]

FUNCTIONS = (sp.exp, sp.log, sp.sin, sp.cos, sp.tan, sp.asin, sp.acos, sp.atan, sp.sinh, sp.cosh, sp.tanh)
CORNERS = (sp.Abs, sp.sign, sp.Min, sp.Max, sp.Heaviside, sp.Piecewise)


def power(base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
    """A power. A high root of a number is taken in floating point, since sympy would try to factor it exactly."""
    if exponent.is_Rational and exponent.q > 12:
        factor, rest = base.as_coeff_Mul()
        if abs(factor) not in (0, 1):
            return sp.Float(abs(factor), 40) ** exponent * (sp.sign(factor) * rest) ** exponent
    return base**exponent


def at_values(e: sp.Expr, values: Mapping[sp.Symbol, sp.Expr]) -> sp.Expr:
    """The expression at these parameter values."""
    powers = {
        p: power(at_values(p.base, values), at_values(p.exp, values)) for p in e.atoms(sp.Pow) if not p.exp.is_Integer
    }
    return e.xreplace({**values, **powers})


def per_capita(rate: sp.Expr, state: sp.Symbol) -> sp.Expr | None:
    """The rate divided by the state, or None where the state is not a factor of it."""
    if rate == 0:
        return rate
    base, exponent = rate.as_base_exp()
    if base == state and exponent.is_number and exponent >= 1:
        return rate / state
    if rate.is_Add:
        terms = [per_capita(term, state) for term in rate.args]
        return None if None in terms else sp.Add(*terms)
    if rate.is_Mul:
        for i, factor in enumerate(rate.args):
            if (rest := per_capita(factor, state)) is not None:
                return sp.Mul(*rate.args[:i], rest, *rate.args[i + 1 :])
    return None


def slopes(rates: Sequence[sp.Expr], variables: Sequence[sp.Symbol]) -> list[sp.Expr]:
    """The Jacobian row by row, in a form that can be evaluated where a variable is zero."""

    def slope(rate: sp.Expr, variable: sp.Symbol) -> sp.Expr:
        # sympy writes the derivative of x**n as n*x**n/x.
        derivative = rate.diff(variable).replace(sp.DiracDelta, lambda *_: sp.S.Zero)
        return sp.powsimp(derivative, combine="exp") if derivative.has(1 / variable) else derivative

    return [slope(rate, variable) for rate in rates for variable in variables]


class System:
    """The equations over generated names, so that no name of the user's ever appears in code.

    States are x0, x1, ..., parameters p0, p1, ..., and delayed states z0, z1, ...
    """

    def __init__(self, states: tuple[sp.Symbol, ...], rates: sp.Matrix, parameters: tuple[sp.Symbol, ...]) -> None:
        for call in rates.atoms(sp.Function, sp.Derivative, sp.Integral, sp.Sum):
            if not isinstance(call, (delay, *FUNCTIONS, *CORNERS)):
                allowed = ", ".join(f.__name__ for f in (*FUNCTIONS, *CORNERS))
                raise EcolibError(f"{call.func} cannot be used in a rate; use arithmetic, powers, {allowed}")
        terms = sorted(rates.atoms(delay), key=str)
        self.size = len(states)
        self.x = sp.symbols(f"x:{self.size}", real=True)
        self.p = sp.symbols(f"p:{len(parameters)}", real=True)
        self.z = sp.symbols(f"z:{len(terms)}", real=True)
        rename = dict(zip([*states, *parameters, *terms], [*self.x, *self.p, *self.z], strict=True))
        self.original = {new: old for old, new in rename.items()}
        self.rates = [rate.xreplace(rename) for rate in rates]
        self.lagged = [states.index(term.args[0]) for term in terms]
        self.lags = [term.args[1].xreplace(rename) for term in terms]
        self.now = {z: self.x[i] for z, i in zip(self.z, self.lagged, strict=True)}
        self.steady = [rate.xreplace(self.now) for rate in self.rates]
        self.growth = [per_capita(rate, x) for rate, x in zip(self.rates, self.x, strict=True)]

    def batched(self, expressions: Sequence[sp.Expr]) -> Batched:
        """A numpy function of states and parameters, with one row for each expression."""
        function = sp.lambdify([self.x, self.p], list(expressions), "numpy", cse=True, docstring_limit=0)

        def evaluate(x: Sequence[Any] | Array, p: Sequence[Any] | Array) -> Array:
            result = np.empty((len(expressions), *np.shape(x[0])))
            with np.errstate(all="ignore"):
                for i, row in enumerate(function(np.asarray(x, float), p)):
                    result[i] = row
            return result

        return evaluate

    @cached_property
    def steady_rates(self) -> Batched:
        """The rates as a numpy function, with every delayed state at its present value."""
        return self.batched(self.steady)

    @cached_property
    def blocks(self) -> list[sp.Expr]:
        """Each rate's derivatives by the present states and then the delayed ones, at an equilibrium."""
        return [entry.xreplace(self.now) for entry in slopes(self.rates, [*self.x, *self.z])]

    @cached_property
    def _linearised(self) -> Batched:
        return self.batched([*self.blocks, *self.lags])

    def linearise(self, x: Array, p: Sequence[Any] | Array) -> tuple[Array, Array]:
        """Matrices A[k] and delays t[k], with t[0] = 0, such that u'(t) = sum of A[k] u(t - t[k]) near x."""
        n, m = self.size, len(self.z)
        values = self._linearised(x, p)
        rows = values[: n * (n + m)].reshape(n, n + m, *values.shape[1:])
        matrices = np.zeros((m + 1, n, n, *values.shape[1:]))
        matrices[0] = rows[:, :n]
        for k, i in enumerate(self.lagged):
            matrices[k + 1, :, i] = rows[:, n + k]
        return matrices, np.concatenate([np.zeros((1, *values.shape[1:])), values[n * (n + m) :]])

    @lru_cache(maxsize=64)  # noqa: B019 (systems are themselves cached)
    def stays_positive(self, signs: tuple[int, ...]) -> tuple[bool, ...]:
        """For each state, whether it provably cannot turn negative while the parameters have these signs."""
        signed = {p: sign * sp.Dummy(positive=True) for p, sign in zip(self.p, signs, strict=True)}
        positive = {v: sp.Dummy(positive=True) for v in (*self.x, *self.z)}
        inflow = [rate.xreplace({**signed, x: sp.S.Zero}) for rate, x in zip(self.rates, self.x, strict=True)]
        # An inflow is only known to be positive if the states that feed it stay positive too.
        fed = all(flow.xreplace(positive).is_nonnegative for flow in inflow)
        return tuple(fed or flow == 0 for flow in inflow)

    @cached_property
    def denominators(self) -> list[sp.Expr]:
        """Everything that a rate divides by."""
        powers = set().union(*(rate.atoms(sp.Pow) for rate in self.steady))
        return sorted({p.base for p in powers if p.exp.is_negative}, key=str)

    @cached_property
    def ratio_dependent(self) -> bool:
        """Whether a denominator vanishes when all states do."""
        origin = dict.fromkeys(self.x, sp.S.Zero)
        return any(bottom.xreplace(origin) in (0, sp.nan) for bottom in self.denominators)


_system = lru_cache(maxsize=128)(System)


def system_of(model: Model) -> System:
    """The model's system, built once for all parameter values."""
    require_model(model)
    return _system(model.states, model.rates, tuple(model.values))


def floats(values: Mapping[str, sp.Expr]) -> Array:
    """A model's parameters or start as an array."""
    return np.array([float(value) for value in values.values()])


class ScalarPrinter(PythonCodePrinter):
    """Python on plain floats, in which a bad power raises an error and never turns complex."""

    def __init__(self) -> None:
        super().__init__({"fully_qualified_modules": False})

    def _print_Pow(self, expr: sp.Pow, rational: bool = False) -> str:
        if expr.exp == 2 and expr.base.is_Symbol:
            return f"({expr.base}*{expr.base})"
        if expr.exp.is_Integer:
            return str(super()._print_Pow(expr))
        return f"pow({self._print(expr.base)}, {self._print(expr.exp)})"
