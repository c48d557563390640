"""LSODA, as a faster way over the stretches of an ODE's orbit on which nothing happens.

It changes between Adams and BDF formulas as the problem turns stiff: Petzold, "Automatic selection of methods for
solving stiff and nonstiff systems of ordinary differential equations" (1983), as cited by scipy. When it fails it warns,
and older versions print. So it is watched, and stopped at the first sign of trouble; Runge-Kutta steps then take over.
"""

import math
import threading
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.integrate import LSODA, ODEintWarning, odeint

from .arrays import Array
from .coordinates import STRIDE, Kind, leaps
from .flow import Flow, Function, Point
from .tolerances import LEAST_LSODA_ERROR, NEGLIGIBLE, SENTINEL_MEAN_ERROR

# Before scipy 1.17 LSODA keeps its state in global variables, so only one thread may use it at a time.
LSODA_LOCK = threading.RLock()
# LSODA fails at the tenth retreat within one step.
MOST_RETREATS = 7
# It is checked after this many evaluations, in which the time must grow by this share.
CALLS_BETWEEN_CHECKS, LEAST_ADVANCE = 200, 1e-7
# It is given up when this many evaluations cover less than this share of the span.
MOST_CALLS, LEAST_SPAN = 100_000, 1 / 200
# The share of the tolerance that a logarithm may be wrong by, for each unit of its size.
LOG_ERROR_SHARE = 0.01
# A step times the spectral radius of the Jacobian is above this when stability, not accuracy, limits the step.
STIFF = 1.0
DIFFERENCE_STEP = 1e-7
# LSODA starts at the first order, and so with a far shorter step than that of Runge-Kutta.
FIRST_STEP_SHARE = 1e-3
UNLIMITED = 2**30


class Trouble(Exception):
    """LSODA is about to fail, or cannot be trusted from here on."""


def is_stiff(flow: Flow, slope: Function, t: float, h: float, u: Point) -> bool:
    """Whether the Runge-Kutta step is short only because it would be unstable."""
    size = len(u)
    units = np.array(
        [
            abs(value) + floor if kind == Kind.PLAIN else 1.0
            for (kind, _), value, floor in zip(flow.chart, u, flow.floors, strict=True)
        ]
    )
    with np.errstate(all="ignore"):
        moved = [slope(t, *point)[:size] for point in (u + DIFFERENCE_STEP * np.diag(units)).tolist()]
        jacobian = (np.array(moved) - slope(t, *u)[:size]) / (DIFFERENCE_STEP * units)
    return bool(np.isfinite(jacobian).all() and h * abs(np.linalg.eigvals(jacobian)).max() > STIFF)


def _watched(flow: Flow, slope: Function, start: float, u: Point, report: Callable[[float], None]) -> Any:
    """The slopes as LSODA calls them. They raise Trouble before it would fail."""
    latest = checked = milestone = start
    retreats = calls = checks = 0
    least = math.exp(flow.form.depth)
    plain = [i for i in flow.form.unfactored if flow.chart[i].kind == Kind.PLAIN]

    def check(t: float, v: Point) -> None:
        nonlocal checked, milestone, checks
        checks += 1
        if t - milestone > LEAST_SPAN * flow.past.end:
            milestone, checks = t, 0
        stuck = abs(t - checked) < LEAST_ADVANCE * t or checks * CALLS_BETWEEN_CHECKS > MOST_CALLS
        if stuck or any(0 < abs(v[i]) < least for i in plain):
            raise Trouble
        checked = t
        report(t)

    def watched(t: float, point: Array) -> Point:
        nonlocal latest, retreats, calls, u
        v = point.tolist()
        if t != latest:
            retreats = retreats + 1 if t < latest else 0
            distance = math.dist(u, v)
            if retreats > MOST_RETREATS or (
                not distance < STRIDE and (distance != distance or leaps(flow.chart, u, v))
            ):
                raise Trouble
            latest, u = t, v
        calls += 1
        if calls > CALLS_BETWEEN_CHECKS:
            calls = 0
            check(t, v)
        return slope(t, *v)

    return watched


def _problem(flow: Flow, u: Point) -> tuple[list[float], dict[str, Array]]:
    """The start and the tolerances. LSODA resolves the sentinels by integrating them as further states."""
    extra, tolerance = len(flow.form.sentinels), flow.tolerance
    plain = np.array([kind == Kind.PLAIN for kind, _ in flow.chart])
    relative = np.r_[np.where(plain, tolerance, LOG_ERROR_SHARE * tolerance), np.zeros(extra)]
    absolute = np.r_[np.where(plain, flow.floors, tolerance), np.full(extra, SENTINEL_MEAN_ERROR * flow.past.end)]
    return [*u, *np.zeros(extra).tolist()], {"rtol": np.maximum(relative, LEAST_LSODA_ERROR), "atol": absolute}


def in_one_call(
    flow: Flow, slope: Function, t: float, h: float, u: Point, times: Array, report: Callable[[float], None]
) -> Array | None:
    """The coordinates at all the later times, or None if LSODA meets trouble. No threshold is looked for."""
    start, tolerances = _problem(flow, u)
    # The floors of this moment may be far too high later on, so here the error of a plain state is purely relative.
    tolerances["atol"][flow.form.unfactored] = np.minimum(tolerances["atol"][flow.form.unfactored], NEGLIGIBLE)
    function = _watched(flow, slope, t, start, report)
    grid = np.r_[t, times]
    try:
        with LSODA_LOCK:
            found, info = odeint(
                function,
                start,
                grid,
                tfirst=True,
                full_output=True,
                h0=h * FIRST_STEP_SHARE,
                mxstep=UNLIMITED,
                **tolerances,
            )
    except (Trouble, ODEintWarning):
        return None
    found = found[1:, : len(u)]
    sound = info["message"] == "Integration successful." and np.isfinite(found).all()
    return found if sound and math.isfinite(sum(slope(times[-1], *found[-1].tolist()))) else None


class Stepper:
    """LSODA one step at a time, for a stiff orbit whose thresholds or coordinates need watching."""

    def __init__(self, flow: Flow, slope: Function, t: float, h: float, u: Point) -> None:
        start, tolerances = _problem(flow, u)
        function, end = _watched(flow, slope, t, start, lambda t: None), flow.past.end
        self.size, self.floors = len(u), flow.floors
        self.solver = LSODA(function, t, start, end, first_step=min(h * FIRST_STEP_SHARE, end - t), **tolerances)

    def step(self) -> tuple[float, Callable[[float], Point]] | None:
        """The time reached and the coordinates along the way, or None if LSODA meets trouble."""
        try:
            self.solver.step()
        except (Trouble, UserWarning):
            return None
        if self.solver.status == "failed" or self.solver.t <= self.solver.t_old or np.isnan(self.solver.y).any():
            return None
        dense = self.solver.dense_output()
        return float(self.solver.t), lambda t: dense(t)[: self.size].tolist()
