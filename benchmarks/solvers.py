"""Each solver against what a reader would otherwise use. The peers get plain, hand-written right-hand sides."""

import contextlib
import math
import tempfile
import tracemalloc
import warnings
from collections.abc import Callable, Iterator
from itertools import product
from typing import Any

import numpy as np
import sympy as sp
from scipy.integrate import solve_ivp
from scipy.optimize import fsolve

from ecolib import Model, basins, equilibria, models, simulate, stability_map
from ecolib.algebra import system
from ecolib.algebra.deadline import within
from ecolib.numerics import inline, runge_kutta
from timing import Row, race, timed

RM = models.rosenzweig_macarthur
MAP_RANGES = {"K": (0.01, 0.5), "d": (0.01, 0.15)}
BISTABLE = models.two_prey.at(beta1=1, beta2=1 / 4, delta1=1 / 5, delta2=1 / 8, g1=2, g2=6, h1=2, h2=1)
STARTS = {"X1": (0.01, 1), "X2": (0.01, 4)}
OSCILLATING = models.stage_structured.at(e1=80)
SOLVE_SECONDS = 10


def rosenzweig_macarthur(u: Any, K: float = 0.2, d: float = 0.05) -> list[float]:
    N, P = u
    eaten = 5 * N * P / (1 + 15 * N)
    return [0.5 * N * (1 - N / K) - eaten, 0.5 * eaten - d * P]


def cycle() -> Iterator[Row]:
    times = np.linspace(0, 1000, 2001)

    def peer(method: str, rtol: float) -> Any:
        return solve_ivp(
            lambda t, u: rosenzweig_macarthur(u), (0, 1000), [0.1, 0.05], method, times, rtol=rtol, atol=rtol / 1000
        ).y

    ratios, ours, theirs = race(lambda: simulate(RM, times).values, lambda: peer("RK45", 1e-8), 15)
    truth = peer("DOP853", 1e-13)
    errors = f"error {abs(ours - truth).max():.0e} against {abs(theirs - truth).max():.0e}"
    yield Row("Rosenzweig-MacArthur cycle, 1,000 time units", "`solve_ivp` RK45, rtol 1e-8", ratios, errors)


def stage_structured(x: Any, y: Any, r: Any, past: Any, exp: Callable[[Any], Any]) -> list[Any]:
    response = x**2 / (1 + 80 * x**2)
    return [
        0.8 * math.exp(-1) * past - 0.3 * x**2 - 4.5 * response * y,
        y * (-(0.1 + 0.3 * exp(-r)) + 10 * response),
        r * (1 - r / (8 + 2 * exp(-y))),
    ]


def delays() -> Iterator[Row]:
    import symengine
    from ddeint import ddeint
    from jitcdde import jitcdde, t, y

    times, start = np.linspace(0, 500, 2001), [0.2, 0.3, 8.0]

    def ours() -> Any:
        return simulate(OSCILLATING, times).values.T

    def ours_afresh() -> Any:
        runge_kutta.scalar_step.cache_clear()
        inline.plain_function.cache_clear()
        system._system.cache_clear()
        return ours()

    def compiled() -> Any:
        solver = jitcdde(stage_structured(y(0), y(1), y(2), y(0, t - 10), symengine.exp), verbose=False)
        # jitcdde compiles through setuptools, which would read this project's pyproject.toml.
        with contextlib.chdir(tempfile.gettempdir()):
            solver.compile_C()
        return solver

    def solved(solver: Any, rtol: float = 1e-9) -> Any:
        solver.purge_past()
        solver.constant_past(start)
        solver.set_integration_parameters(rtol=rtol, atol=rtol / 1000, first_step=1e-3, min_step=1e-14)
        solver.adjust_diff(shift_ratio=1e-9)
        return np.array([start, *(solver.integrate(time) for time in times[1:])])

    def by_ddeint() -> Any:
        return ddeint(lambda u, s: stage_structured(*u(s), u(s - 10)[0], math.exp), lambda s: np.array(start), times)  # type: ignore[call-arg]

    solver = compiled()
    truth = solved(solver, 1e-13)
    for work, name, mine, peer, rounds in (
        ("Oscillating delay model, 500 time units", "ddeint", ours, by_ddeint, 3),
        ("The same, first solve", "jitcdde, rtol 1e-9, with compilation", ours_afresh, lambda: solved(compiled()), 3),
        ("The same, repeat solve", "jitcdde, rtol 1e-9, compiled", ours, lambda: solved(solver), 15),
    ):
        ratios, result, theirs = race(mine, peer, rounds)
        yield Row(work, name, ratios, f"error {abs(result - truth).max():.0e} against {abs(theirs - truth).max():.0e}")


def all_equilibria() -> Iterator[Row]:
    random, ratios, complete, matched, stopped = np.random.default_rng(0), [], 0, 0, 0
    equilibria(models.two_prey)
    for _ in range(30):
        model = models.two_prey.at(
            {name: sp.Rational(int(random.integers(1, 31)), 10) for name in models.two_prey.parameters}
        )
        equations = list(model.rates.subs(model.values))
        mine, found = timed(lambda: equilibria(model))  # noqa: B023 (called at once)
        theirs, solutions = timed(lambda: within(SOLVE_SECONDS, lambda: sp.solve(equations, model.states)))  # noqa: B023
        points = [np.array([complex(sp.N(v)) for v in s]) for s in solutions or [] if not sp.Tuple(*s).free_symbols]
        ratios.append(theirs / mine)
        complete += found.complete
        stopped += solutions is None
        matched += all(any(np.allclose(point, [*e.state.values()]) for point in points) for e in found)
    remark = f"{complete} complete against {matched}; the peer was stopped at {SOLVE_SECONDS} s in {stopped}"
    yield Row("All equilibria of the two-prey model, 30 random sets", "`sympy.solve`", ratios, remark)


