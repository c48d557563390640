"""Population models, written once in sympy, and everything that can be derived from them."""

from . import models
from .errors import EcolibError
from .files import parse_model, read_model
from .model import Example, Model, delay
from .solvers.basins import basins
from .solvers.bifurcations import bifurcations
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
