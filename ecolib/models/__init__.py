"""The models of the five papers, and the classic ones of the primer."""

from .classic import hutchinson, lotka_volterra, rosenzweig_macarthur
from .migration import migration
from .ratio_dependent import ratio_dependent
from .stage_structured import stage_structured
from .switching import switching
from .two_prey import two_prey

__all__ = [
    "hutchinson",
    "lotka_volterra",
    "migration",
    "ratio_dependent",
    "rosenzweig_macarthur",
    "stage_structured",
    "switching",
    "two_prey",
]
