"""Lyapunov's argument, with LaSalle's invariance principle, that an equilibrium attracts every positive start."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from typing import Any

import sympy as sp

from ..algebra.elimination import solved
from ..algebra.hurwitz import at_rest
from ..algebra.reals import SECONDS
from ..algebra.statements import Point, Statement, conjuncts, where_true
from ..algebra.system import faces
from ..errors import EcolibError
from ..markup import tex
from ..model import Model
from . import wording
from .equilibria import AboutEquilibria, present_states
from .steps import Attempt, Gap, Steps
from .verdicts import Check

# The rate of V is shown if no sum in it has more terms.
MOST_TERMS = 4


def _shortest(e: sp.Expr, solutions: Point) -> sp.Expr:
    """The expression with a parameter that was solved for put back, wherever it is a factor."""
    ones = [symbol / value for symbol, value in solutions.items() if value != 0]
    forms = [sp.factor(e * one**power) for one in ones for power in (1, -1)]
    return min([e, *forms], key=sp.count_ops)


class _Argument:
    """The argument for one function V. ``known`` says what any symbols for the equilibrium stand for.

    The region is where no state is negative, less the edges at which V is infinite. Those are its ``walls``.
    """

    def __init__(self, steps: Steps, function: sp.Expr, known: list[Statement]) -> None:
        self.steps, self.function, self.known = steps, function, known
        self.slopes = {state: sp.factor(function.diff(state)) for state in steps.states}
        if not all(slope.is_rational_function(*steps.states) for slope in self.slopes.values()):
            raise EcolibError(f"lyapunov takes ratios of polynomials and logarithms of them, and not {function}")
        self.walls = [state for state, slope in self.slopes.items() if sp.denom(slope).xreplace({state: 0}) == 0]
        self.region = [*known, *(state > 0 if state in self.walls else state >= 0 for state in steps.states)]

    def lowest_point(self) -> Point:
        """Prove that V rises along every ray from one point of the region, and return that point."""
        steps, gaps = self.steps, []
        for face in reversed(faces(len(steps.states))):
            zero = {state: sp.S.Zero for state, present in zip(steps.states, face, strict=True) if not present}
            free = [state for state in steps.states if state not in zero]
            if any(wall in zero for wall in self.walls):
                continue
            level = [sp.numer(self.slopes[state]).xreplace(zero) for state in free]
            for solution in sp.solve(level, free, dict=True) if free else [{}]:
                try:
                    if len(solution) == len(free):
                        return self.require_lowest({state: (solution | zero)[state] for state in steps.states})
                except Gap as gap:
                    gaps.append(gap)
        raise gaps[0] if gaps else Gap("$V$ has no single lowest point")

    def require_lowest(self, point: Point) -> Point:
        if any(value.has(sp.I) for value in point.values()):
            raise Gap("$V$ has no single lowest point")
        self.steps.require_smooth([sp.together(v) ** 2 for v in point.values()], self.known)
        for state, value in point.items():
            inside = value > 0 if state in self.walls else value >= 0
            self.steps.require(inside, self.known, f"the level ${tex(state)} = {tex(value)}$ is not positive")
        rises = {state: (state - value) * self.slopes[state] for state, value in point.items()}
        groups = [[state] for state in point] if self.is_separable() else [list(point)]
        for group in groups:
            elsewhere = sp.Or(*(sp.Ne(state, point[state]) for state in group))
            complaint = f"$V$ does not rise away from {wording.values(point)}, as"
            self.steps.require(sum(rises[state] for state in group) > 0, [*self.region, elsewhere], complaint)
        return point

    def is_separable(self) -> bool:
        return all(slope.free_symbols & set(self.slopes) <= {state} for state, slope in self.slopes.items())

    def require_trap(self) -> None:
        """Prove that a solution along which V does not rise stays in a closed and bounded part of the region."""
        steps = self.steps
        steps.require_no_way_out([state for state in steps.states if state not in self.walls], self.region)
        for wall in self.walls:
            strength = sp.numer(self.slopes[wall]).xreplace({wall: 0})
            steps.require(sp.Ne(strength, 0), self.region, f"$V$ stays finite as ${tex(wall)}$ falls to zero")
        if self.is_separable():
            for state, slope in self.slopes.items():
                top, bottom = (sp.Poly(part, state) for part in sp.fraction(slope))
                diverges = sp.Ne(top.LC(), 0) if top.degree() >= bottom.degree() - 1 else sp.false
                steps.require(diverges, self.known, f"$V$ stays finite as ${tex(state)}$ grows")
            return
        # A convex function with one lowest point grows without limit.
        curvature = sp.Matrix(list(self.slopes.values())).jacobian(steps.states)
        for size in range(1, len(steps.states) + 1):
            steps.require(curvature[:size, :size].det() > 0, self.region, "$V$ is not convex")
        for wall in self.walls:
            if sp.cancel(wall * self.slopes[wall]).xreplace({wall: 0}).has(*steps.states, sp.nan, sp.zoo):
                raise Gap(f"$V$ is not shown to be infinite all along ${tex(wall)} = 0$")

    def require_only_rest(self, rate: sp.Expr, point: Point, tidy: Callable[[sp.Expr], sp.Expr]) -> bool:
        """Prove that no other solution keeps dV/dt at zero. Returns whether that took LaSalle's principle."""
        steps = self.steps
        there = sp.And(*(sp.Eq(state, value) for state, value in point.items()))
        if steps.is_true(there, [*self.region, sp.Eq(rate, 0)]):
            return False
        # Zero is the highest that the rate gets, so where it is zero, so are its slopes.
        newest = [sp.sqf_part(sp.numer(rate)) if rate.free_symbols else rate]
        newest += [tidy(rate.diff(wall)) for wall in self.walls]
        zero = list(newest)
        for _ in steps.states:
            newest = [tidy(steps.rate_of(e)) for e in newest]
            zero += newest
            if steps.is_true(there, [*self.region, *(sp.Eq(e, 0) for e in zero)]):
                return True
        steps.require(there, [*self.region, *(sp.Eq(e, 0) for e in zero)], "$V$ may stop falling for good")
        return True

    def finding(self) -> str:
        steps = self.steps
        steps.require_smooth([*steps.rates, *self.slopes.values()], self.region)
        steps.require_smooth([self.function], self.region)
        point = self.lowest_point()
        for state, rate in zip(steps.states, steps.rates, strict=True):
            complaint = f"its lowest point is no equilibrium: ${tex(state)}$ changes there"
            steps.require(sp.Eq(rate, 0), [*self.known, *(sp.Eq(*pair) for pair in point.items())], complaint)
        self.require_trap()

        # The equations among the assumptions are what makes the rate factorise.
        equations = [part for part in [*steps.question.given, *self.known] if isinstance(part, sp.Rel)]
        _, solutions = solved(where_true(sp.And(*equations)), steps.model.values)

        def tidy(e: sp.Expr) -> sp.Expr:
            return sp.factor(e.xreplace(solutions))

        rate = tidy(steps.rate_of(self.function))
        steps.require(rate <= 0, self.region, "$V$ rises along the solution")
        needs_lasalle = self.require_only_rest(rate, point, tidy)
        rate = _shortest(rate, solutions)
        is_tidy = all(len(part.args) <= MOST_TERMS for part in rate.atoms(sp.Add))
        shown = f" = {tex(rate)}" if is_tidy and wording.is_short([rate > 0]) else ""
        elsewhere = "and no other solution keeps it at zero" if needs_lasalle else "and is zero only there"
        starts = wording.words([part for part in self.region if part not in self.known])
        return (
            f"$V$ is lowest at the equilibrium {wording.values(point)}, and rises without limit away from it. "
            f"$dV/dt{shown}$ is never positive, {elsewhere}. So that equilibrium is stable, and attracts every "
            f"solution that starts with {starts}."
        )


