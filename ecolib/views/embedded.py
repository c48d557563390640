"""What an explorer carries beside its model, as plain data: observations, and a small diagram."""

from itertools import groupby
from typing import Any

import numpy as np

from ..errors import EcolibError
from ..model import Model, known
from ..solvers.bifurcations import Diagram
from ..solvers.branches import CyclePoint, SpecialPoint
from ..solvers.maps import StabilityMap
from .diagrams import name_of, stretches
from .style import region_colours


def observed_of(model: Model, data: Any) -> dict[str, Any]:
    """Observations in order of time, with a row for every state and ``None`` where there is no value."""
    names = list(model.initial)
    if "t" in names:
        raise EcolibError("in data, t is the time, so a model with a state called t cannot take any; rename the state")
    columns = {str(name): column for name, column in data.items()} if hasattr(data, "items") else {}
    if "t" not in columns or len(columns) < 2:
        raise EcolibError(f'data needs the times and at least one state, as {{"t": times, "{names[0]}": values}}')
    for name, column in columns.items():
        known(name, ["t", *names], "state")
        try:
            columns[name] = np.ma.filled(np.ma.asarray(column, dtype=float), np.nan)
        except (TypeError, ValueError) as error:
            raise EcolibError(f"the data for {name} must be numbers: {error}") from error
        if columns[name].ndim != 1 or np.isinf(columns[name]).any():
            raise EcolibError(f"the data for {name} must be one row of finite numbers, with NaN for a missing one")
    if len({len(column) for column in columns.values()}) > 1:
        lengths = ", ".join(f"{len(column)} for {name}" for name, column in columns.items())
        raise EcolibError(f"the data must have one value for each time, but there are {lengths}")
    times = columns.pop("t")
    if not (times >= 0).all() or not times.any():
        raise EcolibError("the data's times count from the model's start: none missing or negative, and not all zero")
    order, missing = np.argsort(times, kind="stable"), np.full(len(times), np.nan)
    rows = [columns.get(name, missing)[order].tolist() for name in names]
    return {"t": times[order].tolist(), "values": [[None if np.isnan(v) else v for v in row] for row in rows]}


def _short(values: Any) -> list[float]:
    return [float(f"{value:.6g}") for value in values]


def _bands(diagram: Diagram, row: int) -> list[dict[str, list[float]]]:
    """The simulated range of one state, in stretches that end wherever no oscillation was found."""
    return [
        {"x": _short(x[part]), "low": _short(low[row][part]), "high": _short(high[row][part])}
        for x, low, high in diagram.simulated
        for part in np.ma.clump_unmasked(np.ma.masked_invalid(low[row]))
    ]


def _orbits(diagram: Diagram, state: str) -> list[dict[str, Any]]:
    """The range of one state on the cycles that were followed, in stretches that are stable or not."""
    return [
        {"x": _short(branch.values[part]), "low": _short(low[part]), "high": _short(high[part]), "stable": stable}
        for branch in diagram.followed
        for low, high in [branch.ranges[state]]
        for part, stable in stretches(branch)
    ]


def _marker(point: SpecialPoint, state: str) -> list[Any]:
    """The value, height and name of a bifurcation. One of cycles is marked at the cycle's peak."""
    height = point.ranges[state][1] if isinstance(point, CyclePoint) else point.state[state]
    return [*_short([point.value, height]), name_of(point)]


def diagram_of(model: Model, diagram: Any, state: str) -> dict[str, Any]:
    """A bifurcation diagram or stability map, small enough to embed."""
    if not isinstance(diagram, Diagram | StabilityMap) or diagram.model.equations != model.equations:
        raise EcolibError("diagram must be the result of bifurcations or stability_map for the explorer's model")
    names, drawn_at = list(model.parameters), [float(v) for v in diagram.model.parameters.values()]
    if isinstance(diagram, StabilityMap):
        index, regions = diagram.regions()
        return {
            "parameters": [names.index(name) for name in diagram.parameters],
            "drawnAt": drawn_at,
            "x": [diagram.x[0].item(), diagram.x[-1].item()],
            "y": [diagram.y[0].item(), diagram.y[-1].item()],
            "regions": [[name, colour] for name, colour in zip(regions, region_colours(regions), strict=True)],
            "rows": [[[region, len(list(run))] for region, run in groupby(row)] for row in index.tolist()],
        }
    lines = []
    for branch in diagram.branches:
        for part, stable in stretches(branch):
            x, y = branch.values[part], branch[state][part]
            keep = np.unique(np.linspace(0, len(x) - 1, 60 if np.ptp(y) else 2).round().astype(int))
            lines.append({"x": _short(x[keep]), "y": _short(y[keep]), "stable": stable})
    row = list(model.initial).index(state)
    return {
        "parameters": [names.index(diagram.parameter)],
        "drawnAt": drawn_at,
        "state": row,
        "x": list(diagram.span),
        "lines": lines,
        "cycles": _bands(diagram, row),
        "orbits": _orbits(diagram, state),
        "points": [_marker(point, state) for point in diagram.points],
    }
