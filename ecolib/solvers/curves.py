"""``bifurcation_curves``: where in a plane of two parameters the equilibria bifurcate."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from .. import markup
from ..errors import EcolibError
from ..model import Model, Name, known, require_model
from ..numerics.arrays import Array
from ..numerics.continuation import Axis, End
from ..numerics.crossings import Sample
from ..numerics.hopf import criticality
from ..numerics.locus import Locus
from ..numerics.locus_points import coefficient_at, special_points
from ..numerics.rest_curve import RestCurve
from ..numerics.spectrum import spectra
from ..numerics.tolerances import CANCELLED, SAME_BRANCH, VANISHED, WALL_GAP
from .bifurcations import traced_branches
from .progress import Progress
from .question import Question, Signed, ask, checked_range

# The outermost lines lie this share inside the rectangle. The others are moved by the second, to miss round values.
INSIDE, OFF_CENTRE = 1e-3, 0.0137
KINDS = {"fold": "fold", "branch point": "transcritical", "hopf": "hopf"}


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


@dataclass(frozen=True, repr=False, eq=False)
class BifurcationCurves:
    """The curves of bifurcations in a rectangle.

    Attributes
    ----------
    parameters, spans : tuple
        The two parameters' names, and their ranges.
    curves : tuple of BifurcationCurve
    points : tuple of CurvePoint
        By increasing first parameter.
    notes : tuple of str
        What was left out or could not be followed.
    """

    model: Model
    parameters: tuple[str, ...]
    spans: tuple[tuple[float, float], ...]
    curves: tuple[BifurcationCurve, ...]
    points: tuple[CurvePoint, ...]
    notes: tuple[str, ...]

    def _rows(self) -> list[list[str]]:
        return [
            [
                p.kind,
                *(markup.number(v, 8) for v in p.values.values()),
                *(markup.number(v, 5) for v in p.state.values()),
            ]
            for p in self.points
        ]

    def _notes(self) -> list[str]:
        kinds = [curve.kind.replace("hopf", "Hopf") for curve in self.curves]
        counts = ", ".join(f"{kinds.count(kind)} {kind}" for kind in sorted(set(kinds), key=str.lower))
        return [f"Curves found: {counts or 'none'}.", *self.notes]

    def __repr__(self) -> str:
        header = ["point", *self.parameters, *self.model.initial]
        return "\n".join([*([markup.text_table(header, self._rows())] if self.points else []), *self._notes()])

    def _repr_html_(self) -> str:
        symbols = [
            markup.math(markup.tex(self.model.symbols(name))) for name in (*self.parameters, *self.model.initial)
        ]
        table = markup.html_table(["point", *symbols], self._rows()) if self.points else ""
        return table + markup.footnote(map(markup.prose, self._notes()))


class Seed(NamedTuple):
    """A bifurcation on one line across the rectangle."""

    kind: str
    face: RestCurve
    x: Array
    values: list[float]
    frequency: float


def _seed(face: RestCurve, sample: Sample, indices: list[int]) -> Seed:
    x, problem = face.unpack(sample.w[:, None])
    values = [float(np.ravel(problem.p[index])[0]) for index in indices]
    return Seed(KINDS[sample.kind], face, x[:, 0], values, sample.frequency or 0.0)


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


def _lines(spans: dict[str, tuple[float, float]], count: int) -> Iterator[tuple[str, dict[str, float]]]:
    """Each line: the parameter that varies along it, and the value of the other."""
    shares = np.linspace(INSIDE, 1 - INSIDE, count) if count > 1 else np.array([0.5])
    for share in sorted(shares + OFF_CENTRE * np.sin(np.pi * shares), key=lambda share: abs(share - 0.5)):
        for along, (other, (low, high)) in zip(spans, reversed(spans.items()), strict=True):
            # Over a range of many decades, the lines are spread evenly in the logarithm.
            value = low * (high / low) ** share if 0 < 20 * low < high else low + share * (high - low)
            yield along, {other: float(f"{value:.6g}" if high - low > 1e-3 * abs(high) else value)}


def _surveyed(
    question: Question, spans: dict[str, tuple[float, float]], lines: int, bar: Progress
) -> tuple[list[Seed], dict[int, Axis], list[str]]:
    """The bifurcations on each line, an axis for each parameter, and the notes of the lines' diagrams."""
    indices = [list(question.model.parameters).index(name) for name in spans]
    seeds, notes = list[Seed](), list[str]()
    axes = {i: Axis(low, high, max(-low, high)) for i, (low, high) in zip(indices, spans.values(), strict=True)}
    for along, fixed in _lines(spans, lines):
        tracing, remarks = traced_branches(question.at(fixed), along, spans[along], lambda *_: bar.update())
        notes += remarks
        for face, samples, _ in tracing.curves:
            axes[face.index] = replace(face.axis, scale=min(face.axis.scale, axes[face.index].scale))
            seeds += [_seed(face, sample, indices) for sample in samples if sample.kind in KINDS]
            notes += ["Corners of the rates are not followed."] if any(s.kind == "corner" for s in samples) else []
        bar.update(1)
    return seeds, axes, notes


def bifurcation_curves(
    model: Model,
    ranges: Mapping[Any, tuple[float, float]],
    *,
    lines: int = 4,
    signed: Signed = False,
    conserve: bool = False,
    show_progress: bool = True,
) -> BifurcationCurves:
    """Follow the fold, transcritical and Hopf curves across a rectangle of two parameters.

    Bogdanov-Takens, cusp and Bautin points are located on them; Bautin points only without a delay.

    Parameters
    ----------
    model
        An ODE or delay model.
    ranges
        The two parameters and their ranges, as ``{"K": (1, 6), "d": (0.1, 0.8)}``. The first runs across a plot.
    lines
        The curves are found from bifurcation diagrams along so many lines in each direction: the edges, and others
        between them. With 1, the line is the middle one. A curve that crosses no line is missed.
    signed, conserve, show_progress
        As for ``equilibria``.
    """
    require_model(model)
    if not isinstance(ranges, Mapping) or len(set(map(str, ranges))) != 2 or len(ranges) != 2:
        raise EcolibError('give two parameters and their ranges, as {"K": (1, 6), "d": (0.1, 0.8)}')
    if not isinstance(lines, int) or lines < 1:
        raise EcolibError(f"lines is a whole number, at least 1, not {lines!r}")
    question = ask(model, signed, conserve, list(map(str, ranges)))
    checked = dict(checked_range(model, name, span) for name, span in ranges.items())
    with Progress(2 * lines + 1, "bifurcation curves", show_progress) as bar:
        seeds, axes, notes = _surveyed(question, checked, lines, bar)
        atlas = Atlas(model, list(checked), axes, bar.update)
        for seed in sorted(seeds, key=lambda seed: seed.kind != "hopf"):
            atlas.follow(seed)
    points = sorted((point for point, _ in atlas.points), key=lambda point: [*point.values.values()])
    notes = list(dict.fromkeys([*notes, *atlas.notes]))
    return BifurcationCurves(
        model, tuple(checked), tuple(checked.values()), tuple(atlas.curves), tuple(points), tuple(notes)
    )
