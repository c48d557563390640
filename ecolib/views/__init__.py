"""Figures, tables and the explorer. The names here help to lay out a chapter."""

from .page import figure, symbol_table, table, typeset_outputs
from .style import colours, subplots
from .web import who_affects_whom

__all__ = ["colours", "figure", "subplots", "symbol_table", "table", "typeset_outputs", "who_affects_whom"]
