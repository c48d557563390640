"""LSODA, as the fast way to finish an orbit of an ODE on which nothing difficult happens.

It changes between Adams and BDF formulas as the problem turns stiff: Petzold, "Automatic selection of methods for
solving stiff and nonstiff systems of ordinary differential equations" (1983), as cited by scipy. When it fails it
warns, and older versions print. So it is watched, and stopped at the first sign of trouble; Runge-Kutta steps then take
over. Its clock starts at zero, so that its first tiny steps are not lost in rounding.
"""

import math
import threading
from collections.abc import Callable
from functools import lru_cache

import numpy as np
from scipy.integrate import ODEintWarning, odeint

from .arrays import Array
from .coordinates import Kind, leaps
from .flow import Flow, Point, Sides
from .inline import Builder, Inline, indented, numbered
from .tolerances import LEAST_LSODA_ERROR, NEGLIGIBLE, SAME_TIME, SENTINEL_MEAN_ERROR

# In older versions of scipy LSODA keeps its state in global variables, so only one thread may use it at a time.
LOCK = threading.Lock()
# LSODA fails at the tenth retreat within one step.
MOST_RETREATS = 7
# It is checked after this many evaluations, in which the time must grow by this share.
CALLS_BETWEEN_CHECKS, LEAST_ADVANCE = 200, 1e-7
# It is also inspected when it retreats, and when a logarithm has moved this far.
ROAMING = 8.0
# It is given up when this many evaluations cover less than this share of the span.
MOST_CALLS, LEAST_SPAN = 100_000, 1 / 200
# Its own arithmetic overflows some way above this size of a plain state.
GREATEST_PLAIN = 1e200
# The share of the tolerance that a logarithm may be wrong by, for each unit of its size.
LOG_ERROR_SHARE = 0.01
# LSODA starts at the first order, and so with a far shorter step than that of Runge-Kutta.
FIRST_STEP_SHARE = 1e-3
UNLIMITED = 2**30


class Trouble(Exception):
    """LSODA is about to fail, or cannot be trusted from here on."""


@lru_cache(maxsize=128)
def _gate(slopes: Inline) -> Builder:
    """Given the watchdog and the start, what is built returns LSODA's function, which consults the watchdog seldom."""
    size, logs = len(slopes.logarithmic), np.flatnonzero(slopes.logarithmic)
    v, seen = numbered("v", size), numbered("seen", size)
    near = "".join(f" and -{ROAMING} < v{i} - seen{i} < {ROAMING}" for i in logs)
    gated = [
        f"nonlocal {seen}calls, latest",
        f"{numbered('v', slopes.outputs)}= point.tolist()",
        "calls += 1",
        f"if not (latest <= now and calls < {CALLS_BETWEEN_CHECKS}{near}):",
        f"    inspect(latest, now, [{seen}], [{v}], calls)",
        f"    calls, {seen}= 0, {v}",
        "latest = now",
        *slopes.evaluation("k"),
        f"if not isfinite({' + '.join(f'k{i}' for i in range(slopes.outputs))}): raise Trouble",
        *(f"entries[{i}] = k{i}" for i in range(slopes.outputs)),
        "return result",
    ]
    # scipy would make a new array of a tuple at every call, which costs as much as the rates do.
    body = [f"result = empty({slopes.outputs})", "entries, calls, latest = memoryview(result), 0, 0.0"]
    body += ["def gated(now, point):", *indented(gated), "return gated"]
    return slopes.builder(f"inspect, {seen}", body, Trouble=Trouble, empty=np.empty)


class _Watchdog:
    """It raises Trouble before LSODA would fail, stall, leap over a response, or let a plain state leave its range."""

    def __init__(self, flow: Flow, start: float, report: Callable[[float], None]) -> None:
        self.flow, self.report, self.least = flow, report, math.exp(flow.form.depth)
        self.plain = [i for i in flow.form.unfactored if flow.chart[i].kind == Kind.PLAIN]
        self.start, self.checked, self.milestone, self.retreated_to = start, 0.0, 0.0, 0.0
        self.retreats = self.calls = self.work = 0

    def inspect(self, latest: float, t: float, seen: Point, u: Point, calls: int) -> None:
        """Look at a call, given the time of the one before, the point last seen, and the number of calls since."""
        if t < latest:
            self.retreats = self.retreats + 1 if latest == self.retreated_to else 1
            self.retreated_to = t
        extreme = self.plain and any(u[i] and not self.least < abs(u[i]) < GREATEST_PLAIN for i in self.plain)
        stuck = self.retreats > MOST_RETREATS or 0 < latest - t < SAME_TIME * t
        if stuck or extreme or leaps(self.flow.chart, seen, u):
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
        self.report(self.start + t)


def in_one_call(
    flow: Flow, sides: Sides, t: float, h: float, u: Point, times: Array, report: Callable[[float], None]
) -> Array | None:
    """The coordinates at all the later times, or None if LSODA meets trouble. No threshold is looked for."""
    logs, tolerance, sentinels = flow.logarithmic, flow.tolerance, len(flow.form.sentinels)
    # It resolves the sentinels by integrating them as further states. A plain state's error is purely relative.
    relative = [LOG_ERROR_SHARE * tolerance if log else tolerance for log in logs] + [0.0] * sentinels
    absolute = [tolerance if log else NEGLIGIBLE for log in logs] + [SENTINEL_MEAN_ERROR * flow.past.end] * sentinels
    function = flow.function("slopes", sides, _gate)(_Watchdog(flow, t, report).inspect, *u)
    try:
        with LOCK:
            found, info = odeint(
                function,
                [*u, *[0.0] * sentinels],
                np.r_[0.0, times - t],
                rtol=np.maximum(relative, LEAST_LSODA_ERROR),
                atol=absolute,
                h0=FIRST_STEP_SHARE * h,
                mxstep=UNLIMITED,
                tfirst=True,
                full_output=True,
            )
    except (Trouble, ODEintWarning):
        return None
    found = found[1:, : len(u)]
    sound = info["message"] == "Integration successful." and np.isfinite(found).all()
    slope = flow.function("slopes", sides)
    return found if sound and math.isfinite(sum(slope(times[-1], *found[-1].tolist()))) else None
