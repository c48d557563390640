"""An orbit from a start, or an error that says why it cannot be had."""

from collections.abc import Callable, Sequence

import numpy as np

from ..algebra.orbit_form import orbit_form
from ..algebra.system import System
from ..errors import EcolibError
from .arrays import Array, batched, lags, steady_rates, typical_size
from .flow import Flow
from .orbit import Orbit, Stalled
from .past import History, Past, as_floats
from .switching import Held
from .tolerances import STALLED

# At a stall, a state this many times its typical size is blowing up, and one of this size is overflowing.
BLOWN_UP, OVERFLOWING = 1e3, 1e100
# A denominator that has fallen to this share of its first value is vanishing.
VANISHING = 1e-4
# How near the edge of a function's domain must be to take the blame, as a share of the typical sizes.
NEARBY = 1e-6


def integrate(
    system: System,
    p: Array,
    start: Array,
    times: Array,
    tolerance: float,
    history: History | None = None,
    report: Callable[[float], None] = lambda t: None,
) -> Array:
    """A row for each state, at increasing times. ``report`` hears of the time reached every few hundred steps."""
    constant = start.tolist()
    delays = lags(system, p).tolist() if system.z else []
    past = Past(system.size, system.lagged, delays, history or (lambda t, i: constant[i]), float(times[-1]))
    flow = Flow(orbit_form(system), p, start, past, tolerance)
    orbit = Orbit(flow, times, report)
    try:
        values = orbit.run().T.copy()
    except (Held, Stalled) as stop:
        kinds, exponents = np.array(flow.chart).T
        x = as_floats(kinds, exponents, np.array(orbit.u))
        if isinstance(stop, Held):
            raise EcolibError(_held(system, stop.args, orbit.t, x)) from None
        cause, chattering = _singularity(system, p, start, orbit.t, x), orbit.switches.chattering(orbit.t)
        if chattering and not cause:
            raise EcolibError(_held(system, chattering, orbit.t, x)) from None
        at = f"near t = {orbit.t:.6g}, at {_point_text(system, x)}"
        cause = cause or f"the solver stalls {at}: the rates are too fast for this time span"
        raise EcolibError(f"{cause}. Stop earlier, or change the start or the parameters") from None
    if times[0] == 0:
        values[:, 0] = start
    return values


def _point_text(system: System, x: Array) -> str:
    return ", ".join(f"{system.original[state]} = {value:.4g}" for state, value in zip(system.x, x, strict=True))


def _held(system: System, thresholds: Sequence[int], t: float, x: Array) -> str:
    names = " and ".join(f"the threshold {orbit_form(system).threshold_text(k)}" for k in sorted(set(thresholds)))
    return (
        f"the orbit is held at {names} near t = {t:.6g}, at {_point_text(system, x)}, and its motion there cannot be "
        "followed. Stop earlier, or put a steep smooth function in place of the switch"
    )


def _singularity(system: System, p: Array, start: Array, t: float, x: Array) -> str | None:
    """What is wrong with the equations where the orbit from a start has stalled, if anything."""
    sizes = typical_size(start)
    grown = np.minimum(abs(x), OVERFLOWING) / sizes
    i = grown.argmax()
    largest = system.original[system.x[i]]
    if abs(x).max() > OVERFLOWING:
        return f"the solution blows up near t = {t:.6g}: {largest} outgrows floating point"
    at = _point_text(system, x)
    denominators = batched(system.denominators, system.x, system.p)
    vanishing = abs(denominators(x, p)) <= VANISHING * abs(denominators(start, p))
    if vanishing.any():
        denominator = system.denominators[vanishing.argmax()].xreplace(system.original)
        return f"division by zero near t = {t:.6g}: the denominator {denominator} vanishes at {at}"
    nearby = np.vstack([x, x + NEARBY * np.diag(sizes), x - NEARBY * np.diag(sizes)])
    rates = steady_rates(system)(nearby.T, p)
    if np.isnan(rates).any() or (np.isinf(rates).any() and grown[i] < BLOWN_UP):
        return f"a rate is not a number (NaN) near t = {t:.6g}, at {at}: a root or logarithm has left its domain"
    if grown[i] > BLOWN_UP or (grown[i] > 1 and float(rates[i, 0]) / float(x[i]) * t * STALLED > 1):
        return f"the solution blows up near t = {t:.6g}: {largest} grows without bound"
    return None
