"""A model: equations, parameter values and a start. Everything else is derived from it."""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping
from copy import copy
from dataclasses import dataclass, field
from fractions import Fraction
from numbers import Integral, Real
from types import MappingProxyType
from typing import Any, TypeAlias

import sympy as sp
from sympy.core.function import AppliedUndef

from .errors import EcolibError, suggest
from .markup import formula, tex

Name: TypeAlias = str | sp.Symbol


class delay(sp.Function):
    """``delay(x, tau)`` is the state ``x`` as it was ``tau`` time units ago.

    The delay is a number or an expression in the parameters.
    """

    nargs = 2

    @classmethod
    def eval(cls, state: sp.Expr, lag: sp.Expr) -> sp.Expr | None:
        return state if lag.is_zero else None

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        state, lag = self.args
        text = rf"{printer._print(state)}(t - {printer.parenthesize(lag, 45)})"
        return text if exp is None else f"{text}^{{{exp}}}"


def exact(value: Any, what: str) -> sp.Expr:
    """A finite real number in exact form. A float is the short fraction that it rounds: 0.1 is 1/10, 1/3 is 1/3."""
    if isinstance(value, sp.Expr) and not value.is_Float:
        if value.is_number and value.is_real:
            return without_floats(value)
    elif isinstance(value, Integral | Fraction) and not isinstance(value, bool):
        return sp.Rational(Fraction(str(value)))
    elif isinstance(value, Real | sp.Float) and not isinstance(value, bool) and math.isfinite(value):
        decimal = Fraction(repr(float(value)))
        simple = decimal.limit_denominator(10**6)
        return sp.Rational(simple if float(simple) == float(value) else decimal)
    raise EcolibError(f"{what} must be a finite real number, not {value!r}")


def determinant(matrix: sp.Matrix) -> sp.Expr:
    """By cofactors. sympy would multiply it out, which takes minutes for three states with saturating terms."""
    with sp.matrices.dotprodsimp(False):
        return matrix.det(method="laplace")


def without_floats(expression: sp.Expr) -> sp.Expr:
    """The expression or statement with each float made exact."""
    return expression.xreplace({f: exact(f, "a constant") for f in expression.atoms(sp.Float)})


def known(name: Name, names: Collection[str], kind: str) -> str:
    """The name as a string, if it is one of ``names``."""
    if str(name) not in names:
        raise EcolibError(f"no {kind} {str(name)!r}; {suggest(str(name), names)}")
    return str(name)


def interval(name: Name, span: Any) -> tuple[float, float]:
    """A valid range (low, high) for a state or parameter."""
    if not isinstance(span, Collection) or isinstance(span, str) or len(span) != 2:
        raise EcolibError(f"the range of {name} must be a pair (low, high), not {span!r}")
    low, high = (float(exact(end, f"each end of the range of {name}")) for end in span)
    if not low < high:
        raise EcolibError(f"the range of {name} must go from low to high, not from {low:g} to {high:g}")
    return low, high


def _mapping(value: Any, what: str) -> Mapping[Any, Any]:
    if value is not None and not isinstance(value, Mapping):
        raise EcolibError(f"{what} must be a dict from names to values, not {type(value).__name__}")
    return value or {}


def _rate(state: Name, rate: Any) -> sp.Expr:
    if isinstance(rate, Real):
        return exact(rate, f"the rate of {state}")
    if not isinstance(rate, sp.Expr) or rate.is_Matrix:
        raise EcolibError(
            f"the rate of {state} must be a sympy expression, not {type(rate).__name__}; parse_model reads text"
        )
    if rate.has(sp.I, sp.nan, sp.zoo, sp.oo, -sp.oo):
        raise EcolibError(f"the rate of {state} is not finite and real: {formula(rate)}")
    for call in rate.atoms(AppliedUndef):
        raise EcolibError(f"the rate of {state} calls the undefined function {call}; a past state is delay(x, tau)")
    return without_floats(rate)


