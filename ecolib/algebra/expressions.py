"""Small operations on a model's formulas."""

from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache

import sympy as sp

FUNCTIONS = (sp.exp, sp.log, sp.sin, sp.cos, sp.tan, sp.asin, sp.acos, sp.atan, sp.sinh, sp.cosh, sp.tanh)
# A higher root of a number is rounded to this many digits.
HIGHEST_EXACT_ROOT, ROOT_DIGITS = 12, 40


def power(base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
    """A power. A high root of a number is taken in floating point, since sympy would try to factor it exactly."""
    if exponent.is_Rational and exponent.q > HIGHEST_EXACT_ROOT:
        factor, rest = base.as_coeff_Mul()
        if abs(factor) not in (0, 1):
            return sp.Float(abs(factor), ROOT_DIGITS) ** exponent * (sp.sign(factor) * rest) ** exponent
    return base**exponent


@lru_cache(maxsize=1024)
def _roots_in(e: sp.Expr) -> list[sp.Pow]:
    return [part for part in e.atoms(sp.Pow) if not part.exp.is_Integer]


def at_values(e: sp.Expr, values: Mapping[sp.Symbol, sp.Expr]) -> sp.Expr:
    """The expression at these parameter values."""
    powers = {p: power(at_values(p.base, values), at_values(p.exp, values)) for p in _roots_in(e)}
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


@lru_cache(maxsize=1024)
def slope(rate: sp.Expr, variable: sp.Symbol) -> sp.Expr:
    """The derivative, in a form that can be evaluated where a variable is zero."""
    # sympy writes the derivative of x**n as n*x**n/x.
    derivative = rate.diff(variable).replace(sp.DiracDelta, lambda *_: sp.S.Zero)
    return sp.powsimp(derivative, combine="exp") if derivative.has(1 / variable) else derivative


def slopes(rates: Sequence[sp.Expr], variables: Sequence[sp.Symbol]) -> list[sp.Expr]:
    """The Jacobian row by row."""
    return [slope(rate, variable) for rate in rates for variable in variables]


def _absolute(e: sp.Expr) -> sp.Expr:
    return sp.Abs(e, evaluate=False)


def gross(e: sp.Expr, size: Callable[[sp.Expr], sp.Expr] = _absolute) -> sp.Expr:
    """The size that the expression would have if no terms cancelled. ``size`` gives that of a power or a function."""
    if e.is_Atom or e.is_number:
        return abs(e)
    if e.is_Add or e.is_Mul:
        return e.func(*(gross(part, size) for part in e.args))
    if isinstance(e, sp.Piecewise):
        return sp.Piecewise(*((gross(formula, size), condition) for formula, condition in e.args))
    return size(e)


def magnitude(e: sp.Expr) -> sp.Expr:
    """The size against which an expression's rounding error is small: ``gross``, also inside powers and functions."""

    def size(part: sp.Expr) -> sp.Expr:
        if part.is_Pow and part.exp.is_positive:
            return magnitude(part.base) ** part.exp
        if part.is_Pow or isinstance(part, sp.Max | sp.Min):
            return _absolute(part)
        # Any other function passes the error of its argument on, multiplied by its slope.
        return _absolute(part) + _absolute(part.fdiff()) * magnitude(part.args[0])

    return gross(e, size)


def simple_zeros(e: sp.Expr) -> sp.Expr:
    """An expression with the same zeros that suits Newton's method: no factor is squared, and none is an exp."""
    factors = [f for f in sp.Mul.make_args(e) if not isinstance(f, sp.exp)]
    return sp.Mul(*(f.base if f.is_Pow and f.exp.is_Number and f.exp > 1 else f for f in factors))


def _exponent(term: sp.Expr) -> sp.Expr:
    return sp.Add(*(factor.args[0] for factor in sp.Mul.make_args(term) if isinstance(factor, sp.exp)))


def _shifted(e: sp.Expr, shift: sp.Expr) -> sp.Expr:
    """The expression times exp(shift), with one exponential in each term."""
    if e.is_Add:
        return sp.Add(*(_shifted(term, shift) for term in e.args))
    others = [factor for factor in sp.Mul.make_args(e) if not isinstance(factor, sp.exp)]
    return sp.Mul(*others) * sp.exp(_exponent(e) + shift)


def without_overflow(e: sp.Expr, probe: Mapping[sp.Symbol, sp.Symbol]) -> sp.Expr:
    """The same function, with the sum in 1/(1 + exp(u)) or log(1 + exp(u)) divided by its largest exponential.

    A steep switch would otherwise have the slope inf/inf. The divisor is in the probe's symbols, and so a constant.
    """

    def largest(total: sp.Expr) -> sp.Expr | None:
        exponents = [_exponent(term).xreplace(probe) for term in sp.Add.make_args(total)]
        varies = total.is_Add and any(u.has(*probe.values()) for u in exponents)
        return sp.Max(*exponents, evaluate=False) if varies else None

    if not e.has(sp.exp) or isinstance(e, sp.Rel):
        return e
    if isinstance(e, sp.log) and (top := largest(e.args[0])) is not None:
        return top + sp.log(_shifted(e.args[0], -top))
    if not (e.is_Mul or e.is_Pow):
        return e.func(*(without_overflow(part, probe) for part in e.args))
    factors, shift = [], sp.S.Zero
    for factor in sp.Mul.make_args(e):
        base, power = factor.args if factor.is_Pow else (factor, sp.S.One)
        if power.is_negative and (top := largest(base)) is not None:
            factor, shift = _shifted(base, -top) ** power, shift + power * top
        elif base.is_Add or isinstance(base, sp.log):
            factor = without_overflow(base, probe) ** power
        factors.append(factor)
    return _shifted(sp.Mul(*factors), shift)


def multiplied_out(e: sp.Expr) -> list[sp.Expr]:
    """The expression as a sum, with products multiplied out but denominators and functions left alone."""
    if e.is_Add:
        return [term for part in e.args for term in multiplied_out(part)]
    if e.is_Pow and e.exp == 2:
        return [a * b for a in multiplied_out(e.base) for b in multiplied_out(e.base)]
    terms = [sp.S.One]
    for factor in sp.Mul.make_args(e):
        parts = multiplied_out(factor) if e.is_Mul else [factor]
        terms = [term * part for term in terms for part in parts]
    return terms
