"""A statement at exact numbers. Only ``Some`` needs z3, so this also checks what z3 finds."""

from collections.abc import Mapping

import sympy as sp

from ..errors import EcolibError
from .reals import COMPARISONS, witness
from .statements import (
    Point,
    Some,
    Statement,
    denominators,
    in_basic_terms,
    radicands,
    substituted,
    value_at,
    where_true,
)

DIGITS = 20
MOST_SOLUTIONS = 8


def is_zero(number: sp.Expr) -> bool:
    """Whether an exact number is zero. Raises if that cannot be told."""
    if number.is_Number:
        return bool(number == 0)
    try:
        return bool(number.evalf(DIGITS, strict=True) == 0)
    except sp.PrecisionExhausted:
        pass
    if number.is_algebraic:
        return bool(sp.minimal_polynomial(number.doit(), polys=True).is_monomial)
    if (answer := number.equals(0)) is None:
        raise EcolibError(f"cannot decide whether {number} is zero")
    return bool(answer)


def _sign(number: sp.Expr) -> int | None:
    """The sign of an exact number, or None if it is not real."""
    if is_zero(number):
        return 0
    value = number.evalf(DIGITS, maxn=100 * DIGITS)
    if not value.is_number:
        raise EcolibError(f"cannot decide the sign of {number}, which is not a number")
    return int(sp.sign(value)) if value.is_extended_real else None


def _compared(statement: sp.Rel, values: Mapping[sp.Symbol, sp.Expr]) -> bool | None:
    def has_value(e: sp.Basic) -> bool:
        bottoms = [value_at(bottom, values) for bottom in denominators(e)]
        return not any(bottom.has(sp.nan, sp.zoo) or is_zero(bottom) for bottom in bottoms)

    if any(has_value(root) and _sign(value_at(root, values)) in (-1, None) for root in radicands(statement)):
        return False
    gap = value_at(statement.lhs - statement.rhs, values)
    if not has_value(statement) or gap.has(sp.nan, sp.zoo):
        return None
    sign = _sign(gap)
    return sign is not None and COMPARISONS[statement.rel_op](sign, 0)


def solution(some: Some, values: Mapping[sp.Symbol, sp.Expr]) -> Point | None:
    """Values of the unknowns that make the statement true at these values of the other symbols, if there are any."""
    equations, test = (substituted(where_true(part), values) for part in (some.equations, some.test))
    # Equations have few solutions as a rule, and testing each is far quicker than handing z3 a long test.
    others: list[Statement] = []
    while some.unknowns and equations.has(sp.Eq) and len(others) < MOST_SOLUTIONS:
        if (found := witness([equations, *others])) is None:
            return None
        found = dict.fromkeys(some.unknowns, sp.S.One) | found
        if truth(test, found):
            return found
        others.append(sp.Or(*(sp.Ne(unknown, value) for unknown, value in found.items())))
    return witness([equations, test, *others])


def truth(statement: Statement, values: Mapping[sp.Symbol, sp.Expr]) -> bool | None:
    """Whether the statement is true at these values. None if that hangs on a quotient by zero."""
    if isinstance(statement, sp.Rel):
        return _compared(statement, values)
    if isinstance(statement, sp.Not):
        inner = truth(statement.args[0], values)
        return None if inner is None else not inner
    if isinstance(statement, sp.And | sp.Or):
        decisive, undefined = isinstance(statement, sp.Or), False
        for part in sorted(statement.args, key=lambda part: part.has(Some)):
            if (answer := truth(part, values)) is decisive:
                return decisive
            undefined |= answer is None
        return None if undefined else not decisive
    if isinstance(statement, Some):
        return solution(statement, values) is not None
    if isinstance(statement, sp.Implies | sp.Equivalent | sp.Xor):
        return truth(in_basic_terms(statement), values)
    return bool(where_true(statement))
