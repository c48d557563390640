"""Cycles that are followed from Hopf points, against closed forms and against shooting with scipy."""

import pickle

import numpy as np
import pytest
import sympy as sp
from scipy.integrate import solve_ivp
from scipy.optimize import fsolve

from cases import HOPF, PP2, ratio, rescaled
from ecolib import EcolibError, bifurcations, models, parse_model, simulate
from ecolib.views.embedded import diagram_of

ENRICHED = parse_model("x' = x*(1-x/K) - x*y/(1+x); y' = e*y*(x/(1+x) - 1/2)\nK = 2, e = 1")
ROUND = "u = x - 3; v = y - 3; s = u^2 + v^2\nx' = u*g - v\ny' = v*g + u\nm = 0.1\n"
CHAIN = parse_model("""
    x' = x*(1 - x) - 5*x*y/(1 + b1*x)
    y' = 5*x*y/(1 + b1*x) - 0.1*y*z/(1 + 2*y) - 0.4*y
    z' = 0.1*y*z/(1 + 2*y) - 0.01*z
    b1 = 3, x(0) = 0.8, y(0) = 0.2, z(0) = 8
""")


def followed(model, name, span, **options):
    return bifurcations(model, name, span, cycles=True, show_progress=False, **options)


def of_cycles(diagram):
    return [point for point in diagram.points if hasattr(point, "period")]


def once_round(model, name, value, start, period):
    """The end of the orbit and the monodromy matrix, by scipy."""
    rates, n = model.rates.xreplace(model.values | {model.symbols(name): value}), len(start)
    f, jacobian = (sp.lambdify([model.states], part) for part in (list(rates), rates.jacobian(model.states)))

    def both(t, w):
        return np.r_[f(w[:n]), (jacobian(w[:n]) @ w[n:].reshape(n, n)).ravel()]

    end = solve_ivp(both, (0, period), np.r_[start, np.eye(n).ravel()], "DOP853", rtol=1e-12, atol=1e-14).y[:, -1]
    return end[:n], end[n:].reshape(n, n)


@pytest.mark.parametrize(("size", "rate"), [(1, 1), (1e6, 1e-3), (1e-5, 500)])
def test_rosenzweig_macarthur_in_any_units(size, rate):
    """The reference values come from shooting with DOP853 at 1e-12."""
    diagram = followed(rescaled(ENRICHED, size, rate), "K", (0.5, 6))
    (branch,) = diagram.cycles
    assert (branch.values[0], branch.values[-1], branch.end) == (pytest.approx(3), 6, "range")
    assert branch.stable.all()
    for value, period, multiplier in [(4, 18.43629396, 0.08691643), (6, 24.80287373, 0.00188699)]:
        (cycle,) = diagram.cycles_at(value)
        assert cycle.period * rate == pytest.approx(period, abs=2e-8)
        assert cycle.multipliers == pytest.approx([multiplier], abs=1e-8)
    run = simulate(diagram.model.at(K=6), np.linspace(300, 330, 30_001) / rate)
    assert branch.ranges["x"][:, -1] == pytest.approx([run["x"].min(), run["x"].max()], rel=1e-6)
    assert diagram.cycles_at(2) == diagram.simulated == ()


def test_a_subcritical_hopf_point_and_its_fold_in_closed_form():
    diagram = followed(parse_model(ROUND + "g = m + s - s^2"), "m", (-0.5, 0.5))
    fold, hopf = diagram.points
    assert (hopf.criticality, fold.kind, fold.approximate) == ("subcritical", "cycle fold", False)
    assert (fold.value, fold.period) == pytest.approx((-1 / 4, 2 * np.pi), abs=1e-9)
    (branch,) = diagram.cycles
    squares = (branch.ranges["x"][1] - 3) ** 2
    assert squares**2 - squares == pytest.approx(branch.values, abs=1e-6)
    assert np.log(branch.multipliers[:, 0].real) == pytest.approx(4 * np.pi * squares * (1 - 2 * squares), abs=1e-5)
    assert (branch.stable == (squares > 0.5 - 1e-6)).all()
    assert [cycle.stable for cycle in diagram.cycles_at(-0.2499)] == [False, True]


