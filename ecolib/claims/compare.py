"""Checks of a printed formula or number against the derived one."""

from collections.abc import Mapping
from dataclasses import replace
from decimal import Decimal, InvalidOperation
from graphlib import CycleError, TopologicalSorter
from typing import Any

import sympy as sp

from ..errors import EcolibError
from ..markup import tex
from ..model import Example, exact, without_floats
from . import wording
from .identity import Equal, compared
from .question import Question, by_name
from .verdicts import Check, headed

SAME_SHAPE = "formula compares two expressions, or two matrices or lists of one shape"


def _expression(value: Any, complaint: str) -> sp.Expr:
    try:
        expression = sp.sympify(value, strict=True)
    except sp.SympifyError:
        expression = None
    if not isinstance(expression, sp.Expr) or expression.is_Matrix:
        raise EcolibError(f"{complaint}, not {value!r}")
    return (
        without_floats(expression) if isinstance(value, sp.Basic) or expression.has(sp.I) else exact(value, "a value")
    )


def _entries(value: Any) -> sp.Matrix:
    if isinstance(value, sp.MatrixBase):
        return sp.Matrix(value).applyfunc(without_floats)
    items = list(value) if isinstance(value, list | tuple | sp.Tuple) else [value]
    if items and all(isinstance(item, list | tuple | sp.Tuple) for item in items):
        if len({len(row) for row in items}) == 1:
            return sp.Matrix([list(_entries(row)) for row in items])
    elif items:
        return sp.Matrix([_expression(item, SAME_SHAPE) for item in items])
    raise EcolibError(f"{SAME_SHAPE}, not {value!r}")


def _substitutions(where: Any, formulas: list[sp.Expr]) -> dict[sp.Expr, sp.Expr]:
    """The substitutions with each made in all the others, so that their order does not matter."""
    if not isinstance(where, Mapping | list | tuple | zip):
        raise EcolibError(f"where= is a dict from symbols to values, not {type(where).__name__}")
    pairs = [(key, _expression(v, f"where= needs a formula or a number for {key}")) for key, v in dict(where).items()]
    keys = [_expression(key, "where= replaces symbols") for key, _ in pairs if not isinstance(key, str)]
    symbols = by_name([*formulas, *keys, *(value for _, value in pairs)])
    rules = {symbols.get(key, sp.Symbol(key)) if isinstance(key, str) else key: value for key, value in pairs}
    if len(rules) < len(pairs):
        raise EcolibError("where= gives two values for one symbol")
    rules = {key: value for key, value in rules.items() if key != value}
    needs = {key: [other for other in rules if value.has(other)] for key, value in rules.items()}
    try:
        for key in TopologicalSorter(needs).static_order():
            rules[key] = rules[key].subs({other: rules[other] for other in needs[key]}, simultaneous=True)
    except CycleError as cycle:
        circle = " → ".join(map(str, cycle.args[1]))
        raise EcolibError(f"where= goes round in a circle ({circle}); substitute in the formulas yourself") from None
    return rules


def formula(
    printed: Any,
    derived: Any,
    label: str = "",
    *,
    where: Mapping[Any, Any] | None = None,
    damaged: bool = False,
    example: Example | None = None,
    given: Any = (),
) -> Check:
    """Compare a formula as the paper printed it with the derived one: ``holds`` or ``slip``.

    A slip names allowed values at which the two differ.

    Parameters
    ----------
    printed, derived
        Expressions, or matrices or lists of one shape.
    label
        What the formula is, such as ``"$w$"``.
    where
        Substitutions made in both before they are compared, such as an equilibrium. One may use another, in any order.
    damaged
        Our copy is visibly garbled here, so a difference gives ``unreadable``.
    example
        A case in which the difference matters, for the card's **Show me**.
    given
        The allowed values, such as ``positive(r, K)``. Without it every symbol is taken to be positive, and the
        finding says so if that was needed.
    """
    ours, theirs = _entries(derived), _entries(printed)
    if ours.shape != theirs.shape:
        raise EcolibError(f"{SAME_SHAPE}, not {theirs.shape} and {ours.shape}")
    stated = Question(given, ours, theirs, label=label)
    rules = _substitutions(where or {}, [*ours, *theirs, *stated.given])
    settled = [[e.subs(rules, simultaneous=True) for e in side] for side in (stated.given, theirs, ours)]
    question = Question(*settled)
    if question.given:
        question.require_allowed_values()
    outcomes = [compared(a, b, question) for a, b in zip(*settled[1:], strict=True)]
    used = [sp.Eq(key, value, evaluate=False) for key, value in rules.items() if ours.has(key) or theirs.has(key)]
    assumed = wording.assumptions([*stated.given, *used], stated.symbols.values())

    rows, corrections, witnesses = [], [], []
    for index, (a, b, outcome) in enumerate(zip(theirs, ours, outcomes, strict=True)):
        if not isinstance(outcome, Equal):
            i, j = divmod(index, ours.cols)
            name = "" if len(ours) == 1 else f"entry ({i + 1}, {j + 1})" if ours.cols > 1 else f"entry {i + 1}"
            rows.append((name, tex(a), tex(b), tex(outcome.difference)))
            corrections.append(headed(", ".join(filter(None, [label, name])) or "It should read", f"${tex(b)}$."))
            witnesses.append(f"in {name}, {outcome.witness}" if name and outcome.witness else outcome.witness)
    if not rows:
        equal = [outcome for outcome in outcomes if isinstance(outcome, Equal)]
        limits = " and ".join(dict.fromkeys(limit for outcome in equal for limit in outcome.limits))
        by_z3 = any(outcome.by_z3 for outcome in equal)
        finding = f"the difference from the derived form {'is' if by_z3 else 'reduces to'} zero {limits}".strip() + "."
        return replace(stated.answer("holds", "proof" if by_z3 else "identity", finding), assumed=assumed)
    witness = headed("", f"after the substitutions, {witnesses[0]}" if used and witnesses[0] else witnesses[0])
    finding = f"what {'our copy shows' if damaged else 'is printed'} differs from the derived form. {witness}"
    verdict = "unreadable" if damaged else "slip"
    return Check(
        verdict, "identity", headed(label, finding.strip()), tuple(rows), " ".join(corrections), example, assumed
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
        return Check("holds", "numerical", headed(label, f"stated {printed}, computed {shown}; within {standard}."))
    finding = headed(label, f"the printed and computed numbers differ by more than {standard}.")
    return Check(
        "slip", "numerical", finding, (("", printed, shown, gap),), headed(label or "It should read", f"{shown}.")
    )
