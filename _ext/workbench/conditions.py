"""Formulas and conditions as a reader types them, in the model reader's own syntax or in LaTeX."""

import re
from collections.abc import Mapping, Sequence
from copy import copy
from typing import Any

import sympy as sp

from ecolib.algebra.deadline import within
from ecolib.errors import EcolibError
from ecolib.files import limits
from ecolib.files.formula import BRACKETS, BUILT_IN, COMPARISONS, TIME, Formula, Function
from ecolib.files.latex import Translation, joined
from ecolib.files.names import Names
from ecolib.files.text import NAME, NUMBER, plain

LONGEST_TEXT = 2_000
RELATIONS = COMPARISONS | {"=": sp.Eq}
# In a text, §0 stands for the first of the statements that were given in words.
MARK = "§"
JOINS = {"and": "&", "or": "|"}

# What people write on paper: a_{1}, bars round an absolute value, √3 and ln 2.
SHORTHAND = {
    r"_\{(\w+)\}": r"_\1",
    r"\|([^|<>=]+)\|": r" abs(\1)",
    r"√ ?(\d+|[^\W\d]\b)": r" sqrt(\1)",
    r"√": " sqrt",
    r"\bln ?(\d+)(?![\w.])": r"ln(\1)",
}


class Vocabulary:
    """A model's names, some more, and their usual other spellings: a1 for a_1, and N* for the state N."""

    def __init__(self, names: Names, more: Mapping[str, sp.Expr] | None = None) -> None:
        self.names, self.more = copy(names), more or {}
        self.used: dict[sp.Expr, str] = {}
        self.states, self.cautions, self.is_latex = names.states, set[str](), False
        # An error in a definition leaves it half read, which must not outlast this reading.
        self.names.open = []
        spellings = [(name.replace("_", ""), name) for name in names.declared]
        spellings += [(f"{state.name}star".replace("_", ""), state.name) for state in names.states]
        spellings += [(re.sub(r"_|$", "star", state.name, count=1), state.name) for state in names.states]
        self.spellings = dict(spellings)

    def declares(self, name: str) -> bool:
        return self.names.declares(name)

    def find(self, name: str) -> sp.Expr | Function | None:
        if not self.declares(name):
            if name in self.more:
                self.used[self.more[name]] = rf"\mathrm{{{name}}}" if name.isalpha() else name
                return self.more[name]
            name = self.spellings.get(name.replace("_", ""), name)
        found = self.names.find(name)
        if isinstance(found, sp.Expr) and found.args:
            self.used[found] = name
        return found

    def unknown(self, name: str, following: Sequence[str]) -> sp.Expr:
        if name == "e":
            return sp.E
        choices = f"the names here are {', '.join(self.names.declared)}" if self.names.declared else "give a number"
        raise EcolibError(f"{name[:40]!r} is not known; {choices}")

    def spaced(self, word: re.Match[str]) -> str:
        """A word such as bK as the product that it must be, since every name is known."""
        is_known = word[0] in self.more or word[0].lower() in (*BUILT_IN, "pi") or self.declares(word[0])
        if is_known or re.fullmatch(NUMBER, word[0]) or word[0].replace("_", "") in self.spellings:
            return word[0]
        return " ".join(self.names.as_product(word[0])) or word[0]


