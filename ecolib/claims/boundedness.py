"""The argument that all solutions are bounded, because a weighted total falls whenever it is large."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import sympy as sp

from ..algebra.expressions import multiplied_out
from ..algebra.reals import SECONDS
from ..algebra.statements import Some, Statement, radicands
from ..errors import EcolibError
from ..markup import tex
from ..model import Model
from . import wording
from .steps import Attempt, Gap, Steps
from .verdicts import Check


def _by_shape(steps: Steps, e: sp.Expr) -> dict[sp.Expr, sp.Expr]:
    """The expression as a sum of functions of the states, each with its coefficient."""
    coefficients: dict[sp.Expr, sp.Expr] = {}
    for term in multiplied_out(e):
        coefficient, shape = sp.factor(term).as_independent(*steps.states, as_Add=False)
        coefficients[shape] = coefficients.get(shape, 0) + coefficient
    return coefficients


def _usual_totals(steps: Steps) -> list[sp.Expr]:
    """The sum in which no consumer's gain outweighs its food's loss, and the plain sum."""
    meetings = [
        {shape: c for shape, c in _by_shape(steps, rate).items() if len(shape.free_symbols & set(steps.states)) > 1}
        for rate in steps.rates
    ]
    signs = [{shape: steps.sign_of(c) for shape, c in terms.items()} for terms in meetings]

    def weight(eater: int, above: tuple[int, ...]) -> sp.Expr:
        limits = [
            -weight(food, (*above, eater)) * meetings[food][shape] / gain
            for shape, gain in meetings[eater].items()
            for food in range(len(meetings))
            if food not in above and signs[eater][shape] > 0 and signs[food].get(shape, 0) < 0
        ]
        return sp.Min(*map(sp.factor, limits)) if limits else sp.S.One

    weighted = sum(weight(i, ()) * state for i, state in enumerate(steps.states))
    return list(dict.fromkeys([weighted, sum(steps.states)]))


def _require_closed(steps: Steps, region: list[Statement]) -> None:
    """Prove that solutions stay in the region."""
    steps.require_no_way_out(steps.states, region)
    for root in radicands(sp.Tuple(*steps.rates)):
        if root not in steps.states:
            steps.require(root > 0, region, f"${tex(root)}$, under a root, is not positive")


def _require_bounding(steps: Steps, total: sp.Expr, region: list[Statement]) -> None:
    """Prove that in the region the total is not negative, and that a bound on it bounds every state."""
    steps.require_smooth([total], region)
    steps.require(total >= 0, region, "$V$ is negative")
    for state in steps.states:
        alone = sp.Poly(total.subs({other: 0 for other in steps.states if other != state}), state)
        if alone.degree() < 1:
            raise Gap(f"a bound on $V$ is no bound on ${tex(state)}$")
        steps.require(alone.LC() > 0, [], f"$V$ does not grow with ${tex(state)}$")
        steps.require(2 * total >= alone.as_expr(), region, f"the other states cancel ${tex(state)}$ in $V$")


def _without_brakes(steps: Steps, e: sp.Expr, region: list[Statement]) -> dict[sp.Expr, sp.Expr]:
    """An upper bound of the expression, by shape. A gain to one state such as r N/(1 + k P) has become r N."""
    terms: dict[sp.Expr, sp.Expr] = {}
    for shape, coefficient in _by_shape(steps, e).items():
        top, bottom = sp.fraction(shape)
        least = bottom.xreplace(dict.fromkeys(steps.states, sp.S.Zero))
        is_braked = top in steps.states and least not in (0, bottom) and steps.sign_of(coefficient) > 0
        if is_braked and steps.is_true(shape <= top / least, region):
            shape, coefficient = top, coefficient / least
        terms[shape] = terms.get(shape, 0) + coefficient
    return terms


def _by_decay(steps: Steps, total: sp.Expr, region: list[Statement]) -> str:
    """The textbook's route: dV/dt + μV is at most a constant M, found by taking each state's own terms alone."""
    mu = steps.new_symbol("mu", "eta", "nu")
    terms = _without_brakes(steps, steps.rate_of(total), region)
    fastest, has_formula = [], True
    ceiling = mu * total.subs(dict.fromkeys(steps.states, 0)) + terms.pop(sp.S.One, 0)
    for state in steps.states:
        powers = [shape for shape in terms if shape.is_polynomial(state) and shape.free_symbols == {state}]
        own, weight = sp.Poly(sum(terms.pop(power) * power for power in powers), state), total.diff(state)
        if weight.has(*steps.states) or own.degree() < 1 or steps.sign_of(own.LC()) >= 0:
            raise Gap("")
        if own.degree() == 1:
            fastest.append(sp.factor(-own.LC() / weight))
        elif own.degree() == 2:
            ceiling += sp.factor(-((own.nth(1) + mu * weight) ** 2) / (4 * own.LC()))
        else:
            # The highest power has a minus sign, so there is a greatest value, but it is long to write.
            has_formula = False
    steps.require(sp.Add(*(c * shape for shape, c in terms.items())) <= 0, region, "")
    allowed = rf"0 < {tex(mu)} \le {tex(sp.Min(*fastest))}" if fastest else f"{tex(mu)} > 0"
    constant = f"$M = {tex(ceiling)}$" if has_formula else "$M$ does not depend on the states"
    return (
        rf"$dV/dt + {tex(mu)} V \le M$ for any ${allowed}$, where {constant}. "
        rf"So all solutions with no negative state are bounded, and $\limsup V \le M/{tex(mu)}$."
    )


def _has_level(steps: Steps, height: sp.Expr, wrong_way: Statement, region: list[Statement]) -> Statement:
    """That there is a level above which the height nowhere in the region goes the wrong way."""
    level, states = sp.Dummy("R"), {state: sp.Dummy(state.name) for state in steps.states}
    exception = Some(states.values(), sp.And(*region, height > level, wrong_way).xreplace(states))
    return Some([level], sp.Not(exception))


def _by_sign(steps: Steps, total: sp.Expr, region: list[Statement]) -> str:
    """The general route: there is a level above which the total does not rise."""
    rate = steps.rate_of(total)
    if steps.is_true(_has_level(steps, total, rate >= 0, region)):
        return (
            "$dV/dt < 0$ wherever $V$ is above some level. So all solutions with no negative state are bounded, "
            r"and $\limsup V$ is at most that level."
        )
    steps.require(_has_level(steps, total, rate > 0, region), [], "$V$ can rise however large it is,")
    return (
        r"$dV/dt \le 0$ wherever $V$ is above some level. So all solutions with no negative state are bounded, "
        "though the bound may depend on the start."
    )


def _one_by_one(steps: Steps, region: list[Statement]) -> str:
    """The route for a consumer whose capacity is set by its food: each state is held down once those before it are."""
    ceiling, waiting = sp.Dummy("B", positive=True), dict(zip(steps.states, steps.rates, strict=True))
    done: list[sp.Symbol] = []
    while waiting:
        below = [*region, *(state <= ceiling for state in done)]
        held = (state for state, rate in waiting.items() if steps.is_true(_has_level(steps, state, rate > 0, below)))
        if (state := next(held, None)) is None:
            raise Gap("")
        done.append(state)
        del waiting[state]
    order = ", then ".join(f"${tex(state)}$" for state in done)
    return (
        f"in the order {order}, each state cannot rise above some level while those before it are bounded. "
        "So all solutions with no negative state are bounded."
    )


def bounded(
    model: Model, function: Any = None, label: str = "", *, given: Any = None, seconds: float = SECONDS
) -> Check:
    """Does this function show that every solution with no negative state is bounded? ``holds`` or ``not proved``.

    z3 must prove that no state can become negative, that the function V is not negative and grows with every state,
    and that V does not rise once it is large. A function that fails refutes nothing.

    Parameters
    ----------
    model
        A model with algebraic rates and no delay.
    function
        A polynomial in the states, such as ``N + P/c``. By default weighted sums are tried, and the states one by one.
    label
        What this part of the claim says.
    given
        Assumptions on the parameters; by default, that all are positive.
    seconds
        The processor time after which the check gives up, with an error.
    """
    steps = Steps(model, function, given, label, seconds)
    steps.refuse_limits()
    region = [state >= 0 for state in steps.states]
    if steps.function is not None and not steps.function.is_polynomial(*steps.states):
        raise EcolibError(f"bounded takes a polynomial in the states, such as a weighted sum, and not {function}")

    def argue(route: Callable[..., str], total: sp.Expr | None) -> str:
        _require_closed(steps, region)
        if total is not None:
            _require_bounding(steps, total, region)
        finding = route(steps, region) if total is None else route(steps, total, region)
        if poles := [sp.Eq(bottom, 0) for bottom in steps.question.exceptions(region, steps.rates)]:
            finding += f" That is for as long as they avoid {wording.words(sp.Or(*poles))}, where a rate is undefined."
        return finding

    def attempts() -> Iterator[Attempt]:
        totals = _usual_totals(steps) if steps.function is None else [steps.function]
        yield from ((total, partial(argue, _by_decay, total)) for total in totals)
        if steps.function is None:
            yield None, partial(argue, _one_by_one, None)
        yield from ((total, partial(argue, _by_sign, total)) for total in totals)

    return steps.conclude("V", attempts)