class Model:
    """Autonomous differential equations with parameter values and a start. A model never changes.

    Parameters
    ----------
    equations
        Each state and its rate of change, a sympy expression. ``delay(x, tau)`` is a past state.
    parameters
        A value for every other symbol. Values are kept exactly.
    initial
        The start, which is also a delay model's constant history. A state that is left out starts at 1.
    name
        A title for figures and reports.
    meanings
        A few words on each state and parameter, for sliders and axes.

    Attributes
    ----------
    states : tuple of Symbol
    rates : Matrix
        The right-hand sides, as a column.
    parameters, initial, meanings : mapping
        By name.
    """

    states: tuple[sp.Symbol, ...]
    rates: sp.ImmutableMatrix
    parameters: Mapping[str, sp.Expr]
    initial: Mapping[str, sp.Expr]
    meanings: Mapping[str, str]
    name: str
    _symbols: Mapping[str, sp.Symbol]

    def __init__(
        self,
        equations: Mapping[Any, Any],
        parameters: Mapping[Any, Any] | None = None,
        initial: Mapping[Any, Any] | None = None,
        *,
        name: str = "",
        meanings: Mapping[Any, str] | None = None,
    ) -> None:
        if not _mapping(equations, "equations"):
            raise EcolibError("a model needs at least one equation, as {state: rate}")
        parameters = _mapping(parameters, "parameters")
        rates = [_rate(state, rate) for state, rate in equations.items()]
        symbols: dict[str, sp.Symbol] = {}
        for symbol in set().union(*(rate.free_symbols for rate in rates)):
            if symbols.setdefault(symbol.name, symbol) != symbol:
                raise EcolibError(f"two different symbols are named {symbol.name!r}; create it once")
        declared = [*equations, *parameters]
        for key in declared:
            if not isinstance(key, str | sp.Symbol):
                raise EcolibError(f"a state or parameter is named by a symbol or a string, not {key!r}")
            if sum(str(other) == str(key) for other in declared) > 1:
                raise EcolibError(f"{str(key)!r} is declared twice; each name is one state or one parameter")
            symbols.setdefault(str(key), sp.Symbol(key) if isinstance(key, str) else key)
        if missing := sorted(set(symbols) - set(map(str, declared))):
            raise EcolibError(f"no value for {', '.join(map(repr, missing))}; add it to parameters")
        self._set(
            name=name,
            states=tuple(symbols[str(state)] for state in equations),
            rates=sp.ImmutableMatrix(rates),
            _symbols=symbols,
            parameters={str(k): exact(v, f"parameter {k}") for k, v in parameters.items()},
            initial=dict.fromkeys(map(str, equations), sp.S.One),
            meanings={known(k, symbols, "symbol"): v for k, v in _mapping(meanings, "meanings").items()},
        )
        self._set(initial=self.starting(initial).initial)
        self._check_delays()

    def _set(self, **attributes: Any) -> Model:
        vars(self).update({k: MappingProxyType(v) if isinstance(v, dict) else v for k, v in attributes.items()})
        return self

    def _check_delays(self) -> Model:
        for term in self.rates.atoms(delay):
            state, lag = term.args
            if state not in self.states or lag.has(*self.states):
                raise EcolibError(f"{term}: the first argument must be a state and the second a constant delay")
            if not lag.xreplace(self.values).is_nonnegative:
                raise EcolibError(f"the delay {lag} must not be negative, and is {lag.xreplace(self.values)}")
        return self

    def at(self, values: Mapping[Any, Any] | None = None, /, **named: Any) -> Model:
        """A new model with these parameter values: ``model.at(K=3)`` or ``model.at({K: 3})``."""
        changes = {**_mapping(values, "values"), **named}
        for key in changes:
            if str(key) in self.initial:
                raise EcolibError(f"{str(key)!r} is a state, not a parameter; use model.starting({key}=...)")
        new = {known(k, self.parameters, "parameter"): exact(v, f"parameter {k}") for k, v in changes.items()}
        return copy(self)._set(parameters={**self.parameters, **new})._check_delays()

    def starting(self, values: Mapping[Any, Any] | None = None, /, **named: Any) -> Model:
        """A new model with this start: ``model.starting(N=2)``."""
        changes = {**_mapping(values, "the start"), **named}
        new = {known(k, self.initial, "state"): exact(v, f"the start of {k}") for k, v in changes.items()}
        return copy(self)._set(initial={**self.initial, **new})

    def symbols(self, names: str) -> Any:
        """The model's own symbols, like ``sympy.symbols``: ``r, K = model.symbols("r K")``."""
        wanted = [names] if names in self._symbols else names.replace(",", " ").split()
        found = [self._symbols[known(name, self._symbols, "symbol")] for name in wanted]
        return found[0] if len(found) == 1 else tuple(found)

    @property
    def equations(self) -> dict[sp.Symbol, sp.Expr]:
        """Each state and its rate."""
        return dict(zip(self.states, self.rates, strict=True))

    @property
    def values(self) -> dict[sp.Symbol, sp.Expr]:
        """The parameter values by symbol, ready for ``subs``."""
        return {self._symbols[name]: value for name, value in self.parameters.items()}

    def jacobians(self) -> dict[sp.Expr, sp.Matrix]:
        """The Jacobian for each delay, and under 0 that for the present states. Both are for a state at rest."""
        past = {term: sp.Dummy() for term in sorted(self.rates.atoms(delay), key=sp.default_sort_key)}
        rates, at_rest = self.rates.xreplace(past), {name: term.args[0] for term, name in past.items()}
        matrices = {sp.S.Zero: sp.Matrix(rates.jacobian(self.states))}
        for term, name in past.items():
            state, lag = term.args
            matrices.setdefault(lag, sp.zeros(len(self.states)))[:, self.states.index(state)] = rates.diff(name)
        return {lag: matrix.xreplace(at_rest) for lag, matrix in matrices.items()}

    def characteristic(self, root: Name = "lambda") -> sp.Expr:
        """det(λI − Σ J exp(−λτ)) over the Jacobians J and their delays τ. ``root`` names λ.

        Put an equilibrium in for the states: its zeros are then the characteristic roots, or the eigenvalues.
        """
        if not isinstance(root, str | sp.Symbol):
            raise EcolibError(f"name the variable of the characteristic function by a symbol or a string, not {root!r}")
        if str(root) in self._symbols:
            raise EcolibError(f"the model has a symbol {root}; choose another, as in model.characteristic('z')")
        variable = sp.Symbol(root) if isinstance(root, str) else root
        matrix = variable * sp.eye(len(self.states))
        for lag, jacobian in self.jacobians().items():
            matrix -= jacobian * sp.exp(-variable * lag)
        return determinant(matrix)

    def __setattr__(self, name: str, value: Any) -> None:
        raise EcolibError("a model cannot be changed; model.at(...) and model.starting(...) give a new one")

    def __getstate__(self) -> dict[str, Any]:
        return {k: dict(v) if isinstance(v, MappingProxyType) else v for k, v in vars(self).items()}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._set(**state)

    def _key(self) -> tuple[Any, ...]:
        return self.states, self.rates, frozenset(self.parameters.items()), frozenset(self.initial.items())

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Model) and self._key() == other._key()

    def __hash__(self) -> int:
        return hash(self._key())

    def __repr__(self) -> str:
        lines = [f"{state}' = {formula(rate)}" for state, rate in self.equations.items()]
        lines.append(", ".join(f"{name} = {formula(value)}" for name, value in self.parameters.items()))
        return "\n".join(lines).strip()

    def _repr_latex_(self) -> str:
        rows = (rf"\frac{{d{tex(x)}}}{{dt}} &= {tex(rate)}" for x, rate in self.equations.items())
        return r"$\displaystyle \begin{aligned}" + r" \\[4pt] ".join(rows) + r"\end{aligned}$"


