"""Figures, tables and the explorer. The names here help to lay out a chapter.

A name is imported when it is first used, so that an explorer can be described without numpy, as it is in a browser.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .page import figure, labelled, symbol_table, table, typeset_outputs
    from .style import colours, subplots
    from .web import who_affects_whom

__all__ = ["colours", "figure", "labelled", "subplots", "symbol_table", "table", "typeset_outputs", "who_affects_whom"]

_HOMES = dict.fromkeys(__all__, "page") | {"colours": "style", "subplots": "style", "who_affects_whom": "web"}


def __getattr__(name: str) -> Any:
    """After a bare ``import ecolib``, the path ``ecolib.views.explorer.Explorer`` still leads to its class."""
    if name in _HOMES:
        return getattr(import_module(f".{_HOMES[name]}", __name__), name)
    if name == "explorer":
        return import_module(".explorer", __name__)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
