"""LSODA, as a faster way over the stretches of an ODE's orbit on which nothing happens.

It changes between Adams and BDF formulas as the problem turns stiff: Petzold, "Automatic selection of methods for
solving stiff and nonstiff systems of ordinary differential equations" (1983), as cited by scipy. When it fails it warns,
and older versions print. So it is watched, and stopped at the first sign of trouble; Runge-Kutta steps then take over.
"""

import math
import threading
from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np
from scipy.integrate import LSODA, ODEintWarning, odeint

from .arrays import Array
from .code import define
from .coordinates import Kind, leaps
from .flow import Flow, Function, Point
from .tolerances import LEAST_LSODA_ERROR, NEGLIGIBLE, SENTINEL_MEAN_ERROR

# Before scipy 1.17 LSODA keeps its state in global variables, so only one thread may use it at a time.
LSODA_LOCK = threading.RLock()
# LSODA fails at the tenth retreat within one step.
MOST_RETREATS = 7
# It is checked after this many evaluations, in which the time must grow by this share.
CALLS_BETWEEN_CHECKS, LEAST_ADVANCE = 200, 1e-7
# It is also inspected when it retreats, and when a logarithm has moved this far.
ROAMING = 8.0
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
    units = np.where(flow.logarithmic, 1.0, np.abs(u) + flow.floors)
    with np.errstate(all="ignore"):
        moved = [slope(t, *point)[:size] for point in (u + DIFFERENCE_STEP * np.diag(units)).tolist()]
        jacobian = (np.array(moved) - slope(t, *u)[:size]) / (DIFFERENCE_STEP * units)
    return bool(np.isfinite(jacobian).all() and h * abs(np.linalg.eigvals(jacobian)).max() > STIFF)


@lru_cache(maxsize=128)
def _gate(logarithmic: tuple[bool, ...], sentinels: int) -> Callable[..., Any]:
    """A builder of the function that LSODA calls. It is written out, and consults the watchdog seldom, for speed."""
    u = "".join(f"u{i}, " for i in range(len(logarithmic)))
    seen = u.replace("u", "seen")
    near = "".join(
        f" and u{i} - seen{i} < {ROAMING} and seen{i} - u{i} < {ROAMING}" for i, log in enumerate(logarithmic) if log
    )
    return define(f"""
def build(slope, inspect, latest, {seen}):
    calls = 0
    def gated(t, point):
        nonlocal calls, latest, {seen[:-2]}
        {u}{"_, " * sentinels}= point.tolist()
        calls += 1
        if not (latest <= t and calls < {CALLS_BETWEEN_CHECKS}{near}):
            inspect(latest, t, [{seen}], [{u}], calls)
            calls, {seen}= 0, {u}
        latest = t
        return slope(t, {u})
    return gated
""")


class _Watchdog:
    """It raises Trouble before LSODA would fail, stall, leap over a response, or let a plain state underflow."""

    def __init__(self, flow: Flow, start: float, report: Callable[[float], None]) -> None:
        self.flow, self.report, self.least = flow, report, math.exp(flow.form.depth)
        self.plain = [i for i in flow.form.unfactored if flow.chart[i].kind == Kind.PLAIN]
        self.checked = self.milestone = self.retreated_to = start
        self.retreats = self.calls = self.work = 0

    def inspect(self, latest: float, t: float, seen: Point, u: Point, calls: int) -> None:
        """Look at a call, given the time of the one before, the point last seen, and the number of calls since."""
        if t < latest:
            self.retreats = self.retreats + 1 if latest == self.retreated_to else 1
            self.retreated_to = t
        underflows = self.plain and any(0 < abs(u[i]) < self.least for i in self.plain)
        if self.retreats > MOST_RETREATS or underflows or math.isnan(sum(u)) or leaps(self.flow.chart, seen, u):
            raise Trouble
        self.calls += calls
        if self.calls >= CALLS_BETWEEN_CHECKS:
            self._check_progress(t)

    def _check_progress(self, t: float) -> None:
        self.work, self.calls = self.work + self.calls, 0
        if t - self.milestone > LEAST_SPAN * self.flow.past.end:
            self.milestone, self.work = t, 0
        if abs(t - self.checked) < LEAST_ADVANCE * t or self.work > MOST_CALLS:
            raise Trouble
        self.checked = t
        self.report(t)


def _watched(flow: Flow, slope: Function, t: float, u: Point, report: Callable[[float], None]) -> Any:
    build = _gate(flow.logarithmic, len(flow.form.sentinels))
    return build(slope, _Watchdog(flow, t, report).inspect, t, *u)


def _problem(flow: Flow, u: Point) -> tuple[list[float], dict[str, Array]]:
    """The start and the tolerances. LSODA resolves the sentinels by integrating them as further states."""
    extra, tolerance = len(flow.form.sentinels), flow.tolerance
    plain = ~np.array(flow.logarithmic)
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
    function = _watched(flow, slope, t, u, report)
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
        function, end = _watched(flow, slope, t, u, lambda t: None), flow.past.end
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
