"""Sensible choices for whatever a caller leaves open: the time span, the axes, the sliders."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from ..errors import EcolibError
from ..model import Model, Name, interval, known
from ..solvers.equilibria import Equilibria

# Up to this many parameters all have their sliders unfolded. Of more, only this many do.
FEW_SLIDERS, CHOSEN_SLIDERS = 6, 4
# A slider runs from a value divided by the first to the value times the second.
BELOW, ABOVE = 20, 3
# A span lasts this many decay times or periods, or this long if there are none.
TIME_SCALES, USUAL_SPAN = 8, 20.0


def round_up(value: float) -> float:
    """The next round number: 1, 1.5, 2, 3, 5 or 8 times a power of ten."""
    power = math.floor(math.log10(value))
    return next(v for m in (1, 1.5, 2, 3, 5, 8, 10) if (v := float(f"{m}e{power}")) >= value * (1 - 1e-6))


def natural_span(found: Equilibria) -> float:
    """Long enough to settle or to cycle several times, as far as the eigenvalues tell."""
    timed = [e for e in found if any(e.eigenvalues)]
    until = USUAL_SPAN
    if timed:
        rest = max(timed, key=lambda e: (sum(map(bool, e.state.values())), e.stability == "stable"))
        root = next(z for z in rest.eigenvalues if z)
        period = 2 * math.pi / root.imag if root.imag else math.inf
        until = min(TIME_SCALES / abs(root.real) if root.real < 0 or not root.imag else math.inf, TIME_SCALES * period)
    return until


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
