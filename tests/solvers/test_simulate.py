import numpy as np
import pytest
import sympy as sp
from pytest import approx
from scipy.integrate import solve_ivp

from cases import HOPF, p, rescaled, two_prey, x, y, z
from ecolib import EcolibError, Model, models, simulate


def test_the_rosenzweig_macarthur_cycle_is_accurate_by_default():
    model = models.rosenzweig_macarthur
    run, rates = simulate(model, 1000), sp.lambdify([model.states], list(model.rates.subs(model.values)))
    truth = solve_ivp(lambda t, u: rates(u), (0, 1000), [0.1, 0.05], "DOP853", run.t, rtol=1e-13, atol=1e-18)
    assert abs(run.values - truth.y).max() < 1e-7


def test_the_neutral_cycle_keeps_its_invariant():
    """Reported against OrdinaryDiffEq.jl, #2163."""
    run = simulate(Model({x: 0.7 * x - 0.4 * x * y, y: -1.2 * y + 0.3 * x * y}), 1000, {x: 4.2, y: 1.75})
    assert np.ptp(0.3 * run[x] - 1.2 * np.log(run[x]) + 0.4 * run[y] - 0.7 * np.log(run[y])) < 1e-8
    assert np.ptp(run[x]) > 0.3


def test_a_deep_trough_stays_positive():
    """After a report on ModelicaBook, #83."""
    run = simulate(Model({x: 0.1 * x - 0.02 * x * y, y: -0.4 * y + 0.02 * x * y}), 1000, {x: 100, y: 50})
    assert run[y].min() == approx(1.6e-7, rel=0.05)
    assert 0.02 * run[x] - 0.4 * np.log(run[x]) + 0.02 * run[y] - 0.1 * np.log(run[y]) == approx(0.7667296, abs=1e-7)


def test_the_migration_model_against_its_closed_form():
    run = simulate(models.migration, 3)
    total = 1.5 * np.exp(run.t)
    assert run["N2"] == approx(total / (1 + 2 * np.exp(1.5 - total)), rel=1e-9)
    assert run["N1"] + run["N2"] == approx(total, rel=1e-9)
    assert simulate(models.migration, 30)["N1"].min() > 0


def peaks(run, name):
    """The times and heights of the maxima, refined by a parabola."""
    v, step = run[name], run.t[1] - run.t[0]
    i = np.flatnonzero((v[1:-1] > v[:-2]) & (v[1:-1] >= v[2:])) + 1
    shift = (v[i - 1] - v[i + 1]) / (2 * (v[i - 1] - 2 * v[i] + v[i + 1]))
    return run.t[i] + shift * step, v[i] - (v[i - 1] - v[i + 1]) * shift / 4


def test_the_period_of_the_two_prey_cycle():
    run = simulate(HOPF.at(e=0.5), np.linspace(5000, 5200, 20001), {"X1": 1.1, "X2": 1, "Y": 2})
    assert np.diff(peaks(run, "Y")[0]) == approx(24.445, abs=1e-3)


def doubling(g1):
    model = two_prey(4, 4, 4, 6, g1, 4, g1 / 2, 2).starting(X1=0.05, X2=0.1, Y=0.01)
    return simulate(model, np.linspace(15000, 20000, 250001))


@pytest.mark.parametrize(("g1", "period"), [(29, 1), (32, 2), (33, 4)])
def test_period_doubling(g1, period):
    heights = np.sort(peaks(doubling(g1), "X2")[1])
    assert 1 + np.count_nonzero(np.diff(heights) > 1e-5) == period


def test_the_predator_survives_its_chaotic_troughs():
    assert 1e-12 < doubling(36)["Y"].min() < 1e-10


def test_a_long_decline_at_the_tightest_tolerance():
    assert simulate(Model({x: -x}), 300, tolerance=1e-13).final["x"] == approx(np.exp(-300), rel=1e-9, abs=0)


def test_a_stiff_problem():
    """Robertson's kinetics, against scipy's Radau."""
    kinetics = {x: -0.04 * x + 1e4 * y * z, y: 0.04 * x - 1e4 * y * z - 3e7 * y**2, z: 3e7 * y**2}
    run = simulate(Model(kinetics, initial={x: 1, y: 0, z: 0}), [0, 40, 1e7])
    truth = solve_ivp(
        sp.lambdify([p, [x, y, z]], list(kinetics.values())),
        *[(0, 1e7), [1, 0, 0], "Radau", run.t],
        rtol=1e-10,
        atol=1e-16,
    )
    assert run.values == approx(truth.y, rel=1e-6)


@pytest.mark.parametrize("size", ["1e-9", "1e9"])
@pytest.mark.parametrize("model", [models.rosenzweig_macarthur, models.switching], ids=["logs", "plain"])
def test_units_do_not_matter(model, size):
    scaled = simulate(rescaled(model, size, "1e-5"), 2e7).values / float(size)
    assert scaled == approx(simulate(model, 200).values, rel=1e-7)


def test_zero_stays_zero_and_a_negative_start_keeps_its_sign():
    assert not simulate(models.lotka_volterra, 5, {"P": 0})["P"].any()
    assert simulate(Model({x: -x}), 1, {x: -2}).final["x"] == approx(-2 / np.e)


def test_a_state_that_can_cross_zero_does():
    run = simulate(Model({x: y, y: -x}, initial={x: 0, y: 1}), 20)
    assert run[x] == approx(np.sin(run.t), abs=1e-8)


def test_a_state_is_not_held_at_zero_when_another_can_push_it_below():
    run = simulate(Model({x: sp.Min(y, 0), y: -1}, initial={x: 0.1, y: 0}), 2)
    assert run.final["x"] == approx(-1.9)


def test_a_ratio_dependent_collapse_outlives_underflow():
    run = simulate(Model({x: x * (1 - x) - 4 * x * y / (x + y), y: -2 * y + 2.5 * x * y / (x + y)}), 5000)
    assert 0 < run.values[:, -1].max() < 1e-300


def test_output_times_are_the_ones_asked_for():
    run = simulate(Model({x: -x}), [0.5, 1, 7])
    assert run.t.tolist() == [0.5, 1, 7]
    assert run[x] == approx(np.exp(-run.t), rel=1e-9)


def test_a_model_with_no_parameters_or_motion():
    assert set(simulate(Model({x: 0}), 1)[x]) == {1}


@pytest.mark.parametrize(
    ("model", "message"),
    [
        (Model({x: x**2}), r"blows up near t = 1\b"),
        (Model({x: 1 + x**2}), "blows up near t = 0.785"),
        (Model({x: 1000 * x}), "blows up near t = 0.7"),
        (Model({x: -1 / x}), "division by zero near t = 0.5.*denominator x"),
        (Model({x: x / p}, {p: 0}), "division by zero near t = 0.*denominator p"),
        (Model({x: -1, y: sp.sqrt(x)}), r"NaN\) near t = 1\b"),
        (models.switching.starting(x1=0, x2=0), "division by zero near t = 0"),
    ],
)
def test_a_failure_names_its_time_and_cause(model, message):
    with pytest.raises(EcolibError, match=message):
        simulate(model, 2)


def test_a_run_may_end_just_before_a_blow_up():
    assert simulate(Model({x: x**2}), 0.9999).final["x"] == approx(1e4, rel=1e-4)


@pytest.mark.parametrize("times", [0, -1, float("inf"), [], [0, 2, 1], [[0, 1]], "soon", None])
def test_bad_times_are_refused(times):
    with pytest.raises(EcolibError, match="time"):
        simulate(models.lotka_volterra, times)
