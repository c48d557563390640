"""Every equilibrium of a rational model, face by face: each choice of absent species is solved on its own."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

import sympy as sp
from sympy.polys.rings import PolyElement, PolyRing

from .expressions import at_values
from .polynomials import GUARD_DIGITS, Point, dimension, minors, polynomial_ring, solve
from .reals import witness
from .system import Face, System

Basis = list[PolyElement]
Fraction = tuple[PolyElement, PolyElement]
DIGITS = 30
# An algebraic constant is told from its conjugates by lying this close, relatively, to its rounded value.
WINDOW = sp.Rational(1, 10**20)


class Family(NamedTuple):
    """A continuum of equilibria: where the equations are zero and the conditions are true."""

    equations: list[sp.Expr]
    conditions: list[sp.Basic]
    dimension: int


@dataclass
class Solutions:
    """What the faces that were solved hold. ``limits`` are on faces where a rate is 0/0, the ``undefined`` ones."""

    points: list[Point] = field(default_factory=list)
    bases: list[Basis] = field(default_factory=list)
    limits: list[Point] = field(default_factory=list)
    undefined: list[Face] = field(default_factory=list)
    left_out: int = 0

    def add(self, other: "Solutions") -> None:
        """Take in those of another face."""
        self.points += other.points
        self.bases += other.bases
        self.limits += other.limits
        self.undefined += other.undefined
        self.left_out += other.left_out


def _irrational(expression: sp.Expr) -> set[sp.Expr]:
    if expression.is_number and not (expression.is_Add or expression.is_Mul):
        return set() if expression.is_Rational else {expression}
    return set().union(*map(_irrational, expression.args))


def _fraction(e: sp.Expr, ring: PolyRing) -> Fraction:
    """A rational function as two polynomials. sympy's own conversion spends most of its time on early cancelling."""
    if e.is_Pow:
        top, bottom = _fraction(e.base, ring)
        return (top**e.exp.p, bottom**e.exp.p) if e.exp > 0 else (bottom**-e.exp.p, top**-e.exp.p)
    if not e.args:
        return ring.gens[ring.symbols.index(e)] if e.is_Symbol else ring.ground_new(sp.QQ(e.p, e.q)), ring.one
    (top, bottom), *others = (_fraction(part, ring) for part in e.args)
    for above, below in others:
        if e.is_Mul:
            top, bottom = top * above, bottom * below
        elif bottom.is_ground or below.is_ground:
            top, bottom = top * below + above * bottom, bottom * below
        else:
            _, only_ours, only_theirs = bottom.cofactors(below)
            top, bottom = top * only_theirs + above * only_ours, bottom * only_theirs
    return top, bottom


def _cancelled(e: sp.Expr, ring: PolyRing) -> Fraction:
    """The same, without a common factor that would make it 0/0 on a face."""
    top, bottom = _fraction(e, ring)
    return (top, bottom) if ring.zero_monom in bottom else top.cofactors(bottom)[1:]


def _lowest_terms(polynomial: PolyElement, absent: Sequence[int]) -> tuple[int, PolyElement]:
    """The lowest degree in the absent states, and the terms that have it. They dominate near the face."""
    degrees = {powers: sum(map(powers.__getitem__, absent)) for powers in polynomial}
    lowest = min(degrees.values())
    return lowest, polynomial.new({powers: polynomial[powers] for powers in degrees if degrees[powers] == lowest})


def _on_face(rate: Fraction, absent: Sequence[int]) -> tuple[Fraction | None, bool]:
    """The rate's limit on a face, or None if it has none; and whether the rate is defined there."""
    ring = rate[0].ring
    if not rate[0]:
        return (ring.zero, ring.one), True
    (above, top), (below, bottom) = (_lowest_terms(part, absent) for part in rate)
    if above > below:
        return (ring.zero, ring.one if below else bottom), not below
    if absent and not bottom.is_ground:
        _, top, cancelled = top.cofactors(bottom)
        bottom = cancelled if below else bottom
    if below and any(powers[i] for part in (top, bottom) for powers in part for i in absent):
        return None, False
    return (top, bottom), not below


def _without_states(polynomial: PolyElement, size: int) -> PolyElement:
    """The polynomial without the powers of states that divide it, which are not zero on this face."""
    if not polynomial:
        return polynomial
    shared = [min(powers) for powers in zip(*polynomial, strict=True)]
    shared[size:] = [0] * (len(shared) - size)
    return polynomial.new({polynomial.ring.monomial_ldiv(m, shared): c for m, c in polynomial.items()})


