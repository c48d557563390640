"""The equilibria on one face, in every cell of a grid of parameter values."""

from functools import lru_cache
from typing import Any

import numpy as np
import sympy as sp

from ..errors import EcolibError
from .arrays import Array, Batched, batched
from .newton import Face, in_cells, same

SEED_LINES = 7
NOT_ISOLATED = "the equilibria of this model are not isolated, so they cannot be counted; see equilibria"


@lru_cache(maxsize=256)
def _closed_form(face: Face) -> Batched | None:
    """The face's one equilibrium, if the equations can be solved in turn, each linear in one unknown."""
    equations, unknowns, solved = list(face.equations), list(face.unknowns), dict[sp.Symbol, sp.Expr]()
    while unknowns:
        tops = [sp.numer(sp.together(e)) for e in equations if sp.count_ops(e) < 200]
        slopes = [(i, u, top.diff(u)) for i, top in enumerate(tops) for u in unknowns]
        linear = [(i, u, slope) for i, u, slope in slopes if slope != 0 and not slope.has(*unknowns)]
        if not linear or len(tops) < len(equations):
            return None
        i, u, slope = linear[0]
        step = {u: -tops[i].xreplace({u: sp.S.Zero}) / slope}
        solved = {v: value.xreplace(step) for v, value in solved.items()} | step
        equations = [e.xreplace(step) for k, e in enumerate(equations) if k != i]
        unknowns.remove(u)
    point = [solved.get(x, sp.S.Zero) for x in face.system.x]
    return None if sp.Tuple(*point).has(sp.nan, sp.zoo) else batched(point, face.system.x, face.system.p)


