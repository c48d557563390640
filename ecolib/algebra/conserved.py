"""Weighted totals that a model conserves, such as S + I in a closed population."""

import math
from collections import defaultdict
from functools import lru_cache

import sympy as sp
from sympy.polys.matrices import DomainMatrix

from ..model import Model, delay
from .expressions import at_values, multiplied_out

# The rates are multiplied out to about this many terms in all.
MOST_TERMS = 2_000


def _count(e: sp.Expr) -> int:
    """How many terms ``multiplied_out`` would give, or MOST_TERMS if that is fewer."""
    if e.is_Pow and e.exp == 2:
        return min(_count(e.base) ** 2, MOST_TERMS)
    if e.is_Add or e.is_Mul:
        return min((sum if e.is_Add else math.prod)(map(_count, e.args)), MOST_TERMS)
    return 1


@lru_cache(maxsize=32)
def conserved_totals(model: Model, varied: tuple[str, ...]) -> dict[sp.Symbol, sp.Expr]:
    """Each total whose rates cancel term by term, under a state that has weight one in it and is in no other.

    The totals hold at the model's parameter values, and at every value of those that are ``varied``.
    """
    values = {symbol: value for symbol, value in model.values.items() if symbol.name not in varied}
    delayed = {term.args[0] for term in model.rates.atoms(delay)}
    # The last states are the first to be expressed by the others, and a delayed state never is.
    states = [state for last in (False, True) for state in reversed(model.states) if (state in delayed) == last]
    flows: dict[sp.Expr, list[sp.Expr]] = defaultdict(lambda: [sp.S.Zero] * len(states))
    written = [
        (i, part) for i, x in enumerate(states) for part in sp.Add.make_args(at_values(model.equations[x], values))
    ]
    for i, part in written:
        # Each part gets an equal share, so that a flow is treated alike in the two rates that it joins.
        for term in multiplied_out(part) if _count(part) * len(written) < MOST_TERMS else [part]:
            coefficient, flow = term.as_independent(*states, as_Add=False)
            flows[flow][i] += coefficient
    weights, pivots = DomainMatrix.from_Matrix(sp.Matrix(list(flows.values()))).to_field().nullspace().rref()
    totals = weights.to_Matrix() * sp.Matrix(states)
    found = {states[i]: total for i, total in zip(pivots, totals, strict=True) if states[i] not in delayed}
    return found if len(found) < len(states) else {}


def level_of(total: sp.Expr, model: Model) -> sp.Expr:
    """The total at the model's start."""
    return total.xreplace(dict(zip(model.states, model.initial.values(), strict=True)))