class RationalModel:
    """A model at given parameter values, as fractions of polynomials.

    A constant such as √2 becomes one more unknown, tied by its minimal polynomial. One such as 1/e has to be
    rounded, and then ``exact`` is false.
    """

    def __init__(self, system: System, values: dict[sp.Symbol, sp.Expr], signed: Sequence[bool]) -> None:
        balances = [at_values(balance, values) for balance in system.balances]
        on_levels = [at_values(rate.xreplace(system.now), values) for rate in system.dynamics if system.determined]
        constants = sorted(set().union(*map(_irrational, balances + on_levels)), key=str)
        rounded = {c: sp.Rational(str(c.evalf(DIGITS))) for c in constants}
        self.roots = {c: sp.Dummy(real=True) for c in constants if c.is_algebraic and not c.is_Float}
        self.exact, self.signed = len(self.roots) == len(constants), signed
        self.ring = polynomial_ring((*system.x, *self.roots.values()))
        self.ties = [self.ring(sp.minimal_polynomial(c, symbol)) for c, symbol in self.roots.items()]
        self.windows = [(symbol - rounded[c]) ** 2 < (WINDOW * rounded[c]) ** 2 for c, symbol in self.roots.items()]
        self.balances = [_cancelled(balance.xreplace(rounded | self.roots), self.ring) for balance in balances]
        dynamics = [_cancelled(rate.xreplace(rounded | self.roots), self.ring) for rate in on_levels] or self.balances
        # At an equilibrium the numerators vanish, so the quotient rule has only its first term.
        self.jacobian = [[(top.diff(i), bottom) for i in system.free] for top, bottom in dynamics]

    def solve(self, face: Face) -> Solutions:
        """The equilibria at which just these states are not zero."""
        absent = [i for i, present in enumerate(face) if not present]
        restricted = [_on_face(balance, absent) for balance in self.balances]
        defined = all(defined for _, defined in restricted)
        fractions = [fraction for fraction, _ in restricted if fraction]
        if len(fractions) < len(face):
            return Solutions(undefined=[face])
        x = self.ring.gens
        equations = [*(_without_states(top, len(face)) for top, _ in fractions), *(x[i] for i in absent), *self.ties]
        guards = [x[i] for i, present in enumerate(face) if present]
        guards += [bottom for _, bottom in fractions if not bottom.is_ground]
        positive = [i for i, present in enumerate(face) if present and not self.signed[i]]
        found = self._real_solutions(equations, guards, positive)
        return found if defined else Solutions(limits=found.points, undefined=[face])

    def _real_solutions(self, equations: Basis, guards: Basis, positive: list[int]) -> Solutions:
        points, bases = solve(equations, guards, self.ring)
        found = Solutions()
        for point in filter(self._has_our_constants, _distinct(points)):
            if all(point.value(point.coordinates[i]) > 0 for i in positive):
                found.points.append(point)
            else:
                found.left_out += 1
        for basis in bases:
            real = [*(sp.Eq(g.as_expr(), 0) for g in basis), *(sp.Ne(g.as_expr(), 0) for g in guards), *self.windows]
            feasible = real + [self.ring.symbols[i] > 0 for i in positive]
            if witness(feasible) is None:
                found.left_out += witness(real) is not None
                continue
            # Where every real point is singular, as on x² + y² = 0, the real family is smaller than it looks.
            tests = [] if all(g.is_linear for g in basis) else minors(basis, self.ring)
            if tests and witness([*feasible, sp.Or(*(sp.Ne(test.as_expr(), 0) for test in tests))]) is None:
                found.add(self._real_solutions(basis + tests, guards, positive))
            else:
                found.bases.append(basis)
        if bases:
            found.points = _distinct(found.points)
        return found

    def _has_our_constants(self, point: Point) -> bool:
        if not self.windows:
            return True
        values = dict(zip(self.ring.symbols, map(sp.QQ.to_sympy, point.near(DIGITS)), strict=True))
        return all(window.xreplace(values) for window in self.windows)

    def families(self, found: Solutions) -> list[Family]:
        """The continua, without those that lie inside another."""
        bases = [basis for i, basis in enumerate(found.bases) if basis not in found.bases[:i]]
        constants = {symbol: c for c, symbol in self.roots.items()}
        families = []
        for basis in bases:
            if all(other == basis or any(g.rem(basis) for g in other) for other in bases):
                equations = [sp.expand(g.as_expr().xreplace(constants)) for g in basis]
                families.append(Family([e for e in equations if e != 0], [], dimension(basis, self.ring)))
        return families


def _distinct(points: list[Point]) -> list[Point]:
    """Each point once. Splitting a family can reach one along two routes."""
    if len(points) < 2:
        return points
    rounded = [tuple(sp.QQ.to_sympy(c).evalf(DIGITS) for c in p.near(DIGITS + 2 * GUARD_DIGITS)) for p in points]
    return list(dict(zip(rounded, points, strict=True)).values())


def isolated(found: Solutions) -> list[Point]:
    """The points that lie on no continuum."""
    return [point for point in found.points if all(any(map(point.reduce, basis)) for basis in found.bases)]


@lru_cache(maxsize=128)
def _is_always_rational(system: System) -> bool:
    return all(balance.is_rational_function(*system.x, *system.p) for balance in system.balances)


def is_rational(system: System, values: dict[sp.Symbol, sp.Expr]) -> bool:
    """Whether every rate is a rational function of the states."""
    in_states = (at_values(balance, values).is_rational_function(*system.x) for balance in system.balances)
    return _is_always_rational(system) or all(in_states)
