"""Whether the cycle born at a Hopf point is stable: the sign of the first Lyapunov coefficient.

It projects the second and third derivatives on the critical eigenvectors, as on the page "Simple Hopf point" of
BifurcationKit's manual. It holds for ODEs.
"""

from functools import lru_cache, reduce
from itertools import product

import numpy as np
from scipy.linalg import eig, matrix_balance

from ..algebra.expressions import slope
from ..algebra.system import System
from .arrays import Array, Batched, batched
from .linear import linearise
from .problem import Problem
from .tolerances import DEGENERATE_HOPF


@lru_cache(maxsize=32)
def _higher_derivatives(system: System) -> Batched:
    """Every second derivative of the rates, and then every third."""
    rates = [rate.xreplace(system.now) for rate in system.dynamics]
    # The order of differentiation makes no difference, so each derivative is taken in one order only.
    entries = [
        reduce(slope, [system.x[i] for i in sorted(states)], rate)
        for order in (2, 3)
        for rate in rates
        for states in product(system.free, repeat=order)
    ]
    return batched(entries, system.x, system.p, system.probe)


def lyapunov_coefficient(problem: Problem, x: Array, frequency: float) -> float | None:
    """At one point, a column, and up to a positive factor. It is 0 if its terms cancel, and None with a delay."""
    system, probe = problem.system, problem.inside(x)
    matrices, delays = linearise(system, x, problem.p, probe)
    if delays.any():
        return None
    n, values = len(system.free), _higher_derivatives(system)(x, problem.p, probe)[:, 0]
    jacobian, (units, _) = matrix_balance(matrices.sum(0)[..., 0], permute=False, separate=True)
    second = np.einsum("ijk,i,j,k->ijk", values[: n**3].reshape(n, n, n), 1 / units, units, units)
    third = np.einsum("ijkl,i,j,k,l->ijkl", values[n**3 :].reshape(n, n, n, n), 1 / units, units, units, units)
    roots, left, right = eig(jacobian, left=True)
    if abs(roots).min() < DEGENERATE_HOPF * frequency:
        return 0.0
    k = np.argmin(abs(roots - 1j * frequency))
    q, adjoint = right[:, k], left[:, k].conj() / (left[:, k].conj() @ right[:, k])
    mean = np.linalg.solve(jacobian, second @ q @ q.conj())
    double = np.linalg.solve(2j * frequency * np.eye(n) - jacobian, second @ q @ q)
    terms = np.array([third @ q @ q @ q.conj(), -2 * second @ mean @ q, second @ double @ q.conj()]) @ adjoint
    coefficient = float(terms.sum().real)
    return coefficient if abs(coefficient) > DEGENERATE_HOPF * abs(terms).sum() else 0.0


def criticality(coefficient: float | None) -> str | None:
    """``"supercritical"``, ``"subcritical"`` or ``"degenerate"``; None with a delay."""
    if coefficient is None:
        return None
    return "supercritical" if coefficient < 0 else "subcritical" if coefficient > 0 else "degenerate"