def _weights(steps: Steps, star: Point, known: list[Statement]) -> list[sp.Expr]:
    """Weights that balance the effects of two species on each other at the equilibrium, along a tree of such pairs."""
    growth = sp.Matrix([sp.cancel(rate / state) for state, rate in zip(steps.states, steps.rates, strict=True)])
    effects = growth.jacobian(steps.states).xreplace(star)
    weights, waiting = {0: sp.S.One}, [0]
    while waiting:
        i = waiting.pop()
        for j in (j for j in range(len(star)) if j not in weights and effects[j, i] != 0):
            ratio = sp.factor(effects[i, j] / effects[j, i])
            if not ratio.has(sp.nan, sp.zoo) and (sign := steps.sign_of(ratio, known)):
                weights[j] = weights[i] * sign * ratio
                waiting.append(j)
    return [weights.get(i, sp.S.One) for i in range(len(star))]


def _volterra(steps: Steps, present: tuple[sp.Symbol, ...]) -> Iterator[Attempt]:
    """Volterra's sum about the equilibrium at which just these states are positive."""
    model = steps.model
    star = {state: steps.new_symbol(f"{state}^*") if state in present else sp.S.Zero for state in model.states}
    known = list(conjuncts(at_rest(model, present, star)))
    plain = dict(zip(steps.states, star.values(), strict=True))
    pieces = [x - level - level * sp.log(x / level) if level != 0 else x for x, level in plain.items()]

    def argue(function: sp.Expr) -> str:
        about = AboutEquilibria(model, present, False)
        steps.require(about.meaning(), [], f"there is no equilibrium {about.which}")
        return _Argument(steps, function, known).finding()

    for weights in (_weights(steps, plain, known), [1] * len(pieces)):
        function = sp.Add(*(weight * piece for weight, piece in zip(weights, pieces, strict=True)))
        yield function, partial(argue, function)


