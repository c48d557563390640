"""The one numerical search for equilibria: Newton's method from many starts on every face, in rounds.

The first round spreads its starts over many decades. Later ones use Branin's global method, and start among the roots
found so far as well, until two rounds in a row find nothing new. The starts are random, with a fixed seed.
"""

from collections.abc import Callable, Sequence

import numpy as np

from ..algebra.deadline import clock
from ..algebra.system import Face
from .arrays import Array
from .problem import Problem
from .roots import Roots, converge, distinct, measure, wander
from .tolerances import SAME_ROOT

# The starts of one round are shared out among the faces and the sets of parameter values, within these bounds.
STARTS_IN_A_ROUND, FEWEST_STARTS, STARTS_FOR_A_STATE = 8_000, 8, 400
MOST_ROUNDS = 8
# A model with a sine can have roots without end. The search stops at this many.
MOST_PERIODIC_ROOTS = 20
# Standard deviations of the logarithm of a start. Each start draws one.
SPREADS = (0.3, 1.0, 2.0, 4.0, 12.0)
# Starts that are solved together. Between batches the search reports its progress and looks at the clock.
BATCH = 6_000
# A face is searched again if its absent species have no inflow at this share of the starts.
MOSTLY_CLOSED = 1 / 4


def _wide_starts(problem: Problem, count: int, random: np.random.Generator) -> Array:
    """Starts round the typical sizes and round 1, in case the model's own start is only a default."""
    shape = (problem.system.size, count)
    logs = random.normal(size=shape) * random.choice(SPREADS, count)
    # Often all the states are in the same far-off units.
    logs += random.normal(size=count) * random.choice([0, 0, SPREADS[-1]], count)
    sizes = np.exp(logs) * np.where(random.random(count) < 2 / 3, problem.typical, 1)
    return sizes * np.where(problem.signed, random.choice([-1, 1], shape), 1)


def _starts_among(known: Roots, cells: Array, fallback: Array, random: np.random.Generator) -> Array:
    """Starts between two known roots of the same cell, on the line that joins them or in the box that they span."""
    known = known.take(np.argsort(known.cell, kind="stable"))
    first, after = (np.searchsorted(known.cell, cells, side) for side in ("left", "right"))
    a, b = (known.x[:, np.minimum(random.integers(first, np.maximum(after, first + 1)), after - 1)] for _ in "ab")
    shares = np.where(random.random(len(cells)) < 1 / 2, random.random(len(cells)), random.random(a.shape))
    scatter = np.exp(random.normal(size=a.shape) * random.choice([0, *SPREADS[:2]], len(cells)))
    between = (a + shares * (b - a)) * scatter
    return np.where(between == 0, fallback, between)


def roots_from(problem: Problem, starts: Array, cells: Array, method: Callable = converge) -> Roots:
    """The different roots that the starts lead to. ``cells`` picks the parameters of each start."""
    x, converged = method(problem.take(cells), starts)
    x, cells = x[:, converged], cells[converged]
    # Most starts end at the same few roots, and only one of each needs measuring.
    digits = np.round(np.log(np.where(x == 0, 1, abs(x))) / SAME_ROOT)
    _, firsts = np.unique(np.vstack([cells, np.sign(x), digits]), axis=1, return_index=True)
    return distinct(measure(problem, x[:, firsts], cells[firsts]))


def _layout(faces: Array, sets: int) -> tuple[Array, Array]:
    """For each start of a round, its set of parameter values and its face."""
    each = max(STARTS_IN_A_ROUND // (sets * faces.shape[1]), FEWEST_STARTS)
    # Every face gets its first start before any gets its second, so that a search that is cut short is still even.
    turn, cells, which = np.indices((each, sets, faces.shape[1])).reshape(3, -1)
    needed = turn < STARTS_FOR_A_STATE * faces.sum(0)[which] + 1
    return cells[needed], faces[:, which[needed]]


def _without_inflow(problem: Problem, starts: Array, cells: Array) -> Array:
    """The faces that mostly keep their absent species absent. Elsewhere a root is a coincidence."""
    values, _ = problem.take(cells).values(starts)
    closed = ((starts != 0) | problem.exempt(starts) | (values == 0)).all(0) & problem.take(cells).defined(starts)
    faces, which = np.unique(starts != 0, axis=1, return_inverse=True)
    return faces[:, np.bincount(which.ravel(), closed) > MOSTLY_CLOSED * np.bincount(which.ravel())]


def _nearest(problem: Problem, roots: Roots) -> Roots:
    """The roots of each cell that are nearest to zero."""
    roots = roots.take(np.lexsort([abs(roots.x / problem.typical).max(0), roots.cell]))
    rank = np.arange(len(roots.cell)) - np.searchsorted(roots.cell, roots.cell)
    return roots.take(rank < MOST_PERIODIC_ROOTS)


def search(
    problem: Problem,
    faces: Sequence[Face],
    *,
    guesses: Array | None = None,
    rounds: int = MOST_ROUNDS,
    seconds: float = np.inf,
    report: Callable[[float], None] = lambda share: None,
) -> tuple[Roots, bool]:
    """The roots on these faces for each set of parameter values, and whether the search came to a natural end.

    ``guesses`` are further starts for the first set. ``report`` hears of each share of the work that is done.
    """
    random, end = np.random.default_rng(0), clock() + seconds
    sets, worthwhile, idle = max(map(np.size, problem.p), default=1), np.array(faces).T, 0
    guesses = np.empty((problem.system.size, 0)) if guesses is None else guesses
    roots = roots_from(problem, guesses, np.zeros(guesses.shape[1], int))
    for round_ in range(rounds):
        known = roots.take(roots.isolated)
        cells, present = _layout(worthwhile, sets)
        starts = _wide_starts(problem, len(cells), random)
        if round_ and len(known.cell):
            starts = np.where(random.random(len(cells)) < 1 / 2, starts, _starts_among(known, cells, starts, random))
        starts = starts * present
        for batch in np.array_split(np.arange(len(cells)), 1 + len(cells) // BATCH):
            if clock() > end:
                return roots, False
            found = roots_from(problem, starts[:, batch], cells[batch], wander if round_ else converge)
            roots = distinct(Roots.joined([roots, found]))
            if problem.system.periodic and np.bincount(roots.cell, roots.isolated).max(initial=0) > MOST_PERIODIC_ROOTS:
                return _nearest(problem, roots), False
            report(len(batch) / len(cells) / rounds)
        if round_ == 0:
            worthwhile = _without_inflow(problem, starts, cells)
        idle = idle + 1 if round_ and roots.isolated.sum() == len(known.cell) else 0
        # If the global method has nothing to add to Newton's own, the model is an easy one.
        if idle == (1 if round_ == 1 else 2) or not worthwhile.size:
            return roots, True
    # The last round still found more, unless it was also the first.
    return roots, idle > 0 or rounds == 1


def undefined_faces(problem: Problem, faces: Sequence[Face]) -> list[Face]:
    """The faces on which a rate has no value, although it has one just beside them."""
    x = _wide_starts(problem, FEWEST_STARTS, np.random.default_rng(0))[:, None] * np.array(faces).T[..., None]
    x = x.reshape(len(x), -1)
    on, beside = problem.defined(x), problem.defined(problem.inside(x))
    undefined = ~np.any(on.reshape(len(faces), -1), axis=1) & np.any(beside.reshape(len(faces), -1), axis=1)
    return [face for face, bad in zip(faces, undefined, strict=True) if bad]
