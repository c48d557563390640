import numpy as np
import pytest
import sympy as sp
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from pytest import approx

from cases import BISTABLE, HOPF, PP2, coordinates, p, ratio, rescaled, searched, two_prey, x, y, z
from ecolib import EcolibError, Model, equilibria, models, simulate
from ecolib.solvers import equilibria as module


def test_three_real_roots():
    """After sympy #23028."""
    found = equilibria(Model({x: 0.55 * x * (1 - x / 10) - x**2 / (1 + x**2)}))
    assert [e.state["x"] for e in found] == approx([0, 0.931754842307, 1.399504465727, 7.668740691966], abs=1e-11)
    assert [e.stability for e in found] == ["unstable", "stable", "unstable", "stable"]
    assert found.complete


def test_positive_symbols_do_not_hide_the_boundary():
    """After sympy #23110."""
    N, P = sp.symbols("N P", positive=True)
    found = equilibria(Model({N: N * (1 - N / 3 - P), P: P * (N - 1)}))
    assert [tuple(e.exact.values()) for e in found] == [(0, 0), (3, 0), (1, sp.Rational(2, 3))]


@pytest.mark.parametrize("name", ["E", "I", "N", "S", "beta", "gamma", "lambda", "exp", "x0", "p0", "t"])
def test_taken_names_are_ordinary(name):
    """sympy #24397."""
    model = Model({x: 2 * x * (1 - x) - sp.Symbol(name) * x}, {name: 0.5})
    assert coordinates(equilibria(model)) == [(0,), (0.75,)]
    assert simulate(model, 50).final["x"] == approx(0.75)


def test_a_centre_is_marginal():
    """Reported against OrdinaryDiffEq.jl, #2163."""
    centre = equilibria(Model({x: 0.7 * x - 0.4 * x * y, y: -1.2 * y + 0.3 * x * y}))[-1]
    assert (centre.state, centre.stability, centre.kind) == ({"x": 4, "y": 1.75}, "marginal", "centre")


def test_a_repeated_eigenvalue_is_classed():
    """phaseR leaves it unclassed."""
    (origin,) = equilibria(Model({x: -x, y: -y}))
    assert (origin.stability, origin.kind, origin.eigenvalues) == ("stable", "stable node", (-1, -1))


def test_the_ratio_dependent_origin_is_reported_as_undefined():
    found = equilibria(ratio(1, 1, 2, 1, 1, 12, 1))
    assert coordinates(found) == [(12, 0), (0, 1), (12 / 5, 8 / 5), (36 / 5, 9 / 5)]
    assert [e.kind for e in found] == ["saddle", "stable node", "saddle", "stable node"]
    assert (found.undefined, found.complete) == ((("X", "Y"),), True)


def test_a_double_root_is_one_marginal_point():
    interior = [e for e in equilibria(ratio(1, 9, 2, 1, 7, 9, 1)) if all(e.state.values())]
    assert [(e.stability, e.eigenvalues[0]) for e in interior] == [("marginal", 0)]


def test_the_two_prey_model_keeps_its_coexistence_points():
    assert coordinates(equilibria(models.two_prey))[-1] == (1, 1, 1)
    assert equilibria(models.two_prey)[-1].stability == "stable"
    interior = [e for e in equilibria(BISTABLE) if all(e.state.values())]
    assert [e.stability for e in interior] == ["stable", "unstable", "stable"]


def test_exact_coordinates_zero_the_equations():
    model = ratio(1, 1, 2, 1, 1, 13, 1)
    point = equilibria(model)[-1].exact
    assert not point[model.states[0]].is_rational
    assert sp.simplify(model.rates.subs(model.values).subs(point)).is_zero_matrix


def test_infeasible_equilibria_on_request():
    assert coordinates(equilibria(models.migration)) == [(0, 0)]
    assert coordinates(equilibria(models.migration, feasible_only=False)) == [(0, 0), (-1, 1)]


def test_a_line_is_a_line():
    found = equilibria(models.migration.at(M=1.5))
    assert [(c.kind, c.equations) for c in found.continua] == [("line", (sp.Eq(sp.Symbol("N2"), 0),))]
    assert len(found) == 0


def test_points_beside_a_curve_are_kept():
    circle = x**2 + y**2 - 1
    found = equilibria(Model({x: x * circle * (x - 3), y: y * circle * (y - 2)}))
    assert [c.kind for c in found.continua] == ["curve"]
    assert coordinates(found) == [(0, 0), (3, 0), (0, 2), (3, 2)]


def test_an_infeasible_line_is_left_out():
    model = Model({x: x * (x + y + 1), y: y * (x + y + 1)})
    assert not equilibria(model).continua
    assert len(equilibria(model, feasible_only=False).continua) == 1


