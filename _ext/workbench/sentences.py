"""The words of a claim: "coexistence is stable if K < 3". Its formulas are read by the model reader."""

import re
from typing import Any, NamedTuple

import sympy as sp

from ecolib.claims import exists, stable
from ecolib.claims.equilibria import AboutEquilibria
from ecolib.errors import EcolibError
from ecolib.files.names import Names
from ecolib.model import Model, delay, determinant

from .conditions import LONGEST_TEXT, MARK, Vocabulary, read_condition
from .stability import Stable

POINT = r"(?: (?:equilibrium|point|state|steady state))?"
EVERYONE = rf"(?:coexistence|coexisting|interior|positive|endemic){POINT}"
NO_ONE = rf"(?:origin|extinction|trivial){POINT}"
STABLE = r"(?:(?:locally|linearly|asymptotically) )*stable"
PREDICATES = {
    rf"exists and is {STABLE}": "exists and is stable",
    rf"is (?:always )?{STABLE}": "stable",
    rf"is (?:(?:always )?unstable|(?:not|never) {STABLE})": "unstable",
    r"(?:always )?exists|is (?:always )?(?:feasible|possible)": "exists",
    r"does not exist|never exists|is (?:infeasible|impossible|not feasible|not possible)": "absent",
}
GLOBAL = {
    r"(?:all |every |the )?(?:solutions?|orbits?) (?:is|are) bounded": "bounded",
    r"there (?:is|are) no (?:limit cycles?|cycles?|periodic (?:orbits?|solutions?))": "no cycles",
}
ENGLISH = r"the|is|are|has|at|exists?|(un)?stable|occurs|equilibrium|bifurcation"
IF = r"if|when|whenever|provided that|provided"
# Each way to join the two parts of a claim, and what it asserts.
FORMS = {
    r"(?P<then>.+?),? (?:if and only if|iff|(?:exactly|just|precisely) (?:if|when)|<=>|⇔) (?P<if>.+)": "equivalent",
    r"(?P<if>.+?),? (?:only if|only when|implies that|implies|=>|⇒) (?P<then>.+)": "implies",
    rf"(?:{IF}) (?P<if>.+?),? then (?P<then>.+)": "implies",
    rf"(?:{IF}) (?P<if>.+), (?P<then>.+)": "implies",
    rf"(?P<then>.+?),? (?:{IF}) (?P<if>.+)": "implies",
    r"(?P<then>.+)": "always",
}
EXAMPLES = "“coexistence is stable if K < 3”, “{first} alone exists” or “{first}* = d/c”"
NAMING = (
    "Name an equilibrium by who is there (coexistence, the origin, {first} alone, {last}-free), and say that it "
    "exists, is stable or is unstable. For a threshold, write “coexistence is stable exactly when …”"
)


class Sentence(NamedTuple):
    """A claim in parts.

    ``form`` is equivalent, implies or always. A ``conclusion`` about all solutions is one of the words in GLOBAL.
    ``present`` are the states of the equilibrium that it is about, and ``presumes`` says whether it takes for granted
    that this one exists. ``abbreviations`` are the formulas that it calls by a name, such as trace.
    """

    form: str
    conditions: Any
    conclusion: Any
    given: list[Any]
    present: tuple[sp.Symbol, ...]
    presumes: bool
    abbreviations: dict[sp.Expr, str]


