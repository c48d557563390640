"""An answer to an exercise, judged by the checks that judge the papers. Any equivalent form passes."""

import re
from typing import Any, NamedTuple

import sympy as sp

from ecolib import markup
from ecolib.claims import wording
from ecolib.claims.cases import separating
from ecolib.claims.identity import Different, compared
from ecolib.claims.question import Question, named
from ecolib.errors import EcolibError
from ecolib.files.formula import BUILT_IN
from ecolib.files.names import Names
from ecolib.files.statements import Statement
from ecolib.files.text import NAME, NUMBER

from .conditions import Vocabulary, read_condition, read_formula

# A number within this share of the answer is called close.
CLOSE = 0.01


class Key(NamedTuple):
    """An exercise's answer, the names that a reader may use, and what is assumed of them."""

    answer: Any
    vocabulary: Vocabulary
    given: list[Any]

    @property
    def is_formula(self) -> bool:
        return isinstance(self.answer, sp.Expr)


def key_of(answer: str, given: str = "", names: str = "") -> Key:
    """Read an answer as sympy prints it. Every name is positive, unless ``given`` bounds it below by a number."""
    answer, given, names = (re.sub(r"\blamda\b", "lambda", text) for text in (answer, given, names))
    words = set(re.findall(rf"{NUMBER}|({NAME})", f"{answer} {given} {names}")) - {"", "pi", "and", "or"}
    words = {word for word in words if word.lower() not in BUILT_IN}
    vocabulary = Vocabulary(Names({word: Statement("parameter", word, "1", 1) for word in sorted(words)}))
    stated = list(sp.And.make_args(read_condition(given, vocabulary))) if given else []
    bounded = {part.gts for part in stated if hasattr(part, "gts") and part.lts.is_number}
    signs = [symbol > 0 for symbol in map(sp.Symbol, sorted(words)) if symbol not in bounded]
    read = read_condition if re.search("[<>=]", answer) else read_formula
    return Key(read(answer, vocabulary), vocabulary, signs + stated)


def _fault_of_formula(mine: sp.Expr, key: Key) -> str:
    try:
        outcome = compared(mine, key.answer, Question(key.given, [mine, key.answer]))
    except EcolibError:
        # The library's message would give the answer away.
        raise EcolibError(
            "this agrees with the answer wherever it was tried, so it is probably right; but that could not be proved"
        ) from None
    if not isinstance(outcome, Different):
        return ""
    if outcome.witness:
        return f"Compare yours with the right formula: {outcome.witness}"
    is_close = mine.is_real and abs(mine - key.answer) < CLOSE * abs(key.answer)
    return "That is close, but the exact number is wanted." if is_close else "That is not the number."


def _fault_of_condition(mine: Any, key: Key) -> str:
    question = Question(key.given, [mine, key.answer])
    for true, false, what in [
        (mine, key.answer, "your condition is met, and it should not be"),
        (key.answer, mine, "your condition is not met, and it should be"),
    ]:
        if (case := separating(question, [true], [false], None)) is not None:
            on_edge = [rel for rel in key.answer.atoms(sp.Rel) if question.truth(sp.Eq(*rel.args), case)]
            edge = " That case lies exactly on a threshold: check < against ≤." if on_edge else ""
            return f"At {wording.values(named(case))}, {what}.{edge}"
    return ""


def judged(typed: str, answer: str, given: str = "", names: str = "") -> dict[str, Any]:
    """Whether the typed answer is right, and HTML that says how it was read and where it fails."""
    key = key_of(answer, given, names)
    if key.is_formula:
        # She may repeat the left-hand side.
        typed = typed if re.search("[<>≤≥]", typed) else typed.rpartition("=")[2]
        if re.search("[<>≤≥]", typed):
            raise EcolibError("this answer is a formula, not a condition")
        mine = read_formula(typed, key.vocabulary)
        fault, shown = _fault_of_formula(mine, key), f"${markup.tex(mine)}$"
    else:
        mine = read_condition(typed, key.vocabulary)
        fault, shown = _fault_of_condition(mine, key), wording.words(mine)
    verdict = "**Not yet.**" if fault else "**Right.**"
    return {"right": not fault, "html": markup.prose(f"{verdict} You wrote {shown}. {fault}")}
