"""A model's rates in the form that the integrators need, in Python and in the browser alike.

Every corner and jump is decided by the side, -1, 0 or 1, that the orbit is on of some threshold. While the sides are
held fixed the rates are smooth.
"""

from collections.abc import Iterator
from functools import cached_property, lru_cache, reduce
from typing import Any

import sympy as sp
from sympy.codegen import cfunctions
from sympy.logic.boolalg import to_nnf

from ..markup import formula as as_text
from .corners import CORNERS, pieces_of
from .expressions import gross
from .system import System

# A sum of up to this many switched terms is written out case by case, so that opposite steps cancel exactly.
MOST_MERGED_SWITCHES = 3
# No power of a state may fall below exp of this, which leaves room in floating point for its coefficient.
LOWEST_LOG = -600
# What is assumed of a power whose exponent is a parameter.
ASSUMED_EXPONENT = 6


class expm1(cfunctions.expm1):
    """exp(x) - 1, without the loss of digits at a small x."""

    def _javascript(self, printer: Any) -> str:
        return f"Math.expm1({printer._print(self.args[0])})"


class log1p(cfunctions.log1p):
    """log(1 + x), without the loss of digits at a small x."""

    def _javascript(self, printer: Any) -> str:
        return f"Math.log1p({printer._print(self.args[0])})"


def accurate_near_zero(e: sp.Expr) -> sp.Expr:
    """The same expression, in which a response such as Ivlev's does not round to zero in a trough."""

    def with_expm1(total: sp.Expr) -> sp.Expr:
        for term in sp.Add.make_args(total):
            for factor in sp.Mul.make_args(term):
                if isinstance(factor, sp.exp) and -term / factor in sp.Add.make_args(total):
                    coefficient = term / factor
                    others = [part for part in total.args if part not in (term, -coefficient)]
                    return with_expm1(sp.Add(*others, coefficient * expm1(factor.args[0])))
        return total

    def with_log1p(call: sp.Expr) -> sp.Expr:
        return log1p(call.args[0] - 1) if 1 in sp.Add.make_args(call.args[0]) else call

    return e.replace(lambda part: part.is_Add, with_expm1).replace(lambda part: part.func == sp.log, with_log1p)


def _real(e: sp.Expr) -> sp.Expr:
    """The expression with NaN for each constant that is not real, as sympy makes of the root of a negative branch."""
    return e.xreplace(dict.fromkeys([sp.I, sp.zoo, sp.oo, -sp.oo, *e.atoms(sp.AccumBounds)], sp.nan))


def _add_by_cases(a: sp.Expr, b: sp.Expr) -> sp.Expr:
    for switched, other in ((a, b), (b, a)):
        if isinstance(switched, sp.Piecewise):
            return sp.Piecewise(*((_add_by_cases(formula, other), test) for formula, test in switched.args))
    return a + b


def _merge_switches(e: sp.Expr) -> sp.Expr:
    """A sum or product with its switches outermost where that matters: a factor that is off guards the others."""
    switched = [part for part in e.args if isinstance(part, sp.Piecewise)]
    if e.is_Add and 1 < len(switched) <= MOST_MERGED_SWITCHES:
        return reduce(_add_by_cases, switched) + sp.Add(*(part for part in e.args if part not in switched))
    for switch in switched:
        if e.is_Mul and any(formula == 0 for formula, _ in switch.args):
            rest = _merge_switches(sp.Mul(*(part for part in e.args if part != switch)))
            return sp.Piecewise(*((formula * rest, test) for formula, test in switch.args))
    return e


