"""``stability_map``: which equilibria are stable, over a grid of two parameters."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import sympy as sp

from ..algebra.system import faces
from ..errors import EcolibError
from ..model import Model
from ..numerics.arrays import Array
from ..numerics.problem import Problem
from ..numerics.survey import Survey, labelled
from .cross_check import CrossCheck
from .grid import grid_axes
from .progress import Progress
from .question import Question, Signed, ask, checked_range


@dataclass(frozen=True, repr=False, eq=False)
class StabilityMap:
    """Equilibria over a grid. Arrays are indexed [row, column], with x along a row, as for ``pcolormesh``.

    Attributes
    ----------
    parameters : tuple of str
        The names of the two parameters.
    x, y : ndarray
        Their values.
    feasible, stable : dict of ndarray
        For each set of states that are present, as a tuple of names, how many such equilibria each cell has, and how
        many of them are stable.
    confirmed : bool
        Whether ``equilibria`` agreed with the map at every cell where it was asked.
    notes : tuple of str
        What the map leaves out, and where it may be wrong.
    """

    model: Model
    parameters: tuple[str, ...]
    x: Array
    y: Array
    feasible: dict[tuple[str, ...], Array]
    stable: dict[tuple[str, ...], Array]
    confirmed: bool = True
    notes: tuple[str, ...] = ()

    @property
    def coexistence(self) -> Array:
        """For each cell, whether an equilibrium with all states is ``"stable"``, ``"unstable"`` or ``"absent"``."""
        everyone, none = tuple(self.model.initial), np.zeros((len(self.y), len(self.x)), int)
        level = np.sign(self.feasible.get(everyone, none)) + np.sign(self.stable.get(everyone, none))
        return np.array(["absent", "unstable", "stable"])[level]

    def regions(self) -> tuple[Array, list[str]]:
        """Each cell's region as a number, and the name of each region: what is stable there."""
        index, first = labelled(list(self.stable.values()), self.x.size * self.y.size)

        def words(names: tuple[str, ...], count: int) -> str:
            if len(names) == len(self.model.states):
                who = "coexistence" if len(names) > 1 else "survival"
            elif names:
                who = " and ".join(sp.pretty(sp.Symbol(name), use_unicode=True) for name in names) + " only"
            else:
                who = "extinction"
            return who if count == 1 else f"{who} ({count} states)"

        def name(cell: int) -> str:
            stable = [words(names, counts.flat[cell]) for names, counts in self.stable.items() if counts.flat[cell]]
            return " or ".join(stable) or "no stable equilibrium"

        return index.reshape(len(self.y), len(self.x)), [name(cell) for cell in first]

    def __repr__(self) -> str:
        index, names = self.regions()
        return "\n".join([*(f"{np.mean(index == i):6.1%}  {name}" for i, name in enumerate(names)), *self.notes])


def _notes(question: Question, survey: Survey, check: CrossCheck) -> list[str]:
    notes, counts = list(question.notes), list(survey.counts.values())
    for cell in check.differing()[:1]:
        where = ", ".join(f"{name} = {value:.6g}" for name, value in check.values(cell).items())
        notes.append(f"This map may be wrong: equilibria gives another answer at {where}.")
    if not survey.finished:
        notes.append("The search ran out of time or kept finding more, so the map may lack some equilibria.")
    if any(found.continua for found in check.asked.values()):
        notes.append("Some cells have a continuum of equilibria, which is not counted.")
    if any(found.limits for found in check.asked.values()):
        notes.append("Orbits may also approach a point where the equations are undefined, which is not counted.")
    marginal = survey.marginal()
    if marginal.any() and (undecided := np.mean(marginal & (sum(c.stable for c in counts) == 0))):
        notes.append(f"In {100 * undecided:.3g}% of the cells nothing is stable, but an equilibrium is marginal.")
    if any(found.left_out for found in check.asked.values()):
        notes.append(question.left_out("equilibria"))
    return notes


def stability_map(
    model: Model,
    ranges: Mapping[Any, tuple[float, float]],
    size: Any = 200,
    *,
    signed: Signed = False,
    conserve: bool = False,
    show_progress: bool = True,
) -> StabilityMap:
    """Find the feasible equilibria, and which are stable, over a grid of two parameters.

    Equilibria with no simple closed form are searched for on a coarse grid and carried from cell to cell, so one that
    exists only in a patch smaller than about a sixth of each range can be missed. The map is checked against
    ``equilibria`` in each of its regions, takes up what that finds, and says so if the two still differ.

    Parameters
    ----------
    model
        An ODE or delay model.
    ranges
        The two parameters and their ranges, horizontal first: ``{"K": (0.05, 0.5), "d": (0.01, 0.15)}``.
    size
        The number of values on each side, or a pair of numbers.
    signed, conserve, show_progress
        As for ``equilibria``. A signed state counts as present even where it is zero.
    """
    if not isinstance(ranges, Mapping) or len(set(map(str, ranges))) != 2:
        raise EcolibError("give two parameters and their ranges, as {'K': (low, high), 'd': (low, high)}")
    question = ask(model, signed, conserve, list(map(str, ranges)))
    checked = dict(checked_range(model, name, span) for name, span in ranges.items())
    x, y = grid_axes(list(checked.values()), size)
    varied = dict(zip(checked, (grid.ravel() for grid in np.meshgrid(x, y)), strict=True))
    indices = {list(model.parameters).index(name): values for name, values in varied.items()}
    problem, shape = Problem.of(model, question.system, question.signed).varying(indices), (len(y), len(x))
    with Progress(1, "stability map", show_progress) as bar:
        survey = Survey(problem, shape, bar.update)
        check = CrossCheck(question, varied, survey, bar.update)
    if check.asked and all(found.continua for found in check.asked.values()):
        raise question.not_isolated("they cannot be counted")
    feasible: dict[tuple[str, ...], Array] = {}
    stable: dict[tuple[str, ...], Array] = {}
    for face in faces(len(model.states)):
        if face in survey.counts and (counts := survey.counts[face]).feasible.any():
            states = zip(model.initial, face, question.signed, strict=True)
            names = tuple(name for name, present, either in states if present or either)
            feasible[names] = feasible.get(names, 0) + counts.feasible.reshape(shape)
            stable[names] = stable.get(names, 0) + counts.stable.reshape(shape)
    notes = tuple(_notes(question, survey, check))
    return StabilityMap(model, tuple(checked), x, y, feasible, stable, not check.differing(), notes)
