"""``simulate`` and ``basins`` against other routes to the same orbit, on generated models."""

import numpy as np
import pytest
import sympy as sp

from ecolib import EcolibError, basins, equilibria, simulate
from generated import case, in_units, plain_case, random_units, reversed_and_renamed, seeds, text_model, two_patches
from hard_orbits import assert_fates, forced_model, reference

TIMES = np.linspace(0, 30, 31)
HARVESTED = "N' = N*(1 - N/10) - N*P/5 - if(N>T)then(h*N)else(0); P' = P*(N/10 - 0.3); h = 0.8, T = 6; init P=0.05"


def assert_same(values, truth, error=1e-6):
    """Each value is right to this share of itself, however small it is."""
    np.testing.assert_allclose(values, truth, rtol=error, atol=0)


@pytest.mark.parametrize("seed", seeds())
def test_simulate_against_scipy(seed):
    model = plain_case(seed).model
    assert_same(simulate(model, TIMES).values, reference(model, TIMES))


@pytest.mark.parametrize("seed", seeds())
def test_other_units(seed):
    model = plain_case(seed).model
    sizes, rate = random_units(model, seed)
    scaled = simulate(in_units(model, sizes, rate), TIMES / float(rate)).values
    assert_same(scaled / np.array(sizes, float)[:, None], simulate(model, TIMES).values)


@pytest.mark.parametrize("seed", seeds())
def test_renamed_and_reordered(seed):
    drawn = case(seed)
    times = TIMES * drawn.time_unit
    assert_same(simulate(reversed_and_renamed(drawn.model), times).values[::-1], simulate(drawn.model, times).values)


@pytest.mark.parametrize("seed", seeds())
def test_two_identical_patches(seed):
    drawn = case(seed)
    times, twins = TIMES * drawn.time_unit, two_patches(drawn.model, 5 / sp.Rational(f"{drawn.time_unit:g}"))
    assert_same(simulate(twins, times).values, np.tile(simulate(drawn.model, times).values, (2, 1)))


@pytest.mark.parametrize("seed", seeds(12))
def test_pulses_and_troughs_against_their_closed_form(seed):
    model, until, truth = forced_model(seed)
    assert_same(simulate(model, [until]).values[1:, 0], truth, 1e-5)


def steps_of_a_relay(model, times, step):
    """Euler's method, whose chatter along a threshold tends to Filippov's motion as the step shrinks."""
    rates = sp.lambdify(model.states, list(model.rates.subs(model.values)), "math")
    (n, p), found = map(float, model.initial.values()), []
    for _ in times:
        found.append((n, p))
        for _ in range(round(times[1] / step)):
            dn, dp = rates(n, p)
            n, p = n + step * dn, p + step * dp
    return np.array(found).T


@pytest.mark.parametrize("seed", seeds(3))
def test_sliding_against_small_steps(seed):
    random = np.random.default_rng(seed)
    model = text_model(HARVESTED).at(h=round(random.uniform(0.3, 2), 2), T=round(random.uniform(4, 8), 2))
    model = model.starting(N=round(random.uniform(1, 9), 2))
    times = np.linspace(0, 30, 11)
    assert_same(simulate(model, times).values, steps_of_a_relay(model, times, 1e-4), 3e-3)


@pytest.mark.parametrize("seed", seeds(8))
def test_basins_against_simulate(seed):
    drawn = case(7 * seed + 3)
    model = (
        drawn.model
        if len(drawn.model.states) > 1
        else two_patches(drawn.model, sp.Rational(f"{0.1 / drawn.time_unit:g}"))
    )
    ranges = {name: (0, 3 * float(value)) for name, value in list(model.initial.items())[:2]}
    if not any(e.stability == "stable" for e in equilibria(model)):
        with pytest.raises(EcolibError, match="no equilibrium is stable"):
            basins(model, ranges, 3)
        return
    result = basins(model, ranges, 3, until=200 * drawn.time_unit)
    assert_fates(result)
