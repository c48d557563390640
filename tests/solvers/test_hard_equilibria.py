"""Equilibria of models that are steep, cornered, closed, signed, degenerate or large."""

import math

import numpy as np
import pytest
import sympy as sp
from pytest import approx

from cases import STEEP, competitors, coordinates, searched
from ecolib import EcolibError, Model, equilibria
from ecolib.algebra import conserved
from generated import text_model

LOGARITHMS = "x' = 1 - exp(x)/K - exp(y)/(1+exp(x)); y' = exp(x)/(1+exp(x)) - 0.2; K = 1; x(0) = -1; y(0) = -1"
SIS = "S' = -b*S*I + I; I' = b*S*I - I; b = 2; S(0) = 0.99; I(0) = 0.01"


def solve(text, **options):
    return equilibria(text_model(text), **options)


@pytest.mark.parametrize(
    "rate",
    ["max(0, 1.5*N*(1-N/10)) - N", "abs(N)*(1.5 - N) - N", "if(N>0)then(1.5*N)else(0) - N - N^2", "min(1.5*N, 4) - N"],
)
def test_a_corner_at_zero_is_judged_from_the_feasible_side(rate):
    origin = solve(f"N' = {rate}")[0]
    assert (origin.state, origin.eigenvalues, origin.stability) == ({"N": 0}, (approx(0.5),), "unstable")


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("x' = abs(x-1)*(2-x)", {}),
        ("x' = max(1-x, 3-3*x)", {}),
        ("x' = sign(x)/10 - x", {"signed": False}),
        ("x' = max(0, 1.5*x) - x", {"signed": True}),
    ],
)
def test_a_corner_between_feasible_sides_has_no_jacobian(text, options):
    (corner,) = [e for e in solve(text, **options) if e.state["x"] == approx(0 if options else 1)]
    assert (corner.kind, corner.stability, corner.eigenvalues) == ("not differentiable", "marginal", ())


def test_a_corner_that_is_smooth_enough_has_one():
    assert solve("x' = 1 - x + max(0, x-1)^2/10")[0].eigenvalues == (approx(-1),)


def test_a_threshold_that_could_hold_an_orbit_is_named():
    assert "may jump where N - 6 = 0" in repr(solve("N' = N*(1-N/10) - 0.8*heav(N-6)*N"))


def test_signed_states():
    unsigned, signed = solve(LOGARITHMS), solve(LOGARITHMS, signed="x y")
    assert (len(unsigned), unsigned.left_out) == (0, 1)
    assert "negative coordinate" in repr(unsigned)
    assert "signed=['x', 'y']" in unsigned._repr_html_()
    assert coordinates(signed) == [approx((math.log(1 / 4), math.log(15 / 16)))]
    assert (signed.left_out, signed.notes) == (0, ())


def test_only_the_named_states_are_signed():
    found = solve("x' = 1 - x^2; y' = 4 - y^2", signed=["x"])
    assert (coordinates(found), found.left_out) == ([(-1, 2), (1, 2)], 2)


@pytest.mark.parametrize(("signed", "message"), [("z", "no state 'z'"), (3, "signed is True, or the names")])
def test_bad_signed_states(signed, message):
    with pytest.raises(EcolibError, match=message):
        solve(LOGARITHMS, signed=signed)


@pytest.mark.parametrize("route", [equilibria, searched])
def test_a_closed_population(route):
    assert "conserve=True" in repr(route(text_model(SIS)))
    found = route(text_model(SIS), conserve=True)
    assert [(*e.state.values(), *e.eigenvalues) for e in found] == [approx((1, 0, 1)), approx((0.5, 0.5, -1))]
    assert not found.continua
    assert "I + S is conserved" in repr(found)


def test_a_weighted_total_with_a_state_that_must_stay_positive():
    text = "R' = -R*N/(1+R)/c + d*N/c; N' = R*N/(1+R) - d*N; c = 0.5; d = 0.5; R(0) = 3; N(0) = 1"
    assert coordinates(solve(text, conserve=True)) == [(5, 0), (1, 2)]
    poor = equilibria(text_model(text).starting(R=0.5, N=0.1), conserve=True)
    assert (coordinates(poor), poor.left_out) == ([(0.7, 0)], 1)


