"""From the text of a formula to a sympy expression, by recursive descent. No text ever reaches sympify or eval."""

import re
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any, Protocol

import sympy as sp

from ..algebra.expressions import FUNCTIONS
from ..errors import EcolibError
from ..model import delay
from . import limits
from .limits import bounded
from .refusals import unsupported
from .text import NAME, NUMBER

TIME = sp.Dummy("t")
# What programs put before a function or an operator: np.exp, and MATLAB's .*
PREFIX = re.compile(r"\b(?:np|numpy|math|Math|sp|sympy)\.(?=[a-zA-Z])|(?<![\d.])\.(?=[*/^])|(?<=[^\W\d]\d)\.(?=[*/^])")
TOKEN = re.compile(rf"{NUMBER}|{NAME}|\*\*|[<>=!]=|\S")
BRACKETS = {"(": ")", "[": "]", "{": "}"}
COMPARISONS = {"<": sp.Lt, "<=": sp.Le, ">": sp.Gt, ">=": sp.Ge, "==": sp.Eq, "!=": sp.Ne}

Function = tuple[int, Callable[..., sp.Expr]]
BUILT_IN: dict[str, Function] = {function.__name__: (1, function) for function in FUNCTIONS} | {
    "exp": (1, limits.bounded_exp),
    "ln": (1, sp.log),
    "log10": (1, lambda x: sp.log(x) / sp.log(10)),
    "sqrt": (1, sp.sqrt),
    "abs": (1, sp.Abs),
    "sign": (1, sp.sign),
    "heav": (1, lambda x: sp.Heaviside(x, 1)),
    "max": (2, sp.Max),
    "min": (2, sp.Min),
}
# Other programs' names for these. Unlike a built-in name, a parameter of the same name hides each.
BORROWED: dict[str, Function] = dict.fromkeys(["pow", "power"], (2, limits.bounded_power)) | {
    theirs: BUILT_IN[ours]
    for theirs, ours in [
        *[("maximum", "max"), ("minimum", "min"), ("fabs", "abs")],
        *[("arcsin", "asin"), ("arccos", "acos"), ("arctan", "atan")],
    ]
}
REFUSED = (
    dict.fromkeys(["ran", "normal", "poisson"], "noise")
    | dict.fromkeys(["shift", "del_shft", "sum"], "arrays")
    | dict.fromkeys(
        ["mod", "flr", "atan2", "erf", "erfc", "lgamma", "besselj", "bessely", "besseli", "not"], "this function"
    )
)


class Scope(Protocol):
    """The names that a formula can use."""

    states: list[sp.Symbol]
    cautions: set[str]
    is_latex: bool

    def find(self, name: str) -> sp.Expr | Function | None:
        """What a name stands for, or None if it is not declared."""

    def declares(self, name: str) -> bool:
        """Whether the name is declared, in just this letter case."""

    def unknown(self, name: str, following: Sequence[str]) -> sp.Expr:
        """Refuse a name that is not declared, given the tokens after it; or take it for a new parameter."""


def _truth(value: sp.Expr) -> Any:
    """The condition that a value is not zero."""
    if isinstance(value, sp.Piecewise) and [branch.expr for branch in value.args] == [1, 0]:
        return value.args[0].cond
    return sp.Ne(value, 0)


def _indicator(condition: Any) -> sp.Expr:
    return sp.Piecewise((1, condition), (0, True))


