"""Continua of equilibria: the equations that the roots which are not isolated have in common."""

from collections.abc import Iterator, Sequence

import numpy as np
import sympy as sp

from ..algebra.corners import piece_at
from ..algebra.deadline import within
from ..algebra.expressions import magnitude, slopes
from ..algebra.rational import Family
from ..algebra.system import System
from .arrays import Array, batched
from .tolerances import FADED, NEARLY_SINGULAR, ROUGHLY_CANCELLED

SECONDS_TO_FACTOR = 2.0


def _evaluate(system: System, expressions: Sequence[sp.Expr], x: Array) -> Array:
    return batched(expressions, system.x)(x)


def _vanish(system: System, expressions: Sequence[sp.Expr], x: Array) -> Array:
    """Whether each expression is zero at each point."""
    sizes = [
        magnitude(system.in_pieces(e)).xreplace(dict(zip(system.probe, system.x, strict=True))) for e in expressions
    ]
    return abs(_evaluate(system, expressions, x)) <= ROUGHLY_CANCELLED * _evaluate(system, sizes, x)


def _meet(system: System, conditions: Sequence[sp.Basic], x: Array) -> Array:
    """Whether each point meets all the conditions, or lies on their edge."""
    tests = sorted(sp.Tuple(*conditions).atoms(sp.Rel), key=str)
    on_edge = _vanish(system, [test.lhs - test.rhs for test in tests], x)
    true = _evaluate(system, [sp.Piecewise((1, c), (0, True)) for c in conditions], x) > 0
    for row, condition in zip(true, conditions, strict=True):
        row |= on_edge[[condition.has(test) for test in tests]].any(0)
    return np.all(true, axis=0)


def on_family(system: System, family: Family, x: Array) -> Array:
    """Whether each point lies on the family."""
    return _vanish(system, family.equations, x).all(0) & _meet(system, family.conditions, x)


def _factors(e: sp.Expr) -> list[sp.Expr] | None:
    """The factors that can make an expression zero, or None if it is zero everywhere."""
    # sympy would take exp(1000000*x) for a power of exp(x), and run out of memory.
    opaque = e.atoms(sp.Function) | {power for power in e.atoms(sp.Pow) if not power.exp.is_Integer}
    masks = {part: sp.Dummy() for part in sorted(opaque, key=str)}
    factored = within(SECONDS_TO_FACTOR, lambda: sp.factor(e.xreplace(masks)))
    if factored == 0:
        return None
    parts = sp.Mul.make_args(e if factored is None else sp.numer(factored))
    bases = [(part.base if part.is_Pow else part).xreplace({m: p for p, m in masks.items()}) for part in parts]
    return [base for base in bases if not (base.is_number or base.is_Symbol or base.is_positive)]


def _least_share(system: System, equations: list[sp.Expr], x: Array) -> Array:
    """At each point, the least share that any term has in its equation."""
    least = np.ones(x.shape[1])
    for equation in equations:
        terms = abs(_evaluate(system, sp.Add.make_args(equation), x))
        least = np.fmin(least, terms.min(0) / np.maximum(terms.max(0), np.finfo(float).tiny))
    return least


def _independent(system: System, equations: list[sp.Expr], point: Array) -> list[sp.Expr]:
    """As many of the equations as have independent gradients. The scale of no row or column counts."""
    alive = [x for x, value in zip(system.x, point[:, 0], strict=True) if value]
    matrix = np.nan_to_num(_evaluate(system, slopes(equations, alive), point).reshape(len(equations), len(alive)))
    for axis in (0, 1) * len(alive):
        largest = abs(matrix).max(axis, keepdims=True, initial=0)
        matrix = matrix / np.where(largest == 0, 1, largest)
    kept: list[int] = []
    for i, row in enumerate(matrix):
        steep = [k for k in kept if matrix[k].any()]
        if not row.any() or np.linalg.matrix_rank(matrix[[*steep, i]], tol=NEARLY_SINGULAR) > len(steep):
            kept.append(i)
    return [equations[i] for i in kept]


def _on_one_piece(
    system: System, formulas: list[sp.Expr], conditions: list[sp.Basic], x: Array
) -> Iterator[tuple[Family, Array]]:
    """The families on one face where the rates have the same formulas, with their points."""
    absent = [state for state, value in zip(system.x, x[:, 0], strict=True) if not value]
    factors = [some for some in map(_factors, formulas) if some is not None]
    every = list(dict.fromkeys(factor for some in factors for factor in some))
    patterns = np.vstack([_vanish(system, every, x), np.ones(x.shape[1], bool)])
    for pattern in np.unique(patterns, axis=1).T:
        zero = [factor for factor, vanishes in zip(every, pattern, strict=False) if vanishes]
        # The roots were made by rounding if a rate has no factor that vanishes, if the factors fix every state, or
        # if several of them vanish together only where one of their terms has faded.
        if not all(set(some) & set(zero) for some in factors):
            continue
        members = x[:, (pattern == patterns.T).all(1)]
        shares = _least_share(system, zero, members)
        equations = absent + _independent(system, zero, members[:, [shares.argmax()]])
        if len(equations) < system.size and (len(zero) <= 1 or shares.max() > FADED):
            yield Family(equations, conditions, system.size - len(equations)), members


def families_of(system: System, balances: list[sp.Expr], x: Array) -> list[Family]:
    """The continua on which these points lie, none inside another. The balances have their parameters' values."""
    found: list[tuple[Family, Array]] = []
    while x.shape[1]:
        point = {state: sp.Rational(value) for state, value in zip(system.x, x[:, 0].tolist(), strict=True)}
        zeros = {state: value for state, value in point.items() if value == 0}
        pieces = [piece_at(balance.xreplace(zeros), point) for balance in balances]
        conditions = list(dict.fromkeys(sp.to_nnf(condition) for _, some in pieces for condition in some))
        alike = ((x == 0) == (x[:, :1] == 0)).all(0) & _meet(system, conditions, x)
        alike[0] = True
        found += _on_one_piece(system, [formula for formula, _ in pieces], conditions, x[:, alike])
        x = x[:, ~alike]
    families: list[Family] = []
    for family, points in sorted(found, key=lambda pair: -pair[0].dimension):
        if not any(on_family(system, larger, points).all() for larger in families):
            families.append(family)
    return families
