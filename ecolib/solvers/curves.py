"""``bifurcation_curves``: where in a plane of two parameters the equilibria bifurcate."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .. import markup
from ..errors import EcolibError
from ..model import Model, require_model
from ..numerics.continuation import Axis
from ..numerics.crossings import Sample
from ..numerics.rest_curve import RestCurve
from .atlas import Atlas, BifurcationCurve, CurvePoint, Seed
from .bifurcations import traced_branches
from .progress import Progress
from .question import Question, Signed, ask, checked_range

# The outermost lines lie this share inside the rectangle. The others are moved by the second, to miss round values.
INSIDE, OFF_CENTRE = 1e-3, 0.0137
KINDS = {"fold": "fold", "branch point": "transcritical", "hopf": "hopf"}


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


def _seed(face: RestCurve, sample: Sample, indices: list[int]) -> Seed:
    x, problem = face.unpack(sample.w[:, None])
    values = [float(np.ravel(problem.p[index])[0]) for index in indices]
    return Seed(KINDS[sample.kind], face, x[:, 0], values, sample.frequency or 0.0)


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
