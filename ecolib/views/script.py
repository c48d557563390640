"""The JavaScript: a model's equations as sympy prints them, and the explorer's files as one script."""

import re
from collections.abc import Iterable
from importlib.resources import files
from typing import Any

from ..algebra.system import System
from .orbit_code import orbit_code
from .search_code import search_code

# In order of dependence.
MODULES = [
    "wide",
    "system",
    "flow",
    "switching",
    "solution",
    "stepper",
    "integrate",
    "eigenvalues",
    "roots",
    "newton",
    "search",
    "analyse",
    "chart",
    "observed",
    "plane",
    "trace",
    "dom",
    "readout",
    "panels",
    "link",
    "controls",
    "player",
    "slide",
    "layout",
    "explorer",
]


def model_code(system: System) -> dict[str, Any]:
    """All that the browser needs to solve and analyse a model. It holds generated names only."""
    return {**orbit_code(system), "search": search_code(system)}


def asset(name: str) -> str:
    """A file of the ``js`` folder."""
    return (files(__package__) / "js" / name).read_text(encoding="utf-8")


def _joined(modules: Iterable[str]) -> str:
    """The modules in one scope. A page opened from a file cannot import modules, and a widget takes one text."""
    return re.sub(r"^import [^;]*;\n|^export (?!default)", "", "\n".join(modules), flags=re.MULTILINE)


def as_script(modules: Iterable[str]) -> str:
    """The texts of some modules, in order of dependence, as one plain script."""
    return f'(() => {{\n"use strict";\n{_joined(modules)}}})();\n'


def page_script() -> str:
    """The script that brings every explorer of a web page to life."""
    return as_script(asset(f"{name}.js") for name in [*MODULES, "page"])


def widget_script() -> str:
    """The module that anywidget loads."""
    return _joined(asset(f"{name}.js") for name in [*MODULES, "widget"])
