"""What the questions about equilibria share: which states may be negative, and which totals are held fixed."""

from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

import sympy as sp

from .. import markup
from ..algebra.conserved import conserved_totals, level_of
from ..algebra.corners import thresholds
from ..algebra.expressions import at_values
from ..algebra.system import System, system_of
from ..errors import EcolibError
from ..model import Model, Name, interval, known

MOST_STATES = 10
Signed = bool | Name | Sequence[Name]


class UndefinedModel(EcolibError):
    """At these parameter values a rate has no meaning for any state."""


class Question(NamedTuple):
    """A model as it is analysed, and what a result should say about that."""

    model: Model
    system: System
    signed: tuple[bool, ...]
    notes: tuple[str, ...]

    def at(self, values: dict[str, Any]) -> "Question":
        """The same question at other parameter values."""
        return self._replace(model=self.model.at(values))

    def left_out(self, what: str) -> str:
        """The note that something with a negative coordinate is not listed."""
        starts = zip(self.model.initial.items(), self.signed, strict=True)
        names = [name for (name, start), signed in starts if start < 0 and not signed]
        advice = f" The start is negative too; signed={names} lets these states take either sign." if names else ""
        return f"Left out: {what} with a negative coordinate.{advice}"

    def conserved(self) -> str:
        """Advice on a continuum that a conserved total explains, if there is such a total."""
        totals = {} if self.system.determined else conserved_totals(self.model, ())
        names = " and ".join(markup.formula(total) for total in totals.values())
        return f"The model conserves {names}; conserve=True keeps to the level of the start." if totals else ""

    def not_isolated(self, so: str) -> EcolibError:
        """The refusal of a question that needs isolated equilibria."""
        advice = self.conserved() or "See equilibria."
        return EcolibError(f"the equilibria of this model are not isolated, so {so}. {advice}")


def _signed(model: Model, signed: Signed) -> tuple[bool, ...]:
    if isinstance(signed, bool):
        return (signed,) * len(model.states)
    if not isinstance(signed, Name | Collection):
        raise EcolibError(f"signed is True, or the names of the states that may be negative, not {signed!r}")
    names = str(signed).replace(",", " ").split() if isinstance(signed, Name) else signed
    chosen = {known(name, model.initial, "state") for name in names}
    return tuple(name in chosen for name in model.initial)


def ask(model: Model, signed: Signed, conserve: bool, varied: Collection[str] = ()) -> Question:
    """Check a question's options. A conserved total must hold for every value of the ``varied`` parameters."""
    system, notes = system_of(model), []
    if system.size > MOST_STATES:
        raise EcolibError(
            f"every set of absent species is tried, and so the model may have at most {MOST_STATES} states"
        )
    if conserve:
        determined = []
        for state, total in conserved_totals(model, tuple(varied)).items():
            level = level_of(total, model)
            determined.append((state, state - total + level))
            shown = markup.exact_number(level) if level.is_number else markup.formula(level)
            notes.append(f"{markup.formula(total)} is conserved, and is held at its starting value, {shown}.")
        system = system_of(model, tuple(determined))
    steps = {step for rate in model.rates for step in thresholds(rate) if step.has(*model.states)}
    if steps:
        where = " or ".join(sorted(f"{markup.formula(step)} = 0" for step in steps))
        notes.append(f"The rates may jump where {where}. An orbit can be held there, at a point that is not listed.")
    return Question(model, system, _signed(model, signed), tuple(notes))


def check_parameters(model: Model) -> None:
    """Refuse parameter values at which a rate has no meaning for any state."""
    values = model.values
    for state, rate in model.equations.items():
        if at_values(rate, values).has(sp.zoo, sp.nan, sp.I):
            culprits = [f"{k} = {v}" for k, v in values.items() if v <= 0 and rate.has(k)]
            raise UndefinedModel(
                f"the rate of {state} has a division by zero or is not real, from t = 0 on, "
                f"at {', '.join(culprits) or 'these parameter values'}"
            )


def checked_range(model: Model, parameter: Name, span: Any) -> tuple[str, tuple[float, float]]:
    """A parameter's name and a range for it, both valid."""
    name = known(parameter, model.parameters, "parameter")
    low, high = interval(name, span)
    model.at({name: low}).at({name: high})
    return name, (low, high)
