import numpy as np
import pytest
from pytest import approx

from cases import BISTABLE, p, q, x, y
from ecolib import EcolibError, Model, basins, delay, equilibria, models, simulate, stability_map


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


def test_symmetric_competition_splits_along_the_diagonal():
    result = basins(Model({x: x * (1 - x - 2 * y), y: y * (1 - y - 2 * x)}), {x: (0, 2), y: (0, 2)}, 41)
    assert [tuple(e.state.values()) for e in result.attractors] == [(1, 0), (0, 1)]
    across, up = np.meshgrid(result.x, result.y)
    off = across != up
    assert np.array_equal(result.index[off], (up > across)[off])
    assert result.index[0, 0] == -1


def test_basins_agree_with_simulate_along_their_border():
    result = basins(BISTABLE, {"X1": (0.01, 1), "X2": (0.01, 4)}, 30)
    border = np.argwhere(np.diff(result.index, axis=0))
    assert len(border) > 10
    for i, j in [*border, *(border + np.array([1, 0]))]:
        end = simulate(BISTABLE, 1000, {"X1": result.x[j], "X2": result.y[i]}).final
        assert end == approx(result.attractors[result.index[i, j]].state, rel=1e-4)


def test_basins_of_a_delay_model_and_of_orbits_that_blow_up():
    lagged = Model({x: x * (1 - delay(x, 0.1) - 2 * y), y: y * (1 - y - 2 * x)})
    assert basins(lagged, {x: (0.1, 1), y: (0.2, 0.9)}, 2).index.tolist() == [[1, 0], [1, 0]]
    assert basins(Model({x: x * (x - 1), y: -y}), {x: (0.5, 2), y: (0, 1)}, 2).index.tolist() == [[0, -1], [0, -1]]


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: stability_map(models.hutchinson, {"r": (0, 1)}), "two parameters"),
        (lambda: stability_map(models.hutchinson, {"r": (0, 1), "K": (1, 2)}, 1), "size"),
        (
            lambda: stability_map(Model({x: -p * x * y, y: q * x * y}, {p: 1, q: 1}), {p: (1, 2), q: (1, 2)}),
            "not isolated",
        ),
        (lambda: basins(models.lotka_volterra, {"N": (0, 1), "P": (0, 1)}), "no equilibrium is stable"),
        (lambda: basins(models.ratio_dependent, {"X": (0, 1), "r": (0, 1)}), "no state 'r'"),
        (lambda: basins(models.ratio_dependent, {"X": (1, 0), "Y": (0, 1)}), "low to high"),
    ],
)
def test_bad_input_is_named(attempt, message):
    with pytest.raises(EcolibError, match=message):
        attempt()
