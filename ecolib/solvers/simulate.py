"""``simulate``: a model's course in time."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from .. import markup
from ..algebra.system import system_of
from ..errors import EcolibError
from ..model import Model, Name, known
from ..numerics.arrays import Array, floats
from ..numerics.integrate import integrate
from ..numerics.tolerances import DELAY_STEP_ERROR, ODE_STEP_ERROR
from .progress import Progress

POINTS = 2001
LEAST_TOLERANCE, GREATEST_TOLERANCE = 1e-13, 1e-2
History = Mapping[Any, Any] | Callable[[float], Any]


@dataclass(frozen=True, repr=False, eq=False)
class Run:
    """A solution. ``run["N"]`` is one state over time.

    Attributes
    ----------
    t : ndarray
        The times.
    values : ndarray
        One row for each state.
    """

    model: Model
    t: Array
    values: Array

    def __getitem__(self, state: Name) -> Array:
        names = list(self.model.initial)
        return self.values[names.index(known(state, names, "state"))]

    @property
    def final(self) -> dict[str, float]:
        """The last state, by name."""
        return dict(zip(self.model.initial, self.values[:, -1].tolist(), strict=True))

    def _rows(self) -> list[list[str]]:
        return [[markup.number(v, 5) for v in (self.t[i], *self.values[:, i])] for i in (0, -1)]

    def __repr__(self) -> str:
        return markup.text_table(["t", *self.model.initial], self._rows())

    def _repr_html_(self) -> str:
        return markup.html_table([markup.math(s) for s in ("t", *map(markup.tex, self.model.states))], self._rows())


def output_times(times: Any) -> Array:
    """An end time or an array of times, checked."""
    try:
        grid = np.array(times, dtype=float)
    except (TypeError, ValueError):
        raise EcolibError(f"times must be an end time or an array of times, not {times!r}") from None
    if grid.ndim > 1 or not grid.size or not np.isfinite(grid).all():
        raise EcolibError("times must be a finite end time, or a flat array of finite times")
    if grid.min() < 0 or grid.max() == 0:
        raise EcolibError("time runs forward from 0: give a positive end time")
    if grid.ndim == 0:
        return np.linspace(0, float(grid), POINTS)
    if np.any(np.diff(grid) <= 0):
        raise EcolibError("the times must increase")
    return grid


def _past(model: Model, history: History) -> Callable[[float], list[float]]:
    """The history as a function that gives every state, in order."""
    names = list(model.initial)
    start = dict(zip(names, floats(model.initial).tolist(), strict=True))

    def past(t: float) -> list[float]:
        given = history(t) if callable(history) else history
        try:
            if not isinstance(given, Mapping):
                given = dict(zip(names, np.atleast_1d(given), strict=True))
            state = start | {known(k, names, "state"): float(v(t) if callable(v) else v) for k, v in given.items()}
        except EcolibError:
            raise
        except (TypeError, ValueError) as problem:
            raise EcolibError(f"the history at t = {t:g} must give a number for {', '.join(names)}") from problem
        if not all(map(math.isfinite, state.values())):
            raise EcolibError(f"the history is not finite at t = {t:g}")
        return list(state.values())

    return past


def simulate(
    model: Model,
    times: Any,
    initial: Mapping[Any, Any] | None = None,
    *,
    history: History | None = None,
    tolerance: float | None = None,
    show_progress: bool = True,
) -> Run:
    """Solve a model from time zero.

    A population keeps its relative accuracy through any trough. Steps stop at every threshold and do not jump over
    narrow pulses. An orbit that both sides push toward a threshold slides along it.

    Parameters
    ----------
    model
        The model.
    times
        An end time, which gives 2,001 even times, or an increasing array of times.
    initial
        Starting values in place of the model's own.
    history
        For a delay model, the states before time zero: a dict of numbers or functions of time, or one function
        that returns all states. Its value at zero is the start, unless ``initial`` differs. By default the history
        is constant at the start.
    tolerance
        The relative error allowed in one step: by default 1e-11, and 1e-9 with a delay.
    show_progress
        Whether to show a progress bar when the work is slow.
    """
    system, grid = system_of(model), output_times(times)
    if tolerance is None:
        tolerance = DELAY_STEP_ERROR if system.z else ODE_STEP_ERROR
    if not isinstance(tolerance, float) or not LEAST_TOLERANCE <= tolerance <= GREATEST_TOLERANCE:
        raise EcolibError(f"tolerance must lie between 1e-13 and 1e-2, not {tolerance!r}")
    if history is not None and not system.z:
        raise EcolibError("this model has no delay, so it has no history; set its start with initial=")
    past = None if history is None else _past(model.starting(initial), history)
    if past:
        model = model.starting(dict(zip(model.initial, past(0.0), strict=True)))
    model = model.starting(initial) if initial is not None else model
    start = floats(model.initial)
    with Progress(grid[-1], "simulate", show_progress) as bar:
        values = integrate(
            system,
            floats(model.parameters),
            start,
            grid,
            tolerance,
            history=(lambda t, i: past(t)[i]) if past else None,
            report=lambda t: bar.update(max(t - bar.done, 0.0)),
        )
    grid.flags.writeable = values.flags.writeable = False
    return Run(model, grid, values)