class Formula:
    """One formula being read. Each method reads one level of precedence."""

    def __init__(self, text: str, scope: Scope, depth: int = 0) -> None:
        self.text, self.scope, self.depth = text, scope, depth
        self.tokens, self.position = TOKEN.findall(PREFIX.sub("", text)), 0

    @property
    def next(self) -> str:
        return self.tokens[self.position] if self.position < len(self.tokens) else ""

    def take(self) -> str:
        token = self.next
        self.position += 1
        return token

    def read(self) -> sp.Expr:
        """The whole formula."""
        if not self.tokens:
            raise EcolibError("there is no value or formula after '='; give one")
        if re.search(r"\w\[\s*(\d+|j\s*([-+*]\s*\d+)?)\s*\]", self.text):
            raise unsupported("arrays")
        value = self.logic()
        if self.next:
            raise self.stray()
        return value

    def stray(self) -> EcolibError:
        if self.next == "," and (comma := re.search(r"\d+,\d+", self.text)):
            whole, decimals = comma[0].split(",")
            thousands = f", or {whole}{decimals} if it marks thousands" if len(decimals) == 3 else ""
            return EcolibError(f"{comma[0]!r} looks like a decimal comma; write {whole}.{decimals}{thousands}")
        if self.next in BRACKETS.values():
            return EcolibError(f"the bracket {self.next!r} closes nothing that is open; check the brackets")
        if self.next == "'":
            return EcolibError("a prime or a rate cannot stand in a formula; write the rate out, or rename a' as a1")
        if self.next == "%":
            return EcolibError("is % a percentage or a comment? Write 5% as 0.05, and begin a comment with #")
        if not self.next:
            return EcolibError(f"the formula stops short after {self.tokens[-1]!r}; finish it, or end the line with \\")
        return EcolibError(
            f"did not expect {self.next[:20]!r} here; a formula has numbers, names, brackets and + - * / ^"
        )

    def logic(self, operators: str = "|&") -> sp.Expr:
        if not operators:
            value = self.sum()
            return _indicator(COMPARISONS[self.take()](value, self.sum())) if self.next in COMPARISONS else value
        value = self.logic(operators[1:])
        while self.next == operators[0]:
            join = sp.Or if self.take() == "|" else sp.And
            value = bounded(_indicator(join(_truth(value), _truth(self.logic(operators[1:])))))
        return value

    def sum(self) -> sp.Expr:
        terms = [self.product()]
        while self.next in ("+", "-"):
            terms.append(self.product())
        return bounded(sp.Add(*terms))

    def product(self) -> sp.Expr:
        factors, divided = [self.signed(self.power)], False
        while True:
            if self.next in ("*", "/"):
                divided = self.take() == "/"
                factor = self.signed(self.power)
                factors.append(bounded(1 / factor) if divided else factor)
            elif re.fullmatch(NUMBER, self.next):
                raise EcolibError(f"an operator is missing before {self.next[:20]}; write * or ^, or remove the space")
            elif self.next in BRACKETS or re.fullmatch(NAME, self.next):
                if divided:
                    raise EcolibError(f"is {self.next!r} above or below the division? Write a/(b*c) or (a/b)*c")
                factors.append(self.power())
            else:
                return bounded(sp.Mul(*factors))
            if len(factors) > 50:
                factors = [bounded(sp.Mul(*factors))]

    def signed(self, operand: Callable[[], sp.Expr]) -> sp.Expr:
        negative = False
        while self.next in ("+", "-"):
            negative ^= self.take() == "-"
        return -operand() if negative else operand()

    def power(self) -> sp.Expr:
        euler = self.next == "e" and self.tokens[self.position + 1 : self.position + 2] in (["^"], ["**"])
        base = self.e_as_a_base() if euler else self.atom()
        if self.next not in ("^", "**"):
            return base
        self.take()
        exponent = self.signed(self.atom)
        if self.next in ("^", "**"):
            raise EcolibError("programs disagree on a^b^c; write a^(b^c) or (a^b)^c")
        if base is sp.E and re.fullmatch(NAME, self.next) and self.tokens[self.position - 1] not in BRACKETS.values():
            raise EcolibError(f"is {self.next!r} in the exponent of e? Write exp(...)")
        is_label = exponent.is_Symbol and (exponent in self.scope.states or str(exponent).isupper())
        if self.scope.is_latex and is_label and base.is_Symbol and base not in self.scope.states:
            self.scope.cautions.add(f"{base}^{exponent} is read as a power; if it is a label, write a subscript")
        # Papers write x²(t) for the square of x(t).
        base = self.at_a_time(base) if base.is_Symbol else base
        return bounded(limits.bounded_exp(exponent) if base is sp.E else limits.bounded_power(base, exponent))

    def e_as_a_base(self) -> sp.Expr:
        """Euler's number, or a declared e. In LaTeX, only a whole power of a declared e is its own."""
        exponent = self.tokens[self.position + 2 : self.position + 5]
        if not self.scope.declares("e"):
            if self.scope.find(self.take()) is not None:
                raise EcolibError("is 'e' Euler's number or the declared 'E'? Write exp(...) or E")
            return sp.E
        if self.scope.is_latex and not re.fullmatch(r"\(?\d+\)", "".join(exponent)):
            self.scope.cautions.add("e^{...} is read as the exponential, not as a power of the declared e")
            self.take()
            return sp.E
        if exponent[:1] in (["("], ["{"], ["-"]) and not self.scope.is_latex:
            self.scope.cautions.add("e^ is read as a power of the declared e; for the exponential write exp(...)")
        return self.atom()

    def bracket(self, count: int = 1, owner: str = "") -> list[sp.Expr]:
        """What stands in the next pair of brackets."""
        opening = self.take()
        if opening not in BRACKETS:
            raise EcolibError(f"{owner} needs brackets round its argument; write {owner}(...)")
        self.depth += 1
        if self.depth > limits.NESTING:
            raise EcolibError(f"this is nested past the limit of {limits.NESTING} levels")
        values = [self.logic()]
        while owner and self.next == ",":
            self.take()
            values.append(self.logic())
        if not self.next:
            raise EcolibError(f"the bracket {opening!r} is never closed; add {BRACKETS[opening]!r}")
        if self.next != BRACKETS[opening]:
            raise self.stray()
        if len(values) != count:
            arguments = "arguments" if count > 1 else "argument"
            raise EcolibError(f"{owner} takes {count} {arguments}, not {len(values)}; check the commas")
        self.take()
        self.depth -= 1
        return values

    def number(self, token: str) -> sp.Expr:
        digits, _, exponent = token.lower().partition("e")
        if len(digits) > limits.DIGITS or len(exponent.lstrip("+-0")) > 3:
            raise EcolibError(f"the number {token[:20]} is past the limit of 1e±{limits.DECADES} or of its digits")
        if exponent.isdigit() and self.scope.declares(name := token[len(digits) :]):
            raise EcolibError(
                f"is {token} a number, or {digits} times {name}? Write {digits}e+{exponent} or {digits}*{name}"
            )
        return bounded(sp.Rational(Fraction(token)))

    def atom(self) -> sp.Expr:
        if self.next in BRACKETS:
            return self.bracket()[0]
        if re.fullmatch(NUMBER, self.next):
            return self.number(self.take())
        if not re.fullmatch(NAME, self.next):
            raise self.stray()
        name = self.take()
        meaning = self.scope.find(name)
        if isinstance(meaning, sp.Expr) and not (name.lower() in BUILT_IN and self.next == "("):
            return self.at_a_time(meaning)
        borrowed = BORROWED.get(name.lower()) if self.next == "(" else None
        return self.call(name, meaning if isinstance(meaning, tuple) else BUILT_IN.get(name.lower(), borrowed))

    def call(self, name: str, function: Function | None) -> sp.Expr:
        word = name.lower()
        if function:
            return bounded(function[1](*self.bracket(function[0], name)))
        if word == "delay":
            return self.delayed(*self.bracket(2, name))
        if word == "if":
            parts = self.bracket(1, name)
            for keyword in ("then", "else"):
                if self.take().lower() != keyword:
                    raise EcolibError(f"{keyword!r} is missing; write if(...)then(...)else(...)")
                parts += self.bracket(1, keyword)
            return bounded(sp.Piecewise((parts[1], _truth(parts[0])), (parts[2], True)))
        if word in REFUSED and self.next == "(":
            raise unsupported(f"{REFUSED[word]} ({word})")
        if word in ("pi", "t") and (name == word or not self.scope.is_latex):
            if word == "pi" and self.scope.is_latex and not re.search("sin|cos|tan", self.text):
                self.scope.cautions.add("pi is read as 3.14159...; if it is a parameter, add a line such as pi = 1")
            return sp.pi if word == "pi" else TIME
        return self.scope.unknown(name, self.tokens[self.position : self.position + 3])

    def at_a_time(self, value: sp.Expr) -> sp.Expr:
        """A state, or a formula in states, before a bracket: x(t) and x(t - tau) are its values, and else a product."""
        if self.next not in ("(", "[") or not value.has(*self.scope.states):
            return value
        if self.tokens[self.position + 1 : self.position + 3] == ["0", ")"] and value.is_Symbol:
            raise EcolibError(f"{value}(0) cannot be used in a formula; give that value a parameter of its own")
        # In x(1 - x(t - 1)), only the inner bracket is a time.
        outermost, level = [], 0
        for token in self.tokens[self.position :]:
            level += (token in BRACKETS) - (token in BRACKETS.values())
            if level == 0:
                break
            if level == 1:
                outermost.append(token)
        is_capital_time = "T" in outermost and not self.scope.is_latex and self.scope.find("T") is None
        if ("t" in outermost and self.scope.find("t") in (None, TIME)) or is_capital_time:
            return self.delayed(value, sp.expand(TIME - self.bracket()[0]))
        return value

    def delayed(self, value: sp.Expr, lag: sp.Expr) -> sp.Expr:
        """The value that a state, or a formula in states, had a while ago."""
        if not value.has(*self.scope.states):
            raise EcolibError("only a state can be delayed; write delay(x, tau) with x a state")
        if lag.has(TIME, *self.scope.states):
            raise unsupported("a delay that varies with time or the state")
        if lag.is_negative:
            raise EcolibError(f"this asks for {value} in the future; write {value}(t - tau) with tau positive")
        earlier = {term: delay(term.args[0], term.args[1] + lag) for term in value.atoms(delay)}
        return bounded(value.xreplace({state: delay(state, lag) for state in self.scope.states} | earlier))
