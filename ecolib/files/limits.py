"""How much a model file may ask for. Each limit is far above real use, and is checked before the work is done."""

from functools import lru_cache

import sympy as sp

from ..algebra.expressions import power
from ..errors import EcolibError

SIZE = 200_000
STATES = 100
NAMES = 1_000
NAME_LENGTH = 60
NESTING = 40
TERMS = 5_000
EXPONENT = 100
DECADES = 300
DIGITS = 1_000
SECONDS = 5.0


def bounded_power(base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
    """A power, refused before sympy sets out to compute a huge one."""
    constant = exponent if exponent.is_number else exponent.as_coeff_Add()[0]
    if constant.is_real and abs(constant) > EXPONENT:
        raise EcolibError(f"the exponent {float(constant):g} is past the limit of {EXPONENT}")
    return power(base, exponent)


def bounded_exp(argument: sp.Expr) -> sp.Expr:
    """An exponential. sympy turns exp(n*log(a)) into a power, so the same limit applies to n."""
    for term in sp.Add.make_args(argument):
        if term.has(sp.log):
            bounded_power(sp.S.One, term.as_coeff_Mul()[0])
    return sp.exp(argument)


@lru_cache(maxsize=50_000)
def _measure(e: sp.Basic) -> tuple[int, int]:
    """The size and depth of an expression written out in full."""
    parts = [_measure(part) for part in e.args]
    size, depth = 1 + sum(size for size, _ in parts), 1 + max((depth for _, depth in parts), default=0)
    if size > TERMS:
        raise EcolibError(f"written out in full, this has more than {TERMS:,} terms, which is the limit")
    if depth > 2 * NESTING:
        raise EcolibError(f"written out in full, this is nested past the limit of {NESTING} levels")
    if e in (sp.nan, sp.zoo, sp.oo, -sp.oo):
        raise EcolibError("this divides by zero, or takes the logarithm of zero; check the numbers and values in it")
    if e.is_Rational and max(abs(e.p), e.q).bit_length() > 3.33 * DIGITS:
        raise EcolibError(f"a number here has more than {DIGITS:,} digits, which is the limit")
    if e.is_Pow and e.exp.is_Number and abs(e.exp) > EXPONENT:
        raise EcolibError(f"the exponent {float(e.exp):g} is past the limit of {EXPONENT}")
    if isinstance(e, sp.Expr) and e.is_number:
        value = e.evalf(chop=False)
        if not value.is_real:
            raise EcolibError("this is not a real number; check for a root or logarithm of something negative")
        if value != 0 and not 10.0**-DECADES <= abs(value) <= 10.0**DECADES:
            raise EcolibError(f"a number here lies outside 1e-{DECADES} to 1e{DECADES}, which is the limit")
    return size, depth


def bounded(e: sp.Expr) -> sp.Expr:
    """The expression, if it is within the limits."""
    _measure(e)
    return e


def bounded_at(e: sp.Basic, values: dict[sp.Symbol, sp.Expr]) -> sp.Basic:
    """The expression at the parameter values, built from the inside out within the limits."""
    if not e.args or isinstance(e, sp.Piecewise):
        for branch in e.args:
            bounded_at(branch.expr, values)
        return values.get(e, e)
    build = bounded_power if e.is_Pow else bounded_exp if isinstance(e, sp.exp) else e.func
    return bounded(build(*(bounded_at(part, values) for part in e.args)))
