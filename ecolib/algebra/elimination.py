"""Rewritings that make a two-valued condition easier for z3, and leave its meaning alone.

Unknowns are eliminated by virtual substitution (Weispfenning, 1997), as far as equations of degree two.
"""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress

import sympy as sp

from .factors import factors
from .reals import ASSUMPTIONS, FIRST_EFFORT, Problem, Undecided
from .statements import Point, Some, Statement, comparison, conjuncts, in_order, rewritten, substituted

Positive = frozenset[sp.Symbol]


def positive_symbols(conditions: Iterable[Statement]) -> Positive:
    """The symbols of which one of the conditions says that they are above zero."""
    strict = [c for c in conditions if isinstance(c, sp.StrictGreaterThan | sp.StrictLessThan)]
    return frozenset(c.gts for c in strict if c.gts.is_Symbol and c.lts == 0)


def evident_sign(e: sp.Expr, positive: Positive) -> int:
    """1 or -1 if the signs of the terms show it, and otherwise 0."""
    if e.is_Symbol or e.is_number:
        return 1 if e in positive or e.is_positive else -1 if e.is_negative else 0
    if e.is_Pow:
        sign = evident_sign(e.base, positive)
        return int(sign ** abs(e.exp)) if e.exp.is_Integer else max(sign, 0)
    signs = {evident_sign(part, positive) for part in e.args}
    if e.is_Mul:
        return int(sp.prod(evident_sign(part, positive) for part in e.args))
    return signs.pop() if isinstance(e, sp.Add | sp.Min | sp.Max) and len(signs) == 1 else 0


def simplified(condition: Statement, positive: Positive) -> Statement:
    """The condition with denominators cleared and without factors of evident sign, for those symbols positive."""

    def rewrite(gap: sp.Expr, relation: str) -> Statement:
        sign, doubtful = 1, []
        for factor, power in factors(gap):
            if known := evident_sign(factor, positive):
                sign *= known ** abs(power)
            else:
                doubtful.append((factor, power))
        if relation in ("==", "!="):
            join = sp.Or if relation == "==" else sp.And
            return join(*(comparison(factor, relation) for factor, power in doubtful if power > 0))
        return comparison(sign * sp.Mul(*(factor ** (2 - power % 2) for factor, power in doubtful)), relation)

    return rewritten(condition, rewrite)


def _with_plain_equations(condition: Statement, positive: Positive) -> Statement:
    """Only the equations simplified. The rest is cheaper to simplify once they have been used."""
    parts = conjuncts(condition)
    return sp.And(*(simplified(part, positive) if isinstance(part, sp.Eq) else part for part in parts))


def _polynomials(conditions: Iterable[Statement], unknowns: Iterable[sp.Symbol]) -> Iterator[tuple[sp.Eq, sp.Poly]]:
    """Each equation, as a polynomial in each unknown in which it is one."""
    for equation in (condition for condition in conditions if isinstance(condition, sp.Eq)):
        gap = equation.lhs - equation.rhs
        for unknown in in_order(gap.free_symbols & set(unknowns)):
            if gap.is_polynomial(unknown):
                yield equation, sp.Poly(gap, unknown)


def factored(condition: Statement) -> Statement:
    """The whole condition simplified, by what it says itself about the signs of its symbols."""
    positive = positive_symbols(conjuncts(condition))
    return sp.And(simplified(condition, positive), *(symbol > 0 for symbol in positive))


def solved(condition: Statement, preferred: Iterable[sp.Symbol]) -> tuple[Statement, Point]:
    """The condition with each equation that is safely linear in a symbol solved for it, and the solutions.

    An equilibrium may be hard to write in terms of the parameters, while the parameters are easy to write in terms
    of the equilibrium. So any symbol will do; among equals, one of ``preferred`` is taken.
    """
    solutions: Point = {}
    positive, preferred = positive_symbols(conjuncts(condition)), set(preferred)
    while True:
        condition = _with_plain_equations(condition, positive)
        choices: list[tuple[tuple[bool, int, int], sp.Eq, sp.Poly]] = []
        parts = conjuncts(condition)
        # What sympy assumes of a symbol would be lost with the symbol.
        free = [s for s in condition.free_symbols if not any(map(s.assumptions0.get, [*ASSUMPTIONS, "integer"]))]
        for equation, polynomial in _polynomials(parts, free):
            # If either coefficient of a x + b = 0 is evidently not zero, then a is not zero.
            if polynomial.degree() == 1 and any(evident_sign(c, positive) for c in polynomial.all_coeffs()):
                uses = sum(part.has(polynomial.gen) for part in parts)
                choices.append(((polynomial.gen not in preferred, uses, len(choices)), equation, polynomial))
        if not choices:
            return condition, solutions
        _, equation, polynomial = min(choices, key=lambda choice: choice[0])
        symbol, (slope, constant) = polynomial.gen, polynomial.all_coeffs()
        rest = [part for part in parts if part != equation]
        step, positive = {symbol: -constant / slope}, positive - {symbol}
        condition = sp.And(sp.Ne(slope, 0), substituted(sp.And(*rest), step))
        solutions = {known: value.xreplace(step) for known, value in solutions.items()} | step


