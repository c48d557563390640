"""The numerical work that finishes what exact work could not: the faces and the eigenvalues that are left."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from ..algebra.deadline import clock, within
from ..algebra.expressions import at_values
from ..algebra.findings import Findings, Rest
from ..algebra.limits import limit_system
from ..algebra.system import System
from ..model import Model
from .arrays import Array
from .families import families_of, on_family
from .problem import Problem
from .roots import Roots, distinct
from .search import search, undefined_faces
from .spectrum import spectra

SECONDS_FOR_A_LIMIT = 2.0


def _columns(points: list[tuple[float, ...]], size: int) -> Array:
    return np.reshape(points, (-1, size)).T


def _add_roots(rests: list[Rest], problem: Problem, error: Array | None = None) -> None:
    x = _columns([rest.x for rest in rests], problem.system.size)
    for rest, spectrum in zip(rests, spectra(problem, x, error), strict=True):
        rest.roots, rest.delayed = spectrum


def _add_limits(found: Findings, problem: Problem, end: float) -> None:
    for face in undefined_faces(problem, found.unsolved):
        found.undefined.append(face)
        if limit := within(min(SECONDS_FOR_A_LIMIT, end - clock()), partial(limit_system, problem.system, face)):
            roots, _ = search(replace(problem, system=limit), [face])
            found.limits += map(tuple, roots.x[:, roots.isolated].T.tolist())


def _search(found: Findings, problem: Problem, seconds: float, report: Callable[[float], None]) -> Roots:
    """The feasible roots of the unsolved faces. Those with a negative coordinate are counted."""
    end, size = clock() + seconds, problem.system.size
    roots, finished = search(
        problem, found.unsolved, guesses=_columns(found.guesses, size), seconds=seconds, report=report
    )
    found.cut_short = not finished
    if not problem.signed.all():
        anywhere = replace(problem, signed=np.ones_like(problem.signed))
        others, _ = search(anywhere, found.unsolved, rounds=1, seconds=end - clock())
        others = others.take(others.isolated)
        negative = np.any((others.x < 0) & ~problem.signed, axis=0)
        found.left_out += int(negative.sum())
        roots = distinct(Roots.joined([roots, others.take(~negative)]))
    # A signed state that lands on zero has reached another face, which may have been solved exactly.
    return roots.take(np.array([tuple(x != 0) in found.unsolved for x in roots.x.T], bool))


def finish_numerically(
    found: Findings,
    model: Model,
    system: System,
    signed: tuple[bool, ...],
    seconds: float,
    report: Callable[[float], None],
) -> None:
    """Add to the findings what a search of the unsolved faces finds, and the eigenvalues that are missing."""
    problem = Problem.of(model, system, signed)
    _add_roots([rest for rest in found.rests if rest.roots is None], problem)
    if not found.unsolved:
        return
    roots = _search(found, problem, seconds, report)
    _add_limits(found, problem, clock() + seconds / 2)
    rests = [Rest(tuple(x)) for x in roots.x[:, roots.isolated].T.tolist()]
    _add_roots(rests, problem, roots.error[:, roots.isolated])
    found.rests += rests

    values = dict(zip(system.p, model.parameters.values(), strict=True))
    balances = [at_values(balance, values) for balance in system.balances]
    found.families += families_of(system, balances, roots.x[:, ~roots.isolated])
    for family in found.families:
        inside = on_family(system, family, _columns([rest.x for rest in found.rests], system.size))
        found.rests = [rest for rest, dropped in zip(found.rests, inside, strict=True) if not dropped]
