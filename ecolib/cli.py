"""The ``ecolib`` command."""

import argparse
import json
import os
import sys
import tempfile
from collections.abc import Sequence
from importlib.metadata import version
from pathlib import Path
from typing import Any

from .errors import EcolibError
from .files import limits
from .files.reader import Reading, check_rate, match, read_file, read_number, read_text
from .files.text import plain
from .model import Model, delay, known
from .solvers.bifurcations import Diagram, bifurcations
from .solvers.equilibria import Equilibria, equilibria
from .views.report import report, start_in_words, values_in_words

JSON_FORMAT = 1


def _arguments() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="ecolib", description="Analyse a population model from its equations.")
    parser.add_argument("--version", action="version", version=f"ecolib {version('ecolib')}")
    analyse = parser.add_subparsers(dest="command", required=True).add_parser(
        "analyse",
        aliases=["analyze"],
        help="find a model's equilibria, their stability and its bifurcations",
        description="Print a model's equations as they were understood, its start, and its equilibria.",
        epilog="example: ecolib analyse model.ode --set d=0.1 --vary K=0.01:0.5 --html report.html",
    )
    analyse.add_argument("file", metavar="FILE", help="equations in XPPAUT's .ode syntax or as typed; - reads stdin")
    analyse.add_argument(
        "--set", action="append", default=[], metavar="K=0.3", help="change a parameter or a start; may be repeated"
    )
    analyse.add_argument("--vary", action="append", metavar="K=0.01:0.5", help="find the bifurcations in this range")
    analyse.add_argument("--all", action="store_true", help="list equilibria with negative coordinates too")
    analyse.add_argument("--json", action="store_true", help="print JSON, for scripts")
    analyse.add_argument("--html", metavar="PAGE", type=Path, help="also write a self-contained page with an explorer")
    return parser


def _assignment(option: str, text: str, model: Model, example: str) -> tuple[str, list[Any]]:
    """The name and the numbers in ``K=0.3`` or ``K=0.01:0.5``."""
    name, equals, values = (part.strip() for part in plain(text).partition("="))
    if not equals or values.count(":") != example.count(":") or "=" in values:
        raise EcolibError(f"{option} {text}: write it as {option} {example}, with one name to each {option}")
    name = name.removesuffix("(0)")
    names = {**model.parameters, **(model.initial if option == "--set" else {})}
    try:
        return known(match(name, names) or name, names, "parameter"), [read_number(v) for v in values.split(":")]
    except EcolibError as error:
        raise EcolibError(f"{option} {text}: {error}") from None


def _within_limits(model: Model) -> Model:
    for state, rate in model.equations.items():
        try:
            check_rate(rate, model.values)
        except EcolibError as error:
            raise EcolibError(f"the rate of {state} at these values: {error}") from None
    return model


def _changed(reading: Reading, settings: list[str]) -> Reading:
    if not settings:
        return reading
    model, unstarted = reading.model, reading.unstarted
    for setting in settings:
        name, (value,) = _assignment("--set", setting, model, "K=0.3")
        model = model.starting({name: value}) if name in model.initial else model.at({name: value})
        unstarted = [state for state in unstarted if state != name]
    return Reading(_within_limits(model), unstarted, reading.cautions)


def _rates_as_typed(model: Model) -> dict[str, str]:
    return {str(state): str(rate).replace("**", "^") for state, rate in model.equations.items()}


def _as_text(found: Equilibria, diagram: Diagram | None, notes: list[str]) -> str:
    model = found.model
    sections = {
        "Equations": "\n".join(f"{state}' = {rate}" for state, rate in _rates_as_typed(model).items()),
        "Parameters": values_in_words(model.parameters) or "none",
        "Start": start_in_words(model),
        "Notes": "\n".join(notes),
        "Equilibria": repr(found),
    }
    if diagram:
        sections[f"Bifurcations for {diagram.parameter} from {diagram.span[0]:g} to {diagram.span[1]:g}"] = repr(
            diagram
        )
    return "\n\n".join(f"{title}\n  " + text.replace("\n", "\n  ") for title, text in sections.items() if text)


def _as_json(found: Equilibria, diagram: Diagram | None, notes: list[str]) -> str:
    model = found.model
    result = {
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
            {"kind": c.kind, "equations": [f"{e.lhs} = {e.rhs}" for e in c.equations]} for c in found.continua
        ],
        "undefined": found.undefined,
        "bifurcations": diagram
        and {"parameter": diagram.parameter, "range": diagram.span, "points": [vars(p) for p in diagram.points]},
    }
    return json.dumps(result, indent=1)


def _write(path: Path, text: str) -> None:
    """Write beside the target and rename, so that a failure leaves the old file whole."""
    try:
        with tempfile.TemporaryDirectory(dir=path.resolve().parent) as folder:
            draft = Path(folder, "page")
            draft.write_text(text, encoding="utf-8", errors="replace")
            draft.replace(path.resolve())
    except OSError as error:
        raise EcolibError(f"cannot write {str(path)!r}: {error.strerror}") from None


def _analyse(options: argparse.Namespace) -> str:
    reading = read_text(sys.stdin.buffer.read(limits.SIZE + 1)) if options.file == "-" else read_file(options.file)
    if options.html and options.html.exists():
        if not options.html.is_file():
            raise EcolibError(f"cannot write {str(options.html)!r}: it is not a file")
        if options.file != "-" and options.html.samefile(options.file):
            raise EcolibError("--html names the model file itself; give the page another name")
    model, unstarted, cautions = _changed(reading, options.set)
    unused = [str(symbol) for symbol in model.values if not model.rates.has(symbol)]
    notes = [f"No start was given for {', '.join(unstarted)}; 1 is used."] * bool(unstarted)
    notes += [f"No equation uses {', '.join(unused)}."] * bool(unused) + cautions
    diagram = None
    if options.vary:
        if len(options.vary) > 1:
            raise EcolibError("--vary takes one parameter at a time")
        name, (low, high) = _assignment("--vary", options.vary[0], model, "K=0.01:0.5")
        diagram = bifurcations(model, name, (low, high))
    found = equilibria(model, feasible_only=not options.all)
    if options.html:
        _write(options.html, report(found, diagram, notes))
    return (_as_json if options.json else _as_text)(found, diagram, notes)


def _printable(text: str) -> str:
    """The text in characters that the terminal has."""
    encoding = sys.stdout.encoding or "utf-8"
    text = text if "±".encode(encoding, "ignore") else text.replace("±", "+/-")
    return text.encode(encoding, "backslashreplace").decode(encoding)


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command. The exit status is 1 for a bad model or value, and 2 for bad usage."""
    options = _arguments().parse_args(arguments)
    try:
        print(_printable(_analyse(options)), flush=True)
    except EcolibError as error:
        print(f"ecolib: {error}", file=sys.stderr)
        return 1
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return 0
