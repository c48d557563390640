"""``stability_map``: which equilibria are stable, over a grid of two parameters."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import sympy as sp

from ..algebra.rational import faces
from ..algebra.system import system_of
from ..errors import EcolibError
from ..model import Model
from ..numerics.arrays import Array, floats, typical_size
from ..numerics.hurwitz import stable_each
from ..numerics.linear import linearise
from ..numerics.newton import face_of, in_cells
from ..numerics.sheets import roots_on_grid
from .bifurcations import checked_range
from .grid import grid_axes
from .progress import Progress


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


def stability_map(
    model: Model, ranges: Mapping[Any, tuple[float, float]], size: Any = 200, *, show_progress: bool = True
) -> StabilityMap:
    """Find the feasible equilibria, and which are stable, over a grid of two parameters.

    Equilibria with no simple closed form are searched for on a coarse grid and carried from cell to cell, so one that
    exists only in a patch smaller than about a sixth of each range can be missed.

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
    p = [varied.get(name, np.float64(value)) for name, value in model.parameters.items()]
    shape, feasible, stable = (len(y), len(x)), {}, {}
    possible = [face for present in faces(system.size) if (face := face_of(system, present)).possible]
    with Progress(len(possible) * 100, "stability map", show_progress) as bar:
        for face in possible:
            cells, states = roots_on_grid(face, p, shape, typical_size(floats(model.initial)))
            if not len(cells):
                bar.update(100)
                continue
            verdicts, chunks = (
                [],
                np.array_split(np.arange(len(cells)), 1 + len(cells) // (1000 if system.z else 20_000)),
            )
            for chunk in chunks:
                verdicts.append(stable_each(*linearise(system, states[:, chunk], in_cells(p, cells[chunk]))))
                bar.update(100 / len(chunks))
            names = tuple(name for name, here in zip(model.initial, face.present, strict=True) if here)
            feasible[names] = np.bincount(cells, minlength=x.size * y.size).reshape(shape)
            stable[names] = np.bincount(cells[np.concatenate(verdicts)], minlength=x.size * y.size).reshape(shape)
    return StabilityMap(model, tuple(checked), x, y, feasible, stable)
