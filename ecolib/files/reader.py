"""``parse_model`` and ``read_model``: from statements to a model."""

import os
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from difflib import get_close_matches
from pathlib import Path
from typing import NamedTuple

import sympy as sp

from ..algebra.deadline import within
from ..errors import EcolibError
from ..model import Model, delay
from . import limits
from .formula import TIME, Formula, Function
from .statements import Statement, statements, unsupported
from .text import decode, logical_lines, plain


class Reading(NamedTuple):
    """A model, the states that the text gave no start, and what the text may not have meant."""

    model: Model
    unstarted: list[str]
    cautions: list[str]


@contextmanager
def _on_line(line: int) -> Iterator[None]:
    """Put the line's number on an error, unless a definition that it uses has put its own."""
    try:
        yield
    except EcolibError as error:
        raise (error if str(error).startswith("line ") else EcolibError(f"line {line}: {error}")) from None
    except (TypeError, ValueError, ArithmeticError, NotImplementedError) as error:
        raise EcolibError(f"line {line}: this has no value as a real formula ({str(error).strip()[:80]})") from None


def match(name: str, names: Mapping[str, object]) -> str | None:
    """The name in its own letter case, or else in any case if only one fits."""
    if name in names:
        return name
    fits = [other for other in names if other.lower() == name.lower()]
    if len(fits) > 1:
        raise EcolibError(f"{name!r} could be {' or '.join(map(repr, fits))}; write it in the case that you mean")
    return fits[0] if fits else None


class _Names:
    """What each name stands for. A definition is read when it is first used, so their order does not matter."""

    def __init__(self, declared: Mapping[str, Statement]) -> None:
        self.declared = declared
        self.states = [sp.Symbol(s.name) for s in declared.values() if s.kind == "state"]
        self.values: dict[str, sp.Expr] = {}
        self.local: Mapping[str, sp.Expr] = {}
        self.open: list[str] = []
        self.spellings: dict[str, set[str]] = {}
        self.cautions: set[str] = set()

    def declares(self, name: str) -> bool:
        return name in self.local or name in self.declared

    def unknown(self, name: str) -> EcolibError:
        splits: dict[int, list[str]] = {0: []}
        for end in range(1, min(len(name), limits.NAME_LENGTH) + 1):
            for begin in [begin for begin in splits if name[begin:end] in self.declared][:1]:
                splits[end] = [*splits[begin], name[begin:end]]
        if len(name) in splits:
            return EcolibError(f"{name!r} is not declared; if it is a product, write {'*'.join(splits[len(name)])}")
        close = "".join(f", or did you mean {other!r}?" for other in get_close_matches(name, self.declared, n=1))
        return EcolibError(f"{name[:40]!r} has no value; add a line such as {name[:40]} = 1{close}")

    def find(self, name: str) -> sp.Expr | Function | None:
        typed = name
        if name not in self.declared or name in self.local:
            if found := match(name, self.local):
                return self.local[found]
            if not (found := match(name, self.declared)):
                return None
            name = found
        statement = self.declared[name]
        if self.open:
            # One name in two spellings is often a second name that was never given a value.
            self.spellings.setdefault(name, set()).add(typed)
            if len(self.spellings[name]) > 1:
                both = " and ".join(map(repr, sorted(self.spellings[name])))
                self.cautions.add(f"{both} are read as one name; if they differ, give each a value")
        if statement.kind == "function":
            return len(statement.arguments), lambda *values: self.read(statement, values)
        if statement.kind == "state":
            return sp.Symbol(name)
        if name not in self.values:
            self.values[name] = self.read(statement)
        return sp.Symbol(name) if self.is_parameter(statement) else self.values[name]

    def is_parameter(self, statement: Statement) -> bool:
        """A plain ``r = 0.5`` is a parameter; a formula in other names is a named sub-expression."""
        return statement.kind == "parameter" or (statement.kind == "formula" and self.values[statement.name].is_number)

    def read(self, statement: Statement, arguments: tuple[sp.Expr, ...] = ()) -> sp.Expr:
        outer, defines = self.local, statement.kind not in ("state", "start")
        with _on_line(statement.line):
            if defines and statement.name in self.open:
                raise EcolibError(
                    f"{statement.name!r} is defined in terms of itself; for a rate write {statement.name}' ="
                )
            if len(self.open) > limits.NESTING:
                raise EcolibError(f"definitions are nested past the limit of {limits.NESTING} levels")
            self.open.append(statement.name if defines else "")
            self.local = dict(zip(statement.arguments, arguments, strict=True))
            value = Formula(statement.formula, self, depth=len(self.open) - 1).read()
            self.open.pop()
            self.local = outer
            if statement.kind in ("parameter", "number") and not value.is_number:
                raise EcolibError(
                    f"the value of {statement.name} must be a number; for a formula write !{statement.name}="
                )
            return value


