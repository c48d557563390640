import math
import subprocess
import sys
import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import sympy as sp
from pytest import approx
from scipy.integrate import solve_ivp

from cases import HOPF, p, rescaled, two_prey, x, y, z
from ecolib import EcolibError, Model, models, simulate
from ecolib.solvers import progress
from generated import text_model
from hard_orbits import HARD, HELD, OVERFLOWING_THRESHOLD, SLIDES_AND_LEAVES, THRESHOLD_HARVEST, TWO_PATCHES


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
        (Model({x: sp.exp(x)}), "blows up near t = 0.367879"),
        (Model({x: 1000 * x + 1}), "blows up near t = 0.7"),
        (Model({x: -1, y: 1 / x}), r"division by zero near t = 1\b"),
        (text_model(OVERFLOWING_THRESHOLD), "y outgrows floating point"),
        (Model({x: 1000 * x}), "blows up near t = 0.7"),
        (Model({x: -1 / x}), "division by zero near t = 0.5.*denominator x"),
        (Model({x: x / p}, {p: 0}), "division by zero near t = 0.*denominator p"),
        (Model({x: -1, y: sp.sqrt(x)}), r"NaN\) near t = 1\b"),
        (models.switching.starting(x1=0, x2=0), "division by zero near t = 0"),
    ],
)
def test_a_failure_names_its_time_and_cause_and_says_nothing_else(model, message, capfd, recwarn):
    with pytest.raises(EcolibError, match=message):
        simulate(model, 2, show_progress=False)
    assert (capfd.readouterr(), recwarn.list) == (("", ""), [])


def test_lsoda_prints_nothing():
    """With scipy 1.13 it would, from Fortran, whose output appears only when the process ends."""
    script = """
from ecolib import EcolibError, parse_model, simulate
for text in ["x' = x^2", "x' = -1/x", "x' = -sqrt(x) - x/1e3", "x' = 1000*x + 1", "x' = -1\\ny' = sqrt(x)*cos(99*x)"]:
    try:
        print(simulate(parse_model(text), 5, show_progress=False).final["x"])
    except EcolibError:
        print("error")
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert (done.stdout.split(), done.stderr) == (["error", "error", "0.0", "error", "error"], "")


def test_a_run_may_end_just_before_a_blow_up():
    assert simulate(Model({x: x**2}), 0.9999).final["x"] == approx(1e4, rel=1e-4)


@pytest.mark.parametrize("times", [0, -1, float("inf"), [], [0, 2, 1], [[0, 1]], "soon", None])
def test_bad_times_are_refused(times):
    with pytest.raises(EcolibError, match="time"):
        simulate(models.lotka_volterra, times)


@pytest.mark.parametrize("name", HARD)
def test_hard_orbits(name):
    hard = HARD[name]
    final = simulate(hard.model, hard.until).final
    assert {state: final[state] for state in hard.final} == approx(hard.final, rel=1e-7, abs=0)


def test_two_patches_cycle_like_one():
    run = simulate(text_model(TWO_PATCHES), np.linspace(0, 600, 60001))
    assert peaks(run, "N1")[0] == approx([2.4, 38.0, 153.9, 280.8, 407.9, 534.9], abs=0.05)
    assert run.final["P"] == approx(6.84e-4, rel=1e-3)


def test_a_trough_is_reported_down_to_the_least_float():
    run = simulate(HARD["trough-1e-400"].model, [2, 5, 10])
    assert run["A"] == approx([1e-144, 1e-300, np.finfo(float).tiny], rel=1e-7, abs=0)


def test_a_harvested_population_rests_on_the_threshold_from_when_it_arrives():
    run = simulate(text_model(THRESHOLD_HARVEST), 10)
    assert run["N"] == approx(np.minimum(10 / (1 + 9 * np.exp(-run.t)), 6), rel=1e-9)


def test_the_prey_slides_until_the_predator_has_grown():
    """On N = 6 the predator grows at the rate 0.3, and from P = 2 on it lowers the prey without the harvest."""
    run = simulate(text_model(SLIDES_AND_LEAVES), 20)
    leaves = math.log(2 / 0.1) / 0.3
    on = run.t < leaves
    assert run["N"][on] == approx(6, rel=1e-10)
    assert run["P"][on] == approx(0.1 * np.exp(0.3 * run.t[on]), rel=1e-9)
    assert np.all(run["N"][~on] < 6)


@pytest.mark.parametrize(("text", "threshold"), HELD.items())
def test_a_motion_that_cannot_be_followed_names_its_threshold(text, threshold):
    with pytest.raises(EcolibError, match=f"held at .*the threshold {threshold}"):
        simulate(text_model(text), 10)


def test_a_stiff_model_with_a_switch():
    run = simulate(text_model("x' = 1e8*(y - x); y' = heav(s - 3) - y; s' = 1; init s=0"), 6)
    assert run["x"] == approx(np.exp(-run.t) - np.expm1(np.minimum(3 - run.t, 0)), rel=1e-5)


def test_a_stiff_model_in_a_trough():
    patches = "A' = 20*(s - 10)*A + 1e8*(B - A); B' = 20*(s - 10)*B + 1e8*(A - B); s' = 1; init s=0, B=0"
    assert simulate(text_model(patches), 20).final["B"] == approx(0.5, rel=1e-5)


@pytest.mark.parametrize("action", ["ignore", "error"])
def test_threads_get_their_own_answers_and_errors_under_any_warning_filter(action):
    def outcome(model):
        try:
            return simulate(model, 300).final
        except EcolibError as error:
            return str(error)

    work = [Model({x: x**2}), models.rosenzweig_macarthur, Model({x: -1 / x}), models.two_prey] * 6
    expected = [outcome(model) for model in work[:4]] * 6
    with warnings.catch_warnings(action=action), ThreadPoolExecutor(4) as pool:
        filters = list(warnings.filters)
        assert list(pool.map(outcome, work)) == expected
        assert warnings.filters == filters
    assert [type(result) for result in expected[:4]] == [str, dict, str, dict]


@pytest.mark.parametrize("model", [models.rosenzweig_macarthur, models.hutchinson.at(r=2)], ids=["ode", "delay"])
@pytest.mark.parametrize("shown", [True, False])
def test_slow_work_shows_progress_unless_told_not_to(model, shown, monkeypatch, capsys):
    monkeypatch.setattr(progress, "QUIET_SECONDS", 0)
    simulate(model, 300, show_progress=shown)
    assert ("simulate" in capsys.readouterr().err) == shown
