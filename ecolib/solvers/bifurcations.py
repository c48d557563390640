"""``bifurcations``: how equilibria and their stability change with one parameter."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
from scipy.optimize import brentq, minimize_scalar

from .. import markup
from ..errors import EcolibError
from ..model import Model, Name, exact, known
from .characteristic import characteristic_roots, root_bound
from .continuation import Curve
from .cycles import cycle_range
from .exact import faces
from .hopf import criticality
from .newton import distinct, face_of, typical_size
from .stability import rightmost_first
from .system import Array, floats, system_of

SEEDS = 23


@dataclass(frozen=True)
class SpecialPoint:
    """A bifurcation.

    Attributes
    ----------
    kind : str
        ``"hopf"``, ``"fold"`` or ``"branch point"``.
    value : float
        The parameter's value.
    state : dict
        The equilibrium there.
    frequency : float or None
        At a Hopf point, the imaginary part of the roots that cross.
    criticality : str or None
        At a Hopf point of an ODE, ``"supercritical"``, ``"subcritical"`` or ``"degenerate"``.
    """

    kind: str
    value: float
    state: dict[str, float]
    frequency: float | None = None
    criticality: str | None = None

    def __repr__(self) -> str:
        return f"{self.criticality or ''} {self.kind} at {markup.number(self.value, 8)}".strip()


@dataclass(frozen=True, repr=False, eq=False)
class Branch:
    """A curve of equilibria. ``branch["N"]`` is one state along it.

    Attributes
    ----------
    values : ndarray
        The parameter at each step.
    states : dict of ndarray
        Each state at each step.
    leading : ndarray
        The rightmost eigenvalue at each step.
    """

    values: Array
    states: dict[str, Array]
    leading: Array

    def __getitem__(self, state: Name) -> Array:
        return self.states[known(state, self.states, "state")]

    @property
    def stable(self) -> Array:
        """Whether the equilibrium is stable at each step."""
        return self.leading.real < 0

    def __repr__(self) -> str:
        present = ", ".join(name for name, x in self.states.items() if x.any()) or "nothing"
        return f"branch with {present} from {self.values.min():.5g} to {self.values.max():.5g}"


@dataclass(frozen=True, repr=False, eq=False)
class Diagram:
    """A bifurcation diagram.

    Attributes
    ----------
    branches : tuple of Branch
        Every feasible branch that was found.
    points : tuple of SpecialPoint
        The bifurcations, by increasing parameter.
    """

    model: Model
    parameter: str
    span: tuple[float, float]
    branches: tuple[Branch, ...]
    points: tuple[SpecialPoint, ...]

    @cached_property
    def cycles(self) -> tuple[tuple[Array, Array, Array], ...]:
        """Stable cycles round unstable foci, by simulation: parameter values, least states and greatest states."""
        return tuple(stretch for branch in self.branches for stretch in _cycles(self, branch))

    def _rows(self) -> list[list[str]]:
        return [
            [
                f"{point.kind} ({point.criticality})" if point.criticality else point.kind,
                markup.number(point.value, 8),
                *(markup.number(v, 5) for v in point.state.values()),
                markup.number(point.frequency) if point.frequency else "",
            ]
            for point in self.points
        ]

    def __repr__(self) -> str:
        if not self.points:
            return f"No bifurcation found for {self.parameter} from {self.span[0]:g} to {self.span[1]:g}."
        return markup.text_table(["point", self.parameter, *self.model.initial, "frequency"], self._rows())

    def _repr_html_(self) -> str:
        if not self.points:
            return f"<p>{markup.prose(repr(self))}</p>"
        symbols = [markup.math(markup.tex(s)) for s in (self.model.symbols(self.parameter), *self.model.states)]
        return markup.html_table(["point", *symbols, "frequency"], self._rows())


def _cycles(diagram: Diagram, branch: Branch) -> Iterator[tuple[Array, Array, Array]]:
    states = np.array(list(branch.states.values()))
    unsteady = (branch.leading.real > 0) & (branch.leading.imag != 0)
    for run in np.split(np.arange(len(unsteady)), np.flatnonzero(np.diff(unsteady)) + 1):
        if not unsteady[run[0]]:
            continue
        rows, last = [], None
        for i in run[
            np.unique(np.round((len(run) - 1) * (1 - np.cos(np.linspace(0.3, np.pi - 0.3, 16))) / 2).astype(int))
        ]:
            model = diagram.model.at({diagram.parameter: branch.values[i]})
            found = cycle_range(model, states[:, i], branch.leading[i], last)
            last = None if found is None else found[2]
            rows.append(
                np.r_[branch.values[i], np.full(2 * len(states), np.nan) if found is None else np.r_[found[:2]]]
            )
        # A stable cycle grows out of a supercritical Hopf point.
        for place, i in ((0, run[0] - 1), (len(rows) + 1, run[-1] + 1)):
            if 0 <= i < len(unsteady) and any(
                p.value == branch.values[i] and p.criticality == "supercritical" for p in diagram.points
            ):
                rows.insert(place, np.r_[branch.values[i], states[:, i], states[:, i]])
        table = np.array(rows).T
        if np.isfinite(table[1]).sum() > 1:
            yield table[0], table[1 : len(states) + 1], table[len(states) + 1 :]


class _Scan:
    """The eigenvalues along one curve, and the places where they cross the imaginary axis."""

    def __init__(self, model: Model, curve: Curve, path: Array) -> None:
        self.model, self.curve, self.system = model, curve, curve.face.system
        self.steps = [(w, self.roots(w)) for w in path]
        self._sample_near_misses()

    def roots(self, w: Array) -> Array:
        return np.array(characteristic_roots(*self.system.linearise(*self.curve.unpack(w))))

    def _sample_near_misses(self) -> None:
        """Add a step wherever a real part turns back close to zero, in case it crosses twice within one step."""
        for k in range(len(self.steps) - 2, 0, -1):
            (a, before), (_, here), (b, after) = self.steps[k - 1 : k + 2]
            for rank in range(min(len(before), len(here), len(after))):
                left, middle, right = np.sign(here[rank].real) * np.real([before[rank], here[rank], after[rank]])
                if 0 < middle < min(left, right) and middle < max(left, right) - middle:

                    def distance(s: float, a: Array = a, b: Array = b, rank: int = rank, side: Any = here) -> float:
                        roots = self.roots(self.curve.between(a, b, s))
                        return float(roots[min(rank, len(roots) - 1)].real * np.sign(side[rank].real))

                    best = minimize_scalar(distance, bounds=(0, 1), method="bounded")
                    if best.fun < 0:
                        w = self.curve.between(a, b, best.x)
                        self.steps.insert(k + int((w - self.steps[k][0]) @ (b - a) > 0), (w, self.roots(w)))
                        break

    def _point(self, kind: str, w: Array, frequency: float | None = None) -> SpecialPoint:
        x, p = self.curve.unpack(np.r_[np.where(w[:-1] > 1e-9, w[:-1], 0), w[-1]])
        state = dict(zip(self.model.initial, x.tolist(), strict=True))
        point = SpecialPoint(kind, float(p[self.curve.index]), state, frequency)
        if frequency and not self.system.linearise(x, p)[1].any():
            return replace(point, criticality=criticality(self.system, x, p, frequency))
        return point

    def _crossing(self, a: Array, b: Array, rank: int, neutral: int) -> tuple[Array, SpecialPoint] | None:
        """Where the eigenvalue of this rank from the right has real part zero. Rank makes that continuous.

        Some eigenvalues may be ``neutral``, on the axis all along the curve. They are not ranked.
        """

        def root(share: float) -> complex:
            linear = self.system.linearise(*self.curve.unpack(self.curve.between(a, b, share)))
            roots = rightmost_first(sorted(characteristic_roots(*linear, 0), key=lambda z: abs(z.real))[neutral:])
            return roots[rank] if rank < len(roots) else -root_bound(*linear) if roots else np.nan

        ends = root(0).real, root(1).real
        if not ends[0] * ends[1] <= 0:
            share = float(abs(ends[1]) < abs(ends[0]))
        else:
            share = brentq(lambda s: np.nan_to_num(root(s).real), 0, 1, xtol=1e-13)
        w, critical = self.curve.between(a, b, share), root(share)
        # At a pole or a corner of the rates, a real part changes sign without passing through zero.
        if not abs(critical.real) <= 1e-4 * max(map(abs, ends)) + 1e-10 * abs(critical.imag):
            return None
        # Rounding splits a double zero into a slowly turning pair, which is no Hopf point.
        if abs(critical.imag) > 1e-7 * root_bound(*self.system.linearise(*self.curve.unpack(w))):
            return w, self._point("hopf", w, abs(critical.imag))
        turns = self.curve.tangent(a, b - a)[-1] * self.curve.tangent(b, b - a)[-1] < 0
        return w, self._point("fold" if turns and w[:-1].min(initial=1) > 1e-7 else "branch point", w)

    def result(self) -> tuple[Branch, list[SpecialPoint]]:
        # A step that lands exactly on the axis belongs to neither side.
        neutral = min(int((roots.real == 0).sum()) for _, roots in self.steps)
        last = len(self.steps) - 1
        clear = [
            (w, roots)
            for k, (w, roots) in enumerate(self.steps)
            if len(roots) and (k in (0, last) or (roots.real == 0).sum() == neutral)
        ]
        rows, points = [(w, roots[0]) for w, roots in clear[:1]], []
        for (a, before), (b, after) in pairwise(clear):
            low, high = sorted([int((before.real > 0).sum()), int((after.real > 0).sum())])
            found = [hit for rank in range(low, high) if (hit := self._crossing(a, b, rank, neutral))]
            for w, point in sorted(found, key=lambda hit: (hit[0] - a) @ (b - a)):
                points.append(point)
                rows.append((w, (self.roots(w)[:1].tolist() or [np.nan])[0] if low else 1j * (point.frequency or 0)))
            rows.append((b, after[0]))
        located = [self.curve.unpack(w) for w, _ in rows]
        states = np.maximum([x for x, _ in located], 0).T
        values = np.array([p[self.curve.index] for _, p in located])
        named = dict(zip(self.model.initial, states, strict=True))
        return Branch(values, named, np.array([root for _, root in rows], complex)), points


def checked_range(model: Model, parameter: Name, span: Any) -> tuple[str, tuple[float, float]]:
    """A parameter's name and a range for it, both valid."""
    name = known(parameter, model.parameters, "parameter")
    if not isinstance(span, tuple | list | np.ndarray) or len(span) != 2:
        raise EcolibError(f"the range of {name} must be a pair (low, high), not {span!r}")
    low, high = (float(exact(end, f"each end of the range of {name}")) for end in span)
    if not low < high:
        raise EcolibError(f"the range of {name} must go from low to high, not from {low:g} to {high:g}")
    model.at({name: low}).at({name: high})
    return name, (low, high)


