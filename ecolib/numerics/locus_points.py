"""The points of a curve of bifurcations at which a second condition is met."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.optimize import brentq

from .arrays import Array
from .hopf import lyapunov_coefficient
from .locus import Locus
from .tolerances import CROSSING, VANISHED

# The parameters stand still where they make up less than this of the unit tangent.
STANDSTILL = 1e-6
Test = Callable[[Array], float]


def coefficient_at(locus: Locus, w: Array) -> float | None:
    """The first Lyapunov coefficient at a point of a Hopf curve; None with a delay."""
    x, problem, squares = locus.unpack(w[:, None])
    return lyapunov_coefficient(problem, x, float(np.sqrt(squares[0]))) if squares[0] > 0 else 0.0


def _zero(locus: Locus, a: Array, b: Array, test: Test) -> Array | None:
    """The point between two neighbours at which the test vanishes, unless it only jumps there."""

    def along(share: float) -> float:
        return float(np.nan_to_num(test(locus.between(a, b, share))))

    if not along(0) * along(1) < 0:
        return None
    share = brentq(along, 0, 1, xtol=CROSSING, disp=False)
    return locus.between(a, b, share) if abs(along(share)) < VANISHED * max(abs(along(0)), abs(along(1))) else None


def _changes(values: Array) -> Array:
    """The steps after which the values change their sign."""
    return np.flatnonzero(values[:-1] * values[1:] < 0)


def _cusp(locus: Locus, a: Array, b: Array) -> Array | None:
    """At a cusp the curve goes on in the states, while in the parameters it stops and turns back."""

    def heading(w: Array) -> Array:
        return locus.tangent(w, b - a)[-2:]

    before = heading(a)
    w = _zero(locus, a, b, lambda w: float(heading(w) @ before))
    return w if w is not None and np.linalg.norm(heading(w)) < STANDSTILL else None


def special_points(locus: Locus, path: Array, coefficients: Array) -> list[tuple[int, str, Array]]:
    """Each point between two steps: the step that it follows, its kind, and where it is."""
    found: list[tuple[Any, str, Array | None]] = []
    if locus.kind == "fold":
        for k in _changes(locus.conditions(path.T)[-1]):
            double_zero = _zero(locus, path[k], path[k + 1], lambda w: locus.conditions(w[:, None])[-1, 0])
            found.append((k, "bogdanov-takens", double_zero))
        headings = np.array([locus.tangent(*pair)[-2:] for pair in zip(path, np.gradient(path, axis=0), strict=True)])
        for k in np.flatnonzero((headings[:-1] * headings[1:]).sum(1) < 0):
            found.append((k, "cusp", _cusp(locus, path[k], path[k + 1])))
    for k in _changes(coefficients):
        found.append((k, "bautin", _zero(locus, path[k], path[k + 1], lambda w: coefficient_at(locus, w) or 0.0)))
    return sorted(((k, kind, w) for k, kind, w in found if w is not None), key=lambda point: point[0])
