"""``stability_map``: which equilibria are stable, over a grid of two parameters."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
import sympy as sp

from ..algebra.deadline import clock
from ..algebra.system import faces
from ..errors import EcolibError
from ..model import Model
from ..numerics.arrays import Array
from ..numerics.problem import Problem
from ..numerics.survey import Survey
from .equilibria import Equilibria, answer
from .grid import grid_axes
from .progress import Progress
from .question import Question, Signed, UndefinedModel, ask, checked_range

# ``equilibria`` is asked at one cell of each region, within these bounds, and with this share of its usual time.
FEWEST_CHECKS, MOST_CHECKS, CHECK_SECONDS, PATIENCE = 3, 12, 5.0, 0.2
MOST_REPAIRS = 4


def _labelled(arrays: list[Array], cells: int) -> tuple[Array, Array]:
    """A number for each different combination of counts, in their order, and the first cell that has each."""
    labels = np.zeros(cells, int)
    for counts in arrays:
        labels = labels * (counts.max() + 1) + counts.ravel()
        # Numbering them afresh each time keeps the numbers small, however many faces there are.
        labels = (np.cumsum(np.bincount(labels) > 0) - 1)[labels]
    first = np.empty(labels.max() + 1, int)
    first[labels[::-1]] = np.arange(cells)[::-1]
    return labels, first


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
        index, first = _labelled(list(self.stable.values()), self.x.size * self.y.size)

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


class _CrossCheck:
    """Asks ``equilibria`` at cells of every region, and gives the survey whatever it had missed there."""

    def __init__(self, question: Question, varied: dict[str, Array], survey: Survey, tick: Callable[[], None]) -> None:
        self.question, self.varied, self.survey, self.tick = question, varied, survey, tick
        self.asked: dict[int, Equilibria] = {}
        self.random = np.random.default_rng(0)
        end = clock() + CHECK_SECONDS
        for _ in range(MOST_REPAIRS):
            for cell in self._sample():
                if len(self.asked) < FEWEST_CHECKS or clock() < end:
                    self._ask(cell)
            if not (wrong := self.differing()):
                break
            missed = [(list(e.state.values()), cell) for cell in wrong for e in self.asked[cell]]
            survey.sow(
                np.reshape([x for x, _ in missed], (-1, question.system.size)).T, np.array([c for _, c in missed], int)
            )

    def _sample(self) -> Iterator[int]:
        """Cells away from the bifurcations, where the last digit of a parameter would decide."""
        counts = list(self.survey.counts.values())
        labels, _ = _labelled([array for some in counts for array in some[:2]], self.survey.cells)
        close = sum((some.close for some in counts), np.zeros(self.survey.cells, int)) > 0
        regions = np.argsort(-np.bincount(labels), kind="stable")[:MOST_CHECKS]
        for region in np.resize(regions, max(len(regions), FEWEST_CHECKS)):
            cells = np.flatnonzero((labels == region) & ~close)
            if len(cells) or region == regions[0]:
                yield int(self.random.choice(cells if len(cells) else np.flatnonzero(labels == region)))

    def values(self, cell: int) -> dict[str, float]:
        """The parameters of a cell."""
        return {name: float(f"{values[cell]:.15g}") for name, values in self.varied.items()}

    def _ask(self, cell: int) -> None:
        # At an edge such as K = 0 the model has no meaning, and the map has no equilibria.
        with suppress(UndefinedModel):
            self.asked[cell] = answer(self.question.at(self.values(cell)), lambda share: self.tick(), PATIENCE)

    def differing(self) -> list[int]:
        """The cells at which the survey's counts are not those of ``equilibria``."""

        def differs(cell: int) -> bool:
            theirs = [(tuple(map(bool, e.state.values())), e.stability == "stable") for e in self.asked[cell]]
            ours = Counter[tuple[tuple[bool, ...], bool]]()
            for face, counts in self.survey.counts.items():
                ours[face, True], ours[face, False] = counts.stable[cell], counts.feasible[cell] - counts.stable[cell]
            return ours != Counter(theirs)

        return list(filter(differs, self.asked))


def _notes(question: Question, survey: Survey, check: _CrossCheck) -> list[str]:
    notes, counts = list(question.notes), list(survey.counts.values())
    for cell in check.differing()[:1]:
        where = ", ".join(f"{name} = {value:.6g}" for name, value in check.values(cell).items())
        notes.append(f"This map may be wrong: equilibria gives another answer at {where}.")
    if any(found.continua for found in check.asked.values()):
        notes.append("Some cells have a continuum of equilibria, which is not counted.")
    if any(found.limits for found in check.asked.values()):
        notes.append("Orbits may also approach a point where the equations are undefined, which is not counted.")
    undecided = np.mean(sum(c.marginal for c in counts) * (sum(c.stable for c in counts) == 0) > 0)
    if undecided:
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
        check = _CrossCheck(question, varied, survey, bar.update)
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
