"""A notebook that carries on from the workbench. Her text goes in as a string, and her claim as it was understood."""

import json
import keyword
from contextlib import suppress
from typing import Any

import sympy as sp
from sympy.printing.str import StrPrinter

from ecolib.algebra.system import system_of
from ecolib.claims.equilibria import AboutEquilibria
from ecolib.errors import EcolibError
from ecolib.model import Model, known
from ecolib.views.defaults import slider_range
from ecolib.views.description import MOST_STATES
from ecolib.views.summary import starting_negative

from .analysis import model_of, reading_of
from .claims import Call, call_for
from .sentences import read_sentence

TOOLS = ["bifurcations", "equilibria", "explore", "parse_model", "plot"]
CHECKS = ["always", "bounded", "dulac", "equivalent", "exists", "formula", "implies", "stable"]
INTRODUCTION = (
    "# My model\n\nThis notebook carries on from the workbench of *Predator and Prey, Checked*. It needs the library "
    "`ecolib`, which the book's page *Getting started* installs."
)
YOUR_CLAIM = (
    "Your claim. The library's `stable` means that every such equilibrium is linearly stable, so unlike the workbench "
    "it judges the thresholds too, where a real part is zero."
)


def _identifier(name: str) -> str:
    """A name of the model as a Python variable that hides nothing that the notebook needs."""
    is_taken = keyword.iskeyword(name) or name in (*TOOLS, *CHECKS, "model", "sp", "diagram")
    return f"{name}_" if is_taken else name if name.isidentifier() else f"u{name.encode().hex()}"


class _Python(StrPrinter):
    """Code that builds the same expression again, exactly."""

    def _print_Symbol(self, symbol: sp.Symbol) -> str:
        return _identifier(symbol.name)

    def _print_Rational(self, number: sp.Rational) -> str:
        return str(number) if number.is_Integer else f"sp.Rational({number.p}, {number.q})"

    def _print(self, value: Any, **options: Any) -> str:
        if isinstance(value, Model):
            return "model"
        is_arithmetic = isinstance(value, sp.Symbol | sp.Rational | sp.Add | sp.Mul | sp.Pow | AboutEquilibria)
        is_inequality = isinstance(value, sp.Rel) and value.rel_op not in ("==", "!=") and value.free_symbols
        if not isinstance(value, sp.Basic) or is_arithmetic or is_inequality:
            return str(super()._print(value, **options))
        if not value.args:
            return f"sp.{sp.srepr(value)}"
        name = "Tuple" if isinstance(value, sp.functions.elementary.piecewise.ExprCondPair) else type(value).__name__
        return f"sp.{name}({', '.join(map(self._print, value.args))})"

    def _print_Pow(self, power: sp.Pow, rational: bool = False) -> str:
        return str(super()._print_Pow(power, rational=True))


def _string(text: str) -> str:
    """A Python string with this text, over several lines if that is safe."""
    lines = text.strip().splitlines()
    if '"""' in text or not all(line.replace("\t", " ").isprintable() for line in lines):
        return repr(text)
    return 'r"""\n' + "\n".join(lines) + '\n"""'


def _code(call: Call) -> str:
    arguments = [_Python().doprint(argument) for argument in call.arguments]
    arguments += [f"{name}={_Python().doprint(value)}" for name, value in call.options.items()]
    return f"{call.check.__name__}(\n" + "".join(f"    {argument},\n" for argument in arguments) + ")"


def _steps(text: str, claim: str, hold: bool, values: dict[str, float]) -> list[tuple[str, str]]:
    """Each cell of code, with the words before it."""
    model = model_of(text)
    names = [*model.initial, *model.parameters]
    moved = {known(k, model.parameters, "parameter"): float(v) for k, v in values.items()}
    moved = {name: value for name, value in moved.items() if value != float(model.parameters[name])}
    signed = f", signed={negative}" if (negative := starting_negative(model)) else ""
    imports = (
        f"import sympy as sp\n\nfrom ecolib import {', '.join(TOOLS)}\nfrom ecolib.claims import {', '.join(CHECKS)}"
    )
    symbols = f"{', '.join(map(_identifier, names))} = model.symbols({' '.join(names)!r})"
    steps = [
        (INTRODUCTION, imports),
        ("The equations, as you typed them.", f"model = parse_model({_string(text)})\n{symbols}\nmodel"),
        ("The equilibria, with their stability.", f"equilibria(model{signed}, conserve=True)"),
        ("The Jacobian. A delay model has one more for each delay.", "model.jacobians()[0]"),
    ]
    if system_of(model).size <= MOST_STATES:
        steps.append(("The explorer, where you left it.", f"explore({f'model.at({moved})' if moved else 'model'})"))
    with suppress(EcolibError):
        call = call_for(model, read_sentence(claim, model, reading_of(text).names), hold)
        steps.append((YOUR_CLAIM, _code(call)))
    for name, value in list(model.parameters.items())[:1]:
        vary = f"bifurcations(model, {name!r}, {slider_range(float(value))}{signed}, conserve=True)"
        words = "Where does the behaviour change? Choose any parameter, and a range for it."
        steps.append((words, f"diagram = {vary}\nplot(diagram)\ndiagram"))
    return steps


def carrying_on(text: str, claim: str = "", hold: bool = False, values: dict[str, float] | None = None) -> str:
    """The notebook, as JSON. ``values`` are the sliders'."""
    cells: list[dict[str, Any]] = []
    for k, (words, code) in enumerate(_steps(text, claim, hold, values or {})):
        cells.append({"cell_type": "markdown", "id": f"words-{k}", "metadata": {}, "source": words})
        unrun: dict[str, Any] = {"execution_count": None, "outputs": []}
        cells.append({"cell_type": "code", "id": f"code-{k}", "metadata": {}, "source": code, **unrun})
    kernel = {"display_name": "Python 3", "language": "python", "name": "python3"}
    return json.dumps(
        {"cells": cells, "metadata": {"kernelspec": kernel}, "nbformat": 4, "nbformat_minor": 5}, indent=1
    )
