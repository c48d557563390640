"""From the Hopf points of a diagram to its branches of cycles, and what ends each."""

from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np

from .. import markup
from ..numerics.arrays import Array
from ..numerics.continuation import Axis, End, Step
from ..numerics.cycle_curve import LARGEST_STATE, LONGEST_PERIOD, CycleCurve
from ..numerics.cycle_field import Field
from ..numerics.cycle_points import CycleSample, scan_cycles
from ..numerics.floquet import multipliers
from ..numerics.problem import Problem
from ..numerics.tolerances import NEARLY_SETTLED, SAME_VALUE
from .branches import CyclePoint, SpecialPoint
from .cross_check import second_opinion
from .cycles import CycleBranch, cycle_of
from .question import Question

# An orbit passes an equilibrium when it comes within this share of its own range of it.
PASSES = 0.02
# The last steps of a branch are those within this of the last one, in the logarithm of the period.
LAST_STRETCH = 0.25
# A branch that has shrunk ends at a Hopf point whose place and period are this close to its own.
SAME_HOPF = 0.02


def _range(sample: CycleSample) -> Array:
    """Each state's least and greatest value, as a row."""
    flow, (mesh, u, _, value) = sample.curve.field, sample.orbit
    if flow.problem.system.determined:
        return mesh.extremes(flow.states(u, value).T).T
    return flow.states(mesh.extremes(u), value)


def _is_neutral(sample: CycleSample) -> bool:
    return bool(sample.kind or abs(sample.logs[0].real) <= sample.noise)


def _stable(samples: list[CycleSample]) -> Array:
    """Steps too near a bifurcation to tell, and the bifurcation itself, are stable if they adjoin a stable stretch."""
    stable = np.array([not _is_neutral(sample) and sample.logs[0].real < 0 for sample in samples])
    steps = range(len(samples))
    for known, k in [*pairwise(steps), *pairwise(reversed(steps))]:
        stable[k] |= _is_neutral(samples[k]) and stable[known] and not samples[known].kind
    return stable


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
        if all(map(_is_neutral, samples)):
            start = f"{self.name} = {markup.number(hopf.value)}"
            self.notes.append(f"The cycles from {start} seem neither to attract nor repel, but are drawn as unstable.")
        self.points += [self._point(sample, sample.kind) for sample in samples if sample.kind]
        self.branches.append(self._branch(samples, word))
        return goal

    def _branch(self, samples: list[CycleSample], end: str) -> CycleBranch:
        orbits, logs = [sample.orbit for sample in samples], np.array([s.logs for s in samples])
        return CycleBranch(
            values=np.array([orbit.value for orbit in orbits]),
            periods=np.array([orbit.period for orbit in orbits]),
            ranges=dict(zip(self.names, np.stack(list(map(_range, samples)), axis=-1), strict=True)),
            multipliers=multipliers(logs),
            stable=_stable(samples),
            end=end,
            _samples=samples,
        )

    def _point(self, sample: CycleSample, kind: str, saddles: Sequence[dict[str, float]] = ()) -> CyclePoint:
        cycle = cycle_of(self.names, sample)
        # A loop reaches the saddles that the last cycle only comes near.
        reached = np.column_stack([_range(sample), *([*saddle.values()] for saddle in saddles)]).tolist()
        ranges = {name: (min(row), max(row)) for name, row in zip(self.names, reached, strict=True)}
        peak = cycle[max(self.names, key=lambda name: cycle[name].any())].argmax()
        state = {name: float(values[peak]) for name, values in cycle.states.items()}
        is_approximate = bool(saddles) or sample.rough
        return CyclePoint(kind, cycle.value, state, None, None, cycle.period, ranges, is_approximate, tuple(saddles))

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
        curve, cycle = last.curve, cycle_of(self.names, last)
        # The last tangent of a walk that is stuck means little, so the drift is that of the steps before it.
        stretch = np.array([step.w[-2:] for step in steps if step.w[-2] > last.w[-2] - LAST_STRETCH])
        rise, change = np.ptp(stretch, axis=0)
        drift = curve.drift(last.w, np.array([rise, change]))
        allowed = NEARLY_SETTLED * max(abs(cycle.value), NEARLY_SETTLED * self.axis.scale)
        if end is not End.SADDLE and not drift < allowed:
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
