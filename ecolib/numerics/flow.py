"""The right-hand side that the integrators call: generated scalar code, in logarithms where that is safe."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any, NoReturn

import numpy as np
import sympy as sp

from ..algebra.system import System, system_of
from ..errors import EcolibError
from ..model import Model
from .arrays import Array, batched, floats, steady_rates, typical_size
from .code import Scalar, define, straight_line

# What a trial step gets where the rates cannot be evaluated, so that the integrator rejects it.
REJECT = 1e150
# Below this logarithm all populations are scaled up together, so that their ratios survive underflow.
FLOOR = -150.0


def coordinates(system: System, start: Array, p: Array, lowest: float) -> tuple[str, ...]:
    """How each state is integrated, if no state is below ``lowest`` up to time zero.

    "+" and "-": as the logarithm of its size. "0": not at all, since it stays zero.
    "floor": as it is, and never below zero. "free": as it is.
    """
    positive = system.stays_positive(tuple(np.sign(p).astype(int).tolist()))
    return tuple(
        "-0+"[int(np.sign(x)) + 1] if growth is not None else "floor" if stays and lowest >= 0 else "free"
        for x, growth, stays in zip(start, system.growth, positive, strict=True)
    )


def decode(kind: str, u: str) -> str:
    """Code for a state, given code for its coordinate."""
    return {
        "+": f"exp({u})",
        "-": f"-exp({u})",
        "0": "0.0",
        "floor": f"(plain if (plain := {u}) > 0.0 else 0.0)",
        "free": u,
    }[kind]


def rate_code(system: System, kinds: tuple[str, ...], inputs: Sequence[str]) -> tuple[list[str], list[str], list[str]]:
    """Code for the derivative of each coordinate: statements to run once, statements for each call, and the results."""
    logs = [u for u, kind in zip(inputs, kinds, strict=True) if kind in ("+", "-")]
    lines = []
    if system.ratio_dependent and not system.z and len(logs) == system.size > 1:
        lines.append(f"lift = max(0.0, {FLOOR} - max({', '.join(logs)}))")
        inputs = [f"{u} + lift" for u in inputs]
    lines += [f"{x} = {decode(kind, u)}" for x, kind, u in zip(system.x, kinds, inputs, strict=True)]
    rates = [
        sp.S.Zero if kind == "0" else growth if kind in ("+", "-") else rate
        for kind, rate, growth in zip(kinds, system.rates, system.growth, strict=True)
    ]
    constants: dict[sp.Expr, sp.Symbol] = {}

    def hoisted(e: sp.Basic) -> sp.Basic:
        """The expression with a name for each part that only the parameters enter."""
        if e.is_Atom or isinstance(e, sp.Piecewise):
            return e
        if not e.has(*system.x, *system.z):
            return constants.setdefault(e, sp.Symbol(f"fixed{len(constants)}"))
        if e.is_Add or e.is_Mul:
            fixed, moving = e.as_independent(*system.x, *system.z, as_Add=e.is_Add)
            return e.func(hoisted(fixed), *map(hoisted, e.func.make_args(moving)))
        return e.func(*map(hoisted, e.args))

    printer = Scalar()
    shared, results = straight_line([hoisted(rate) for rate in rates], printer)
    once = [f"{name} = {printer.doprint(value)}" for value, name in constants.items()]
    return once, lines + shared, results


@lru_cache(maxsize=256)
def _builder(system: System, kinds: tuple[str, ...]) -> Callable[..., Any]:
    inputs = [f"u{i}" for i in range(system.size)]
    once, lines, results = rate_code(system, kinds, inputs)
    body = "\n            ".join(lines)
    return define(f"""
def build({", ".join(map(str, system.p))}):
    {"; ".join(once)}
    def rates(u, t):
        try:
            {", ".join(inputs)}, = u.tolist()
            {body}
            return {", ".join(results)},
        except (ArithmeticError, ValueError):
            return {(REJECT,) * system.size}
    return rates
""")


class Flow:
    """A model from one start, in the coordinates that it is integrated in."""

    def __init__(self, model: Model, lowest_past: float = 0.0) -> None:
        self.names, self.system = list(model.initial), system_of(model)
        self.p, start = floats(model.parameters), floats(model.initial)
        self.kinds = coordinates(self.system, start, self.p, min(start.min(), lowest_past))
        self.logs = np.array([kind in ("+", "-") for kind in self.kinds])
        self.signs = np.sign(start)
        self.start = np.where(self.logs, np.log(np.where(start == 0, 1, abs(start))), start)
        # The size below which a coordinate's error is absolute. A population is followed far below its start.
        floor = np.array([kind == "floor" for kind in self.kinds])
        self.scale = np.where(self.logs, 1.0, typical_size(start) * np.where(floor & (start > 0), 1e-20, 1e-4))

    def rates(self) -> Callable[[Array, float], tuple[float, ...]]:
        """The derivative of the coordinates of a model without delay."""
        return _builder(self.system, self.kinds)(*self.p.tolist())

    def states(self, u: Array) -> Array:
        """States from coordinates; one row for each time."""
        with np.errstate(over="ignore"):
            sizes = np.maximum(np.exp(np.where(self.logs, u, 0)), np.finfo(float).tiny)
        plain = np.where([kind == "floor" for kind in self.kinds], np.maximum(u, 0), u)
        return np.where(self.logs, sizes * np.where(self.logs, self.signs, 1), plain)

    def fail(self, t: float, u: Array) -> NoReturn:
        """Say why the integration cannot go on from this time and these coordinates."""
        x, first = self.states(u), self.states(self.start)
        at = ", ".join(f"{name} = {value:.4g}" for name, value in zip(self.names, x, strict=True))
        grown = abs(x) / typical_size(first)
        rates = steady_rates(self.system)
        bottoms = batched(self.system.denominators, self.system.x, self.system.p)
        small = abs(bottoms(x, self.p)) <= 1e-4 * abs(bottoms(first, self.p))
        nearby = [x + sign * 1e-6 * np.diag(typical_size(first))[i] for i in range(len(x)) for sign in (1, -1)]
        if grown.max() > 1e100:
            cause = f"the solution blows up near t = {t:.6g}: {self.names[grown.argmax()]} outgrows floating point"
        elif small.any():
            bottom = self.system.denominators[small.argmax()].xreplace(self.system.original)
            cause = f"division by zero near t = {t:.6g}: the denominator {bottom} vanishes at {at}"
        elif grown.max() > 1e3:
            cause = f"the solution blows up near t = {t:.6g}: {self.names[grown.argmax()]} grows without bound"
        elif not np.isfinite(rates(np.array([x, *nearby]).T, self.p)).all():
            cause = f"a rate is not a number (NaN) near t = {t:.6g}, at {at}: a root or logarithm has left its domain"
        else:
            cause = f"the solver stalls near t = {t:.6g}, at {at}: the rates jump or are too fast for this time span"
        raise EcolibError(f"{cause}. Stop earlier, or change the start or the parameters")
