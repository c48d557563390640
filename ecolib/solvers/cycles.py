"""The periodic orbits of a bifurcation diagram: one cycle, and a branch of them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np

from .. import markup
from ..errors import EcolibError
from ..model import Name, exact, known
from ..numerics.arrays import Array
from ..numerics.cycle_points import CycleSample, located
from ..numerics.floquet import multipliers
from ..numerics.tolerances import NEUTRAL_CYCLE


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
        found = list(_samples_at(self._samples, value))
        if any(sample.rough for sample in found):
            raise EcolibError(f"a cycle at {value:g} could not be solved; try a value further from a bifurcation")
        return tuple(replace(cycle_of(list(self.ranges), sample), value=value) for sample in found)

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


def cycle_of(names: list[str], sample: CycleSample) -> Cycle:
    """The orbit of a sample, with these names for its states."""
    mesh, u, period, value = sample.orbit
    times = np.r_[0, mesh.divided(np.full(len(mesh.lengths), 2)).times]
    states = dict(zip(names, sample.curve.field.states(mesh.at(u, times), value), strict=True))
    is_stable = bool(sample.logs[0].real < -NEUTRAL_CYCLE)
    return Cycle(float(value), float(period), multipliers(sample.logs), is_stable, period * times, states)
