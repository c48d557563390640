"""What a passage of LaTeX declares: where one statement ends and the next begins, and what is only a remark."""

import re
from collections.abc import Collection, Iterator
from itertools import pairwise

from ..errors import EcolibError
from .latex import BREAKS, OPERATORS, RELATIONS, Piece, Translation, joined
from .macros import GAP, ROW
from .passages import Passage
from .refusals import CASES, at_line, unsupported
from .statements import Statement, definition
from .text import NAME, NUMBER

Row = list[Piece]
# Between two equals signs, the statements part at the last of the strongest kind of break.
STRENGTH = {GAP: 0, ",": 1, ";": 1, ".": 1, ROW: 2}
# A name for a right-hand side, as in x' = x(1 - x) ≡ f(x, y).
LABEL = rf"(?:{NAME} )?{NAME}(?: \({NAME}(?: , {NAME})*\))?"
SIGN_OF_A_VALUE = re.compile(r"^0 <=? | >=? 0$| ∈ ")


def _clauses(pieces: Row) -> list[tuple[str, Row]]:
    """The runs of pieces, each with the strongest break before it. A break beside an operator parts nothing."""
    clauses: list[tuple[str, Row]] = []
    waiting = ROW
    for piece in pieces:
        if piece.text in BREAKS:
            waiting = max(waiting or piece.text, piece.text, key=STRENGTH.__getitem__)
        elif clauses and (not waiting or piece.text in OPERATORS or clauses[-1][1][-1].text in OPERATORS):
            clauses[-1][1].append(piece)
            waiting = ""
        else:
            clauses.append((waiting, [piece]))
            waiting = ""
    return clauses


def _has(row: Row, texts: Collection[str]) -> bool:
    return any(piece.text in texts for piece in row)


def _without_remarks(clauses: list[tuple[str, Row]]) -> list[tuple[str, Row]]:
    """Without equation numbers, and without conditions such as r, K > 0."""
    kept: list[tuple[str, Row]] = []
    for before, row in clauses:
        if _has(row, RELATIONS) and not _has(row, "="):
            if not SIGN_OF_A_VALUE.search(joined(row)):
                raise at_line(row[0].line, unsupported(CASES, joined(row)[:30]))
            while kept and before == "," and not _has(kept[-1][1], "="):
                before = kept.pop()[0]
        elif not re.fullmatch(r"\(\d[\d. ]*[a-z]?\)", joined(row)):
            kept.append((before, row))
    return kept


def _rows(clauses: list[tuple[str, Row]]) -> Iterator[Row]:
    """One row for each clause that has an equals sign, with those round it that belong to it."""
    equations = [i for i, (_, row) in enumerate(clauses) if _has(row, "=")]
    cuts = [max(range(b, a, -1), key=lambda i: STRENGTH[clauses[i][0]]) for a, b in pairwise(equations)]
    for begin, end in pairwise([0, *cuts, len(clauses)]):
        row = list(clauses[begin][1])
        for before, more in clauses[begin + 1 : end]:
            # Punctuation inside a statement is kept, so that it is refused and never read as a product.
            row += [Piece(before, more[0].line), *more]
        yield row


def _sides(row: Row) -> list[Row]:
    sides: list[Row] = [[]]
    for piece in row:
        if piece.text == "=":
            sides.append([])
        elif piece.text not in (ROW, GAP):
            sides[-1].append(piece)
    return sides


def _rate(left: Row, rights: list[str], line: int) -> Statement:
    """An equation, whose derivative may have a coefficient, as in (1/N) dN/dt or ε dx/dt."""
    formulas = [text for text in rights if not re.fullmatch(LABEL, text)] if len(rights) > 1 else rights
    if len(formulas) != 1:
        raise EcolibError("this equation has several right-hand sides; keep one, or end the row with \\\\")
    factors = [piece for piece in left if piece.text != "(t)"]
    *coefficient, derivative = factors
    if not coefficient or not derivative.text.endswith("'") or _has(coefficient[1:], {"+", "-"}):
        return definition(joined(left), formulas[0], line)
    scale = joined(coefficient).removesuffix("*").strip()
    return definition(derivative.text, f"({formulas[0]})/({'-1' if scale == '-' else scale})", line)


def _statements(row: Row) -> Iterator[Statement]:
    line, (left, *others) = row[0].line, _sides(row)
    if not left or not others:
        raise EcolibError(f"cannot read {joined(row)[:40]!r}; an equation needs a name or a rate, then =")
    rights = [re.sub(r"(\d) , (\d)", r"\1,\2", joined(side)) for side in others]
    rights[-1] = re.sub(r" >=? 0$", "", rights[-1]) if "'" not in joined(left) else rights[-1]
    if any(relation in right.split() for relation in RELATIONS for right in rights):
        raise unsupported(CASES)
    if joined(left) in ("i", "j") and "," in rights[0]:
        raise unsupported("a family of equations with an index")
    names, values = (re.fullmatch(r"\((.* , .*)\)", text) for text in (joined(left), joined(others[0])))
    if names and values and names[1].count(" , ") == values[1].count(" , "):
        pairs = zip(names[1].split(" , "), values[1].split(" , "), strict=True)
        yield from (definition(name, value, line) for name, value in pairs)
    elif "'" in joined(left) or "/" in joined(left):
        yield _rate(left, rights, line)
    elif len(rights) == 1 or re.fullmatch(rf"(- )?{NUMBER}", rights[-1]):
        # a = b = 1 gives both names that value.
        yield from (definition(name, rights[-1], line) for name in [joined(left), *rights[:-1]])
    else:
        raise EcolibError("this has several right-hand sides; keep one, or end the row with \\\\")


def latex_statements(passage: Passage, distinct: Collection[str]) -> Iterator[Statement]:
    """What the passage declares. Inline mathematics that declares nothing belongs to the prose round it."""
    if passage.kind in ("inline", "aside") and "=" not in passage.text:
        return
    try:
        yield from list(_declared(passage, distinct))
    except EcolibError:
        if passage.kind != "aside" or re.search(r"\\dot|\\frac ?\{ ?(d|\\m)|'", passage.text):
            raise


def _declared(passage: Passage, distinct: Collection[str]) -> Iterator[Statement]:
    # Where rows are marked, the end of a line means nothing.
    has_rows = passage.kind != "bare" and "\\\\" in passage.text
    translation = Translation(passage.text, passage.line, "" if has_rows else GAP, distinct)
    clauses = _without_remarks(_clauses(translation.read()))
    for row in _rows(clauses) if clauses else ():
        try:
            for statement in _statements(row):
                time = translation.time if statement.time == "t" else statement.time
                yield statement._replace(is_latex=True, time=time, is_aside=passage.kind == "aside")
        except EcolibError as error:
            raise at_line(row[0].line, error) from None