def _at_root(condition: Statement, quadratic: sp.Poly, side: int) -> Statement:
    """The condition at the root (-b + side √D)/(2a), without the square root."""
    (a, b, c), unknown = quadratic.all_coeffs(), quadratic.gen
    discriminant = b**2 - 4 * a * c

    def rewrite(gap: sp.Expr, relation: str) -> Statement:
        polynomial = sp.Poly(gap, unknown)
        if polynomial.degree() < 1:
            return comparison(gap, relation)
        # a**(degree - 1) times the gap is left on division, so the gap has the sign of p + q √D.
        remainder = polynomial.prem(quadratic)
        scale = a ** (polynomial.degree() % 2) * (-1 if relation in (">", ">=") else 1)
        p, q = scale * (2 * a * remainder.nth(0) - b * remainder.nth(1)), scale * side * remainder.nth(1)
        norm = p**2 - q**2 * discriminant
        zero = sp.And(p * q <= 0, sp.Eq(norm, 0))
        negative = sp.Or(sp.And(p < 0, norm > 0), sp.And(q <= 0, sp.Or(p < 0, norm < 0)))
        if relation in ("==", "!="):
            return zero if relation == "==" else sp.Or(p * q > 0, sp.Ne(norm, 0))
        return negative if relation in ("<", ">") else sp.Or(negative, zero)

    return rewritten(condition, rewrite)


def _is_plainly_impossible(conditions: Sequence[Statement]) -> bool:
    with suppress(Undecided):
        return Problem(conditions).attempt(FIRST_EFFORT) is None
    return False


def eliminated(unknowns: Sequence[sp.Symbol], body: Statement, context: Sequence[Statement]) -> Statement:
    """That some values of the unknowns meet the body, with as few of them as possible, wherever the context holds."""
    own = positive_symbols(conjuncts(body)) & set(unknowns)
    body = _with_plain_equations(body, positive_symbols(context) | own)
    if all(polynomial.degree() != 1 for _, polynomial in _polynomials(conjuncts(body), unknowns)):
        body = sp.And(simplified(body, positive_symbols(context) | own), *(unknown > 0 for unknown in own))
    parts, unknowns = conjuncts(body), [unknown for unknown in unknowns if body.has(unknown)]
    if not unknowns:
        return body
    for either in (p for p in parts if isinstance(p, sp.Or) and all(isinstance(one, sp.Eq) for one in p.args)):
        rest = [part for part in parts if part != either]
        return sp.Or(*(eliminated(unknowns, sp.And(one, *rest), context) for one in either.args))

    def usable(polynomial: sp.Poly) -> bool:
        gaps = (part.lhs - part.rhs for part in body.atoms(sp.Rel))
        return polynomial.degree() == 1 or (
            polynomial.degree() == 2 and len(unknowns) == 1 and all(gap.is_polynomial(*unknowns) for gap in gaps)
        )

    choices = [choice for choice in _polynomials(parts, unknowns) if usable(choice[1])]
    if not choices:
        return Some(unknowns, body)
    equation, polynomial = min(choices, key=lambda c: (c[1].degree(), len(c[0].free_symbols & set(unknowns))))
    unknown, lead, rest = polynomial.gen, polynomial.LC(), sp.And(*(part for part in parts if part != equation))
    if polynomial.degree() == 1:
        usual = substituted(rest, {unknown: -polynomial.TC() / lead})
    else:
        usual = sp.And(polynomial.discriminant() >= 0, sp.Or(*(_at_root(rest, polynomial, s) for s in (1, -1))))
    usual = eliminated([other for other in unknowns if other != unknown], sp.And(sp.Ne(lead, 0), usual), context)
    lower_terms = sp.expand(polynomial.as_expr() - lead * unknown ** polynomial.degree())
    degenerate = sp.And(sp.Eq(lead, 0), sp.Eq(lower_terms, 0), rest)
    if _is_plainly_impossible([degenerate, *context]):
        return usual
    return sp.Or(usual, eliminated(unknowns, degenerate, context))
