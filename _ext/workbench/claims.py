"""A reader's claim about her model: which of the library's checks judges it, and its card."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import sympy as sp

from ecolib.algebra.deadline import within
from ecolib.claims import Check, Claim, always, bounded, dulac, equivalent, exists, formula, implies, wording
from ecolib.claims.equilibria import AboutEquilibria
from ecolib.claims.question import usual_signs
from ecolib.claims.verdicts import OUTCOMES, headed
from ecolib.errors import EcolibError
from ecolib.markup import tex
from ecolib.model import Example, Model, delay
from ecolib.views.summary import starting_negative

from .analysis import model_of, reading_of
from .formulas import SECONDS_FOR_ALL, if_closed, readable, solutions
from .sentences import Sentence, read_sentence
from .stability import Decided, EachDecided

OVERALL: dict[str, tuple[Callable[..., Check], str]] = {
    "bounded": (bounded, "every solution is bounded"),
    "no cycles": (dulac, "there is no periodic orbit"),
}

NOTHING_TO_JUDGE = (
    "no values are left to judge this at. Either that equilibrium never exists; or an eigenvalue always has real part "
    "zero, as at a centre, so that linearisation cannot decide; or the assumptions contradict each other"
)


class Call(NamedTuple):
    """A check and its arguments, to be run or to be written into a notebook."""

    check: Callable[..., Check]
    arguments: tuple[Any, ...]
    options: dict[str, Any]


def _statements(sentence: Sentence) -> list[Any]:
    parts = [sentence.conditions, sentence.conclusion, *sentence.given]
    return [part for part in parts if isinstance(part, sp.Basic)]


def _named(sentence: Sentence) -> set[sp.Symbol]:
    """The symbols that the claim's own formulas hold."""
    return {symbol for part in _statements(sentence) for rel in part.atoms(sp.Rel) for symbol in rel.free_symbols}


def _assumed(model: Model, sentence: Sentence, hold: bool) -> list[Any]:
    """Each parameter keeps the sign of its value. One in an exponent keeps the value, since z3 takes no such power."""
    named = _named(sentence)
    in_exponents = {symbol for power in model.rates.atoms(sp.Pow) for symbol in power.exp.free_symbols}
    assumed = []
    for symbol, value in model.values.items():
        if symbol not in named and (hold or symbol in in_exponents):
            assumed.append(sp.Eq(symbol, value))
        else:
            assumed.append(symbol > 0 if value > 0 else symbol < 0 if value < 0 else symbol >= 0)
    return assumed + sentence.given


def _formula(model: Model, sentence: Sentence, given: list[Any]) -> Call | None:
    """The comparison of the two sides of an equation, if the equilibrium that it is about has a single formula."""
    derived, printed = sentence.conclusion.args
    held = {part.lhs: part.rhs for part in given if isinstance(part, sp.Eq) and part.lhs in model.values}
    if any(part.has(AboutEquilibria, *model.states) for part in given):
        return None
    free = [part for part in given if not (isinstance(part, sp.Eq) and part.lhs in held)]
    if sentence.conclusion.has(*model.states):
        face = tuple(state in sentence.present for state in model.states)
        # Where z3 can judge the claim instead, only a formula that is surely the only one will do.
        is_algebraic = all(isinstance(call, delay) for call in model.rates.atoms(sp.Function))
        if not (points := within(SECONDS_FOR_ALL, lambda: solutions(model, face, surely=is_algebraic))) or points[1:]:
            return None
        point = points[0]
        derived = readable(derived.xreplace(point), model)
        if derived.has(sp.nan, sp.zoo):
            raise EcolibError("the left-hand side is undefined at that equilibrium")
        held |= {state: value for state, value in point.items() if printed.has(state)}
        # A difference is looked for where the equilibrium is a population, if z3 can tell where that is.
        algebraic = [point[s] for s in sentence.present if point[s].is_rational_function() and point[s].free_symbols]
        free += [] if starting_negative(model) else [value > 0 for value in algebraic]
    return Call(formula, (printed, derived), {"where": held, "given": free})


