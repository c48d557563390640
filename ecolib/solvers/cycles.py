"""The range of the stable cycle beside an unstable equilibrium, found by simulation."""

from collections.abc import Iterator, Sequence

import numpy as np

from ..errors import EcolibError
from ..model import Model
from ..numerics.arrays import Array
from .branches import Branch, SpecialPoint
from .simulate import simulate

ROUNDS = 6


def cycle_range(model: Model, rest: Array, root: complex, start: Array | None) -> tuple[Array, Array, Array] | None:
    """Each state's least and greatest value, and a last state; None unless a lasting oscillation is seen."""
    names, period = list(model.initial), 2 * np.pi / abs(root.imag)
    span = float(np.clip(4 / root.real, 15 * period, 100 * period))
    state = rest * (1 + 0.05 * np.cos(np.arange(len(rest)))) if start is None else start
    for attempt in range(ROUNDS):
        # Each round is longer, since a delay model forgets its history between rounds.
        times = span * (attempt + 1) * np.linspace(0.5, 1, 3000)
        try:
            values = simulate(model, times, dict(zip(names, state, strict=True)), tolerance=1e-7).values
        except EcolibError:
            return None
        early, late = (np.ptp(half, axis=1) for half in np.split(values, 2, axis=1))
        state, low, high = values[:, -1], values[:, 1500:].min(1), values[:, 1500:].max(1)
        if np.all(late <= 1e-5 * rest.max()) or np.any((high < 1e-30 * rest) & (rest > 0)):
            return None
        if np.all((abs(late - early) <= 0.01 * late) | (rest == 0)):
            return low, high, state
    return None


def cycles_along(
    model: Model, parameter: str, branch: Branch, points: Sequence[SpecialPoint]
) -> Iterator[tuple[Array, Array, Array]]:
    """For each stretch where the branch is an unstable focus: parameter values, least states and greatest states."""
    states = np.array(list(branch.states.values()))
    unsteady = (branch.leading.real > 0) & (branch.leading.imag != 0)
    for run in np.split(np.arange(len(unsteady)), np.flatnonzero(np.diff(unsteady)) + 1):
        if not unsteady[run[0]]:
            continue
        rows, last = [], None
        for i in run[
            np.unique(np.round((len(run) - 1) * (1 - np.cos(np.linspace(0.3, np.pi - 0.3, 16))) / 2).astype(int))
        ]:
            moved = model.at({parameter: branch.values[i]})
            found = cycle_range(moved, states[:, i], branch.leading[i], last)
            last = None if found is None else found[2]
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
