"""From LaTeX's mathematics to the plain syntax. Letters side by side are a product, as TeX has it."""

import re
from collections.abc import Collection
from difflib import get_close_matches
from functools import partial
from typing import NamedTuple

from ..errors import EcolibError
from . import limits, macros
from .macros import GAP, ROW
from .refusals import CASES, SPACE, at_line, unsupported
from .text import NAME, plain, spelled

CLOSING = {"(": ")", "[": "]", r"\{": r"\}", "{": "}", "|": "|"}
SIGNS = {"+", "-", "*", "/"}
RELATIONS = {"<", ">", "<=", ">=", "!=", "∈"}
OPERATORS = SIGNS | RELATIONS | {"="}
BREAKS = {ROW, GAP, ",", ";", "."}
TOO_DEEP = f"this is nested past the limit of {limits.NESTING} levels"
TOKEN = re.compile(
    rf"{macros.WORDS.pattern}|\\(?:begin|end) ?\{{[\w*]+\}}|\\[a-zA-Z]+|\\.|[<>!:]=|=:"
    # Authors often leave the backslash off a function. A lone value such as 1e-3 is a number.
    rf"|(?:{'|'.join(macros.FUNCTIONS)}|sqrt)(?= ?(?:\(|\\left))"
    r"|(?:(?<==)|(?<== ))[\d.]{1,30}[eE][-+]?\d+(?= ?(?:$|[,;.]|\\\\|\\q?quad))|\S"
)


class Piece(NamedTuple):
    """A token of LaTeX; or, once translated, an operator, a break or a whole factor."""

    text: str
    line: int


def _tokens(text: str, first_line: int, line_end: str) -> list[Piece]:
    text = re.sub("[Α-ΡΣ-Ωα-ωϵϑϕµ]", lambda letter: rf"\{spelled(letter[0])} ", text.replace("∂", r"\partial "))
    text = "\n".join(map(plain, re.sub("[₀-₉]+", r"_{\g<0>}", text).split("\n")))
    for pattern, replacement in macros.LAYOUT.items():
        text = re.sub(pattern, partial(_keeping_lines, replacement), text)
    tokens = []
    for line, content in enumerate(text.split("\n"), first_line):
        for found in TOKEN.finditer(content):
            token = "\\" + found[0] if found[0] in (*macros.FUNCTIONS, "sqrt") else found[0]
            tokens.append(Piece(macros.SYNONYMS.get(token, token), line))
        tokens.append(Piece(line_end, line))
    return [token for token in tokens if token.text not in ("", "\\", "\\ ")]


def _keeping_lines(replacement: str, found: re.Match[str]) -> str:
    new = found.expand(replacement)
    return new + "\n" * (found[0].count("\n") - new.count("\n"))


def _marked(name: str, mark: str) -> str:
    letter, bar, subscript = name.partition("_")
    return letter + mark + bar + subscript


def is_operand(text: str) -> bool:
    """Whether a translated piece is a factor."""
    return text not in OPERATORS | BREAKS


def joined(pieces: list[Piece]) -> str:
    """Translated pieces as one plain formula."""
    return " ".join(piece.text for piece in pieces if piece.text not in (ROW, GAP))


