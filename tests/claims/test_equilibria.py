"""Statements that know the model."""

import pytest
import sympy as sp

from ecolib import EcolibError, Model, equilibria, explore, models
from ecolib.claims import Paper, always, equivalent, exists, implies, positive, possible, stable

N, P, x, y, z, r, K, a, b, c, d, e, m, n = sp.symbols("N P x y z r K a b c d e m n")
HOLLING = models.rosenzweig_macarthur
ALLOWED = positive(*HOLLING.values)
INVADES = K * (a * c - b * d) > d
CHAIN = Model(
    {x: r * x * (1 - x / K) - a * x * y, y: c * a * x * y - d * y - b * y * z, z: e * b * y * z - m * z},
    {r: 1, K: 5, a: 1, c: 1, d: 0.5, b: 1, e: 1, m: 0.5},
)
HASTINGS_POWELL = Model(
    {
        x: x * (1 - x) - a * x * y / (1 + b * x),
        y: a * x * y / (1 + b * x) - c * y * z / (1 + e * y) - d * y,
        z: c * y * z / (1 + e * y) - m * z,
    },
    {a: 5, b: 3, c: 0.1, e: 2, d: 0.4, m: 0.01},
)


def inside(model):
    return [point for point in equilibria(model) if all(point.state.values())]


def test_existence_is_not_refuted_at_the_origin():
    model = Model(
        {x: r * x * (1 - (x + y) / K) - b * x * y / (a + y), y: b * x * y / (a + y) - n * y},
        {r: 1, K: 3, b: 1, a: 1, n: 1},
    )
    allowed = positive(*model.values)
    assert equivalent(b * K > n * a, exists(model, "x y"), given=allowed)
    wrong = implies(b > n * a, exists(model, "x y"), given=allowed)
    assert (wrong.verdict, inside(wrong.example.model)) == ("false", [])


@pytest.mark.parametrize(
    ("conditions", "statement", "verdict"),
    [
        (INVADES, exists(HOLLING, "N P"), "holds"),
        (a * c > b * d, exists(HOLLING, "P, N"), "false"),
        (~INVADES, stable(HOLLING, "N"), "false"),
        (K * (a * c - b * d) < d, stable(HOLLING, [N]), "holds"),
        (a * c < b * d, stable(HOLLING, N), "sufficient"),
        ([INVADES, b * K * (a * c - b * d) < a * c + b * d], stable(HOLLING, "N P"), "holds"),
        ([exists(HOLLING, "N P"), b * K < 1], stable(HOLLING, "N P"), "sufficient"),
        (b * K < 1, stable(HOLLING, "N P"), "false"),
        ([exists(HOLLING, "N P"), a * c < b * d], stable(HOLLING, "N P"), "vacuous"),
        (exists(HOLLING, "N P"), ~stable(HOLLING, "N"), "sufficient"),
    ],
)
def test_theorems_on_two_species(conditions, statement, verdict):
    assert implies(conditions, statement, given=ALLOWED).verdict == verdict


def test_boundary_equilibria():
    assert always([exists(HOLLING, ""), ~stable(HOLLING, ""), ~exists(HOLLING, "P")], given=ALLOWED)
    ratio = models.ratio_dependent
    assert implies(r < a, stable(ratio, "Y"), given=positive(*ratio.values))


def test_a_counterexample_is_a_case_of_the_model_with_a_show_me_button():
    check = always(stable(HOLLING, "N P"), given=[*ALLOWED, exists(HOLLING, "N P")])
    assert [point.stability for point in inside(check.example.model)] == ["unstable"]
    assert r"N = \frac{1}{35}" in check.finding
    claim = Paper().claim("a", "(1)", "It is stable.", check, correction="Not always.")
    assert "ecolib-show" in claim._repr_html_()
    assert explore(claim).model == check.example.model


def test_a_condition_may_mention_the_equilibrium():
    assert implies(b * K < 1 + 2 * b * N, stable(HOLLING, "N P"), given=ALLOWED)
    wrong = implies(b * K < 1 + 3 * b * N, stable(HOLLING, "N P"), given=ALLOWED)
    (point,) = inside(wrong.example.model)
    assert (wrong.verdict, point.exact[N]) == ("false", wrong.example.point[N])
    assert "stand for any one equilibrium" in wrong.assumed


def test_saying_that_the_states_are_positive_does_not_assume_the_equilibrium():
    assert always(exists(HOLLING, "N P"), given=[*ALLOWED, *positive(N, P)]).verdict == "false"


