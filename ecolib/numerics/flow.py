"""The functions that the integrators call: generated scalar code, with wide arithmetic to fall back on."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import lru_cache, partial
from typing import Any

from ..algebra.orbit_form import OrbitForm
from .arrays import Array, typical_size
from .code import Scalar, define
from .coordinates import Coordinate, Kind, decode, in_logarithms, in_plain, in_trough, keeps_sign
from .inline import Builder, Inline, in_floats, plain_function
from .past import Past
from .tolerances import NEGLIGIBLE, ROUNDING
from .wide import OPERATIONS, Wide, log_size, narrow, times, wide_code, widen

Point = Sequence[float]
Sides = tuple[int, ...]
# It takes the time and then each coordinate.
Function = Callable[..., Point]
# It writes formulas into a function, and returns the builder of that.
Writer = Callable[[Inline], Builder]

# A plain state goes into logarithms only when one step changes it by less than this share.
GRADUAL = 0.3
# A state that changes by its own size within this share of the time is too abrupt for logarithms.
ABRUPT = 1e-7
# However noisy its rate, a state is followed down to this share of its typical size.
ALWAYS_FOLLOWED = 1e-4


@lru_cache(maxsize=256)
def _in_wide(form: OrbitForm, group: str) -> Callable[..., list[Wide]]:
    arguments = ", ".join(map(str, [*form.variables, *form.system.p, *form.sides]))
    results = ", ".join(wide_code(e, Scalar()) for e in form.groups[group])
    return define(f"def build({arguments}): return [{results}]", **OPERATIONS)


def sign(x: float) -> int:
    """-1, 0 or 1; and 0 for NaN."""
    return (x > 0) - (x < 0)


class Flow:
    """A model along one orbit, in the coordinates that suit it at present.

    Attributes
    ----------
    chart
        Each state's coordinate.
    start
        The coordinates at time zero.
    floors, ceilings
        The error that rounding leaves in each coordinate, which no step need improve on, and the most that is ever
        put down to rounding.
    """

    def __init__(self, form: OrbitForm, p: Array, start: Array, past: Past, tolerance: float) -> None:
        self.form, self.p, self.past, self.tolerance = form, p.tolist(), past, tolerance
        self.wide_p = [widen(value) for value in self.p]
        written = [
            in_logarithms(widen(x)) if factored else (Coordinate(), x)
            for x, factored in zip(start.tolist(), form.factored, strict=True)
        ]
        self.chart = tuple(coordinate for coordinate, _ in written)
        self.start = [u for _, u in written]
        self.floors = [NEGLIGIBLE] * len(start)
        self.ceilings = [0.0] * len(start)
        self.peaks = [-math.inf] * len(start)
        self.typical = typical_size(start).tolist()
        self.functions: dict[Any, Any] = {}

    @property
    def logarithmic(self) -> tuple[bool, ...]:
        """For each state, whether it is in logarithms."""
        return tuple(kind != Kind.PLAIN for kind, _ in self.chart)

    def function(self, group: str, sides: Sides, writer: Writer = plain_function) -> Any:
        """The writer's function for one of the form's groups of formulas. The slopes are those of the coordinates."""
        key = group, sides, writer, self.chart, self.past.in_history
        if key not in self.functions:
            self.functions[key] = self._build(group, sides, writer)
        return self.functions[key]

    def _build(self, group: str, sides: Sides, writer: Writer) -> Any:
        fallback = partial(self._evaluate_widely, group, sides)
        if not any(exponent for _, exponent in self.chart):
            formulas = in_floats(self.form, group, tuple(kind for kind, _ in self.chart), self.past.recall)
            with suppress(ArithmeticError, ValueError):
                return writer(formulas)(fallback, *self.p, *sides, *self.past.arguments())
        return self.calling(fallback, group, writer)

    def calling(self, function: Function, group: str, writer: Writer) -> Any:
        """The writer's function, in which this one is called for the group's formulas."""
        return writer(Inline(self.logarithmic, len(self.form.groups[group])))(function)

    def states(self, u: Point) -> list[Wide]:
        """The states that the coordinates stand for."""
        return [decode(*coordinate, value) for coordinate, value in zip(self.chart, u, strict=False)]

    def _wide(self, group: str, sides: Sides, t: float, x: list[Wide]) -> list[Wide]:
        return _in_wide(self.form, group)(*x, *self.past.delayed(t, x), *self.wide_p, *sides)

    def _evaluate_widely(self, group: str, sides: Sides, t: float, *u: float) -> Point:
        x = self.states(u)
        values = self._wide(group, sides, t, x)
        if group != "slopes":
            return [narrow(value) for value in values]
        if sides and any(math.isnan(mantissa) for mantissa, _ in values):
            # A step that ends just past a guard has left the domain of the formula that it began with.
            values = self._wide(group, self.sides_at(t, u), t, x)
        for i, (kind, exponent) in enumerate(self.chart):
            if math.isnan(x[i][0]):
                values[i] = x[i]
            elif not self.form.factored[i]:
                values[i] = times(values[i], (1.0, -exponent) if kind == Kind.PLAIN else (kind, -u[i]))
            elif kind == Kind.PLAIN:
                values[i] = widen(0.0)
        return [narrow(value) for value in values]

    def sides_at(self, t: float, u: Point) -> Sides:
        """The side of each threshold that a point is on."""
        sides = [0] * len(self.form.sides)
        for k in range(len(sides)):
            sides[k] = sign(self.function("levels", tuple(sides))(t, *u)[k])
        return tuple(sides)

    def _inflows(self, sides: Sides, t: float, x: list[Wide]) -> list[tuple[int, Wide, Wide]]:
        """For each unfactored state: its number, its rate were it zero, and the gross size of that."""
        count = len(self.form.unfactored)
        values = self._wide("inflows", sides, t, x) if count else []
        return list(zip(self.form.unfactored, values[:count], values[count:], strict=True))

    def review(self, sides: Sides, t: float, h: float, u: Point, slope: Point) -> Point:
        """Choose the coordinates and floors for the steps to come. Returns the point in those coordinates."""
        self.floors = [NEGLIGIBLE + ROUNDING * abs(value) for value in u]
        if not self.form.unfactored:
            return u
        x, chart, v = self.states(u), list(self.chart), list(u)
        for i, inflow, gross in self._inflows(sides, t, x):
            size = log_size(x[i])
            self.peaks[i] = max(self.peaks[i], size)
            # The logarithm of what flows in over the whole time so far, at the present rate.
            supply = -math.inf if math.isnan(gross[0]) else log_size(gross) + math.log(t + h)
            gradual = chart[i].kind != Kind.PLAIN or abs(h * slope[i]) < GRADUAL * abs(u[i])
            flooded = chart[i].kind != Kind.PLAIN and slope[i] * (t + h) * ABRUPT > 1
            if in_trough(size, self.peaks[i]) and keeps_sign(x[i], inflow, gross) and gradual and not flooded:
                chart[i], v[i] = in_logarithms(x[i])
                self.floors[i] = ROUNDING * abs(v[i])
                continue
            exponent = self._exponent(size, supply, x)
            chart[i], v[i] = in_plain(x[i], exponent)
            ceiling = math.log(self.tolerance * ALWAYS_FOLLOWED) + max(math.log(self.typical[i]), self.peaks[i])
            self.ceilings[i] = narrow((1.0, ceiling - exponent))
            self.floors[i] = NEGLIGIBLE + min(narrow((ROUNDING, supply - exponent)), self.ceilings[i])
        self.chart = tuple(chart)
        return v

    def _exponent(self, size: float, supply: float, x: list[Wide]) -> float:
        """The scale of a plain state, given the logarithms of its size and of its inflow."""
        rarest = min((log_size(state) for state in x if state[0]), default=0.0)
        # A state at zero waits for an inflow that floating point can hold, unless rare populations supply it.
        if size == -math.inf and supply < 2 * min(rarest, 0.0) + self.form.depth:
            return 0.0
        level = max(size, supply)
        return level if level < self.form.depth else 0.0

    def release(self, sides: Sides, t: float, u: Point, slope: Point) -> Point:
        """After a stall: a state that is dying out in finite time is zero, and one that is flooded is plain."""
        x, chart, v = self.states(u), list(self.chart), list(u)
        for i, _, gross in self._inflows(sides, t, x):
            per_head = slope[i] / (u[i] or math.inf) if chart[i].kind == Kind.PLAIN else slope[i]
            if per_head * t * ABRUPT < -1 and not gross[0]:
                chart[i], v[i] = Coordinate(), 0.0
            elif per_head * t * ABRUPT > 1:
                chart[i], v[i] = in_plain(x[i], 0.0)
        self.chart = tuple(chart)
        return v
