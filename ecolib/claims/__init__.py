"""Claims whose verdicts are computed.

A check compares what a paper printed with what can be derived. ``Paper.claim`` turns checks into a card.
"""

from ..markup import tex
from ..model import Example
from .attraction import lyapunov
from .boundedness import bounded
from .card import Claim
from .compare import formula, number
from .equilibria import exists, stable
from .logic import always, counterexample, equivalent, implies, nonnegative, positive, possible
from .no_cycles import dulac
from .paper import Paper
from .record import argument, fact, numerical, unreadable
from .verdicts import Check

__all__ = [
    "Check",
    "Claim",
    "Example",
    "Paper",
    "always",
    "argument",
    "bounded",
    "counterexample",
    "dulac",
    "equivalent",
    "exists",
    "fact",
    "formula",
    "implies",
    "lyapunov",
    "nonnegative",
    "number",
    "numerical",
    "positive",
    "possible",
    "stable",
    "tex",
    "unreadable",
]
