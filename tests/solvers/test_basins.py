import numpy as np
import pytest
from pytest import approx

from cases import BISTABLE, x, y
from ecolib import EcolibError, Model, basins, delay, models, plot, simulate
from ecolib.solvers import progress
from generated import in_units, text_model
from hard_orbits import assert_fates

COMPETITORS = Model({x: x * (1 - x - 2 * y), y: y * (1 - y - 2 * x)})


def reached(result, state):
    """The value of a state at the attractor that each cell leads to, or NaN."""
    return np.array([*(e.state[state] for e in result.attractors), np.nan])[result.index]


def test_symmetric_competition_splits_along_the_diagonal():
    result = basins(COMPETITORS, {x: (0, 2), y: (0, 2)}, 41)
    assert [tuple(e.state.values()) for e in result.attractors] == [(1, 0), (0, 1)]
    across, up = np.meshgrid(result.x, result.y)
    off = across != up
    assert np.array_equal(result.index[off], (up > across)[off])
    assert (result.index[0, 0], result.failures) == (-1, {})


def test_basins_agree_with_simulate_along_their_border():
    result = basins(BISTABLE, {"X1": (0.01, 1), "X2": (0.01, 4)}, 30)
    border = np.argwhere(np.diff(result.index, axis=0))
    assert len(border) > 10
    for i, j in [*border, *(border + np.array([1, 0]))]:
        end = simulate(BISTABLE, 1000, {"X1": result.x[j], "X2": result.y[i]}).final
        assert end == approx(result.attractors[result.index[i, j]].state, rel=1e-4)


def test_units_do_not_matter():
    scaled = basins(in_units(COMPETITORS, ["1e-9", "1e9"], 10**5), {x: (0, 2e-9), y: (1e7, 2e9)}, 9)
    assert np.array_equal(reached(scaled, "x") > 0, np.less.outer(scaled.y / 1e9, scaled.x / 1e-9))


def test_basins_of_a_delay_model():
    lagged = Model({x: x * (1 - delay(x, 0.1) - 2 * y), y: y * (1 - y - 2 * x)})
    assert basins(lagged, {x: (0.1, 1), y: (0.2, 0.9)}, 2).index.tolist() == [[1, 0], [1, 0]]


def test_orbits_that_blow_up_are_told_from_those_that_reach_nothing():
    result = basins(Model({x: x * (x - 1), y: -y}), {x: (0, 2), y: (0, 1)}, (3, 2))
    assert result.index.tolist() == [[0, -1, -1], [0, -1, -1]]
    assert list(result.failures) == [(0, 2), (1, 2)]
    failed, unsettled, _ = repr(result).splitlines()
    assert "33.3%  could not be followed (2 in all). From x = 2, y = 0: the solution blows up near t = 0.693" in failed
    assert "33.3%  no stable equilibrium" in unsettled
    assert "blows up" in plot(result).get_legend().get_texts()[0].get_text()


def test_a_start_at_which_the_rates_are_undefined_is_a_failure():
    result = basins(Model({x: 1 / (x + y) - x, y: -y}), {x: (0, 2), y: (0, 3)}, 4)
    assert list(result.failures) == [(0, 0)]
    assert "division by zero" in result.failures[0, 0]


@pytest.mark.parametrize(
    "barrier",
    ["2*exp(-(x - 500)^2/5000)", "2*exp(-(x - 500)^2)", "2*max(0, 1 - abs(x - 500))", "2*heav(x - 500)*heav(501 - x)"],
)
@pytest.mark.parametrize("rate", ["x*(1 - x/1e6 - {})", "1e3*(1 - x/1e6 - {})"], ids=["logs", "plain"])
def test_no_orbit_jumps_over_a_narrow_barrier(barrier, rate):
    model = text_model(f"x' = {rate.format(barrier)}; y' = -y; init x=1e6")
    result = basins(model, {x: (1e-9, 1000), y: (0, 1)}, (4, 2), until=2e4)
    assert (reached(result, "x") > 1e5).tolist() == [[False, False, True, True]] * 2
    assert not result.failures


def test_patches_come_back_from_a_trough_that_floating_point_cannot_hold():
    """The poison y fades, after it has lowered both patches by a factor of up to exp(2000)."""
    model = text_model("A' = A*(1 - A - y) + B - A; B' = B*(1 - B - y) + A - B; y' = -y; init B=0")
    result = basins(model, {"A": (0, 1), y: (0, 2000)}, 3, until=2500)
    assert np.array_equal(reached(result, "B"), [[np.nan, 1, 1]] * 3, equal_nan=True)
    assert not result.failures


def test_orbits_slide_to_their_attractor():
    model = text_model("N' = N*(1 - N/10) - N*P/5 - 0.8*heav(N - 6)*N; P' = P*(N/10 - 0.3)")
    result = basins(model, {"N": (1, 9), "P": (1e-6, 1)}, 3)
    assert reached(result, "P") == approx(3.5)
    assert_fates(result)


def test_a_stiff_model():
    model = text_model("x' = x*(x - 0.3)*(1 - x); y' = 1e7*(x - y)")
    assert reached(basins(model, {x: (0.1, 0.9), y: (0, 1)}, 2), "y").tolist() == [[0, 1], [0, 1]]


@pytest.mark.parametrize("shown", [True, False])
def test_the_only_progress_shown_is_that_of_the_map(shown, monkeypatch, capsys):
    monkeypatch.setattr(progress, "QUIET_SECONDS", 0)
    lagged = Model({x: x * (1 - delay(x, 1.2)), y: -y})
    basins(lagged, {x: (0.1, 1), y: (0.2, 0.9)}, 2, show_progress=shown)
    printed = capsys.readouterr().err
    assert ("basins" in printed, "simulate" in printed) == (shown, False)


@pytest.mark.parametrize(
    ("model", "ranges", "message"),
    [
        (models.lotka_volterra, {"N": (0, 1), "P": (0, 1)}, "no equilibrium is stable"),
        (models.ratio_dependent, {"X": (0, 1), "r": (0, 1)}, "no state 'r'"),
        (models.ratio_dependent, {"X": (1, 0), "Y": (0, 1)}, "low to high"),
        (models.ratio_dependent, {"X": (0, 1)}, "two states"),
    ],
)
def test_bad_input_is_named(model, ranges, message):
    with pytest.raises(EcolibError, match=message):
        basins(model, ranges)


def test_an_attractor_on_a_corner_is_judged_from_the_feasible_side():
    model = text_model("x' = if(x>0)then(x*(x - 1)*(2 - x))else(x); y' = 1 - y")
    assert reached(basins(model, {x: (0.1, 2.5), y: (0, 2)}, 4), "x") == approx(np.array([[0, 0, 2, 2]] * 4))
