"""A formula for the one equilibrium on a face, where the equations are simple enough to have one."""

from enum import Enum, auto
from functools import lru_cache

import sympy as sp

from .system import Face, System

# Past these sizes, finding the formula would take longer than searching.
MOST_STATES, MOST_OPERATIONS = 4, 200


class NoFormula(Enum):
    """Why a face has no formula."""

    EMPTY = auto()  # It has no isolated equilibrium at any parameter values.
    UNKNOWN = auto()


@lru_cache(maxsize=256)
def closed_form(system: System, face: Face) -> list[sp.Expr] | NoFormula:
    """Each state in terms of the parameters, if the equations can be solved in turn, each linear in one unknown.

    The formulas ignore denominators and equations that are left over, so their values still have to be checked.
    """
    if system.size > MOST_STATES or system.has_corners:
        return NoFormula.UNKNOWN
    solved = {x: sp.S.Zero for x, present in zip(system.x, face, strict=True) if not present}
    unknowns = [x for x in system.x if x not in solved]
    needed = [i for i in range(system.size) if face[i] or not system.factored[i]]
    equations = [system.equations[i].xreplace(solved) for i in needed]
    if any(balance.xreplace(solved).has(sp.nan, sp.zoo) for balance in system.balances):
        return NoFormula.UNKNOWN
    while unknowns:
        if any(e.has(sp.nan, sp.zoo, *system.probe) or sp.count_ops(e) > MOST_OPERATIONS for e in equations):
            return NoFormula.UNKNOWN
        if sum(e.has(*unknowns) for e in equations) < len(unknowns):
            return NoFormula.EMPTY
        tops = [sp.numer(sp.together(e)) for e in equations]
        slopes = [(i, u, top.diff(u)) for i, top in enumerate(tops) for u in unknowns]
        linear = [(i, u, slope) for i, u, slope in slopes if slope != 0 and not slope.has(*unknowns)]
        if not linear:
            return NoFormula.UNKNOWN
        i, u, slope = linear[0]
        step = {u: -tops[i].xreplace({u: sp.S.Zero}) / slope}
        solved = {v: value.xreplace(step) for v, value in solved.items()} | step
        equations = [e.xreplace(step) for k, e in enumerate(equations) if k != i]
        unknowns.remove(u)
    point = [solved[x] for x in system.x]
    return NoFormula.UNKNOWN if sp.Tuple(*point).has(sp.nan, sp.zoo) else point
