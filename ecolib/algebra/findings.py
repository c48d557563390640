"""What is known about a model's equilibria, and the exact work that finds as much as its time allows."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

from ..errors import EcolibError
from ..model import Model
from .deadline import clock, within
from .polynomials import Point
from .rational import Family, RationalModel, Solutions, is_rational, isolated
from .spectrum import clear_spectrum, exact_spectrum
from .system import Face, System, faces

Coordinates = tuple[float, ...]


@dataclass
class Rest:
    """One isolated equilibrium. Its ``roots`` are None until they have been computed."""

    x: Coordinates
    point: Point | None = None
    roots: tuple[complex, ...] | None = None
    delayed: bool = False


@dataclass
class Findings:
    """The equilibria found so far. ``unsolved`` are the faces on which nothing is proved."""

    unsolved: list[Face]
    rests: list[Rest] = field(default_factory=list)
    families: list[Family] = field(default_factory=list)
    undefined: list[Face] = field(default_factory=list)
    limits: list[Coordinates] = field(default_factory=list)
    guesses: list[Coordinates] = field(default_factory=list)
    left_out: int = 0
    cut_short: bool = False


def _floats(point: Point, size: int) -> Coordinates:
    return tuple(int(c.numerator) / int(c.denominator) for c in point.near()[:size])


def solve_exactly(
    model: Model, system: System, signed: tuple[bool, ...], seconds: float, report: Callable[[float], None]
) -> Findings:
    """Solve one face after another until the time is up. ``report`` hears of each share of the work that is done."""
    values, every = dict(zip(system.p, model.parameters.values(), strict=True)), faces(system.size)
    end, tick = clock() + seconds, partial(report, 0)
    if not is_rational(system, values):
        return Findings(every)
    rational = within(seconds, lambda: RationalModel(system, values, signed), tick)
    if rational is None:
        return Findings(every)

    solved, unsolved = Solutions(), []
    for face in every:
        try:
            solutions = within(end - clock(), partial(rational.solve, face), tick)
        except EcolibError:  # z3 could not tell whether a continuum is feasible
            solutions = None
        if solutions is None:
            unsolved.append(face)
        else:
            solved.add(solutions)
            report(1 / 2 / len(every))
    points = isolated(solved)
    rests = [Rest(_floats(point, system.size), point) for point in points]
    if not rational.exact:
        # Rounding a constant can split a double root or remove it, so these points only guide the search.
        return Findings(every, guesses=[rest.x for rest in rests])

    # The eigenvalues have time of their own, so that they never cost a finished proof.
    if all(lag.xreplace(values) == 0 for lag in system.lags):
        end = clock() + seconds / 2
        for rest, point in zip(rests, points, strict=True):
            slowly = partial(exact_spectrum, rational.jacobian, point)
            if clock() < end:
                rest.roots = clear_spectrum(rational.jacobian, point) or within(end - clock(), slowly, tick)
            report((1 - len(unsolved) / len(every)) / 2 / len(points))
    limits = [_floats(point, system.size) for point in solved.limits]
    return Findings(unsolved, rests, rational.families(solved), solved.undefined, limits, left_out=solved.left_out)