def _declarations(text: str) -> tuple[dict[str, Statement], list[Statement]]:
    declared: dict[str, Statement] = {}
    starts = []
    for line, content in logical_lines(text):
        with _on_line(line):
            found = statements(content, line)
            if found is None:
                break
            for statement in found:
                name, earlier = statement.name, declared.get(statement.name)
                if statement.kind == "start":
                    starts.append(statement)
                elif name == "t":
                    raise EcolibError("'t' is time, and cannot be declared; choose another name")
                elif len(name) > limits.NAME_LENGTH:
                    raise EcolibError(f"a name is past the limit of {limits.NAME_LENGTH} characters")
                elif earlier:
                    hint = (
                        f"for its start write {name}(0) ="
                        if earlier.kind == "state" != statement.kind
                        else "remove one"
                    )
                    raise EcolibError(f"{name!r} is defined twice, first on line {earlier.line}; {hint}")
                else:
                    declared[name] = statement
            if len(declared) > limits.NAMES:
                raise EcolibError(f"the number of names is past the limit of {limits.NAMES}")
    return declared, starts


def _start(
    starts: list[Statement], names: _Names, values: dict[sp.Symbol, sp.Expr]
) -> tuple[dict[str, sp.Expr], list[str]]:
    initial: dict[str, sp.Expr] = {}
    states, cautions, histories = dict.fromkeys(map(str, names.states)), [], {}
    for statement in starts:
        with _on_line(statement.line):
            if not (name := match(statement.name, states)):
                raise EcolibError(f"{statement.name!r} has a start but no equation; the states are {', '.join(states)}")
            formula = names.read(statement)
            value = limits.bounded_at(formula, {**values, TIME: sp.S.Zero})
            if not value.is_number:
                raise EcolibError(f"the start of {name} must be a number, or a formula in the parameters")
            if formula.has(TIME):
                histories[name] = value
                cautions.append(f"line {statement.line}: the history of {name} varies; a constant one is used instead")
            elif initial.setdefault(name, value) != value:
                raise EcolibError(f"{name} is given two different starts; remove one")
    return histories | initial, cautions


def _assemble(text: str, title: str) -> Reading:
    declared, starts = _declarations(text)
    names = _Names(declared)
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
        with _on_line(declared[state.name].line):
            if rate.has(TIME):
                raise unsupported("a rate that depends on the time t")
            check_rate(rate, values)
    initial, cautions = _start(starts, names, values)
    unstarted = [state.name for state in names.states if state.name not in initial]
    return Reading(Model(equations, values, initial, name=title), unstarted, cautions + sorted(names.cautions))


def check_rate(rate: sp.Expr, values: dict[sp.Symbol, sp.Expr]) -> None:
    """Refuse a rate that is undefined or past the limits at these parameter values."""
    for term in limits.bounded_at(rate, values).atoms(delay):
        if term.args[1].is_negative:
            raise EcolibError(f"the delay of {term.args[0]} is negative; give it a positive value")


def read_text(text: str | bytes, title: str = "") -> Reading:
    """Read a model, and keep what there is to say about the reading."""
    if not isinstance(text, str | bytes):
        raise EcolibError(f"parse_model takes text, not {type(text).__name__}; read_model takes a path")
    if len(text) > limits.SIZE:
        raise EcolibError(f"the size of this file is past the limit of {limits.SIZE:,} bytes")
    decoded = decode(text) if isinstance(text, bytes) else text
    if not decoded.strip(" \t\r\n\ufeff"):
        raise EcolibError("the file is empty; write an equation such as x' = x*(1 - x)")
    try:
        reading = within(limits.SECONDS, lambda: _assemble(decoded, title))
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
    value = Formula(plain(text), _Names({})).read()
    if not value.is_number:
        raise EcolibError(f"{text!r} is not a number")
    return value


def _model(reading: Reading) -> Model:
    for caution in reading.cautions:
        warnings.warn(caution, stacklevel=3)
    return reading.model


def parse_model(text: str) -> Model:
    """Read a model from equations in XPPAUT's ``.ode`` syntax, or as people type them.

    Parameters
    ----------
    text
        Lines such as ``dN/dt = r N (1 - N/K)``, ``r = 0.5`` and ``N(0) = 0.1``. A state with no start starts at 1.
    """
    return _model(read_text(text))


def read_model(path: str | os.PathLike[str]) -> Model:
    """Read a model from a file in UTF-8, UTF-16 or Windows-1252, as ``parse_model`` reads text."""
    return _model(read_file(path))
