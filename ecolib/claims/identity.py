"""Whether two formulas are equal at all allowed values: a proof, or values at which they differ."""

import random
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

import sympy as sp
from sympy.core.function import AppliedUndef

from ..algebra.elimination import positive_symbols
from ..algebra.statements import Point, Statement, in_order, radicands, units, value_at
from ..algebra.truth import DIGITS
from ..errors import EcolibError
from ..markup import tex
from ..model import delay
from . import wording
from .question import Question

SAMPLES = 40
LONGEST_EXACT_VALUE = 30  # characters of LaTeX


class Equal(NamedTuple):
    """The formulas are equal, within these limits, which are phrases such as "for positive values"."""

    limits: tuple[str, ...] = ()
    by_z3: bool = False


class Different(NamedTuple):
    """Printed minus derived, and a sentence with values at which that is not zero."""

    difference: sp.Expr
    witness: str


def _points(symbols: list[sp.Symbol], signed: set[sp.Symbol]) -> Iterator[Point]:
    """The simplest values first: every symbol 1, then one of them 2, then random ones."""
    ones, draw = units(symbols), random.Random(0)
    yield ones
    for symbol in symbols:
        yield ones | {symbol: 2 * ones[symbol]}
    for _ in range(SAMPLES):
        sizes = {s: sp.Rational(draw.randint(1, 9), 1 if s.is_integer else draw.choice([1, 1, 2, 10])) for s in symbols}
        yield {s: sizes[s] * (draw.choice([-1, 1]) if s in signed else ones[s]) for s in symbols}


def _at(point: Point) -> str:
    changed = {symbol: value for symbol, value in point.items() if value != 1}
    if len(point) - len(changed) < 2:
        return f"at {wording.values(point)}"
    return f"with {wording.values(changed)} and every other symbol 1" if changed else "with every symbol 1"


def _shown(value: sp.Expr, briefly: bool) -> str:
    return rf"about ${tex(complex(value))}$" if briefly else f"${tex(value)}$"


class _Pair:
    """Two formulas, with a definite function in place of each undefined one so that they have values."""

    def __init__(self, printed: sp.Expr, derived: sp.Expr) -> None:
        self.difference, self.stand_ins = printed - derived, []
        both = sp.Tuple(printed, derived)
        both = both.xreplace({term: sp.Symbol(tex(term)) for term in both.atoms(delay)})
        calls = {call.func: len(call.args) for call in in_order(both.atoms(AppliedUndef))}
        for shift, (function, arity) in enumerate(calls.items(), start=1):
            arguments = sp.symbols(f"u1:{arity + 1}" if arity > 1 else "u,")
            body = shift + sum(place * u**3 for place, u in enumerate(arguments, start=1)) + sp.prod(arguments)
            self.stand_ins.append(f"${tex(function(*arguments))} = {tex(body)}$")
            both = both.replace(function, sp.Lambda(arguments, body))
        self.sides = both.doit()

    def differing_at(self, point: Point) -> Different | None:
        """The difference, if at this point both have a value and the two values differ."""
        printed, derived = (value_at(side, point) for side in self.sides)
        with suppress(sp.PrecisionExhausted, TypeError, ValueError):
            if not (printed.evalf().is_finite and derived.evalf().is_finite):
                return None
            # This raises where no digit of the difference can be had, as when it is zero in disguise.
            if (printed - derived).evalf(DIGITS, strict=True) == 0:
                return None
            briefly = max(len(tex(printed)), len(tex(derived))) > LONGEST_EXACT_VALUE
            briefly &= tex(complex(printed)) != tex(complex(derived))
            place = _at(point) + (f", taking {wording.listed(self.stand_ins)}," if self.stand_ins else "")
            witness = f"{place} they are {_shown(printed, briefly)} and {_shown(derived, briefly)}." if point else ""
            return Different(min(sp.factor(self.difference), self.difference, key=sp.count_ops), witness)
        return None


def _cancels(difference: sp.Expr) -> bool:
    return bool(difference == 0 or sp.expand(sp.numer(sp.together(difference))) == 0)


def _simplifies(difference: sp.Expr, positive: frozenset[sp.Symbol]) -> bool:
    difference = difference.xreplace({symbol: sp.Dummy(positive=True) for symbol in in_order(positive)})
    return _cancels(difference) or bool(sp.simplify(sp.expand_log(difference)) == 0)


def _real_roots(pair: _Pair, question: Question, allowed: list[Statement]) -> list[Statement]:
    """That the roots are real, unless they are so nowhere or only on an edge: such formulas are meant as complex."""
    roots = [root for root in radicands(pair.sides) if root.free_symbols]
    if not roots or pair.sides.has(sp.I):
        return []
    with suppress(EcolibError):
        if question.find([*allowed, *(root > 0 for root in roots)]) is None:
            return []
    return [root >= 0 for root in roots]


def _limits(question: Question, allowed: list[Statement], real: list[Statement]) -> tuple[str, ...]:
    """What a proof assumed beyond ``given``."""
    limits = ["for positive values"] if allowed else []
    with suppress(EcolibError):
        real = [root for root in real if question.find(allowed, [root]) is not None]
    return (*limits, f"where {wording.words(real)}") if real else tuple(limits)


def compared(printed: sp.Expr, derived: sp.Expr, question: Question) -> Equal | Different:
    """Compare two formulas wherever the question's assumptions hold, or without any, for positive values."""
    if printed.has(sp.nan, sp.zoo) or derived.has(sp.nan, sp.zoo):
        raise EcolibError(f"cannot compare {printed} with {derived}: one of them is undefined")
    if _cancels(printed - derived):
        return Equal()
    pair = _Pair(printed, derived)
    symbols = in_order(pair.sides.free_symbols.union(*(part.free_symbols for part in question.given)))
    unsigned = [symbol for symbol in symbols if not (symbol.is_nonnegative or symbol.is_nonpositive)]
    allowed = [] if question.given else [symbol > 0 for symbol in unsigned]
    positive, real = positive_symbols(question.given + allowed), _real_roots(pair, question, allowed)

    for point in _points(symbols, set(unsigned) - positive):
        if question.meets(point, real) and (different := pair.differing_at(point)):
            return different
    if not radicands(pair.sides) and _simplifies(pair.difference, frozenset()):
        return Equal()
    if not pair.stand_ins and (outcome := _by_z3(pair, question, allowed, real)) is not None:
        return outcome
    if _simplifies(pair.difference, positive):
        return Equal(_limits(question, allowed, real))
    found = question.find(allowed) if question.given else None
    if found and (different := pair.differing_at(dict.fromkeys(symbols, sp.S.One) | found)):
        return different
    raise EcolibError(
        f"could not decide whether {pair.difference} is zero; simplify both formulas first, or say with given= which "
        "values are allowed"
    )


def _by_z3(
    pair: _Pair, question: Question, allowed: list[Statement], real: list[Statement]
) -> Equal | Different | None:
    """z3's answer, if the formulas are algebraic and real."""
    if pair.sides.has(sp.I) or (not real and any(root.free_symbols for root in radicands(pair.sides))):
        return None
    try:
        point = question.find([*allowed, *real, sp.Ne(*pair.sides)])
    except EcolibError:
        return None
    if point is None:
        return Equal(_limits(question, allowed, real), by_z3=True)
    return pair.differing_at(dict.fromkeys(pair.sides.free_symbols, sp.S.One) | point)
