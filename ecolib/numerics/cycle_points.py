"""The multipliers along a branch of cycles, and the places where they cross the unit circle."""

from collections.abc import Callable
from functools import cache
from itertools import combinations, pairwise
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from .arrays import Array
from .continuation import Step
from .cycle_curve import MARGIN, CycleCurve, Orbit
from .floquet import log_multipliers
from .tolerances import CYCLE_CROSSING, NEUTRAL_CYCLE, ROUGHLY_NEUTRAL, VANISHED

# Larger logarithms make no difference to a test.
SATURATED = 30.0


class CycleSample(NamedTuple):
    """A point of a branch, and its multipliers' logarithms. At a bifurcation, ``kind`` names it.

    It is ``rough`` if the equations could not be solved there, so that it only lies between its neighbours.
    """

    curve: CycleCurve
    w: Array
    logs: Array
    kind: str = ""
    rough: bool = False

    @property
    def noise(self) -> float:
        """How far from the unit circle a multiplier must be to be off it."""
        return NEUTRAL_CYCLE if len(self.logs) == 1 else ROUGHLY_NEUTRAL

    @property
    def orbit(self) -> Orbit:
        return self.curve.unpack(self.w)


def sampled(curve: CycleCurve, w: Array) -> CycleSample:
    """The point with its multipliers."""
    return CycleSample(curve, w, log_multipliers(curve.field, curve.unpack(w)))


def _distance(logs: Array, target: float) -> float:
    """The product of each multiplier's gap from the target, each kept below 1 in size."""
    roots = np.exp(np.clip(logs.real, -SATURATED, SATURATED) + 1j * logs.imag)
    return float(np.prod((roots - target) / (abs(roots) + 1)).real)


# Each changes sign at its kind of point, however many others there are within a step.
TESTS: dict[str, Callable[[CycleSample], float]] = {
    "cycle fold": lambda sample: _distance(sample.logs, 1),
    "period doubling": lambda sample: _distance(sample.logs, -1),
    "torus": lambda sample: _distance(np.array([a + b for a, b in combinations(sample.logs, 2)], complex), 1),
}


def located(before: CycleSample, after: CycleSample, test: Callable[[CycleSample], float]) -> tuple[float, CycleSample]:
    """How far between two neighbours the test is zero, and the point there, solved on a finer mesh."""
    curve, a, b = after.curve.finer(before.orbit, after.orbit)

    @cache
    def at(share: float) -> CycleSample:
        guess = a + share * (b - a)
        w = curve.correct(guess, (b - a) / np.linalg.norm(b - a))
        return sampled(curve, guess if w is None else w)._replace(rough=w is None)

    # Where the margin takes in a second zero, as just before a fold, the neighbours' own shares do not.
    own = MARGIN / (1 + 2 * MARGIN)
    for end in (own / 2, own):
        if test(at(end)) * test(at(1 - end)) <= 0:
            share = brentq(lambda share: test(at(share)), end, 1 - end, xtol=CYCLE_CROSSING, disp=False)
            break
    else:
        share = min(own, 1 - own, key=lambda share: abs(test(at(share))))
    return share, at(share)


def _crossings(before: CycleSample, after: CycleSample, turns: bool) -> list[CycleSample]:
    found = []
    for kind, test in TESTS.items():
        ends = np.array([test(before), test(after)])
        if not (ends.prod() < 0 and abs(ends).max() > after.noise / 2):
            continue
        share, hit = located(before, after, test)
        hit = hit._replace(kind=kind)
        # Two real multipliers whose product is 1 make no torus.
        if kind == "torus" and not np.any((abs(hit.logs.real) < VANISHED) & (abs(np.sin(hit.logs.imag)) > VANISHED)):
            continue
        # A branch that goes straight on at a multiplier 1 is crossed there by another. In a plane none can be.
        if kind == "cycle fold" and not turns and len(hit.logs) > 1:
            hit = hit._replace(kind="cycle branch point")
        found.append((share, hit))
    return [hit for _, hit in sorted(found, key=lambda pair: pair[0])]


def scan_cycles(steps: list[Step]) -> list[CycleSample]:
    """The steps after the Hopf point with their multipliers, and with the bifurcations in their places among them."""
    samples: list[CycleSample] = []
    for earlier, step in pairwise(steps):
        sample = sampled(step.curve, step.w)
        is_upright = abs(step.w[-1] - step.curve.origin[-1]) < NEUTRAL_CYCLE
        samples += _crossings(samples[-1], sample, earlier.rising != step.rising or is_upright) if samples else []
        samples.append(sample)
    return samples