@pytest.mark.parametrize(
    ("more", "kind", "value"),
    [
        # A pair that turns half a time in each period, and whose growth depends on the cycle's size.
        ("a' = (u - 0.6)*a + (v - 0.5)*b\nb' = (v + 0.5)*a - (u + 0.6)*b", "period doubling", 0.36),
        ("a' = (s - 0.3)*a - 0.37*b\nb' = (s - 0.3)*b + 0.37*a", "torus", 0.3),
        ("a' = a*(s - 0.2 - a)", "cycle branch point", 0.2),
    ],
)
def test_each_way_to_lose_stability_in_closed_form(more, kind, value):
    diagram = followed(parse_model(f"{ROUND}g = m - s\n{more}"), "m", (-0.2, 0.6))
    (point,) = of_cycles(diagram)
    assert (point.kind, point.value) == (kind, pytest.approx(value, abs=1e-8))
    (branch,) = diagram.cycles
    assert (branch.stable == (branch.values <= point.value)).all()
    assert not branch.ranges["a"].any()


@pytest.fixture(scope="module")
def chain():
    return followed(CHAIN, "b1", (2, 6))


@pytest.mark.parametrize(("kind", "multiplier"), [("period doubling", -1), ("cycle fold", 1)])
def test_the_food_chains_points_agree_with_shooting(chain, kind, multiplier):
    point = next(point for point in chain.points if point.kind == kind)
    x, y, z = point.state.values()

    def conditions(unknowns):
        *others, period, value = unknowns
        start = np.r_[others[0], y, others[1]]
        end, monodromy = once_round(CHAIN, "b1", value, start, period)
        # One multiplier is 1, so the other two have this sum and product.
        total, product = np.trace(monodromy) - 1, np.linalg.det(monodromy)
        return [*(end - start), 1 - total * multiplier + product]

    guess = np.array([x, z, point.period, point.value])
    solved, _, status, _ = fsolve(conditions, guess * (1 + 1e-6), xtol=1e-11, full_output=True)
    assert status == 1
    assert point.value == pytest.approx(solved[3], abs=1e-8)


def test_chaos_is_simulated_without_gaps(chain):
    for diagram in (bifurcations(CHAIN, "b1", (2, 6), show_progress=False), chain):
        ((values, low, high),) = [stretch for stretch in diagram.simulated if np.nanmax(stretch[2][2]) > 0]
        assert np.isfinite(low).all()
        for value in (3.8, 5.2):
            assert all(np.interp(value, values, high[i] - low[i]) > 0.2 for i in range(3))
    assert values[0] > 2.29
    assert len(chain.simulated) == 1


@pytest.mark.parametrize(("slowness", "capacity"), [(1, 200), (0.01, 8), (0.002, 5)])
def test_deep_troughs_and_slow_predators(slowness, capacity):
    diagram = followed(ENRICHED.at(e=slowness), "K", (0.5, capacity))
    (cycle,) = diagram.cycles_at(capacity)
    assert (diagram.cycles[0].end, of_cycles(diagram), cycle.stable) == ("range", [], True)
    assert cycle["x"].min() < 1e-50
    peak = cycle["y"].argmax()
    run = simulate(ENRICHED.at(e=slowness, K=capacity).starting(x=cycle["x"][peak], y=cycle["y"][peak]), cycle.period)
    assert list(run.final.values()) == pytest.approx([cycle["x"][peak], cycle["y"][peak]], rel=1e-4)


def test_a_canard_is_no_homoclinic_and_a_branch_between_two_hopf_points_comes_once():
    diagram = followed(parse_model("x' = y - x^3/3 + x\ny' = 0.05*(a - x)\na = 0"), "a", (-1.5, 1.5), signed=True)
    (branch,) = diagram.cycles
    assert (branch.end, of_cycles(diagram)) == ("hopf", [])
    assert branch.values[[0, -1]] == pytest.approx([-1, 1])
    assert branch.ranges["x"].max() > 2
    for value in (1 - 1e-9, 1 - 1e-5, 0.5):
        (right,), (left,) = diagram.cycles_at(value), diagram.cycles_at(-value)
        assert (right.period, np.ptp(right["x"])) == pytest.approx((left.period, np.ptp(left["x"])), rel=1e-2)


@pytest.mark.parametrize(
    ("model", "name", "span", "value", "saddles"),
    [
        # The level set H = 0 of a Hamiltonian is a loop, and attracts; it is invariant just at m = 0.
        (parse_model("H = y^2/2 - x^2/2 + x^3/3\nx' = y\ny' = x - x^2 - y*(H + m)\nm = 0.1"), "m", (-0.1, 0.3), 0, 1),
        (
            parse_model("s = x^2 + y^2\nx' = x*(m - s) - y*(1 - x)\ny' = y*(m - s) + x*(1 - x)\nm = 0.5"),
            "m",
            (-1, 2),
            1,
            1,
        ),
        (ratio(14, 1 / 4, 20, 1, 1, 21, 2), "K1", (20.93, 21.08), 21.037784, 1),
        (PP2, "p", (0, 1), 0.708073, 2),
    ],
    ids=["loop", "saddle-node", "ratio-dependent", "heteroclinic"],
)
def test_a_period_that_grows_without_bound(model, name, span, value, saddles):
    diagram = followed(model, name, span, signed=name == "m")
    (end,) = [point for point in diagram.points if point.kind == "homoclinic"]
    assert (end.value, len(end.saddles), end.approximate) == (pytest.approx(value, abs=2e-6), saddles, True)
    assert f"{'homo' if saddles == 1 else 'hetero'}clinic (approximate)" in repr(diagram)
    for state, (low, high) in end.ranges.items():
        assert all(low <= saddle[state] <= high for saddle in end.saddles)
        assert f"{'homo' if saddles == 1 else 'hetero'}clinic (approximate)" in str(diagram_of(model, diagram, state))