def ten_competitors() -> Iterator[Row]:
    thousandths = np.where(np.eye(10), 1000, np.random.default_rng(0).integers(1, 100, (10, 10)))
    matrix, states = thousandths / 1000, sp.symbols("N:10")
    model = Model({N: N * (1 - row @ states / sp.Integer(1000)) for N, row in zip(states, thousandths, strict=True)})

    def peer() -> int:
        feasible = 0
        for face in map(np.array, product((False, True), repeat=10)):
            x = np.zeros(10)
            x[face] = np.linalg.solve(matrix[face][:, face], np.ones(face.sum()))
            np.linalg.eigvals(np.diag(1 - matrix @ x) - x[:, None] * matrix)
            feasible += bool(np.all(x[face] > 0))
        return feasible

    ratios, found, theirs = race(lambda: equilibria(model, show_progress=False), peer, 5)
    remark = f"{len(found)} {'proved complete' if found.complete else 'not proved'} against {theirs} in floating point"
    yield Row("All equilibria of ten competitors", "a bare loop of `solve` and `eigvals`", ratios, remark)


def map_of_stability() -> Iterator[Row]:
    Ks, ds = (np.linspace(*span, 200) for span in MAP_RANGES.values())

    def peer() -> Any:
        stable = np.zeros((200, 200), bool)
        for i, d in enumerate(ds):
            guess = np.array([0.01, 0.1])
            for j, K in enumerate(Ks):
                N, P = guess = fsolve(lambda u: np.divide(rosenzweig_macarthur(u, K, d), u), guess)  # noqa: B023
                slope, eaten = 5 * P / (1 + 15 * N) ** 2, 5 * N / (1 + 15 * N)
                jacobian = [[0.5 - N / K - slope, -eaten], [0.5 * slope, 0.5 * eaten - d]]
                stable[i, j] = N > 0 and P > 0 and np.linalg.eigvals(jacobian).real.max() < 0
        return stable

    ratios, ours, theirs = race(lambda: stability_map(RM, MAP_RANGES).coexistence == "stable", peer, 5)
    prey = (ds / (2.5 - 15 * ds))[:, None]
    truth = (prey < Ks) & (2 * prey > Ks - 1 / 15)
    wrong = f"{(ours != truth).sum()} cells wrong against {(theirs != truth).sum()}"
    yield Row("200×200 stability map, Rosenzweig-MacArthur", "a loop of `fsolve` and `eigvals`", ratios, wrong)


def map_of_basins() -> Iterator[Row]:
    result = basins(BISTABLE, STARTS, show_progress=False)
    rests = np.array([[*e.state.values()] for e in result.attractors])

    def rates(t: float, u: Any) -> list[float]:
        a, b, y = u
        first, second = y / (1 + a), y / (1 + b + y)
        return [a * (1 - a - b / 5 - 2 * first), b * (1 - b / 4 - a / 8 - 6 * second), -y + 2 * a * first + b * second]

    def ends(solve: Callable[[list[float]], Any]) -> Any:
        return np.array(
            [[np.linalg.norm(rests - solve([a, b, 0.3]), axis=1).argmin() for a in result.x] for b in result.y]
        )

    def peer() -> Any:
        return ends(lambda start: solve_ivp(rates, (0, 200), start, rtol=1e-7, atol=1e-10).y[:, -1])

    theirs, index = timed(peer)
    ratios = [theirs / timed(lambda: basins(BISTABLE, STARTS, show_progress=False))[0] for _ in range(5)]
    truth = ends(
        lambda start: simulate(BISTABLE, [0, 500], dict(zip(BISTABLE.states, start, strict=True))).values[:, -1]
    )
    wrong = f"{(result.index != truth).sum()} cells wrong against {(index != truth).sum()}"
    yield Row("100×100 basins, two-prey model", "a loop of `solve_ivp`, rtol 1e-7", ratios, wrong)


def growth() -> Iterator[str]:
    """How time and peak memory grow when the work is ten times larger."""
    sized: dict[str, Callable[[int], Any]] = {
        "ODE, 1,000 to 10,000 time units": lambda n: simulate(RM, np.linspace(0, 1000 * n, 2000 * n)),
        "Delay model, 500 to 5,000 time units": lambda n: simulate(
            OSCILLATING, np.linspace(0, 500 * n, 2000 * n), show_progress=False
        ),
        "Stability map, 40,000 to 400,000 cells": lambda n: stability_map(
            RM, MAP_RANGES, round(200 * n**0.5), show_progress=False
        ),
        "Basins, 10,000 to 100,000 cells": lambda n: basins(BISTABLE, STARTS, round(100 * n**0.5), show_progress=False),
    }
    for name, work in sized.items():
        ratios, peaks = race(lambda: work(1), lambda: work(10), 3)[0], []  # noqa: B023 (called at once)
        for n in (1, 10):
            tracemalloc.start()
            work(n)
            peaks.append(tracemalloc.get_traced_memory()[1])
            tracemalloc.stop()
        yield f"| {name} | {np.median(ratios):.1f}× | {peaks[1] / peaks[0]:.1f}× |"


def rows(wanted: Callable[[str], bool]) -> Iterator[Row]:
    """All the pairs."""
    with warnings.catch_warnings(action="ignore"):
        for benchmark in (cycle, delays, all_equilibria, ten_competitors, map_of_stability, map_of_basins):
            if wanted(benchmark.__name__):
                yield from benchmark()
