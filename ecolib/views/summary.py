"""A model in words and formulas, as the command, its report and the site's workbench show it."""

from collections.abc import Mapping, Sequence
from itertools import product

import sympy as sp

from .. import markup
from ..algebra.conserved import conserved_totals
from ..algebra.expressions import slopes
from ..algebra.system import system_of
from ..model import Model, delay


def typeset_equations(model: Model) -> list[str]:
    """Each equation in LaTeX."""
    return [rf"\frac{{d{markup.tex(x)}}}{{dt}} = {markup.tex(rate)}" for x, rate in model.equations.items()]


def values_in_words(values: Mapping[str, sp.Expr]) -> str:
    """Names and values, as decimals where those are exact."""
    return ", ".join(f"{name} = {markup.exact_number(value)}" for name, value in values.items())


def start_in_words(model: Model) -> str:
    """The start, and for a delay model the history."""
    return values_in_words(model.initial) + (", as a constant history up to t = 0" if model.rates.has(delay) else "")


def jacobian_table(model: Model) -> str:
    """The Jacobian's entries as HTML, with those for each past state."""
    system, n = system_of(model), len(model.states)
    columns = [*model.states, *(system.original[z] for z in system.z)]
    derivatives = slopes(system.rates, [*system.x, *system.z])
    entries = [entry.xreplace(system.now).xreplace(system.original) for entry in derivatives]
    rows = [
        [
            markup.math(rf"\partial {{{markup.tex(row)}}}' / \partial {markup.tex(column)}"),
            markup.math(r"\displaystyle " + markup.tex(entry)),
        ]
        for (row, column), entry in zip(product(model.states, columns), entries, strict=True)
        if entry != 0 or n <= 3
    ]
    return markup.html_table(["entry", "at an equilibrium" if system.z else "formula"], rows)


def starting_negative(model: Model) -> list[str]:
    """The states that are taken as signed, for want of a word on it in a file."""
    return [name for name, start in model.initial.items() if start < 0]


def assumptions(model: Model, unstarted: Sequence[str], conserve: bool = True) -> list[str]:
    """What is assumed about a model that was read from a file."""
    notes = []
    if unstarted:
        notes.append(f"No start was given for {', '.join(unstarted)}; 1 is used.")
    if unused := [str(symbol) for symbol in model.values if not model.rates.has(symbol)]:
        notes.append(f"No equation uses {', '.join(unused)}.")
    if signed := starting_negative(model):
        notes.append(f"A state that starts negative is taken as signed, and may have either sign: {', '.join(signed)}.")
    if conserve and (totals := " and ".join(map(markup.formula, conserved_totals(model, ()).values()))):
        notes.append(f"The population is closed, with {totals} conserved; the start's level is analysed.")
    return notes
