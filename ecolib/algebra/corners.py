"""Rates with corners and jumps (``max``, ``min``, ``abs``, ``heav``, ``sign``, ``if``), as smooth pieces."""

from collections.abc import Mapping

import sympy as sp

CORNERS = (sp.Abs, sp.sign, sp.Min, sp.Max, sp.Heaviside, sp.Piecewise)


def pieces_of(e: sp.Expr) -> list[tuple[sp.Expr, sp.Basic]]:
    """A corner function as formulas and conditions. The first true condition counts."""
    first, *others = e.args
    if isinstance(e, sp.Max):
        return [(first, first >= sp.Max(*others)), (sp.Max(*others), sp.true)]
    if isinstance(e, sp.Min):
        return [(first, first <= sp.Min(*others)), (sp.Min(*others), sp.true)]
    if isinstance(e, sp.Abs):
        return [(first, first >= 0), (-first, sp.true)]
    if isinstance(e, sp.sign):
        return [(sp.S.One, first > 0), (sp.S.NegativeOne, first < 0), (sp.S.Zero, sp.true)]
    if isinstance(e, sp.Heaviside):
        return [(sp.S.One, first > 0), (sp.S.Zero, first < 0), (others[0], sp.true)]
    return [(piece.expr, piece.cond) for piece in e.args]


def in_pieces(e: sp.Expr, probe: Mapping[sp.Symbol, sp.Symbol]) -> sp.Expr:
    """The expression with each corner as a Piecewise, whose conditions are about the probe's symbols.

    Its derivative is that of one piece, never an average of two, and on a corner the probe chooses which.
    """
    if not e.has(*CORNERS):
        return e
    if isinstance(e, CORNERS):
        pieces = [(in_pieces(formula, probe), condition.xreplace(probe)) for formula, condition in pieces_of(e)]
        return sp.Piecewise(*pieces)
    return e.func(*(in_pieces(part, probe) for part in e.args))


def _readable(condition: sp.Basic) -> sp.Basic:
    """The condition with its constant on the right: x >= 1 for 0 >= 1 - x."""
    if not isinstance(condition, sp.Rel):
        return condition
    constant, rest = (condition.lhs - condition.rhs).as_coeff_Add()
    return condition.func(rest, -constant).canonical


def piece_at(e: sp.Expr, point: Mapping[sp.Symbol, sp.Expr]) -> tuple[sp.Expr, list[sp.Basic]]:
    """The smooth formula that the expression follows at a point, and the conditions under which it does."""
    if not e.has(*CORNERS):
        return e, []
    if not isinstance(e, CORNERS):
        parts = [piece_at(part, point) for part in e.args]
        return e.func(*(formula for formula, _ in parts)), [c for _, conditions in parts for c in conditions]
    passed: list[sp.Basic] = []
    for formula, condition in pieces_of(e):
        if condition.xreplace(point):
            smooth, inner = piece_at(formula, point)
            return smooth, [_readable(c) for c in (*passed, condition, *inner) if c != sp.true]
        passed.append(sp.Not(condition))
    return sp.nan, passed


def thresholds(e: sp.Expr) -> list[sp.Expr]:
    """Expressions that are zero wherever this one may jump. ``max``, ``min`` and ``abs`` only bend."""
    found = {step.args[0] for step in e.atoms(sp.Heaviside, sp.sign)}
    for switch in e.atoms(sp.Piecewise):
        found |= {test.lhs - test.rhs for piece in switch.args for test in piece.cond.atoms(sp.Rel)}
    return sorted(found, key=str)