class _Words:
    """One claim being read."""

    def __init__(self, model: Model, names: Names) -> None:
        self.model, self.phrases, self.kinds = model, list[Any](), list[str]()
        state = "(?-i:" + "|".join(sorted(model.initial, key=len, reverse=True)) + r")\b"
        some = rf"{state}(?:(?:, and |, | and ){state})*"
        named = (
            rf"(?:equilibrium with )?(?:only|just) {some}|equilibrium with {some}|{some}(?: alone|-only|-free){POINT}"
        )
        self.subject, self.state = rf"\b(?:the |an? )?({EVERYONE}|{NO_ONE}|{named})", rf"\b{state}"
        self.subjects: list[tuple[sp.Symbol, ...]] = []
        self.vocabulary = Vocabulary(names, {} if model.rates.has(delay) else _of_the_jacobian(model))

    def present(self, subject: str) -> tuple[sp.Symbol, ...]:
        """The states that are positive at the equilibrium that these words name."""
        if re.fullmatch(EVERYONE, subject, re.IGNORECASE):
            return self.model.states
        named = [] if re.fullmatch(NO_ONE, subject, re.IGNORECASE) else re.findall(self.state, subject)
        return tuple(state for state in self.model.states if (state.name in named) != ("-free" in subject))

    def marked(self, text: str) -> str:
        """The text with a mark in place of each statement about an equilibrium."""

        def mark(found: re.Match[str]) -> str:
            kind = next(kind for words, kind in PREDICATES.items() if re.fullmatch(words, found[2], re.IGNORECASE))
            present = self.present(found[1])
            about = (stable if "stable" in kind else exists)(self.model, present)
            self.phrases.append(~about if kind in ("unstable", "absent") else about)
            self.kinds.append(kind)
            self.subjects.append(present)
            return f" {MARK}{len(self.phrases) - 1} "

        return re.sub(rf"{self.subject} ({'|'.join(PREDICATES)})\b", mark, text, flags=re.IGNORECASE)

    def read(self, text: str) -> Any:
        words = [word for word in re.findall(r"(?<![\w\\{])[a-zA-Z]{2,}", text) if not self.vocabulary.declares(word)]
        if english := [word for word in words if re.fullmatch(ENGLISH, word, re.IGNORECASE)]:
            naming = NAMING.format(first=self.model.states[0], last=self.model.states[-1])
            raise EcolibError(f"the words round {english[0]!r} were not understood. {naming}")
        return read_condition(text, self.vocabulary, self.phrases)


def _of_the_jacobian(model: Model) -> dict[str, sp.Expr]:
    """The names that a claim may use for the Jacobian's entries, trace and determinant."""
    jacobian, size = model.jacobians()[sp.S.Zero], len(model.states)
    entries = {f"J{bar}{i + 1}{j + 1}": jacobian[i, j] for i in range(size) for j in range(size) for bar in ("", "_")}
    if size <= 4:
        entries |= dict.fromkeys(["det", "determinant"], determinant(jacobian))
    return entries | dict.fromkeys(["tr", "trace"], jacobian.trace())


def _presumed(side: Any, about: AboutEquilibria) -> Any:
    return side.xreplace({about: Stable(about.model, about.present, True)}) if isinstance(side, sp.Basic) else side


def read_sentence(text: str, model: Model, names: Names) -> Sentence:
    """The parts of a claim about this model."""
    if len(text) > LONGEST_TEXT:
        raise EcolibError(f"a claim is past the limit of {LONGEST_TEXT:,} characters")
    if re.search(r"\bglobal", text, re.IGNORECASE):
        raise EcolibError("global stability needs a Lyapunov function; the notebook can check one, with lyapunov()")
    words = _Words(model, names)
    # A state may stand between dollar signs among the words.
    text = re.sub(r"\$\\?(\w+)\$", r"\1", re.sub(r"_\{(\w)\}", r"_\1", text.replace(MARK, "?")))
    text = words.marked(" ".join(text.split()).rstrip(". "))
    place = re.search(rf",? ?\bat {words.subject},?", text, re.IGNORECASE)
    text = text.replace(place[0], " ") if place else text
    text, *assumed = re.split(r",? (?:given that|given|assuming that|assuming) ", " ".join(text.split()), flags=re.I)
    if not text:
        raise EcolibError(f"type a claim, such as {EXAMPLES.format(first=model.states[0])}")
    matches = ((form, re.fullmatch(pattern, text, re.IGNORECASE)) for pattern, form in FORMS.items())
    form, parts = next((form, parts) for form, parts in matches if parts)
    overall = [name for phrase, name in GLOBAL.items() if re.fullmatch(phrase, parts["then"], re.IGNORECASE)]
    conclusion = overall[0] if overall else words.read(parts["then"])
    conditions = words.read(parts["if"]) if form != "always" else None
    # A side that only says "it is stable" takes for granted that it exists.
    sides = [parts["then"], parts["if"]] if form == "equivalent" else [parts["then"]]
    lone = [int(side.strip()[1:]) for side in sides if re.fullmatch(rf" ?{MARK}\d+ ?", side)]
    lone = [k for k in lone if words.kinds[k] in ("stable", "unstable")][:1]
    first = [words.subjects[k] for k in lone] or words.subjects or [model.states]
    present = words.present(place[1]) if place else first[0]
    given = list(map(words.read, assumed))
    for k in lone:
        about = stable(model, words.subjects[k])
        conditions, conclusion = (_presumed(side, about) for side in (conditions, conclusion))
    return Sentence(form, conditions, conclusion, given, present, bool(lone), words.vocabulary.used)
