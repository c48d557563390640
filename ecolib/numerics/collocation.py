"""A periodic function as a polynomial on each interval of a mesh, and the mesh that suits it.

The method is Gauss collocation with a mesh that spreads the error evenly, as in Doedel's AUTO. Time runs from 0 to 1.
"""

from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.polynomial import legendre
from scipy.sparse import csr_matrix
from scipy.sparse.linalg import splu

from .arrays import Array

# At the ends of the intervals, and so in the period and the parameter, the error has twice this order.
DEGREE = 6
FEWEST_INTERVALS, MOST_INTERVALS = 8, 400
# No interval is more than this many times as long as its neighbour.
GRADING = 2.0
# The weight of the phase condition and of the step's normal, against the collocation equations.
FULL_ROWS = 1e-4

# On an interval from 0 to 1: the nodes that hold the values, and the points and weights of Gauss's rule.
NODES = (1 - np.cos(np.pi * np.arange(DEGREE + 1) / DEGREE)) / 2
_points, _weights = legendre.leggauss(DEGREE)
WEIGHTS = _weights / 2
# From the values at the nodes to Legendre coefficients, and to the values and slopes at the points.
COEFFICIENTS = np.linalg.inv(legendre.legvander(2 * NODES - 1, DEGREE))
VALUES = legendre.legvander(_points, DEGREE) @ COEFFICIENTS
SLOPES = 2 * legendre.legvander(_points, DEGREE - 1) @ legendre.legder(COEFFICIENTS)


@dataclass(frozen=True, eq=False)
class Mesh:
    """A function on it is an array with a row for each node but those at the intervals' left ends."""

    edges: Array

    @cached_property
    def lengths(self) -> Array:
        return np.diff(self.edges)

    @cached_property
    def times(self) -> Array:
        """The time of each row."""
        return (self.edges[:-1, None] + self.lengths[:, None] * NODES[1:]).ravel()

    @cached_property
    def point_times(self) -> Array:
        """The time of each of Gauss's points, by interval."""
        return self.edges[:-1, None] + self.lengths[:, None] * (_points + 1) / 2

    @cached_property
    def rows(self) -> Array:
        """The rows of each interval's nodes. The first interval begins with the last row."""
        return (DEGREE * np.arange(len(self.lengths))[:, None] + np.arange(-1, DEGREE)) % len(self.times)

    def at(self, u: Array, times: Array) -> Array:
        """The function at any times, as rows."""
        times = times % 1
        k = np.minimum(np.searchsorted(self.edges, times, "right"), len(self.lengths)) - 1
        basis = legendre.legvander(2 * (times - self.edges[k]) / self.lengths[k] - 1, DEGREE) @ COEFFICIENTS
        return (basis[..., None, :] @ u[self.rows[k]])[..., 0, :]

    def errors(self, u: Array) -> Array:
        """For each interval, its polynomial's last coefficients, which the true error stays well below."""
        last, before = abs(COEFFICIENTS[:-3:-1] @ u[self.rows]).max(2).T
        # The last one alone is zero where the function is odd about the middle.
        return np.maximum(last, before ** (DEGREE / (DEGREE - 1)) / 10)

    def adapted(self, u: Array, tolerance: float) -> "Mesh":
        """A mesh on which each interval would have about this error."""
        density = (self.errors(u) / tolerance) ** (1 / DEGREE) / self.lengths
        # The length wanted at each place grows only gradually away from where it is short, round the circle too.
        middles = np.tile(self.edges[:-1] + self.lengths / 2, 3) + np.repeat([-1, 0, 1], len(density))
        wanted, rise = np.tile(1 / np.maximum(density, FEWEST_INTERVALS), 3), np.log(GRADING) * middles
        from_left = np.minimum.accumulate(wanted - rise) + rise
        from_right = np.minimum.accumulate((wanted + rise)[::-1])[::-1] - rise
        graded = np.minimum(from_left, from_right)[len(density) : -len(density)]
        counts = np.r_[0, np.cumsum(self.lengths / graded)]
        intervals = int(min(np.ceil(counts[-1]), MOST_INTERVALS))
        return Mesh(np.interp(np.linspace(0, counts[-1], intervals + 1), counts, self.edges))

    def divided(self, parts: Array) -> "Mesh":
        """The mesh with each interval cut into so many equal parts."""
        counts = np.r_[0, np.cumsum(parts)]
        return Mesh(np.interp(np.arange(counts[-1] + 1), counts, self.edges))

    def extremes(self, u: Array) -> Array:
        """The least and the greatest value of each column, as two rows."""
        both, columns = np.c_[-u, u], np.arange(2 * u.shape[1])
        around = np.r_[self.times[-1] - 1, self.times, self.times[0] + 1]
        peak = both.argmax(0)
        # Between the neighbours of the best node, a fine grid; and through its best three, a parabola.
        fine = self.at(both, np.linspace(around[peak], around[peak + 2], 33))[:, columns, columns]
        best = np.clip(fine.argmax(0), 1, len(fine) - 2)
        left, middle, right = (fine[best + shift, columns] for shift in (-1, 0, 1))
        bend = 2 * middle - left - right
        rise = np.divide((right - left) ** 2, 8 * bend, out=np.zeros_like(bend), where=bend > abs(right - left))
        return np.maximum(middle + rise, fine.max(0)).reshape(2, -1) * [[-1], [1]]


def blocks(jacobians: Array, durations: Array) -> Array:
    """For each interval, the derivatives of its collocation equations by the values at its nodes.

    ``jacobians`` are by interval and point. A block's rows are by point and state, its columns by node and state.
    """
    count, _, n, _ = jacobians.shape
    flow = (durations[:, None, None, None] * jacobians)[:, :, :, None, :] * VALUES[:, None, :, None]
    return (SLOPES[:, None, :, None] * np.eye(n)[:, None, :] - flow).reshape(count, DEGREE * n, (DEGREE + 1) * n)


def solve_chain(mesh: Mesh, inner: Array, outer: Array, full: Array, sides: Array) -> Array:
    """Solve with the blocks ``inner``, two further columns ``outer`` and two ``full`` rows. Singular gives NaN."""
    size, n = full.shape[1], inner.shape[1] // DEGREE
    # Eliminating once round the ring would amplify errors as shooting does. Both ways at once, the matrix is a band.
    rows = np.arange(len(mesh.times))
    folded = np.minimum(2 * rows, 2 * rows[::-1] + 1)
    places = np.r_[(folded[:, None] * n + np.arange(n)).ravel(), size - 2, size - 1]
    nodes = places[:-2].reshape(-1, n)[mesh.rows].reshape(len(inner), 1, -1)
    by_nodes = np.broadcast_to(nodes, inner.shape).reshape(size - 2, -1)
    columns = np.c_[by_nodes, np.tile(places[-2:], (size - 2, 1))]
    # The full rows are made small, so that they are the last to be pivots.
    scales = np.r_[np.ones(size - 2), FULL_ROWS, FULL_ROWS][:, None]
    entries = np.r_[np.c_[inner.reshape(size - 2, -1), outer].ravel(), (FULL_ROWS * full).ravel()]
    row_starts = np.r_[columns.shape[1] * np.arange(size - 1), columns.size + size, columns.size + 2 * size]
    matrix = csr_matrix((entries, np.r_[columns.ravel(), places, places], row_starts))
    with suppress(RuntimeError):
        if np.isfinite(entries).all():
            return splu(matrix.tocsc(), permc_spec="NATURAL", diag_pivot_thresh=1).solve(scales * sides)[places]
    return np.full_like(sides, np.nan)
