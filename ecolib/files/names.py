"""What each name of a model file stands for."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from difflib import get_close_matches

import sympy as sp

from ..errors import EcolibError
from . import limits
from .formula import TIME, Formula, Function
from .macros import LETTERS
from .refusals import at_line
from .statements import Statement
from .text import NAME


@contextmanager
def on_line(line: int) -> Iterator[None]:
    """Put the line's number on an error, unless a definition that it uses has put its own."""
    try:
        yield
    except EcolibError as error:
        raise at_line(line, error) from None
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


class Names:
    """What each name stands for. A definition is read when it is first used, so their order does not matter.

    With ``lenient``, a name that has no value is taken for a parameter, and listed in ``unvalued``.
    """

    def __init__(self, declared: Mapping[str, Statement], lenient: bool = False) -> None:
        self.declared, self.lenient, self.is_latex = declared, lenient, False
        self.unvalued: dict[str, sp.Symbol] = {}
        self.states = [sp.Symbol(s.name) for s in declared.values() if s.kind == "state"]
        self.values: dict[str, sp.Expr] = {}
        self.local: Mapping[str, sp.Expr] = {}
        self.open: list[str] = []
        self.spellings: dict[str, set[str]] = {}
        self.cautions: set[str] = set()

    def declares(self, name: str) -> bool:
        return name in self.local or name in self.declared

    def unknown(self, name: str, following: Sequence[str]) -> sp.Expr:
        if factors := self.as_product(name):
            raise EcolibError(f"{name!r} is not declared; if it is a product, write {'*'.join(factors)}")
        if re.match(rf"\( {NAME} [),]", " ".join(following)):
            raise EcolibError(
                f"{name[:40]!r} has no value or definition. If it is a function, add a line such as "
                f"{name[:40]}(u) = u/(1 + u); if it is a factor, write * after it"
            )
        if (past := re.fullmatch(r"(\w+?)_(tau\w*)", name)) and sp.Symbol(past[1]) in self.states:
            raise EcolibError(f"{name!r} has no value; if it is a past state, write {past[1]}(t - {past[2]})")
        if self.lenient and len(name) <= limits.NAME_LENGTH and len(self.unvalued) < limits.NAMES:
            return self.unvalued.setdefault(name, sp.Symbol(name))
        close = "".join(f", or did you mean {other!r}?" for other in get_close_matches(name, self.declared, n=1))
        product = " (in LaTeX, letters side by side are a product)" if self.is_latex and len(name) == 1 else ""
        raise EcolibError(f"{name[:40]!r} has no value{product}; add a line such as {name[:40]} = 1{close}")

    def as_product(self, name: str) -> list[str]:
        """The factors of a name that looks like a product: of declared names, or of a letter or two and states."""
        if self.is_latex or name in LETTERS or len(name) > limits.NAME_LENGTH:
            return []
        splits: dict[int, list[str]] = {0: []}
        for end in range(1, len(name) + 1):
            for begin in [begin for begin in splits if name[begin:end] in self.declared][:1]:
                splits[end] = [*splits[begin], name[begin:end]]
        if len(name) in splits:
            return splits[len(name)]
        states = "|".join(state.name for state in self.states)
        found = re.fullmatch(rf"((?:{'|'.join(LETTERS)}|[a-zA-Z])\d?)([a-zA-Z]??)((?:{states})+)", name)
        return [found[1], *found[2], *re.findall(states, found[3])] if found and self.lenient and states else []

    def find(self, name: str) -> sp.Expr | Function | None:
        typed = name
        if name in self.local or ((self.is_latex or name == "t") and name not in self.declared):
            return self.local.get(name)
        if name not in self.declared:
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
        if statement.arguments == ("t",):
            # N(t) = S(t) + I(t) names a total, while grow(t) = t*(1 - t) is a function like any other.
            total = self.read(statement, (TIME,))
            if total.has(*self.states) and not total.has(TIME):
                return total
        if statement.kind == "function":
            return len(statement.arguments), lambda *values: self.read(statement, values)
        if statement.kind == "state":
            return sp.Symbol(name)
        if name not in self.values:
            self.values[name] = self.read(statement)
        if self.open and statement.is_aside and not self.is_parameter(statement):
            self.cautions.add(
                f"{name} is replaced by the formula in the prose of line {statement.line}; "
                "remove that if it is no definition"
            )
        return sp.Symbol(name) if self.is_parameter(statement) else self.values[name]

    def is_parameter(self, statement: Statement) -> bool:
        """A plain ``r = 0.5`` is a parameter; a formula in other names is a named sub-expression."""
        return statement.kind == "parameter" or (statement.kind == "formula" and self.values[statement.name].is_number)

    def read(self, statement: Statement, arguments: tuple[sp.Expr, ...] = ()) -> sp.Expr:
        outer, defines = (self.local, self.is_latex), statement.kind not in ("state", "start")
        with on_line(statement.line):
            if defines and statement.name in self.open:
                raise EcolibError(
                    f"{statement.name!r} is defined in terms of itself; for a rate write {statement.name}' ="
                )
            if len(self.open) > limits.NESTING:
                raise EcolibError(f"definitions are nested past the limit of {limits.NESTING} levels")
            self.open.append(statement.name if defines else "")
            self.local = dict(zip(statement.arguments, arguments, strict=True))
            self.is_latex = statement.is_latex
            value = Formula(statement.formula, self, depth=len(self.open) - 1).read()
            self.open.pop()
            self.local, self.is_latex = outer
            if statement.kind in ("parameter", "number") and not value.is_number:
                raise EcolibError(
                    f"the value of {statement.name} must be a number; for a formula write !{statement.name}="
                )
            return value
