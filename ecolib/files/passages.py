"""Which parts of a text are LaTeX's mathematics, which are plain lines, and which are the prose of a manuscript."""

import re
from collections.abc import Iterator
from itertools import groupby, takewhile
from typing import NamedTuple

from .macros import ENVIRONMENT
from .refusals import at_line
from .text import is_end, logical_lines, plain

OPENING = re.compile(rf"(?<!\\)(?:\$\$?|\\[\[(]|\\begin ?\{{({ENVIRONMENT})\}})")
CLOSING = {"$$": "$$", "$": "$", r"\[": r"\]", r"\(": r"\)"}
INLINE = ("$", r"\(")
DEFINING = re.compile(r"\b(where|with|here|let|set|take|choose|defin\w+|denot\w+)\b", re.IGNORECASE)
LONGEST_SENTENCE = 2_000
# XPPAUT's notes and options, and headings, which may hold any character.
VERBATIM = re.compile(r"""\s*["“@]|[^=]*:\s*$""")


class Passage(NamedTuple):
    """``kind`` is plain; display, inline or aside, between LaTeX's delimiters; or bare, for LaTeX without any.

    An aside is inline mathematics in a sentence that does not set out to define anything.
    """

    kind: str
    line: int
    text: str


def _without_comment(line: str) -> str:
    return re.split(r"(?<!\\)[%#]|(?<=\\\\)%", line, maxsplit=1)[0]


def _delimited(lines: list[str]) -> Iterator[Passage]:
    """The mathematics between delimiters, and as plain passages each line or part of one outside them."""
    opening, closing, first, sentence = "", "", 0, ""
    held: list[str] = []
    for number, line in enumerate(lines, 1):
        rest = _without_comment(line)
        if not opening and is_end(plain(rest)):
            # XPPAUT's files may have anything after their end.
            yield from (Passage("plain", *numbered) for numbered in enumerate(lines[number - 1 :], number))
            return
        if not opening and (not OPENING.search(rest) or VERBATIM.match(rest)):
            yield Passage("plain", number, line)
            sentence = "" if "=" in rest or rest.rstrip().endswith(".") else rest + " "
            continue
        # In a list of values, the dollars may hold only the name.
        rest = re.sub(r"\$([^$=]{1,60})\$ ?= ?([-+.\d/e]+)", r"$\1 = \2$", rest)
        while found := re.search(closing, rest) if opening else OPENING.search(rest):
            before, rest = rest[: found.start()], rest[found.end() :]
            if opening:
                text = "\n".join([*held, before + ("" if opening in CLOSING else found[0])])
                is_aside = re.search("[a-z]{3}", sentence) and not DEFINING.search(sentence)
                yield Passage("display" if opening not in INLINE else "aside" if is_aside else "inline", first, text)
                opening = ""
                continue
            if "=" in before:
                yield Passage("plain", number, before)
            opening, first, held = found[0], number, []
            sentence = (sentence + before).rpartition(". ")[2][-LONGEST_SENTENCE:] if opening in INLINE else ""
            closing = r"(?<!\\)" + re.escape(CLOSING[opening]) if opening in CLOSING else _end_of(found[1])
            rest = ("" if opening in CLOSING else opening) + rest
        if opening:
            held.append(rest)
        elif rest.rstrip().endswith("."):
            sentence = ""
        if not opening and "=" in rest:
            yield Passage("plain", number, rest)
    if opening:
        raise at_line(first, f"{opening} is never closed; add {CLOSING.get(opening, opening.replace('begin', 'end'))}")


def _end_of(environment: str) -> str:
    return rf"\\end ?\{{{re.escape(environment)}\}}"


def _is_latex(line: str) -> bool:
    """A macro makes a line LaTeX. So do the marks of a row, unless it multiplies with a star."""
    return bool(re.search(r"\\[a-zA-Z,;!{]", line) or (re.search(r"& ?=|\\\\", line) and "*" not in line))


def _continues(above: str, line: str) -> bool:
    """Whether a line without a macro belongs to the LaTeX above it: the rest of a formula, or the next row's rate."""
    is_broken = re.search(r"([-+*/=&]|\\cdot|\\times)$", above[-9:]) or line[0] in "-+*/=&"
    is_next_row = above.endswith("\\\\") and "*" not in line and re.match(r"[^=]*('|/ ?d)", line)
    return bool(is_broken or is_next_row or above.count("{") > above.count("}"))


def _with_bare_latex(parts: Iterator[Passage], in_manuscript: bool) -> Iterator[Passage]:
    """The same passages, with each line of LaTeX outside delimiters marked, and what continues such a line."""
    above = ""
    for part in parts:
        code = _without_comment(part.text).strip()
        if part.kind != "plain" or VERBATIM.match(code):
            above = ""
        elif above and (not code or _continues(above, code)):
            part, above = Passage("bare", part.line, code), above + code
        elif _is_latex(code) and (above or "=" in code or not in_manuscript):
            part, above = Passage("bare", part.line, code), code
        else:
            above = ""
        yield part


def is_manuscript(lines: list[str]) -> bool:
    """Whether the text has LaTeX's delimiters, so that what stands outside them may be prose."""
    code = takewhile(lambda line: not is_end(plain(line)), map(_without_comment, lines))
    return any(OPENING.search(line) and not VERBATIM.match(line) for line in code)


def is_prose(line: str) -> bool:
    """Whether a line of a manuscript that declares nothing is words or layout, and no stray piece of a formula."""
    return not re.search(r"=|\w[*^]", line) and bool(re.search(r"[^\W\d]{2}|^\W*$", line))


def passages(lines: list[str]) -> Iterator[Passage]:
    """Each plain statement and each passage of LaTeX, in order."""
    for kind, run in groupby(_with_bare_latex(_delimited(lines), is_manuscript(lines)), key=lambda part: part.kind):
        if kind == "plain":
            yield from (Passage(kind, *line) for line in logical_lines((part.line, part.text) for part in run))
        elif kind == "bare":
            rows = list(run)
            yield Passage(kind, rows[0].line, "\n".join(row.text for row in rows))
        else:
            yield from run
