"""The one code generator: formulas as straight-line code, in plain Python, numpy or JavaScript."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import sympy as sp
from sympy.printing.codeprinter import CodePrinter
from sympy.printing.jscode import JavascriptCodePrinter
from sympy.printing.numpy import NumPyPrinter
from sympy.printing.pycode import PythonCodePrinter


class Scalar(PythonCodePrinter):
    """Python on plain floats, in which a bad power raises an error and never turns complex."""

    def __init__(self) -> None:
        super().__init__({"fully_qualified_modules": False})

    def _print_Pow(self, expr: sp.Pow, rational: bool = False) -> str:
        if expr.exp == 2 and expr.base.is_Symbol:
            return f"({expr.base}*{expr.base})"
        if expr.exp.is_Integer:
            return str(super()._print_Pow(expr))
        return f"pow({self._print(expr.base)}, {self._print(expr.exp)})"


class Vector(NumPyPrinter):
    """numpy, in which numbers and arrays may meet in any condition."""

    def _print_Integer(self, expr: sp.Integer) -> str:
        return repr(float(expr))

    def _print_Pow(self, expr: sp.Pow, rational: bool = False) -> str:
        # numpy squares and divides over ten times faster than it takes any other power.
        if expr.exp in (-1, -2):
            reciprocal = f"(1.0/({self._print(expr.base)}))"
            return reciprocal if expr.exp == -1 else f"({reciprocal}**2)"
        if expr.exp == 3 and expr.base.is_Symbol:
            return f"({expr.base}**2*{expr.base})"
        return str(super()._print_Pow(expr, rational))

    def _print_And(self, expr: sp.And) -> str:
        return f"reduce(numpy.logical_and, [{', '.join(map(self._print, expr.args))}])"

    def _print_Or(self, expr: sp.Or) -> str:
        return f"reduce(numpy.logical_or, [{', '.join(map(self._print, expr.args))}])"

    def _print_Piecewise(self, expr: sp.Piecewise) -> str:
        code = "numpy.nan"
        for formula, condition in reversed(expr.args):
            value = self._print(formula)
            code = value if condition == sp.true else f"numpy.where({self._print(condition)}, {value}, {code})"
        return f"({code})"


class JavaScript(JavascriptCodePrinter):
    """JavaScript, in which x0 is x[0]. Shared parts, c0, c1, ..., are local names."""

    def _print_Symbol(self, symbol: sp.Symbol) -> str:
        return symbol.name if symbol.name[0] == "c" else f"{symbol.name[0]}[{symbol.name[1:]}]"

    def _print_Pow(self, power: sp.Pow) -> str:
        if power.exp == -1:
            return f"(1/({self._print(power.base)}))"
        if power.base.is_Symbol and power.exp in (2, 3):
            return "(" + "*".join([self._print(power.base)] * int(power.exp)) + ")"
        return f"Math.pow({self._print(power.base)}, {self._print(power.exp)})"

    def _print_Heaviside(self, step: sp.Heaviside) -> str:
        argument = self._print(step.args[0])
        return f"(({argument}) === 0 ? {self._print(step.args[1])} : +(({argument}) > 0))"


def straight_line(expressions: Sequence[sp.Expr], printer: CodePrinter) -> tuple[list[str], list[str]]:
    """Assignments of the parts that the expressions share, and then code for each expression.

    Nothing is lifted out of a Piecewise, whose condition may be what keeps a root real or a denominator from zero.
    """
    guarded = sorted(sp.Tuple(*expressions).atoms(sp.Piecewise), key=sp.default_sort_key)
    masks = {piecewise: sp.Symbol(f"guarded{i}", real=True) for i, piecewise in enumerate(guarded)}
    unmask = {mask: piecewise for piecewise, mask in masks.items()}
    shared, results = sp.cse([e.xreplace(masks) for e in expressions], sp.numbered_symbols("c"))

    def code(e: sp.Expr) -> str:
        return str(printer._print(e.xreplace(unmask)))

    return [f"{name} = {code(value)}" for name, value in shared], [code(result) for result in results]


def javascript(expressions: Sequence[sp.Expr]) -> str:
    """The body of a JavaScript function that writes each expression to the array ``out``."""
    shared, results = straight_line(expressions, JavaScript())
    lines = [f"const {line}" for line in shared] + [f"out[{i}] = {result}" for i, result in enumerate(results)]
    return ";".join(line.replace("\n", " ") for line in lines)


def define(source: str, **names: Any) -> Callable[..., Any]:
    """The function ``build`` that generated Python defines. It can use ``math``'s names and those given."""
    namespace = {**vars(math), **names}
    exec(source, namespace)
    return namespace["build"]
