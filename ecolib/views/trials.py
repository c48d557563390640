"""The defaults that take trial runs to choose: the time span, and the parameters that matter most."""

import numpy as np
import sympy as sp

from ..algebra.system import system_of
from ..errors import EcolibError
from ..model import Model
from ..solvers.equilibria import Equilibria
from ..solvers.simulate import simulate
from .defaults import CHOSEN_SLIDERS, FEW_SLIDERS, natural_span, round_up

# A span that fails is divided by these.
SHORTENINGS = (1, 4, 16, 64, 256)
# The error of a step in a run that only has to reach its end, and in one that measures a parameter's effect.
ROUGH_ERROR, FINE_ERROR = 1e-6, 1e-8
# An effect is that of multiplying the parameter by this, seen at so many times.
NUDGE, EFFECT_TIMES = sp.Rational(101, 100), 50


def horizon(found: Equilibria) -> float:
    """Long enough to settle or to cycle several times, and short enough not to blow up."""
    until = natural_span(found)
    for shorter in SHORTENINGS:
        try:
            return float(simulate(found.model, round_up(until / shorter), tolerance=ROUGH_ERROR).t[-1])
        except EcolibError:
            continue
    return round_up(until)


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
