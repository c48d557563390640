"""``parse_model`` and ``read_model``: from statements to a model."""

import os
import re
import unicodedata
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import sympy as sp

from ..algebra.deadline import within
from ..errors import EcolibError
from ..model import Model, delay
from . import limits
from .formula import TIME, Formula
from .macros import VARIANTS
from .names import Names, match, on_line
from .passages import is_manuscript, is_prose, passages
from .refusals import OF_TIME, at_line, likelier_cause, unsupported
from .rows import latex_statements
from .statements import DOT, Statement, statements
from .text import NAME, decode, lines_of, plain


class Reading(NamedTuple):
    """A model, the states that the text gave no start, what the text may not have meant, and all its names."""

    model: Model
    unstarted: list[str]
    cautions: list[str]
    names: Names


def _statements(lines: list[str]) -> Iterator[Statement]:
    """Every statement up to the end of the file."""
    in_manuscript, used = is_manuscript(lines), set(re.findall(r"\\([a-z]+)", "\n".join(lines)))
    distinct = {variant for variant in VARIANTS if variant.removeprefix("var") in used}
    for passage in passages(lines):
        if passage.kind != "plain":
            yield from latex_statements(passage, distinct)
            continue
        try:
            found = statements(passage.text, passage.line)
        except EcolibError as error:
            if in_manuscript and is_prose(passage.text):
                continue
            raise at_line(passage.line, error) from None
        if found is None:
            return
        yield from found


def _with_dotted_rates(found: list[Statement]) -> Iterator[Statement]:
    """ẋ = ... is the rate of x, unless a formula uses ẋ as a name of its own."""
    used = set(re.findall(NAME, " ".join(statement.formula for statement in found)))
    for statement in found:
        letters = unicodedata.normalize("NFD", statement.name)
        is_rate = statement.kind == "formula" and DOT in letters and statement.name not in used
        yield statement._replace(kind="state", name=letters.replace(DOT, "")) if is_rate else statement


def _declarations(lines: list[str]) -> tuple[dict[str, Statement], list[Statement]]:
    declared: dict[str, Statement] = {}
    starts = []
    found = list(_with_dotted_rates(list(_statements(lines))))
    in_earnest = {statement.name for statement in found if not statement.is_aside and statement.kind != "start"}
    for statement in found:
        name, earlier = statement.name, declared.get(statement.name)
        if statement.is_aside and statement.kind == "formula" and name in in_earnest:
            continue
        if statement.time != "t" and (statement.is_latex or statement.time not in in_earnest):
            statement = statement._replace(formula=re.sub(rf"\b{statement.time}\b", "t", statement.formula))
        with on_line(statement.line):
            if statement.kind == "start":
                starts.append(statement)
            elif name == "t":
                raise EcolibError("'t' is time, and cannot be declared; choose another name")
            elif len(name) > limits.NAME_LENGTH:
                raise EcolibError(f"a name is past the limit of {limits.NAME_LENGTH} characters")
            elif earlier:
                is_start = earlier.kind == "state" != statement.kind
                hint = f"for its start write {name}(0) =" if is_start else "remove one"
                raise EcolibError(f"{name!r} is defined twice, first on line {earlier.line}; {hint}")
            else:
                declared[name] = statement
            if len(declared) > limits.NAMES:
                raise EcolibError(f"the number of names is past the limit of {limits.NAMES}")
    return declared, starts


def _start(
    starts: list[Statement], names: Names, values: dict[sp.Symbol, sp.Expr]
) -> tuple[dict[str, sp.Expr], list[str]]:
    initial: dict[str, sp.Expr] = {}
    states, cautions, histories = dict.fromkeys(map(str, names.states)), [], {}
    for statement in starts:
        with on_line(statement.line):
            if not (name := match(statement.name, states)):
                raise EcolibError(f"{statement.name!r} has a start but no equation; the states are {', '.join(states)}")
            formula = names.read(statement)
            value = limits.bounded_at(formula, {**values, TIME: sp.S.Zero})
            if value.has(*names.unvalued.values()):
                continue
            if not value.is_number:
                raise EcolibError(f"the start of {name} must be a number, or a formula in the parameters")
            if formula.has(TIME):
                histories[name] = value
                cautions.append(f"line {statement.line}: the history of {name} varies; a constant one is used instead")
            elif initial.setdefault(name, value) != value:
                raise EcolibError(f"{name} is given two different starts; remove one")
    return histories | initial, cautions


