"""Bifurcation diagrams of models that are cornered, closed or signed, and over ranges of many decades."""

import math

import numpy as np
import pytest
from pytest import approx

from ecolib import EcolibError, bifurcations, models, plot, simulate
from ecolib.numerics import search, tracing
from generated import text_model


def diagram(text, name, span, **options):
    return bifurcations(text_model(text), name, span, **options)


def listed(found, tolerance=1e-7):
    return [(point.kind, approx(point.value, abs=tolerance)) for point in found.points]


def test_the_branch_point_at_a_corner():
    found = diagram("N' = max(0, b*N*(1-N/10)) - N; b = 1.5", "b", (0.5, 3))
    assert listed(found) == [("branch point", 1)]


@pytest.mark.parametrize(
    ("rate", "folds"),
    [
        ("h - x + 2*max(0, min(x-1, 1))", [0, 1]),
        ("h - x + 1.01*max(0, min(x-1, 1))", [0.99, 1]),
        ("h - 0.3 - 50*abs(x - 2)", [0.3]),
        ("h - x + if(x<1)then(0)else(3*(x-1)/x)", [2 * 3**0.5 - 3, 1]),
    ],
)
def test_folds_at_corners(rate, folds):
    found = diagram(f"x' = {rate}; h = 0.5", "h", (-1, 2))
    assert listed(found, 1e-6) == [("fold", value) for value in folds]
    assert len(found.branches) == 1


def test_a_branch_that_ends_at_a_jump():
    found = diagram("x' = h - x + heav(x - 2)/2; h = 1", "h", (1, 3))
    assert listed(found, 1e-6) == [("corner", 1.5), ("corner", 2)]
    assert "corner" in [text.get_text() for text in plot(found).get_legend().get_texts()]


def test_stability_that_changes_at_a_corner():
    found = diagram("x' = 3 - y + abs(x - 2) - abs(h - 2); y' = 4*(x - h); h = 1", "h", (1, 3))
    assert listed(found, 1e-6) == [("corner", 2)]


def test_a_branch_that_cannot_be_followed_says_so():
    found = diagram("x' = sqrt(x - 1) + h; h = -1", "h", (-1, 1))
    assert "could not be followed past h = " in repr(found)


def test_signed_states():
    text = "x' = 1 - exp(x)/K - exp(y)/(1+exp(x)); y' = exp(x)/(1+exp(x)) - 0.2; K = 1; x(0) = -1; y(0) = -1"
    found = diagram(text, "K", (0.5, 3), signed=True)
    assert (listed(found), len(found.branches)) == ([("hopf", 1.5)], 1)
    assert "negative coordinate" in repr(diagram(text, "K", (0.5, 3)))


@pytest.mark.parametrize("text", ["x' = x*(r - x^2)", "x' = y; y' = r*x - x^3 - y", "x' = tanh((r + 1)*x) - x"])
def test_a_signed_pitchfork(text):
    found = diagram(f"{text}; r = 0.5", "r", (-0.9, 1), signed=True)
    assert listed(found, 1e-6) == [("branch point", 0)]
    assert min(branch["x"].min() for branch in found.branches) < -0.9


def test_a_closed_population():
    text = "S' = -b*S*I + I; I' = b*S*I - I; b = 2; S(0) = 0.99; I(0) = 0.01"
    assert listed(diagram(text, "b", (0.2, 3), conserve=True)) == [("branch point", 1)]
    with pytest.raises(EcolibError, match=r"not isolated.*conserve=True"):
        diagram(text, "b", (0.2, 3))


def test_the_cycle_of_a_closed_population_keeps_its_total():
    text = """R' = -R*N + 0.1*N + 0.3*P; N' = R*N - 0.1*N - a*N*P/(1+N); P' = a*N*P/(1+N) - 0.3*P
        a = 1; R(0) = 2; N(0) = 1; P(0) = 1"""
    found = diagram(text, "a", (0.4, 1.5), conserve=True)
    assert [point.criticality for point in found.points if point.kind == "hopf"] == ["supercritical"]
    ((values, _, high),) = found.cycles
    run = simulate(found.model.at(a=values[8]), np.linspace(2000, 2200, 8000))
    assert high[:, 8] == approx(run.values.max(1), rel=0.003)


def test_a_nilpotent_jacobian_is_no_hopf_point():
    found = diagram("x' = x*(1-x) - 1.2*x*y/(x^2+0.3); y' = (D - 0.2/(x+0.2))*y^2; D = 0.5", "D", (0.1, 1.5))
    assert [point.value for point in found.points if point.kind == "hopf"] == approx([0.31311518, 0.46737263], abs=1e-8)


