"""Small operations on a model's formulas."""

from collections.abc import Mapping, Sequence

import sympy as sp

FUNCTIONS = (sp.exp, sp.log, sp.sin, sp.cos, sp.tan, sp.asin, sp.acos, sp.atan, sp.sinh, sp.cosh, sp.tanh)
HIGHEST_EXACT_ROOT = 12


def power(base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
    """A power. A high root of a number is taken in floating point, since sympy would try to factor it exactly."""
    if exponent.is_Rational and exponent.q > HIGHEST_EXACT_ROOT:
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
