"""What the checks of global arguments share: a model's flow, and steps that z3 must prove one after another."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import Any, TypeAlias

import sympy as sp

from ..algebra.deadline import clock, within
from ..algebra.elimination import evident_sign, positive_symbols
from ..algebra.reals import Undecided
from ..algebra.statements import Statement, conjuncts, denominators, radicands
from ..errors import EcolibError
from ..markup import tex
from ..model import Model, delay, require_model, without_floats
from . import wording
from .question import Question, by_name, parts, usual_signs
from .verdicts import Check

# A function, if the argument has one, and the argument, which returns its finding or raises a Gap.
Attempt: TypeAlias = tuple[sp.Expr | None, Callable[[], str]]
# The share of the time that an attempt gets at first, so that a hard one does not keep an easy one waiting.
FIRST_SHARE = 0.15


class Gap(Exception):
    """A step that does not go through. The message says which, and at what values."""


def _in_time(seconds: float, argue: Callable[[], str]) -> str | None:
    with suppress(Undecided):
        return within(seconds, argue)
    return None


class Steps:
    """An argument about all solutions of a model, for all allowed values of its parameters.

    Attributes
    ----------
    states, rates
        The model's own, but with nothing assumed of a state, so that the edges of a region are examined too.
    limits
        What ``given`` says about the states, beyond that they are positive.
    """

    def __init__(self, model: Model, function: Any, given: Any, label: str, seconds: float) -> None:
        require_model(model)
        if model.rates.has(delay):
            raise EcolibError("this argument is for ordinary differential equations, and the model has a delay")
        if not isinstance(function, sp.Expr | int | float | None) or isinstance(function, sp.MatrixBase):
            raise EcolibError(f"the function must be a sympy expression in the states, not {function!r}")
        given = parts([symbol > 0 for symbol in model.values] if given is None else given)
        given = [part for statement in given for part in conjuncts(statement)]
        function = None if function is None else without_floats(sp.sympify(function, strict=True))
        symbols = by_name([model.rates, *model.states, *given, *([] if function is None else [function])])
        plain = {state: sp.Symbol(state.name) for state in model.states}
        self.model, self.states, self.rates = model, tuple(plain.values()), list(model.rates.xreplace(plain))
        self.function = None if function is None else function.xreplace(plain)
        signs = usual_signs(model.states)
        self.limits = [part.xreplace(plain) for part in given if part.has(*plain) and part not in signs]
        self.question = Question([part for part in given if not part.has(*plain)], label=label, seconds=seconds)
        self.question.symbols |= {name: symbol for name, symbol in symbols.items() if symbol not in plain}
        self.question.usual = model.values
        self.question.require_allowed_values()

    def refuse_limits(self) -> None:
        if self.limits:
            raise EcolibError(
                f"given= says {self.limits[0]}, and solutions need not stay there; restrict only the parameters"
            )

    def refuse_corners(self, *formulas: sp.Expr) -> None:
        if any(formula.has(sp.Min, sp.Max, sp.Abs, sp.Piecewise, sp.Heaviside, sp.sign) for formula in formulas):
            raise EcolibError("this argument needs formulas with no corner or jump; take each smooth piece alone")

    def new_symbol(self, *names: str) -> sp.Symbol:
        """A symbol with the first of these names that is free."""
        taken = {*self.question.symbols, *map(str, self.states)}
        return next((sp.Symbol(name) for name in names if name not in taken), sp.Dummy(names[0]))

    def rate_of(self, function: sp.Expr) -> sp.Expr:
        """How fast the function changes along a solution."""
        return sp.Add(*(function.diff(state) * rate for state, rate in zip(self.states, self.rates, strict=True)))

    def is_true(self, statement: Statement, where: Iterable[Statement] = ()) -> bool:
        return self.question.find(where, [statement]) is None

    def sign_of(self, e: sp.Expr, where: Iterable[Statement] = ()) -> int:
        """1 or -1 if the expression always has that sign, and otherwise 0."""
        where = list(where)
        evident = evident_sign(sp.factor(e), positive_symbols(self.question.given + where))
        return evident or next((sign for sign in (1, -1) if self.is_true(sign * e > 0, where)), 0)

    def require(self, statement: Statement, where: Iterable[Statement], otherwise: str) -> None:
        """Prove the statement, or raise a Gap with values at which it fails."""
        if (point := self.question.find(where, [statement])) is not None:
            raise Gap(f"{otherwise} at {wording.values(point)}" if point else otherwise)

    def require_smooth(self, formulas: Iterable[sp.Expr], region: list[Statement]) -> None:
        """Prove that no formula has a pole in the region, or a root or a logarithm of something not positive."""
        together = sp.Tuple(*formulas)
        for bottom in denominators(together):
            self.require(sp.Ne(bottom, 0), region, f"the denominator ${tex(bottom)}$ is zero")
        for inner in [*radicands(together), *sorted((log.args[0] for log in together.atoms(sp.log)), key=str)]:
            self.require(inner > 0, region, f"${tex(inner)}$, in a root or a logarithm, is not positive")

    def require_no_way_out(self, states: Iterable[sp.Symbol], region: list[Statement]) -> None:
        """Prove that none of these states can fall below zero."""
        for state in states:
            rate = self.rates[self.states.index(state)]
            self.require(rate >= 0, [*region, sp.Eq(state, 0)], f"${tex(state)}$ becomes negative")

    def conclude(self, name: str, attempts: Callable[[], Iterable[Attempt]]) -> Check:
        """``holds`` with the first function whose argument goes through, and otherwise ``not proved``."""
        return self.question.timed(lambda: self._first_that_works(name, attempts()))

    def _first_that_works(self, name: str, attempts: Iterable[Attempt]) -> Check:
        gaps: dict[sp.Expr, Gap] = {}

        def outcome(attempt: Attempt, seconds: float, undecided: list[Attempt]) -> Check | None:
            function, argue = attempt
            try:
                finding = _in_time(seconds, argue)
            except Gap as gap:
                if function is not None:
                    gaps[function] = gap
                return None
            if finding is None:
                undecided.append(attempt)
                return None
            return self.answer("holds", finding if function is None else f"with ${name} = {tex(function)}$, {finding}")

        hard: list[Attempt] = []
        brief = self.question.seconds * (FIRST_SHARE if self.function is None else 1)
        for attempt in attempts:
            if proof := outcome(attempt, brief, hard):
                return proof
        too_hard: list[Attempt] = []
        for done, attempt in enumerate(hard):
            if proof := outcome(attempt, (self.question.end - clock()) / (len(hard) - done), too_hard):
                return proof
        if too_hard:
            raise Undecided("z3 could not decide")
        tried = [f"With ${name} = {tex(function)}$, {gap}." for function, gap in list(gaps.items())[:2]]
        lead = "this function does not work" if self.function is not None else "none of the usual functions works"
        return self.answer("not proved", f"{lead}. {' '.join(tried)} That does not make the claim false.")

    def answer(self, verdict: str, finding: str) -> Check:
        return self.question.answer(verdict, "proof" if verdict == "holds" else "identity", finding)
