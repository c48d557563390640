"""Statements about a model's equilibria, for ``implies``, ``equivalent``, ``always`` and ``possible``."""

from collections.abc import Iterable, Mapping
from functools import cache
from typing import Any, NoReturn

import sympy as sp
from sympy.logic.boolalg import Boolean

from ..algebra.hurwitz import at_rest, jacobian_at_rest, routh_hurwitz
from ..algebra.statements import Point, Some, Statement, denominators
from ..algebra.truth import solution
from ..errors import EcolibError
from ..markup import tex
from ..model import Model, delay, known, require_model


@cache
def _unknown(state: sp.Symbol) -> sp.Dummy:
    return sp.Dummy(state.name)


class AboutEquilibria(Boolean):
    """That an equilibrium with just the ``present`` states positive exists, and perhaps that every such is stable."""

    model: Model
    present: tuple[sp.Symbol, ...]
    asks_stability: bool

    def __new__(cls, model: Model, present: tuple[sp.Symbol, ...], asks_stability: bool) -> "AboutEquilibria":
        statement = super().__new__(cls)
        statement.model, statement.present, statement.asks_stability = model, present, asks_stability
        return statement

    def __getnewargs__(self) -> tuple[Any, ...]:
        return self.model, self.present, self.asks_stability

    def _hashable_content(self) -> tuple[Any, ...]:
        return repr(self.model), sp.Tuple(*self.present), self.asks_stability, self.model.rates

    @property
    def free_symbols(self) -> set[sp.Symbol]:
        return set(self.model.values)

    def __bool__(self) -> NoReturn:
        raise EcolibError(f"{self} is a statement about the parameters; hand it to implies, always or possible")

    def _eval_subs(self, old: Any, new: Any) -> "AboutEquilibria":
        if old in self.free_symbols:
            raise EcolibError(f"nothing can be substituted in {self}; add Eq({old}, {new}) to given=")
        return self

    def _sympystr(self, printer: Any) -> str:
        return f"{'stable' if self.asks_stability else 'exists'}(model, {' '.join(map(str, self.present))!r})"

    def _latex(self, printer: Any) -> str:
        return rf"\text{{{self.words()}}}"

    @property
    def which(self) -> str:
        """The kind of equilibrium, as words to follow "an equilibrium"."""
        if not self.present:
            return "with every state zero"
        just = "" if len(self.present) == len(self.model.states) else "just "
        return f"with {just}${', '.join(map(tex, self.present))} > 0$"

    def words(self) -> str:
        """The statement as prose with maths."""
        return f"an equilibrium {self.which} exists" + (" and is stable" if self.asks_stability else "")

    def denial(self) -> str:
        """The opposite of the statement, as prose with maths."""
        if self.asks_stability:
            return f"an equilibrium {self.which} either does not exist or is not stable"
        return f"no equilibrium {self.which} exists"

    def stability(self) -> Statement:
        """That the equilibrium which the states stand for is linearly stable."""
        jacobian = jacobian_at_rest(self.model, self.present)
        defined = [sp.Ne(bottom, 0) for bottom in denominators(jacobian)]
        return sp.And(*defined, *(test > 0 for test in routh_hurwitz(jacobian)))

    def _some(self, test: Statement = sp.true) -> Some:
        names = {state: _unknown(state) for state in self.present}
        return Some(names.values(), at_rest(self.model, self.present, names), test.xreplace(names))

    def meaning(self) -> Statement:
        """The statement in comparisons and ``Some``."""
        if not self.asks_stability:
            return self._some()
        return sp.And(self._some(), sp.Not(self._some(sp.Not(self.stability()))))

    def equilibrium(self, values: Mapping[sp.Symbol, sp.Expr], unstable: bool = False) -> Point | None:
        """One such equilibrium at these values of the parameters, or one that is not stable, if there is any."""
        point = solution(self._some(sp.Not(self.stability()) if unstable else sp.true), values)
        return None if point is None else {state: point.get(_unknown(state), sp.S.Zero) for state in self.model.states}


def present_states(model: Model, present: str | Iterable[Any]) -> tuple[sp.Symbol, ...]:
    """The states named in a string or a list, in the model's order."""
    require_model(model)
    if isinstance(present, str | sp.Symbol):
        present = [present] if str(present) in model.initial else str(present).replace(",", " ").split()
    if not isinstance(present, Iterable):
        raise EcolibError(f'name the states that are positive, as in "N P", not {present!r}')
    names = {known(name, model.initial, "state") for name in present}
    return tuple(state for state in model.states if state.name in names)


def exists(model: Model, present: str | Iterable[Any]) -> Statement:
    """The statement that some equilibrium has just these states positive, and the others zero.

    It is about the parameters as symbols: the model's own values only suggest examples.

    Parameters
    ----------
    model
        Its rates must be algebraic: sums, products, quotients and roots.
    present
        The positive states, such as ``"N P"``. ``""`` is the origin.
    """
    return AboutEquilibria(model, present_states(model, present), False)


def stable(model: Model, present: str | Iterable[Any]) -> Statement:
    """The statement that such an equilibrium exists, and that every such one is linearly stable.

    Linearly stable means that every eigenvalue has a negative real part. For "stable whenever it exists", put
    ``exists(model, present)`` in ``given``. If a condition mentions the states, they stand for the coordinates of
    any one such equilibrium, and this statement is about that one.
    """
    states = present_states(model, present)
    if model.rates.has(delay):
        raise EcolibError("no algebraic test decides stability with a delay; study model.characteristic() instead")
    return AboutEquilibria(model, states, True)