def test_two_totals():
    text = "A' = B - A*C; B' = A*C - B; C' = B - A*C; A(0) = 2; B(0) = 0; C(0) = 2"
    (rest,) = solve(text, conserve=True)
    assert (rest.state, rest.eigenvalues) == ({"A": 1, "B": 1, "C": 1}, (-3,))


def test_a_steep_model():
    found = equilibria(STEEP)
    assert len(found) == 7
    assert approx((0.16949, 0.16949, 0.16949, 0.15965), abs=1e-5) in coordinates(found)


def test_a_switch_so_steep_that_its_exponential_overflows():
    found = solve("N' = N*(1-N/10) - 0.8*N/(1 + exp(-1000*(N-6)))")
    assert [(e.state["N"], e.stability) for e in found] == [(0, "unstable"), (approx(6), "stable")]


@pytest.mark.parametrize(
    "text",
    [
        "x' = x*exp(-x) - exp(-1)",
        "x' = x(t-1)*exp(-x(t-1)) - exp(-1)",
        "x' = log(x) - (x-1) + (x-1)^2/2",
        "x' = -(x-1)^4*exp(x)",
        "x' = exp(y-1) - y; y' = x^2 - y",
        "x' = exp(1)*(2*x - x*x(t-0.2) - 1) + x(t-0.2) - x",
    ],
)
def test_a_multiple_root_is_one_marginal_point(text):
    (root,) = solve(text)
    assert (root.state["x"], root.stability) == (approx(1, abs=1e-6), "marginal")


def test_two_close_roots_stay_two():
    found = solve("x' = x*exp(-x) - exp(-1) + 1e-11")
    assert [e.stability for e in found] == ["unstable", "stable"]


def test_a_half_line():
    found = solve("x' = x*max(0, 1-x); y' = x - y")
    assert coordinates(found) == [(0, 0)]
    assert [repr(c) for c in found.continua] == ["line of equilibria: x - y = 0, x >= 1"]


@pytest.mark.parametrize("route", [equilibria, searched])
@pytest.mark.parametrize(
    ("text", "points", "kinds"),
    [
        ("x' = (x-1)^2 + (y-1)^2; y' = 2*(x-1)^2 + 2*(y-1)^2", [(1, 1)], []),
        ("x' = -x*z; y' = -y*z; z' = z*(x + y - 1)", [], ["plane"]),
        ("x' = x*(1-x-y); y' = y*(1-x-y)", [(0, 0)], ["line"]),
        ("J' = A - 2*J; A' = J - A/2 - A^2", [(0, 0)], []),
        ("x' = y - x; y' = z - y^2; z' = x - y - z + y^2", [], ["curve"]),
        ("x' = (x*y-1)*(x-3); y' = (x*y-1)*(y-2)", [(3, 2)], ["curve"]),
    ],
)
def test_nothing_is_listed_inside_a_continuum(route, text, points, kinds):
    found = route(text_model(text))
    assert coordinates(found) == [approx(point, abs=1e-6) for point in points]
    assert [c.kind for c in found.continua] == kinds


@pytest.mark.parametrize("text", ["x' = exp(-x)", "x' = 1 - tanh(x)", "x' = exp(1/(1+x)) - 1"])
def test_a_term_that_fades_below_rounding_is_no_equilibrium(text):
    found = solve(text)
    assert (len(found), found.continua) == (0, ())


@pytest.mark.parametrize("eaten", ["x*y", "y*(1 - exp(-x))"])
def test_the_limit_on_a_face_where_a_rate_is_undefined(eaten):
    found = solve(f"x' = 5 - x - {eaten}; y' = y*(x/10 - 1) - y*z/(y+z); z' = y*z/(y+z)/2 - z")
    assert (len(found), found.undefined, found.limits) == (0, (("y", "z"),), (approx({"x": 5, "y": 0, "z": 0}),))
    assert "x = 5, y = 0, z = 0" in repr(found)


@pytest.mark.parametrize("route", [equilibria, searched])
def test_no_limit_is_named_where_it_depends_on_the_way_in(route):
    assert route(text_model("x' = 5 - x - y/(y+z); y' = -y; z' = -z")).limits == ()