class Translation:
    """One passage being translated. ``distinct`` names variants, such as varphi, whose plain letter is in use too."""

    def __init__(self, text: str, line: int = 1, line_end: str = "", distinct: Collection[str] = ()) -> None:
        # The next token is the last, so that taking one and putting one back are cheap.
        self.tokens = _tokens(text, line, line_end)[::-1]
        self.line, self.depth, self.distinct = line, 0, distinct
        self.time = "t"
        self.has_space = any(token.text == r"\partial" for token in self.tokens)

    @property
    def next(self) -> str:
        return self.tokens[-1].text if self.tokens else ""

    @property
    def at_a_break(self) -> bool:
        return self.next in {"", "}", *BREAKS} or self.next.startswith("\\end")

    def take(self) -> str:
        if not self.tokens:
            raise EcolibError("the LaTeX stops short; something is missing at its end")
        text, self.line = self.tokens.pop()
        return text

    def read(self) -> list[Piece]:
        """The whole passage."""
        try:
            pieces = self.sequence("")
        except EcolibError as error:
            raise at_line(self.line, error) from None
        except RecursionError:
            raise at_line(self.line, TOO_DEEP) from None
        for piece in pieces:
            if "∂" in piece.text:
                raise at_line(piece.line, unsupported(SPACE))
        return pieces

    def sequence(self, opening: str) -> list[Piece]:
        """The pieces up to the end of the bracket or group that was just opened."""
        line, closing, self.depth = self.line, CLOSING.get(opening, ""), self.depth + 1
        if self.depth > limits.NESTING:
            raise EcolibError(TOO_DEEP)
        pieces: list[Piece] = []
        while self.next != closing or (closing == "|" and not (pieces and is_operand(pieces[-1].text))):
            if not self.next or (self.next == "=" and opening not in ("", "{")):
                raise at_line(line, f"the bracket {opening} is never closed; add {closing}")
            if self.next == r"\over":
                self.take()
                pieces = [Piece(self.fraction(pieces, self.sequence(opening)), line)]
                self.depth -= 1
                return pieces
            start = self.tokens[-1].line
            pieces += [Piece(text, start) for text in self.item(pieces[-1].text if pieces else ROW)]
        if closing:
            self.take()
        self.depth -= 1
        return pieces

    def item(self, before: str) -> list[str]:
        """What the next token begins, given the piece before it."""
        token = self.take()
        if token.isdigit() or (token == "." and self.next.isdigit()):
            while self.next.isdigit() or (self.next == "." and "." not in token):
                token += self.take()
            return [self.scripts(token)]
        if token in OPERATORS | BREAKS:
            return [token]
        if environment := re.fullmatch(r"\\(begin|end) ?\{(.*)\}", token):
            if not re.fullmatch(macros.ENVIRONMENT, environment[2]):
                raise EcolibError(f"the environment {environment[2][:30]} is not read; write one equation in each row")
            if environment[1] == "begin" and "cases" in environment[2] and before not in BREAKS:
                raise unsupported(CASES)
            return [ROW]
        if words := macros.WORDS.fullmatch(token):
            return self.words(words[1].strip(), before)
        if token == "{" or token[1:] in macros.WRAPPERS:
            return self.group(token, before)
        if before.isdigit() and token[1:] in macros.FRACTIONS:
            if re.fullmatch(r"\(\(\d+\)/\(\d+\)\)", base := self.base(token)):
                raise EcolibError(rf"is {before} before a fraction a mixed number or a product? Write + or \cdot")
            return [self.scripts(base)]
        return [self.scripts(self.base(token))]

    def group(self, token: str, before: str) -> list[str]:
        """Braces do not show on the page, so they bind nothing."""
        texts = [piece.text for piece in (self.sequence("{") if token == "{" else self.argument())]
        if token.endswith("brace") and self.next in ("_", "^"):
            self.take()
            self.raw_argument()
        is_factor = is_operand(before) or before in ("*", "/") or not (self.at_a_break or self.next in ("=", "+", "-"))
        if is_factor and {"+", "-"} & set(texts[1:-1]) and "=" not in texts:
            raise EcolibError(r"braces round a sum do not show in LaTeX; write ( ) or \{ \} if it is a factor")
        return [*texts[:-1], self.scripts(texts[-1])] if texts else []

    def words(self, words: str, before: str) -> list[str]:
        """Upright text: a function, a name, or a remark between statements."""
        spoken = re.findall("[a-z]+", words.lower())
        if {"if", "otherwise", "when", "else"} & set(spoken):
            raise unsupported(CASES)
        stands_alone = self.at_a_break and before not in OPERATORS
        if set(spoken) <= macros.CONNECTIVES and re.fullmatch(r"[a-zA-Z ,.:;~]*", words):
            return [GAP]
        if words in macros.FUNCTIONS:
            return [self.scripts(self.function(words))]
        if words == "e" and self.next == "^":
            self.take()
            return [f"exp({joined(self.argument())})"]
        if re.fullmatch(r"[\d.]+(e[-+]?\d+)?", before) and (self.next == "^" or stands_alone):
            raise EcolibError(rf"{words[:20]!r} looks like a unit; remove it, or write \cdot before it if it is a name")
        if stands_alone and (" " in words or words.startswith("(") or (before in BREAKS and len(words) > 2)):
            return [GAP]
        if re.fullmatch(r"d ?[a-zA-Z]", words):
            return ["d", self.scripts(words[-1])]
        if re.fullmatch(NAME, words):
            return [self.scripts(words)]
        if re.search("[a-z] [a-z]", words):
            raise EcolibError(f"the words {words[:30]!r} stand inside a formula; put a symbol in their place")
        self.tokens += _tokens(f"{{{words}}}", self.line, "")[::-1]
        return []

    def base(self, token: str) -> str:
        """A factor without its subscript and power."""
        if token in CLOSING:
            return f"{'abs' if token == '|' else ''}({joined(self.sequence(token))})"
        if token in CLOSING.values():
            raise EcolibError(f"the bracket {token} closes nothing that is open; check the brackets")
        if token.isalpha() or token[0].isdigit():
            return token
        if not token.startswith("\\"):
            raise EcolibError(f"did not expect {token!r} here in LaTeX")
        return self.macro(token[1:])

    def macro(self, name: str) -> str:
        if name == "Delta" and self.has_space:
            raise unsupported(SPACE)
        if name in macros.LETTERS:
            return name.removeprefix("var") if name in macros.VARIANTS and name not in self.distinct else name
        if name in macros.FUNCTIONS or (name == "sqrt" and self.next == "("):
            return self.function(name)
        if name in macros.FRACTIONS:
            return self.fraction(self.argument(), self.argument())
        if name in macros.DERIVATIVES:
            return self.fraction([Piece("d", self.line), *self.argument()], [Piece("d", self.line), *self.argument()])
        if name == "dot":
            return f"{self.name_in(self.argument(), name)}'"
        if name in macros.MARKS:
            return _marked(self.name_in(self.argument(), name), macros.MARKS[name])
        if name == "sqrt":
            degree = self.base(self.take()) if self.next == "[" else "2"
            return f"(({joined(self.argument())})^(1/{degree}))"
        if name == "%":
            raise EcolibError(r"write a percentage as a number: 10\% is 0.1")
        if name == "abs":
            return f"abs({joined(self.argument())})"
        if name == "partial":
            return self.curly_d()
        if name in macros.UNSUPPORTED:
            raise unsupported(macros.UNSUPPORTED[name], f"\\{name}")
        known = [*macros.LETTERS, *macros.FUNCTIONS, *macros.FRACTIONS, *macros.MARKS, "dot", "sqrt", "cdot", "left"]
        close = "".join(rf"; did you mean \{other}?" for other in get_close_matches(name, sorted(known), 1, 0.75))
        raise EcolibError(rf"the macro \{name[:40]} is not known{close or '; write out what it stands for'}")

    def curly_d(self) -> str:
        """∂ with the subscript t is a rate. A fraction may yet make one of a bare ∂."""
        if self.next != "_":
            return "∂"
        self.take()
        return (
            f"{self.name_in(self.argument(with_scripts=True), 'partial_t')}'" if self.raw_argument() == ["t"] else "∂"
        )

    def name_in(self, pieces: list[Piece], owner: str) -> str:
        if not (found := re.fullmatch(rf"\(?({NAME})(?: \((?:t|{self.time})\))?\)?", joined(pieces))):
            raise EcolibError(rf"\{owner} belongs on a single name, not on {joined(pieces)[:30]!r}")
        return found[1]

    def argument(self, with_scripts: bool = False) -> list[Piece]:
        """A group in braces, or else one token."""
        while self.next == GAP:
            self.take()
        if self.next == "{":
            return self.sequence(self.take())
        token = self.take()
        if token in OPERATORS | BREAKS:
            raise EcolibError(f"an argument is missing before {token.strip() or 'the space'}; put it in braces")
        words = macros.WORDS.fullmatch(token)
        base = words[1].strip() if words and re.fullmatch(NAME, words[1].strip()) else self.base(token)
        return [Piece(self.scripts(base) if with_scripts else base, self.line)]

    def raw_argument(self) -> list[str]:
        """The tokens of an argument, without its braces."""
        tokens, level = [], 0
        while True:
            token = self.take()
            level += (token == "{") - (token == "}")
            tokens.append(token)
            if level <= 0:
                return [token for token in tokens if token not in "{}"]

    def fraction(self, top: list[Piece], bottom: list[Piece]) -> str:
        """A quotient or a rate. Only before an equals sign may time have another name than t."""
        above, below = joined(top), joined(bottom)
        if second := re.fullmatch(r"[d∂]\^\(2\).*/[d∂] (\w+)\^\(2\)", f"{above}/{below}"):
            raise unsupported("second derivatives" if second[1] == "t" else SPACE)
        coming = next((token.text for token in reversed(self.tokens) if token.text != GAP), "")
        times = "t|tau|T|s" if coming == "=" else "t"
        if re.match(r"[d∂]( |$)", above) and (time := re.fullmatch(rf"[d∂] ({times})", below)):
            self.time = time[1]
            varying = top[1:] or self.argument(with_scripts=True)
            return f"{self.name_in(varying, 'frac{d}{dt}')}'"
        return f"(({above})/({below}))"

    def function(self, name: str) -> str:
        scripts = {}
        while self.next in ("^", "_"):
            script = self.take()
            scripts[script] = joined(self.argument())
        if self.next in ("(", "[", r"\{", "{"):
            argument = joined(self.sequence(self.take()))
        else:
            argument = joined(self.argument(with_scripts=True))
            has_ended = self.at_a_break or self.next in {*OPERATORS, *CLOSING.values()}
            if not (has_ended or self.next[1:] in macros.FUNCTIONS) or self.next == "/":
                raise EcolibError(rf"where does the argument of \{name} end? Write \{name}(...)")
        if scripts.get("^") == "- 1":
            raise EcolibError(rf"is \{name}^{{-1}} an inverse or a reciprocal? Write \arctan or the like, or 1/\{name}")
        if "_" in scripts and name != "log":
            raise EcolibError(rf"\{name} cannot have a subscript")
        call = f"{macros.FUNCTIONS.get(name, name)}({argument})"
        call = f"({call}/log({scripts['_']}))" if "_" in scripts else call
        return f"({call}^({scripts['^']}))" if "^" in scripts else call

    def scripts(self, base: str) -> str:
        """The base with its subscript, primes, star and power, in whichever order they come."""
        base, primes, power = base.rstrip("'"), "'" if base.endswith("'") else "", ""
        while self.next in ("_", "^", "'"):
            coming = "".join(token.text for token in self.tokens[:-7:-1])
            script = self.take()
            if script == "'":
                primes += "'"
            elif re.match(r"\^('|\{'\})", coming):
                primes += "".join(self.raw_argument())
            elif re.match(r"\^(\*|\{\*\})", coming):
                self.raw_argument()
                base = _marked(self.named(base), "star")
            elif re.match(r"\^(0|\{0\}|\{\(0\)\})", coming) and re.fullmatch(NAME, base):
                # Nobody means this power. Two underscores are sympy's way to write a label there.
                self.raw_argument()
                base += "__0"
            elif script == "_":
                base = f"{self.named(base)}_{self.subscript()}"
            elif power or re.match(r"\^\{\(\d\)\}", coming):
                raise EcolibError("is this superscript a power or a label? Write one power, or use a subscript")
            else:
                power = f"^({joined(self.argument())})"
        return base + primes + power

    def named(self, base: str) -> str:
        if not re.fullmatch(NAME, base):
            raise EcolibError(f"only a name can have a subscript or a star, and {base[:30]} is none")
        return base

    def subscript(self) -> str:
        parts = []
        for token in self.raw_argument():
            words = macros.WORDS.fullmatch(token)
            if not words and token.startswith("\\") and token[1:] not in macros.FUNCTIONS:
                token = self.macro(token[1:])
            parts.append(words[1].strip() if words else token.removeprefix("\\").replace(",", "_"))
        subscript = "".join(parts)
        if re.fullmatch(r"[tn]\+1", subscript):
            raise unsupported("maps (x(t+1)=)")
        if not re.fullmatch(r"\w+", subscript):
            past = "; for a past state write x(t - \\tau)" if subscript.startswith("t-") else ""
            raise EcolibError(f"a subscript holds letters and digits, not {subscript[:20]!r}{past}")
        return subscript
