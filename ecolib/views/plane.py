"""The phase plane as a matplotlib figure."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ..algebra.system import system_of
from ..errors import EcolibError
from ..model import Model, Name
from ..numerics.arrays import batched, floats, lags, steady_rates
from ..solvers.equilibria import Equilibria, equilibria
from ..solvers.simulate import Run, simulate
from .defaults import plane_states, shows_negatives, state_limits
from .style import FAINT, INK, colours, label
from .trials import horizon

FILLS = {"stable": INK, "unstable": "white", "marginal": FAINT}
Limits = dict[str, tuple[float, float]]


def _field(model: Model, ax: Any, names: list[str], limits: Limits) -> None:
    """Nullclines, the axes among them, and the direction of flow."""
    system, p, order = system_of(model), floats(model.parameters), [names.index(name) for name in model.initial]
    widths = np.array([np.ptp(limits[name]) for name in names])

    def grid(count: int) -> Any:
        return np.array(
            np.meshgrid(*(limits[k][0] + np.ptp(limits[k]) * (np.arange(count) + 0.5) / count for k in names))
        )

    if not system.z:
        coarse = grid(15)
        flow = steady_rates(system)(coarse[order], p)[order]
        flow /= np.hypot(*(flow / widths[:, None, None])) + 1e-300
        ax.quiver(*coarse, *flow, color=FAINT, angles="xy", scale_units="xy", scale=24, pivot="mid", width=0.004)
    fine = grid(300)
    for i, (name, colour) in enumerate(colours(model).items()):
        (values,) = batched([system.growth[i].xreplace(system.now)], system.x, system.p)(fine[order], p)
        # A pole changes the sign too, and is no nullcline.
        for bottom in batched(system.denominators, system.x, system.p)(fine[order], p):
            values[np.hypot(*np.gradient(np.sign(bottom))) > 0] = np.nan
        if np.any(values < 0) and np.any(values > 0):
            ax.contour(*fine, values, [0], colors=colour, linewidths=1.8)
        if system.per_head[i] and limits[name][0] <= 0 <= limits[name][1]:
            (ax.axvline if name == names[0] else ax.axhline)(0, color=colour, lw=1.8, zorder=2.6, clip_on=False)
        ax.plot([], [], color=colour, lw=1.8, label=f"{model.meanings.get(name, name)} nullcline")


def draw_plane(found: Equilibria, ax: Any, runs: Sequence[Run], names: list[str], limits: Limits) -> None:
    """Orbits and equilibria on two states, and for a model of two states its field."""
    model, limits = found.model, dict(limits)
    for name in names:
        seen = np.concatenate([[0], [e.state[name] for e in found], *(run[name] for run in runs)])
        limits.setdefault(name, (1.1 * seen.min(), 1.1 * seen.max() or 1))
    if len(model.states) == 2:
        _field(model, ax, names, limits)
    for run in runs:
        x, y = (run[name] for name in names)
        ax.plot(x, y, color=INK, lw=1.1, zorder=3)
        ax.plot(x[0], y[0], "s", color=INK, ms=3.5, zorder=3)
    for stability, fill in FILLS.items():
        spots = [[e.state[name] for name in names] for e in found if e.stability == stability]
        spots = [s for s in spots if all(limits[k][0] <= v <= limits[k][1] for k, v in zip(names, s, strict=True))]
        if spots:
            ax.plot(*np.transpose(spots), "o", ms=7.5, mec=INK, mfc=fill, zorder=5, clip_on=False, label=stability)
    ax.set(xlim=limits[names[0]], ylim=limits[names[1]], xlabel=label(model, names[0]), ylabel=label(model, names[1]))


def draw_line(found: Equilibria, ax: Any, runs: Sequence[Run], limits: Limits) -> None:
    """One state: its rate against its size, or with a delay its present against its past."""
    model, system, (name,) = found.model, system_of(found.model), found.model.initial
    p, rests = floats(model.parameters), np.array([e.state[name] for e in found])
    if system.z:
        lag = lags(system, p).max()
        for run in runs:
            ax.plot(run[name], np.interp(run.t - lag, run.t, run[name]), color=INK, lw=1.1)
    else:
        seen = np.concatenate([[0], rests, *(run[name] for run in runs)])
        low, high = limits.get(name, (1.2 * seen.min(), 1.2 * seen.max() or 1))
        x = np.linspace(low, high, 400)
        ax.axhline(0, color=FAINT, lw=1)
        ax.plot(x, steady_rates(system)([x], p)[0], color=colours(model)[name])
    for e, x in zip(found, rests, strict=True):
        ax.plot(x, x if system.z else 0, "o", ms=7.5, mec=INK, mfc=FILLS[e.stability], clip_on=False, zorder=5)
    ax.set(xlabel=label(model, name), ylabel="one delay earlier" if system.z else "rate of change")


def plot_model(
    model: Model,
    ax: Any,
    *,
    starts: Sequence[Mapping[Any, Any]] | None = None,
    until: float | None = None,
    axes: Sequence[Name] | None = None,
    limits: Mapping[Any, Any] | None = None,
) -> None:
    """The phase plane."""
    if isinstance(starts, Mapping):
        raise EcolibError("starts is a list of starts, as [{'N': 1, 'P': 2}]")
    bounds, names = state_limits(model, limits), plane_states(model, axes)
    found = equilibria(model, signed=shows_negatives(model, bounds))
    until = horizon(found) if until is None else until
    runs = [simulate(model, until, start) for start in ([{}] if starts is None else starts)]
    if len(names) == 1:
        draw_line(found, ax, runs, bounds)
    else:
        draw_plane(found, ax, runs, names, bounds)
