"""``equilibria``: where a model can rest, and whether it returns there."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any, overload

import numpy as np
import sympy as sp

from .. import markup
from ..algebra.deadline import within
from ..algebra.expressions import at_values
from ..algebra.polynomials import Point
from ..algebra.rational import exact_equilibria, faces
from ..algebra.spectrum import classify, exact_spectrum
from ..algebra.system import System, system_of
from ..errors import EcolibError
from ..model import Model
from ..numerics.arrays import Array, floats, typical_size
from ..numerics.characteristic import characteristic_roots
from ..numerics.linear import linearise
from ..numerics.newton import distinct, face_of

EXACT_SECONDS = 5.0
MOST_STATES = 10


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
        return f"{self.kind} at " + ", ".join(f"{k} = {markup.number(v)}" for k, v in self.state.items())


@dataclass(frozen=True)
class Continuum:
    """A line, curve or surface of equilibria.

    Attributes
    ----------
    equations : tuple of Eq
        What its points satisfy.
    kind : str
        ``"line"``, ``"curve"``, ``"plane"`` or ``"surface"``.
    """

    equations: tuple[sp.Eq, ...]
    kind: str

    def __repr__(self) -> str:
        where = ", ".join(f"{e.lhs} = {e.rhs}" for e in self.equations) or "every state"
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
    """

    model: Model
    points: tuple[Equilibrium, ...]
    complete: bool
    continua: tuple[Continuum, ...]
    undefined: tuple[tuple[str, ...], ...]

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
        proved = "Complete: there are no others."
        return [*notes, proved if self.complete else "Found by numerical search: not proved complete."]

    def __repr__(self) -> str:
        table = [markup.text_table([*self.model.initial, *self._header()], self._rows())] if self.points else []
        return "\n".join([*table, *(f"A {c}." for c in self.continua), *self._notes()])

    def _repr_html_(self) -> str:
        header = [*(markup.math(markup.tex(x)) for x in self.model.states), *self._header()]
        rows = [[cell.replace("-", "−") for cell in row[:-1]] + row[-1:] for row in self._rows()]
        continua = [
            f"A {c.kind} of equilibria: {', '.join(markup.math(markup.tex(e)) for e in c.equations) or 'every state'}."
            for c in self.continua
        ]
        notes = " ".join([*continua, *map(markup.prose, self._notes())])
        return (markup.html_table(header, rows) if rows else "") + f'<p class="ecolib-footnote">{notes}</p>'


def _continuum(system: System, equations: Sequence[sp.Expr]) -> Continuum:
    flat = all(e.is_polynomial(*system.x) and sp.total_degree(e, *system.x) <= 1 for e in equations)
    kinds = ("line", "curve") if system.size - len(equations) <= 1 else ("plane", "surface")
    sides = [e.xreplace(system.original).as_coeff_Add() for e in equations]
    return Continuum(tuple(sp.Eq(rest, -constant, evaluate=False) for constant, rest in sides), kinds[not flat])


def _coordinates(model: Model, point: Point) -> dict[sp.Symbol, sp.Expr]:
    return dict(zip(model.states, point.exact(), strict=False))


def _equilibrium(model: Model, x: Array, roots: tuple[complex, ...] | None, point: Point | None = None) -> Equilibrium:
    matrices, delays = linearise(system_of(model), x, floats(model.parameters))
    roots = characteristic_roots(matrices, delays) if roots is None else roots
    verdict = classify(roots, bool(matrices[delays > 0].any())) if roots else ("marginal", "not differentiable")
    state = dict(zip(model.initial, map(float, x), strict=True))
    return Equilibrium(state, roots, *verdict, partial(_coordinates, model, point) if point else None)


def _result(
    model: Model,
    points: list[Equilibrium],
    complete: bool,
    continua: list[Continuum],
    undefined: list[tuple[bool, ...]],
) -> Equilibria:
    points.sort(
        key=lambda e: (sum(map(bool, e.state.values())), [not v for v in e.state.values()], [*e.state.values()])
    )
    zeros = [{name for name, here in zip(model.initial, face, strict=True) if not here} for face in undefined]
    least = [tuple(n for n in model.initial if n in zero) for zero in zeros if not any(z < zero for z in zeros)]
    return Equilibria(model, tuple(points), complete, tuple(continua), tuple(least))


def _exactly(model: Model, feasible_only: bool) -> Equilibria | None:
    system = system_of(model)
    found = exact_equilibria(system, list(model.parameters.values()), feasible_only)
    if found is None:
        return None
    values = dict(zip(system.p, model.parameters.values(), strict=True))
    algebraic = found.proved and all(lag.xreplace(values) == 0 for lag in system.lags)
    points = []
    for point in found.points:
        x = np.array([float(point.value(c)) for c in point.coordinates[: system.size]])
        roots = exact_spectrum(found.jacobian, point) if algebraic else None
        points.append(_equilibrium(model, x, roots, point if found.proved else None))
    return _result(model, points, found.proved, [_continuum(system, f) for f in found.families], found.undefined)


def _numerically(model: Model, feasible_only: bool) -> Equilibria:
    system, p = system_of(model), floats(model.parameters)
    values = dict(zip(system.p, model.parameters.values(), strict=True))
    points, continua, undefined = [], [], []
    for present in faces(system.size):
        face = face_of(system, present)
        if not face.defined:
            undefined.append(present)
        if not face.possible:
            continue
        roots = distinct(face.search(list(p), typical_size(floats(model.initial)), not feasible_only)[:, 0])
        rows = [face.evaluate(x, p)[len(face.equations) :].reshape(-1, len(face.alive)) for x in roots[:20] if x.any()]
        if len(roots) > 20 and all(np.linalg.matrix_rank(row) < len(face.alive) for row in rows):
            absent = [x for x, here in zip(system.x, present, strict=True) if not here]
            equations = [at_values(e, values) for e in face.equations]
            rank = np.linalg.matrix_rank(rows[0]) if equations else 0
            continua.append(_continuum(system, [*absent, *[e for e in equations if e != 0][:rank]]))
        else:
            points += [_equilibrium(model, x, None) for x in roots]
    return _result(model, points, False, continua, undefined)


def check_parameters(model: Model) -> None:
    """Refuse parameter values at which a rate has no meaning for any state."""
    for state, rate in model.equations.items():
        if at_values(rate, model.values).has(sp.zoo, sp.nan, sp.I):
            culprits = [f"{k} = {v}" for k, v in model.values.items() if v <= 0 and rate.has(k)]
            raise EcolibError(
                f"the rate of {state} has a division by zero or is not real, from t = 0 on, "
                f"at {', '.join(culprits) or 'these parameter values'}"
            )


def equilibria(model: Model, *, feasible_only: bool = True) -> Equilibria:
    """Find a model's equilibria and their stability.

    Rational models are solved exactly, and the result is ``complete``. Other models, and rational ones that take
    more than five seconds, are searched numerically, and the result is not.

    Parameters
    ----------
    model
        The model, at the parameter values of interest.
    feasible_only
        If false, equilibria with negative coordinates are listed too.
    """
    if system_of(model).size > MOST_STATES:
        raise EcolibError(f"equilibria tries every set of absent species, and so takes at most {MOST_STATES} states")
    check_parameters(model)
    found = within(EXACT_SECONDS, lambda: _exactly(model, feasible_only))
    return _numerically(model, feasible_only) if found is None else found
