"""The eigenvalues along a curve of equilibria, and the places where they cross the imaginary axis."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq, minimize_scalar

from ..algebra.stability import rightmost_first
from .arrays import Array
from .characteristic import characteristic_roots
from .continuation import End, Step
from .linear import linearise
from .rest_curve import RestCurve
from .spectrum import spectra
from .tolerances import CORNER_STEP, CROSSING, VANISHED, WALL_GAP


class Sample(NamedTuple):
    """A step of a curve with its roots, rightmost first. At a bifurcation, ``kind`` names it."""

    w: Array
    rising: bool
    roots: Array
    kind: str = ""
    frequency: float | None = None


def _sampled(curve: RestCurve, steps: list[Step]) -> list[Sample]:
    x, problem = curve.unpack(np.array([step.w for step in steps]).T)
    return [Sample(*step[:2], np.array(roots)) for step, (roots, _) in zip(steps, spectra(problem, x), strict=True)]


def _raw_roots(curve: RestCurve, w: Array) -> tuple[complex, ...]:
    """The roots with no part rounded to zero, which vary smoothly."""
    x, problem = curve.unpack(w[:, None])
    matrices, delays = linearise(problem.system, x, problem.p, problem.inside(x))
    return rightmost_first(characteristic_roots(matrices[..., 0], delays[:, 0])) if np.isfinite(matrices).all() else ()


def _with_defined_ends(curve: RestCurve, samples: list[Sample]) -> list[Sample]:
    """Where an end has no Jacobian, as at K = 0, a point just beside it takes its place."""
    for end, inner in ((0, 1), (-1, -2)):
        if not len(samples[end].roots):
            w = curve.between(samples[end].w, samples[inner].w, CORNER_STEP)
            (samples[end],) = _sampled(curve, [Step(w, samples[end].rising)])
    return [sample for sample in samples if len(sample.roots)]


def _near_miss(curve: RestCurve, before: Sample, here: Sample, after: Sample) -> Array | None:
    """A point on the other side of the axis, if a real part turns back close to zero and crosses twice unseen."""
    for rank in range(min(len(sample.roots) for sample in (before, here, after))):
        side = np.sign(here.roots[rank].real)
        left, middle, right = (side * sample.roots[rank].real for sample in (before, here, after))
        if 0 < middle < min(left, right) and middle < max(left, right) - middle:

            def distance(share: float, rank: int = rank, side: float = side) -> float:
                roots = _raw_roots(curve, curve.between(before.w, after.w, share))
                return side * roots[rank].real if rank < len(roots) else np.finfo(float).max

            best = minimize_scalar(distance, bounds=(0, 1), method="bounded")
            if best.fun < 0:
                return curve.between(before.w, after.w, best.x)
    return None


def _with_near_misses(curve: RestCurve, samples: list[Sample]) -> list[Sample]:
    for k in range(len(samples) - 2, 0, -1):
        before, here, after = samples[k - 1 : k + 2]
        if (w := _near_miss(curve, before, here, after)) is not None:
            later = (w - here.w) @ (after.w - before.w) > 0
            samples[k + later : k + later] = _sampled(curve, [Step(w, here.rising)])
    return samples


def _crossing(curve: RestCurve, a: Sample, b: Sample, rank: int, neutral: int) -> Sample | None:
    """Where the root of this rank from the right has real part zero. Rank makes that continuous.

    Some roots may be ``neutral``, on the axis all along the curve. They are not ranked.
    """

    def root(share: float) -> complex:
        roots = _raw_roots(curve, curve.between(a.w, b.w, share))
        ranked = rightmost_first(sorted(roots, key=lambda z: abs(z.real))[neutral:])
        return ranked[rank] if rank < len(ranked) else -abs(ranked[-1]) if ranked else np.nan

    ends = np.array([root(0), root(1)])
    if np.sign(ends.real).prod() <= 0:
        share = brentq(lambda share: np.nan_to_num(root(share).real), 0, 1, xtol=CROSSING, disp=False)
    else:
        share = float(abs(ends.real).argmin())
    w, critical = curve.between(a.w, b.w, share), root(share)
    (sample,) = _sampled(curve, [Step(w, a.rising)])
    turns = a.rising != b.rising
    # At a corner or a pole, a real part changes sign without passing through zero.
    if not abs(critical.real) <= VANISHED * abs(ends.real).max() + WALL_GAP * abs(critical.imag):
        # The step that goes round a corner starts right at it.
        sample = sample._replace(w=a.w) if np.linalg.norm(b.w - a.w) < 2 * CORNER_STEP else sample
        return sample._replace(kind="fold" if turns else "corner") if curve.problem.system.has_corners else None
    # Where two roots meet at zero, rounding makes them a slowly turning pair, which is no Hopf point.
    if abs(critical.imag) > VANISHED * abs(ends).max():
        return sample._replace(kind="hopf", frequency=abs(critical.imag))
    return sample._replace(kind="fold" if turns else "branch point")


def scan(curve: RestCurve, steps: list[Step], ends: tuple[End, End]) -> list[Sample]:
    """The steps with their roots, and with the bifurcations in their places among them."""
    samples = _with_near_misses(curve, _with_defined_ends(curve, _sampled(curve, steps)))
    if not samples:
        return []
    on_axis = [int((sample.roots.real == 0).sum()) for sample in samples]
    neutral = min(on_axis)
    # A step that lands on the axis belongs to neither side. At an end of the range it is a bifurcation. At any other
    # end it is where the curve meets another face, whose own curve reports that.
    counts = [count == neutral for count in on_axis]
    for k, end in zip((0, -1), ends, strict=True):
        counts[k] = end is End.RANGE or (counts[k] and end is not End.FACE)
    clear = [sample for sample, counted in zip(samples, counts, strict=True) if counted]
    result = clear[:1] if counts[0] else samples[:1] + clear[:1]
    for a, b in pairwise(clear):
        fewer, more = sorted(int((sample.roots.real > 0).sum()) for sample in (a, b))
        found = [hit for rank in range(fewer, more) if (hit := _crossing(curve, a, b, rank, neutral))]
        for hit in sorted(found, key=lambda hit: (hit.w - a.w) @ (b.w - a.w)):
            # Stability changes here if no other root is already on the right.
            on_the_axis = np.array([1j * (hit.frequency or 0)])
            result.append(hit if fewer and len(hit.roots) else hit._replace(roots=on_the_axis))
        result.append(b)
    return result if counts[-1] else result + samples[-1:]
