import math

import numpy as np
import pytest
import sympy as sp
from pytest import approx
from scipy.special import lambertw

from cases import MACKEY_GLASS, p, tau, x, y
from ecolib import EcolibError, Model, delay, equilibria, models, simulate

DECAY = Model({x: -p * delay(x, tau)}, {p: 1, tau: 1})


def by_steps(t, lag):
    """The solution of x' = -x(t - lag) from the history 1, by the method of steps."""
    return sum((-1) ** k * (t - (k - 1) * lag) ** k / math.factorial(k) for k in range(min(int(t / lag) + 2, 60)))


def test_hutchinson():
    """Paul's delay test set, as in vinhtho/DDAE."""
    run = simulate(Model({x: x * (1.4 - delay(x, 1))}), 10, {x: 0.01})
    assert run.final["x"] == approx(1.367208017754907, abs=1e-8)


def test_the_stage_structured_reference_state():
    assert list(simulate(models.stage_structured, 10).final.values()) == approx(
        [0.115584478, 0.955001019, 8.798128708], abs=1e-8
    )


@pytest.mark.parametrize("lag", [1, 0.3, 0.01, 1e-5, 1e-10])
def test_dense_output_against_the_method_of_steps(lag):
    run = simulate(DECAY.at(tau=lag), np.linspace(0, 5, 77))
    assert run[x] == approx([by_steps(t, lag) for t in run.t], abs=2e-8)


@pytest.mark.parametrize("times", [[0, 30], np.linspace(0, 30, 4), np.linspace(0, 30, 5000)])
def test_no_delay_is_the_ode_on_any_grid(times):
    """Reported against ddeint, #4 and #8."""
    run = simulate(models.hutchinson.at(tau=0), times)
    assert run["N"] == approx(1 / (1 + 9 * np.exp(-run.t)), abs=1e-8)


def test_the_error_falls_with_the_tolerance():
    errors = [abs(simulate(DECAY, 9.5, tolerance=t).final["x"] - by_steps(9.5, 1)) for t in (1e-4, 1e-7, 1e-10)]
    assert errors[0] > 30 * errors[1] > 900 * errors[2]


@pytest.mark.parametrize(
    "history",
    [lambda t: [math.sin(t), math.cos(t)], lambda t: {x: math.sin(t), "y": math.cos(t)}, {x: math.sin, y: math.cos}],
)
def test_several_delays_and_a_history_function(history):
    model = Model({x: -delay(x, sp.pi / 2), y: (delay(x, sp.pi) - delay(y, sp.pi / 2)) / 2})
    run = simulate(model, 20, history=history)
    assert run.values == approx(np.array([np.sin(run.t), np.cos(run.t)]), abs=1e-7)


def test_a_start_that_differs_from_the_history():
    run = simulate(DECAY, [0, 1, 1.5, 2], {x: 1}, history={x: 0})
    assert run[x] == approx([1, 1, 0.5, 0], abs=1e-9)


def test_a_negative_history_can_pull_a_state_below_zero():
    run = simulate(Model({x: delay(x, 1) - x}), 1, {x: 0}, history={x: -1})
    assert run.final["x"] == approx(1 / np.e - 1)


def test_a_population_fed_by_its_history_alone():
    model = Model({x: delay(x, 1) - x}, initial={x: 0})
    assert simulate(model, 1, {x: 0}, history={x: 1}).final["x"] == approx(1 - 1 / np.e)


def test_a_history_that_jumps_feeds_an_empty_stage():
    run = simulate(Model({x: delay(x, 1) - x}), 1, {x: 0}, history={x: lambda t: float(t > -0.5)})
    assert run.final["x"] == approx(1 - math.exp(-0.5), rel=1e-7)


def test_a_switch_on_a_history_that_does_not_meet_the_start():
    run = simulate(Model({x: sp.Heaviside(delay(x, 1) - 0.5)}), [1, 3], {x: 1}, history={x: 0})
    assert run[x] == approx([1, 3], rel=1e-9)


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: simulate(models.lotka_volterra, 1, history={"N": 1}), "no delay"),
        (lambda: simulate(DECAY, 1, history=lambda t: [1, 2]), "must give a number for x"),
        (lambda: simulate(DECAY, 1, history=lambda t: 1 if t > -0.5 else math.nan), "not finite at t = -1"),
        (lambda: simulate(Model({x: x**2 * delay(x, 5)}), 2), r"blows up near t = 1\b"),
    ],
)
def test_failures_are_named(attempt, message):
    with pytest.raises(EcolibError, match=message):
        attempt()


@pytest.mark.parametrize(("rate", "lag"), [(1, 1), (0.2, 1), (3, 20), (1e-5, 1e5), (1, 1e-3), (1, 1e-9)])
def test_the_rightmost_roots_are_lamberts(rate, lag):
    (origin,) = equilibria(DECAY.at(p=rate, tau=lag))
    truth = sorted(
        (lambertw(-rate * lag, k) / lag for k in range(-30, 30)), key=lambda z: (-round(z.real * lag, 10), -z.imag)
    )
    assert origin.eigenvalues == approx(truth[: len(origin.eigenvalues)], rel=1e-9)
    assert sum(z.real > 0 for z in origin.eigenvalues) == sum(z.real > 0 for z in truth)


def test_the_stage_structured_equilibria_and_roots():
    found = equilibria(models.stage_structured)
    assert (len(found), found.complete) == (6, False)
    assert found[-1].eigenvalues[:2] == approx([-0.047439486 + 0.089555964j, -0.047439486 - 0.089555964j], abs=1e-9)
    assert [e.stability for e in found] == ["unstable"] * 5 + ["stable"]


def test_a_delay_model_is_marginal_at_its_hopf_point():
    assert equilibria(MACKEY_GLASS.at(tau=math.acos(-1 / 4) / 15**0.5))[-1].stability == "marginal"
