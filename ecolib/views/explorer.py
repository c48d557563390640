"""``explore``: a live picture of a model, solved in the browser."""

import json
import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from html import escape
from typing import Any

from ..errors import EcolibError
from ..model import Example, Model, Name
from ..solvers.equilibria import Equilibria, equilibria
from ..solvers.simulate import output_times
from .defaults import shows_negatives, state_limits
from .description import MOST_STATES, USUAL_PANELS, describe, preset_of
from .embedded import diagram_of, observed_of
from .still import still
from .trials import horizon, influential


class Explorer:
    """A live picture of a model. In Jupyter it shows as widgets, and on a web page it draws its own controls."""

    def __init__(self, found: Equilibria, description: dict[str, Any], diagram: Any, observed: Any = None) -> None:
        self._found, self._description, self._source, self._observed = found, description, diagram, observed
        upright = found.model.states[description["axes"][0]].name
        self._diagram = None if diagram is None else diagram_of(found.model, diagram, upright)

    @cached_property
    def _widgets(self) -> Any:
        from .widget import assemble  # the Jupyter libraries are slow to import, and a web page needs none

        return assemble({**self._description, "diagram": self._diagram, "observed": self._observed})

    @property
    def widget(self) -> Any:
        """The ipywidgets box that holds the sliders and the picture."""
        return self._widgets[0]

    @property
    def sliders(self) -> dict[str, Any]:
        """The ipywidgets slider of each parameter, by name. Read or set its ``value``."""
        return self._widgets[1]

    @property
    def model(self) -> Model:
        """The model at the sliders' present values."""
        # A slider's round trip through the browser can disturb the last digits.
        model = self._found.model
        moved = {
            k: s.value for k, s in self.sliders.items() if not math.isclose(s.value, model.parameters[k], rel_tol=1e-12)
        }
        return model.at({name: float(f"{value:.12g}") for name, value in moved.items()})

    @cached_property
    def html(self) -> str:
        """The element that the page's script brings to life."""

        def data(value: Any) -> str:
            return escape(json.dumps(value, ensure_ascii=False, separators=(",", ":")), quote=False).replace(
                "'", "&#39;"
            )

        anchor = f' id="explorer-{name}"' if (name := self._description["name"]) else ""
        observed = f" data-observed='{data(self._observed)}'" if self._observed else ""
        picture = still(self._found, self._description, self._source, self._observed)
        return (
            f"<div class=\"ecolib-explorer\"{anchor} data-explorer='{data(self._description)}'\n"
            f" data-diagram='{data(self._diagram)}'{observed}>\n{picture}</div>"
        )

    def __repr__(self) -> str:
        return f"Explorer: {self._description['title']}"

    def _repr_mimebundle_(self, **options: Any) -> dict[str, Any]:
        return {**self.widget._repr_mimebundle_(**options), "text/plain": repr(self), "text/html": self.html}


def explore(
    model: Any,
    *,
    sliders: Mapping[Any, Any] | Sequence[Name] | None = None,
    until: float | None = None,
    presets: Mapping[str, Any] | None = None,
    starts: Sequence[Mapping[Any, Any]] = (),
    series: Sequence[Name] | None = None,
    axes: Sequence[Name] | None = None,
    limits: Mapping[Any, Any] | None = None,
    log: bool = False,
    diagram: Any = None,
    name: str = "",
    panels: str | Sequence[str] = USUAL_PANELS,
    data: Any = None,
) -> Explorer:
    """A live time series and phase plane, with the equilibria, their eigenvalues and a slider for each parameter.

    Parameters
    ----------
    model
        A model of one to four states, an ``Example``, or a claim whose check used one.
    sliders
        The parameters that come first, as names or as ``{"K": (low, high)}`` or ``{"K": (low, high, "log")}``.
        The rest are folded.
    until
        The time span.
    presets
        Named cases: ``{"bistable": model.at(K=12)}``. Each is a model, an ``Example`` or a dict of parameter values.
    starts
        Further orbits to draw, as ``[{"N": 1, "P": 2}]``.
    series
        The states that the time series shows at first; by default all.
    axes
        The two states of the phase plane.
    limits
        Fixed ranges for its axes, as ``{"N": (0, 3)}``. With a negative one, infeasible equilibria show too.
    log
        Whether to begin with logarithmic axes.
    diagram
        A result of ``bifurcations`` or ``stability_map``, on which the present parameters are marked.
    name
        What links call this explorer: lower-case words joined by hyphens, unique on its page.
    panels
        What it shows, from ``"series plane equilibria eigenvalues trace-determinant"``. ``equilibria`` is their table.
        The last is for two states without a delay, and is left out unless it is named.
    data
        Observations to draw as dots, as ``{"t": times, "N": values}`` or a data frame with such columns. Time counts
        from the model's start, and NaN is a missing value. The explorer shows the misfit of its newest orbit: the root
        mean square of ln(model/data), or of the differences if an observation is zero or negative.
    """
    case = getattr(model, "example", model)
    if case is None:
        raise EcolibError("there is nothing to explore: give a model, or a claim whose check used an Example")
    case = case if isinstance(case, Example) else Example(case)
    model, names = case.model, list(case.model.initial)
    if len(names) > MOST_STATES:
        raise EcolibError(f"the explorer takes at most {MOST_STATES} states, and this model has {len(names)}")
    if not re.fullmatch(r"([a-z0-9]+(-[a-z0-9]+)*)?", name):
        raise EcolibError(f"an explorer's name is lower-case words joined by hyphens, not {name!r}")
    bounds = state_limits(model, limits)
    found = equilibria(model, signed=shows_negatives(model, bounds))
    observed = None if data is None else observed_of(model, data)
    until = case.until if until is None else until
    if until is None and observed:
        until = observed["t"][-1]
    until = horizon(found) if until is None else float(output_times(until)[-1])
    cases = {title: preset_of(model, title, preset) for title, preset in (presets or {}).items()}
    description = describe(
        found,
        replace(case, until=until),
        sliders=influential(model, until) if sliders is None else sliders,
        cases=cases,
        starts=starts,
        series=series,
        axes=axes,
        limits=bounds,
        log=log,
        name=name,
        panels=panels,
    )
    return Explorer(found, description, diagram, observed)
