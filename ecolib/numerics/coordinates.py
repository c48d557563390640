"""The coordinates that states are integrated in, chosen so that each keeps its relative accuracy at any size.

A state that is a factor of its own rate is always in logarithms. Any other state is plain, and goes into logarithms
for as long as it is in a trough and nothing pulls it across zero. That is observed along the orbit, and needs no proof.
"""

import math
from collections.abc import Sequence
from enum import IntEnum
from typing import NamedTuple

from .tolerances import NEGLIGIBLE
from .wide import LARGEST_LOG, UNDEFINED, Wide, log_size, narrow, times, widen

# A state is in a trough this far below its peak, or below this size. Both are logarithms, and affect only the speed.
TROUGH_DEPTH, TROUGH_SIZE = math.log(1e-6), math.log(1e-30)
# An inflow surely has its sign when this share of it is left after its terms have cancelled.
CLEAR_INFLOW = 1e-3
# One step changes a logarithm by at most STRIDE, since a response is felt over no more decades than that.
# Beyond RESPONSE_RANGE on either side, the logarithm may change at any pace.
STRIDE, RESPONSE_RANGE = 20.0, 70.0


class Kind(IntEnum):
    """What a coordinate u stands for. The value is the sign of a state in logarithms."""

    NEGATIVE_LOG = -1  # -exp(u)
    PLAIN = 0  # u * exp(exponent)
    POSITIVE_LOG = 1  # exp(u)


class Coordinate(NamedTuple):
    """How one state is written. The exponent is zero unless a plain state is too small for floating point."""

    kind: Kind = Kind.PLAIN
    exponent: float = 0.0


def decode(kind: int, exponent: float, u: float) -> Wide:
    """The state that a coordinate stands for. It is undefined once it outgrows floating point."""
    if kind == Kind.PLAIN:
        return widen(u, exponent)
    return (float(kind), u) if u < LARGEST_LOG else UNDEFINED


def in_logarithms(x: Wide) -> tuple[Coordinate, float]:
    """A state as its logarithm, unless it is zero."""
    if not x[0]:
        return Coordinate(), 0.0
    return Coordinate(Kind.POSITIVE_LOG if x[0] > 0 else Kind.NEGATIVE_LOG), log_size(x)


def in_plain(x: Wide, exponent: float) -> tuple[Coordinate, float]:
    """A state as a multiple of exp(exponent)."""
    u = narrow(times(x, (1.0, -exponent)))
    return Coordinate(Kind.PLAIN, exponent), u if abs(u) > NEGLIGIBLE else 0.0


def in_trough(size: float, peak: float) -> bool:
    """Whether logarithms would pay, given the logarithms of a state and of its peak so far."""
    return -math.inf < size < max(peak + TROUGH_DEPTH, TROUGH_SIZE)


def keeps_sign(x: Wide, inflow: Wide, gross: Wide) -> bool:
    """Whether the rate that the state would have at zero leaves it on its side of zero."""
    if not gross[0]:
        return True
    return inflow[0] * x[0] > 0 and log_size(inflow) > log_size(gross) + math.log(CLEAR_INFLOW)


def leaps(chart: Sequence[Coordinate], u: Sequence[float], v: Sequence[float]) -> bool:
    """Whether a step from u to v spans so many decades that it may have passed over a response unseen."""
    return math.dist(u, v) > STRIDE and any(
        kind != Kind.PLAIN and min(max(a, b), RESPONSE_RANGE) - max(min(a, b), -RESPONSE_RANGE) > STRIDE
        for (kind, _), a, b in zip(chart, u, v, strict=True)
    )
