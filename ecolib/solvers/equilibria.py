"""``equilibria``: where a model can rest, and whether it returns there."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any, overload

import sympy as sp

from .. import markup
from ..algebra.findings import Findings, Rest, solve_exactly
from ..algebra.polynomials import Point
from ..algebra.rational import Family
from ..algebra.stability import classify
from ..algebra.system import System, system_of
from ..model import Model
from .progress import Progress
from .question import Question, Signed, ask, check_parameters

# The processor time allowed for exact work, and then for the numerical search of the faces that are left.
EXACT_SECONDS = 8.0
SEARCH_SECONDS = 8.0


def _in_words(state: dict[str, float]) -> str:
    return ", ".join(f"{name} = {markup.number(value)}" for name, value in state.items())


@dataclass(frozen=True)
class Equilibrium:
    """One equilibrium.

    Attributes
    ----------
    state : dict
        Each state's value, by name.
    eigenvalues : tuple of complex
        Rightmost first. For a delay model, the rightmost characteristic roots. Empty where there is no Jacobian.
    stability : str
        ``"stable"``, ``"unstable"``, or ``"marginal"`` where linearisation cannot say.
    kind : str
        ``"stable node"``, ``"stable focus"``, their unstable twins, ``"saddle"``, ``"saddle-focus"``, ``"centre"``,
        ``"degenerate"`` or ``"not differentiable"``.
    """

    state: dict[str, float]
    eigenvalues: tuple[complex, ...]
    stability: str
    kind: str
    _exact: Callable[[], dict[sp.Symbol, sp.Expr]] | None = field(default=None, compare=False, repr=False)

    @property
    def exact(self) -> dict[sp.Symbol, sp.Expr] | None:
        """The coordinates as exact numbers by symbol, ready for ``subs``; None if they were found numerically."""
        return self._exact() if self._exact else None

    def __repr__(self) -> str:
        return f"{self.kind} at {_in_words(self.state)}"


@dataclass(frozen=True)
class Continuum:
    """A line, curve or surface of equilibria.

    Attributes
    ----------
    equations : tuple of Eq
        What its points satisfy.
    kind : str
        ``"line"``, ``"curve"``, ``"plane"`` or ``"surface"``.
    conditions : tuple
        Inequalities that its points meet too, where the rates have corners.
    """

    equations: tuple[sp.Eq, ...]
    kind: str
    conditions: tuple[sp.Basic, ...] = ()

    def __repr__(self) -> str:
        equations = [f"{markup.formula(e.lhs)} = {markup.formula(e.rhs)}" for e in self.equations]
        where = ", ".join([*equations, *map(markup.formula, self.conditions)]) or "every state"
        return f"{self.kind} of equilibria: {where}"

    def _repr_html_(self) -> str:
        where = ", ".join(markup.math(markup.tex(e)) for e in (*self.equations, *self.conditions)) or "every state"
        return f"{self.kind} of equilibria: {where}"


@dataclass(frozen=True, repr=False)
class Equilibria(Sequence[Equilibrium]):
    """The isolated equilibria, as a sequence: those with fewest species first.

    Attributes
    ----------
    complete : bool
        True only where it is proved that none is missing.
    continua : tuple of Continuum
        Lines or curves of equilibria. Their points are not in the sequence.
    undefined : tuple of tuple of str
        Sets of states that cannot all be zero, because a rate would be 0/0: the origin of a ratio-dependent model.
    limits : tuple of dict
        The points there at which the rates tend to zero. An orbit may approach one as it would an equilibrium.
    left_out : int
        How many equilibria or continua were found and not listed, because they have a negative coordinate.
    notes : tuple of str
        What else a reader of this result should know.
    """

    model: Model
    points: tuple[Equilibrium, ...]
    complete: bool
    continua: tuple[Continuum, ...]
    undefined: tuple[tuple[str, ...], ...]
    limits: tuple[dict[str, float], ...] = ()
    left_out: int = 0
    notes: tuple[str, ...] = ()

    @overload
    def __getitem__(self, index: int) -> Equilibrium: ...
    @overload
    def __getitem__(self, index: slice) -> tuple[Equilibrium, ...]: ...
    def __getitem__(self, index: Any) -> Any:
        return self.points[index]

    def __len__(self) -> int:
        return len(self.points)

    def _rows(self) -> list[list[str]]:
        kinds = [e.kind if e.stability in e.kind else f"{e.kind} ({e.stability})" for e in self]
        return [
            [*map(markup.number, e.state.values()), markup.spectrum(e.eigenvalues[: max(5, len(e.state))]), kind]
            for e, kind in zip(self, kinds, strict=True)
        ]

    def _header(self) -> list[str]:
        return ["rightmost roots" if system_of(self.model).z else "eigenvalues", "kind"]

    def _notes(self) -> list[str]:
        notes = [f"The equations are undefined at {' = '.join(names)} = 0." for names in self.undefined]
        notes += [
            f"The rates tend to zero at {_in_words(state)}; its stability is not tested." for state in self.limits
        ]
        if not self.points and not self.continua:
            notes.insert(0, "No equilibrium was found.")
        proved = "Complete: there are no others."
        return [*notes, *self.notes, proved if self.complete else "Found by numerical search: not proved complete."]

    def __repr__(self) -> str:
        table = [markup.text_table([*self.model.initial, *self._header()], self._rows())] if self.points else []
        return "\n".join([*table, *(f"A {c}." for c in self.continua), *self._notes()])

    def _repr_html_(self) -> str:
        header = [*(markup.math(markup.tex(x)) for x in self.model.states), *self._header()]
        rows = [[cell.replace("-", "−") for cell in row[:-1]] + row[-1:] for row in self._rows()]
        continua = [f"A {continuum._repr_html_()}." for continuum in self.continua]
        table = markup.html_table(header, rows) if rows else ""
        return table + markup.footnote([*continua, *map(markup.prose, self._notes())])


def _continuum(system: System, family: Family) -> Continuum:
    flat = all(e.is_polynomial(*system.x) and sp.total_degree(e, *system.x) <= 1 for e in family.equations)
    straight, bent = ("line", "curve") if family.dimension == 1 else ("plane", "surface")
    sides = [e.xreplace(system.original).as_coeff_Add() for e in family.equations]
    equations = tuple(sp.Eq(rest, -constant, evaluate=False) for constant, rest in sides)
    conditions = tuple(condition.xreplace(system.original) for condition in family.conditions)
    return Continuum(equations, straight if flat else bent, conditions)


def _coordinates(model: Model, point: Point) -> dict[sp.Symbol, sp.Expr]:
    return dict(zip(model.states, point.exact(), strict=False))


def _equilibrium(model: Model, rest: Rest) -> Equilibrium:
    roots = rest.roots or ()
    exact = partial(_coordinates, model, rest.point) if rest.point else None
    return Equilibrium(dict(zip(model.initial, rest.x, strict=True)), roots, *classify(roots, rest.delayed), exact)


def result_of(question: Question, found: Findings) -> Equilibria:
    """The findings as a result, once every equilibrium has its roots."""
    model, notes = question.model, list(question.notes)
    rests = sorted(found.rests, key=lambda rest: (sum(map(bool, rest.x)), [not v for v in rest.x], rest.x))
    zeros = [{name for name, here in zip(model.initial, face, strict=True) if not here} for face in found.undefined]
    least = [tuple(n for n in model.initial if n in zero) for zero in zeros if not any(z < zero for z in zeros)]
    if found.families and (advice := question.conserved()):
        notes.append(advice)
    if found.left_out:
        notes.append(question.left_out("equilibria" if found.unsolved else str(found.left_out)))
    if found.cut_short:
        notes.append("The search ran out of time or kept finding more, so some equilibria are probably missing.")
    return Equilibria(
        model,
        points=tuple(_equilibrium(model, rest) for rest in rests),
        complete=not found.unsolved,
        continua=tuple(_continuum(question.system, family) for family in found.families),
        undefined=tuple(least),
        limits=tuple(dict(zip(model.initial, x, strict=True)) for x in found.limits),
        left_out=found.left_out,
        notes=tuple(notes),
    )


def answer(question: Question, report: Callable[[float], None], patience: float = 1.0) -> Equilibria:
    """The equilibria, within this share of the usual time. ``report`` hears of each share of the work that is done."""
    model, system, signed, _ = question
    check_parameters(model)
    found = solve_exactly(model, system, signed, patience * EXACT_SECONDS, report)
    if found.unsolved or any(rest.roots is None for rest in found.rests):
        from ..numerics.findings import finish_numerically  # the exact route needs no numpy

        finish_numerically(found, model, system, signed, patience * SEARCH_SECONDS, report)
    return result_of(question, found)


def equilibria(
    model: Model,
    *,
    feasible_only: bool = True,
    signed: Signed = False,
    conserve: bool = False,
    show_progress: bool = True,
) -> Equilibria:
    """Find a model's equilibria and their stability.

    Rational models are solved exactly, and the result is ``complete``. Other models, and whatever is left of a
    rational one after eight seconds, are searched numerically, and the result is not.

    Parameters
    ----------
    model
        The model, at the parameter values of interest.
    feasible_only
        If false, equilibria with negative coordinates are listed too.
    signed
        The states that may be negative, such as logarithms or traits; or True for all.
    conserve
        Whether to hold any conserved total, such as S + I in a closed population, at its starting value. The
        eigenvalues are then those of changes that keep the total.
    show_progress
        Whether to show a progress bar when the work is slow.
    """
    question = ask(model, signed if feasible_only else True, conserve)
    with Progress(1, "equilibria", show_progress) as bar:
        return answer(question, bar.update)
