"""Every equilibrium of a rational model, face by face: each choice of absent species is solved on its own."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import product

import sympy as sp
from sympy.polys.fields import FracField
from sympy.polys.rings import PolyElement, PolyRing

from .expressions import at_values
from .polynomials import Point, solve
from .reals import witness
from .spectrum import Fraction
from .system import System


def faces(size: int) -> Iterator[tuple[bool, ...]]:
    """Every choice of the states that are not zero, the emptiest first."""
    return iter(sorted(product((True, False), repeat=size), key=sum))


@dataclass
class Solutions:
    """What the exact search found. Where a constant had to be rounded, ``proved`` is false."""

    proved: bool
    jacobian: list[list[Fraction]]
    points: list[Point] = field(default_factory=list)
    families: list[list[sp.Expr]] = field(default_factory=list)
    undefined: list[tuple[bool, ...]] = field(default_factory=list)


def _irrational(expression: sp.Expr) -> set[sp.Expr]:
    if expression.is_number and not (expression.is_Add or expression.is_Mul):
        return set() if expression.is_Rational else {expression}
    return set().union(*map(_irrational, expression.args))


def _has_points(family: list[PolyElement], guards: list[PolyElement], signs: list[sp.Basic]) -> bool:
    conditions = [sp.Eq(g.as_expr(), 0) for g in family] + [sp.Ne(g.as_expr(), 0) for g in guards]
    return witness([*conditions, *signs]) is not None


def exact_equilibria(system: System, values: list[sp.Expr], feasible_only: bool) -> Solutions | None:
    """The equilibria, or None if the rates are not rational functions of the states."""
    rates = [at_values(rate, dict(zip(system.p, values, strict=True))) for rate in system.steady]
    if not all(rate.is_rational_function(*system.x) for rate in rates):
        return None
    # A constant such as √2 becomes one more unknown, tied by its minimal polynomial. One such as 1/e is rounded.
    constants = sorted(set().union(*map(_irrational, rates)), key=str)
    roots = {c: sp.Dummy(real=True) for c in constants if c.is_algebraic and not c.is_Float}
    rounded = {c: sp.Rational(str(c.evalf(30))) for c in constants if c not in roots}
    fractions = FracField([*system.x, *roots.values()], sp.QQ, sp.grevlex)
    ring: PolyRing = fractions.ring
    exact_rates = [fractions.from_expr(rate.xreplace(roots | rounded)) for rate in rates]
    ties = [ring(sp.minimal_polynomial(c, symbol)) for c, symbol in roots.items()]
    nearby = {symbol: sp.Rational(str(c.evalf(30))) for c, symbol in roots.items()}
    windows = [(symbol - near) ** 2 < (near / 10**20) ** 2 for symbol, near in nearby.items()]
    x = ring.gens[: system.size]
    jacobian = [[(f.numer.diff(v) * f.denom - f.numer * f.denom.diff(v), f.denom**2) for v in x] for f in exact_rates]
    found = Solutions(not rounded, jacobian)

    families: list[list[PolyElement]] = []
    for face in faces(system.size):
        absent = [v for v, present in zip(x, face, strict=True) if not present]
        alive = [v for v in x if v not in absent]
        guards = [f.denom.rem(absent) for f in exact_rates]
        if not all(guards):
            found.undefined.append(face)
            continue
        equations = [_without(f.numer.rem(absent), alive, guard) for f, guard in zip(exact_rates, guards, strict=True)]
        points, curves = solve([*equations, *absent, *ties], [*alive, *guards], ring)
        signs = [v.as_expr() > 0 for v in alive if feasible_only]
        families += [curve for curve in curves if _has_points(curve, [*alive, *guards], signs + windows)]
        for point in points:
            at = dict(zip(ring.symbols, (point.value(c, 30) for c in point.coordinates), strict=True))
            if all(condition.xreplace(at) for condition in signs + windows):
                found.points.append(point)

    def inside(small: list[PolyElement], large: list[PolyElement]) -> bool:
        return not any(g.rem(small) for g in large)

    families = [f for i, f in enumerate(families) if f not in families[:i]]
    families = [f for f in families if not any(g != f and inside(f, g) for g in families)]
    back = {symbol: c for c, symbol in roots.items()}
    found.families = [[e for g in family if (e := sp.expand(g.as_expr().xreplace(back))) != 0] for family in families]
    isolated = [point for point in found.points if all(any(map(point.reduce, family)) for family in families)]
    # Splitting a family can reach one point along two routes.
    found.points = list({tuple(p.value(c, 40).evalf(30) for c in p.coordinates): p for p in isolated}.values())
    return found


def _without(numerator: PolyElement, alive: list[PolyElement], denominator: PolyElement) -> PolyElement:
    """The numerator without the factors that cannot vanish on this face."""
    if numerator:
        numerator = numerator.cofactors(denominator)[1]
        for state in alive:
            while not numerator % state:
                numerator = numerator.exquo(state)
    return numerator