class OrbitForm:
    """The formulas that an orbit is computed from. They are in states, parameters and the sides s0, s1, ...

    Attributes
    ----------
    factored
        For each state, whether it is a factor of its own rate.
    rates
        Per head where the state is factored, and as they are otherwise.
    thresholds, sides
        Expressions whose signs decide the corners and jumps, inner ones first, and a symbol for each sign.
    sentinels
        Slowly varying expressions that announce a narrow feature from afar. A step that resolves them cannot jump it.
    """

    def __init__(self, system: System) -> None:
        self.system, self.variables = system, (*system.x, *system.z)
        self.factored = system.per_head
        self.unfactored = [i for i, factored in enumerate(self.factored) if not factored]
        self.thresholds: list[sp.Expr] = []
        self.sides: list[sp.Symbol] = []
        self.rates = [self._with_sides(accurate_near_zero(rate)) for rate in system.growth]
        self.switches = any(threshold.has(*self.variables) for threshold in self.thresholds)
        sentinels = {_real(s) for e in (*self.rates, *self.thresholds) for s in self._sentinels(e)}
        self.sentinels = sorted(sentinels, key=sp.default_sort_key)

    def _side(self, level: sp.Expr) -> sp.Expr:
        """The sign of an expression. Multiples of one threshold share a symbol."""
        threshold = self._with_sides(level).as_content_primitive()[1]
        sign = -1 if threshold.could_extract_minus_sign() else 1
        if sign * threshold not in self.thresholds:
            self.thresholds.append(sign * threshold)
            self.sides.append(sp.Symbol(f"s{len(self.sides)}", real=True))
        return sign * self.sides[self.thresholds.index(sign * threshold)]

    def _with_sides(self, e: Any) -> Any:
        """The expression with each corner and jump as a Piecewise, whose conditions are about sides."""
        if e.is_Atom:
            return e
        if e.is_Relational:
            return e.func(self._side(e.lhs - e.rhs), 0)
        if isinstance(e, CORNERS):
            cases = [(self._with_sides(f), self._with_sides(to_nnf(test, simplify=False))) for f, test in pieces_of(e)]
            return sp.Piecewise(*cases, (sp.nan, True))
        return _real(_merge_switches(e.func(*map(self._with_sides, e.args))))

    def _sentinels(self, e: sp.Expr) -> Iterator[sp.Expr]:
        if e.is_Atom or not e.has(*self.variables):
            return
        if isinstance(e, sp.Piecewise):
            for chosen, (formula, _) in enumerate(e.args):
                for sentinel in self._sentinels(formula):
                    yield sp.Piecewise(*((sentinel if k == chosen else 0, test) for k, (_, test) in enumerate(e.args)))
            return
        for part in e.args:
            yield from self._sentinels(part)
        if isinstance(e, sp.sin | sp.cos | sp.tan):
            yield sp.sin(e.args[0])
        elif isinstance(e, sp.exp | expm1 | sp.tanh | sp.cosh | sp.sinh | sp.atan) and not self._broad(e.args[0]):
            yield sp.asinh(e.args[0], evaluate=False)
        elif e.is_Pow and e.exp.has(*self.variables):
            yield sp.asinh(e.exp * sp.log(e.base), evaluate=False)
        elif e.is_Pow and e.base.has(sp.sin, sp.cos) and not e.exp.is_negative:
            yield sp.asinh(e.exp * (1 - e.base**2), evaluate=False)
        elif e.is_Pow and e.base.is_Add and not e.exp.is_positive and self._steep(e.base):
            yield sp.log(sp.Abs(e.base, evaluate=False), evaluate=False)

    def _broad(self, argument: sp.Expr) -> bool:
        """Whether it is a multiple of one state that keeps its sign, so that a function of it changes over decades."""
        state = argument.as_independent(*self.variables, as_Add=False)[1].xreplace(self.system.now)
        return state in self.system.x and self.factored[self.system.x.index(state)]

    def _steep(self, denominator: sp.Expr) -> bool:
        powers = [power for power in denominator.atoms(sp.Pow) if power.base.has(*self.variables)]
        return any(power.base.is_Add or power.exp not in (-1, 2) for power in powers)

    @cached_property
    def groups(self) -> dict[str, list[sp.Expr]]:
        """The lists of formulas that are evaluated together.

        slopes: the rates, then the sentinels. levels: the thresholds, then their gross sizes. drifts: how fast each
        threshold changes. inflows: the rate of each unfactored state were it zero, then the gross sizes of those.
        """
        states = self.system.x
        whole = [
            x * rate if factored else rate for x, rate, factored in zip(states, self.rates, self.factored, strict=True)
        ]
        inflows = [_real(self.rates[i].xreplace({states[i]: sp.S.Zero})) for i in self.unfactored]
        drifts = [sp.Add(*(g.diff(x) * f for x, f in zip(states, whole, strict=True))) for g in self.thresholds]
        return {
            "slopes": [*self.rates, *self.sentinels],
            "levels": [*self.thresholds, *map(gross, self.thresholds)],
            "drifts": [_real(drift) for drift in drifts],
            "inflows": [*inflows, *map(gross, inflows)],
        }

    @cached_property
    def zeros(self) -> list[int | None]:
        """For each threshold, the unfactored state whose zero it is, if any, as where a harvest ends at extinction."""
        numbers = {self.system.x[i]: i for i in self.unfactored}
        return [numbers.get(g.as_independent(*self.variables, *self.sides, as_Add=False)[1]) for g in self.thresholds]

    @cached_property
    def fragile(self) -> list[bool]:
        """For each state, whether the rates go wrong if it underflows, as in a quotient of two rare populations."""
        parts = sp.Tuple(*self.rates)
        sensitive = [power.base for power in parts.atoms(sp.Pow) if not (power.exp.is_Integer and power.exp > 0)]
        sensitive += [call.args[0] for call in parts.atoms(sp.log)] + self.thresholds
        present = [e.xreplace(self.system.now) for e in sensitive]
        vanishing = [e for e in present if all(term.has(*self.variables) for term in sp.Add.make_args(e))]
        return [
            not factored or any(e.has(x) for e in vanishing)
            for x, factored in zip(self.system.x, self.factored, strict=True)
        ]

    @cached_property
    def depth(self) -> float:
        """The logarithm of the least size of a fragile state at which floating point is trusted."""
        powers = [power for power in sp.Tuple(*self.rates).atoms(sp.Pow) if power.base.has(*self.variables)]
        exponents = [abs(float(power.exp)) if power.exp.is_Number else ASSUMED_EXPONENT for power in powers]
        return LOWEST_LOG / (1 + max([1, *exponents]))

    def threshold_text(self, k: int) -> str:
        """A threshold as an equation in the model's own names."""
        constant, moving = self.thresholds[k].as_independent(*self.variables, as_Add=True)
        if moving.could_extract_minus_sign():
            constant, moving = -constant, -moving
        factor, moving = moving.as_coeff_Mul()
        return " = ".join(as_text(e.xreplace(self.system.original)) for e in (moving, -constant / factor))


orbit_form = lru_cache(maxsize=128)(OrbitForm)
