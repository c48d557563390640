"""Checks of statements about all parameter values: proofs by z3, and exact counterexamples."""

from typing import Any

import sympy as sp

from ..algebra.reals import SECONDS
from ..algebra.statements import Statement
from ..errors import EcolibError
from . import wording
from .cases import separating, why
from .question import Case, Question, named, parts
from .verdicts import Check, inside_a_card, object_to


def positive(*values: Any) -> list[sp.Rel]:
    """The statements that each of these is above zero."""
    return [value > 0 for value in values]


def nonnegative(*values: Any) -> list[sp.Rel]:
    """The statements that none of these is below zero."""
    return [value >= 0 for value in values]


def _refuted(question: Question, case: Case, conclusion: list[Statement]) -> Check:
    reason = why(question, case, question.failing(case, conclusion)[0])
    return question.answer("false", "counterexample", f"every hypothesis is met and {reason}.", case=case)


def _unmet(question: Question, conditions: list[Statement], verdict: str = "vacuous") -> Check | None:
    if question.find(conditions) is not None:
        return None
    question.require_allowed_values()
    return question.answer(verdict, "proof", f"there are no allowed values at which {_conditions(conditions)}.")


def _conditions(conditions: list[Statement]) -> str:
    return wording.words(conditions) if wording.is_short(conditions) else "the conditions are met"


def _caveat(question: Question, *directions: tuple[list[Statement], list[Statement]]) -> str:
    """The sentence on what a proof leaves out: where one list is true and the other divides by zero."""
    zeros = []
    for true, other in directions:
        if (bottoms := question.exceptions(true, other)) and question.find([*true, *other]) is None:
            raise EcolibError("the statement divides by zero wherever its hypotheses are met, so it cannot be judged")
        zeros += [sp.Eq(bottom, 0) for bottom in bottoms]
    return f" It is undefined, and not judged, where {wording.words(sp.Or(*zeros))}." if zeros else ""


def possible(
    conditions: Any, label: str = "", *, given: Any = (), otherwise: str = "vacuous", seconds: float = SECONDS
) -> Check:
    """Can the conditions be met together? ``holds``, or else ``vacuous``.

    For a claim that something can happen, give ``otherwise="false"``.
    """
    if otherwise not in ("vacuous", "false"):
        raise EcolibError(f"what is impossible is 'vacuous' or 'false', not {otherwise!r}")
    conditions = parts(conditions)
    question = Question(given, conditions, label=label, seconds=seconds)
    if (unmet := _unmet(question, conditions, otherwise)) is not None:
        return unmet
    return question.answer("holds", "proof", f"there are allowed values at which {_conditions(conditions)}.")


def always(
    statement: Any, label: str = "", *, given: Any = (), example: Case | None = None, seconds: float = SECONDS
) -> Check:
    """Is the statement true wherever ``given`` is? ``holds`` or ``false``.

    ``example`` is a readable counterexample to show in place of z3's; it is checked by substitution.
    """
    statement = parts(statement)
    question = Question(given, statement, label=label, seconds=seconds)
    if (case := separating(question, [], statement, example)) is not None:
        return _refuted(question, case, statement)
    question.require_allowed_values()
    what = wording.words(statement) if wording.is_short(statement) else "the statement is true"
    return question.answer("holds", "proof", f"for all allowed values, {what}.{_caveat(question, ([], statement))}")


