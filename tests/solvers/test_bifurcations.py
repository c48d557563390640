import math

import numpy as np
import pytest
import sympy as sp
from pytest import approx

from cases import HOPF, MACKEY_GLASS, PP2, p, ratio, rescaled, x, y
from ecolib import EcolibError, Model, bifurcations, models, simulate


def listed(diagram):
    return [(point.kind, approx(point.value, abs=1e-9)) for point in diagram.points]


def hopf_points(diagram):
    return [point for point in diagram.points if point.kind == "hopf" and all(point.state.values())]


def test_pp2():
    """auto-07p demos/pp2, as in sys-bio/bifurcata-rs. The neutral saddle at 0.4 is not listed."""
    diagram = bifurcations(PP2, "p", (0, 1))
    expected = [
        ("branch point", 0.6),
        ("hopf", 0.671593847479),
        ("branch point", 0.821904345374),
        ("fold", 0.832929322234),
    ]
    assert listed(diagram) == expected
    assert diagram.points[1].frequency == approx(0.604782221942, abs=1e-9)


@pytest.mark.parametrize("span", [(0.01, 0.5), (0, 1), (1e-4, 1000)])
@pytest.mark.parametrize(("size", "rate"), [("1", "1"), ("1e9", "1e-5"), ("1e-9", "1e3")])
def test_rosenzweig_macarthur(span, size, rate):
    """In closed form, at the parameters of deBif's example."""
    diagram = bifurcations(rescaled(models.rosenzweig_macarthur, size, rate), "K", span)
    assert listed(diagram) == [("branch point", 1 / 35), ("hopf", 13 / 105)]
    assert diagram.points[1].criticality == "supercritical"


def test_mackey_glass():
    """In closed form; DDE-BIFTOOL's demo model."""
    (point,) = bifurcations(MACKEY_GLASS, "tau", (0, 2)).points
    assert (point.kind, point.criticality) == ("hopf", None)
    assert (point.value, point.frequency) == approx((math.acos(-1 / 4) / 15**0.5, 15**0.5), abs=1e-9)


@pytest.mark.parametrize(
    ("values", "state", "criticality"),
    [
        ((14, 1 / 4, 20, 1, 1, 21, 2), (6, 6), "subcritical"),
        ((984 / 25, 1 / 20, 40, 1, 1, 82 / 7, 3), (1, 9), "supercritical"),
    ],
)
def test_both_hopf_points_of_the_ratio_dependent_model(values, state, criticality):
    (point,) = hopf_points(bifurcations(ratio(*values), "K1", (0.7 * values[5], 1.5 * values[5])))
    assert (point.value, *point.state.values()) == approx((values[5], *state), abs=1e-8)
    assert point.criticality == criticality


def test_the_frequency_at_the_subcritical_point():
    (point,) = hopf_points(bifurcations(ratio(14, 1 / 4, 20, 1, 1, 21, 2), "K1", (15, 30)))
    assert point.frequency == approx(1 / 2, abs=1e-8)


def test_the_ratio_dependent_fold():
    assert listed(bifurcations(models.ratio_dependent, "K1", (1, 30))) == [("fold", 5 + 2 * 6**0.5)]


def test_the_two_prey_hopf_point():
    (point,) = hopf_points(bifurcations(HOPF, "e", (0.1, 2)))
    assert (point.value, *point.state.values()) == approx((2 / 3, 1, 1, 2), abs=1e-9)
    assert point.criticality == "supercritical"


def test_the_switching_hopf_points():
    (point,) = bifurcations(models.switching.at(delta1=0.1), "delta2", (0, 1)).points
    assert point.value == approx(0.1 * (10984416 - 747697 * 59**0.5) / 8363065, abs=1e-10)
    assert point.criticality == "supercritical"
    (point,) = hopf_points(bifurcations(models.switching.at(n=1), "alpha1", (0.0135, 0.016)))
    assert point.value == approx(0.0146300121, abs=1e-10)


def test_delay_switches_stability_three_times():
    points = hopf_points(bifurcations(models.stage_structured.at(e1=60, gamma=0.02), "tau", (0, 60)))
    assert len(points) == 3
    assert points[0].value == approx(4.2906986683, abs=1e-8)


