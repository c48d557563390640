"""One orbit of an ODE or a delay equation, step by step. views/js/integrate.js takes the same steps.

Runge-Kutta steps can follow any orbit, and alone decide that one has failed. LSODA finishes an easy orbit of an
ODE faster, and implicit steps take over where a difficult one is stiff.
"""

import math
from collections.abc import Callable
from functools import partial
from itertools import chain
from typing import Any

import numpy as np

from .arrays import Array
from .coordinates import Kind, leaps
from .flow import Flow, Point
from .lsoda import in_one_call
from .past import as_floats, break_times
from .runge_kutta import REFUSED, TERMS, point_on, scalar_step, step_factor
from .stiff import ImplicitStepper, is_stiff
from .switching import Switches
from .tolerances import ROUNDING, STALLED

# The first step, as a share of the span or of the shortest delay, and of the time in which the states change.
FIRST_STEP = 1e-4
# A step is stretched by up to this factor to land on a break.
STRETCH = 1.01
# The coordinates are reviewed after each round of steps, and progress and stiffness after each block of rounds.
STEPS_IN_ROUND, ROUNDS_IN_BLOCK = 64, 4
# LSODA is first tried after this many steps, in which the states that start at zero have left it.
OPENING_STEPS = 16
# The run is given up when this much work covers less than this share of the span. A step is one unit of work.
MOST_WORK, LEAST_SPAN, WORK_OF_EVENT = 200_000, 1 / 25, 100
# A step longer than a delay is repeated until it agrees with itself to this share of the tolerance.
MOST_REPEATS, AGREEMENT = 8, 0.1
# How far past a stall the slopes are probed, as a share of the time.
PROBE = 1e-12
# A second stall within this share of the time is the same one, and final.
SAME_STALL = 1e-8


class Stalled(Exception):
    """The orbit cannot be followed any further."""


