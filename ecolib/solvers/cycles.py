"""The periodic orbits of a bifurcation diagram, followed from its Hopf points."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from .. import markup
from ..model import Name, exact, known
from ..numerics.arrays import Array
from ..numerics.continuation import Axis, End, Step
from ..numerics.cycle_curve import LARGEST_STATE, LONGEST_PERIOD, CycleCurve
from ..numerics.cycle_field import Field
from ..numerics.cycle_points import CycleSample, located, scan_cycles
from ..numerics.floquet import multipliers
from ..numerics.problem import Problem
from ..numerics.tolerances import NEARLY_SETTLED, NEUTRAL_CYCLE, SAME_VALUE
from .branches import CyclePoint, SpecialPoint
from .cross_check import second_opinion
from .question import Question

# An orbit passes an equilibrium when it comes within this share of its own range of it.
PASSES = 0.02
# A branch that has shrunk ends at a Hopf point whose place and period are this close to its own.
SAME_HOPF = 0.02


@dataclass(frozen=True, repr=False, eq=False)
class Cycle:
    """One periodic orbit. ``cycle["N"]`` is a state over one period.

    Attributes
    ----------
    value, period : float
    multipliers : ndarray
        Floquet's, largest first and without the trivial one, which is 1.
    stable : bool
        Whether all of them lie inside the unit circle.
    t : ndarray
        Times from 0 to the period, closer together where the orbit is quick.
    states : dict of ndarray
    """

    value: float
    period: float
    multipliers: Array
    stable: bool
    t: Array
    states: dict[str, Array]

    def __getitem__(self, state: Name) -> Array:
        return self.states[known(state, self.states, "state")]

    def __repr__(self) -> str:
        kind = "stable" if self.stable else "unstable" if abs(self.multipliers[0]) > 1 + NEUTRAL_CYCLE else "neutral"
        return f"{kind} cycle of period {markup.number(self.period)}; multipliers {markup.spectrum(self.multipliers)}"


@dataclass(frozen=True, repr=False, eq=False)
class CycleBranch:
    """A curve of periodic orbits, from the Hopf point at which it is born.

    Attributes
    ----------
    values, periods : ndarray
        The parameter and the period at each step. The bifurcations are among the steps.
    ranges : dict of ndarray
        For each state, two rows: its least and its greatest value on the orbit.
    multipliers : ndarray
        A row for each step, as for a ``Cycle``.
    stable : ndarray
        Whether the orbit is stable at each step. Where stability changes, the step counts as stable.
    end : str
        How it ends: ``"range"``, ``"hopf"``, ``"homoclinic"``, ``"extinction"`` or ``"abandoned"``.
    """

    values: Array
    periods: Array
    ranges: dict[str, Array]
    multipliers: Array
    stable: Array
    end: str
    _samples: Sequence[CycleSample] = field(default=())

    def at(self, value: float) -> tuple[Cycle, ...]:
        """Each orbit of the branch at this value of the parameter, solved afresh."""
        value = float(exact(value, "the parameter's value"))
        return tuple(_cycle(list(self.ranges), sample) for sample in _samples_at(self._samples, value))

    def __repr__(self) -> str:
        start, end = self.values[[0, -1]]
        return f"cycles from {start:.6g} to {end:.6g}, of periods {self.periods.min():.5g} to {self.periods.max():.5g}"


def _shrunk(last: CycleSample, hopf: CycleSample) -> CycleSample:
    """The Hopf point in the coordinates of the last cycle before it."""
    curve, (_, u, period, value) = last.curve, hopf.orbit
    rest = curve.field.coordinates(hopf.curve.field.states(u[:1], value)[:, 0])
    return hopf._replace(curve=curve, w=curve.pack(rest + 0 * last.orbit.u, np.log(period), curve.axis.place(value)))


def _samples_at(samples: Sequence[CycleSample], value: float) -> Iterator[CycleSample]:
    place = samples[0].curve.axis.place(value)
    for before, after in pairwise(samples):
        first, last = (sample.orbit.value for sample in (before, after))
        if value == last and after.kind:
            yield after
        elif value == last or min(first, last) < value < max(first, last):
            # A branch that ends at a Hopf point comes to it in another phase, and in other coordinates.
            ends = (before, after) if np.ptp(after.orbit.u, axis=0).any() else (_shrunk(before, after), before)
            yield located(*ends, lambda sample: sample.w[-1] - place)[1]


def _cycle(names: list[str], sample: CycleSample) -> Cycle:
    mesh, u, period, value = sample.orbit
    times = np.r_[0, mesh.divided(np.full(len(mesh.lengths), 2)).times]
    states = dict(zip(names, sample.curve.field.states(mesh.at(u, times), value), strict=True))
    is_stable = bool(sample.logs[0].real < -NEUTRAL_CYCLE)
    return Cycle(float(value), float(period), multipliers(sample.logs), is_stable, period * times, states)


def _range(sample: CycleSample) -> Array:
    """Each state's least and greatest value, as a row."""
    flow, (mesh, u, _, value) = sample.curve.field, sample.orbit
    if flow.problem.system.determined:
        return mesh.extremes(flow.states(u, value).T).T
    return flow.states(mesh.extremes(u), value)


