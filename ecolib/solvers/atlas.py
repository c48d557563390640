"""From bifurcations that were found on lines to whole curves, each once, and their special points."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .. import markup
from ..model import Model, Name, known
from ..numerics.arrays import Array
from ..numerics.continuation import Axis, End
from ..numerics.hopf import criticality
from ..numerics.locus import Locus
from ..numerics.locus_points import coefficient_at, special_points
from ..numerics.rest_curve import RestCurve
from ..numerics.spectrum import spectra
from ..numerics.tolerances import CANCELLED, SAME_BRANCH, VANISHED, WALL_GAP


@dataclass(frozen=True)
class CurvePoint:
    """A point at which a curve of bifurcations meets a second condition.

    Attributes
    ----------
    kind : str
        ``"bogdanov-takens"``, where a Hopf curve ends on a fold; ``"cusp"``, where two folds merge; or ``"bautin"``,
        where a Hopf curve changes between supercritical and subcritical.
    values, state : dict
        The two parameters, and the equilibrium.
    """

    kind: str
    values: dict[str, float]
    state: dict[str, float]

    def __repr__(self) -> str:
        return f"{self.kind} at {', '.join(f'{k} = {markup.number(v, 8)}' for k, v in self.values.items())}"


@dataclass(frozen=True, repr=False, eq=False)
class BifurcationCurve:
    """One curve. ``curve["K"]`` is a parameter or a state along it.

    Attributes
    ----------
    kind : str
        ``"fold"``, ``"hopf"``, or ``"transcritical"``, where an absent species becomes able to invade.
    values, states : dict of ndarray
        The two parameters and each state, at each step.
    frequencies : ndarray
        Along a Hopf curve, the imaginary part of the roots that cross; otherwise zero.
    criticality : ndarray
        Along a Hopf curve of an ODE, the word of a ``SpecialPoint`` at each step; otherwise None.
    changes_stability : ndarray
        Whether no other root is on the right of the axis, so that a stable equilibrium is lost or gained there.
    """

    kind: str
    values: dict[str, Array]
    states: dict[str, Array]
    frequencies: Array
    criticality: Array
    changes_stability: Array

    def __getitem__(self, name: Name) -> Array:
        both = self.values | self.states
        return both[known(name, both, "varied parameter or state")]

    def __repr__(self) -> str:
        present = ", ".join(name for name, x in self.states.items() if x.any()) or "nothing"
        ends = (", ".join(markup.number(values[k], 5) for values in self.values.values()) for k in (0, -1))
        return f"{self.kind} curve with {present}, from ({') to ('.join(ends)})"


class Seed(NamedTuple):
    """A bifurcation on one line across the rectangle."""

    kind: str
    face: RestCurve
    x: Array
    values: list[float]
    frequency: float


class Atlas:
    """Follows the curve through each seed that lies on none yet."""

    def __init__(self, model: Model, names: list[str], axes: dict[int, Axis], tick: Callable[[], None]) -> None:
        self.model, self.names, self.axes, self.tick = model, names, axes, tick
        self.loci: dict[tuple[str, bytes], tuple[Locus, list[Array]]] = {}
        self.curves, self.notes = list[BifurcationCurve](), list[str]()
        self.points: list[tuple[CurvePoint, Array]] = []

    def follow(self, seed: Seed) -> None:
        """Add the curve through this seed, and any Hopf curve that begins on it."""
        self.tick()
        key = seed.kind, seed.face.alive.tobytes()
        pace = seed.frequency or float(seed.face.problem.turnover(seed.x[:, None])[0]) or 1.0
        locus, paths = self.loci.setdefault(key, (Locus(seed.kind, seed.face, self.axes, pace), []))
        guess = locus.pack(seed.x, seed.values, seed.frequency)
        if any(locus.passes(path, guess) for path in paths):
            return
        is_regular = len(locus.block) > 0 and locus.is_regular(guess)
        start = locus.correct(guess, locus.tangent(guess, np.eye(len(guess))[-1])) if is_regular else None
        if start is None or abs(start - guess).max() > SAME_BRANCH:
            what = "branch points, other than invasions," if seed.kind == "transcritical" else f"{seed.kind} points"
            self.notes.append(f"Some {what} could not be followed, since their equations are singular.")
            return
        steps, ends = locus.follow(np.where(guess == locus.lowest, guess, start))
        if len(steps) > 1:
            paths.append(np.array([step.w for step in steps]))
            self._add(locus, seed.face, paths[-1], ends)

    def _add(self, locus: Locus, face: RestCurve, path: Array, ends: tuple[End, End]) -> None:
        is_hopf = locus.kind == "hopf"
        coefficients = [coefficient_at(locus, w) if is_hopf else None for w in path]
        special = special_points(locus, path, np.array(coefficients, float))
        for k, kind, w in reversed(special):
            path = np.insert(path, k + 1, w, axis=0)
            coefficients.insert(k + 1, 0.0 if kind == "bautin" else None)
        self.curves.append(self._curve(locus, path, coefficients))
        for w, end in zip(path[[0, -1]], ends, strict=True):
            if is_hopf and w[-3] == 0:
                special.append((0, "bogdanov-takens", w))
            elif end in (End.STUCK, End.TIRED) and np.all(
                (w > locus.lowest + VANISHED) & (w < locus.highest - VANISHED)
            ):
                where = repr(self._point(locus, "", w)).strip()
                self.notes.append(f"A {locus.kind} curve could not be followed further {where}.")
        for _, kind, w in special:
            point, place = self._point(locus, kind, w), np.r_[w[-2:], self._state_places(locus, w)]
            if not any(kind == other.kind and abs(place - there).max() < SAME_BRANCH for other, there in self.points):
                self.points.append((point, place))
                if kind == "bogdanov-takens":
                    x = np.array([*point.state.values()])
                    self.follow(Seed("fold" if is_hopf else "hopf", face, x, [*point.values.values()], 0.0))

    def _state_places(self, locus: Locus, w: Array) -> Array:
        return np.arcsinh(locus.unpack(w[:, None])[0][:, 0] / locus.problem.typical[:, 0])

    def _point(self, locus: Locus, kind: str, w: Array) -> CurvePoint:
        x, problem, _ = locus.unpack(np.where(abs(w) < CANCELLED, 0, w)[:, None])
        values = {name: float(problem.p[index][0]) for name, index in zip(self.names, self.axes, strict=True)}
        return CurvePoint(kind, values, dict(zip(self.model.initial, x[:, 0].tolist(), strict=True)))

    def _curve(self, locus: Locus, path: Array, coefficients: list[float | None]) -> BifurcationCurve:
        x, problem, squares = locus.unpack(path.T)
        frequencies = np.sqrt(squares)
        others = []
        for (roots, _), frequency in zip(spectra(problem, x), frequencies, strict=True):
            gaps = abs(abs(np.imag(roots)) - frequency) + abs(np.real(roots))
            others.append(np.delete(np.real(roots), np.argsort(gaps)[: 1 + (locus.kind == "hopf")]).max(initial=-1))
        x[locus.alive] = np.where(path.T[: locus.count] == WALL_GAP, 0, x[locus.alive])
        return BifurcationCurve(
            locus.kind,
            {name: problem.p[index] for name, index in zip(self.names, self.axes, strict=True)},
            dict(zip(self.model.initial, x, strict=True)),
            frequencies,
            np.array([criticality(coefficient) for coefficient in coefficients], object),
            np.array(others) <= 0,
        )