def _branches(model: Model, name: str, span: tuple[float, float]) -> Iterator[tuple[Branch, list[SpecialPoint]]]:
    system, p, index = system_of(model), floats(model.parameters), list(model.parameters).index(name)
    # The shares are irregular, so that no seed falls on a bifurcation at a round value.
    shares = np.r_[1e-7, (np.arange(SEEDS) + 0.4142) / SEEDS, 1 - 1e-7]
    values = span[0] + (span[1] - span[0]) * shares
    if span[0] > 0 and span[1] > 100 * span[0]:
        values = np.r_[values, span[0] * (span[1] / span[0]) ** shares]
    meetings: list[tuple[Array, float]] = []
    for present in faces(system.size):
        face = face_of(system, present)
        if not face.possible:
            continue
        typical = typical_size(floats(model.initial))
        roots = face.search([values if i == index else v for i, v in enumerate(p)], typical, starts=80)
        seeds = [(x, value) for k, value in enumerate(values) for x in distinct(roots[:, k])]
        if len(seeds) > 20 * len(values):
            raise EcolibError("the equilibria of this model are not isolated, so they form no branches; see equilibria")
        # A branch too short for any seed still starts where another one lets a species in.
        for x, value in meetings:
            if sum(present) == np.count_nonzero(x) + 1 and not x[~np.array(present)].any():
                for nearby in np.clip(value + np.array([-1e-5, 1e-5]) * (span[1] - span[0]), *span):
                    guess = np.where(x == 0, 1e-4 * typical * present, x)[:, None]
                    seeds += [
                        (y, nearby) for y in distinct(face.newton(guess, np.r_[p[:index], nearby, p[index + 1 :]]))
                    ]
        if not seeds:
            continue
        curve, paths = Curve(face, p, index, span, np.median([x for x, _ in seeds], axis=0)), list[Array]()
        for x, value in sorted(seeds, key=lambda seed: abs(seed[1] - np.mean(span))):
            w = curve.pack(x, value)
            if w[:-1].max(initial=0) < 15 and not any(curve.passes(path, w) for path in paths):
                paths.append(curve.follow(w))
                scan = _Scan(model, curve, paths[-1])
                if len(paths[-1]) > 1 and any(len(roots) for _, roots in scan.steps):
                    branch, points = scan.result()
                    meetings += [(np.array([*q.state.values()]), q.value) for q in points if q.kind == "branch point"]
                    yield branch, points


