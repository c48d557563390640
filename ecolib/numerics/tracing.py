"""Where to start the curves of a bifurcation diagram, and in which coordinates to follow them."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from ..algebra.system import faces
from .arrays import Array
from .continuation import Axis, End
from .crossings import Sample, scan
from .problem import Problem, tabulated
from .rest_curve import RestCurve
from .search import search
from .tolerances import SAME_BRANCH

EVEN_SEEDS = 23
# Irregular, so that no seed falls on a bifurcation at a round value.
OFFSET = 0.4142
# Seeds lie this share inside the ends of the range, and this far on each side of a branch point.
INSIDE, BESIDE = 1e-7, 1e-5
# Towards zero there is a seed in each of this many decades below the largest value.
DECADES = 14
# An equilibrium feels the parameter when that accounts for this share of the terms of an equation.
FELT = 0.05
# A seed is ordinary unless its value is below this share of the axis's scale.
ORDINARY = 0.01
# A branch has run off to infinity when a state is this many times its largest value at any ordinary seed.
RUNAWAY = 1e7
# A state's size is its least value at an ordinary seed, but at least this share of its greatest.
LEAST_SIZE = 1e-15
# The time that one search may take, and the share of the progress bar that the first one fills.
SEARCH_SECONDS, SEARCH_SHARE = 10.0, 1 / 4
# Branch points whose places agree to this many decimals share their seeds.
PLACE_DECIMALS = 9


class Seeds(NamedTuple):
    """Equilibria, as columns, and the parameter's value at each."""

    x: Array
    values: Array


class Traced(NamedTuple):
    """One curve, with its samples and how it begins and ends."""

    curve: RestCurve
    samples: list[Sample]
    ends: tuple[End, End]


class Tracing(NamedTuple):
    """The curves, whether every search came to a natural end, and the parameter's value at each seed too far off."""

    curves: list[Traced]
    finished: bool
    far_off: list[float]


def _seeds_at(problem: Problem, index: int, values: Array, report: Callable[[float], None]) -> tuple[Seeds, bool]:
    """The equilibria at these values, and whether the search came to a natural end."""
    varied = problem.varying({index: values})
    roots, finished = search(varied, faces(problem.system.size), seconds=SEARCH_SECONDS, report=report)
    return Seeds(roots.x[:, roots.isolated], values[roots.cell[roots.isolated]]), finished


def _feeling(problem: Problem, index: int, seeds: Seeds, values: Array) -> Array:
    """How many of the seeds at each of these values feel the parameter."""
    x, here = seeds.x, problem.varying({index: seeds.values})
    *_, by_parameter, _, sizes = np.stack(np.split(tabulated(problem.system, index)(x, here.p, x), len(x)), axis=1)
    with np.errstate(invalid="ignore"):
        felt = abs(seeds.values * by_parameter) > FELT * sizes
    return (values[:, None] == seeds.values[(felt & ~here.exempt(x)).any(0)]).sum(1)


def _first_values(low: float, high: float) -> tuple[Array, Array]:
    """Even values across the range, and the small ones of each sign that it holds, smallest first."""
    even = low + (high - low) * np.r_[INSIDE, (np.arange(EVEN_SEEDS) + OFFSET) / EVEN_SEEDS, 1 - INSIDE]
    small = np.outer(max(-low, high) * 10.0 ** (-np.arange(DECADES, 0, -1) + OFFSET - 1), [1, -1]).ravel()
    return even, small[(low < small) & (small < high)]


def _axis(low: float, high: float, own: float, small: Array, counts: Array) -> Axis:
    """An axis that is logarithmic down to the model's own value, or to where an equilibrium first feels it."""
    scale = min(max(-low, high), abs(own) or np.inf)
    for side in (small > 0, small < 0):
        changes = np.flatnonzero(np.diff(counts[side]))
        scale = min([scale, *abs(small[side][changes + 1])])
    return Axis(low, high, max(scale, low, -high))