class Orbit:
    """An integration in progress: the time t, the coordinates u, their slopes k and the next step h."""

    def __init__(self, flow: Flow, times: Array, report: Callable[[float], None]) -> None:
        self.flow, self.past, self.times, self.report = flow, flow.past, times, report
        self.breaks = break_times(self.past.felt, self.past.end)
        self.shortest = min(self.past.felt, default=math.inf)
        self.switches = Switches(flow)
        self.t, self.h = 0.0, FIRST_STEP * min(self.shortest, self.past.end)
        self.u: Point = flow.start
        self.stepper: ImplicitStepper | None = None
        self.values, self.written = np.empty((len(times), len(self.u))), 0
        self.work, self.milestone, self.released = 0, 0.0, -math.inf
        self._restart()
        self.h = self.first_step = min(self.h, *self._time_scales())

    def _time_scales(self) -> list[float]:
        sizes = [1.0 if log else abs(u) for log, u in zip(self.flow.logarithmic, self.u, strict=True)]
        return [math.inf, *(FIRST_STEP * size / abs(k) for size, k in zip(sizes, self.k, strict=False) if size and k)]

    def run(self) -> Array:
        """The states at the times, a row for each."""
        if not math.isfinite(sum(self.k)):
            raise Stalled
        self._review()
        while not self.t:
            self._round(OPENING_STEPS)
        delayed = bool(self.past.felt)
        if self.breaks and not delayed and not self.flow.form.switches and self._finish_in_one_call():
            return self.values
        while self.breaks:
            self._block()
        self._write()
        return self.values

    def _finish_in_one_call(self) -> bool:
        self._write()
        later = self.times[self.written :]
        found = in_one_call(self.flow, self.switches.sides, self.t, self.h, self.u, later, self.report)
        if found is None:
            return False
        kinds, exponents = np.array(self.flow.chart).T
        self.values[self.written :] = as_floats(kinds, exponents, found)
        return True

    def _block(self) -> None:
        before, met = self.t, self.switches.count
        for _ in range(ROUNDS_IN_BLOCK):
            self._review()
            self._round(STEPS_IN_ROUND)
            if not self.breaks:
                return
        self.report(self.t)
        self.work += STEPS_IN_ROUND * ROUNDS_IN_BLOCK + WORK_OF_EVENT * (self.switches.count - met)
        if self.t - self.milestone > LEAST_SPAN * self.past.end:
            self.milestone, self.work = self.t, 0
        if len(self.past.pieces) > MOST_WORK and self.milestone == self.t:
            self._write()
            self.past.forget(self.t)
        if self.work > MOST_WORK:
            raise Stalled
        if self.t - before < STALLED * self.t:
            self._release()
        elif not self.past.felt and not self.stepper and is_stiff(self.flow, self.slope, self.t, self.h, self.u):
            self.stepper = ImplicitStepper(self.flow, self.slope, self.t, self.h, self.u)

    def _write(self) -> None:
        """Fill in the output up to the present time."""
        reached = int(np.searchsorted(self.times, self.t, side="right"))
        if reached > self.written:
            self.values[self.written : reached] = self.past.states(self.times[self.written : reached])
            self.written = reached

    def _restart(self) -> None:
        """Take up a change of coordinates, of sides, or of the part of the past that is read."""
        self.slope, self.stepper = self.switches.slopes(), None
        self.step, self.keeps_clear = self.switches.slopes(scalar_step), self.switches.quick_test()
        self.chart = tuple(map(float, chain(*self.flow.chart)))
        self.k = self.slope(self.t, *self.u)

    def _review(self) -> None:
        chart = self.flow.chart
        if self.stepper:
            self.k = self.slope(self.t, *self.u)
        self.u = self.flow.review(self.switches.sides, self.t, self.h, self.u, self.k)
        if self.flow.chart != chart or (self.stepper and self.stepper.is_stale()):
            self._restart()

    def _release(self) -> None:
        """Try once to get past a stall that the coordinates are to blame for."""
        t, ahead = self.t, PROBE * self.t
        if t - self.released <= SAME_STALL * t:
            raise Stalled
        self.k = self.slope(t, *self.u)
        probed = self.slope(t + ahead, *(u + ahead * k for u, k in zip(self.u, self.k, strict=False)))
        steepest = [b if abs(b) > abs(a) else a for a, b in zip(self.k, probed, strict=True)]
        self.u = self.flow.release(self.switches.sides, t, self.u, steepest)
        self.released, self.h = t, max(self.h, ahead)
        self._restart()

    def _round(self, steps: int) -> None:
        for _ in range(steps):
            if self.stepper:
                self._implicit_step(self.stepper)
            else:
                self._explicit_step()
            if not self.breaks:
                return

    def _explicit_step(self) -> None:
        t, h, u, flow = self.t, self.h, self.u, self.flow
        lands = t + STRETCH * h >= self.breaks[-1]
        if lands:
            h = self.breaks[-1] - t
        instant = ROUNDING * (t + self.first_step)
        step = self._overlapping_step if h > self.shortest else self.step
        v, k, error, piece = step(t, h, u, self.k, flow.tolerance, flow.floors, flow.ceilings, instant)
        if error <= 1.0 and leaps(flow.chart, u, v):
            error = REFUSED
        self.h = h * step_factor(error)
        if error <= 1.0:
            self.past.starts.append(t)
            self.past.pieces.append(piece + self.chart)
            self.t, self.u, self.k = self.breaks[-1] if lands else t + h, v, k
            if flow.form.switches and not self.keeps_clear(piece, self.switches.sides):
                self._stop_at_threshold(partial(point_on, piece, len(u)), t)
            if self.t == self.breaks[-1]:
                self._pass_break()
        elif self.h < instant:
            self._release()

    def _overlapping_step(self, *arguments: Any) -> tuple[Point, Point, float, Any]:
        """A step longer than a delay: it starts from the last piece continued, and then reads its own."""
        v, k, error, piece = self.step(*arguments)
        for _ in range(MOST_REPEATS):
            self.past.starts.append(self.t)
            self.past.pieces.append(piece + self.chart)
            before = v
            v, k, error, piece = self.step(*arguments)
            del self.past.starts[-1], self.past.pieces[-1]
            if all(map(self._agree, range(len(v)), before, v)):
                return v, k, error, piece
        return v, k, REFUSED, piece

    def _agree(self, i: int, a: float, b: float) -> bool:
        size = abs(a) if self.flow.chart[i].kind == Kind.PLAIN else 1.0
        return abs(a - b) <= AGREEMENT * self.flow.tolerance * size + self.flow.floors[i]

    def _implicit_step(self, stepper: ImplicitStepper) -> None:
        start, chart, taken = self.t, self.chart, stepper.step()
        if taken is None:
            self._restart()
            return
        self.t, curve = taken
        self.u = curve(self.t)
        if self.flow.form.switches:
            self._stop_at_threshold(curve, start)
        # Without a delay only the output reads the past, so a constant piece at each of its times is enough.
        for time in self.times[slice(*np.searchsorted(self.times, [start, self.t], side="right"))].tolist():
            self.past.starts.append(time)
            self.past.pieces.append((time, 1.0, *chain(*([u] + [0.0] * (TERMS - 1) for u in curve(time))), *chart))
        if self.t == self.breaks[-1]:
            self._pass_break()

    def _stop_at_threshold(self, curve: Callable[[float], Point], start: float) -> None:
        """Cut the step just taken at the first threshold that it meets."""
        time = self.switches.first_event(curve, start, self.t)
        if time is not None:
            self.t, self.u = time, curve(time)
            self._switch()

    def _pass_break(self) -> None:
        self.past.reach(self.breaks.pop())
        if self.breaks:
            self._switch()

    def _switch(self) -> None:
        self.u = self.switches.settle(self.t, self.u)
        self._restart()
        self._review()
