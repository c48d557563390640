"""What a statement about real numbers means where one of its formulas has no value.

A comparison is false where a root in it is not real. Where a denominator in it is zero it is neither true nor false,
and "and", "or" and "not" pass that on as in Kleene's logic. ``where_true`` and ``where_false`` spell these rules out,
so that what they return is ordinary two-valued logic: comparisons and ``Some``, joined by "and" and "or".
"""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeAlias

import sympy as sp
from sympy.logic.boolalg import Boolean

from ..errors import EcolibError

Statement: TypeAlias = Any
Point: TypeAlias = dict[sp.Symbol, sp.Expr]


class Some(Boolean):
    """``Some(unknowns, equations, test)``: some values of the unknowns satisfy the equations and pass the test."""

    def __new__(cls, unknowns: Iterable[sp.Symbol], equations: Statement, test: Statement = sp.true) -> "Some":
        return super().__new__(cls, sp.Tuple(*unknowns), equations, test)

    @property
    def unknowns(self) -> tuple[sp.Symbol, ...]:
        return tuple(self.args[0])

    @property
    def equations(self) -> Statement:
        return self.args[1]

    @property
    def test(self) -> Statement:
        return self.args[2]

    @property
    def free_symbols(self) -> set[sp.Symbol]:
        return (self.equations.free_symbols | self.test.free_symbols) - set(self.unknowns)


def in_order(things: Iterable[Any]) -> list[Any]:
    """sympy's sets in an order that is the same on every run."""
    return sorted(things, key=sp.default_sort_key)


def units(symbols: Iterable[sp.Symbol]) -> Point:
    """The simplest value that sympy allows each symbol: 1, or else -1."""
    return {symbol: sp.Integer(-1 if symbol.is_nonpositive else 1) for symbol in symbols}


def conjuncts(statement: Statement) -> tuple[Statement, ...]:
    """What a statement joins by "and", in an order that is the same on every run, as ``And.make_args`` is not."""
    return statement.args if isinstance(statement, sp.And) else (statement,)


def denominators(e: sp.Basic) -> list[sp.Expr]:
    """Everything that is divided by."""
    return in_order({power.base for power in e.atoms(sp.Pow) if power.exp.is_negative})


def radicands(e: sp.Basic) -> list[sp.Expr]:
    """Everything that stands under a root."""
    return in_order({power.base for power in e.atoms(sp.Pow) if power.exp.is_number and not power.exp.is_Integer})


def value_at(e: sp.Expr, values: Mapping[sp.Symbol, sp.Expr]) -> sp.Expr:
    """The expression at these values. It is nan where a Min or a Max meets something that is no real number."""
    try:
        return e.xreplace(values)
    except ValueError:
        return sp.nan


def comparison(gap: sp.Expr, relation: str) -> Statement:
    """The statement ``gap > 0``, or the like. It is false if the gap is not a real number."""
    if gap.has(sp.nan, sp.zoo, sp.I) or (gap.is_number and gap.is_extended_real is False):
        return sp.false
    # sympy would spend long on the sign of a large formula, and seldom find it.
    return sp.Rel(gap, 0, relation, evaluate=gap.is_number)


def _no_zero_denominator(e: sp.Basic) -> list[Statement]:
    return [sp.Ne(bottom, 0) for bottom in denominators(e)]


def in_basic_terms(statement: Statement) -> Statement:
    """An implication, an equivalence or an exclusive "or", in terms of "and", "or" and "not"."""
    # sympy's own rewriting would turn "not x > 0" into "x <= 0", which differs where x is not real.
    stand_ins = {sp.Dummy(): part for part in statement.args}
    skeleton = statement.func(*stand_ins).to_nnf(simplify=False)

    def filled(part: Statement) -> Statement:
        if isinstance(part, sp.Not):
            return sp.Not(stand_ins[part.args[0]], evaluate=False)
        return stand_ins[part] if part in stand_ins else part.func(*map(filled, part.args))

    return filled(skeleton)


def _where(statement: Statement, wanted: bool) -> Statement:
    if statement in (sp.true, sp.false):
        return statement if wanted else ~statement
    if isinstance(statement, sp.Rel):
        defined, roots = _no_zero_denominator(statement), radicands(statement)
        if wanted:
            return sp.And(*defined, *(comparison(root, ">=") for root in roots), statement)
        not_real = [sp.And(*_no_zero_denominator(root), comparison(root, "<")) for root in roots]
        return sp.Or(*not_real, sp.And(*defined, statement.negated))
    if isinstance(statement, sp.And | sp.Or):
        join = sp.And if isinstance(statement, sp.And) == wanted else sp.Or
        return join(*(_where(part, wanted) for part in statement.args))
    if isinstance(statement, sp.Not):
        return _where(statement.args[0], not wanted)
    if isinstance(statement, sp.Implies | sp.Equivalent | sp.Xor):
        return _where(in_basic_terms(statement), wanted)
    if isinstance(statement, Some):
        some = Some(statement.unknowns, where_true(statement.equations), where_true(statement.test))
        return some if wanted else sp.Not(some)
    raise EcolibError(f"{statement} is not a statement; write a comparison such as x > 0 or Eq(x, y)")


def where_true(statement: Statement) -> Statement:
    """The condition for the statement to be true."""
    return _where(statement, True)


def where_false(statement: Statement) -> Statement:
    """The condition for the statement to be false."""
    return _where(statement, False)


def negated(condition: Statement) -> Statement:
    """The opposite of a two-valued condition."""
    if isinstance(condition, sp.And | sp.Or):
        return (sp.Or if isinstance(condition, sp.And) else sp.And)(*map(negated, condition.args))
    return sp.Not(condition)


def rewritten(condition: Statement, rewrite: Callable[[sp.Expr, str], Statement]) -> Statement:
    """A two-valued condition with each comparison replaced by ``rewrite(left - right, relation)``."""
    if isinstance(condition, sp.Rel):
        return rewrite(condition.lhs - condition.rhs, condition.rel_op)
    if isinstance(condition, Some):
        return Some(condition.unknowns, rewritten(condition.equations, rewrite), rewritten(condition.test, rewrite))
    return condition.func(*(rewritten(part, rewrite) for part in condition.args)) if condition.args else condition


def substituted(condition: Statement, values: Mapping[sp.Symbol, sp.Expr]) -> Statement:
    """A two-valued condition at these values."""
    return rewritten(condition, lambda gap, relation: comparison(value_at(gap, values), relation))
