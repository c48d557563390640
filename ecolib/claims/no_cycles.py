"""The Bendixson-Dulac argument that a model of two species has no periodic orbit."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import sympy as sp

from ..algebra.reals import SECONDS
from ..algebra.statements import Statement, denominators
from ..errors import EcolibError
from ..markup import tex
from ..model import Model
from . import wording
from .steps import Attempt, Gap, Steps
from .verdicts import Check


def _region(steps: Steps) -> list[Statement]:
    """The open quadrant, cut by straight lines. It is convex, so it has no hole for an orbit to go round."""
    for limit in steps.limits:
        is_inequality = isinstance(limit, sp.Rel) and limit.rel_op not in ("==", "!=")
        line = (limit.lhs - limit.rhs).as_poly(*steps.states) if is_inequality else None
        if line is None or line.total_degree() != 1:
            raise EcolibError(f"the region must have no holes, so limit the states by linear inequalities, not {limit}")
    region = [*(state > 0 for state in steps.states), *steps.limits]
    if steps.question.find(region) is None:
        raise EcolibError("the limits on the states in given= leave no region")
    return region


def _require_one_sign(steps: Steps, divergence: sp.Expr, region: list[Statement]) -> None:
    """Prove that the divergence has no opposite signs at two places, though its sign may depend on the parameters."""
    twin = {state: sp.Dummy(state.name) for state in steps.states}
    opposite = [*region, divergence > 0, *(part.xreplace(twin) for part in [*region, divergence < 0])]
    if (point := steps.question.find(opposite)) is not None:
        up = wording.values({state: point.pop(state) for state in twin})
        down = wording.values({state: point.pop(other) for state, other in twin.items()})
        parameters = f", for {wording.values(point)}" if point else ""
        raise Gap(f"the divergence has opposite signs at {up} and at {down}{parameters}")


def _argue(steps: Steps, function: sp.Expr, region: list[Statement]) -> str:
    # An exponential or a power of a state is positive and smooth here. It is divided out, as z3 has no such thing.
    factors = sp.Mul.make_args(sp.powsimp(function))
    positive = [f for f in factors if isinstance(f, sp.exp) or (f.is_Pow and f.base in steps.states)]
    rest = sp.Mul(*(factor for factor in factors if factor not in positive))
    logarithm = sp.Add(*(f.exp if isinstance(f, sp.exp) else f.exp * sp.log(f.base) for f in positive))
    steps.require_smooth([*steps.rates, rest, logarithm], region)
    divergence = sp.Add(*((rest * rate).diff(state) for state, rate in zip(steps.states, steps.rates, strict=True)))
    divergence = sp.factor(divergence + rest * steps.rate_of(logarithm))

    weak = next((sign for sign in (-1, 1) if steps.is_true(sign * divergence >= 0, region)), 0)
    if not weak:
        _require_one_sign(steps, divergence, region)
    if steps.is_true(sp.Ne(divergence, 0), region):
        sign = {-1: "is negative", 1: "is positive", 0: "keeps one sign"}[weak]
    elif (top := sp.numer(divergence).as_poly(*steps.states)) is not None:
        steps.require(sp.Or(*(sp.Ne(c, 0) for c in top.coeffs())), [], "the divergence is zero everywhere")
        sign = "keeps one sign, apart from curves on which it is zero,"
    else:
        raise Gap("the divergence is zero in places, and may be so on a whole patch")
    whole = sp.factor(divergence * sp.Mul(*positive))
    shown = f", ${tex(whole)}$," if wording.is_short([whole > 0]) else ""
    return (
        f"the divergence of $B$ times the rates{shown} {sign} where {wording.words(region)}. That region has no "
        "holes, and the formulas are smooth in it, so no periodic orbit lies within it."
    )


def dulac(model: Model, function: Any = None, label: str = "", *, given: Any = None, seconds: float = SECONDS) -> Check:
    """Does this function show that there is no periodic orbit with both states positive? ``holds`` or ``not proved``.

    z3 must prove that the function B and the rates are smooth in the region, and that the divergence of their product
    keeps one sign there and is not zero on any patch. A function that fails refutes nothing.

    Parameters
    ----------
    model
        A model of two states, with algebraic rates and no delay.
    function
        The multiplier B. By default ``1/(N*P)`` and its usual variations are tried.
    label
        What this part of the claim says.
    given
        Assumptions on the parameters; by default, that all are positive. A linear inequality in the states, such as
        ``N < K``, makes the region smaller.
    seconds
        The processor time after which the check gives up, with an error.
    """
    steps = Steps(model, function, given, label, seconds)
    if len(steps.states) != 2:
        raise EcolibError(f"Dulac's argument is for two states, and the model has {len(steps.states)}")
    steps.refuse_corners(*steps.rates, steps.function or sp.S.One)
    (x, y), region = steps.states, _region(steps)

    def attempts() -> Iterator[Attempt]:
        saturations = [bottom for bottom in denominators(sp.Tuple(*steps.rates)) if bottom.has(x, y)]
        usual = [1 / (x * y), sp.S.One, 1 / x, 1 / y, *(bottom / (x * y) for bottom in saturations)]
        for multiplier in dict.fromkeys(usual) if steps.function is None else [steps.function]:
            yield multiplier, partial(_argue, steps, multiplier, region)

    return steps.conclude("B", attempts)
