"""The JavaScript: a model's equations as sympy prints them, and the explorer's files as one script."""

import re
from collections.abc import Sequence
from importlib.resources import files
from typing import Any

import sympy as sp
from sympy.printing.jscode import JavascriptCodePrinter

from ..solvers.exact import faces
from ..solvers.newton import face_of, magnitude
from ..solvers.system import System, slopes

# In order of dependence.
MODULES = [
    "system",
    "integrate",
    "roots",
    "analyse",
    "chart",
    "plane",
    "panels",
    "link",
    "dom",
    "controls",
    "readout",
    "explorer",
]


class _Printer(JavascriptCodePrinter):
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


def _body(expressions: Sequence[sp.Expr]) -> str:
    """The body of ``function (x, p, out, z)``, which writes each expression to ``out``."""
    shared, results = sp.cse(list(expressions), sp.numbered_symbols("c"))
    printer = _Printer()
    lines = [f"const {name}={printer.doprint(value)}" for name, value in shared]
    return ";".join(lines + [f"out[{i}]={printer.doprint(result)}" for i, result in enumerate(results)])


def model_code(system: System) -> dict[str, Any]:
    """All that the browser needs to solve and analyse a model. It holds generated names only."""
    possible = [face for present in faces(system.size) if (face := face_of(system, present)).possible]
    return {
        "growth": _body([rate if g is None else g for rate, g in zip(system.rates, system.growth, strict=True)]),
        "factored": [g is not None for g in system.growth],
        "floored": list(system.stays_positive((1,) * len(system.p))),
        "ratio": system.ratio_dependent,
        "lagged": system.lagged,
        "lags": _body(system.lags),
        "blocks": _body(system.blocks),
        "faces": [
            {
                "alive": face.alive,
                "count": len(face.equations),
                "used": [i for i in face.alive if any(e.has(system.x[i]) for e in face.equations)],
                "newton": _body([*face.equations, *slopes(face.equations, face.unknowns)]),
                "sizes": _body([*face.equations, *map(magnitude, face.equations)]),
            }
            for face in possible
        ],
    }


def asset(name: str) -> str:
    """A file of the ``js`` folder."""
    return (files(__package__) / "js" / name).read_text(encoding="utf-8")


def _joined(entry: str) -> str:
    """The modules in one scope. A page opened from a file cannot import modules, and a widget takes one text."""
    source = "\n".join(asset(f"{name}.js") for name in [*MODULES, entry])
    return re.sub(r"^import [^;]*;\n|^export (?!default)", "", source, flags=re.MULTILINE)


def page_script() -> str:
    """The script that brings every explorer of a web page to life."""
    return f'(() => {{\n"use strict";\n{_joined("page")}}})();\n'


def widget_script() -> str:
    """The module that anywidget loads."""
    return _joined("widget")