def test_a_violently_unstable_cycle_is_followed_to_its_end():
    """Lorenz's two mirror-image cycles meet the origin together, with multipliers far past the reach of shooting."""
    lorenz = parse_model("x' = 10*(y - x)\ny' = x*(r - z) - y\nz' = x*y - 8/3*z\nr = 20")
    diagram = followed(lorenz, "r", (2, 30), signed=True)
    first, second = of_cycles(diagram)
    assert (first.value, second.value) == pytest.approx((13.926557, 13.926557), abs=1e-6)
    assert all(abs(branch.multipliers).max() > 1e12 and branch.periods.max() > 7.6 for branch in diagram.cycles)


def test_neutral_cycles_are_not_called_stable():
    """May and Leonard's three competitors have a whole family of cycles at one value, and none at any other."""
    text = "a' = a*(1 - a - p*b - c/2)\nb' = b*(1 - b - p*c - a/2)\nc' = c*(1 - c - p*a - b/2)\np = 1.2"
    diagram = followed(parse_model(text), "p", (1, 2))
    (branch,) = diagram.cycles
    assert branch.values == pytest.approx(1.5)
    assert not branch.stable.any()
    assert "neither to attract nor repel" in repr(diagram)
    assert [len(point.saddles) for point in of_cycles(diagram)] == [3]


def test_a_branch_that_is_given_up_says_where_and_why():
    diagram = followed(models.rosenzweig_macarthur, "d", (0, 0.2))
    assert (diagram.cycles[0].end, of_cycles(diagram)) == ("abandoned", [])
    assert "are abandoned at d = " in diagram.notes[-1]
    assert "the period has grown" in diagram.notes[-1]


def test_a_species_may_die_out_along_a_branch():
    diagram = followed(HOPF, "e", (0.05, 2))
    assert diagram.cycles[0].end == "extinction"
    assert "a population on them reaches zero" in diagram.notes[-1]


def test_a_closed_population_keeps_its_total():
    text = "S' = -b*S*I^2 + R/10\nI' = b*S*I^2 - I\nR' = I - R/10\nb = 60\ninit S=0.9, I=0.1, R=0"
    (cycle,) = followed(parse_model(text), "b", (120, 200), conserve=True).cycles_at(125)
    assert cycle["S"] + cycle["I"] + cycle["R"] == pytest.approx(1)
    assert (cycle.stable, len(cycle.multipliers)) == (True, 1)


def test_where_nothing_is_followed_the_diagram_says_so():
    delayed = followed(models.hutchinson, "tau", (1, 2))
    assert (delayed.cycles, len(delayed.simulated)) == ((), 1)
    assert "simulation" in delayed.notes[-1]
    assert "has none" in followed(ENRICHED, "K", (4, 6)).notes[-1]
    with pytest.raises(EcolibError, match="cycles=True"):
        bifurcations(ENRICHED, "K", (2, 4)).cycles_at(3.5)
    with pytest.raises(EcolibError, match="outside the diagram"):
        delayed.cycles_at(3)


def test_a_diagram_with_cycles_can_be_pickled():
    diagram = pickle.loads(pickle.dumps(followed(ENRICHED, "K", (2, 4))))
    assert diagram.cycles_at(3.5)[0].stable


@pytest.mark.parametrize("strength", [-1e-4, 1e-4])
def test_weak_cycles_beside_a_hopf_point_have_the_stability_of_their_branch(strength):
    """Their multipliers are within rounding of 1 for the first several steps."""
    model = parse_model(f"{ROUND}g = {abs(strength)}*m + {strength}*s\nz' = 1 - z")
    (branch,) = followed(model, "m", (-1, 1)).cycles
    assert (abs(abs(branch.multipliers[:, 0]) - 1) < 1e-5).sum() > 2
    assert set(branch.stable) == {strength < 0}
