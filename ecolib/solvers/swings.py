"""The range of a lasting oscillation beside an unstable equilibrium, found by simulation: a cycle, or chaos."""

from collections.abc import Iterator, Sequence

import numpy as np

from ..algebra.system import System
from ..errors import EcolibError
from ..model import Model
from ..numerics.arrays import Array, batched, floats
from .branches import Branch, SpecialPoint
from .cycles import CycleBranch
from .simulate import simulate

ROUNDS = 6
# The first round lasts this many growth times of the oscillation, within these numbers of its periods.
GROWTH_TIMES, FEWEST_PERIODS, MOST_PERIODS = 4, 15, 100
# The first start is off the equilibrium by this share.
NUDGE = 0.05
# The times sampled in the second half of a round, and the error of one step.
SAMPLES, STEP_ERROR = 3000, 1e-7
# As shares of the equilibrium: a range that is no oscillation, and a population that has died out.
STILL, EXTINCT = 1e-5, 1e-30
# An oscillation lasts if its range changes by less than this share within a round.
LASTING = 0.01
# Chaos never repeats its range. It lasts if its last two rounds, the longest, agree to this share.
IRREGULAR = 0.1
# The parameter values tried along a stretch crowd toward its ends, and keep this angle away from them.
VALUES_ALONG, END_ANGLE = 16, 0.3


def _on_level(system: System, model: Model, x: Array) -> Array:
    """The point with each state that a conserved total fixes put back on its level."""
    return batched([system.determined.get(state, state) for state in system.x], system.x, system.p)(
        x, floats(model.parameters)
    )


def _swing(
    system: System, model: Model, rest: Array, root: complex, start: Array | None
) -> tuple[Array, Array, Array] | None:
    """Each state's least and greatest value, and the end of the orbit; None unless a lasting oscillation is seen."""
    names, period = list(model.initial), 2 * np.pi / abs(root.imag)
    span = float(np.clip(GROWTH_TIMES / root.real, FEWEST_PERIODS * period, MOST_PERIODS * period))
    state = rest * (1 + NUDGE * np.cos(np.arange(len(rest)))) if start is None else start
    seen = []
    for attempt in range(ROUNDS):
        # Each round is longer, since a delay model forgets its history between rounds.
        times = span * (attempt + 1) * np.linspace(0.5, 1, SAMPLES)
        initial = dict(zip(names, _on_level(system, model, state) if system.determined else state, strict=True))
        try:
            values = simulate(model, times, initial, tolerance=STEP_ERROR, show_progress=False).values
        except EcolibError:
            return None
        early, late = (np.ptp(half, axis=1) for half in np.split(values, 2, axis=1))
        state, low, high = values[:, -1], values[:, SAMPLES // 2 :].min(1), values[:, SAMPLES // 2 :].max(1)
        if np.all(late <= STILL * abs(rest).max()) or np.any((np.maximum(high, -low) < EXTINCT * rest) & (rest > 0)):
            return None
        if np.all((abs(late - early) <= LASTING * late) | (rest == 0)):
            return low, high, values
        seen.append(values)
    before, last = (np.ptp(values, axis=1) for values in seen[-2:])
    both = np.hstack(seen[-2:])
    return (both.min(1), both.max(1), both) if np.all((abs(last - before) <= IRREGULAR * last) | (rest == 0)) else None


def _can_be_invaded(system: System, model: Model, orbit: Array) -> bool:
    """Whether a species that is absent from this orbit would grow on it, on average."""
    growth = batched([rate.xreplace(system.now) for rate in system.growth], system.x, system.p)
    absent = ~orbit.any(1) & np.array(system.per_head)
    return bool(absent.any() and np.any(growth(orbit, floats(model.parameters))[absent].mean(1) > 0))


def _has_a_stable_cycle(branch: Branch, followed: Sequence[CycleBranch]) -> Array:
    """For each step, whether a stable cycle was followed there that has just its species."""
    covered = np.zeros(len(branch.values), bool)
    for cycles in followed:
        if all(cycles.ranges[name].any() == x.any() for name, x in branch.states.items()):
            ends = np.sort([cycles.values[:-1], cycles.values[1:]], axis=0)[:, cycles.stable[:-1] & cycles.stable[1:]]
            covered |= ((ends[0] <= branch.values[:, None]) & (branch.values[:, None] <= ends[1])).any(1)
    return covered


def swings_along(
    system: System,
    model: Model,
    parameter: str,
    branch: Branch,
    points: Sequence[SpecialPoint],
    followed: Sequence[CycleBranch],
) -> Iterator[tuple[Array, Array, Array]]:
    """For each stretch where the branch is an unstable focus: parameter values, least states and greatest states."""
    states = np.array(list(branch.states.values()))
    unsteady = (branch.leading.real > 0) & (branch.leading.imag != 0)
    covered = _has_a_stable_cycle(branch, followed)
    for run in np.split(np.arange(len(unsteady)), np.flatnonzero(np.diff(unsteady)) + 1):
        if not unsteady[run[0]] or covered[run].all():
            continue
        # A narrow window in which a followed cycle is stable does not break the stretch.
        run = np.arange(run[~covered[run]][0], run[~covered[run]][-1] + 1)
        rows, last = [], None
        shares = (1 - np.cos(np.linspace(END_ANGLE, np.pi - END_ANGLE, VALUES_ALONG))) / 2
        for i in run[np.unique(np.round((len(run) - 1) * shares).astype(int))]:
            moved = model.at({parameter: branch.values[i]})
            found = _swing(system, moved, states[:, i], branch.leading[i], last)
            last = None if found is None else found[2][:, -1]
            # Beside cycles whose stability is known, an oscillation that is no attractor would mislead.
            if followed and found is not None and _can_be_invaded(system, moved, found[2]):
                found = None
            rows.append(
                np.r_[branch.values[i], np.full(2 * len(states), np.nan) if found is None else np.r_[found[:2]]]
            )
        # A stable cycle grows out of a supercritical Hopf point.
        for place, i in ((0, run[0] - 1), (len(rows) + 1, run[-1] + 1)):
            if 0 <= i < len(unsteady) and any(
                p.value == branch.values[i] and p.criticality == "supercritical" for p in points
            ):
                rows.insert(place, np.r_[branch.values[i], states[:, i], states[:, i]])
        table = np.array(rows).T
        if np.isfinite(table[1]).sum() > 1:
            yield table[0], table[1 : len(states) + 1], table[len(states) + 1 :]
