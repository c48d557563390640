"""Checks whose computation stands in the chapter itself, and the two that have none."""

from dataclasses import replace
from typing import Any

import sympy as sp

from ..errors import EcolibError
from ..model import Example
from .verdicts import VERDICTS, Check, is_truth_value


def _verdict(word: str) -> str:
    if word not in VERDICTS:
        raise EcolibError(f"no verdict {word!r}; choose from {', '.join(VERDICTS)}")
    return word


def _judged(truth: Any, otherwise: str, sample: bool) -> str:
    if not (is_truth_value(truth) or isinstance(truth, sp.logic.boolalg.BooleanAtom)):
        raise EcolibError(f"the test must come out as True or False, and {truth!r} is undecided")
    if _verdict(otherwise) == "holds":
        raise EcolibError("otherwise='holds' would make a check that cannot fail")
    if not truth:
        return otherwise
    return "not refuted" if sample else "holds"


def fact(
    truth: Any, finding: str, *, otherwise: str = "false", example: Example | None = None, sample: bool = False
) -> Check:
    """An exact computation of your own: ``holds`` if it came out true, and ``otherwise`` if not.

    Parameters
    ----------
    truth
        Whether the claim is right, as computed. If numpy computed it, the evidence is called numerical.
    finding
        What the computation found. Build it from the results, so that it stays true if they change.
    otherwise
        The verdict if the claim is not right.
    example
        A case for the card's **Show me**. It is not evaluated; ``counterexample`` does that.
    sample
        The claim is general and only some cases were computed, so it is at best ``not refuted``.
    """
    from_numpy = is_truth_value(truth) and not isinstance(truth, bool)
    return Check(_judged(truth, otherwise, sample), "numerical" if from_numpy else "identity", finding, example=example)


def numerical(
    truth: Any,
    finding: str,
    *,
    tolerance: float,
    otherwise: str = "false",
    example: Example | None = None,
    sample: bool = False,
) -> Check:
    """Like ``fact``, for a floating-point computation. The card states the tolerance, and never says proof."""
    if not tolerance > 0:
        raise EcolibError(f"state the tolerance of the computation as a positive number, not {tolerance!r}")
    verdict = _judged(truth, otherwise, sample)
    return Check(verdict, "numerical", f"{finding} Tolerance {tolerance:g}.", example=example)


def argument(verdict: str, reasoning: str) -> Check:
    """A verdict that is reasoned in words and not machine-checked. The last resort."""
    return Check(_verdict(verdict), "argument", reasoning)


def unreadable(damage: str, derived: Check) -> Check:
    """Our copy is too damaged to judge. ``derived`` establishes what is true there, and must hold."""
    if not derived:
        raise EcolibError(f"what was derived in place of the damaged text does not hold: {derived}")
    return replace(derived, verdict="unreadable", finding=f"{damage} {derived.finding}")
