"""From bytes to plain lines: encodings, typographic characters, comments and continued lines."""

import codecs
import re
import unicodedata
from collections.abc import Iterable, Iterator

from ..errors import EcolibError

NAME = r"[^\W\d]\w*"
NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻ⁿ", "0123456789+-n")
TYPOGRAPHY = {
    "-": "−–—‐‑‒",
    "*": "×·⋅∗∙•",
    "/": "÷∕⁄",
    "'": "′’‘´ʹ",
    '"': "“”",
    "d": "∂",
    "<=": "≤⩽",
    ">=": "≥⩾",
    "!=": "≠",
    "": "\ufeff\u200b\u200c\u200d\u2060\xad",
}
PLAIN = {ord(character): plain for plain, characters in TYPOGRAPHY.items() for character in characters}
CONTROLS = {"\x1b": "a terminal's colour code", "\0": "a zero byte"}
NOT_TEXT = "this is not a text file; save the equations as plain text"


def decode(data: bytes) -> str:
    """Text from UTF-8, UTF-16, UTF-32 or Windows-1252."""
    encodings = [encoding for mark, encoding in MARKS.items() if data.startswith(mark)][:1]
    # Without a mark, UTF-16 gives itself away by a zero in every other byte.
    for encoding, high in (("utf-16-le", data[1::2]), ("utf-16-be", data[::2])):
        if not encodings and 2 * high.count(0) > len(high):
            encodings = [encoding]
    for encoding in encodings or ["utf-8", "cp1252"]:
        try:
            return data.decode(encoding)
        except UnicodeDecodeError:
            continue
    raise EcolibError(f"{NOT_TEXT}, in UTF-8")


def spelled(letter: str) -> str:
    """A Greek letter by its name, so that β and beta are one name."""
    name = unicodedata.name(unicodedata.normalize("NFKC", letter), "").rpartition(" ")[2]
    name = name.lower().replace("lamda", "lambda")
    return name.capitalize() if letter.isupper() else name


def plain(line: str) -> str:
    """A line in ASCII operators, with Greek letters spelled out."""
    line = re.sub("[⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻ⁿ]+", lambda m: f"^({m[0].translate(SUPERSCRIPTS)})", line)
    # The space makes a mixed number such as 1½ an error rather than a product.
    line = re.sub("(\\d?)([¼-¾⅐-⅞])", lambda m: f"{m[1]} {m[2]}" if m[1] else f"({m[2]})", line)
    line = unicodedata.normalize("NFKC", line.translate(PLAIN)).translate(PLAIN)
    return " ".join(re.sub("[Α-ΡΣ-Ωα-ω]", lambda letter: spelled(letter[0]), line).split())


def lines_of(text: str) -> list[str]:
    """The lines of a text, whatever ends them."""
    lines = re.split("\r\n|[\n\r\x85\u2028\u2029]", text.replace("\x1a", ""))
    for number, line in enumerate(lines, 1):
        if found := re.search(r"[\x00-\x08\x0e-\x19\x1b-\x1f]", line):
            what = CONTROLS.get(found[0], f"the control character {found[0]!r}")
            raise EcolibError(f"line {number} holds {what}, so {NOT_TEXT}")
    return lines


def is_end(line: str) -> bool:
    """Whether this plain line ends a file."""
    return line.lower() in ("d", "do", "don", "done", "end")


def _without_comment(raw: str) -> str:
    """A % begins a comment too, except where it could be a percentage, a remainder or one of XPPAUT's arrays."""
    if re.match(r"\s*#include\s+\S+\s*$", raw):
        return raw
    return re.split(
        r"#|^\s*%(?!\s*\[)|(?<=[;,])%|(?<=\s\s|[;,]\s)%(?!\s*\[)|(?<=\s)%(?!\s*(?:[\d\[,;]|per\b|$))", raw, maxsplit=1
    )[0]


def logical_lines(lines: Iterable[tuple[int, str]]) -> Iterator[tuple[int, str]]:
    """Each statement of these numbered lines, and the number of its first line.

    A line goes on after a backslash. So does an equation that is broken at an operator.
    """
    first, held, goes_on = 0, "", False
    for number, raw in lines:
        line = plain(_without_comment(raw))
        # What is left of LaTeX in a plain line: r_{1}, an alignment mark, and the end of a row.
        line = re.sub(r"_\{([\w,]+)\}", lambda found: "_" + found[1].replace(",", "_"), line)
        line = re.sub(r"& ?= ?&?", "= ", line).removesuffix(r"\\").strip()
        line = "" if re.fullmatch(r"[-=_*~]{3,}", line) else line
        broken = "=" in held and "=" not in line and line and (held[-1] in "+-*/^=" or line[0] in "+-*/")
        if goes_on or broken:
            held += line if goes_on and not raw[:1].isspace() else f" {line}"
        elif line:
            if held:
                yield first, held
            first, held = number, line
        goes_on = held.endswith("\\")
        held = held.removesuffix("\\")
    if held:
        yield first, held.strip()
