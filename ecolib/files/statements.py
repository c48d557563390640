"""What each line of a model file declares. Formulas stay as text here."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from ..errors import EcolibError, suggest
from .refusals import unsupported
from .text import NAME, is_end

KEYWORDS = {"parameters": "parameter", "initial": "start", "numbers": "number"}
PASSED_OVER = {"aux", "a", "set", "only", "b", "bdry", "bndry", "boundary"}
UNSUPPORTED = {
    "wiener": "noise (wiener)",
    "markov": "noise (markov)",
    "global": "events (global)",
    "table": "tables",
    "tabular": "tables",
    "volterra": "integral equations (volt)",
    "special": "arrays and networks (special)",
    "solve": "algebraic equations (solv)",
    "export": "compiled libraries (export)",
    "options": "includes (options)",
}
REFUSED_FORMS = {
    r"^#include": "includes (#include)",
    r"^%\s*\[|\[[^\[\]]{0,20}\.\.": "arrays",
    rf"^{NAME}\s*\(\s*(?-i:t)\s*\+\s*1\s*\)\s*=": "maps (x(t+1)=)",
    r"^@.*\bmeth\w*\s*=\s*d": "maps (meth=discrete)",
    r"^0\s*=": "algebraic equations (0=)",
    r"\bint\s*[{\[]": "integral equations",
    rf"^{NAME}\s*''|^d\^\(?2": "second derivatives",
}
# Mathematica has square brackets.
OF_TIME, AT_ZERO = r"(?:\s*[(\[]\s*t\s*[)\]])?", r"\s*[(\[]\s*0\s*[)\]]"
DOT = "\N{COMBINING DOT ABOVE}"
DEFINITIONS = {
    rf"(?:d\s*({NAME}){OF_TIME}\s*/\s*d\s*t(?:au)?)": "state",
    rf"({NAME})\s*'{OF_TIME}": "state",
    rf"({NAME}){AT_ZERO}": "start",
    rf"({NAME})\s*\(\s*({NAME}(?:\s*,\s*{NAME})*)\s*\)": "function",
    rf"!\s*({NAME})": "derived",
    rf"({NAME}(?:{DOT}\w*)?)": "formula",
}


class Statement(NamedTuple):
    """``kind`` is state, start, parameter, number, function, derived or formula."""

    kind: str
    name: str
    formula: str
    line: int
    arguments: tuple[str, ...] = ()
    is_latex: bool = False
    # What a rate calls the time, and whether the statement stands in passing in a manuscript's prose.
    time: str = "t"
    is_aside: bool = False


def _refuse_other_equations(text: str) -> None:
    for pattern, what in REFUSED_FORMS.items():
        if re.search(pattern, text, re.IGNORECASE):
            raise unsupported(what)


def _trimmed(formula: str) -> str:
    """A formula without the punctuation of a list or a sentence after it."""
    if label := re.search(r"[\w)\],.] (\(\d[\d.]*[a-z]?\))$", formula):
        raise EcolibError(f"is {label[1]} a factor or the equation's number? Write * before it, or remove it")
    if unit := re.fullmatch(rf"\s*[\d.e+-]+ (/{NAME}|per .*)", formula):
        raise EcolibError(f"{unit[1][:20]!r} looks like a unit; put it after #, or write a division with no space")
    return re.sub(r"(?<=[\w)\]\s])\.$", "", formula.strip().rstrip(",; \t"))


def _pairs(kind: str, text: str, line: int) -> Iterator[Statement]:
    head, *parts = re.split(rf"(?<![\w.])({NAME})(?:\s*\(\s*0\s*\))?\s*=", text)
    for stray in [head, *(re.split("[,;]", value, maxsplit=1)[1:] for value in parts[1::2])]:
        if found := re.match(rf"[\s,;]*({NAME})", "".join(stray)):
            raise EcolibError(f"{found[1]!r} has no value; write {found[1]}=1, or whatever it is")
    if head.strip() or not parts:
        raise EcolibError(f"expected name=value, not {text[:40]!r}")
    for name, value in zip(parts[::2], parts[1::2], strict=True):
        yield Statement(kind, name, _trimmed(value), line)


def _defined(left: str, line: int) -> Statement | None:
    """What a left-hand side defines, as yet without its formula."""
    for pattern, kind in DEFINITIONS.items():
        if found := re.fullmatch(pattern, left.strip(), re.IGNORECASE):
            arguments = tuple(re.findall(NAME, found[2])) if kind == "function" else ()
            return Statement(kind, found[1], "", line, arguments, time="tau" if re.search(r"/ ?d ?tau", left) else "t")
    return None


def definition(left: str, formula: str, line: int) -> Statement:
    """The statement with these two sides, which come from LaTeX."""
    _refuse_other_equations(f"{left} = {formula}")
    if (defined := _defined(left, line)) is None:
        raise EcolibError(
            f"cannot read {left[:40]!r} before '='. In LaTeX, letters side by side are a product; "
            r"write a rate as \dot x or \frac{dx}{dt}, and a longer name as r_{max} or \mathrm{rate}"
        )
    return defined._replace(formula=formula)


def _definitions(text: str, line: int) -> Iterator[Statement]:
    """One definition, or several with commas or semicolons between them."""
    begins = rf"{NAME}(?:{DOT}\w*)?\s*(?:(?:'|/\s*dt|\(0\)|\(t\))?\s*=(?!=)|(?:'\[t\]|\[0\])\s*=)"
    for part in re.split(rf"[,;]\s*(?={begins})", text):
        left, equals, formula = part.partition("=")
        if joined := re.fullmatch(r"d(\w{1,3})dt", left.strip()):
            raise EcolibError(f"if {joined[0]} is a rate, write d{joined[1]}/dt; if not, give it another name")
        if not equals or (defined := _defined(left, line)) is None:
            raise EcolibError(
                f"cannot read {part[:40]!r}; write an equation as x' = ..., a parameter as r = 0.5, a comment after #"
            )
        if defined.kind == "formula" and re.fullmatch(rf"(\s*{NAME}\s*=\s*[-+]?[\d.][\d./e+-]*(\s|$))+", part):
            yield from _pairs("formula", part, line)
        else:
            yield defined._replace(formula=_trimmed(formula.removeprefix("=")))


def statements(text: str, line: int) -> list[Statement] | None:
    """What a line declares, or None if it ends the file."""
    if is_end(text):
        return None
    keyed = re.match(r"([a-z]+)(?: conditions| values)?(?: ?: ?| )(?![ ='(/])(.*)", text, re.IGNORECASE)
    word = keyed[1].lower() if keyed and not re.match(r"d\s+\w+\s*(\(t\))?\s*/", text) else ""
    heading = text.endswith(":") and "=" not in text
    if heading or text.startswith('"') or (word in PASSED_OVER and (len(word) > 1 or re.search("[-+=('0-9]", text))):
        return []
    _refuse_other_equations(text)
    if text.startswith("@"):
        return []
    if not keyed or not word:
        return list(_definitions(text, line))
    for keyword, kind in KEYWORDS.items():
        if keyword.startswith(word) or word in (f"{keyword[:3]}s", f"{keyword[:4]}s", f"{keyword[:5]}s"):
            return list(_pairs(kind, keyed[2], line))
    for keyword, what in UNSUPPORTED.items():
        if keyword.startswith(word):
            raise unsupported(what)
    if "=" in text:
        raise EcolibError(f"unknown keyword {keyed[1]!r}; {suggest(word, ['par', 'init', 'number', 'aux'])}")
    return list(_definitions(text, line))
