"""The case that tells two statements apart: found, made readable, and explained."""

from collections.abc import Iterator
from contextlib import suppress

import sympy as sp

from ..algebra.deadline import within
from ..algebra.statements import Point, Statement, radicands, units
from ..errors import EcolibError
from ..markup import number, tex
from ..model import Example, Model
from . import wording
from .equilibria import AboutEquilibria
from .question import Case, Question, named
from .verdicts import object_to

FACTORS = [sp.Rational(factor) for factor in ("2", "1/2", "5/4", "4/5", "5", "1/5", "20", "1/20")]
SHIFT = sp.Rational(1, 10_000)
TIDYING_SECONDS = 2
# An example starts this many times above the equilibrium, and a state that is absent there this far above zero.
NUDGE, TRACE = 1.05, 0.01


def _neighbours(model: Model) -> Iterator[Point]:
    """The model's own values, and then those values with one of them changed."""
    yield model.values
    for factor in FACTORS:
        for symbol, value in model.values.items():
            yield model.values | {symbol: factor * value}


def _either_side(values: Point) -> Iterator[Point]:
    """The values, each moved a little and by a different amount, and then moved the other way."""
    for side in (1, -1):
        yield {symbol: value * (1 + side * SHIFT * i**2) for i, (symbol, value) in enumerate(values.items(), start=1)}


def _familiar(question: Question, found: Point, true: list[Statement], false: list[Statement]) -> Point:
    """A case close to the model's own values if there is one, since z3's can be strange."""

    def separates(values: Point) -> Point | None:
        case = found | values
        if question.hidden:
            case |= question.about[0].equilibrium(values) or {}
        with suppress(EcolibError):
            if question.meets(case, true) and question.failing(case, false):
                return case
        return None

    def search() -> None:
        for values in _neighbours(question.about[0].model):
            if (case := separates(values)) is not None:
                cases.append(case)
                # Round numbers often lie exactly on a threshold, where there is nothing to see.
                if all(map(separates, _either_side(values))):
                    cases.insert(0, case)
                    return

    cases: list[Point] = []
    within(TIDYING_SECONDS, search)
    return cases[0] if cases else found


def _equilibrium(question: Question, about: AboutEquilibria, values: Point) -> tuple[Point | None, bool]:
    """The equilibrium that matters at these values, if there is one, and whether it is unstable."""
    if question.hidden:
        return {state: values.get(state, sp.S.Zero) for state in about.model.states}, not question.truth(about, values)
    unstable = about.equilibrium(values, unstable=True) if about.asks_stability else None
    return unstable or about.equilibrium(values), unstable is not None


def _as_example(question: Question, found: Point, deciding: list[Statement]) -> Example:
    """The values as a case of the model, which starts beside the equilibrium in question."""
    about = next((a for part in deciding for a in question.about if part.has(a)), question.about[0])
    model = about.model.at({symbol: value for symbol, value in found.items() if symbol in about.free_symbols})
    point, unstable = _equilibrium(question, about, model.values | found)
    if point is None:
        names = wording.listed([str(state) for state in about.present]) or "no state"
        look = f"No equilibrium has just {names} positive."
    else:
        model = model.starting({state: float(f"{NUDGE * float(value) or TRACE:.3g}") for state, value in point.items()})
        place = ", ".join(f"{state} = {number(float(value), 3)}" for state, value in point.items())
        judgement = "" if not about.asks_stability else " It is not linearly stable." if unstable else " It is stable."
        look = f"The orbit starts beside the equilibrium {place}.{judgement}"
    return Example(model, {symbol: value for symbol, value in found.items() if symbol not in about.free_symbols}, look)


def separating(question: Question, true: list[Statement], false: list[Statement], example: Case | None) -> Case | None:
    """An allowed case in which all of one list are true and one of the other is false: the user's, or else z3's."""
    if example is not None and question.meets(example, true) and question.failing(example, false):
        return example
    for part in (part for part in false if part not in true):
        if (found := question.find(true, [part])) is not None:
            # The other parts may have symbols of their own, and the case is judged by all of them.
            found = units(_loose(question, found)) | found
            if example is not None:
                object_to(f"the example given is no counterexample, but z3 found one: {found}")
            if not question.about:
                return found
            return _as_example(question, _familiar(question, found, true, false), [part, *true])
    return None


def _loose(question: Question, found: Point) -> list[sp.Symbol]:
    in_models = {symbol for about in question.about for symbol in (*about.model.states, *about.free_symbols)}
    return [s for _, s in sorted(question.symbols.items()) if s not in found and s not in in_models]


def why(question: Question, case: Case, failing: Statement) -> str:
    """How a statement fails at a case."""
    if isinstance(failing, AboutEquilibria):
        values = {question.symbols[name]: value for name, value in named(case).items() if name in question.symbols}
        if question.hidden:
            return "that equilibrium is not linearly stable"
        if (point := _equilibrium(question, failing, values)[0]) is None:
            return f"there is no equilibrium {failing.which}"
        return f"the equilibrium at {wording.values(point)} is not linearly stable"
    if isinstance(failing, sp.Not) and isinstance(denied := failing.args[0], AboutEquilibria):
        return denied.words()
    for root in radicands(failing):
        if question.truth(root < 0, case):
            return f"the root of ${tex(root)}$ is not real"
    return f"{wording.words(failing) if wording.is_short([failing]) else 'the conclusion'} fails"
