"""``stability_map``: which equilibria are stable, over a grid of two parameters."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import sympy as sp
from tqdm import tqdm

from ..errors import EcolibError
from ..model import Model
from .bifurcations import checked_range
from .exact import faces
from .hurwitz import stable_each
from .newton import Face, face_of, same, typical_size
from .system import Array, floats, system_of

SEED_LINES = 7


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
    """

    model: Model
    parameters: tuple[str, ...]
    x: Array
    y: Array
    feasible: dict[tuple[str, ...], Array]
    stable: dict[tuple[str, ...], Array]

    @property
    def coexistence(self) -> Array:
        """For each cell, whether an equilibrium with all states is ``"stable"``, ``"unstable"`` or ``"absent"``."""
        everyone, none = tuple(self.model.initial), np.zeros((len(self.y), len(self.x)), int)
        level = np.sign(self.feasible.get(everyone, none)) + np.sign(self.stable.get(everyone, none))
        return np.array(["absent", "unstable", "stable"])[level]

    def regions(self) -> tuple[Array, list[str]]:
        """Each cell's region as a number, and the name of each region: what is stable there."""
        counts = np.array([*self.stable.values(), np.zeros((len(self.y), len(self.x)), int)])
        _, first, index = np.unique(
            np.ravel_multi_index(counts.reshape(len(counts), -1), counts.max((1, 2)) + 1), True, True
        )

        def words(names: tuple[str, ...], count: int) -> str:
            if len(names) == len(self.model.states):
                who = "coexistence" if len(names) > 1 else "survival"
            else:
                who = (
                    f"{' and '.join(sp.pretty(sp.Symbol(name), use_unicode=True) for name in names)} only"
                    if names
                    else "extinction"
                )
            return who if count == 1 else f"{who} ({count} states)"

        kinds = counts.reshape(len(counts), -1)[:-1, first].T
        names = [" or ".join(words(k, n) for k, n in zip(self.stable, kind, strict=True) if n) for kind in kinds]
        return index.reshape(counts.shape[1:]), [name or "no stable equilibrium" for name in names]

    def __repr__(self) -> str:
        index, names = self.regions()
        return "\n".join(f"{np.mean(index == i):6.1%}  {name}" for i, name in enumerate(names))


def grid_axes(ranges: Sequence[tuple[float, float]], size: Any) -> list[Array]:
    """The values along both sides of a grid."""
    sizes = list(size) if isinstance(size, tuple | list) else [size, size]
    if len(sizes) != 2 or not all(isinstance(n, int | np.integer) and 2 <= n <= 5000 for n in sizes):
        raise EcolibError(f"size must be a whole number from 2 to 5000, or a pair of them, not {size!r}")
    return [np.linspace(*span, n) for span, n in zip(ranges, sizes, strict=True)]


def progress(total: int, what: str, shown: bool) -> tqdm:
    """A bar that appears only once the work has taken two seconds."""
    return tqdm(total=total, desc=what, delay=2, leave=False, disable=not shown)


class _Sheets:
    """The equilibria on one face in every cell. Each one found is a starting guess for the cells around it."""

    def __init__(self, face: Face, p: list[Any], shape: tuple[int, int]) -> None:
        self.face, self.p, self.shape = face, p, shape
        self.layers: list[Array] = []

    def at(self, cells: Array) -> list[Any]:
        return [v[cells] if np.ndim(v) else v for v in self.p]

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
        raise EcolibError("the equilibria of this model are not isolated, so they cannot be counted; see equilibria")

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
        return self.add(cells, self.face.newton(guesses, self.at(cells), steps=25))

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
        found = self.face.search(self.at(everywhere), typical, starts=24)
        found = found.repeat(len(everywhere) // found.shape[1], axis=1)
        # Too many roots in one cell are a line of equilibria at a special value, and are left out.
        isolated = np.array(
            [len(np.unique(np.round(np.log(abs(c).sum(0) + 1e-300), 4))) < 14 for c in found.swapaxes(0, 1)]
        )
        if not isolated.any():
            raise EcolibError(
                "the equilibria of this model are not isolated, so they cannot be counted; see equilibria"
            )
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


def stability_map(
    model: Model, ranges: Mapping[Any, tuple[float, float]], size: Any = 200, *, show_progress: bool = True
) -> StabilityMap:
    """Find the feasible equilibria, and which are stable, over a grid of two parameters.

    Equilibria are searched for on a coarse grid and carried from cell to cell, so one that exists only in a patch
    smaller than about a sixth of each range can be missed.

    Parameters
    ----------
    model
        An ODE or delay model.
    ranges
        The two parameters and their ranges, horizontal first: ``{"K": (0.05, 0.5), "d": (0.01, 0.15)}``.
    size
        The number of values on each side, or a pair of numbers.
    show_progress
        Whether to show a progress bar when the work is slow.
    """
    system = system_of(model)
    if not isinstance(ranges, Mapping) or len(set(map(str, ranges))) != 2:
        raise EcolibError("give two parameters and their ranges, as {'K': (low, high), 'd': (low, high)}")
    checked = dict(checked_range(model, name, span) for name, span in ranges.items())
    x, y = grid_axes(list(checked.values()), size)
    varied = dict(zip(checked, (grid.ravel() for grid in np.meshgrid(x, y)), strict=True))
    p = [varied.get(name, float(value)) for name, value in model.parameters.items()]
    shape, feasible, stable = (len(y), len(x)), {}, {}
    possible = [face for present in faces(system.size) if (face := face_of(system, present)).possible]
    with progress(len(possible) * 100, "stability map", show_progress) as bar:
        for face in possible:
            sheets = _Sheets(face, p, shape)
            sheets.fill(typical_size(floats(model.initial)))
            if not sheets.layers:
                bar.update(100)
                continue
            cells, states = sheets.roots()
            verdicts, chunks = (
                [],
                np.array_split(np.arange(len(cells)), 1 + len(cells) // (1000 if system.z else 20_000)),
            )
            for chunk in chunks:
                verdicts.append(stable_each(*system.linearise(states[:, chunk], sheets.at(cells[chunk]))))
                bar.update(100 / len(chunks))
            names = tuple(name for name, here in zip(model.initial, face.present, strict=True) if here)
            feasible[names] = sheets.count().reshape(shape)
            stable[names] = np.bincount(cells[np.concatenate(verdicts)], minlength=x.size * y.size).reshape(shape)
    return StabilityMap(model, tuple(checked), x, y, feasible, stable)
