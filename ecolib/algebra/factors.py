"""A quotient of polynomials as a product of factors, fast enough for a Routh-Hurwitz determinant.

``sympy.factor`` multiplies everything out and then factorises it. Here each sum is dealt with as it is met, in sparse
arithmetic, and a long sum is only divided by the factors that have been seen already.
"""

from collections import Counter
from functools import lru_cache

import sympy as sp
from sympy.polys.rings import PolyElement, PolyRing

from .statements import in_order

LONGEST_TO_FACTORISE = 60  # terms
# A number, and the power of each polynomial factor.
Product = tuple[sp.Rational, Counter[PolyElement]]


def _letters(e: sp.Expr) -> set[sp.Expr]:
    """The symbols, roots and other things that the expression is a rational function of."""
    if e.is_Add or e.is_Mul:
        return set().union(*map(_letters, e.args))
    if e.is_Pow and e.exp.is_Integer:
        return _letters(e.base)
    return set() if e.is_Rational else {e}


class _Factoriser:
    def __init__(self, e: sp.Expr) -> None:
        letters = in_order(_letters(e))
        self.ring = PolyRing([sp.Dummy() for _ in letters], sp.QQ)
        self.letters = dict(zip(letters, self.ring.gens, strict=True))
        self.products: dict[sp.Expr, Product] = {}
        self.seen: dict[PolyElement, None] = dict.fromkeys(self.ring.gens)

    def product(self, e: sp.Expr) -> Product:
        if e.is_Rational:
            return e, Counter()
        if e in self.letters:
            return sp.S.One, Counter([self.letters[e]])
        if e not in self.products:
            self.products[e] = self.of_sum(e) if e.is_Add else self.of_powers(e)
        return self.products[e]

    def of_powers(self, e: sp.Expr) -> Product:
        number, powers = sp.S.One, Counter[PolyElement]()
        for base, exponent in [e.args] if e.is_Pow else [(factor, 1) for factor in e.args]:
            coefficient, inner = self.product(base)
            number *= coefficient**exponent
            powers.update({factor: power * int(exponent) for factor, power in inner.items()})
        return number, powers

    def of_sum(self, e: sp.Expr) -> Product:
        terms = [term for term in map(self.product, e.args) if term[0] != 0]
        if any(not number.is_Rational for number, _ in terms):
            return sp.nan, Counter()
        common = Counter({factor: min(other[factor] for _, other in terms) for _, powers in terms for factor in powers})
        total = self.ring.zero
        for number, powers in terms:
            term = self.ring(number)
            for factor, shared in common.items():
                term *= factor ** (powers[factor] - shared)
            total += term
        number, powers = self.of_polynomial(total)
        powers.update(common)
        return number, powers

    def of_polynomial(self, polynomial: PolyElement) -> Product:
        powers = Counter[PolyElement]()
        for factor in self.seen if polynomial else ():
            while (quotient := _divided(polynomial, factor)) is not None:
                polynomial, powers[factor] = quotient, powers[factor] + 1
        if polynomial.is_ground:
            return sp.Rational(str(polynomial.LC)), powers
        is_worth_it = len(polynomial) <= LONGEST_TO_FACTORISE and not polynomial.is_linear
        number = polynomial.LC
        for factor, power in self.split(polynomial) if is_worth_it else [(polynomial, 1)]:
            factor = factor.monic().clear_denoms()[1]
            number, powers[factor], self.seen[factor] = number / factor.LC**power, power, None
        return sp.Rational(str(number)), powers

    def split(self, polynomial: PolyElement) -> list[tuple[PolyElement, int]]:
        """The irreducible factors, found in a ring without the letters that are not used."""
        used = PolyRing([s for s, degree in zip(self.ring.symbols, polynomial.degrees(), strict=True) if degree], sp.QQ)
        return [(factor.set_ring(self.ring), power) for factor, power in polynomial.set_ring(used).factor_list()[1]]


def _divided(polynomial: PolyElement, factor: PolyElement) -> PolyElement | None:
    """The exact quotient, or None. It stops at the first term that does not divide."""
    ring, quotient, rest = polynomial.ring, polynomial.ring.zero.copy(), polynomial
    if ring.monomial_div(min(polynomial), min(factor)) is None:
        return None
    while rest:
        if (monomial := ring.monomial_div(rest.LM, factor.LM)) is None:
            return None
        quotient[monomial] = rest.LC / factor.LC
        rest = rest - factor.mul_term((monomial, quotient[monomial]))
    return quotient


@lru_cache(maxsize=2048)
def factors(e: sp.Expr) -> list[tuple[sp.Expr, int]]:
    """Factors of the numerator and the denominator with their powers, of which the first is a number.

    A long factor may not be irreducible. The number is not finite if the expression divides by zero.
    """
    if e.is_Rational:
        return [(e, 1)]
    factoriser = _Factoriser(e)
    number, powers = factoriser.product(e)
    return [(number, 1), *((f.as_expr(*factoriser.letters), power) for f, power in powers.items() if power)]
