"""Bifurcation diagrams in one parameter, and curves of bifurcations in two."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Any

import numpy as np

from ..errors import EcolibError
from ..model import Name, known
from ..solvers.atlas import BifurcationCurve
from ..solvers.bifurcations import Diagram
from ..solvers.branches import Branch, CyclePoint, SpecialPoint
from ..solvers.curves import BifurcationCurves
from ..solvers.cycles import CycleBranch
from .style import INK, colours, label

POINT_MARKS = {
    "hopf": ("o", "Hopf"),
    "fold": ("s", "fold"),
    "branch point": ("D", "branch point"),
    "corner": ("^", "corner"),
    "cycle fold": ("P", "fold of cycles"),
    "period doubling": ("v", "period doubling"),
    "torus": ("h", "torus"),
    "cycle branch point": ("d", "cycle branch point"),
    "homoclinic": ("*", "homoclinic"),
    "bogdanov-takens": ("o", "Bogdanov-Takens"),
    "cusp": ("^", "cusp"),
    "bautin": ("s", "Bautin"),
}
GREY, UNSTABLE_CYCLE = "#6b7280", "#8e44ad"
CURVE_LOOKS: dict[str, dict[str, Any]] = {
    "fold": {"color": INK},
    "transcritical": {"color": "#007a5a", "ls": "-."},
    "Hopf": {"color": "#b84a00"},
    "Hopf, supercritical": {"color": "#b84a00"},
    "Hopf, subcritical": {"color": "#b84a00", "ls": (0, (3, 1.5))},
}


def runs(kinds: Sequence[Any]) -> Iterator[tuple[slice, Any]]:
    """From the kind of each segment of a line, its stretches of one kind, as slices of its points."""
    begin = 0
    for kind, run in groupby(kinds):
        end = begin + len(list(run))
        yield slice(begin, end + 1), kind
        begin = end


def stretches(branch: Branch | CycleBranch) -> Iterator[tuple[slice, bool]]:
    """The branch in pieces, each stable or not throughout."""
    if isinstance(branch, CycleBranch):
        return runs((branch.stable[1:] & branch.stable[:-1]).tolist())
    return runs((branch.leading.real[1:] + branch.leading.real[:-1] < 0).tolist())


def name_of(point: SpecialPoint) -> str:
    """What a picture calls a bifurcation."""
    return point.words if isinstance(point, CyclePoint) and point.approximate else POINT_MARKS[point.kind][1]


def _mark(ax: Any, x: Any, y: Any, kind: str, text: str = "") -> None:
    marker, name = POINT_MARKS[kind]
    size = {"*": 11, "P": 7.5}.get(marker, 6)
    ax.plot(x, y, marker, ms=size, mec=INK, mew=0.8, mfc="#F0E442", zorder=5, label=text or name)


def _cycle_look(stable: bool, colour: str) -> dict[str, Any]:
    if stable:
        return {"color": colour, "lw": 1.2, "label": "stable cycle"}
    return {"color": UNSTABLE_CYCLE, "lw": 1.6, "ls": (0, (1, 1.2)), "label": "unstable cycle"}


def _plot_periods(diagram: Diagram, ax: Any, colour: str) -> None:
    if not diagram.followed:
        raise EcolibError("this diagram has no cycles, and so no periods; bifurcations(..., cycles=True) follows them")
    for branch in diagram.followed:
        for part, stable in stretches(branch):
            ax.plot(branch.values[part], branch.periods[part], **_cycle_look(stable, colour))
    for point in diagram.points:
        if isinstance(point, CyclePoint):
            _mark(ax, point.value, point.period, point.kind, name_of(point))
        elif point.frequency:
            _mark(ax, point.value, 2 * np.pi / point.frequency, point.kind)
    ax.set(xlim=diagram.span, xlabel=label(diagram.model, diagram.parameter), ylabel="period")


def plot_diagram(
    diagram: Diagram,
    ax: Any,
    *,
    state: Name | None = None,
    cycles: bool = True,
    simulated: bool = True,
    periods: bool = False,
) -> None:
    """Stable and unstable branches, the least and greatest values on the cycles, and the bifurcations."""
    names = list(diagram.model.initial)
    name = known(names[0] if state is None else state, names, "state")
    colour, row = colours(diagram.model)[name], names.index(name)
    if periods:
        _plot_periods(diagram, ax, colour)
        return
    looks = {True: {"color": colour, "lw": 2.2, "zorder": 3}, False: {"color": GREY, "lw": 1.2, "ls": (0, (4, 2.5))}}
    for branch in diagram.branches:
        for part, stable in stretches(branch):
            ax.plot(branch.values[part], branch[name][part], label="stable" if stable else "unstable", **looks[stable])
    for orbits in diagram.followed if cycles else ():
        for part, stable in stretches(orbits):
            ax.plot(orbits.values[part], orbits.ranges[name][:, part].T, **_cycle_look(stable, colour))
            if stable:
                ax.fill_between(orbits.values[part], *orbits.ranges[name][:, part], color=colour, alpha=0.15, lw=0)
    band = {"color": GREY if diagram.followed else colour, "alpha": 0.2, "lw": 0, "label": "range in simulation"}
    for values, low, high in diagram.simulated if cycles and simulated else ():
        ax.fill_between(values, low[row], high[row], **band)
    for point in diagram.points:
        if not isinstance(point, CyclePoint):
            _mark(ax, point.value, point.state[name], point.kind)
        elif cycles:
            _mark(ax, [point.value] * 2, point.ranges[name], point.kind, name_of(point))
    ax.set(xlim=diagram.span, xlabel=label(diagram.model, diagram.parameter), ylabel=label(diagram.model, name))


def _segments(curve: BifurcationCurve) -> list[tuple[str, bool]]:
    """For each segment, its name in the legend, and whether stability changes across it."""
    names = [curve.kind] * (len(curve.frequencies) - 1)
    if curve.kind == "hopf":
        # At a Bautin point, a segment has the word of its other end.
        pairs = [{a, b} - {"degenerate"} for a, b in zip(curve.criticality, curve.criticality[1:], strict=False)]
        is_delayed = any(word is None for word in curve.criticality)
        names = ["Hopf" if is_delayed or not pair else f"Hopf, {min(pair)}" for pair in pairs]
    return list(zip(names, (curve.changes_stability[1:] & curve.changes_stability[:-1]).tolist(), strict=True))


def draw_curves(result: BifurcationCurves, ax: Any, order: Sequence[str], unstable: bool) -> None:
    """The curves and their points, with the parameters in this order. Those of unstable equilibria are faint."""
    for curve in result.curves:
        for part, (name, matters) in runs(_segments(curve)):
            x, y = (curve[parameter][part] for parameter in order)
            if matters:
                ax.plot(x, y, lw=1.8, label=name, zorder=4, **CURVE_LOOKS[name])
            elif unstable:
                ax.plot(
                    x, y, lw=0.9, alpha=0.6, label=f"{name.partition(',')[0]} (no stable side)", **CURVE_LOOKS[name]
                )
    for point in result.points:
        _mark(ax, point.values[order[0]], point.values[order[1]], point.kind)
