"""Implicit steps for a stiff ODE whose thresholds or coordinates need watching, by scipy's BDF.

The formulas are those of Shampine and Reichelt, "The MATLAB ODE suite" (1997), as cited by scipy. LSODA will not do
here: started on a slow manifold, it often fails to notice that the problem is stiff.
"""

from collections.abc import Callable

import numpy as np
from scipy.integrate import BDF

from .coordinates import leaps
from .flow import Flow, Function, Point
from .tolerances import ODE_STEP_ERROR, SENTINEL_MEAN_ERROR

# A step times the spectral radius of the Jacobian is above this when stability, not accuracy, limits the step.
STIFF = 1.0
DIFFERENCE_STEP = 1e-7
# The tolerances are renewed when a floor has fallen to this share of what they were made from.
STALE_FLOOR = 1e-3


def is_stiff(flow: Flow, slope: Function, t: float, h: float, u: Point) -> bool:
    """Whether the Runge-Kutta step is short only because it would be unstable."""
    size = len(u)
    units = np.where(flow.logarithmic, 1.0, np.abs(u) + flow.floors)
    with np.errstate(all="ignore"):
        moved = [slope(t, *point)[:size] for point in (u + DIFFERENCE_STEP * np.diag(units)).tolist()]
        jacobian = (np.array(moved) - slope(t, *u)[:size]) / (DIFFERENCE_STEP * units)
    return bool(np.isfinite(jacobian).all() and h * abs(np.linalg.eigvals(jacobian)).max() > STIFF)


class ImplicitStepper:
    """Steps from one point on, for as long as the coordinates and the sides stay as they are."""

    def __init__(self, flow: Flow, slope: Function, t: float, h: float, u: Point) -> None:
        self.flow, self.floors, self.start, self.size = flow, flow.floors, t, len(u)
        # The sentinels are resolved by integrating them as further states.
        sentinels, span = len(flow.form.sentinels), flow.past.end
        absolute = np.where(flow.logarithmic, flow.tolerance, flow.floors)
        with np.errstate(all="ignore"):
            self.solver = BDF(
                lambda _, v: slope(t, *v[: len(u)].tolist()),
                0.0,
                [*u, *[0.0] * sentinels],
                span - t,
                rtol=min(flow.tolerance, ODE_STEP_ERROR) if sentinels else flow.tolerance,
                atol=[*absolute, *[SENTINEL_MEAN_ERROR * span] * sentinels],
                first_step=min(h, span - t),
            )

    def is_stale(self) -> bool:
        """Whether a state has fallen so far that the tolerances are too loose for it."""
        return any(self.flow.floors[i] < STALE_FLOOR * self.floors[i] for i in self.flow.form.unfactored)

    def step(self) -> tuple[float, Callable[[float], Point]] | None:
        """The time reached and the coordinates along the way, or None if the step cannot be trusted."""
        solver, end = self.solver, self.flow.past.end
        before = solver.y[: self.size].tolist()
        try:
            with np.errstate(all="ignore"):
                solver.step()
        except ValueError:  # The Jacobian is not finite.
            return None
        if solver.status == "failed" or leaps(self.flow.chart, before, solver.y[: self.size].tolist()):
            return None
        dense = solver.dense_output()
        reached = end if solver.status == "finished" else min(self.start + float(solver.t), end)
        return reached, lambda t: dense(t - self.start)[: self.size].tolist()