class _Sheets:
    """The equilibria on one face in every cell. Each one found is a starting guess for the cells around it."""

    def __init__(self, face: Face, p: list[Any], shape: tuple[int, int]) -> None:
        self.face, self.p, self.shape = face, p, shape
        self.layers: list[Array] = []

    def add(self, cells: Array, x: Array) -> tuple[Array, Array]:
        """Keep the roots that are new to their cells, and return those."""
        finite = np.isfinite(x).all(0)
        cells, x, fresh = cells[finite], x[:, finite], [(cells[:0], x[:, :0])]
        for depth in range(20):
            if not len(cells):
                return np.concatenate([c for c, _ in fresh]), np.concatenate([v for _, v in fresh], axis=1)
            if depth == len(self.layers):
                self.layers.append(np.full((len(x), self.shape[0] * self.shape[1]), np.nan))
            layer = self.layers[depth]
            empty = np.flatnonzero(np.isnan(layer[0, cells]))
            # Where several roots compete for one place, one wins and the others try the next layer.
            owner = np.full(layer.shape[1], -1)
            owner[cells[empty]] = empty
            winners = owner[owner >= 0]
            layer[:, cells[winners]] = x[:, winners]
            fresh.append((cells[winners], x[:, winners]))
            other = ~same(layer[:, cells], x)
            cells, x = cells[other], x[:, other]
        raise EcolibError(NOT_ISOLATED)

    def _reach(self, cells: Array, x: Array, moves: list[tuple[int, int]]) -> tuple[Array, Array]:
        rows, columns = np.divmod(cells, self.shape[1])
        targets, guesses = [], []
        for down, right in moves:
            i, j = rows + down, columns + right
            inside = (i >= 0) & (i < self.shape[0]) & (j >= 0) & (j < self.shape[1])
            targets.append((i * self.shape[1] + j)[inside])
            guesses.append(x[:, inside])
        return np.concatenate(targets), np.concatenate(guesses, axis=1)

    def _try(self, cells: Array, guesses: Array) -> tuple[Array, Array]:
        return self.add(cells, self.face.newton(guesses, in_cells(self.p, cells), steps=25))

    def count(self) -> Array:
        return sum((np.isfinite(layer[0]) for layer in self.layers), np.zeros(self.shape[0] * self.shape[1], int))

    def roots(self) -> tuple[Array, Array]:
        """The cell and the state of every root."""
        cells = [np.flatnonzero(np.isfinite(layer[0])) for layer in self.layers]
        return np.concatenate(cells), np.concatenate([s[:, c] for s, c in zip(self.layers, cells, strict=True)], axis=1)

    def fill(self, typical: Array) -> None:
        stride = 2 ** int(np.log2(max(max(self.shape) / (SEED_LINES - 1), 1)))
        rows, columns = (np.arange(0, n, stride) for n in self.shape)
        seeds = (rows[:, None] * self.shape[1] + columns).ravel()
        # The far edges are seeded too, and a line inside each near edge, where a parameter is often zero.
        rows, columns = (np.r_[v, 1, n - 1] for v, n in zip((rows, columns), self.shape, strict=True))
        extra = np.setdiff1d((rows[:, None] * self.shape[1] + columns).ravel(), seeds)
        everywhere = np.r_[seeds, extra]
        found = self.face.search(in_cells(self.p, everywhere), typical, starts=24)
        found = found.repeat(len(everywhere) // found.shape[1], axis=1)
        # Too many roots in one cell are a line of equilibria at a special value, and are left out.
        isolated = np.array(
            [len(np.unique(np.round(np.log(abs(c).sum(0) + 1e-300), 4))) < 14 for c in found.swapaxes(0, 1)]
        )
        if not isolated.any():
            raise EcolibError(NOT_ISOLATED)
        self.add(np.repeat(everywhere[isolated], found.shape[2]), found[:, isolated].reshape(len(found), -1))
        if not self.layers:
            return
        while stride > 1:
            cells, x = self.roots()
            coarse = np.all(np.array(np.divmod(cells, self.shape[1])) % stride == 0, axis=0)
            stride //= 2
            self._try(*self._reach(cells[coarse], x[:, coarse], [(0, stride), (stride, 0), (stride, stride)]))
            self._spread(stride)

    def _spread(self, stride: int) -> None:
        """Offer each root to the neighbours that have fewer, until none is taken up."""
        cells, x = self.roots()
        on_grid = np.all(np.array(np.divmod(cells, self.shape[1])) % stride == 0, axis=0)
        cells, x = cells[on_grid], x[:, on_grid]
        moves = [(i * stride, j * stride) for i in (-1, 0, 1) for j in (-1, 0, 1) if i or j]
        count = self.count().reshape(self.shape)[::stride, ::stride]
        padded = np.pad(count, 1, mode="edge")
        fewest = np.min([padded[i : i + count.shape[0], j : j + count.shape[1]] for i in range(3) for j in range(3)], 0)
        border = (fewest < count)[cells // self.shape[1] // stride, cells % self.shape[1] // stride]
        cells, x = cells[border], x[:, border]
        while len(cells):
            count = self.count()
            targets, guesses = self._reach(cells, np.vstack([x, count[cells]]), moves)
            poorer = count[targets] < guesses[-1]
            cells, x = self._try(targets[poorer], guesses[:-1, poorer])


def roots_on_grid(face: Face, p: list[Any], shape: tuple[int, int], typical: Array) -> tuple[Array, Array]:
    """The cell and the state of every feasible equilibrium on the face."""
    if formula := _closed_form(face):
        x = formula(np.empty((face.system.size, shape[0] * shape[1])), p)
        cells = np.flatnonzero((x[face.alive] > 0).all(0))
        # Where the formula divides by zero, or nearly, there may still be an equilibrium.
        if np.isfinite(x).all() and face.balanced(x, p, 1e-8)[cells].all():
            return cells, x[:, cells]
    sheets = _Sheets(face, p, shape)
    sheets.fill(typical)
    return sheets.roots() if sheets.layers else (np.zeros(0, int), np.zeros((face.system.size, 0)))
