"""``basins``: where the orbit from each start of a grid ends up."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..algebra.system import system_of
from ..errors import EcolibError
from ..model import Model, interval, known
from ..numerics.arrays import Array, floats
from ..numerics.fates import FAILED, UNTRAPPED, fates
from ..numerics.problem import Problem
from ..numerics.traps import Traps
from .equilibria import Equilibrium, equilibria
from .grid import grid_axes
from .progress import Progress
from .simulate import output_times

# By default an orbit is followed for this many of the slowest decay times at an attractor.
DECAY_TIMES = 100


@dataclass(frozen=True, repr=False, eq=False)
class Basins:
    """Basins of attraction on a grid of starts.

    Attributes
    ----------
    states : tuple of str
        The two states that vary. The others start where the model does.
    x, y : ndarray
        Their starting values.
    attractors : tuple of Equilibrium
        The stable equilibria.
    index : ndarray
        At [row, column], which attractor the orbit reached; -1 if it reached none by the time ``until``.
    failures : dict
        For each (row, column) whose orbit could not be followed that far, why not. Its index is -1 too.
    """

    model: Model
    states: tuple[str, ...]
    x: Array
    y: Array
    attractors: tuple[Equilibrium, ...]
    index: Array
    until: float
    failures: Mapping[tuple[int, int], str] = field(default_factory=dict)

    def __repr__(self) -> str:
        outcomes = self.index.copy()
        names = {UNTRAPPED: f"no stable equilibrium by t = {self.until:.4g}", **dict(enumerate(self.attractors))}
        for (row, column), reason in self.failures.items():
            outcomes[row, column] = FAILED
            start = f"{self.states[0]} = {self.x[column]:.4g}, {self.states[1]} = {self.y[row]:.4g}"
            names.setdefault(FAILED, f"could not be followed ({len(self.failures)} in all). From {start}: {reason}")
        return "\n".join(f"{np.mean(outcomes == i):6.1%}  {names[i]}" for i in np.unique(outcomes).tolist())


def basins(
    model: Model,
    ranges: Mapping[Any, tuple[float, float]],
    size: Any = 100,
    *,
    until: float | None = None,
    show_progress: bool = True,
) -> Basins:
    """Find which stable equilibrium each start of a grid leads to.

    All orbits of an ODE advance together in numpy, and a difficult one is solved alone, as by ``simulate``. A delay
    model is solved start by start, from constant histories.

    Parameters
    ----------
    model
        The model. States that do not vary start where it does.
    ranges
        Two states and their ranges, horizontal first: ``{"X": (0, 12), "Y": (0, 3)}``.
    size
        The number of values on each side, or a pair of numbers.
    until
        When to give up on an orbit. By default, 100 times the slowest decay time at an attractor.
    show_progress
        Whether to show a progress bar when the work is slow.
    """
    system, names = system_of(model), list(model.initial)
    if not isinstance(ranges, Mapping) or len(set(map(str, ranges))) != 2:
        raise EcolibError("give two states and their ranges, as {'N': (low, high), 'P': (low, high)}")
    varied = [known(name, names, "state") for name in ranges]
    x, y = grid_axes([interval(name, span) for name, span in ranges.items()], size)
    starts = np.repeat(floats(model.initial)[:, None], x.size * y.size, axis=1)
    starts[[names.index(name) for name in varied]] = [grid.ravel() for grid in np.meshgrid(x, y)]
    signed = bool(starts.min() < 0)
    found = equilibria(model, signed=signed, show_progress=show_progress)
    attractors = tuple(e for e in found if e.stability == "stable")
    if not attractors:
        raise EcolibError("no equilibrium is stable at these parameter values, so there are no basins to map")
    if until is None:
        until = DECAY_TIMES / min(-e.eigenvalues[0].real for e in attractors)
    until, p = float(output_times(until)[-1]), floats(model.parameters)
    rests, every = (np.array([[*e.state.values()] for e in some]) for some in (attractors, found))
    traps = Traps(Problem.of(model, system, (signed,) * system.size), rests, every, starts)
    with Progress(starts.shape[1], "basins", show_progress) as bar:
        index, reasons = fates(system, p, starts, until, traps, bar.update)
    failures = {divmod(cell, len(x)): reason for cell, reason in sorted(reasons.items())}
    index = np.maximum(index, UNTRAPPED).reshape(len(y), len(x))
    return Basins(model, tuple(varied), x, y, attractors, index, until, failures)
