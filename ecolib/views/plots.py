"""``plot``: one figure for each kind of result."""

from collections.abc import Callable, Sequence
from inspect import signature
from typing import Any

import numpy as np

from .. import markup
from ..errors import EcolibError
from ..model import Model, Name, known
from ..solvers.basins import Basins
from ..solvers.bifurcations import Diagram
from ..solvers.curves import BifurcationCurves
from ..solvers.equilibria import Equilibrium
from ..solvers.maps import StabilityMap
from ..solvers.simulate import Run
from .defaults import plane_states
from .diagrams import draw_curves, plot_diagram
from .plane import plot_model
from .style import FAINT, INK, NO_REGION, REGIONS, add_legend, colours, label, region_colours, subplots


def plot_run(
    run: Run, ax: Any, *, states: Sequence[Name] | None = None, axes: Sequence[Name] | None = None, log: bool = False
) -> None:
    """A time series, or with ``axes`` the orbit."""
    model = run.model
    if axes is not None:
        x, y = plane_states(model, axes)
        ax.plot(run[x], run[y], color=INK, lw=1.1)
        ax.set(xlabel=label(model, x), ylabel=label(model, y), xscale="log" if log else "linear")
    else:
        shown = [states] if isinstance(states, Name) else states or model.states
        for state in shown:
            ax.plot(run.t, run[state], color=colours(model)[str(state)], label=label(model, state))
        ax.set(xlabel="time", ylabel="population" if len(shown) > 1 else label(model, shown[0]))
        ax.margins(x=0)
    if log:
        ax.set_yscale("log")


def plot_roots(equilibrium: Equilibrium, ax: Any) -> None:
    """The eigenvalues in the complex plane."""
    roots = np.array(equilibrium.eigenvalues, complex)
    ax.axvline(0, color=INK, lw=0.8)
    ax.axhline(0, color=FAINT, lw=0.8)
    ax.scatter(roots.real, roots.imag, facecolors=np.where(roots.real > 0, "white", INK), edgecolors=INK, zorder=3)
    ax.set(xlabel="real part", ylabel="imaginary part")


def _regions(ax: Any, x: Any, y: Any, index: Any, names: list[str], fills: list[str]) -> None:
    from matplotlib.colors import ListedColormap

    ax.pcolormesh(x, y, index, cmap=ListedColormap(fills), vmin=-0.5, vmax=len(names) - 0.5, rasterized=True)
    for i, (name, fill) in enumerate(zip(names, fills, strict=True)):
        if np.any(index == i):
            ax.plot([], [], "s", ms=10, mfc=fill, mec="#6b7280", mew=0.5, label=name)
            if not np.all(index == i):
                ax.contour(x, y, index == i, [0.5], colors="#4b5563", linewidths=0.5)
    ax.set(xlim=x[[0, -1]], ylim=y[[0, -1]])


def plot_map(result: StabilityMap, ax: Any) -> None:
    """What is stable in each region."""
    index, names = result.regions()
    _regions(ax, result.x, result.y, index, names, region_colours(names))
    ax.set(xlabel=label(result.model, result.parameters[0]), ylabel=label(result.model, result.parameters[1]))
    if not result.confirmed:
        ax.set_title("May be wrong: see the map's notes")


def _held(result: StabilityMap | BifurcationCurves) -> tuple[Any, ...]:
    """The equations, and the values that a result holds fixed."""
    return result.model.equations, {k: v for k, v in result.model.parameters.items() if k not in result.parameters}


def plot_curves(result: BifurcationCurves, ax: Any, *, over: StabilityMap | None = None, unstable: bool = True) -> None:
    """The curves of bifurcations, alone or over a map of the same model."""
    if over is None:
        ax.set(xlim=result.spans[0], xlabel=label(result.model, result.parameters[0]))
        ax.set(ylim=result.spans[1], ylabel=label(result.model, result.parameters[1]))
    elif not isinstance(over, StabilityMap) or set(over.parameters) != set(result.parameters):
        raise EcolibError(f"over= takes a stability map in {' and '.join(result.parameters)}")
    elif _held(over) != _held(result):
        raise EcolibError(
            "the map and the curves are for different models, or different values of the other parameters"
        )
    else:
        plot_map(over, ax)
    draw_curves(result, ax, (over or result).parameters, unstable)


def plot_basins(result: Basins, ax: Any) -> None:
    """Each attractor and the starts that lead to it."""
    names = [f"to ({', '.join(markup.number(v, 3) for v in e.state.values())})" for e in result.attractors]
    fills = [REGIONS[i % len(REGIONS)] for i in range(len(names))]
    index = result.index + 2
    for cell in result.failures:
        index[cell] = 0
    names = ["blows up, or cannot be followed", "to no stable equilibrium", *names]
    _regions(ax, result.x, result.y, index, names, [FAINT, NO_REGION, *fills])
    for e in result.attractors:
        x, y = (e.state[name] for name in result.states)
        inside = result.x[0] <= x <= result.x[-1] and result.y[0] <= y <= result.y[-1]
        ax.plot(x, y, "o", color=INK, ms=7.5, clip_on=not inside, zorder=5)
    ax.set(xlabel=f"start: {label(result.model, result.states[0])}")
    ax.set(ylabel=f"start: {label(result.model, result.states[1])}")


PLOTTERS: dict[type, Callable[..., None]] = {
    Run: plot_run,
    Model: plot_model,
    Equilibrium: plot_roots,
    Diagram: plot_diagram,
    BifurcationCurves: plot_curves,
    StabilityMap: plot_map,
    Basins: plot_basins,
}


def plot(result: Any, ax: Any = None, *, legend: bool = True, **options: Any) -> Any:
    """Draw a result with matplotlib, and return the axes.

    Parameters
    ----------
    result
        What to draw; each kind has its own options.

        - A run: its time series. ``states=["N"]`` picks some, ``axes=("N", "P")`` draws the orbit, ``log=True``.
        - A model: its phase plane. ``starts=[{"N": 1, "P": 2}]``, ``until=``, ``axes=``, ``limits={"N": (0, 3)}``.
        - An equilibrium: its eigenvalues.
        - A bifurcation diagram. ``state="P"`` picks the vertical axis, ``cycles=False`` leaves out the
          cycles, and ``simulated=False`` only what would be simulated. ``periods=True`` draws the periods instead.
        - Curves of bifurcations. ``over=`` takes a stability map; ``unstable=False`` leaves out the faint curves, on
          which an equilibrium is unstable on both sides.
        - A stability map, or basins.
    ax
        The axes to draw on; by default those of a new figure.
    legend
        Whether to add a legend.
    """
    if type(result) not in PLOTTERS:
        raise EcolibError(
            f"cannot plot {type(result).__name__}; "
            "give a run, a model, one equilibrium, a diagram, curves, a map or basins"
        )
    plotter = PLOTTERS[type(result)]
    allowed = list(signature(plotter).parameters)[2:]
    for option in options:
        known(option, [*allowed, "ax", "legend"], "option")
    ax = subplots(height=3.6) if ax is None else ax
    plotter(result, ax, **options)
    if legend:
        add_legend(ax)
    return ax
