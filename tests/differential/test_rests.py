"""On generated models, every route to the equilibria and their stability gives the same answer."""

from collections import Counter

import numpy as np
import pytest
import sympy as sp
from pytest import approx

from cases import searched
from ecolib import bifurcations, equilibria, stability_map
from generated import case, in_units, plain_case, random_units, reversed_and_renamed, round_case, seeds, two_patches


def assert_same(found, expected, back=lambda x: x, rate=1):
    """`back` takes a point of the first result to the states of the second, whose rates are slower by `rate`."""
    assert (len(found), len(found.continua)) == (len(expected), len(expected.continua)), (found, expected)
    for e in expected:
        (twin,) = [f for f in found if back(np.array([*f.state.values()])) == approx([*e.state.values()], 1e-6, 0)]
        assert (twin.stability, twin.kind) == (e.stability, e.kind), (found, expected)
        assert np.divide(twin.eigenvalues[:1], rate) == approx(np.array(e.eigenvalues[:1]), rel=1e-6, abs=0)


@pytest.mark.parametrize("seed", seeds())
def test_the_search_in_other_units_and_order_against_the_plain_answer(seed):
    model = plain_case(seed).model
    sizes, rate = random_units(model, seed)
    other = reversed_and_renamed(in_units(model, sizes, rate))
    assert_same(searched(other), equilibria(model), lambda x: x[::-1] / np.array(sizes, float), float(rate))


@pytest.mark.parametrize("seed", seeds(6, first=3))
def test_two_identical_patches(seed):
    model = plain_case(seed).model
    found = searched(two_patches(model, sp.Rational(10) ** (seed % 5 - 2)))
    for e in equilibria(model):
        (twin,) = [f for f in found if [*f.state.values()] == approx([*e.state.values()] * 2, 1e-6, 0)]
        # The patches can also differ, so the pair has further roots; those of one patch are among them.
        if e.eigenvalues:
            assert min(abs(np.subtract(twin.eigenvalues, e.eigenvalues[0]))) < 1e-6 * abs(e.eigenvalues[0])


@pytest.mark.parametrize("seed", seeds(8, first=7))
def test_the_search_at_round_values(seed):
    model = round_case(seed)
    assert_same(searched(reversed_and_renamed(model)), equilibria(model), lambda x: x[::-1])


def tally(found):
    return Counter((tuple(k for k, v in e.state.items() if v), e.stability == "stable") for e in found)


@pytest.mark.parametrize("seed", seeds(8))
def test_the_map_against_equilibria(seed):
    model, random = case(seed).model, np.random.default_rng(seed)
    ranges = {name: float(model.parameters[name]) * random.uniform([0.2, 1.5], [0.7, 3]) for name in ("a", "d")}
    result = stability_map(model, ranges, 16, show_progress=False)
    assert result.confirmed, result
    border = np.argwhere(np.diff(result.regions()[0], axis=1))
    for i, j in [random.integers(16, size=2), *random.permutation(border)[:1]]:
        ours = Counter()
        for names, feasible in result.feasible.items():
            ours[names, True] = result.stable[names][i, j]
            ours[names, False] = feasible[i, j] - ours[names, True]
        assert ours == tally(equilibria(model.at(a=result.x[j], d=result.y[i]))), (model, i, j)


def crossings(diagram, value):
    """The faces and the stability of the branches at one value."""
    found = Counter()
    for branch in diagram.branches:
        for k in np.flatnonzero(np.diff(branch.values > value)):
            names = tuple(name for name, x in branch.states.items() if x[k : k + 2].any())
            found[names, bool(branch.leading[k : k + 2].real.sum() < 0)] += 1
    return found


@pytest.mark.parametrize("seed", seeds(8, first=7))
def test_the_diagram_against_equilibria(seed):
    model, random = case(seed).model, np.random.default_rng(seed)
    name = random.choice(["a", "d"])
    span = float(model.parameters[name]) * np.array([random.choice([0, 0.01, 0.3]), random.uniform(2, 5)])
    diagram = bifurcations(model, name, span, show_progress=False)
    assert "could not be followed" not in repr(diagram), model
    # Between two bifurcations nothing changes, so the longest stretches stand for all.
    cuts = np.unique([*span, *(point.value for point in diagram.points)])
    for k in np.argsort(-np.diff(cuts))[:3]:
        value = float(f"{cuts[k] + random.uniform(0.1, 0.9) * (cuts[k + 1] - cuts[k]):.9g}")
        assert crossings(diagram, value) == tally(equilibria(model.at({name: value}))), (model, name, span, value)
