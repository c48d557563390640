"""The conditions for an equilibrium to exist and to be linearly stable, in the parameters."""

from collections.abc import Mapping, Sequence
from itertools import combinations

import sympy as sp

from ..errors import EcolibError
from ..model import Model, delay, determinant
from .expressions import per_capita, slopes
from .statements import Statement, denominators


def _on_face(e: sp.Expr, model: Model, present: Sequence[sp.Symbol], what: str) -> sp.Expr:
    absent = {state: sp.S.Zero for state in model.states if state not in present}
    if any(bottom.xreplace(absent) == 0 for bottom in denominators(e)) or e.xreplace(absent).has(sp.nan, sp.zoo):
        where = " = ".join(map(str, absent))
        raise EcolibError(f"{what} undefined where {where} = 0, so nothing follows from them there; study a limit")
    return e.xreplace(absent)


def at_rest(model: Model, present: Sequence[sp.Symbol], names: Mapping[sp.Symbol, sp.Expr] | None = None) -> Statement:
    """That the states in ``present`` are positive, and with the others at zero make every rate zero.

    ``names`` has symbols to use in place of the states.
    """

    def there(e: sp.Expr) -> sp.Expr:
        return _on_face(e, model, present, "the rates are").xreplace(names or {})

    parts = [there(state) > 0 for state in present]
    for state, rate in zip(model.states, model.rates.replace(delay, lambda present, _: present), strict=True):
        growth = per_capita(rate, state) if state in present else None
        parts.append(sp.Eq(there(rate if growth is None else growth), 0))
        parts += [sp.Ne(there(bottom), 0) for bottom in denominators(rate)]
    return sp.And(*parts)


def jacobian_at_rest(model: Model, present: Sequence[sp.Symbol]) -> sp.Matrix:
    """The Jacobian at such an equilibrium, where the growth per head of each species that is present is zero."""
    rows = []
    for state, rate in model.equations.items():
        growth = per_capita(rate, state) if state in present else None
        row = slopes([rate], model.states) if growth is None else [state * s for s in slopes([growth], model.states)]
        rows.append([_on_face(entry, model, present, "the slopes of the rates are") for entry in row])
    return sp.Matrix(rows)


def routh_hurwitz(jacobian: sp.Matrix) -> list[sp.Expr]:
    """What must all be positive for every eigenvalue to have a negative real part.

    Each diagonal block is taken alone, and the test has Liénard and Chipart's form: the coefficients of the
    characteristic polynomial from the last in steps of two, and the Hurwitz determinants between them.
    """
    tests = []
    for block in jacobian.strongly_connected_components():
        n, a = len(block), {0: sp.S.One}
        for k in range(1, n + 1):
            minors = (determinant(jacobian.extract(rows, rows)) for rows in map(list, combinations(block, k)))
            a[k] = (-1) ** k * sp.Add(*minors)
        hurwitz = sp.Matrix([[a.get(2 * j - i + 1, 0) for j in range(n)] for i in range(n)])
        tests += [a[k] for k in range(n, 0, -2)] + [determinant(hurwitz[:k, :k]) for k in range(n - 1, 0, -2)]
    return tests
