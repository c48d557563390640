"""An analysis as the command prints it: plain text, or JSON."""

import json
from typing import Any

from .. import markup
from ..model import Model, delay
from ..solvers.bifurcations import Diagram
from ..solvers.curves import BifurcationCurves
from ..solvers.equilibria import Equilibria
from .summary import start_in_words, values_in_words

JSON_FORMAT = 1


def _rates_as_typed(model: Model) -> dict[str, str]:
    return {str(state): markup.formula(rate).replace("**", "^") for state, rate in model.equations.items()}


def _fields(part: Any) -> dict[str, Any]:
    return {name: value for name, value in vars(part).items() if not name.startswith("_")}


def _plain(value: Any) -> Any:
    """An array as lists, and a complex number as a pair."""
    return [value.real, value.imag] if isinstance(value, complex) else value.tolist()


def as_text(
    found: Equilibria, diagram: Diagram | None, notes: list[str], curves: BifurcationCurves | None = None
) -> str:
    """The analysis for a reader."""
    model = found.model
    sections = {
        "Equations": "\n".join(f"{state}' = {rate}" for state, rate in _rates_as_typed(model).items()),
        "Parameters": values_in_words(model.parameters) or "none",
        "Start": start_in_words(model),
        "Notes": "\n".join(notes),
        "Equilibria": repr(found),
    }
    if diagram:
        low, high = diagram.span
        sections[f"Bifurcations for {diagram.parameter} from {low:g} to {high:g}"] = repr(diagram)
        sections["Cycles"] = "\n".join(map(repr, diagram.followed))
    if curves:
        sections[f"Curves in {' and '.join(curves.parameters)}"] = "\n".join(map(repr, [*curves.curves, curves]))
    return "\n\n".join(f"{title}\n  " + text.replace("\n", "\n  ") for title, text in sections.items() if text)


def as_json(
    found: Equilibria, diagram: Diagram | None, notes: list[str], curves: BifurcationCurves | None = None
) -> str:
    """The analysis for a script."""
    model = found.model
    result: dict[str, Any] = {
        "format": JSON_FORMAT,
        "equations": _rates_as_typed(model),
        "parameters": {name: float(value) for name, value in model.parameters.items()},
        "initial": {name: float(value) for name, value in model.initial.items()},
        "history": "constant" if model.rates.has(delay) else None,
        "notes": notes,
        "complete": found.complete,
        "equilibria": [
            {
                "state": e.state,
                "eigenvalues": [[z.real, z.imag] for z in e.eigenvalues],
                "stability": e.stability,
                "kind": e.kind,
            }
            for e in found
        ],
        "continua": [
            {
                "kind": c.kind,
                "equations": [f"{markup.formula(e.lhs)} = {markup.formula(e.rhs)}" for e in c.equations],
                "conditions": [markup.formula(condition) for condition in c.conditions],
            }
            for c in found.continua
        ],
        "undefined": found.undefined,
        "limits": found.limits,
        "left_out": found.left_out,
        "remarks": found.notes,
        "bifurcations": None,
    }
    if diagram:
        result["bifurcations"] = {
            "parameter": diagram.parameter,
            "range": diagram.span,
            "points": [vars(point) for point in diagram.points],
            "remarks": diagram.notes,
        }
    if diagram and diagram.followed:
        result["bifurcations"]["cycles"] = list(map(_fields, diagram.followed))
    if curves:
        result["curves"] = {
            "parameters": curves.parameters,
            "ranges": curves.spans,
            "curves": list(map(_fields, curves.curves)),
            "points": list(map(_fields, curves.points)),
            "remarks": curves.notes,
        }
    return json.dumps(result, indent=1, default=_plain)
