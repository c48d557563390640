import numpy as np
import pytest

from cases import BISTABLE, competitors, p, q, x, y
from ecolib import EcolibError, Model, equilibria, models, plot, stability_map
from generated import text_model


def test_the_rosenzweig_macarthur_map_against_its_closed_form():
    result = stability_map(models.rosenzweig_macarthur, {"K": (0.01, 0.5), "d": (0.01, 0.2)}, (200, 150))
    K, d = np.meshgrid(result.x, result.y)
    prey = d / (2.5 - 15 * d)
    truth = np.where((prey > 0) & (prey < K), np.where(2 * prey > K - 1 / 15, "stable", "unstable"), "absent")
    assert np.array_equal(result.coexistence, truth)
    assert np.array_equal(result.stable[("N",)] == 1, truth == "absent")


def test_the_hutchinson_map_against_its_closed_form():
    result = stability_map(models.hutchinson, {"r": (0.1, 4), "tau": (0, 5)}, 60)
    assert np.array_equal(result.coexistence == "stable", np.outer(result.y, result.x) < np.pi / 2)


@pytest.mark.parametrize(
    ("model", "ranges"),
    [
        (BISTABLE, {"h1": (0.51, 3.97), "h2": (0.53, 2.9)}),
        (models.ratio_dependent, {"K1": (1.1, 30), "a": (0.13, 3)}),
        (models.switching, {"delta1": (0.01, 1), "delta2": (0.01, 1)}),
        (models.stage_structured, {"tau": (0, 40), "e1": (0, 90)}),
    ],
    ids=["two-prey", "ratio", "switching", "delay"],
)
def test_cells_on_the_borders_agree_with_equilibria(model, ranges):
    result = stability_map(model, ranges, 50, show_progress=False)
    border = np.argwhere(np.diff(result.regions()[0], axis=1))
    for i, j in border[:: len(border) // 8]:
        found = equilibria(model.at(dict(zip(ranges, (result.x[j], result.y[i]), strict=True))))
        for face in result.feasible:
            here = [e.stability for e in found if tuple(k for k, v in e.state.items() if v) == face]
            assert (result.feasible[face][i, j], result.stable[face][i, j]) == (len(here), here.count("stable"))


def test_a_zero_coefficient_does_not_hide_an_equilibrium():
    model = Model({x: x * (1 - p * x - y), y: y * (x - q - y)}, {p: 0, q: 1})
    assert np.all(stability_map(model, {p: (0, 0.5), q: (0.1, 1)}, 20).coexistence == "stable")


def test_a_centre_is_not_called_stable():
    assert "stable" not in stability_map(models.lotka_volterra, {"r": (0.1, 2), "d": (0.1, 2)}, 30).coexistence


@pytest.mark.parametrize("size", [2, 3, 40])
def test_equilibria_far_from_the_start(size):
    model = text_model("N' = N*(N/A-1)*(1-N/1e6) - h*N; h = 0.1; A = 5e4")
    result = stability_map(model, {"h": (0.05, 1), "A": (1e4, 1e5)}, size)
    assert np.all((result.feasible["N",] == 2) & (result.stable["N",] == 1) & (result.stable[()] == 1))
    assert (result.regions()[1], result.confirmed) == (["extinction or survival"], True)


@pytest.mark.parametrize(("exchange", "size"), [("0.001", 100), ("1e8", 12)])
def test_twin_patches_with_a_delay(exchange, size):
    text = f"x' = r*x*(1-x(t-tau)) + {exchange}*(y-x); y' = r*y*(1-y(t-tau)) + {exchange}*(x-y); r = 1; tau = 1"
    result = stability_map(text_model(text), {"r": (0.5, 2), "tau": (0.5, 2)}, size, show_progress=False)
    assert np.array_equal(result.coexistence, np.where(np.outer(result.y, result.x) < np.pi / 2, "stable", "unstable"))


@pytest.mark.parametrize("past", ["x", "x(t-0.1)"])
def test_rates_that_differ_by_eight_decades(past):
    model = text_model(f"x' = x*(a - {past} - y); y' = 1e8*(b*x - y); z' = 1e-4*(x - z); a = 1; b = 1")
    assert np.all(stability_map(model, {"a": (0.5, 2), "b": (0.5, 2)}, 8).coexistence == "stable")


def test_a_corner_at_zero():
    result = stability_map(
        text_model("N' = max(0, b*N*(1-N/10)) - d*N; b = 1; d = 1"), {"b": (0.5, 3), "d": (0.55, 2)}, 9
    )
    assert np.array_equal(result.stable[()] == 1, result.x < result.y[:, None])


def test_cells_exactly_on_a_fold_and_a_branch_point():
    result = stability_map(text_model("x' = x*(a - (x - b)^2); a = 1; b = 1"), {"a": (-1, 1), "b": (1, 2)}, (3, 2))
    assert result.feasible["x",].tolist() == [[0, 1, 1], [0, 1, 2]]
    assert result.stable["x",].tolist() == [[0, 0, 1], [0, 0, 1]]
    assert result.stable[()].tolist() == [[1, 1, 0], [1, 1, 1]]


def test_six_competitors_can_be_printed_and_plotted():
    model, _ = competitors(6)
    harvests = [p, q, 0, 0, 0, 0]
    scaled = Model({s: f + h * s for h, (s, f) in zip(harvests, model.equations.items(), strict=True)}, {p: 0, q: 0})
    result = stability_map(scaled, {p: (-0.7, 0), q: (-0.95, 0)}, 6, show_progress=False)
    assert (len(result.feasible), result.confirmed) == (64, True)
    assert "coexistence" in repr(result)
    assert len(plot(result).get_legend().get_texts()) == len(result.regions()[1]) > 1


def test_signed_and_closed_models():
    logs = text_model("x' = 1 - exp(x)/K - exp(y)/(1+exp(x)); y' = exp(x)/(1+exp(x)) - d; K = 1; d = 0.2")
    ranges = {"K": (0.51, 3), "d": (0.1, 0.3)}
    result = stability_map(logs, ranges, 20, signed=True)
    assert np.array_equal(result.coexistence == "stable", result.x < (1 + 2 * result.y / (1 - result.y))[:, None])
    assert "negative coordinate" in repr(stability_map(logs, ranges, 4))
    closed = text_model("S' = -b*S*I + g*I; I' = b*S*I - g*I; b = 2; g = 1; S(0) = 0.9; I(0) = 0.1")
    result = stability_map(closed, {"b": (0.2, 3), "g": (0.25, 2)}, 10, conserve=True)
    assert np.array_equal(result.coexistence == "stable", result.x > result.y[:, None])


ALLEE = text_model("N' = N*(N/A-1)*(1-N) - h*N; h = 0.1; A = 0.1"), {"h": (0.05, 1), "A": (0.01, 0.1)}


def test_the_map_takes_up_what_equilibria_finds(monkeypatch):
    monkeypatch.setattr("ecolib.numerics.survey.SEARCH_SECONDS", -1)
    result = stability_map(*ALLEE, 20)
    assert result.confirmed
    assert np.all(result.feasible["N",] == 2)


def test_a_map_that_equilibria_contradicts_says_so(monkeypatch):
    monkeypatch.setattr("ecolib.numerics.survey.screen", lambda problem, x: (x[0] < 0, x[0] >= 0))
    result = stability_map(*ALLEE, 20)
    assert not result.confirmed
    assert "may be wrong" in repr(result)
    assert "May be wrong" in plot(result).get_title()


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: stability_map(models.hutchinson, {"r": (0, 1)}), "two parameters"),
        (lambda: stability_map(models.hutchinson, {"r": (0, 1), "K": (1, 2)}, 1), "size"),
        (
            lambda: stability_map(Model({x: -p * x * y, y: q * x * y}, {p: 1, q: 1}), {p: (1, 2), q: (1, 2)}),
            "not isolated",
        ),
    ],
)
def test_bad_input_is_named(attempt, message):
    with pytest.raises(EcolibError, match=message):
        attempt()