def lyapunov(
    model: Model,
    function: Any = None,
    label: str = "",
    *,
    given: Any = None,
    present: Any = None,
    seconds: float = SECONDS,
) -> Check:
    """Does this function show that an equilibrium is globally stable? ``holds`` or ``not proved``.

    z3 must prove that the function V is lowest at an equilibrium and rises without limit away from it, that no state
    can become negative, that V never rises along a solution, and that no other solution keeps V constant. The
    finding names the equilibrium and the starts that it attracts. A function that fails refutes nothing.

    Parameters
    ----------
    model
        A model with algebraic rates and no delay.
    function
        V, made of ratios of polynomials and their logarithms. It may have symbols for the equilibrium, if ``given``
        has their equations. By default Volterra's sum of terms ``N - N* - N* log(N/N*)`` is tried.
    label
        What this part of the claim says.
    given
        Assumptions on the parameters; by default, that all are positive. They must make the equilibrium exist, and
        may include ``exists(model, "N P")``.
    present
        With no function, the states that are positive at the equilibrium. By default each choice is tried.
    seconds
        The processor time after which the check gives up, with an error.
    """
    steps = Steps(model, function, given, label, seconds)
    steps.refuse_limits()
    steps.refuse_corners(*steps.rates, *([] if steps.function is None else steps.function.atoms(sp.Abs, sp.Piecewise)))
    if function is not None and present is not None:
        raise EcolibError("give either a function, whose lowest point is the equilibrium, or present=")
    choices = [] if present is None else [present_states(model, present)]

    def attempts() -> Iterator[Attempt]:
        if steps.function is not None:
            yield steps.function, _Argument(steps, steps.function, []).finding
            return
        for states in choices or _every_choice(model):
            yield from _volterra(steps, states)

    return steps.conclude("V", attempts)


def _every_choice(model: Model) -> Iterator[tuple[sp.Symbol, ...]]:
    """Each set of states that an equilibrium might have, the fullest first."""
    for face in reversed(faces(len(model.states))):
        states = tuple(state for state, is_present in zip(model.states, face, strict=True) if is_present)
        with suppress(EcolibError):
            if at_rest(model, states) != sp.false:
                yield states
