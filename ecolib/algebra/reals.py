"""The bridge to z3, which decides two-valued conditions on polynomials over the real numbers.

Without quantifiers it uses nlsat (Jovanović and de Moura, 2012), and with them nlqsat (Bjørner and Janota, 2015).
"""

import operator
from collections import Counter
from collections.abc import Iterable, Iterator
from functools import reduce
from typing import Any, NamedTuple

import sympy as sp
import z3

from ..errors import EcolibError
from .deadline import clock, time_left
from .statements import Point, Some, Statement, in_order

COMPARISONS = {
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
ASSUMPTIONS = {"positive": ">", "nonnegative": ">=", "negative": "<", "nonpositive": "<=", "nonzero": "!="}

SECONDS = 15
# An attempt is limited in z3's own steps, which keeps its outcome the same on a slow machine.
FIRST_STEPS, STEPS_GROWTH = 200_000, 8
# Some of z3's work is not counted in steps, so an attempt also has a time limit, which grows more slowly.
FIRST_SECONDS, SECONDS_GROWTH = 0.5, 2
# The order of the variables decides between milliseconds and hours, so several are tried.
ORDERS = 4
LEVELS = 6


class Undecided(EcolibError):
    """Neither an example nor a proof that there is none was found in the time allowed."""


class Effort(NamedTuple):
    """The limits of one attempt, and which order of the variables it uses."""

    steps: int
    seconds: float
    order: int


FIRST_EFFORT = Effort(FIRST_STEPS, FIRST_SECONDS, 0)


def efforts(end: float) -> Iterator[Effort]:
    """Ever greater efforts, until the clock passes ``end``."""
    for level in range(LEVELS):
        for order in range(ORDERS):
            if (left := end - clock()) <= 0:
                return
            steps = min(FIRST_STEPS * STEPS_GROWTH**level, 2**31)
            yield Effort(steps, min(FIRST_SECONDS * SECONDS_GROWTH**level, left, time_left()), order)


class _Quotient(NamedTuple):
    """A polynomial in z3's terms, divided by powers of the numerators of some expressions."""

    top: Any
    bottom: Counter[sp.Expr]


class _Translation:
    """Conditions in z3's terms. A quotient by zero or a root that is not real has an arbitrary value."""

    def __init__(self, context: z3.Context, outer: "_Translation | None" = None, bound: Iterable[Any] = ()) -> None:
        self.context, self.outer, self.bound = context, outer, set(bound)
        self.variables: dict[sp.Basic, Any] = {}
        self.quotients: dict[sp.Expr, _Quotient] = {}
        self.definitions: list[Any] = []
        self.quantified = False

    def condition(self, claim: Statement) -> Any:
        if claim in (sp.true, sp.false):
            return z3.BoolVal(bool(claim), self.context)
        if isinstance(claim, sp.Rel):
            return COMPARISONS[claim.rel_op](self.sign(claim.lhs - claim.rhs, claim.rel_op in ("==", "!=")), 0)
        if isinstance(claim, sp.Not):
            return z3.Not(self.condition(claim.args[0]))
        if isinstance(claim, Some):
            inner, self.quantified = _Translation(self.context, self, claim.unknowns), True
            body = z3.And(inner.condition(claim.equations), inner.condition(claim.test), *inner.definitions)
            return z3.Exists(list(inner.variables.values()), body) if inner.variables else body
        return (z3.And if isinstance(claim, sp.And) else z3.Or)(*map(self.condition, claim.args))

    def sign(self, e: sp.Expr, zero_test: bool = False) -> Any:
        """A polynomial with the expression's sign, or only with its zeros."""
        top, bottom = self.quotient(e)
        return top if zero_test else self.times(top, Counter({base: power % 2 for base, power in bottom.items()}))

    def term(self, e: sp.Expr) -> Any:
        top, bottom = self.quotient(e)
        return top / self.times(1, bottom) if bottom else top

    def times(self, start: Any, powers: Counter[sp.Expr]) -> Any:
        """Multiply by these powers of the numerators of expressions."""
        return reduce(operator.mul, (self.quotient(base).top for base in powers.elements()), start)

    def quotient(self, e: sp.Expr) -> _Quotient:
        if e not in self.quotients:
            outer = None if self.outer is None or e.free_symbols & self.bound else self.outer
            self.quotients[e] = outer.quotient(e) if outer else self.new_quotient(e)
        return self.quotients[e]

    def new_quotient(self, e: sp.Expr) -> _Quotient:
        if e.is_Add:
            terms = [self.quotient(term) for term in e.args]
            common = reduce(operator.or_, (term.bottom for term in terms))
            return _Quotient(reduce(operator.add, (self.times(top, common - bottom) for top, bottom in terms)), common)
        if e.is_Mul or (e.is_Pow and e.exp.is_Integer and e.exp > 0):
            tops, bottoms = zip(*map(self.quotient, e.args if e.is_Mul else [e.base] * int(e.exp)), strict=True)
            return _Quotient(reduce(operator.mul, tops), sum(bottoms, Counter()))
        if e.is_Pow and e.exp.is_Rational and e.exp < 0:
            base, power = (e.base, int(-e.exp)) if e.exp.is_Integer else (sp.Pow(e.base, -e.exp, evaluate=False), 1)
            inverted = Counter({inner: power * times for inner, times in self.quotient(base).bottom.items()})
            return _Quotient(self.times(z3.RealVal(1, self.context), inverted), Counter({base: power}))
        return _Quotient(self.leaf(e), Counter())

    def leaf(self, e: sp.Expr) -> Any:
        if e.is_Rational:
            return z3.RealVal(str(e), self.context)
        if e.is_Symbol:
            return self.symbol(e)
        if e.is_Pow and e.exp.is_Rational:
            return reduce(operator.mul, [self.root(e.base, e.exp.q)] * e.exp.p)
        if isinstance(e, sp.Abs):
            inner = self.term(e.args[0])
            return z3.If(inner >= 0, inner, -inner)
        if isinstance(e, sp.Min | sp.Max):
            first = operator.le if isinstance(e, sp.Min) else operator.ge
            return reduce(lambda a, b: z3.If(first(a, b), a, b), map(self.term, e.args))
        if isinstance(e, sp.CRootOf) and e.is_real:
            return self.algebraic_number(e)
        if e.is_Pow and e.exp.free_symbols:
            name = in_order(e.exp.free_symbols)[0]
            raise EcolibError(
                f"a power with {name} in its exponent is not algebraic; add Eq({name}, 2) or so to given="
            )
        raise EcolibError(f"z3 decides algebraic statements, and {e} is not algebraic; put a symbol in its place")

    def declare(self, key: sp.Basic) -> Any:
        self.variables[key] = z3.FreshReal("v", self.context)
        return self.variables[key]

    def symbol(self, symbol: sp.Symbol) -> Any:
        if symbol not in self.variables:
            if symbol.is_integer:
                raise EcolibError(f"{symbol} is an integer symbol, and z3 is asked about the reals; substitute a value")
            variable, facts = self.declare(symbol), symbol.assumptions0
            self.definitions += [COMPARISONS[op](variable, 0) for name, op in ASSUMPTIONS.items() if facts.get(name)]
        return self.variables[symbol]

    def root(self, base: sp.Expr, degree: int) -> Any:
        key = sp.Tuple(base, degree)
        if key not in self.variables:
            root = self.declare(key)
            top, bottom = self.quotient(base).top, self.times(z3.RealVal(1, self.context), self.quotient(base).bottom)
            is_root = z3.And(root >= 0, reduce(operator.mul, [root] * degree) * bottom == top)
            self.definitions.append(z3.Or(is_root, top * bottom < 0, bottom == 0))
        return self.variables[key]

    def algebraic_number(self, number: sp.CRootOf) -> Any:
        if number not in self.variables:
            root, ((low, high), _) = self.declare(number), number.poly.intervals()[number.index]
            value = reduce(lambda total, c: total * root + c, map(self.term, number.poly.all_coeffs()))
            self.definitions += [value == 0, root >= self.term(low), root <= self.term(high)]
        return self.variables[number]


def _value(number: Any) -> sp.Expr:
    if z3.is_rational_value(number):
        return sp.Rational(number.numerator_as_long(), number.denominator_as_long())
    polynomial = sp.Poly([_value(c) for c in reversed(number.poly())], sp.Symbol("x"))
    near = _value(number.approx(40))
    return min(polynomial.real_roots(), key=lambda root: abs(root.evalf(50) - near))


class Problem:
    """Conditions to be met together, translated once for any number of attempts."""

    def __init__(self, conditions: Iterable[Statement]) -> None:
        # A context of its own keeps an answer independent of what was asked before.
        self.translation = _Translation(z3.Context())
        self.goals = [self.translation.condition(condition) for condition in conditions]

    def attempt(self, effort: Effort) -> Point | None:
        """Exact values that meet the conditions, or None if it is proved that there are none. Raises Undecided."""
        translation, order = self.translation, effort.order
        if translation.quantified:
            search = z3.Tactic("nlqsat", translation.context)
        else:
            search = z3.With(
                "qfnra-nlsat", shuffle_vars=order > 0, reorder=order == 0, seed=order, ctx=translation.context
            )
        solver = z3.Then("simplify", search, ctx=translation.context).solver()
        solver.set(rlimit=effort.steps, timeout=max(1, round(1000 * effort.seconds)))
        solver.add(*self.goals, *translation.definitions)
        answer = solver.check()
        if answer == z3.unknown:
            raise Undecided("z3 could not decide")
        if answer == z3.unsat:
            return None
        found, symbols = solver.model(), in_order(s for s in translation.variables if s.is_Symbol)
        return {s: _value(found.eval(translation.variables[s], model_completion=True)) for s in symbols}


def witness(conditions: Iterable[Statement], seconds: float = SECONDS) -> Point | None:
    """Exact values that meet all the conditions, or None where z3 proves that there are none. Raises Undecided."""
    problem = Problem(conditions)
    for effort in efforts(clock() + seconds):
        try:
            return problem.attempt(effort)
        except Undecided:
            continue
    raise Undecided(f"z3 could not decide a system of equations and inequalities in {seconds:g} s; use fewer symbols")
