"""Checks of statements about all parameter values: proofs by z3, and exact counterexamples."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import sympy as sp

from ..algebra.reals import COMPARISONS, witness
from ..errors import EcolibError
from ..markup import tex
from ..model import Example, exact
from .verdicts import Check, headed, is_truth_value

Case = Example | Mapping[Any, Any]


def positive(*values: Any) -> list[sp.Rel]:
    """The statements that each of these is above zero."""
    return [value > 0 for value in values]


def nonnegative(*values: Any) -> list[sp.Rel]:
    """The statements that none of these is below zero."""
    return [value >= 0 for value in values]


def _parts(statements: Any) -> list[Any]:
    if isinstance(statements, list | tuple):
        return [part for statement in statements for part in _parts(statement)]
    if is_truth_value(statements):
        raise EcolibError(f"{statements} is a Python truth value; write Eq(a, b) for a == b, or a statement in symbols")
    if not isinstance(statements, sp.logic.boolalg.Boolean) or statements.is_Symbol:
        raise EcolibError(f"{statements!r} is not a statement; write a comparison such as x > 0 or Eq(x, y)")
    return [statements]


def _words(statement: Any, nested: bool = False) -> str:
    """A statement as prose with maths, so that it can break across lines."""
    if isinstance(statement, list):
        return " and ".join(_words(part, len(statement) > 1) for part in statement)
    if isinstance(statement, sp.And | sp.Or):
        text = (" and " if isinstance(statement, sp.And) else " or ").join(_words(a, True) for a in statement.args)
        return f"({text})" if nested else text
    return f"${tex(statement)}$"


def _named(case: Case) -> dict[str, sp.Expr]:
    values = {**case.model.parameters, **case.point} if isinstance(case, Example) else case
    return {str(name): exact(value, f"{name} in the example") for name, value in values.items()}


def _at(case: Case) -> str:
    """The values of a case: as decimals if all of them are short ones, and otherwise as fractions."""
    values = _named(case)
    decimal = all(value.is_Rational and sp.Rational(f"{float(value):g}") == value for value in values.values())
    return ", ".join(f"${tex(sp.Symbol(k))} = {tex(float(v) if decimal else v)}$" for k, v in values.items())


def _true_at(statement: Any, values: dict[str, sp.Expr]) -> bool:
    """A statement at exact numbers, decided by sympy alone."""
    if not isinstance(statement, sp.Rel):
        relations = {r: sp.true if _true_at(r, values) else sp.false for r in statement.atoms(sp.Rel)}
        return bool(statement.xreplace(relations))
    if missing := sorted(s.name for s in statement.free_symbols if s.name not in values):
        raise EcolibError(f"the example gives no value for {', '.join(missing)}")
    for symbol in statement.free_symbols:
        if sp.failing_assumptions(values[symbol.name], **symbol.assumptions0):
            raise EcolibError(f"{symbol} = {values[symbol.name]} goes against that symbol's assumptions")
    gap = (statement.lhs - statement.rhs).xreplace({s: values[s.name] for s in statement.free_symbols})
    if gap.has(sp.nan, sp.zoo):
        raise EcolibError(f"{statement} is undefined at the example")
    try:
        sign = sp.sign(gap.evalf(20, strict=True))
    except sp.PrecisionExhausted:
        sign = sp.S.Zero if gap.equals(0) else sp.nan
    if sign not in (-1, 0, 1):
        raise EcolibError(f"cannot decide {statement} at the example")
    return COMPARISONS[statement.rel_op](int(sign), 0)


def _meets(case: Case, statements: list[Any]) -> bool:
    return all(_true_at(statement, _named(case)) for statement in statements)


def _separating(true: list[Any], false: list[Any], example: Case | None) -> Case | None:
    """A case in which all of one list hold and not all of the other: the chapter's own, or else z3's."""
    if example is not None and _meets(example, true) and not _meets(example, false):
        return example
    for part in false:
        if (found := witness([*true, sp.Not(part)], defined=false)) is not None:
            if example is not None:
                raise EcolibError(f"the example given is no counterexample, but z3 found one: {found}")
            return found
    return None


def _with_case(verdict: str, evidence: str, label: str, text: str, case: Case, correction: str = "") -> Check:
    finding = headed(label, f"at {_at(case)}, {text}" if _named(case) else text)
    return Check(verdict, evidence, finding, (), correction, case if isinstance(case, Example) else None)


def _refuted(case: Case, conclusion: list[Any], label: str) -> Check:
    failing = next(part for part in conclusion if not _meets(case, [part]))
    what = _words(failing) if sp.count_ops(failing) < 25 and len(failing.atoms(sp.Rel)) < 3 else "the conclusion"
    return _with_case("false", "counterexample", label, f"every hypothesis is met and {what} fails.", case)


def _unmet(given: list[Any], conditions: list[Any], label: str, defined: list[Any]) -> Check | None:
    if witness([*given, *conditions], defined) is not None:
        return None
    if not conditions or witness(given, defined) is None:
        raise EcolibError("the assumptions in given= contradict each other, so nothing can be judged under them")
    return Check("vacuous", "proof", headed(label, f"no allowed values satisfy {_words(conditions)}."))


def possible(conditions: Any, label: str = "", *, given: Any = (), otherwise: str = "vacuous") -> Check:
    """Can the conditions be met together? ``holds``, or else ``vacuous``.

    For a claim that something can happen, give ``otherwise="false"``.
    """
    if otherwise not in ("vacuous", "false"):
        raise EcolibError(f"what is impossible is 'vacuous' or 'false', not {otherwise!r}")
    unmet = _unmet(_parts(given), _parts(conditions), label, [])
    met = Check("holds", "proof", headed(label, f"some allowed values satisfy {_words(_parts(conditions))}."))
    return met if unmet is None else replace(unmet, verdict=otherwise)


def always(statement: Any, label: str = "", *, given: Any = (), example: Case | None = None) -> Check:
    """Is the statement true wherever ``given`` is? ``holds`` or ``false``.

    ``example`` is a readable counterexample to show in place of z3's; it is checked by substitution.
    """
    given, parts = _parts(given), _parts(statement)
    _unmet(given, [], label, parts)
    if (case := _separating(given, parts, example)) is not None:
        return _refuted(case, parts, label)
    return Check("holds", "proof", headed(label, "true for all allowed values."))


def implies(
    conditions: Any,
    conclusion: Any,
    label: str = "",
    *,
    given: Any = (),
    sharp: Any = None,
    example: Case | None = None,
) -> Check:
    """Do the conditions imply the conclusion? ``vacuous``, ``false``, ``sufficient`` or ``holds``.

    z3 is asked three things: can the conditions be met, do they imply the conclusion, and does the conclusion
    imply them. Points at which a denominator is zero or a root is not real are left out.

    Parameters
    ----------
    conditions, conclusion
        A sympy comparison, a combination with ``&``, ``|`` and ``~``, or a list, which means all of them.
    label
        What this part of the claim says.
    given
        The standing assumptions, such as ``positive(r, K)`` and the equilibrium equations.
    sharp
        The exact condition, for the correction. It is proved equivalent to the conclusion.
    example
        A readable case that refutes the claim, or that shows the conditions are not needed.
    """
    given, conditions, conclusion = _parts(given), _parts(conditions), _parts(conclusion)
    if (unmet := _unmet(given, conditions, label, conclusion)) is not None:
        return unmet
    spare = example is not None and not _meets(example, conditions)
    if (case := _separating(given + conditions, conclusion, None if spare else example)) is not None:
        return _refuted(case, conclusion, label)
    if (case := _separating(given + conclusion, conditions, example if spare else None)) is None:
        return Check(
            "holds", "proof", headed(label, "the conditions can be met, and are equivalent to the conclusion.")
        )
    if sharp is not None and not (check := equivalent(sharp, conclusion, given=given)):
        raise EcolibError(f"sharp= is not equivalent to the conclusion: {check.finding}")
    correction = f"The exact condition is {_words(conclusion if sharp is None else _parts(sharp))}."
    text = "the conclusion is true without the conditions. They do imply it, but are not needed."
    return _with_case("sufficient", "proof", label, text, case, correction)


def equivalent(left: Any, right: Any, label: str = "", *, given: Any = (), example: Case | None = None) -> Check:
    """Is one statement true exactly when the other is? ``holds``, ``false``, or ``vacuous`` if neither ever is."""
    given, left, right = _parts(given), _parts(left), _parts(right)
    orders = [(left, right), (right, left)]
    if example is not None and not _meets(example, left):
        orders.reverse()
    for true, false in orders:
        if (case := _separating(given + true, false, example)) is not None:
            return _refuted(case, false, label)
    unmet = _unmet(given, left, label, right)
    return Check("holds", "proof", headed(label, "each side implies the other.")) if unmet is None else unmet


def counterexample(example: Case, conditions: Any, conclusion: Any, label: str = "") -> Check:
    """Refute a statement with exact numbers alone, where z3 cannot decide it: ``false``.

    One case cannot prove a statement, so a case that does not refute it is an error.
    """
    if not _meets(example, _parts(conditions)):
        raise EcolibError("the example does not meet the conditions, so it is no counterexample")
    if _meets(example, _parts(conclusion)):
        raise EcolibError("the conclusion is true at the example, so it is no counterexample; try implies or always")
    return _refuted(example, _parts(conclusion), label)
