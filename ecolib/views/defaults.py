"""Sensible choices for whatever a caller leaves open: the time span, the axes, the sliders."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import sympy as sp

from ..algebra.system import system_of
from ..errors import EcolibError
from ..model import Model, Name, interval, known
from ..solvers.equilibria import Equilibria
from ..solvers.simulate import simulate

# Up to this many parameters all have their sliders unfolded. Of more, only this many do.
FEW_SLIDERS, CHOSEN_SLIDERS = 6, 4
# A slider runs from a value divided by the first to the value times the second.
BELOW, ABOVE = 20, 3
# A span lasts this many decay times or periods, or this long if there are none. One that fails is divided by these.
TIME_SCALES, USUAL_SPAN, SHORTENINGS = 8, 20.0, (1, 4, 16, 64, 256)
# The error of a step in a run that only has to reach its end, and in one that measures a parameter's effect.
ROUGH_ERROR, FINE_ERROR = 1e-6, 1e-8
# An effect is that of multiplying the parameter by this, seen at so many times.
NUDGE, EFFECT_TIMES = sp.Rational(101, 100), 50


def round_up(value: float) -> float:
    """The next round number: 1, 1.5, 2, 3, 5 or 8 times a power of ten."""
    power = math.floor(math.log10(value))
    return next(v for m in (1, 1.5, 2, 3, 5, 8, 10) if (v := float(f"{m}e{power}")) >= value * (1 - 1e-6))


def horizon(found: Equilibria) -> float:
    """Long enough to settle or to cycle several times, and short enough not to blow up."""
    timed = [e for e in found if any(e.eigenvalues)]
    until = USUAL_SPAN
    if timed:
        rest = max(timed, key=lambda e: (sum(map(bool, e.state.values())), e.stability == "stable"))
        root = next(z for z in rest.eigenvalues if z)
        period = 2 * math.pi / root.imag if root.imag else math.inf
        until = min(TIME_SCALES / abs(root.real) if root.real < 0 or not root.imag else math.inf, TIME_SCALES * period)
    for shorter in SHORTENINGS:
        try:
            return float(simulate(found.model, round_up(until / shorter), tolerance=ROUGH_ERROR).t[-1])
        except EcolibError:
            continue
    return round_up(until)


def plane_states(model: Model, axes: Sequence[Name] | None) -> list[str]:
    """The two states of the phase plane. By default the first one, and the predator or else the second."""
    names = list(model.initial)
    if axes is None:
        return [names[0], *sorted(names[1:], key=lambda name: model.meanings.get(name) != "predator")[:1]]
    chosen = [known(name, names, "state") for name in ([axes] if isinstance(axes, str) else axes)]
    if len(set(chosen)) != 2 or len(chosen) != 2:
        raise EcolibError(f"axes names two different states, not {axes!r}")
    return chosen


def state_limits(model: Model, limits: Mapping[Any, Any] | None) -> dict[str, tuple[float, float]]:
    """Axis limits by state name, checked."""
    return {known(name, model.initial, "state"): interval(str(name), span) for name, span in (limits or {}).items()}


def shows_negatives(model: Model, limits: Mapping[str, tuple[float, float]]) -> bool:
    """Whether a picture reaches below zero, by its limits or its start, and so needs the equilibria there."""
    return any(low < 0 for low, _ in limits.values()) or any(start < 0 for start in model.initial.values())


def slider_range(value: float) -> tuple[float, float]:
    """A range round a value that keeps its sign."""
    if value == 0:
        return 0.0, 1.0
    ends = round_up(abs(value) / BELOW), round_up(ABOVE * abs(value))
    return ends if value > 0 else (-ends[1], -ends[0])


def influential(model: Model, until: float) -> list[str]:
    """The parameters that matter most: all if there are few, or else the delays and those the orbit feels most."""
    if len(model.parameters) <= FEW_SLIDERS:
        return list(model.parameters)
    system = system_of(model)
    delays = {str(system.original[p]) for lag in system.lags for p in lag.free_symbols}
    times = np.linspace(0, until, EFFECT_TIMES)
    try:
        base = simulate(model, times, tolerance=FINE_ERROR).values
        moved = {
            k: simulate(model.at({k: v * NUDGE}), times, tolerance=FINE_ERROR) for k, v in model.parameters.items()
        }
    except EcolibError:
        return list(model.parameters)[:CHOSEN_SLIDERS]
    size = abs(base).max(1, keepdims=True) + np.finfo(float).tiny
    effect = {name: float(f"{np.mean(abs(run.values - base) / size):.1e}") for name, run in moved.items()}
    return sorted(model.parameters, key=lambda name: (name not in delays, -effect[name]))[:CHOSEN_SLIDERS]
