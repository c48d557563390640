"""Runge-Kutta steps for many orbits of an ODE at once, each with its own step. An orbit is a column.

The coordinates and the safeguards are those that a single orbit starts with. Whatever needs more, such as a deep trough
or sliding, shows as ``difficult``.
"""

from functools import lru_cache

import numpy as np

from ..algebra.orbit_form import OrbitForm
from .arrays import Array, Batched, batched, typical_size
from .coordinates import RESPONSE_RANGE, STRIDE
from .flow import ALWAYS_FOLLOWED
from .runge_kutta import DENSE_WEIGHTS, ERROR_WEIGHTS, REFUSED, STAGES, TERMS, WEIGHTS, step_factors
from .switching import MONOTONE
from .tolerances import BASIN_STEP_ERROR, NEGLIGIBLE, ROUNDING, SENTINEL_ERROR

# The first step, as a share of the time in which the states change, and at most this share of the span.
FIRST_STEP = 0.01
# The weights of the stages for the middle of a step.
MIDDLE_WEIGHTS = DENSE_WEIGHTS @ 0.5 ** np.arange(1, TERMS)


@lru_cache(maxsize=32)
def _compiled(form: OrbitForm) -> tuple[Batched, Batched]:
    x, p = form.system.x, form.system.p
    return batched(form.groups["slopes"], x, p, form.sides), batched(form.thresholds, x, p, form.sides)


class Batch:
    """Orbits in progress: their numbers, times t, coordinates u, states x, slopes k and next steps h."""

    def __init__(self, form: OrbitForm, p: Array, starts: Array, until: float) -> None:
        self.form, self.p, self.until, self.size = form, p.tolist(), until, len(starts)
        self._slopes, self._thresholds = _compiled(form)
        self.logs = np.array(form.factored)[:, None]
        self.numbers, self.t = np.arange(starts.shape[1]), np.zeros(starts.shape[1])
        self.signs, self.has_zeros = np.sign(starts), not starts.all()
        self.x, self.u = starts, np.where(self.logs, np.log(np.where(starts == 0, 1, abs(starts))), starts)
        self.ceilings = BASIN_STEP_ERROR * ALWAYS_FOLLOWED * typical_size(abs(starts).max(1))[:, None]
        self.k = self.slopes(starts)
        pace = np.fmax.reduce(abs(self.k[: self.size]) / np.where(self.logs, 1, np.where(starts, abs(starts), np.inf)))
        self.h = FIRST_STEP * np.fmin(1 / pace, until)
        self.first_step = self.h

    def keep(self, going: Array) -> None:
        """Drop the other orbits."""
        for name in ("numbers", "t", "signs", "x", "u", "k", "h", "first_step"):
            setattr(self, name, getattr(self, name)[..., going])

    def states(self, u: Array) -> Array:
        """The states that coordinates stand for."""
        return np.where(self.logs, self.signs * np.exp(u), u) if self.form.unfactored else self.signs * np.exp(u)

    def levels(self, x: Array) -> Array:
        """The value of each threshold. One that contains others is right once their sides are."""
        levels = np.zeros((len(self.form.sides), x.shape[1]))
        for threshold in self.form.thresholds:
            if threshold is self.form.thresholds[0] or threshold.has(*self.form.sides):
                levels = self._thresholds(x, self.p, np.sign(levels))
        return levels

    def slopes(self, x: Array) -> Array:
        """The slopes of the coordinates, then the sentinels."""
        slopes = self._slopes(x, self.p, np.sign(self.levels(x)))
        if self.has_zeros:
            slopes[: self.size][self.logs & (self.signs == 0)] = 0
        return slopes

    def step(self) -> None:
        """Try one step on each orbit."""
        u, h, n = self.u, self.h, self.size
        k = np.empty((STAGES, *self.k.shape))
        k[0] = self.k
        for stage in range(1, STAGES):
            v = u + h * np.tensordot(WEIGHTS[stage], k[:stage, :n], 1)
            x = self.states(v)
            k[stage] = self.slopes(x)
        errors = self._errors(v, k)
        if self.form.switches:
            middle = self.states(u + h * np.tensordot(MIDDLE_WEIGHTS, k[:, :n], 1))
            first = self.levels(self.x)
            later = (self._thresholds(point, self.p, np.sign(first)) for point in (middle, x))
            errors[(errors <= 1) & _may_hide_crossings(first, *later)] = REFUSED
        good = errors <= 1
        self.u, self.x, self.k = np.where(good, v, u), np.where(good, x, self.x), np.where(good, k[-1], self.k)
        self.t = self.t + h * good
        self.h = np.minimum(h * step_factors(errors), self.until - self.t)

    def _errors(self, v: Array, k: Array) -> Array:
        """The error of each step, as a share of what is allowed."""
        u, h, n = self.u, self.h, self.size
        estimates, instant = h * abs(np.tensordot(ERROR_WEIGHTS, k, 1)), ROUNDING * (self.t + self.first_step)
        allowed = np.array(BASIN_STEP_ERROR)
        if self.form.unfactored:
            forgiven = np.minimum(instant * abs(k[-1, :n]), self.ceilings)
            plain = BASIN_STEP_ERROR * (abs(u) + abs(v)) / 2 + NEGLIGIBLE + forgiven
            allowed = np.where(self.logs, allowed, plain)
        errors = (estimates[:n] / allowed).max(0)
        if self.form.sentinels:
            errors += estimates[n:].sum(0) / (SENTINEL_ERROR * h + instant)
        if not abs(v - u).max() < STRIDE:
            strides = abs(np.diff(np.clip([u, v], -RESPONSE_RANGE, RESPONSE_RANGE), axis=0)[0])
            errors[(errors <= 1) & (self.logs & (strides > STRIDE)).any(0)] = REFUSED
        return errors

    def difficult(self) -> Array:
        """Which orbits have a state so small that floating point may give wrong rates."""
        fragile = self.form.fragile
        tiny = abs(self.x[fragile]) < np.exp(self.form.depth)
        return (tiny & np.where(self.logs[fragile], self.signs[fragile], self.x[fragile]).astype(bool)).any(0)


def _may_hide_crossings(first: Array, middle: Array, last: Array) -> Array:
    """Whether a step may enter a region and leave it again. The error of the step shows a single crossing."""
    bend = abs(first - 2 * middle + last)
    crosses = np.sign(first) * np.sign(last) < 0
    near = crosses | (bend > abs(np.array([first, middle, last])).min(0)) | (np.sign(first) * np.sign(middle) < 0)
    return (near & (MONOTONE * bend > abs(last - first))).any(0) | (crosses.sum(0) > 1)