def bifurcations(model: Model, parameter: Name, span: tuple[float, float]) -> Diagram:
    """Follow every feasible equilibrium as one parameter varies, and locate folds, branch points and Hopf points.

    Branches are seeded by a numerical search at 25 values, so a closed one that lies between two of them is missed.

    Parameters
    ----------
    model
        An ODE or delay model.
    parameter
        The parameter to vary; it may be a delay.
    span
        Its lowest and highest value.
    """
    system_of(model)
    name, span = checked_range(model, parameter, span)
    found = list(_branches(model, name, span))
    points: list[SpecialPoint] = []
    for point in (point for _, some in found for point in some):
        x = np.array(list(point.state.values()))
        twins = [
            other
            for other in points
            if (other.kind == "hopf") == (point.kind == "hopf")
            and abs(other.value - point.value) < 1e-7 * (span[1] - span[0])
            and np.allclose(list(other.state.values()), x, rtol=1e-4, atol=1e-6 * x.max())
            and np.isclose(other.frequency or 0, point.frequency or 0, rtol=1e-5, atol=0)
        ]
        if not twins:
            points.append(point)
        elif twins[0].kind != point.kind:
            points[points.index(twins[0])] = replace(twins[0], kind="branch point")
    return Diagram(model, name, span, tuple(b for b, _ in found), tuple(sorted(points, key=lambda p: p.value)))
