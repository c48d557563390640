"""Simulation approaches the cycles that are called stable, and leaves those that are called unstable."""

import numpy as np
import pytest

from ecolib import bifurcations, simulate
from generated import in_units, random_units, seeds, text_model

# A kind, with its varied parameter and range. The others are drawn from within a tenth of these values.
OSCILLATING = {
    "N' = N*(1 - N/K) - a*N*P/(1 + N); P' = a*N*P/(1 + N)/2 - d*P; K = 4, a = 2, d = 0.4": ("K", 0.5, 9),
    "N' = N*(1 - N/K) - P*(1 - exp(-a*N)); P' = P*(1 - exp(-a*N)) - d*P; K = 3, a = 1, d = 0.4": ("K", 0.5, 9),
    "N' = N*(N - A)*(1 - N) - N*P; P' = c*P*(N - d); A = 0.2, c = 1, d = 0.5": ("d", 0.3, 0.9),
    "N' = N*(1 - N/K) - a*N*P/(1 + N); P' = s*P*(1 - P/N); K = 12, a = 1.5, s = 0.1": ("s", 0.02, 0.8),
    "X' = 14*X*(1 - X/K) - 20*X*Y/(X + Y); Y' = s*Y*(1 - Y/2) + X*Y/(X + Y); K = 21, s = 0.25": ("K", 16, 28),
    """u = x - 3; v = y - 3; g = m + b*(u^2 + v^2) - (u^2 + v^2)^2;
    x' = g*u - w*v; y' = g*v + w*u; m = 1, b = 1, w = 2""": ("m", -0.6, 0.3),
    """J' = b*A - J; A' = J/2 - A^2/K - a*A*P/(1 + A); P' = a*A*P/(1 + A) - d*P;
    b = 2, K = 5, a = 1, d = 0.3""": ("K", 0.5, 12),
    """x' = x*(1 - x) - 5*x*y/(1 + b*x); y' = 5*x*y/(1 + b*x) - y*z/(10 + 20*y) - 0.4*y;
    z' = y*z/(10 + 20*y) - d*z; b = 2, d = 0.01""": ("b", 1.5, 3),
}
# The start is off the cycle by this share, which is far less than the way to any doubled cycle beside it.
# It should come ten times nearer, or go ten times further.
NUDGE, FACTOR = 1e-5, 10


def gap(orbit, point):
    """The distance in logarithms from the nearest chord of an orbit, whose points are rows."""
    offsets, chords = np.log(point) - np.log(orbit[:-1]), np.diff(np.log(orbit), axis=0)
    shares = np.clip((offsets * chords).sum(1) / (chords**2).sum(1), 0, 1)
    return np.linalg.norm(offsets - shares[:, None] * chords, axis=1).min()


def gaps_after_a_nudge(model, cycle, random):
    """The distance from the cycle after each of enough turns for its leading multiplier to tell."""
    on_it = np.array([values[0] for values in cycle.states.values()])
    nudged = on_it * (1 + NUDGE * random.choice([-1, 1], len(on_it)) * random.uniform(0.5, 1, len(on_it)))
    turns = 2 + int(3 * np.log(FACTOR) / abs(np.log(abs(cycle.multipliers[0]) + 1e-300)))
    orbit, run = (
        simulate(model, cycle.period * times, dict(zip(model.initial, start, strict=True))).values.T
        for start, times in [(on_it, np.linspace(0, 1, 20_001)), (nudged, np.arange(turns + 1))]
    )
    return [gap(orbit, point) for point in run]


@pytest.mark.parametrize("seed", seeds(2 * len(OSCILLATING)))
def test_simulation_agrees_with_the_multipliers(seed):
    random, (text, (name, *span)) = np.random.default_rng(seed), list(OSCILLATING.items())[seed % len(OSCILLATING)]
    model = text_model(text)
    model = model.at({k: float(f"{float(v) * random.uniform(0.9, 1.1):.3g}") for k, v in model.parameters.items()})
    model = in_units(model, *random_units(model, seed)) if seed >= len(OSCILLATING) else model
    diagram, verdicts = bifurcations(model, name, span, cycles=True, show_progress=False), []
    for branch in (branch for branch in diagram.cycles if all(ends.all() for ends in branch.ranges.values())):
        # Simulation cannot tell a nearly neutral cycle, nor retrace a violently unstable one.
        size = abs(branch.multipliers[:, 0])
        clear = ((size < 0.95) | ((size > 1.05) & (size < 100))) & (branch.periods < 6 * branch.periods[0])
        for stable in (True, False):
            for k in random.permutation(np.flatnonzero(clear & (branch.stable == stable)))[:2]:
                cycle = min(branch.at(branch.values[k]), key=lambda cycle: abs(abs(cycle.multipliers[0]) - size[k]))
                gaps = gaps_after_a_nudge(model.at({name: cycle.value}), cycle, random)
                verdicts.append(gaps[-1] < NUDGE / FACTOR if stable else max(gaps) > FACTOR * gaps[0])
                assert cycle.stable == stable
    assert verdicts
    assert all(verdicts)