def _at_hopf(flow: Field, axis: Axis, hopf: SpecialPoint) -> tuple[CycleSample, Array]:
    """The cycle of size zero at a Hopf point, and the direction in which it grows."""
    rest, frequency = np.array([*hopf.state.values()]), hopf.frequency or 0
    curve, direction = CycleCurve.born(flow, axis, rest, hopf.value, frequency)
    roots = np.linalg.eigvals(flow.local(flow.coordinates(rest)[None], hopf.value)[1][0]) + 0j
    others = np.delete(roots, [abs(roots - 1j * sign * frequency).argmin() for sign in (1, -1)])
    logs = np.r_[0, 2 * np.pi / frequency * others]
    return CycleSample(curve, curve.origin, logs[np.argsort(-logs.real, kind="stable")]), direction


class Follower:
    """Follows the cycles of one diagram, and keeps its branches, their special points, and notes on their ends."""

    def __init__(self, question: Question, name: str, problem: Problem, axis: Axis, tick: Callable[[], None]) -> None:
        self.question, self.name, self.problem, self.axis, self.tick = question, name, problem, axis, tick
        self.names = list(question.model.initial)
        self.branches, self.points, self.notes = list[CycleBranch](), list[CyclePoint](), list[str]()

    def follow_all(self, points: Sequence[SpecialPoint]) -> None:
        """A branch from each Hopf point at which no other has ended."""
        hopfs = [point for point in points if point.kind == "hopf"]
        waiting = hopfs.copy()
        while waiting:
            last = self._follow(waiting.pop(0), hopfs, points)
            waiting = [hopf for hopf in waiting if hopf is not last]

    def _field(self, hopf: SpecialPoint) -> Field:
        index = list(self.question.model.parameters).index(self.name)
        return Field.round(self.problem.varying({index: np.array(hopf.value)}), index, np.array([*hopf.state.values()]))

    def _follow(
        self, hopf: SpecialPoint, hopfs: list[SpecialPoint], points: Sequence[SpecialPoint]
    ) -> SpecialPoint | None:
        """Add the branch from one Hopf point. Gives the one at which it ends, if it does."""
        birth, direction = _at_hopf(self._field(hopf), self.axis, hopf)
        steps, end = birth.curve.walk(birth.w, direction, self.tick)
        samples, goal = [birth, *scan_cycles(steps)], None
        last = samples[-1]
        if end is End.POINT and (goal := self._hopf_near(last, hopfs)):
            samples.append(_at_hopf(self._field(goal), self.axis, goal)[0])
            word = "hopf"
        elif (loop := self._loop(steps, end, last, points)) is not None:
            # So close to the end, several multipliers cross the circle again and again, or are lost in rounding.
            limit = self.axis.place(loop.value)
            samples = [s for s in samples if not s.kind or len(s.logs) == 1 or abs(s.w[-1] - limit) > SAME_VALUE]
            self.points.append(loop)
            word = "homoclinic"
        else:
            word = {End.RANGE: "range", End.FACE: "extinction"}.get(end, "abandoned")
            self.notes += [] if end is End.RANGE else [self._why(hopf, last, end)]
        self.points += [self._point(sample, sample.kind) for sample in samples if sample.kind]
        self.branches.append(self._branch(samples, word))
        return goal

    def _branch(self, samples: list[CycleSample], end: str) -> CycleBranch:
        orbits, logs = [sample.orbit for sample in samples], np.array([s.logs for s in samples])
        inside = logs[:, 0].real < -NEUTRAL_CYCLE
        beside = np.r_[False, inside[:-1]] | np.r_[inside[1:], False]
        on_the_circle = np.array([bool(s.kind) for s in samples]) | (abs(logs[:, 0].real) <= NEUTRAL_CYCLE)
        return CycleBranch(
            values=np.array([orbit.value for orbit in orbits]),
            periods=np.array([orbit.period for orbit in orbits]),
            ranges=dict(zip(self.names, np.stack(list(map(_range, samples)), axis=-1), strict=True)),
            multipliers=multipliers(logs),
            stable=np.where(on_the_circle, beside, inside),
            end=end,
            _samples=samples,
        )

    def _point(self, sample: CycleSample, kind: str, saddles: Sequence[dict[str, float]] = ()) -> CyclePoint:
        cycle, ranges = (
            _cycle(self.names, sample),
            dict(zip(self.names, map(tuple, _range(sample).tolist()), strict=True)),
        )
        peak = cycle[max(self.names, key=lambda name: cycle[name].any())].argmax()
        state = {name: float(values[peak]) for name, values in cycle.states.items()}
        return CyclePoint(kind, cycle.value, state, None, None, cycle.period, ranges, bool(saddles), tuple(saddles))

    def _hopf_near(self, last: CycleSample, hopfs: list[SpecialPoint]) -> SpecialPoint | None:
        period, (low, high) = last.orbit.period, _range(last).T
        for hopf in sorted(hopfs, key=lambda hopf: abs(self.axis.place(hopf.value) - last.w[-1])):
            gaps = [self.axis.place(hopf.value) - last.w[-1], period * (hopf.frequency or 0) / (2 * np.pi) - 1]
            rest, slack = np.array([*hopf.state.values()]), high - low + SAME_HOPF * abs(high)
            if np.all(np.abs(gaps) < SAME_HOPF) and np.all((low - slack <= rest) & (rest <= high + slack)):
                return hopf
        return None

    def _loop(
        self, steps: list[Step], end: End, last: CycleSample, points: Sequence[SpecialPoint]
    ) -> CyclePoint | None:
        """The homoclinic or heteroclinic end, if the period runs away while the orbit lingers at an equilibrium."""
        if end in (End.RANGE, End.POINT) or len(steps) < 3:
            return None
        curve, cycle = last.curve, _cycle(self.names, last)
        drift = curve.drift(last.w, curve.tangent(last.w, last.w - curve.origin))
        if end is not End.SADDLE and not drift < NEARLY_SETTLED * abs(cycle.value):
            return None
        found = second_opinion(self.question, {self.name: cycle.value}, self.tick)
        rests = [*(e.state for e in found if e.stability != "stable"), *found.limits] if found is not None else []
        orbit = np.array([*cycle.states.values()])
        reach = PASSES * np.ptp(orbit, axis=1, keepdims=True)

        def passed(states: list[dict[str, float]]) -> list[dict[str, float]]:
            return [s for s in states if (abs(orbit - np.array([[*s.values()]]).T) <= reach).all(0).any()]

        # A cycle may also end where a saddle and a node are born on it.
        folds = [
            p.state for p in points if p.kind == "fold" and abs(self.axis.place(p.value) - last.w[-1]) < NEARLY_SETTLED
        ]
        saddles = passed(rests) or passed(folds)
        return self._point(last, "homoclinic", saddles) if saddles else None

    def _why(self, hopf: SpecialPoint, last: CycleSample, end: End) -> str:
        _, _, period, value = last.orbit
        start, here = (f"{self.name} = {markup.number(v)}" for v in (hopf.value, value))
        if end is End.FACE:
            return f"The cycles from {start} end near {here}, where a population on them reaches zero."
        causes = {
            End.INFINITY: f"the period has grown {LONGEST_PERIOD:g} times, or a state {LARGEST_STATE:g} times",
            End.TIRED: f"{last.curve.most_steps:,} steps have been tried",
            End.POINT: "they shrink to a point at which no Hopf point was found",
            End.SADDLE: "the period grows without bound, but at no equilibrium that was found",
        }
        cause = causes.get(end, "the orbit can no longer be resolved, or its equations solved")
        return f"The cycles from {start} are abandoned at {here}, with period {markup.number(period, 4)}: {cause}."
