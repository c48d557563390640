"""Checks of a printed formula or number against the derived one."""

import random
from collections.abc import Mapping
from decimal import Decimal, InvalidOperation
from typing import Any

import sympy as sp

from ..errors import EcolibError
from ..markup import tex
from ..model import Example, exact
from .verdicts import Check, headed

SAME_SHAPE = "formula compares two expressions, or two matrices or lists of one shape"


def _entries(value: Any) -> sp.Matrix:
    if isinstance(value, sp.MatrixBase):
        return value
    items = list(value) if isinstance(value, list | tuple | sp.Tuple) else [value]
    if not items or any(isinstance(item, str | bool | sp.Rel) for item in items):
        raise EcolibError(f"{SAME_SHAPE}, not {value!r}")
    return sp.Matrix(items)


def _differs_somewhere(difference: sp.Expr) -> bool:
    """Whether the expression is visibly not zero at some point that its symbols' assumptions allow."""
    numbers = random.Random(0)
    for attempt in range(20):
        point = {}
        for symbol in sorted(difference.free_symbols, key=str):
            sign = (
                -1 if symbol.is_nonpositive else 1 if symbol.is_nonnegative or attempt < 10 else numbers.choice([-1, 1])
            )
            point[symbol] = sign * sp.Rational(numbers.randint(2, 40), 1 if symbol.is_integer else 13)
        try:
            value = difference.xreplace(point).evalf(30, strict=True)
        except (sp.PrecisionExhausted, ValueError, TypeError):
            continue
        if (value.is_real and value != 0) or (
            difference.has(sp.I) and value.is_number and value.is_finite and value != 0
        ):
            return True
    return False


def remainder(printed: sp.Expr, derived: sp.Expr) -> sp.Expr:
    """Printed minus derived: zero if they are identical, and otherwise shown to differ somewhere."""
    difference = printed - derived
    difference = difference.xreplace({f: exact(f, "a constant") for f in difference.atoms(sp.Float)})
    if difference.has(sp.nan, sp.zoo):
        raise EcolibError(f"cannot compare {printed} with {derived}: one of them is undefined")
    if difference == 0 or sp.expand(sp.numer(sp.together(difference))) == 0:
        return sp.S.Zero
    if _differs_somewhere(difference):
        return min(sp.factor(difference), difference, key=sp.count_ops)
    if sp.simplify(difference) == 0:
        return sp.S.Zero
    raise EcolibError(f"could not decide whether {difference} is zero; simplify both formulas first")


def formula(
    printed: Any,
    derived: Any,
    label: str = "",
    *,
    where: Mapping[Any, Any] | None = None,
    damaged: bool = False,
    example: Example | None = None,
) -> Check:
    """Compare a formula as the paper printed it with the derived one: ``holds`` or ``slip``.

    Parameters
    ----------
    printed, derived
        Expressions, or matrices or lists of one shape.
    label
        What the formula is, such as ``"$w$"``.
    where
        Substitutions made in both before they are compared, such as an equilibrium.
    damaged
        Our copy is visibly garbled here, so a difference gives ``unreadable``.
    example
        A case in which the difference matters, for the card's **Show me**.
    """
    ours, theirs = _entries(derived), _entries(printed)
    if ours.shape != theirs.shape:
        raise EcolibError(f"{SAME_SHAPE}, not {theirs.shape} and {ours.shape}")
    rows, corrections = [], []
    for index, (a, b) in enumerate(zip(theirs, ours, strict=True)):
        difference = remainder(a.subs(where or {}), b.subs(where or {}))
        if difference != 0:
            i, j = divmod(index, ours.cols)
            name = "" if len(ours) == 1 else f"entry ({i + 1}, {j + 1})" if ours.cols > 1 else f"entry {i + 1}"
            rows.append((name, tex(a), tex(b), tex(difference)))
            corrections.append(headed(", ".join(filter(None, [label, name])) or "It should read", f"${tex(b)}$."))
    if not rows:
        return Check("holds", "identity", headed(label, "the difference from the derived form reduces to zero."))
    finding = f"what {'our copy shows' if damaged else 'is printed'} differs from the derived form."
    return Check(
        "unreadable" if damaged else "slip",
        "identity",
        headed(label, finding),
        tuple(rows),
        " ".join(corrections),
        example,
    )


def number(printed: str, computed: Any, label: str = "", *, relative: float | None = None) -> Check:
    """Compare a printed number with the computed one: ``holds`` or ``slip``.

    Parameters
    ----------
    printed
        The digits as printed, in a string, so that ``"0.50"`` keeps its precision. It holds if it is less than one
        unit of its last place away, which allows for rounding and for truncation.
    computed
        The right value.
    label
        What the number is.
    relative
        A relative tolerance in place of the last printed place. The card states it.
    """
    try:
        digits = Decimal(printed if isinstance(printed, str) else "not a string")
        place = int(digits.as_tuple().exponent)
    except (InvalidOperation, ValueError):
        raise EcolibError(f"give the printed number as a string of its digits, like '0.50', not {printed!r}") from None
    if relative is not None and not 0 < relative < 1:
        raise EcolibError(f"a relative tolerance lies between 0 and 1, not {relative}")
    value = Decimal(str(exact(computed, "the computed number").evalf(30)))
    allowed = Decimal(1).scaleb(place) if relative is None else Decimal(relative) * abs(value)
    shown, gap = f"{value:.{max(2 - place, 0)}f}", f"{digits - value:.{max(2 - place, 0)}f}"
    standard = "the last printed place" if relative is None else f"{100 * relative:g}%"
    if abs(digits - value) < allowed or digits == value:
        return Check("holds", "numerical", headed(label, f"printed {printed}, computed {shown}; within {standard}."))
    finding = headed(label, f"the printed and computed numbers differ by more than {standard}.")
    return Check(
        "slip", "numerical", finding, (("", printed, shown, gap),), headed(label or "It should read", f"{shown}.")
    )
