"""The range of the stable cycle beside an unstable equilibrium, found by simulation."""

import numpy as np

from ..errors import EcolibError
from ..model import Model
from .simulate import simulate
from .system import Array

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
