"""What the browser needs to integrate a model. It holds generated names only."""

from typing import Any

import sympy as sp

from ..algebra.orbit_form import orbit_form
from ..algebra.system import System
from ..numerics.code import JavaScript, javascript
from ..numerics.wide import wide_code


class _NotANumber(sp.Symbol):
    """It stands in for NaN, which sympy cannot print as JavaScript."""

    def _javascript(self, printer: Any) -> str:
        return "NaN"


def _in_floats(group: list[sp.Expr]) -> str:
    return javascript([e.xreplace({sp.nan: _NotANumber("NaN")}) for e in group])


def orbit_code(system: System) -> dict[str, Any]:
    """The rates, per head where that is possible, the delays, and each group of the orbit form's formulas."""
    form = orbit_form(system)
    return {
        "growth": javascript(system.growth),
        "factored": form.factored,
        "lagged": system.lagged,
        "lags": javascript(system.lags),
        "form": {
            "floats": {name: _in_floats(group) for name, group in form.groups.items() if name != "inflows"},
            "wide": {name: [wide_code(e, JavaScript()) for e in group] for name, group in form.groups.items()},
            "sentinels": len(form.sentinels),
            "delayedThresholds": [threshold.has(*system.z) for threshold in form.thresholds],
            "zeros": form.zeros,
            "fragile": form.fragile,
            "depth": form.depth,
        },
    }
