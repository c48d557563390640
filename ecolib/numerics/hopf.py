"""Whether the cycle born at a Hopf point is stable: the sign of the first Lyapunov coefficient."""

from functools import lru_cache

import numpy as np
from scipy.linalg import eig, matrix_balance

from ..algebra.expressions import slopes
from ..algebra.system import System
from .arrays import Array, Batched, batched
from .linear import linearise


@lru_cache(maxsize=32)
def _higher_derivatives(system: System) -> Batched:
    second = slopes(slopes(system.steady, system.x), system.x)
    return batched([*second, *slopes(second, system.x)], system.x, system.p)


def criticality(system: System, x: Array, p: Array, frequency: float) -> str:
    """``"supercritical"``, ``"subcritical"`` or ``"degenerate"``, by the projection formula for ODEs."""
    n, values = system.size, _higher_derivatives(system)(x, p)
    jacobian, (units, _) = matrix_balance(linearise(system, x, p)[0].sum(0), permute=False, separate=True)
    second = np.einsum("ijk,i,j,k->ijk", values[: n**3].reshape(n, n, n), 1 / units, units, units)
    third = np.einsum("ijkl,i,j,k,l->ijkl", values[n**3 :].reshape(n, n, n, n), 1 / units, units, units, units)
    roots, left, right = eig(jacobian, left=True)
    if abs(roots).min() < 1e-9 * frequency:
        return "degenerate"
    k = np.argmin(abs(roots - 1j * frequency))
    q, adjoint = right[:, k], left[:, k].conj() / (left[:, k].conj() @ right[:, k])
    mean = np.linalg.solve(jacobian, second @ q @ q.conj())
    double = np.linalg.solve(2j * frequency * np.eye(n) - jacobian, second @ q @ q)
    terms = np.array([third @ q @ q @ q.conj(), -2 * second @ mean @ q, second @ double @ q.conj()]) @ adjoint
    coefficient = terms.sum().real
    if not abs(coefficient) > 1e-9 * abs(terms).sum():
        return "degenerate"
    return "supercritical" if coefficient < 0 else "subcritical"