def test_the_extinction_thresholds_of_the_stage_structured_model():
    points = bifurcations(models.stage_structured, "tau", (0, 40)).points
    assert [(q.kind, q.value) for q in points] == [
        ("branch point", approx(v, abs=1e-7)) for v in (25.8016581, 32.8083964)
    ]


@pytest.mark.parametrize(("cubic", "criticality"), [(-1, "supercritical"), (1, "subcritical"), (0, "degenerate")])
def test_criticality_of_the_normal_form(cubic, criticality):
    u, v = x - 2, y - 2
    growth = p + cubic * (u**2 + v**2)
    (point,) = hopf_points(bifurcations(Model({x: growth * u - v, y: growth * v + u}, {p: 0}), p, (-1, 1)))
    assert (point.value, point.frequency, point.criticality) == (approx(0, abs=1e-10), approx(1), criticality)


def test_a_branch_is_followed_round_both_folds():
    diagram = bifurcations(Model({x: p - (x - 3) ** 3 + 3 * (x - 3)}, {p: 0}), p, (-5, 5))
    assert listed(diagram) == [("fold", -2), ("fold", 2)]
    (branch,) = diagram.branches
    assert not branch.stable[abs(branch["x"] - 3) < 0.99].any()
    assert branch.stable[abs(branch["x"] - 3) > 1.01].all()


def test_a_closed_branch():
    assert listed(bifurcations(Model({x: 1 - (x - 2) ** 2 - p**2}, {p: 0}), p, (-2, 2))) == [("fold", -1), ("fold", 1)]


def test_a_pitchfork_and_a_crossing_are_branch_points():
    assert listed(bifurcations(Model({x: x * (p - x**2)}, {p: 0}), p, (-1, 1))) == [("branch point", 0)]
    crossing = bifurcations(Model({x: (x - 1) * (p - x)}, {p: 0}), p, (0.3, 2))
    assert [(q.kind, q.value) for q in crossing.points] == [("branch point", approx(1, abs=1e-8))]


def test_two_hopf_points_closer_than_one_step():
    growth, u, v = sp.Rational(1, 10**8) - (p - 0.3217) ** 2, x - 2, y - 2
    diagram = bifurcations(Model({x: growth * u - v, y: growth * v + u}, {p: 0}), p, (0, 1))
    assert [point.value for point in hopf_points(diagram)] == approx([0.3216, 0.3218], abs=1e-8)


def test_a_branch_shorter_than_the_seeds():
    model = Model({x: x * (sp.Rational(1, 10**5) - (p - 0.5) ** 2 - x)}, {p: 0})
    assert len(bifurcations(model, p, (0, 1)).branches) == 2


def test_a_family_of_centres_has_no_hopf_point():
    assert not bifurcations(models.lotka_volterra, "r", (0.5, 3)).points


def test_the_cycle_range_is_that_of_a_long_run():
    ((values, low, high),) = bifurcations(models.rosenzweig_macarthur, "K", (0.01, 0.3)).cycles
    assert values[0] == approx(13 / 105)
    run = simulate(models.rosenzweig_macarthur.at(K=values[8]), np.linspace(5000, 5300, 9000))
    assert np.r_[low[:, 8], high[:, 8]] == approx(np.r_[run.values.min(1), run.values.max(1)], rel=0.01)


@pytest.mark.parametrize(
    ("name", "span", "message"),
    [("k", (0, 1), "did you mean 'K'"), ("K", (1, 0), "low to high"), ("K", 1, "pair"), ("tau", (-1, 1), "negative")],
)
def test_bad_ranges(name, span, message):
    with pytest.raises(EcolibError, match=message):
        bifurcations(models.hutchinson, name, span)


def test_a_double_zero_is_no_hopf_point():
    points = bifurcations(models.switching.at(n=1), "alpha1", (0.012, 0.0175)).points
    assert [point.value for point in points if point.kind == "hopf"] == approx([0.0146300121], abs=1e-10)