def test_a_bogdanov_takens_point_on_the_way_is_no_hopf_point():
    found = diagram("x' = y - 2; y' = h + (x-2)^2 + (x-2)*(y-2); h = -0.5", "h", (-1, 1))
    assert listed(found) == [("fold", 0)]


@pytest.mark.parametrize(("own", "high"), [(0.2, 1e6), (5e5, 1e6), (0.2, 1e12)])
def test_a_range_of_many_decades(own, high):
    found = bifurcations(models.rosenzweig_macarthur.at(K=own), "K", (0, high))
    assert listed(found, 1e-9) == [("branch point", 1 / 35), ("hopf", 13 / 105)]
    ends = [(branch.values.min(), branch.values.max()) for branch in found.branches]
    assert ends == [approx((low, high), abs=1e-6, rel=1e-12) for low in (0, 0, 1 / 35)]


def test_close_points_in_a_wide_range_are_kept_apart():
    found = diagram("x' = x*(K - 1 - x); y' = y*(K - 1.001 - y); K = 2", "K", (0, 1e6))
    assert sorted({round(point.value, 9) for point in found.points}) == [1, 1.001]


def test_a_stage_structured_population_has_one_branch_point():
    found = diagram("J' = b*A - 2*J; A' = J - A/2 - A^2; b = 2", "b", (0, 4))
    assert (listed(found, 1e-10), len(found.branches)) == ([("branch point", 1)], 2)


def test_twin_patches_with_a_delay():
    text = "x' = x*(1-x(t-tau)) + 0.001*(y-x); y' = y*(1-y(t-tau)) + 0.001*(x-y); tau = 1"
    frequency = math.sqrt(1 - 0.002**2)
    expected = [("hopf", math.pi / 2), ("hopf", math.acos(-0.002) / frequency)]
    assert listed(diagram(text, "tau", (0.5, 2))) == expected


def test_a_branch_on_which_a_state_falls_below_floating_point():
    found = diagram("x' = 1/(1 + exp(20*y)) - x; y' = h - y; h = 1", "h", (0.1, 60))
    ((branch,), notes) = found.branches, found.notes
    assert (branch.values.min(), branch.values.max(), branch.stable.all(), notes) == (0.1, 60, True, ())


def test_a_branch_does_not_slide_onto_the_empty_state_at_a_corner():
    found = diagram("x' = max(0, h + 2*x - 3*y) - x; y' = (max(0, x - 0.5) - y)/5; h = 1", "h", (-1, 3))
    assert listed(found, 1e-6) == [("corner", -0.5), ("corner", 0)]
    ends = [(branch.values.min(), branch.values.max()) for branch in found.branches]
    assert ends == [approx(span, abs=1e-6) for span in [(-1, 0), (-0.5, 0), (-0.5, 3)]]


def test_a_rare_state_without_an_inflow_of_its_own():
    found = diagram("x' = y/(1 + exp(20*y)) - x; y' = y*(h - y); h = 1", "h", (0.1, 9))
    assert [(branch.values.min(), branch.values.max()) for branch in found.branches] == [(0.1, 9)] * 2


def test_a_branch_that_meets_a_face_at_the_end_of_the_range_comes_once():
    text = "N' = N*(1 - N/1.61) - P*(1 - exp(-1.63*N)); P' = P*(1 - exp(-1.63*N) - d); d = 0.23"
    assert len(diagram(text, "d", (0, 1.04921015)).branches) == 3


def test_a_search_that_runs_out_of_time_says_so(monkeypatch):
    text = "x' = x*(h - x); h = 1"
    assert "may lack" not in repr(diagram(text, "h", (0.5, 2)))
    monkeypatch.setattr(tracing, "SEARCH_SECONDS", -1)
    assert "may lack some branches" in repr(diagram(text, "h", (0.5, 2)))


def test_a_search_that_finds_roots_without_end_says_so(monkeypatch):
    monkeypatch.setattr(search, "MOST_PERIODIC_ROOTS", 2)
    assert "may lack some branches" in repr(diagram("x' = sin(x) - h; h = 0.2", "h", (0.2, 0.3)))


def test_equilibria_too_far_off_to_follow_are_mentioned():
    (note,) = diagram("x' = 1 - h*x; h = 1", "h", (0, 1)).notes
    assert note.startswith("Left out: equilibria over 1e+07 times larger than the others, as at h = ")