class Tracer:
    """Follows the curve through each seed that lies on no curve yet."""

    def __init__(self, problem: Problem, index: int, axis: Axis, seeds: Seeds) -> None:
        self.problem, self.index, self.axis = problem, index, axis
        self.ordinary = abs(seeds.values) >= ORDINARY * axis.scale
        self.seeds = seeds
        self.curves: dict[tuple[bool, ...], RestCurve] = {}
        self.paths: dict[RestCurve, list[Array]] = {}
        self.far_off: list[float] = []
        # A signed state is absent only if it stays at zero by itself. Otherwise zero is a value like any other.
        # So it is for a state with an inflow, which is zero only by underflow.
        system = problem.system
        self.always = (problem.signed & ~np.array(system.factored)[:, None]) | np.array(system.fed)[:, None]

    def _curve(self, x: Array) -> RestCurve:
        alive = (x != 0) | self.always[:, 0]
        if tuple(alive) not in self.curves:
            on_face = (((self.seeds.x != 0) | self.always) == alive[:, None]).all(0)
            chosen = on_face & self.ordinary if np.any(on_face & self.ordinary) else on_face
            seen = abs(self.seeds.x[:, chosen]) if chosen.any() else abs(x[:, None]) + self.problem.typical
            greatest = np.where(seen.any(1), seen.max(1), self.problem.typical[:, 0])
            least = np.where(self.problem.signed[:, 0], np.median(seen, axis=1), seen.min(1))
            sizes = np.where(least > 0, np.maximum(least, LEAST_SIZE * greatest), greatest)
            self.curves[tuple(alive)] = RestCurve(self.problem, self.index, self.axis, alive, sizes, RUNAWAY * greatest)
        return self.curves[tuple(alive)]

    def trace(self, seeds: Seeds, report: Callable[[float], None]) -> Iterator[Traced]:
        """The new curves through these seeds: the emptiest faces first, and each from the middle of the range."""
        middle = (self.axis.place(self.axis.low) + self.axis.place(self.axis.high)) / 2
        for k in np.lexsort([abs(self.axis.place(seeds.values) - middle), *(seeds.x != 0), (seeds.x != 0).sum(0)]):
            report(1 / len(seeds.values))
            curve = self._curve(seeds.x[:, k])
            w, paths = curve.pack(seeds.x[:, k], seeds.values[k]), self.paths.setdefault(curve, [])
            if not np.all(abs(w[:-1]) < curve.farthest):
                self.far_off.append(float(seeds.values[k]))
            elif not any(curve.passes(path, w) for path in paths):
                steps, ends = curve.follow(w)
                paths.append(np.array([step.w for step in steps]))
                # A seed that is nearly on a face leads nowhere if it lies past the end of a curve that is known.
                stub = np.any(w < curve.lowest) and np.ptp(paths[-1][:, -1]) < SAME_BRANCH
                if len(steps) > 1 and not stub and len(samples := scan(curve, steps, ends)) > 1:
                    yield Traced(curve, samples, ends)


def trace_all(
    problem: Problem, index: int, span: tuple[float, float], known: Seeds, report: Callable[[float], None]
) -> Tracing:
    """Every curve through the known equilibria, through those that a search finds, and through their branch points."""
    even, small = _first_values(*span)
    searched, finished = _seeds_at(problem, index, np.r_[even, small], lambda share: report(share * SEARCH_SHARE))
    seeds = Seeds(np.hstack([known.x, searched.x]), np.r_[known.values, searched.values])
    axis = _axis(*span, problem.p[index], small, _feeling(problem, index, searched, small))
    tracer, traced = Tracer(problem, index, axis, seeds), list[Traced]()
    new = list(tracer.trace(seeds, lambda share: report(share * (1 - SEARCH_SHARE))))
    while new:
        traced += new
        # A branch too short for any seed still starts where another one lets a species in.
        forks = [sample for one in new for sample in one.samples if sample.kind in ("branch point", "corner")]
        places = {round(fork.w[-1], PLACE_DECIMALS) for fork in forks}
        values = axis.value(np.add.outer(sorted(places), [-BESIDE, BESIDE]).ravel())
        values = values[(span[0] < values) & (values < span[1])]
        if not len(values):
            break
        more, ended = _seeds_at(problem, index, values, lambda share: report(0))
        finished &= ended
        new = list(tracer.trace(more, lambda share: report(0)))
    return Tracing(traced, finished, tracer.far_off)