def test_a_multiple_point_in_two_directions():
    found = equilibria(Model({x: (x**2 - 2) ** 2, y: (y**2 - 3) ** 2}))
    assert coordinates(found) == [approx((2**0.5, 3**0.5))]
    assert found[0].eigenvalues == (0, 0)


@pytest.mark.parametrize("size", ["1e-9", "1", "1e9"])
@pytest.mark.parametrize("rate", ["1e-5", "1e5"])
@pytest.mark.parametrize(("shift", "verdict"), [(-1, "unstable"), (0, "marginal"), (1, "stable")])
def test_stability_is_exact_beside_a_hopf_point_in_any_units(size, rate, shift, verdict):
    model = rescaled(HOPF.at(e=sp.Rational(2, 3) + shift * sp.Rational(1, 10**40)), size, rate)
    (point,) = [e for e in equilibria(model) if e.state["Y"] == approx(2 * float(size), abs=0) and e.state["X2"]]
    assert point.stability == verdict


def test_marginal_at_an_irrational_point_and_parameter():
    centre = Model({x: x * (2 - y**2), y: y * (x**3 - p)}, {p: sp.sqrt(5)})
    assert (equilibria(centre)[-1].kind, equilibria(centre).complete) == ("centre", True)
    assert coordinates(equilibria(centre))[-1] == approx((5 ** (1 / 6), 2**0.5))


def test_models_with_exp_are_searched_and_not_called_complete():
    found = equilibria(PP2.at(p=0.7))
    assert not found.complete
    assert found[-1].state == approx({"x": 1 / 3, "y": 2 - 2.1 * (1 - np.exp(-5 / 3))})
    assert [sum(map(bool, e.state.values())) for e in found] == [0, 1, 1, 2]
    assert found[-1].exact is None


@pytest.mark.parametrize("size", ["1e-9", "1e9"])
def test_the_numerical_search_does_not_depend_on_units(size):
    expected = np.array(coordinates(equilibria(PP2.at(p=0.7)))) * float(size)
    assert coordinates(equilibria(rescaled(PP2.at(p=0.7), size, "1e-5"))) == approx(expected, rel=1e-9, abs=0)


def test_a_numerical_continuum_is_not_listed_point_by_point():
    found = equilibria(Model({x: -x * y, y: y * (sp.exp(x) - 2)}))
    assert [c.equations for c in found.continua] == [(sp.Eq(y, 0),)]


def test_a_long_exact_search_gives_way_to_the_numerical_one(monkeypatch):
    monkeypatch.setattr(module, "EXACT_SECONDS", 0.3)
    model = Model({x: 3 - x**23 - y**19 - x * z**17, y: 3 - y**29 - z**13 - y * x**11, z: 3 - z**31 - x**7 - z * y**5})
    found = equilibria(model)
    assert not found.complete
    assert approx((1, 1, 1)) in coordinates(found)


def test_a_parameter_that_divides_by_zero_is_named():
    with pytest.raises(EcolibError, match=r"division by zero.*K = 0"):
        equilibria(models.rosenzweig_macarthur.at(K=0))


def test_a_long_decimal_as_an_exponent():
    assert equilibria(Model({x: 12**p - x**p}, {p: 2.123456789}))[0].state["x"] == approx(12)


values = st.integers(1, 24).map(lambda k: sp.Rational(k, 6))
random_models = st.one_of(
    st.tuples(*[values] * 7).map(lambda v: ratio(*v)), st.tuples(*[values] * 8).map(lambda v: two_prey(*v))
)


@settings(max_examples=40)
@given(random_models)
def test_equilibria_zero_the_equations_and_include_all_that_newton_finds(model):
    found = equilibria(model)
    rates = sp.lambdify(model.states, model.rates.subs(model.values))
    assert found.complete
    assert all(abs(rates(*point)).max() < 1e-10 for point in coordinates(found))
    if not found.continua:
        assert all(approx(point, rel=1e-7) in coordinates(found) for point in coordinates(searched(model)))


@settings(max_examples=30)
@given(random_models)
def test_stability_agrees_with_simulation(model):
    clear = [e for e in equilibria(model) if abs(e.eigenvalues[0].real) > 1e-3]
    assume(clear)
    for e in clear:
        rest = np.array(list(e.state.values()))
        start = rest + 1e-7 * np.sqrt(np.arange(2, 2 + len(rest)))
        run = simulate(model, 12 / abs(e.eigenvalues[0].real), dict(zip(e.state, start, strict=True)))
        distance = abs(run.values - rest[:, None]).max(0)
        assert distance[-1] < 3e-8 if e.stability == "stable" else distance.max() > 1e-5