def _assemble(lines: list[str], title: str, lenient: bool) -> Reading:
    declared, starts = _declarations(lines)
    names = Names(declared, lenient)
    if not names.states:
        raise EcolibError("there is no differential equation here; write one as x' = ... or dx/dt = ...")
    if len(names.states) > limits.STATES:
        raise EcolibError(f"{len(names.states)} states are past the limit of {limits.STATES}")
    equations, values = {}, {}
    for name, statement in declared.items():
        if statement.kind == "state":
            equations[sp.Symbol(name)] = names.read(statement)
        elif statement.kind != "function" and names.find(name) is not None and names.is_parameter(statement):
            values[sp.Symbol(name)] = names.values[name]
    for state, rate in equations.items():
        with on_line(declared[state.name].line):
            if rate.has(TIME):
                raise unsupported(OF_TIME)
            check_rate(rate, values)
    initial, cautions = _start(starts, names, values)
    unstarted = [state.name for state in names.states if state.name not in initial]
    values |= dict.fromkeys(names.unvalued.values(), sp.S.One)
    return Reading(Model(equations, values, initial, name=title), unstarted, cautions + sorted(names.cautions), names)


def check_rate(rate: sp.Expr, values: dict[sp.Symbol, sp.Expr]) -> None:
    """Refuse a rate that is undefined or past the limits at these parameter values."""
    for term in limits.bounded_at(rate, values).atoms(delay):
        if term.args[1].is_negative:
            raise EcolibError(f"the delay of {term.args[0]} is negative; give it a positive value")


def read_text(text: str | bytes, title: str = "", *, lenient: bool = False) -> Reading:
    """Read a model, and keep what there is to say about the reading.

    With ``lenient``, a parameter that has no value gets 1, and is listed in the reading's ``names.unvalued``.
    """
    if not isinstance(text, str | bytes):
        raise EcolibError(f"parse_model takes text, not {type(text).__name__}; read_model takes a path")
    if len(text) > limits.SIZE:
        raise EcolibError(f"the size of this file is past the limit of {limits.SIZE:,} bytes")
    decoded = decode(text) if isinstance(text, bytes) else text
    if not decoded.strip(" \t\r\n\ufeff"):
        raise EcolibError("the file is empty; write an equation such as x' = x*(1 - x)")
    if lost := re.search(r"\x0c(rac)\b|\x08(egin|eta)\b|\x07(lpha)\b", decoded):
        raise EcolibError(
            f"Python has taken the backslash and the letter before {lost[0][1:]!r}; use a raw string, r'...'"
        )
    lines = lines_of(decoded)
    try:
        reading = within(limits.SECONDS, lambda: _assemble(lines, title, lenient))
    except EcolibError as error:
        raise likelier_cause(lines, error) or error from None
    except RecursionError:
        raise EcolibError(f"the formulas are nested past the limit of {limits.NESTING} levels") from None
    if reading is None:
        raise EcolibError(f"writing out these formulas takes past the limit of {limits.SECONDS:g} seconds")
    return reading


def read_file(path: str | os.PathLike[str]) -> Reading:
    """Read a model file, and keep what there is to say about the reading."""
    try:
        with Path(path).open("rb") as file:
            data = file.read(limits.SIZE + 1)
    except (OSError, TypeError, ValueError) as error:
        cause = getattr(error, "strerror", None) or "this is not a path"
        raise EcolibError(f"cannot open {str(path)[:200]!r}: {cause}") from None
    try:
        return read_text(data, Path(path).stem)
    except EcolibError as error:
        raise EcolibError(f"{Path(path).name}: {error}") from None


def read_number(text: str) -> sp.Expr:
    """A number as it could stand in a file, such as 0.3 or 1/3."""
    value = Formula(plain(text), Names({})).read()
    if not value.is_number:
        raise EcolibError(f"{text!r} is not a number")
    return value


def _model(reading: Reading) -> Model:
    for caution in reading.cautions:
        warnings.warn(caution, stacklevel=3)
    return reading.model


def parse_model(text: str) -> Model:
    """Read a model from equations in LaTeX, in XPPAUT's ``.ode`` syntax, or as people type them.

    Parameters
    ----------
    text
        Lines such as ``dN/dt = r N (1 - N/K)``, ``r = 0.5`` and ``N(0) = 0.1``. A state with no start starts at 1.
        Write LaTeX in a raw string, ``r'...'``, so that its backslashes are kept.
    """
    return _model(read_text(text))


def read_model(path: str | os.PathLike[str]) -> Model:
    """Read a model from a file in UTF-8, UTF-16 or Windows-1252, as ``parse_model`` reads text."""
    return _model(read_file(path))