@pytest.mark.parametrize("fast", ["1e4", "1e8"])
@pytest.mark.parametrize("own", ["x", "x(t-1)"])
def test_a_slow_mode_beside_a_fast_one(fast, own):
    found = searched(text_model(f"x' = x*(1 - {own}) + {fast}*(y - x); y' = y*(1-y) + {fast}*(x - y)"))
    assert [(e.state["x"], e.stability) for e in found] == [(0, "unstable"), (approx(1), "stable")]


def test_all_equilibria_of_ten_competitors():
    model, matrix = competitors(10)
    found = equilibria(model, show_progress=False)
    assert (len(found), found.complete) == (1024, True)
    for e in found[::37]:
        x = np.array([*e.state.values()])
        assert x * (1 - matrix @ x) == approx(0, abs=1e-15)
        truth = np.linalg.eigvals(np.diag(1 - matrix @ x) - x[:, None] * matrix)
        assert np.sort_complex(e.eigenvalues) == approx(np.sort_complex(truth), abs=1e-7)


@pytest.fixture
def hurried(monkeypatch):
    monkeypatch.setattr("ecolib.solvers.equilibria.EXACT_SECONDS", 0.5)
    monkeypatch.setattr("ecolib.solvers.progress.QUIET_SECONDS", 0)


def test_ten_saturating_states_get_progress_and_an_honest_answer(hurried, monkeypatch):
    shown = []
    monkeypatch.setattr("ecolib.solvers.progress.Progress._open", lambda bar: shown.append(bar.what))
    model, _ = competitors(10, lambda x: x / (1 + x))
    found = equilibria(model)
    assert (len(found), found.complete, shown) == (1024, False, ["equilibria"])
    assert [e.stability for e in found].count("stable") == 1


def test_a_search_that_runs_out_of_time_says_so(hurried, monkeypatch):
    monkeypatch.setattr("ecolib.solvers.equilibria.SEARCH_SECONDS", 0)
    found = solve("x' = 2 - exp(x)", show_progress=False)
    assert (len(found), found.complete) == (0, False)
    assert "ran out of time" in repr(found)


def test_slow_eigenvalues_do_not_cost_the_proof(monkeypatch):
    monkeypatch.setattr("ecolib.algebra.findings.clear_spectrum", lambda *_: None)
    monkeypatch.setattr("ecolib.algebra.findings.exact_spectrum", lambda *_: None)
    found = solve("x' = x*(2 - x)")
    assert (found.complete, [e.eigenvalues for e in found]) == (True, [(2,), (-2,)])


def test_eulers_number_is_not_printed_as_a_state():
    E, x = sp.symbols("E x")
    model = Model({E: sp.E * x - E, x: 0})
    assert "exp(1)*x" in repr(model)
    assert text_model(repr(model)).rates == model.rates
    assert "exp(1)" in repr(equilibria(model).continua[0])


def test_equilibria_without_end():
    found = solve("x' = sin(x)")
    assert [e.state["x"] for e in found][:4] == approx(np.pi * np.arange(4))
    assert len(found) <= 40
    assert "kept finding more" in repr(found)


def test_a_state_that_a_steep_switch_holds_far_down():
    (rest,) = solve("x' = 1/(1 + exp(20*y)) - x; y' = 15 - y")
    assert rest.state["x"] == approx(math.exp(-300), rel=1e-9, abs=0)


def test_no_roots_are_made_beside_a_jump():
    found = solve("N' = N*(1 - N) - N*P/2 + heav(N - 1)*N; P' = N*P/2 - P/2 - P^2/5")
    assert [point for point in coordinates(found) if point[1]] == [approx((13 / 9, 10 / 9))]


def test_a_long_product_is_not_multiplied_out_in_the_search_for_totals(monkeypatch):
    terms, multiply_out = [], conserved.multiplied_out
    monkeypatch.setattr(conserved, "multiplied_out", lambda e: terms.append(len(found := multiply_out(e))) or found)
    flow = "*".join(f"(1 + exp(-I/{k}))" for k in range(1, 13))
    model = text_model(f"S' = I*(1 + S) - S*{flow}; I' = S*{flow} - I - I*S")
    assert list(conserved.conserved_totals(model, ()).values()) == [sum(model.states)]
    assert max(terms) < 2**12


def test_a_root_where_a_softplus_overflows():
    (found,) = equilibria(text_model("x' = 3 - ln(1 + exp(1000*(x - 2)))/1000"))
    assert (found.state["x"], found.eigenvalues) == (approx(5), approx((-1,)))
