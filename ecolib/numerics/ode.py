"""Ordinary differential equations, by LSODA, which changes method when the problem turns stiff."""

import warnings
from typing import Any

import numpy as np
from scipy.integrate import ODEintWarning, odeint

from .arrays import Array
from .flow import REJECT, Flow

# LSODA's work is limited between outputs, so a stall is noticed within this share of the time span.
CHECKPOINTS = 200
STEPS_BETWEEN = 50_000


def integrate_ode(flow: Flow, times: Array, tolerance: float) -> Array:
    """The coordinates at the times, which start at zero."""
    try:
        rates = flow.rates()
    except (ArithmeticError, ValueError):
        flow.fail(0, flow.start)
    coarse = np.diff(times).max() > times[-1] / CHECKPOINTS
    grid = times
    if coarse:
        extra = np.linspace(0, times[-1], CHECKPOINTS + 1)[1:-1]
        after = np.searchsorted(times, extra)
        grid = np.union1d(times, extra[np.minimum(times[after] - extra, extra - times[after - 1]) > 1e-9 * times[-1]])

    def run(function: Any) -> Array | None:
        with warnings.catch_warnings():
            warnings.simplefilter("error", ODEintWarning)
            try:
                # LSODA gives up when asked for less than about a hundred times the rounding error.
                relative = np.where(flow.logs, max(tolerance / 100, 3e-14), tolerance)
                u = odeint(function, flow.start, grid, rtol=relative, atol=tolerance * flow.scale, mxstep=STEPS_BETWEEN)
            except ODEintWarning:
                return None
        return u if np.isfinite(flow.states(u)).all() and rates(u[-1], 0)[0] != REJECT else None

    if rates(flow.start, 0)[0] == REJECT:
        flow.fail(0, flow.start)
    u = run(rates)
    if u is not None:
        return u[np.searchsorted(grid, times)] if coarse else u

    # Run again, slowly, to learn where it went wrong.
    last = [0.0, flow.start]

    def watched(u: Array, t: float) -> tuple[float, ...]:
        result = rates(u, t)
        if result[0] != REJECT and np.isfinite(sum(result)) and np.all(u[flow.logs] < 709):
            last[:] = t, u.copy()
        return result

    run(watched)
    flow.fail(*last)  # type: ignore[arg-type]
