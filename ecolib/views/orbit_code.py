"""What the browser needs to integrate a model. It holds generated names only."""

from typing import Any

from ..algebra.system import System
from ..numerics.code import javascript


def orbit_code(system: System) -> dict[str, Any]:
    """The rates, per head where that is possible, and the delays."""
    return {
        "growth": javascript([rate if g is None else g for rate, g in zip(system.rates, system.growth, strict=True)]),
        "factored": [g is not None for g in system.growth],
        "floored": list(system.stays_positive((1,) * len(system.p))),
        "ratio": system.ratio_dependent,
        "lagged": system.lagged,
        "lags": javascript(system.lags),
    }
