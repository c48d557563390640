"""What the browser is told about an explorer: plain data, checked."""

from collections.abc import Mapping, Sequence
from typing import Any

import sympy as sp

from ..algebra.system import system_of
from ..errors import EcolibError
from ..model import Example, Model, Name, interval, known
from ..solvers.equilibria import Equilibria
from .defaults import plane_states, slider_range
from .script import model_code
from .style import colours
from .summary import typeset_equations

MOST_STATES = 4
USUAL_PANELS = "series plane equilibria eigenvalues"
PANELS = [*USUAL_PANELS.split(), "trace-determinant"]


def panels_of(model: Model, chosen: str | Sequence[str]) -> list[str]:
    """The panels to show, checked."""
    panels = [known(name, PANELS, "panel") for name in (chosen.split() if isinstance(chosen, str) else chosen)]
    if not {"series", "plane"} & set(panels):
        raise EcolibError("an explorer needs the panel 'series' or 'plane', or it would show no orbit")
    if "trace-determinant" in panels and (len(model.states) != 2 or system_of(model).lags):
        raise EcolibError("the trace and determinant decide stability only for two states without a delay")
    return panels


def naming(model: Model, name: str) -> dict[str, str]:
    """A state's or parameter's name, its symbol in Unicode, and its meaning."""
    symbol = sp.pretty(model.symbols(name), use_unicode=True)
    return {"name": name, "symbol": symbol, "meaning": model.meanings.get(name, "")}


def sliders_of(model: Model, chosen: Mapping[Any, Any] | Sequence[Any], cases: list[Example]) -> list[dict[str, Any]]:
    """A slider for each parameter, in the model's order. Those chosen have a rank, and are not folded."""
    if not isinstance(chosen, Mapping):
        chosen = dict.fromkeys(chosen.split() if isinstance(chosen, str) else chosen)
    ranges = {known(name, model.parameters, "parameter"): span for name, span in chosen.items()}
    sliders = []
    for name, value in model.parameters.items():
        span = ranges.get(name) or slider_range(float(value))
        log = isinstance(span, tuple | list) and len(span) == 3 and span[2] == "log"
        values = [*interval(name, span[:2] if log else span), *(float(c.model.parameters[name]) for c in cases)]
        if log and min(values) <= 0:
            raise EcolibError(f"a logarithmic slider needs positive values, and {name} goes down to {min(values):g}")
        rank = list(ranges).index(name) if name in ranges else None
        sliders.append({**naming(model, name), "min": min(values), "max": max(values), "log": log, "rank": rank})
    return sliders


def preset_of(model: Model, title: str, preset: Any) -> Example:
    """A preset, given as an example, a model or parameter values."""
    case = (
        preset if isinstance(preset, Example) else Example(model.at(preset) if isinstance(preset, Mapping) else preset)
    )
    if case.model.equations != model.equations:
        raise EcolibError(f"the preset {title!r} has other equations than the explorer's model")
    return case


def describe(
    found: Equilibria,
    case: Example,
    *,
    sliders: Mapping[Any, Any] | Sequence[Name],
    cases: Mapping[str, Example] | None = None,
    starts: Sequence[Mapping[Any, Any]] = (),
    series: Sequence[Name] | None = None,
    axes: Sequence[Name] | None = None,
    limits: Mapping[str, tuple[float, float]] | None = None,
    log: bool = False,
    name: str = "",
    panels: str | Sequence[str] = USUAL_PANELS,
) -> dict[str, Any]:
    """The description of an explorer that opens at this case. The arguments are as for ``explore``."""
    model, names, cases = case.model, list(case.model.initial), cases or {}
    return {
        "name": name,
        "title": model.name or "the model",
        "equations": typeset_equations(model),
        "states": [{**naming(model, state), "colour": colour} for state, colour in colours(model).items()],
        "parameters": sliders_of(model, sliders, [case, *cases.values()]),
        "case": case.settings(),
        "presets": [{"title": title, **preset.settings()} for title, preset in cases.items()],
        "orbits": [list(map(float, model.starting(start).initial.values())) for start in starts],
        "series": [names.index(known(state, names, "state")) for state in series or names],
        "axes": [names.index(state) for state in plane_states(model, axes)],
        "limits": [(limits or {}).get(state) for state in names],
        "log": bool(log),
        "panels": panels_of(model, panels),
        "rests": [[float(f"{v:.4g}") for v in e.state.values()] for e in found],
        "code": model_code(system_of(model)),
    }
