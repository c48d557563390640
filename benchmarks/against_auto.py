"""Cycles and two-parameter curves against AUTO-07p, from equations to diagram. AUTO's input is in ``auto/``."""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from scipy.interpolate import make_interp_spline
from sympy.core.cache import clear_cache

from ecolib import bifurcation_curves, bifurcations, parse_model
from timing import Row, timed

INPUT = Path(__file__).resolve().parent / "auto"
OBJECTS = sorted(Path(os.environ.get("AUTO_DIR", "/usr/lib/auto-07p")).resolve().glob("lib/*.o"))
ROUNDS, AGREEMENT = 5, 1e-6
ENRICHMENT = "x' = x*(1 - x/K) - x*y/(1 + x); y' = y*(x/(1 + x) - 1/2)\nK = 2"
BAZYKIN = "x' = x - x*y/(1 + alpha*x) - x^2/100; y' = -y + x*y/(1 + alpha*x) - delta*y^2\nalpha = 0.3, delta = 0.01"
WARM_UP = "x' = a - (b + 1)*x + x^2*y; y' = b*x - x^2*y\na = 1, b = 1"
# AUTO's codes for kinds of point.
HOPF, ASKED_FOR = 3, -4
KINDS = {-21: "bogdanov-takens", -31: "bogdanov-takens", -22: "cusp", -32: "bautin"}

# Each quantity that is compared, by name.
Figures = dict[str, Any]


class Solution(NamedTuple):
    """One of AUTO's labelled points. The orbit has rows of time, x and y; the period is parameter 11."""

    step: int
    code: int
    orbit: Any
    parameters: Any


def compile_auto(name: str, folder: Path) -> None:
    """Compile the equations and link them with AUTO, optimised as by its own makefile."""
    subprocess.run(
        ["gfortran", "-O2", "-fopenmp", INPUT / f"{name}.f90", *OBJECTS, "-o", "auto"], cwd=folder, check=True
    )


def run_auto(name: str, folder: Path) -> None:
    """Do each run of the constants file. Run 1 leaves its solutions in ``s.1`` and its diagnostics in ``d.1``."""
    common, *runs = (INPUT / f"c.{name}").read_text().split("\n\n")
    # One thread, as for ours. On problems this small, more of them slow AUTO down.
    environment = os.environ | {"OMP_NUM_THREADS": "1"}
    for number, run in enumerate(runs, 1):
        constants = f"{common}\n{run}\n".encode()
        subprocess.run([folder / "auto"], input=constants, cwd=folder, env=environment, capture_output=True, check=True)
        (folder / "fort.8").rename(folder / f"s.{number}")
        (folder / "fort.9").rename(folder / f"d.{number}")


def solutions(file: Path) -> Iterator[Solution]:
    """Each has a line of counts, and then numbers that begin with the orbit and end with the parameters."""
    lines = iter(file.read_text().splitlines())
    for header in lines:
        _, step, code, _, _, _, rows, columns, length, _, _, parameters, *_ = map(int, header.split())
        numbers = np.array([word for _ in range(length) for word in next(lines).split()], float)
        yield Solution(abs(step), code, numbers[: rows * columns].reshape(rows, columns).T[:3], numbers[-parameters:])


def peak(t: Any, x: Any) -> float:
    """The maximum over one period, which on both sides lies between the stored points."""
    return float(make_interp_spline(t, x, k=7)(np.linspace(t[0], t[-1], 200_000)).max())


def our_cycles() -> Any:
    diagram = bifurcations(parse_model(ENRICHMENT), "K", (0.5, 6), cycles=True, show_progress=False)
    return diagram.points, [*diagram.cycles_at(4), *diagram.cycles_at(6)]


def compare_cycles(ours: Any, folder: Path) -> tuple[Figures, Figures]:
    """The Hopf value, and each cycle's period, maximum of x and multiplier."""
    points, cycles = ours
    mine: Figures = {"hopf": [point.value for point in points if point.kind == "hopf"]}
    mine |= {f"K = {c.value:.0f}": [c.period, peak(c.t, c["x"]), c.multipliers[0]] for c in cycles}
    theirs: Figures = {"hopf": [s.parameters[0] for s in solutions(folder / "s.1") if s.code == HOPF]}
    # AUTO prints multipliers to six digits, and the rest to eleven. The last for a step is at the located point.
    multipliers = dict(re.findall(r"(\d+) +Multiplier +2 +(\S+)", (folder / "d.2").read_text()))
    for step, code, (t, x, _), parameters in solutions(folder / "s.2"):
        if code == ASKED_FOR:
            theirs[f"K = {parameters[0]:.0f}"] = [parameters[10], peak(t, x), float(multipliers[str(step)])]
    return mine, theirs


