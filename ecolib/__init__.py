"""Population models, written once in sympy, and everything that can be derived from them.

A name is imported when it is first used. So models, claims and exact equilibria need only sympy, mpmath and z3.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from . import models
    from .errors import EcolibError
    from .files import parse_model, read_model
    from .model import Example, Model, delay
    from .solvers.basins import basins
    from .solvers.bifurcations import bifurcations
    from .solvers.curves import bifurcation_curves
    from .solvers.equilibria import equilibria
    from .solvers.maps import stability_map
    from .solvers.simulate import simulate
    from .views.explorer import explore
    from .views.plots import plot

__all__ = [
    "EcolibError",
    "Example",
    "Model",
    "basins",
    "bifurcation_curves",
    "bifurcations",
    "delay",
    "equilibria",
    "explore",
    "models",
    "parse_model",
    "plot",
    "read_model",
    "simulate",
    "stability_map",
]

_HOMES = {
    "EcolibError": "errors",
    "Example": "model",
    "Model": "model",
    "basins": "solvers.basins",
    "bifurcation_curves": "solvers.curves",
    "bifurcations": "solvers.bifurcations",
    "delay": "model",
    "equilibria": "solvers.equilibria",
    "explore": "views.explorer",
    "parse_model": "files",
    "plot": "views.plots",
    "read_model": "files",
    "simulate": "solvers.simulate",
    "stability_map": "solvers.maps",
}
_SUBMODULES = {"claims", "errors", "files", "markup", "model", "models", "solvers", "views"}


def __getattr__(name: str) -> Any:
    if name in _HOMES:
        return getattr(import_module(f".{_HOMES[name]}", __name__), name)
    if name in _SUBMODULES:
        return import_module(f".{name}", __name__)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