def call_for(model: Model, sentence: Sentence, hold: bool) -> Call:
    """The check that judges the claim. With ``hold``, the parameters that it does not name keep their values."""
    form, conditions, conclusion, _, present, presumes, _ = sentence
    given = _assumed(model, sentence, hold)
    if isinstance(conclusion, str):
        if form == "equivalent":
            raise EcolibError("this argument can only show that conditions are enough; write “if”")
        return Call(OVERALL[conclusion][0], (model,), {"given": given + ([] if conditions is None else [conditions])})
    is_about_rest = any(part.has(AboutEquilibria, *model.states) for part in _statements(sentence))
    if is_about_rest and (advice := if_closed(model)):
        raise EcolibError(advice)
    if form == "always" and isinstance(conclusion, sp.Eq) and (call := _formula(model, sentence, given)):
        return call
    if any(part.has(*usual_signs(model.states)) for part in _statements(sentence)):
        raise EcolibError("to say that an equilibrium is positive, write “coexistence exists” or “N alone exists”")
    abouts = {about for part in _statements(sentence) for about in part.atoms(AboutEquilibria)}
    if presumes:
        given.append((EachDecided if len(abouts) == 1 else Decided)(model, present, True))
    elif _named(sentence) & set(model.states):
        given.append(exists(model, present))
    if form == "always":
        return Call(always, (conclusion,), {"given": given})
    return Call(implies if form == "implies" else equivalent, (conditions, conclusion), {"given": given})


def _in_words(model: Model, sentence: Sentence) -> str:
    """The claim as it was understood, written from its parts and never from its text."""
    shown = {value: sp.Symbol(name) for value, name in sentence.abbreviations.items() if value.args}
    if not isinstance(sentence.conclusion, str):
        shown |= {state: sp.Symbol(f"{state.name}^*") for state in model.states}

    def words(part: Any) -> str:
        if isinstance(part, str):
            return OVERALL[part][1]
        with sp.evaluate(False):
            starred = part.xreplace(shown)
        return wording.words(starred)

    text = words(sentence.conclusion)
    if sentence.form != "always":
        text += f" {'if' if sentence.form == 'implies' else 'exactly when'} {words(sentence.conditions)}"
    return headed("", text) + "."


def _note(model: Model, sentence: Sentence, call: Call, check: Check, hold: bool) -> str:
    notes = []
    given = call.options["given"]
    if sentence.presumes:
        notes.append("Stability is judged where the equilibrium exists, and not exactly on a threshold.")
    if any(part.has(AboutEquilibria) for part in given):
        face = tuple(state in sentence.present for state in model.states)
        if not within(SECONDS_FOR_ALL, lambda: solutions(model, face, surely=True)):
            is_each = not sentence.presumes or any(isinstance(part, EachDecided) for part in given)
            meaning = "the claim must hold for each" if is_each else "stable means all, and unstable at least one"
            notes.append(f"There may be several such equilibria; {meaning}.")
        if check.verdict == "vacuous":
            notes.append("The allowed values are only those at which the equilibrium exists.")
    free = [symbol for symbol in model.values if symbol not in _named(sentence) and model.rates.has(symbol)]
    if free and not hold and check.verdict == "false" and _named(sentence) & set(model.values):
        unnamed = wording.listed([f"${tex(symbol)}$" for symbol in free])
        notes.append(f"The claim does not name {unnamed}, so other values than yours were allowed too.")
    return " ".join(notes)


def checked(text: str, claim: str, hold: bool = False) -> dict[str, str]:
    """The claim's verdict, and its card as HTML."""
    model = model_of(text)
    sentence = read_sentence(claim, model, reading_of(text).names)
    call = call_for(model, sentence, hold)
    try:
        check = call.check(*call.arguments, **call.options)
    except EcolibError as error:
        raise (EcolibError(NOTHING_TO_JUDGE) if "contradict each other" in str(error) else error) from None
    if check.verdict == "false" and not check.example:
        values = {name: value for name, value in check.values.items() if name in model.parameters}
        check = replace(check, example=Example(model.at(values), look="The model at the counterexample's values."))
    title = headed("", OUTCOMES[check.verdict].meaning)
    statement, note = _in_words(model, sentence), _note(model, sentence, call, check, hold)
    card = Claim("your-claim", "as it was understood", statement, (check,), check.correction, note, (), title)
    card = replace(card, source="Your claim")
    return {"verdict": card.verdict, "html": card._repr_html_()}
