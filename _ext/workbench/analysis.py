"""A text as it was understood, and its equilibria."""

import math
import re
from copy import copy
from dataclasses import replace
from functools import lru_cache
from html import escape
from typing import Any

from ecolib import markup
from ecolib.algebra.findings import Findings, Rest, solve_exactly
from ecolib.algebra.system import system_of
from ecolib.errors import EcolibError
from ecolib.files.reader import Reading, read_number, read_text
from ecolib.model import Example, Model, known
from ecolib.solvers.equilibria import EXACT_SECONDS, result_of
from ecolib.solvers.question import Question, ask, check_parameters
from ecolib.views.defaults import FEW_SLIDERS, natural_span, round_up
from ecolib.views.description import MOST_STATES, describe, naming
from ecolib.views.script import model_code
from ecolib.views.summary import assumptions, start_in_words, starting_negative, typeset_equations, values_in_words

# The explorer's search has found an exact equilibrium if each coordinate agrees to this.
SAME_POINT = 1e-6


@lru_cache(maxsize=8)
def reading_of(text: str) -> Reading:
    """The reading, in which a parameter may lack a value. What the strict reader refuses for another cause stays so."""
    try:
        return read_text(text)
    except EcolibError as error:
        if "has no value" not in str(error):
            raise
    return read_text(text, lenient=True)


def model_of(text: str) -> Model:
    """The model, which must have all its values."""
    reading = reading_of(text)
    if reading.names.unvalued:
        raise EcolibError(f"give a value for {', '.join(reading.names.unvalued)} first")
    return reading.model


def understood(text: str) -> dict[str, Any]:
    """The equations typeset, with either their values or the parameters that lack one."""
    model, unstarted, cautions, names = reading_of(text)
    lines = []
    if not names.unvalued:
        lines = [f"Parameters: {values_in_words(model.parameters) or 'none'}. Start: {start_in_words(model)}."]
        lines += assumptions(model, unstarted, conserve=False)
    return {
        "html": "".join(map(markup.wide, typeset_equations(model))) + markup.footnote(map(escape, lines)),
        "cautions": cautions,
        "unvalued": [naming(model, name) for name in names.unvalued],
        "states": list(model.initial),
        "parameters": list(model.parameters),
    }


def with_values(text: str, values: dict[str, str]) -> str:
    """The text with a line of these values: at its end, or at its start if the end of the file is marked."""
    pairs = []
    for name, value in values.items():
        try:
            read_number(value)
        except EcolibError as error:
            raise EcolibError(f"the value of {name} must be a number, such as 0.5 or 1/3: {error}") from None
        pairs.append(f"{known(name, reading_of(text).names.unvalued, 'parameter')} = {value.strip()}")
    line = ", ".join(pairs)
    has_end = re.search(r"^\s*(d|do|don|done|end)\s*(#.*)?$", text, re.IGNORECASE | re.MULTILINE)
    return f"{line}\n{text}" if has_end else f"{text.rstrip()}\n\n{line}\n"


@lru_cache(maxsize=4)
def _exactly(text: str) -> tuple[Question, Findings]:
    model = model_of(text)
    check_parameters(model)
    question = ask(model, starting_negative(model), conserve=True)
    found = solve_exactly(model, question.system, question.signed, EXACT_SECONDS, lambda _: None)
    if not _is_settled(found) and question.system.determined:
        # The explorer's search knows nothing of conserved totals.
        question = ask(model, starting_negative(model), conserve=False)
        found = solve_exactly(model, question.system, question.signed, EXACT_SECONDS, lambda _: None)
    return question, found


def _is_settled(found: Findings) -> bool:
    return not found.unsolved and all(rest.roots is not None for rest in found.rests)


def _is_same(one: Rest, other: Rest) -> bool:
    return all(math.isclose(*pair, rel_tol=SAME_POINT) for pair in zip(one.x, other.x, strict=True))


def _with_search(question: Question, exact: Findings, searched: dict[str, Any]) -> tuple[Question, Findings]:
    """The exact findings, with the roots and the points that only the explorer's search can give."""
    found, notes = copy(exact), list(question.notes)
    others = [
        Rest(tuple(point["x"]), None, tuple(complex(*root) for root in point["roots"]), point["delayed"])
        for point in searched["points"]
    ]
    found.rests = []
    for rest in exact.rests:
        twins = [other for other in others if _is_same(other, rest)]
        others = [other for other in others if other not in twins]
        if rest.roots is None and not twins:
            raise EcolibError("the stability of an equilibrium could not be computed here; use the notebook")
        found.rests.append(rest if rest.roots is not None else replace(twins[0], x=rest.x, point=rest.point))
    if exact.unsolved:
        allowed = [o for o in others if all(x >= 0 or signed for x, signed in zip(o.x, question.signed, strict=True))]
        found.rests += [rest for rest in allowed if tuple(map(bool, rest.x)) in exact.unsolved]
        found.limits = exact.limits or [tuple(x) for x in searched["limits"]]
        notes.append("These come from the explorer's own search, in floating point.")
        if searched["continua"]:
            notes.append("It also met a continuum of equilibria, whose points are not listed.")
    else:
        notes.append("The points are exact; their roots are the explorer's, in floating point.")
    return question._replace(notes=tuple(notes)), found


def solved(text: str, searched: dict[str, Any] | None = None) -> dict[str, Any]:
    """The table of equilibria and the explorer's description; or what to ``search``, if exact work is not enough."""
    question, found = _exactly(text)
    model, has_explorer = question.model, question.system.size <= MOST_STATES
    if not _is_settled(found):
        if not has_explorer:
            raise EcolibError(
                f"these equilibria need a numerical search, which the browser does for at most {MOST_STATES} states. "
                "The notebook has the library's own"
            )
        if searched is None:
            start, values = (list(map(float, part.values())) for part in (model.initial, model.parameters))
            hints = [*(rest.x for rest in found.rests), *found.guesses]
            code, signed = model_code(system_of(model)), any(question.signed)
            return {"search": {"code": code, "p": values, "start": start, "signed": signed, "hints": hints}}
        question, found = _with_search(question, found, searched)
    result = result_of(question, found)
    case = Example(model, until=round_up(natural_span(result)))
    sliders = list(model.parameters)[: 2 * FEW_SLIDERS]
    return {
        "html": result._repr_html_(),
        "explorer": describe(result, case, sliders=sliders, name="model") if has_explorer else None,
    }
