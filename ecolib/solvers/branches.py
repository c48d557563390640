"""A branch of equilibria: its eigenvalues, and the places where they cross the imaginary axis."""

from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np
from scipy.optimize import brentq, minimize_scalar

from .. import markup
from ..algebra.spectrum import rightmost_first
from ..model import Model, Name, known
from ..numerics.arrays import Array
from ..numerics.characteristic import characteristic_roots, root_bound
from ..numerics.continuation import Curve
from ..numerics.hopf import criticality
from ..numerics.linear import linearise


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


class Scan:
    """The eigenvalues along one curve, and the places where they cross the imaginary axis."""

    def __init__(self, model: Model, curve: Curve, path: Array) -> None:
        self.model, self.curve, self.system = model, curve, curve.face.system
        self.steps = [(w, self.roots(w)) for w in path]
        self._sample_near_misses()

    def roots(self, w: Array) -> Array:
        return np.array(characteristic_roots(*linearise(self.system, *self.curve.unpack(w))))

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
        if frequency and not linearise(self.system, x, p)[1].any():
            return replace(point, criticality=criticality(self.system, x, p, frequency))
        return point

    def _crossing(self, a: Array, b: Array, rank: int, neutral: int) -> tuple[Array, SpecialPoint] | None:
        """Where the eigenvalue of this rank from the right has real part zero. Rank makes that continuous.

        Some eigenvalues may be ``neutral``, on the axis all along the curve. They are not ranked.
        """

        def root(share: float) -> complex:
            linear = linearise(self.system, *self.curve.unpack(self.curve.between(a, b, share)))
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
        if abs(critical.imag) > 1e-7 * root_bound(*linearise(self.system, *self.curve.unpack(w))):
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
