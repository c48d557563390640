"""The search for a point at which some statements are true and others false, or for a proof that there is none.

No one way of putting a question suits z3 every time. So each is put in several forms, which take turns.
"""

import random
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import islice, product

import sympy as sp

from .deadline import clock, within
from .elimination import eliminated, factored, positive_symbols, solved
from .reals import FIRST_EFFORT, SECONDS, Effort, Problem, Undecided, efforts
from .statements import (
    Point,
    Some,
    Statement,
    conjuncts,
    in_order,
    negated,
    substituted,
    units,
    where_false,
    where_true,
)
from .truth import truth

SAMPLES, SAMPLING_SECONDS = 2000, 2
# Samples are spread evenly over this many decades on either side of 1.
DECADES = 2
# After each round, so many guesses at the parameters are tried, within this many decades of their usual values.
GUESSES, GUESS_DECADES = 6, 1
# The share of the remaining time that rewriting a question may take.
REWRITING = 1 / 3


@dataclass
class _Form:
    """One way to put a question.

    ``solutions`` give the symbols that were solved for. A form that is not ``exact`` asks for less than the question:
    if it has no example, the question has none, but an example of it must be checked.
    """

    condition: Statement
    solutions: Point = field(default_factory=dict)
    exact: bool = True

    @cached_property
    def problem(self) -> Problem:
        return Problem(conjuncts(self.condition))

    def samples(self) -> Iterator[Point]:
        """Points with short decimals that meet the condition, found at random. Large inequalities need this."""
        symbols, draw = in_order(self.condition.free_symbols), random.Random(0)
        has_equation = any(isinstance(part, sp.Eq) for part in conjuncts(self.condition))
        if has_equation or self.condition.has(Some, sp.CRootOf) or any(s.is_positive is False for s in symbols):
            return
        positive = positive_symbols(conjuncts(self.condition))
        signs = [(1,) if symbol in positive or symbol.is_nonnegative else (1, -1) for symbol in symbols]
        seems_met = sp.lambdify(symbols, self.condition, "math", dummify=True)
        for _ in range(SAMPLES):
            digits = [f"{draw.choice(sign) * 10 ** draw.uniform(-DECADES, DECADES):.1g}" for sign in signs]
            with suppress(ArithmeticError, ValueError, TypeError):
                if not seems_met(*map(float, digits)):
                    continue
                point = dict(zip(symbols, map(sp.Rational, digits), strict=True))
                if truth(self.condition, point):
                    yield point


def _cases(condition: Statement) -> list[list[Statement]]:
    """The condition as alternatives, in each of which every ``Some`` is simply asserted or denied."""
    if isinstance(condition, sp.And):
        return [[part for case in cases for part in case] for cases in product(*map(_cases, condition.args))]
    if isinstance(condition, sp.Or) and condition.has(Some):
        return [case for part in condition.args for case in _cases(part)]
    return [[condition]]


