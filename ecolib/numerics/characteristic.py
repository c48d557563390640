"""The characteristic roots of u'(t) = sum of A[k] u(t - delays[k]).

They are the eigenvalues of d/dt on histories, which are sampled at Chebyshev points: Breda, Maset and Vermiglio,
"Pseudospectral differencing methods for characteristic roots of delay differential equations" (2005). Newton's method
on the characteristic determinant then confirms each.
"""

import numpy as np
from scipy.interpolate import BarycentricInterpolator
from scipy.linalg import matrix_balance

from ..errors import EcolibError
from .arrays import Array
from .newton import newton
from .tolerances import CANCELLED, LAST_STEP

# How many roots of the upper half plane are listed, besides any further ones that are not stable.
LISTED = 5
# The grid has this many nodes, and more for each radian that the fastest unstable root could turn in one delay.
FEWEST_NODES, NODES_PER_RADIAN = 20, 0.7
# An eigenvalue of the grid means nothing if it turns by more than this many radians for each node.
RESOLVED = 1.5
LARGEST_MATRIX = 1500
# Below this product of delay and rates, the grid would drown the roots in rounding and is not needed.
NEGLIGIBLE_DELAY = 1e-6
# Newton's method must stay this close to its guess.
CONFIRMED = 1e-3
NEWTON_STEPS = 40
# The gain of the delayed terms is sampled at so many frequencies, this far right of the axis in units of 1/delay.
FREQUENCIES, OFF_THE_AXIS = 40, 0.1


def root_bound(matrices: Array) -> Array:
    """No root with a real part of zero or more is larger than this, whatever the units of the states."""
    return abs(np.linalg.eigvals(np.moveaxis(abs(matrices).sum(0), (0, 1), (-2, -1)))).max(-1)


def _highest_frequency(matrices: Array, delays: Array, bound: float) -> float:
    """Above this frequency the delayed terms are too weak against the others to put a root on the axis."""
    if NODES_PER_RADIAN * bound * delays.max() < FEWEST_NODES / 2:
        return bound
    now, delayed = matrices[delays == 0].sum(0), abs(matrices[delays > 0]).sum(0)
    # A fast rate that the delay does not involve raises the bound on the roots, but not this frequency.
    frequencies = np.r_[np.geomspace(1 / delays.max(), 2 * bound, FREQUENCIES), np.linalg.eigvals(now).imag]
    shifted = np.multiply.outer(OFF_THE_AXIS / delays.max() + 1j * frequencies, np.eye(len(now))) - now
    gains = abs(np.linalg.eigvals(abs(np.linalg.inv(shifted)) @ delayed)).max(1)
    return float(min(frequencies[gains > 1 / 2].max(initial=0), bound))


def _collocation(matrices: Array, delays: Array, nodes: int) -> Array:
    n = matrices.shape[1]
    times = delays.max() * (np.cos(np.pi * np.arange(nodes + 1) / nodes) - 1) / 2
    weights = (-1.0) ** np.arange(nodes + 1) * np.r_[0.5, np.ones(nodes - 1), 0.5]
    derivative = weights / weights[:, None] / (times[:, None] - times + np.eye(nodes + 1))
    derivative -= np.diag(derivative.sum(1))
    sampled = BarycentricInterpolator(times, np.eye(nodes + 1), wi=weights)(-delays)
    generator = np.kron(derivative, np.eye(n))
    generator[:n] = sum(np.kron(row, matrix) for row, matrix in zip(sampled, matrices, strict=True))
    # Only the states that are delayed need a history.
    kept = np.r_[np.ones(n, bool), np.tile(abs(matrices[delays > 0]).sum((0, 1)) > 0, nodes)]
    return np.linalg.eigvals(generator[np.ix_(kept, kept)])


def polished(matrices: Array, delays: Array, guesses: Array, reach: float = np.inf) -> Array:
    """The root that Newton's method finds from each guess, or NaN if it fails or strays past this reach."""
    if not np.isfinite(matrices).all():
        return np.full_like(guesses, np.nan)
    identity = np.eye(matrices.shape[1])
    bound = float(root_bound(matrices))
    sizes = abs(guesses) + (min(bound, 1 / delays.max()) or 1 / delays.max())
    # Beside much faster rates, rounding hides the last digits of a slow root.
    sizes = np.maximum(sizes, bound * CANCELLED / LAST_STEP)

    def local(roots: Array, columns: Array) -> tuple[Array, Array]:
        """The determinant over its derivative, which by Jacobi's formula is one over a trace."""
        weights = np.exp(-np.outer(roots[0], delays))
        matrix = np.multiply.outer(roots[0], identity) - np.tensordot(weights, matrices, 1)
        slope = identity + np.tensordot(weights * delays, matrices, 1)
        determinant = np.linalg.det(matrix)
        regular = np.isfinite(determinant) & (determinant != 0)
        step = np.where(determinant == 0, 0j, np.nan)
        regular &= abs(roots[0] - guesses[columns]) < reach * sizes[columns]
        step[regular] = 1 / np.trace(np.linalg.solve(matrix[regular], slope[regular]), axis1=1, axis2=2)
        return (step / sizes[columns])[None], (1 / sizes[columns])[None, None]

    (roots,), converged = newton(local, guesses.astype(complex)[None], NEWTON_STEPS, tolerance=LAST_STEP)
    # Newton's method leaves out a last step that is long against its root, as it is for a root at zero.
    with np.errstate(all="ignore"):
        last = local(roots[None], np.arange(len(roots)))[0][0]
    roots -= sizes * np.where(abs(last) <= LAST_STEP, last, 0)
    return np.where(converged, roots, np.nan)


def characteristic_roots(matrices: Array, delays: Array) -> Array:
    """The rightmost roots: all that are not stable, and about eight in all. Without delay, all the eigenvalues."""
    scale, longest = float(root_bound(matrices)), delays.max()
    if not matrices[delays > 0].any() or scale == 0:
        return np.linalg.eigvals(matrices.sum(0)) + 0j
    _, (units, _) = matrix_balance(abs(matrices).sum(0), permute=False, separate=True)
    matrices = matrices / units[:, None] * units
    if scale * longest < NEGLIGIBLE_DELAY:
        guesses = np.linalg.eigvals(matrices.sum(0))
    else:
        nodes = FEWEST_NODES + int(NODES_PER_RADIAN * _highest_frequency(matrices, delays, scale) * longest)
        if nodes * matrices.shape[1] > LARGEST_MATRIX:
            raise EcolibError(f"the delay {longest:g} is too long, against rates of {scale:g}, to resolve the roots")
        guesses = _collocation(matrices, delays, nodes)
        guesses = guesses[(guesses.imag * longest < RESOLVED * nodes) | (guesses.real > 0)]
    guesses = guesses[guesses.imag >= 0]
    guesses = guesses[np.argsort(-guesses.real)][: 2 * LISTED + (guesses.real > 0).sum()]
    upper = polished(matrices, delays, guesses, CONFIRMED)
    confirmed = np.isfinite(upper)
    if not confirmed[0]:
        raise EcolibError(f"the rightmost characteristic root, near {guesses[0]:.3g}, could not be confirmed")
    upper, paired = upper[confirmed], guesses.imag[confirmed] > 0
    listed = np.argsort(-upper.real)[: max(LISTED, (upper.real >= 0).sum() + 1)]
    return np.r_[upper[listed], upper[listed][paired[listed]].conj()]