class _Condition(Formula):
    """Comparisons, which may be chained, joined by & and |, and bracketed."""

    phrases: Sequence[Any] = ()

    def either(self) -> Any:
        parts = [self.both()]
        while self.next == "|":
            self.take()
            parts.append(self.both())
        return sp.Or(*parts) if len(parts) > 1 else parts[0]

    def both(self) -> Any:
        parts = [self.comparison()]
        while self.next in ("&", ","):
            while self.next in ("&", ","):
                self.take()
            parts.append(self.comparison())
        return sp.And(*parts) if len(parts) > 1 else parts[0]

    def opens_a_condition(self) -> bool:
        level = 0
        for token in self.tokens[self.position :]:
            level += (token in BRACKETS) - (token in BRACKETS.values())
            if level <= 0 or token in (*RELATIONS, MARK):
                return level > 0
        return False

    def comparison(self) -> Any:
        if self.next == MARK:
            self.take()
            return self.phrases[int(self.take())]
        if self.opens_a_condition():
            closing, inner = BRACKETS[self.take()], self.either()
            if self.take() != closing:
                raise EcolibError(f"a bracket is never closed; add {closing!r}")
            return inner
        sides, links = [self.sum()], []
        while self.next in RELATIONS:
            relation = RELATIONS[self.take()]
            sides.append(self.sum())
            links.append(relation(*sides[-2:], evaluate=False))
        if not links:
            raise self.stray() if self.next not in ("", "&", "|") else EcolibError("a condition needs <, > or =")
        return sp.And(*links) if len(links) > 1 else links[0]


def _in_plain_syntax(text: str, vocabulary: Vocabulary) -> str:
    if "\\" in text or "$" in text:
        text = re.sub(r"\\text ?\{ ?(and|or) ?\}|\\l(and|or)\b", r" \1\2 ", re.sub(r"\$|\\[][()]", " ", text))
        text = re.sub(r"\\vee\b", " or ", re.sub(r"\\wedge\b", " and ", text))
        parts = re.split(rf"(\band\b|\bor\b|{MARK}\d+)", text)
        try:
            text = " ".join(part if k % 2 else joined(Translation(part).read()) for k, part in enumerate(parts))
        except EcolibError as error:
            raise EcolibError(str(error).partition(": ")[2]) from None
    text = plain(text)
    for pattern, meaning in SHORTHAND.items():
        text = re.sub(pattern, meaning, text)
    text = re.sub(r"\b(and|or)\b", lambda word: JOINS[word[0]], text)
    text = re.sub(rf"{NUMBER}|{NAME}", vocabulary.spaced, text)
    for state in vocabulary.states:
        # A star that no factor follows marks an equilibrium.
        text = re.sub(
            rf"\b{state.name.replace('_', '_?')}(\^\*|\^\{{\*\}}|\*(?= ?(?:[-+/^)\]<>=!,&|]|$)))",
            f"{state.name} ",
            text,
        )
    return text


def _read(text: str, vocabulary: Vocabulary, phrases: Sequence[Any] | None) -> Any:
    if len(text) > LONGEST_TEXT:
        raise EcolibError(f"this is past the limit of {LONGEST_TEXT:,} characters")

    def work() -> list[Any]:
        reader = _Condition(_in_plain_syntax(text, vocabulary), vocabulary)
        if not reader.tokens:
            raise EcolibError("a formula or a condition is missing")
        reader.phrases = phrases or ()
        value = reader.sum() if phrases is None else reader.either()
        if reader.next:
            raise reader.stray()
        return [value]

    try:
        done = within(limits.SECONDS, work)
    except RecursionError:
        raise EcolibError(f"this is nested past the limit of {limits.NESTING} levels") from None
    except EcolibError:
        raise
    except (TypeError, ValueError, ArithmeticError, IndexError):
        raise EcolibError("this has no value as a real formula or condition") from None
    if done is None:
        raise EcolibError(f"writing this out takes past the limit of {limits.SECONDS:g} seconds")
    if done[0].has(TIME):
        raise EcolibError("the time t cannot appear here")
    return done[0]


def read_formula(text: str, vocabulary: Vocabulary) -> sp.Expr:
    """A formula in the vocabulary's names."""
    return _read(text, vocabulary, None)


def read_condition(text: str, vocabulary: Vocabulary, phrases: Sequence[Any] = ()) -> Any:
    """A condition in the vocabulary's names. ``phrases`` are the statements that its marks stand for."""
    return _read(text, vocabulary, phrases)
