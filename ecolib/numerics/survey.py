"""How many equilibria of each face every cell of a grid has, and how many of them are stable."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..algebra.stability import classify
from ..algebra.system import Face, faces
from .arrays import Array
from .problem import Problem
from .roots import measure
from .screen import screen
from .search import search
from .sheets import Placed, Sheets, by_formula, seed_cells
from .spectrum import spectra

# Equilibria that are judged together, between two reports of progress.
BATCH, BATCH_WITH_DELAY = 10_000, 2_000
SEARCH_SECONDS = 10.0


def _consecutive(labels: Array) -> Array:
    return (np.cumsum(np.bincount(labels) > 0) - 1)[labels]


def labelled(arrays: list[Array], cells: int) -> tuple[Array, Array]:
    """A number for each different combination of counts, in their order, and the first cell that has each."""
    labels = np.zeros(cells, int)
    for counts in arrays:
        labels = labels * (counts.max() + 1) + counts.ravel()
        # Numbering them afresh keeps the numbers small, however many faces there are.
        if labels.max() > cells:
            labels = _consecutive(labels)
    labels = _consecutive(labels)
    first = np.empty(labels.max() + 1, int)
    first[labels[::-1]] = np.arange(cells)[::-1]
    return labels, first


class Counts(NamedTuple):
    """For each cell, how many equilibria there are of one face."""

    feasible: Array
    stable: Array
    marginal: Array


class Survey:
    """The counts of a grid, by face. The problem has a value of each varied parameter for every cell."""

    def __init__(self, problem: Problem, shape: tuple[int, int], report: Callable[[float], None]) -> None:
        self.problem, self.cells, self.report = problem, shape[0] * shape[1], report
        self.counts: dict[Face, Counts] = {}
        self.sheets: dict[Face, Sheets] = {}
        every = faces(problem.system.size)
        self.share, self.finished = 1 / len(every), True
        for face in every:
            if (placed := by_formula(problem, face, self.cells)) is None:
                self.sheets[face] = Sheets(problem, face, shape)
            else:
                self._count(face, placed)
        if self.sheets:
            seeds = seed_cells(shape)
            roots, self.finished = search(
                problem.take(seeds), list(self.sheets), seconds=SEARCH_SECONDS, report=lambda _: report(0)
            )
            self.sow(roots.x[:, roots.isolated], seeds[roots.cell[roots.isolated]])

    def sow(self, x: Array, cells: Array) -> None:
        """Carry these equilibria across the grid, and count their faces again."""
        for face in set(map(tuple, (x != 0).T.tolist())) & set(self.sheets):
            self.sheets[face].sow(x, cells)
            self._count(face, self.sheets[face].roots())

    def _judge(self, x: Array, cells: Array) -> Array:
        """For each equilibrium, a column of the three facts that ``Counts`` adds up."""
        stable, clear = screen(self.problem.take(cells), x)
        facts = np.array([np.ones_like(clear), stable, np.zeros_like(clear)])
        if not clear.all():
            roots = measure(self.problem, x[:, ~clear], cells[~clear])
            here = self.problem.take(roots.cell)
            verdicts = np.array([classify(*spectrum)[0] for spectrum in spectra(here, roots.x, roots.error)])
            genuine = roots.isolated & here.defined(roots.x)
            facts[:, ~clear] = genuine, genuine & (verdicts == "stable"), genuine & (verdicts == "marginal")
        return facts

    def _count(self, face: Face, placed: Placed) -> None:
        x, cells = placed
        size = BATCH_WITH_DELAY if self.problem.system.z else BATCH
        batches = [slice(first, first + size) for first in range(0, len(cells), size)]
        facts = []
        for batch in batches:
            facts.append(self._judge(x[:, batch], cells[batch]))
            self.report(self.share / len(batches))
        if facts:
            self.counts[face] = Counts(*(self._tally(cells, true) for true in np.hstack(facts)))

    def _tally(self, cells: Array, true: Array) -> Array:
        """For each cell, of how many of its equilibria something is true."""
        return np.bincount(cells if true.all() else cells[true], minlength=self.cells)

    def marginal(self) -> Array:
        """Whether each cell has a marginal equilibrium."""
        found = np.zeros(self.cells, bool)
        for counts in self.counts.values():
            found |= counts.marginal > 0
        return found
