"""``bifurcations``: how equilibria and their stability change with one parameter."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from .. import markup
from ..algebra.rational import faces
from ..algebra.system import system_of
from ..errors import EcolibError
from ..model import Model, Name, interval, known
from ..numerics.arrays import Array, floats, typical_size
from ..numerics.continuation import Curve
from ..numerics.newton import distinct, face_of
from .branches import Branch, Scan, SpecialPoint
from .cycles import cycles_along

SEEDS = 23


@dataclass(frozen=True, repr=False, eq=False)
class Diagram:
    """A bifurcation diagram.

    Attributes
    ----------
    branches : tuple of Branch
        Every feasible branch that was found.
    points : tuple of SpecialPoint
        The bifurcations, by increasing parameter.
    """

    model: Model
    parameter: str
    span: tuple[float, float]
    branches: tuple[Branch, ...]
    points: tuple[SpecialPoint, ...]

    @cached_property
    def cycles(self) -> tuple[tuple[Array, Array, Array], ...]:
        """Stable cycles round unstable foci, by simulation: parameter values, least states and greatest states."""
        return tuple(
            stretch
            for branch in self.branches
            for stretch in cycles_along(self.model, self.parameter, branch, self.points)
        )

    def _frequency(self) -> list[str]:
        """The heading of the last column, if any point needs it."""
        return ["frequency"] * any(point.frequency for point in self.points)

    def _rows(self) -> list[list[str]]:
        return [
            [
                f"{point.kind} ({point.criticality})" if point.criticality else point.kind,
                markup.number(point.value, 8),
                *(markup.number(v, 5) for v in point.state.values()),
                *[markup.number(point.frequency) if point.frequency else ""] * len(self._frequency()),
            ]
            for point in self.points
        ]

    def __repr__(self) -> str:
        if not self.points:
            return f"No bifurcation found for {self.parameter} from {self.span[0]:g} to {self.span[1]:g}."
        return markup.text_table(["point", self.parameter, *self.model.initial, *self._frequency()], self._rows())

    def _repr_html_(self) -> str:
        if not self.points:
            return f"<p>{markup.prose(repr(self))}</p>"
        symbols = [markup.math(markup.tex(s)) for s in (self.model.symbols(self.parameter), *self.model.states)]
        return markup.html_table(["point", *symbols, *self._frequency()], self._rows())


def checked_range(model: Model, parameter: Name, span: Any) -> tuple[str, tuple[float, float]]:
    """A parameter's name and a range for it, both valid."""
    name = known(parameter, model.parameters, "parameter")
    low, high = interval(name, span)
    model.at({name: low}).at({name: high})
    return name, (low, high)


def _branches(model: Model, name: str, span: tuple[float, float]) -> Iterator[tuple[Branch, list[SpecialPoint]]]:
    system, p, index = system_of(model), floats(model.parameters), list(model.parameters).index(name)
    # The shares are irregular, so that no seed falls on a bifurcation at a round value.
    shares = np.r_[1e-7, (np.arange(SEEDS) + 0.4142) / SEEDS, 1 - 1e-7]
    values = span[0] + (span[1] - span[0]) * shares
    if span[0] > 0 and span[1] > 100 * span[0]:
        values = np.r_[values, span[0] * (span[1] / span[0]) ** shares]
    meetings: list[tuple[Array, float]] = []
    for present in faces(system.size):
        face = face_of(system, present)
        if not face.possible:
            continue
        typical = typical_size(floats(model.initial))
        roots = face.search([values if i == index else v for i, v in enumerate(p)], typical, starts=80)
        seeds = [(x, value) for k, value in enumerate(values) for x in distinct(roots[:, k])]
        if len(seeds) > 20 * len(values):
            raise EcolibError("the equilibria of this model are not isolated, so they form no branches; see equilibria")
        # A branch too short for any seed still starts where another one lets a species in.
        for x, value in meetings:
            if sum(present) == np.count_nonzero(x) + 1 and not x[~np.array(present)].any():
                for nearby in np.clip(value + np.array([-1e-5, 1e-5]) * (span[1] - span[0]), *span):
                    guess = np.where(x == 0, 1e-4 * typical * present, x)[:, None]
                    seeds += [
                        (y, nearby) for y in distinct(face.newton(guess, np.r_[p[:index], nearby, p[index + 1 :]]))
                    ]
        if not seeds:
            continue
        curve, paths = Curve(face, p, index, span, np.median([x for x, _ in seeds], axis=0)), list[Array]()
        for x, value in sorted(seeds, key=lambda seed: abs(seed[1] - np.mean(span))):
            w = curve.pack(x, value)
            if w[:-1].max(initial=0) < 15 and not any(curve.passes(path, w) for path in paths):
                paths.append(curve.follow(w))
                scan = Scan(model, curve, paths[-1])
                if len(paths[-1]) > 1 and any(len(roots) for _, roots in scan.steps):
                    branch, points = scan.result()
                    meetings += [(np.array([*q.state.values()]), q.value) for q in points if q.kind == "branch point"]
                    yield branch, points


def bifurcations(model: Model, parameter: Name, span: tuple[float, float]) -> Diagram:
    """Follow every feasible equilibrium as one parameter varies, and locate folds, branch points and Hopf points.

    Branches are seeded by a numerical search at 25 values, so a closed one that lies between two of them is missed.

    Parameters
    ----------
    model
        An ODE or delay model.
    parameter
        The parameter to vary; it may be a delay.
    span
        Its lowest and highest value.
    """
    system_of(model)
    name, span = checked_range(model, parameter, span)
    found = list(_branches(model, name, span))
    points: list[SpecialPoint] = []
    for point in (point for _, some in found for point in some):
        x = np.array(list(point.state.values()))
        twins = [
            other
            for other in points
            if (other.kind == "hopf") == (point.kind == "hopf")
            and abs(other.value - point.value) < 1e-7 * (span[1] - span[0])
            and np.allclose(list(other.state.values()), x, rtol=1e-4, atol=1e-6 * x.max())
            and np.isclose(other.frequency or 0, point.frequency or 0, rtol=1e-5, atol=0)
        ]
        if not twins:
            points.append(point)
        elif twins[0].kind != point.kind:
            points[points.index(twins[0])] = replace(twins[0], kind="branch point")
    return Diagram(model, name, span, tuple(b for b, _ in found), tuple(sorted(points, key=lambda p: p.value)))