def test_stable_is_about_every_such_equilibrium():
    allee = Model({x: x * (x - a) * (1 - x)}, {a: 0.3})
    assert equivalent(stable(allee, "x"), a <= 0)
    ratio = models.ratio_dependent
    allowed = positive(*ratio.values)
    assert implies(r > a, exists(ratio, "X Y"), given=allowed).verdict == "sufficient"
    assert always(stable(ratio, "X Y"), given=[*allowed, r > a])
    assert always(stable(ratio, "X Y"), given=[*allowed, exists(ratio, "X Y")]).verdict == "false"


def test_a_line_of_equilibria_counts_as_existence_and_not_as_stability():
    model = Model({x: x * (1 - x - a * y), y: y * (1 - y - b * x)}, {a: 0.5, b: 0.5})
    line = sp.Eq(a, 1) & sp.Eq(b, 1)
    assert equivalent(exists(model, "x y"), ((1 - a) * (1 - b) > 0) | line, given=positive(a, b))
    assert equivalent(stable(model, "x y"), [a < 1, b < 1], given=positive(a, b))


def test_states_that_sympy_takes_to_be_positive():
    u, v = sp.symbols("u v", positive=True)
    model = Model({u: u * (1 - u / K - v), v: v * (u - d)}, {K: 2, d: 1})
    assert equivalent(d < K, exists(model, "u v"), given=positive(K, d))
    assert equivalent(d > K, stable(model, "u"), given=positive(K, d))


def test_three_species():
    allowed = positive(*CHAIN.values)
    assert equivalent(c * a * K * (1 - a * m / (e * b * r)) > d, stable(CHAIN, "x y z"), given=allowed)
    given = [*positive(*HASTINGS_POWELL.values), exists(HASTINGS_POWELL, "x y z")]
    wrong = implies(b < 1, stable(HASTINGS_POWELL, "x y z"), given=given)
    assert "unstable" in [point.stability for point in inside(wrong.example.model)]


def test_a_routh_hurwitz_theorem_on_three_species():
    model = HASTINGS_POWELL
    _, a1, a2, a3 = model.rates.jacobian(model.states).charpoly().all_coeffs()
    test, allowed = [a1 > 0, a3 > 0, a1 * a2 > a3], positive(*model.values)
    assert implies(test, test, given=[*allowed, *positive(x, y, z), *(sp.Eq(rate, 0) for rate in model.rates)])
    assert implies(test, stable(model, "x y z"), given=allowed)


def test_an_exponent_is_fixed_in_given():
    model = Model({x: x * (1 - x / K) - y * x**n, y: y * (x**n - 1)}, {K: 3, n: 2})
    assert equivalent(K > 1, exists(model, "x y"), given=[K > 0, sp.Eq(n, 2)])
    with pytest.raises(EcolibError, match=r"add Eq\(n, 2\)"):
        equivalent(K > 1, exists(model, "x y"), given=positive(K, n))


def test_a_delay_leaves_existence_alone():
    assert always(exists(models.hutchinson, "N"), given=positive(r, K))


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: exists(HOLLING, "N Q"), "no state 'Q'"),
        (lambda: exists("model", "N"), "expected a Model"),
        (lambda: stable(models.hutchinson, "N"), "characteristic"),
        (lambda: bool(stable(HOLLING, "N")), "hand it to implies"),
        (lambda: stable(HOLLING, "N").subs(K, 1), r"add Eq\(K, 1\)"),
        (lambda: possible(exists(models.ratio_dependent, "")), "undefined where X = Y = 0"),
        (lambda: implies(N < K, exists(HOLLING, "N P")), "cannot mention its states"),
        (lambda: implies(N < K, stable(HOLLING, "N P") | stable(HOLLING, "N")), "which of the equilibria"),
        (lambda: always(exists(Model({x: x * (a - sp.exp(x))}, {a: 2}), "x"), given=a > 1), "not algebraic"),
    ],
)
def test_misuse_is_an_error(attempt, message):
    with pytest.raises(EcolibError, match=message):
        attempt()


def test_a_denial_is_put_in_words():
    assert "values, no equilibrium with just $P > 0$ exists" in always(~exists(HOLLING, "P"), given=ALLOWED).finding
    assert "and an equilibrium with $N, P > 0$ exists" in always(~exists(HOLLING, "N P"), given=ALLOWED).finding


def test_a_counterexample_keeps_clear_of_a_threshold():
    # Doubling a puts the equilibrium exactly at its Hopf point.
    allee = Model({x: x * (x / a - 1) * (1 - x / 10) - x * y, y: y * (x - d)}, {a: 2, d: 7})
    check = implies(d > 5, stable(allee, "x y"), given=[a > 0, a < 10, exists(allee, "x y")])
    assert [point.stability for point in inside(check.example.model)] == ["unstable"]
