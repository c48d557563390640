"""``bifurcations``: how equilibria and their stability change with one parameter."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from .. import markup
from ..algebra.system import System
from ..errors import EcolibError
from ..model import Model, Name, delay, exact
from ..numerics.arrays import Array
from ..numerics.continuation import End
from ..numerics.crossings import Sample
from ..numerics.hopf import criticality, lyapunov_coefficient
from ..numerics.linear import on_a_corner
from ..numerics.problem import Problem
from ..numerics.tolerances import SAME_BRANCH, SAME_VALUE, VANISHED, WALL_GAP
from ..numerics.tracing import RUNAWAY, Seeds, Traced, Tracing, trace_all
from .branches import Branch, CyclePoint, SpecialPoint
from .cross_check import second_opinion
from .cycles import Cycle, CycleBranch
from .equilibria import Equilibria
from .follower import Follower
from .progress import Progress
from .question import Question, Signed, ask, checked_range
from .swings import swings_along

# Where in the range ``equilibria`` itself is asked. The shares are irregular, to miss round values.
ASKED_AT = (0.0917, 0.4793, 0.8861)


@dataclass(frozen=True, repr=False, eq=False)
class Diagram:
    """A bifurcation diagram.

    Attributes
    ----------
    branches : tuple of Branch
        Every feasible branch that was found.
    points : tuple of SpecialPoint
        The bifurcations, by increasing parameter. Those of cycles are of the class ``CyclePoint``.
    notes : tuple of str
        What was left out or could not be followed.
    """

    model: Model
    parameter: str
    span: tuple[float, float]
    branches: tuple[Branch, ...]
    points: tuple[SpecialPoint, ...]
    notes: tuple[str, ...]
    _system: System
    _followed: tuple[CycleBranch, ...] | None = None

    @property
    def cycles(self) -> Any:
        """With ``cycles=True``, the same as ``followed``; without it, the same as ``simulated``."""
        return self.simulated if self._followed is None else self._followed

    @property
    def followed(self) -> tuple[CycleBranch, ...]:
        """The branches of periodic orbits; none without ``cycles=True``."""
        return self._followed or ()

    @cached_property
    def simulated(self) -> tuple[tuple[Array, Array, Array], ...]:
        """The range of whatever lasting oscillation simulation finds round unstable foci, be it a cycle or chaos.

        Each stretch has parameter values, least states and greatest states. Where a stable cycle with the same species
        was followed, nothing is simulated.
        """
        return tuple(
            stretch
            for branch in self.branches
            for stretch in swings_along(self._system, self.model, self.parameter, branch, self.points, self.followed)
        )

    def cycles_at(self, value: float) -> tuple[Cycle, ...]:
        """Every periodic orbit that was followed, at this value of the parameter."""
        if self._followed is None:
            raise EcolibError("no cycles were followed; ask for them with bifurcations(..., cycles=True)")
        if not self.span[0] <= float(exact(value, f"the value of {self.parameter}")) <= self.span[1]:
            raise EcolibError(
                f"{self.parameter} = {value} lies outside the diagram, from {self.span[0]:g} to {self.span[1]:g}"
            )
        return tuple(cycle for branch in self._followed for cycle in branch.at(value))

    def _table(self, names: list[str]) -> tuple[list[str], list[list[str]]]:
        """The headings and the rows. There is a column of frequencies, or of periods, only if a point has one."""
        rows = []
        for point in self.points:
            if isinstance(point, CyclePoint):
                states = [
                    " to ".join(dict.fromkeys(markup.number(v, 3) for v in ends)) for ends in point.ranges.values()
                ]
                times = ["", "∞" if point.saddles else markup.number(point.period)]
            else:
                states = [markup.number(v, 5) for v in point.state.values()]
                times = [markup.number(point.frequency) if point.frequency else "", ""]
            rows.append([point.words, markup.number(point.value, 8), *states, *times])
        header = ["point", *names, "frequency", "period"]
        used = [k for k in range(len(header)) if any(row[k] for row in rows)]
        return [header[k] for k in used], [[row[k] for k in used] for row in rows]

    def _nothing(self) -> str:
        what = "bifurcation" if self.branches else "equilibrium, and so no bifurcation,"
        return f"No {what} found for {self.parameter} from {self.span[0]:g} to {self.span[1]:g}."

    def __repr__(self) -> str:
        table = (
            markup.text_table(*self._table([self.parameter, *self.model.initial])) if self.points else self._nothing()
        )
        return "\n".join([table, *self.notes])

    def _repr_html_(self) -> str:
        symbols = [markup.math(markup.tex(s)) for s in (self.model.symbols(self.parameter), *self.model.states)]
        table = markup.html_table(*self._table(symbols)) if self.points else f"<p>{markup.prose(self._nothing())}</p>"
        return table + markup.footnote(map(markup.prose, self.notes))


def _located(traced: Traced, samples: list[Sample]) -> tuple[Array, Problem]:
    """The states at samples, with a population that has reached the wall of its face at zero."""
    curve, w = traced.curve, np.array([sample.w for sample in samples]).T
    at_a_wall = np.any(w[:-1] == WALL_GAP, axis=0)
    w[:-1][(w[:-1] < np.where(at_a_wall, SAME_BRANCH, 0)) & np.isfinite(curve.lowest[:-1, None])] = 0
    return curve.unpack(w)


def _branch(model: Model, traced: Traced) -> Branch:
    x, problem = _located(traced, traced.samples)
    leading = np.array([sample.roots[0] for sample in traced.samples], complex)
    return Branch(problem.p[traced.curve.index], dict(zip(model.initial, x, strict=True)), leading)


def _point(model: Model, traced: Traced, sample: Sample) -> SpecialPoint:
    x, problem = _located(traced, [sample])
    state = dict(zip(model.initial, x[:, 0].tolist(), strict=True))
    sign = criticality(lyapunov_coefficient(problem, x, sample.frequency)) if sample.frequency else None
    return SpecialPoint(sample.kind, float(problem.p[traced.curve.index][0]), state, sample.frequency, sign)


def _loose_ends(traced: Traced) -> list[Sample]:
    """The ends at which the curve could not be followed, unless a population was vanishing there."""
    ends = [traced.samples[k] for k, end in zip((0, -1), traced.ends, strict=True) if end in (End.STUCK, End.TIRED)]
    curve = traced.curve
    return [end for end in ends if np.all((end.w > curve.lowest + SAME_BRANCH) & (end.w < curve.highest - SAME_BRANCH))]


def _same_point(a: SpecialPoint, b: SpecialPoint, traced: Traced) -> bool:
    """Whether two curves that cross have both found one bifurcation."""
    axis, problem = traced.curve.axis, traced.curve.problem
    x, y = (np.array([*point.state.values()]) for point in (a, b))
    return (
        abs(axis.place(a.value) - axis.place(b.value)) < SAME_VALUE
        and np.allclose(x, y, rtol=VANISHED, atol=VANISHED * (problem.signed * problem.typical)[:, 0])
        and bool(np.isclose(a.frequency or 0, b.frequency or 0, rtol=VANISHED, atol=0))
    )


def _diagram(
    question: Question, name: str, span: tuple[float, float], every: list[Traced], notes: list[str]
) -> Diagram:
    model, points = question.model, list[SpecialPoint]()
    for traced in every:
        special = [sample for sample in traced.samples if sample.kind]
        for end in _loose_ends(traced):
            x, problem = _located(traced, [end])
            if on_a_corner(problem, x, reach=SAME_BRANCH)[0]:
                special.append(end._replace(kind="corner"))
            else:
                value = markup.number(problem.p[traced.curve.index][0])
                notes.append(f"A branch could not be followed past {name} = {value}, where the equations are singular.")
        for point in (_point(model, traced, sample) for sample in special):
            twin = next((k for k, other in enumerate(points) if _same_point(point, other, traced)), None)
            if twin is None:
                points.append(point)
            elif {points[twin].kind, point.kind} == {"fold", "branch point"}:
                points[twin] = replace(points[twin], kind="branch point")
    points.sort(key=lambda point: point.value)
    branches = tuple(_branch(model, traced) for traced in every)
    return Diagram(model, name, span, branches, tuple(points), tuple(notes), question.system)


def _notes(question: Question, name: str, asked: list[Equilibria], tracing: Tracing) -> list[str]:
    notes = list(question.notes)
    if not tracing.finished:
        notes.append("The search ran out of time or kept finding more, so the diagram may lack some branches.")
    if tracing.far_off:
        where = f"{name} = {markup.number(max(tracing.far_off, key=abs), 2)}"
        notes.append(f"Left out: equilibria over {RUNAWAY:g} times larger than the others, as at {where}.")
    if any(found.continua for found in asked):
        notes.append("At some values there is a continuum of equilibria, which is not drawn.")
    if any(found.left_out for found in asked) or any(End.FACE in traced.ends for traced in tracing.curves):
        notes.append(question.left_out("equilibria"))
    return notes


def traced_branches(
    question: Question, name: str, span: tuple[float, float], report: Callable[..., None]
) -> tuple[Tracing, list[str]]:
    """Every curve of equilibria over the span, and what there is to say about them."""
    model, (low, high) = question.model, span
    values = [low + share * (high - low) for share in ASKED_AT]
    opinions = {value: second_opinion(question, {name: value}, report) for value in values}
    asked = [found for found in opinions.values() if found is not None]
    if asked and all(found.continua for found in asked):
        raise question.not_isolated("they form no branches")
    known = np.array([[*e.state.values(), value] for value, found in opinions.items() for e in found or ()])
    known = known.reshape(-1, len(model.states) + 1).T
    problem, index = Problem.of(model, question.system, question.signed), list(model.parameters).index(name)
    tracing = trace_all(problem, index, span, Seeds(known[:-1], known[-1]), report)
    return tracing, _notes(question, name, asked, tracing)


def _with_cycles(diagram: Diagram, question: Question, tracing: Tracing, tick: Callable[[], None]) -> Diagram:
    model, notes = question.model, list(diagram.notes)
    lags = [term.args[1] for term in model.rates.atoms(delay)]
    if any(lag.has(model.symbols(diagram.parameter)) or lag.xreplace(model.values) != 0 for lag in lags):
        notes.append("The cycles of a delay model are not followed. A plot shows their range in simulation.")
        return replace(diagram, notes=tuple(notes), _followed=())
    if not any(point.kind == "hopf" for point in diagram.points):
        notes.append("Cycles are followed from Hopf points, and this range has none.")
        return replace(diagram, notes=tuple(notes), _followed=())
    if question.system.has_corners:
        notes.append(
            "A cycle that meets a corner of the rates is less accurate, and one that meets a jump is abandoned."
        )
    curve = tracing.curves[0].curve
    follower = Follower(question, diagram.parameter, curve.problem, curve.axis, tick)
    follower.follow_all(diagram.points)
    points = sorted([*diagram.points, *follower.points], key=lambda point: point.value)
    return replace(diagram, points=tuple(points), notes=(*notes, *follower.notes), _followed=tuple(follower.branches))


def bifurcations(
    model: Model,
    parameter: Name,
    span: tuple[float, float],
    *,
    cycles: bool = False,
    signed: Signed = False,
    conserve: bool = False,
    show_progress: bool = True,
) -> Diagram:
    """Follow every feasible equilibrium as one parameter varies, and locate folds, branch points and Hopf points.

    Branches are seeded at about 30 values, so a closed one that lies between two of them is missed.

    Parameters
    ----------
    model
        An ODE or delay model.
    parameter
        The parameter to vary; it may be a delay.
    span
        Its lowest and highest value.
    cycles
        Whether to follow the periodic orbits of an ODE from each Hopf point too, stable and unstable, and to locate
        their folds, period doublings and homoclinic ends.
    signed, conserve, show_progress
        As for ``equilibria``.
    """
    question = ask(model, signed, conserve, [str(parameter)])
    name, (low, high) = checked_range(model, parameter, span)
    with Progress(1, "bifurcations", show_progress) as bar:
        tracing, notes = traced_branches(question, name, (low, high), bar.update)
        diagram = _diagram(question, name, (low, high), tracing.curves, notes)
        return _with_cycles(diagram, question, tracing, bar.update) if cycles else diagram
