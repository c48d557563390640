"""One file for each question. Each checks its input and returns a frozen result; none draws."""

from importlib import import_module
from types import ModuleType


def __getattr__(name: str) -> ModuleType:
    """After a bare ``import ecolib``, a path such as ``ecolib.solvers.simulate.Run`` still leads to its class."""
    if name in ("atlas", "basins", "bifurcations", "branches", "curves", "cycles", "equilibria", "maps", "simulate"):
        return import_module(f".{name}", __name__)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