def our_curves() -> Any:
    return bifurcation_curves(parse_model(BAZYKIN), {"alpha": (0.1, 1), "delta": (0.001, 0.3)}, show_progress=False)


def compare_curves(ours: Any, folder: Path) -> tuple[Figures, Figures]:
    """Both parameters at each special point. AUTO meets a Bogdanov-Takens point on two curves, so twice."""

    def add(figures: Figures, kind: str, alpha: float, delta: float) -> None:
        figures.setdefault(f"{kind} near alpha = {alpha:.2f}", []).append([alpha, delta])

    mine, theirs = Figures(), Figures()
    for point in ours.points:
        add(mine, point.kind, *point.values.values())
    for file in folder.glob("s.*"):
        for solution in solutions(file):
            if solution.code in KINDS:
                add(theirs, KINDS[solution.code], *solution.parameters[:2])
    return mine, theirs


def largest_difference(mine: Figures, theirs: Figures) -> float:
    """The largest absolute difference. It is an error if that is too large, or if a point is on one side only."""
    if mine.keys() == theirs.keys():
        difference = float(np.max([abs(np.subtract(mine[key], theirs[key])).max() for key in mine]))
        if difference <= AGREEMENT:
            return difference
    raise RuntimeError(f"ecolib and AUTO differ by more than {AGREEMENT:g}: {mine} against {theirs}")


def forget() -> None:
    """Clear sympy's cache and every functools cache in ecolib's modules."""
    clear_cache()
    for module in [module for name, module in sys.modules.items() if name.partition(".")[0] == "ecolib"]:
        for value in vars(module).values():
            if hasattr(value, "cache_clear"):
                value.cache_clear()


def rows(
    work: str, name: str, ours: Callable[[], Any], compare: Callable[[Any, Path], tuple[Figures, Figures]]
) -> Iterator[Row]:
    """One row from the equations, and one with our caches kept and AUTO's compilation left out."""

    def one_round(folder: Path) -> list[float]:
        forget()
        first, result = timed(ours)
        compiling, _ = timed(lambda: compile_auto(name, folder))
        running, _ = timed(lambda: run_auto(name, folder))
        again, _ = timed(ours)
        return [first, compiling + running, again, running, largest_difference(*compare(result, folder))]

    rounds = []
    for _ in range(ROUNDS):
        with tempfile.TemporaryDirectory() as folder:
            rounds.append(one_round(Path(folder)))
    first, whole, again, running, differences = np.transpose(rounds)
    for title, peer, mine, theirs in (
        (work, "AUTO-07p, with compilation", first, whole),
        ("The same, with our caches kept", "AUTO-07p, compiled", again, running),
    ):
        seconds = f"{np.median(mine):.2g} s against {np.median(theirs):.2g} s"
        yield Row(title, peer, list(theirs / mine), f"{seconds} | {differences.max():.0e}")


def table() -> Iterator[str]:
    """The lines of the table, or one line on what to install."""
    if not OBJECTS or not shutil.which("gfortran"):
        yield "To compare with AUTO, install Debian's packages auto-07p and gfortran. Set AUTO_DIR if it is elsewhere."
        return
    model = parse_model(WARM_UP)
    bifurcations(model, "b", (1, 3), cycles=True, show_progress=False)
    bifurcation_curves(model, {"a": (0.5, 2), "b": (1, 3)}, lines=1, show_progress=False)
    yield "| Work | Peer | Peer's time ÷ ours: median (range) | Our time against the peer's | Largest difference |"
    yield "|---|---|---|---|---|"
    yield from map(str, rows("Rosenzweig-MacArthur cycles, K to 6", "enrichment", our_cycles, compare_cycles))
    yield from map(str, rows("Bazykin's fold and Hopf curves", "bazykin", our_curves, compare_curves))