def implies(
    conditions: Any,
    conclusion: Any,
    label: str = "",
    *,
    given: Any = (),
    sharp: Any = None,
    example: Case | None = None,
    seconds: float = SECONDS,
) -> Check:
    """Do the conditions imply the conclusion? ``vacuous``, ``false``, ``sufficient`` or ``holds``.

    z3 is asked three things: can the conditions be met, do they imply the conclusion, and does the conclusion
    imply them. A comparison is false where a root in it is not real. Where it divides by zero it is not judged,
    and the finding says so.

    Parameters
    ----------
    conditions, conclusion
        A sympy comparison, ``exists`` or ``stable``; a combination with ``&``, ``|`` and ``~``; or a list, which
        means all of them.
    label
        What this part of the claim says.
    given
        The standing assumptions, such as ``positive(r, K)`` and the equilibrium equations. The card lists them.
    sharp
        The exact condition, for the correction. It is proved equivalent to the conclusion.
    example
        A readable case that refutes the claim, or that shows the conditions are not needed.
    seconds
        The processor time after which the check gives up, with an error.
    """
    conditions, conclusion, exact = parts(conditions), parts(conclusion), [] if sharp is None else parts(sharp)
    question = Question(given, conditions, conclusion, exact, label=label, seconds=seconds)
    spare = example is not None and not question.meets(example, conditions)
    if (case := separating(question, conditions, conclusion, None if spare else example)) is not None:
        return _refuted(question, case, conclusion)
    if (unmet := _unmet(question, conditions)) is not None:
        return unmet
    if (case := separating(question, conclusion, conditions, example if spare else None)) is None:
        caveat = _caveat(question, (conditions, conclusion), (conclusion, conditions))
        finding = f"the conditions can be met, and are equivalent to the conclusion.{caveat}"
        return question.answer("holds", "proof", finding)
    if exact and (odd := _differing(question, exact, conclusion, None)) is not None:
        object_to(f"sharp= is not equivalent to the conclusion: {odd.finding}")
        exact = []
    finding = "the conclusion is true without the conditions. They do imply it, but are not needed."
    finding += _caveat(question, (conditions, conclusion))
    correction = f"The exact condition is {wording.words(exact or conclusion)}."
    if question.about and not exact:
        correction = "The conditions are enough, but the conclusion can be true without them."
    return question.answer("sufficient", "proof", finding, correction=correction, case=case)


def _differing(question: Question, left: list[Statement], right: list[Statement], example: Case | None) -> Check | None:
    orders = [(left, right), (right, left)]
    if example is not None and not question.meets(example, left):
        orders.reverse()
    for true, false in orders:
        if (case := separating(question, true, false, example)) is not None:
            reason = why(question, case, question.failing(case, false)[0]).replace("the conclusion", "the other")
            side = f"the {'first' if true is left else 'second'} side is true"
            side = wording.words(true) if wording.is_short(true) else side
            return question.answer("false", "counterexample", f"{side}, but {reason}.", case=case)
    return None


def equivalent(
    left: Any, right: Any, label: str = "", *, given: Any = (), example: Case | None = None, seconds: float = SECONDS
) -> Check:
    """Is one statement true exactly when the other is? ``holds``, ``false``, or ``vacuous`` if neither ever is."""
    left, right = parts(left), parts(right)
    question = Question(given, left, right, label=label, seconds=seconds)
    if (differing := _differing(question, left, right, example)) is not None:
        return differing
    if (unmet := _unmet(question, left)) is not None:
        return unmet
    caveat = _caveat(question, (left, right), (right, left))
    return question.answer("holds", "proof", f"each side implies the other.{caveat}")


def counterexample(example: Case, conditions: Any, conclusion: Any, label: str = "") -> Check:
    """Refute a statement with exact numbers alone, where z3 cannot decide it: ``false``.

    One case cannot prove a statement, so a case that does not refute it is an error. Inside a card with
    ``printed=`` it is ``not refuted``.
    """
    conditions, conclusion = parts(conditions), parts(conclusion)
    question = Question((), conditions, conclusion, label=label)
    if not question.meets(example, conditions):
        escape, advice = "does not meet the conditions", ""
    elif question.failing(example, conclusion):
        return _refuted(question, example, conclusion)
    elif question.meets(example, conclusion):
        escape, advice = "satisfies the conclusion", "; try implies or always"
    else:
        raise EcolibError("the conclusion is undefined at the example, where it divides by zero")
    if not inside_a_card():
        raise EcolibError(f"the example {escape}, so it is no counterexample{advice}")
    return question.answer("not refuted", "identity", f"the case {escape}.", case=named(example))
