"""Weighted totals that a model conserves, such as S + I in a closed population."""

from collections import defaultdict
from collections.abc import Collection

import sympy as sp
from sympy.polys.matrices import DomainMatrix

from ..model import Model, delay
from .expressions import at_values


def _terms(e: sp.Expr) -> list[sp.Expr]:
    """The expression as a sum, with products multiplied out but denominators and functions left alone."""
    if e.is_Add:
        return [term for part in e.args for term in _terms(part)]
    if e.is_Pow and e.exp == 2:
        return [a * b for a in _terms(e.base) for b in _terms(e.base)]
    terms = [sp.S.One]
    for factor in sp.Mul.make_args(e):
        parts = _terms(factor) if e.is_Mul else [factor]
        terms = [term * part for term in terms for part in parts]
    return terms


def conserved_totals(model: Model, varied: Collection[str] = ()) -> dict[sp.Symbol, sp.Expr]:
    """Each total whose rates cancel term by term, under a state that has weight one in it and is in no other.

    The totals hold at the model's parameter values, and at every value of those that are ``varied``.
    """
    values = {symbol: value for symbol, value in model.values.items() if symbol.name not in varied}
    delayed = {term.args[0] for term in model.rates.atoms(delay)}
    # The last states are the first to be expressed by the others, and a delayed state never is.
    states = [state for last in (False, True) for state in reversed(model.states) if (state in delayed) == last]
    flows: dict[sp.Expr, list[sp.Expr]] = defaultdict(lambda: [sp.S.Zero] * len(states))
    for i, state in enumerate(states):
        for term in _terms(at_values(model.equations[state], values)):
            coefficient, flow = term.as_independent(*states, as_Add=False)
            flows[flow][i] += coefficient
    weights, pivots = DomainMatrix.from_Matrix(sp.Matrix(list(flows.values()))).to_field().nullspace().rref()
    totals = weights.to_Matrix() * sp.Matrix(states)
    found = {states[i]: total for i, total in zip(pivots, totals, strict=True) if states[i] not in delayed}
    return found if len(found) < len(states) else {}


def level_of(total: sp.Expr, model: Model) -> sp.Expr:
    """The total at the model's start."""
    return total.xreplace(dict(zip(model.states, model.initial.values(), strict=True)))
