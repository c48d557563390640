"""What the browser needs to find a model's equilibria and judge them. It holds generated names only."""

from typing import Any

from ..algebra.expressions import magnitude, slopes
from ..algebra.system import System
from ..numerics.code import javascript


def search_code(system: System) -> dict[str, Any]:
    """The same equations, sizes of terms and Jacobians as in Python, as functions of x, p and the probe w."""
    equations = system.equations
    return {
        "factored": system.factored,
        "corners": system.has_corners,
        "newton": javascript([*equations, *map(magnitude, equations), *slopes(equations, system.x)]),
        "rates": javascript([rate.xreplace(system.now) for rate in system.dynamics]),
        "blocks": javascript(system.blocks),
    }
