"""A small region round each stable equilibrium that an orbit does not leave once it has entered.

It is a level set of the quadratic Lyapunov function of the linearisation, whose size is checked by sampling.
"""

import numpy as np
from scipy.linalg import solve_continuous_lyapunov

from ..algebra.system import System
from .arrays import Array, Parameters, steady_rates
from .linear import linearise
from .problem import Problem

UNTRAPPED = -1
# Radii are shares of the equilibrium. These are tried from the smallest up, each in this many directions.
RADII, DIRECTIONS = 0.2 / 2.0 ** np.arange(24, -1, -1), 2000
LEAST_RADIUS = 1e-9
# The full equations must lower the Lyapunov function at this share of the rate of the linear ones.
DESCENT = 0.5
# A trap reaches at most this share of the way to another equilibrium.
CLEARANCE = 0.5
# With a delay a trap is only a small ball, well clear of the other equilibria.
DELAY_RADIUS, DELAY_CLEARANCE = 1e-3, 0.01


def _trapping_radius(system: System, p: Parameters, rest: Array, units: Array, form: Array) -> float:
    """How far out the full equations are seen to lower u·form·u."""
    directions = np.random.default_rng(0).normal(size=(len(rest), DIRECTIONS))
    directions /= np.sqrt((directions * (form @ directions)).sum(0) / np.linalg.eigvalsh(form)[0])
    radius = LEAST_RADIUS
    for trial in RADII:
        u = trial * directions
        rates = steady_rates(system)(rest[:, None] + units[:, None] * u, p) / units[:, None]
        if not np.all(2 * (rates * (form @ u)).sum(0) < -DESCENT * (u * u).sum(0)):
            break
        radius = trial
    return radius


class Traps:
    """The traps round ``rests``, which are rows among ``every`` equilibrium. The starts give each state's size."""

    def __init__(self, problem: Problem, rests: Array, every: Array, starts: Array) -> None:
        system, p = problem.system, problem.p
        self.rests, self.forms = rests, []
        self.sizes = np.where(starts.any(1), abs(starts).max(1), 1)
        for rest in rests:
            units = np.where(rest == 0, self.sizes, abs(rest))
            gaps = np.linalg.norm((every - rest) / units, axis=1)
            nearest, form = gaps[gaps > 0].min(initial=1), np.eye(len(rest))
            if system.z:
                radius = min(DELAY_RADIUS, DELAY_CLEARANCE * nearest)
            else:
                feasible_side = problem.inside(rest[:, None])[:, 0]
                jacobian = linearise(system, rest, p, feasible_side)[0][0] / units[:, None] * units
                form = solve_continuous_lyapunov(jacobian.T, -form)
                radius = min(_trapping_radius(system, p, rest, units, form), CLEARANCE * nearest)
            self.forms.append(form / np.linalg.eigvalsh(form)[0] / np.outer(units, units) / radius**2)

    def holding(self, x: Array) -> Array:
        """For each column, the trap that it is in, or UNTRAPPED."""
        index = np.full(x.shape[1], UNTRAPPED)
        for i, (rest, form) in enumerate(zip(self.rests, self.forms, strict=True)):
            offset = x - rest[:, None]
            index[(offset * (form @ offset)).sum(0) < 1] = i
        return index
