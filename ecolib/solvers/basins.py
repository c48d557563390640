"""``basins``: where the orbit from each start of a grid ends up."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
import sympy as sp
from scipy.integrate import RK45
from scipy.linalg import solve_continuous_lyapunov

from ..algebra.system import System, system_of
from ..errors import EcolibError
from ..model import Model, interval, known
from ..numerics.arrays import Array, Batched, batched, floats, steady_rates
from ..numerics.linear import linearise
from .equilibria import Equilibrium, equilibria
from .grid import grid_axes
from .progress import Progress
from .simulate import output_times, simulate

TOLERANCE = 1e-7
NEAR = 1e-3
MOST_STEPS = 20_000


@dataclass(frozen=True, repr=False, eq=False)
class Basins:
    """Basins of attraction on a grid of starts.

    Attributes
    ----------
    states : tuple of str
        The two states that vary. The others start where the model does.
    x, y : ndarray
        Their starting values.
    attractors : tuple of Equilibrium
        The stable equilibria.
    index : ndarray
        At [row, column], which attractor the orbit reached; -1 if it reached none by the time ``until``.
    """

    model: Model
    states: tuple[str, ...]
    x: Array
    y: Array
    attractors: tuple[Equilibrium, ...]
    index: Array
    until: float

    def __repr__(self) -> str:
        names = {-1: f"no stable equilibrium by t = {self.until:.4g}", **dict(enumerate(self.attractors))}
        return "\n".join(f"{np.mean(self.index == i):6.1%}  {names[i]}" for i in np.unique(self.index).tolist())


def _trapping_radius(system: System, p: Array, rest: Array, units: Array, form: Array) -> float:
    """How far out the full equations lower u·form·u at least half as fast as the linear ones, by sampling."""
    directions = np.random.default_rng(0).normal(size=(len(rest), 2000))
    directions /= np.sqrt((directions * (form @ directions)).sum(0) / np.linalg.eigvalsh(form)[0])
    radius = 1e-9
    for trial in 0.2 / 2.0 ** np.arange(24, -1, -1):
        u = trial * directions
        rates = steady_rates(system)(rest[:, None] + units[:, None] * u, p) / units[:, None]
        if not np.all(2 * (rates * (form @ u)).sum(0) < -0.5 * (u * u).sum(0)):
            break
        radius = trial
    return radius


class _Traps:
    """A small region round each attractor that an orbit does not leave: a level set of a Lyapunov function."""

    def __init__(self, model: Model, rests: Array, every: Array, sizes: Array) -> None:
        self.rests, self.forms = rests, []
        system, p = system_of(model), floats(model.parameters)
        for rest in rests:
            units = np.where(rest == 0, sizes, abs(rest))
            form = np.eye(len(rest))
            if system.z:
                # With a delay it is only a small ball, well clear of the other equilibria.
                gaps = np.linalg.norm((every - rest) / units, axis=1)
                radius = min(NEAR, 0.01 * gaps[gaps > 0].min(initial=1))
            else:
                jacobian = linearise(system, rest, p)[0][0] / units[:, None] * units
                form = solve_continuous_lyapunov(jacobian.T, -form)
                radius = _trapping_radius(system, p, rest, units, form)
            self.forms.append(form / np.linalg.eigvalsh(form)[0] / np.outer(units, units) / radius**2)

    def holding(self, x: Array) -> Array:
        """For each column, the trap that it is in, or -1."""
        index = np.full(x.shape[1], -1)
        for i, (rest, form) in enumerate(zip(self.rests, self.forms, strict=True)):
            offset = x - rest[:, None]
            index[(offset * (form @ offset)).sum(0) < 1] = i
        return index


@lru_cache(maxsize=32)
def _log_rates(system: System) -> Batched:
    rates: list[sp.Expr] = [f if g is None else g for f, g in zip(system.rates, system.growth, strict=True)]
    return batched(rates, system.x, system.p)


def _race(model: Model, starts: Array, until: float, traps: _Traps, sizes: Array) -> Array:
    """Dormand-Prince on all starts at once, each with its own step. An orbit drops out when it is trapped."""
    system, p = system_of(model), floats(model.parameters).tolist()
    rates, logs = _log_rates(system), np.array([g is not None for g in system.growth])
    index, running = np.full(starts.shape[1], -1), np.arange(starts.shape[1])
    signs = np.sign(starts)
    u = np.where(logs[:, None], np.log(np.where(starts == 0, 1, abs(starts))), starts)

    def states(u: Array) -> Array:
        return signs * np.exp(u) if logs.all() else np.where(logs[:, None], signs * np.exp(u), u)

    def slope(x: Array) -> Array:
        return rates(x, p) * ((signs != 0) | ~logs[:, None]) if zeros else rates(x, p)

    zeros = not signs.all()
    first, t = slope(starts), np.zeros_like(starts[0])
    h = np.minimum(0.05 / (abs(first) / np.where(logs, 1, sizes)[:, None]).max(0), until / 100)
    for _ in range(MOST_STEPS):
        k = np.empty((7, *u.shape))
        k[0] = first
        for stage in range(1, 7):
            v = u + h * np.tensordot(RK45.A[stage, :stage] if stage < 6 else RK45.B, k[:stage], 1)
            x = states(v)
            k[stage] = slope(x)
        scale = 1 if logs.all() else np.where(logs[:, None], 1, abs(u) + 1e-4 * sizes[:, None])
        error = np.nan_to_num(h * (abs(np.tensordot(RK45.E, k, 1)) / scale).max(0) / TOLERANCE, nan=1e9)
        good = error <= 1
        u, first, t = np.where(good, v, u), np.where(good, k[6], first), t + h * good
        h = np.minimum(h * np.clip(0.9 * (error + 1e-30) ** -0.2, 0.2, 5), until - t)
        trapped = np.where(good, traps.holding(x), -1)
        going = (trapped < 0) & (h > 1e-13 * until)
        if not going.all():
            index[running] = trapped
            running, u, first, t, h, signs = (a[..., going] for a in (running, u, first, t, h, signs))
            if not len(running):
                return index
    # What is left is stiff, or cycles for very long.
    index[running] = [_one(model, start, until, traps) for start in starts[:, running].T]
    return index


def _one(model: Model, start: Array, until: float, traps: _Traps) -> int:
    try:
        run = simulate(
            model, np.linspace(0.9, 1, 20) * until, dict(zip(model.initial, start, strict=True)), tolerance=1e-8
        )
    except EcolibError:
        return -1
    held = traps.holding(run.values)
    return int(held[-1]) if np.all(held == held[-1]) else -1


def basins(
    model: Model,
    ranges: Mapping[Any, tuple[float, float]],
    size: Any = 100,
    *,
    until: float | None = None,
    show_progress: bool = True,
) -> Basins:
    """Find which stable equilibrium each start of a grid leads to.

    All orbits of an ODE advance together in numpy. A delay model is solved start by start, from constant histories.

    Parameters
    ----------
    model
        The model. States that do not vary start where it does.
    ranges
        Two states and their ranges, horizontal first: ``{"X": (0, 12), "Y": (0, 3)}``.
    size
        The number of values on each side, or a pair of numbers.
    until
        When to give up on an orbit. By default, 100 times the slowest decay time at an attractor.
    show_progress
        Whether to show a progress bar when the work is slow.
    """
    system, names = system_of(model), list(model.initial)
    if not isinstance(ranges, Mapping) or len(set(map(str, ranges))) != 2:
        raise EcolibError("give two states and their ranges, as {'N': (low, high), 'P': (low, high)}")
    varied = [known(name, names, "state") for name in ranges]
    x, y = grid_axes([interval(name, span) for name, span in ranges.items()], size)
    starts = np.repeat(floats(model.initial)[:, None], x.size * y.size, axis=1)
    starts[[names.index(name) for name in varied]] = [grid.ravel() for grid in np.meshgrid(x, y)]
    found = equilibria(model, feasible_only=starts.min() >= 0)
    attractors = tuple(e for e in found if e.stability == "stable")
    if not attractors:
        raise EcolibError("no equilibrium is stable at these parameter values, so there are no basins to map")
    until = 100 / min(-e.eigenvalues[0].real for e in attractors) if until is None else float(output_times(until)[-1])
    sizes = np.where(starts.any(1), abs(starts).max(1), 1)
    rests, every = (np.array([[*e.state.values()] for e in some]) for some in (attractors, found))
    traps, parts = _Traps(model, rests, every, sizes), []
    with Progress(starts.shape[1], "basins", show_progress) as bar, np.errstate(all="ignore"):
        for chunk in np.array_split(starts, 1 + starts.shape[1] // (20 if system.z else 12_000), axis=1):
            if system.z:
                parts.append(np.array([_one(model, start, until, traps) for start in chunk.T]))
            else:
                parts.append(_race(model, chunk, until, traps, sizes))
            bar.update(chunk.shape[1])
    return Basins(model, tuple(varied), x, y, attractors, np.concatenate(parts).reshape(len(y), len(x)), until)
