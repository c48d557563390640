"""What ``ecolib analyse`` does with its options."""

import argparse
import sys
import tempfile
from pathlib import Path
from typing import Any

from .errors import EcolibError
from .files import limits
from .files.names import match
from .files.reader import Reading, check_rate, read_file, read_number, read_text
from .files.text import plain
from .model import Model, known
from .solvers.bifurcations import Diagram, bifurcations
from .solvers.curves import BifurcationCurves, bifurcation_curves
from .solvers.equilibria import equilibria
from .views.printout import as_json, as_text
from .views.report import report
from .views.summary import assumptions, starting_negative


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
    return reading._replace(model=_within_limits(model), unstarted=unstarted)


def _write(path: Path, text: str) -> None:
    """Write beside the target and rename, so that a failure leaves the old file whole."""
    try:
        with tempfile.TemporaryDirectory(dir=path.resolve().parent) as folder:
            draft = Path(folder, "page")
            draft.write_text(text, encoding="utf-8", errors="replace")
            draft.replace(path.resolve())
    except OSError as error:
        raise EcolibError(f"cannot write {str(path)!r}: {error.strerror}") from None


def _varied(model: Model, options: argparse.Namespace, signed: Any) -> tuple[Diagram | None, BifurcationCurves | None]:
    """The diagram in the first parameter that is varied, and the curves if there is a second."""
    ranges = [_assignment("--vary", text, model, "K=0.01:0.5") for text in options.vary or ()]
    if options.cycles and not ranges:
        raise EcolibError("--cycles follows them as a parameter changes; add one, as in --vary K=0.01:0.5")
    if len(ranges) > 2 or len(dict(ranges)) < len(ranges):
        raise EcolibError("--vary takes one parameter, or two different ones")
    spans = {name: (low, high) for name, (low, high) in ranges}
    curves = bifurcation_curves(model, spans, signed=signed, conserve=True) if len(spans) == 2 else None
    for name, span in spans.items():
        return bifurcations(model, name, span, cycles=options.cycles, signed=signed, conserve=True), curves
    return None, None


def analyse(options: argparse.Namespace) -> str:
    """Write the page, if one is asked for, and return the text to print."""
    reading = read_text(sys.stdin.buffer.read(limits.SIZE + 1)) if options.file == "-" else read_file(options.file)
    if options.html and options.html.exists():
        if not options.html.is_file():
            raise EcolibError(f"cannot write {str(options.html)!r}: it is not a file")
        if options.file != "-" and options.html.samefile(options.file):
            raise EcolibError("--html names the model file itself; give the page another name")
    reading = _changed(reading, options.set)
    model = reading.model
    signed = options.all or starting_negative(model)
    diagram, curves = _varied(model, options, signed)
    found = equilibria(model, signed=signed, conserve=True)
    # By now the model is known to be small enough, and its totals are remembered.
    notes = assumptions(model, reading.unstarted) + reading.cautions
    if options.html:
        _write(options.html, report(found, diagram, notes, curves))
    return (as_json if options.json else as_text)(found, diagram, notes, curves)