def require_model(value: Any) -> None:
    """Refuse anything but a model."""
    if not isinstance(value, Model):
        raise EcolibError(f"expected a Model, not {type(value).__name__}; build one with Model(...) or parse_model")


@dataclass(frozen=True)
class Example:
    """One case of a model: what a check substitutes, and what an explorer shows.

    Parameters
    ----------
    model
        The model at the case's parameter values and start.
    point
        Values of any other symbols in a check, such as the coordinates of an equilibrium.
    look
        What to watch for. With it, a card that rests on this case gets a **Show me** button.
    until
        How long to simulate.
    """

    model: Model
    point: Mapping[Any, Any] = field(default_factory=dict)
    look: str = ""
    until: float | None = None

    def __post_init__(self) -> None:
        require_model(self.model)
        if clash := set(map(str, self.point)) & set(self.model.parameters):
            raise EcolibError(f"{', '.join(sorted(clash))}: set parameters with model.at(...), not in the point")

    def settings(self) -> dict[str, Any]:
        """The case in plain numbers, as the browser reads it. Its equations tell which explorers can show it."""
        return {
            "model": "\n".join(f"{state}' = {formula(rate)}" for state, rate in self.model.equations.items()),
            "parameters": {name: float(value) for name, value in self.model.parameters.items()},
            "start": [float(value) for value in self.model.initial.values()],
            "look": self.look,
            "until": None if self.until is None else float(self.until),
        }
