"""The equilibria on one face, in every cell of a grid of parameter values. Cells are numbered row by row."""

from functools import lru_cache

import numpy as np

from ..algebra.closed_form import NoFormula, closed_form
from ..algebra.system import Face, System
from .arrays import Array, Batched, batched
from .problem import Problem
from .roots import converge, measure, same_root
from .tolerances import ROUGHLY_CANCELLED

# The coarse grid that is searched has at least this many lines each way.
SEED_LINES = 7
# From a neighbouring cell, Newton's method needs few steps.
STEPS_FROM_A_NEIGHBOUR = 30
NEIGHBOURS = [(down, right) for down in (-1, 0, 1) for right in (-1, 0, 1) if down or right]

# Equilibria as columns, and the cell of each.
Placed = tuple[Array, Array]


@lru_cache(maxsize=256)
def _formula(system: System, face: Face) -> Batched:
    return batched(closed_form(system, face), system.x, system.p)  # type: ignore[arg-type]


def by_formula(problem: Problem, face: Face, count: int) -> Placed | None:
    """The equilibria from the face's closed form; None if it has none, or one that divides by zero in some cell."""
    system = problem.system
    if isinstance(form := closed_form(system, face), NoFormula):
        return (np.empty((system.size, 0)), np.empty(0, int)) if form is NoFormula.EMPTY else None
    x = _formula(system, face)(np.empty((system.size, count)), problem.p)
    if not np.isfinite(x).all():
        return None
    allowed = ((x > 0) | (problem.signed & (x < 0)))[list(face)].all(0)
    if not all(present or factored for present, factored in zip(face, system.factored, strict=True)):
        allowed &= problem.solved(x, ROUGHLY_CANCELLED)
    cells = np.flatnonzero(allowed)
    return (x if len(cells) == count else x.take(cells, axis=1)), cells


def _coarsest_stride(shape: tuple[int, int]) -> int:
    return 2 ** int(np.log2(max(max(shape) / (SEED_LINES - 1), 1)))


def seed_cells(shape: tuple[int, int]) -> Array:
    """A coarse grid, with the far edges, and with a line inside each near edge, where a parameter is often zero."""
    rows, columns = (np.unique([*range(0, n, _coarsest_stride(shape)), 1, n - 1]) for n in shape)
    return (rows[:, None] * shape[1] + columns).ravel()


class Sheets:
    """Equilibria carried from cell to cell: each one found is a guess for the cells around it.

    A layer holds one equilibrium of each cell, or NaN. There are as many layers as the fullest cell needs.
    """

    def __init__(self, problem: Problem, face: Face, shape: tuple[int, int]) -> None:
        self.problem, self.face, self.shape = problem, np.array(face)[:, None], shape
        self.layers: list[Array] = []

    def roots(self) -> Placed:
        """Every equilibrium found."""
        stack = np.reshape(self.layers, (len(self.layers), len(self.face), self.shape[0] * self.shape[1]))
        layers, cells = np.nonzero(np.isfinite(stack[:, 0]))
        return stack[layers, :, cells].T, cells

    def _counts(self) -> Array:
        return sum((np.isfinite(layer[0]) for layer in self.layers), np.zeros(self.shape[0] * self.shape[1], int))

    def _add(self, x: Array, cells: Array) -> Placed:
        """Keep the roots that are new to their cells, and return those."""
        fresh, depth = [(x[:, :0], cells[:0])], 0
        while len(cells):
            if depth == len(self.layers):
                self.layers.append(np.full((len(x), self.shape[0] * self.shape[1]), np.nan))
            layer, depth = self.layers[depth], depth + 1
            # Where several roots compete for one place, the first wins and the others try the next layer.
            empty = np.flatnonzero(np.isnan(layer[0, cells]))
            winners = empty[np.unique(cells[empty], return_index=True)[1]]
            layer[:, cells[winners]] = x[:, winners]
            fresh.append((x[:, winners], cells[winners]))
            other = ~same_root(layer[:, cells], x)
            x, cells = x[:, other], cells[other]
        return np.hstack([some for some, _ in fresh]), np.concatenate([where for _, where in fresh])

    def _try(self, guesses: Array, cells: Array) -> Placed:
        x, converged = converge(self.problem.take(cells), guesses, STEPS_FROM_A_NEIGHBOUR)
        converged &= ((x != 0) == self.face).all(0)
        roots = measure(self.problem, x[:, converged], cells[converged])
        return self._add(roots.x[:, roots.isolated], roots.cell[roots.isolated])

    def _neighbours(self, cells: Array, moves: list[tuple[int, int]], stride: int) -> tuple[Array, Array]:
        """For each move that stays on the grid: which of the cells it is from, and the cell that it reaches."""
        rows, columns = np.divmod(cells, self.shape[1])
        i, j = np.array([rows, columns])[:, None] + stride * np.transpose(moves)[..., None]
        inside = (i >= 0) & (i < self.shape[0]) & (j >= 0) & (j < self.shape[1])
        return np.nonzero(inside)[1], (i * self.shape[1] + j)[inside]

    def _on_grid(self, stride: int) -> Placed:
        x, cells = self.roots()
        on_grid = np.all(np.array(np.divmod(cells, self.shape[1])) % stride == 0, axis=0)
        return x[:, on_grid], cells[on_grid]

    def _spread(self, x: Array, cells: Array, stride: int, everywhere: bool = False) -> None:
        """Offer each root to the neighbours that have fewer, or to all, until none is taken up."""
        while len(cells):
            counts = self._counts()
            sources, targets = self._neighbours(cells, NEIGHBOURS, stride)
            wanted = (counts[targets] < counts[cells[sources]]) | everywhere
            x, cells = self._try(x[:, sources[wanted]], targets[wanted])

    def sow(self, x: Array, cells: Array) -> None:
        """Take in those of these equilibria that are on this face, and carry the new ones as far as they go."""
        mine = ((x != 0) == self.face).all(0)
        first = not self.layers
        fresh = self._add(x[:, mine], cells[mine])
        if not first:
            self._spread(*fresh, 1, everywhere=True)
        elif self.layers:
            # The first sowing fills the grid from coarse to fine, which takes far fewer rounds.
            stride = _coarsest_stride(self.shape)
            while stride > 1:
                x, cells = self._on_grid(stride)
                stride //= 2
                sources, targets = self._neighbours(cells, [(0, 1), (1, 0), (1, 1)], stride)
                self._try(x[:, sources], targets)
                self._spread(*self._on_grid(stride), stride)
            self._spread(*self.roots(), 1)