class _Case:
    """One alternative, with the forms that it has been put in so far."""

    def __init__(self, parts: list[Statement], end: float) -> None:
        self.condition, self.end = sp.And(*parts), end
        self.plain = [part for part in parts if not part.has(Some)]
        self.asserted = [part for part in parts if isinstance(part, Some)]
        self.denied = [part.args[0] for part in parts if isinstance(part, sp.Not)]
        self.forms: dict[Callable[[], _Form], _Form | None] = {}
        self.rounds = 0

    @cached_property
    def named(self) -> Statement:
        """Each solution that is said to exist gets a name. What is denied of all solutions is denied of that one."""
        parts, tested = list(self.plain), {some.equations for some in self.asserted if some.test != sp.true}
        for some in self.asserted:
            if some.test != sp.true or some.equations not in tested:
                denials = [negated(other.test) for other in self.denied if other.equations == some.equations]
                names = {unknown: sp.Dummy(unknown.name) for unknown in some.unknowns}
                parts.append(substituted(sp.And(some.equations, some.test, *denials), names))
        return sp.And(*parts)

    def without_solutions(self) -> _Form:
        return _Form(sp.And(*self.plain), exact=False)

    def as_given(self) -> _Form:
        return _Form(self.named, exact=not self.denied)

    def solved_for_parameters(self) -> _Form:
        return _Form(*solved(self.named, self.condition.free_symbols), exact=not self.denied)

    def in_factors(self) -> _Form:
        form = self.solved_for_parameters()
        return replace(form, condition=factored(form.condition))

    def without_unknowns(self) -> _Form:
        def rid(some: Some) -> Statement:
            return eliminated(some.unknowns, sp.And(some.equations, some.test), self.plain)

        denials = [negated(rid(some)) for some in self.denied]
        condition, solutions = solved(sp.And(*self.plain, *map(rid, self.asserted), *denials), ())
        return _Form(factored(condition), solutions)

    def whole(self, form: _Form, point: Point) -> Point | None:
        """A form's example as an example of the question, if it is one."""
        symbols = self.condition.free_symbols.union(*(value.free_symbols for value in form.solutions.values()))
        point = units(symbols) | point
        point |= {symbol: value.xreplace(point) for symbol, value in form.solutions.items()}
        point = {symbol: point[symbol] for symbol in in_order(self.condition.free_symbols)}
        return point if form.exact or truth(self.condition, point) else None

    def at(self, guess: Point) -> Point | None:
        """An example with these values for some of the symbols, if one is quickly found."""
        guess = {symbol: value for symbol, value in guess.items() if symbol in self.condition.free_symbols}
        if any(sp.failing_assumptions(value, **symbol.assumptions0) for symbol, value in guess.items()):
            return None
        with suppress(Undecided):
            if guess.keys() == self.condition.free_symbols:
                return guess if truth(self.condition, guess) else None
            form = _Form(substituted(self.named, guess), guess, exact=not self.denied)
            point = form.problem.attempt(FIRST_EFFORT)
            return None if point is None else self.whole(form, point)
        return None

    def attempt(self, effort: Effort) -> Point | None:
        """An example, or None if it is proved that there is none. Raises Undecided."""
        ways = [self.as_given, self.solved_for_parameters, self.in_factors]
        if self.asserted or self.denied:
            # Elimination is dear, so it waits until the first guesses have failed.
            ways = [self.without_solutions, *ways[1:], *([self.as_given, self.without_unknowns] if self.rounds else [])]
        self.rounds += 1
        for way in ways:
            if way not in self.forms:
                self.forms[way] = within(REWRITING * (self.end - clock()), way)
            if (form := self.forms[way]) is None or clock() > self.end:
                continue
            try:
                if (point := form.problem.attempt(effort)) is None:
                    return None
                if (example := self.whole(form, point)) is not None:
                    return example
                self.forms[way] = None
            except Undecided:
                continue
        if self.rounds == 1 and (example := within(SAMPLING_SECONDS, self.sampled)) is not None:
            return example
        raise Undecided("z3 could not decide")

    def sampled(self) -> Point | None:
        """An example found at random, where the equations could be solved."""
        form = self.forms[self.solved_for_parameters]
        examples = (self.whole(form, point) for point in form.samples()) if form else ()
        return next((example for example in examples if example is not None), None)


def _with_fixed_exponents(true: list[Statement], false: list[Statement]) -> tuple[list[Statement], list[Statement]]:
    """An exponent that one of the true statements sets to a number is replaced by it, as z3 has no such powers."""
    exponents = {s for part in true + false for power in part.atoms(sp.Pow) for s in power.exp.free_symbols}
    settings = [part.canonical for part in true if isinstance(part, sp.Eq)]
    values = {eq.lhs: eq.rhs for eq in settings if eq.lhs in exponents and eq.rhs.is_Rational}
    if not values:
        return true, false
    fixed = [sp.Eq(symbol, value) for symbol, value in values.items()]
    return [part.xreplace(values) for part in true] + fixed, [part.xreplace(values) for part in false]


def _guesses(usual: Point) -> Iterator[Point]:
    draw = random.Random(0)
    while usual:
        factors = (10 ** draw.uniform(-GUESS_DECADES, GUESS_DECADES) for _ in usual)
        yield {s: sp.Rational(f"{float(value) * k:.1g}") for (s, value), k in zip(usual.items(), factors, strict=True)}


def find(
    true: Iterable[Statement], false: Iterable[Statement] = (), seconds: float = SECONDS, usual: Point | None = None
) -> Point | None:
    """Exact values at which each of ``true`` is true and each of ``false`` is false.

    None means that z3 proved that there are none. Raises Undecided if neither is found in time. The search begins
    at the ``usual`` values, where a model's parameters have such.
    """
    end, (true, false) = clock() + seconds, _with_fixed_exponents(list(true), list(false))
    condition = sp.And(*map(where_true, true), *map(where_false, false))
    symbols = in_order(set().union(*(statement.free_symbols for statement in true + false)))
    cases = [_Case(parts, end) for parts in _cases(condition)]
    if (point := _first_example(cases, usual or {}, end)) is None:
        return None
    return {symbol: point.get(symbol, unit) for symbol, unit in units(symbols).items()}


def _first_example(cases: list[_Case], usual: Point, end: float) -> Point | None:
    guesses, next_guesses = _guesses(usual), [usual] if usual else []
    for effort in efforts(end):
        for case in list(cases):
            for guess in next_guesses:
                if (point := case.at(guess)) is not None:
                    return point
            with suppress(Undecided):
                if (point := case.attempt(effort)) is not None:
                    return point
                cases.remove(case)
        if not cases:
            return None
        next_guesses = list(islice(guesses, GUESSES))
    raise Undecided("z3 could not decide")
