"""No check assumes what it does not say, or calls something wrong without allowed values at which it is."""

import numpy as np
import pytest
import sympy as sp
import z3
from sympy import sqrt

from ecolib import EcolibError, Example, Model, delay, equilibria, models
from ecolib.claims import (
    always,
    counterexample,
    equivalent,
    fact,
    formula,
    implies,
    numerical,
    positive,
    possible,
)

A, B, C, K, N, P, Z, a, alpha, b, c, d, r, x = sp.symbols("A B C K N P Z a alpha b c d r x")
D = B**2 - 4 * A * C
SMALLER, LARGER = (-B - sqrt(D)) / (2 * A), (-B + sqrt(D)) / (2 * A)


@pytest.mark.parametrize(
    "attempt",
    [
        lambda: always([D >= 0, SMALLER <= LARGER], given=[A > 0]),
        lambda: always(SMALLER <= LARGER, given=[A > 0]),
        lambda: always((D >= 0) | (LARGER > 0), given=[A > 0]),
        lambda: always(1 / sqrt(a) > 0),
        lambda: implies((a < 0) | (sqrt(a) > 2), a > 4),
        lambda: implies([B < 0, C > 0], LARGER > 0, given=A > 0),
        lambda: equivalent(sqrt(a) < 1, a < 1),
        lambda: implies(sp.Eq(a, b) | (1 / (a - b) > 0), a > b),
    ],
)
def test_a_root_or_a_denominator_is_no_silent_hypothesis(attempt):
    assert (attempt().verdict, attempt().evidence) == ("false", "counterexample")


def test_a_root_in_one_branch_does_not_restrict_the_other():
    assert always((D < 0) | (SMALLER <= LARGER), given=A > 0)
    assert always(sp.Implies(sqrt(a) > 1, a > 1))
    assert possible([a < 0, (a < -1) | (sqrt(a) > 1)])
    assert implies(sqrt(a) > 2, a > 1).verdict == "sufficient"


def test_the_finding_says_that_a_root_is_not_real():
    assert "is not real" in always(SMALLER <= LARGER, given=A > 0).finding


def test_a_denominator_that_can_be_zero_is_named():
    assert "not judged, where $b = 0$" in equivalent(a / b**2 > 0, a > 0).finding
    assert "not judged, where $a - b = 0$" in implies(a >= b, 1 / (a - b) > 0).finding
    assert "not judged" not in implies(a > b, 1 / (a - b) > 0).finding
    with pytest.raises(EcolibError, match="divides by zero wherever"):
        always(1 / a > 0, given=sp.Eq(a, 0))


def test_everything_assumed_is_printed():
    u = sp.Symbol("u", positive=True)
    assert always(u * a * b > 0, given=[a > 0, b > a]).assumed == "Assuming $a$, $u > 0$; $b > a$."
    assert formula(N, d / c, where={N: d / c}).assumed == r"Assuming $N = \frac{d}{c}$."
    assert "Assuming" in always(a > 0, given=a > 1)._repr_html_()


def test_a_true_formula_with_a_root_holds_for_positive_values_and_says_so():
    pair = (sqrt(1 + 4 * alpha * r / a) - 1) / (2 * alpha), (-a + sqrt(a * (a + 4 * alpha * r))) / (2 * a * alpha)
    assert formula(*pair)
    assert "for positive values" in formula(*pair).finding
    assert formula(*pair, given=positive(a, alpha, r))
    assert formula(*pair, given=a < 0).verdict == "slip"
    assert "positive" not in formula((a + b) ** 2, a**2 + 2 * a * b + b**2).finding


@pytest.mark.parametrize(
    ("printed", "derived", "given"),
    [
        (sqrt(a * b), sqrt(a) * sqrt(b), ()),
        (sp.log(a * b**2), sp.log(a) + 2 * sp.log(b), ()),
        (sqrt(a**2 - 2 * a * b + b**2), a - b, a > b),
        (sqrt(-a * b), sp.I * sqrt(a * b), ()),
        (2 * C / (-B - sqrt(D)), LARGER, [A > 0, C < 0]),
        (a * N, d, sp.Eq(a * N - d, 0)),
        (x**r / (x**r + a**r), 1 / (1 + (a / x) ** r), ()),
    ],
)
def test_true_formulas_are_no_slips(printed, derived, given):
    assert formula(printed, derived, given=given)


@pytest.mark.parametrize(
    ("printed", "derived", "given", "witness"),
    [
        (sp.Abs(a - 100), 100 - a, (), "At $a = 101$ they are $1$ and $-1$"),
        (sqrt(a**2), a, a < 1, "$a = -"),
        (sqrt(a - b), sqrt(b - a), (), "$a = 2$, $b = 1$"),
        (a * N, 2 * d, [sp.Eq(a * N, d), d > 0], "they are $1$ and $2$"),
        (sp.Function("f")(a), sp.Function("f")(b), (), "taking $f"),
    ],
)
def test_a_slip_is_witnessed_at_allowed_values(printed, derived, given, witness):
    check = formula(printed, derived, given=given)
    assert check.verdict == "slip"
    assert witness in check.finding


def test_equality_where_the_roots_are_real_says_so():
    assert r"a - b \geq 0" in formula(sqrt(a - b) / sqrt(c - d), sqrt((a - b) / (c - d))).finding


@pytest.mark.parametrize("prey", [N, Z])
@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("key", [lambda symbol: symbol, str])
def test_substitutions_work_under_any_names_and_in_any_order(prey, order, key):
    where = dict([(key(P), r * (1 - prey / K) / a), (key(prey), d / c)][::order])
    assert formula(a * P, r * (1 - d / c / K), where=where)
    assert not formula(a * P, r * (1 + d / c / K), where=where)


def test_decimals_are_exact():
    assert formula(3 * a, sp.Rational(3, 10), where={a: 0.1})
    assert formula(a + b, 0.3, where={a: 0.1, b: 0.2})
    assert always(0.5 * x**2 >= 0)
    assert implies(x > 0.1, 10 * x > 1)


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: formula(a, b, where={a: b, b: a}), "circle"),
        (lambda: formula(a, b, where={a: 2 * a}), "circle"),
        (lambda: formula(a, b, where={sp.Symbol("a", positive=True): b}), "two different symbols are named a"),
        (lambda: formula(a, sp.Symbol("a", positive=True)), "two different symbols are named a"),
        (lambda: always(a > 0, given=sp.Symbol("a", real=True) > 0), "two different symbols are named a"),
        (lambda: formula(a, b, where={a: 1, "a": 2}), "two values"),
        (lambda: formula(a, b, where={a: "b"}), "needs a formula"),
        (lambda: formula(a / (a + b), 1, where={a: 0, b: 0}), "undefined"),
        (lambda: formula(a, b, given=[a > 0, a < 0]), "contradict"),
        (lambda: always(a > 0, [a > 1]), "assumptions go in given="),
        (lambda: counterexample({a: 0}, [], 1 / a > 0), "undefined at the example"),
    ],
)
def test_what_has_no_clear_meaning_is_refused(attempt, message):
    with pytest.raises(EcolibError, match=message):
        attempt()


def test_an_evidence_label_says_what_was_done():
    case = Example(models.hutchinson, look="Never evaluated.")
    assert fact(False, "Found.", example=case).evidence == "identity"
    assert fact(np.float64(1) > 2, "Found.").evidence == "numerical"
    assert formula(sqrt(a**2 + 2 * a + 1), a + 1).evidence == "proof"


def test_a_sample_can_refute_and_never_prove():
    assert [fact(truth, "Found.", sample=True).verdict for truth in (True, False)] == ["not refuted", "false"]
    assert not numerical(True, "Found.", tolerance=1e-6, sample=True)


def test_giving_up_is_in_words_and_says_what_to_try(monkeypatch):
    monkeypatch.setattr(z3.Solver, "check", lambda self: z3.unknown)
    with pytest.raises(EcolibError, match=r"could not decide this.* Try fixing some.* more than 2 s") as refusal:
        always(D**2 >= 0, seconds=2)
    assert "**" not in str(refusal.value)


def test_a_delay_model_gives_its_jacobians_and_characteristic_function():
    model, root = models.hutchinson, sp.Symbol("lambda")
    tau = model.symbols("tau")
    assert model.jacobians() == {0: sp.Matrix([r * (1 - N / K)]), tau: sp.Matrix([-r * N / K])}
    assert model.characteristic().subs(N, K) == root + r * sp.exp(-root * tau)
    assert delay(x, 0) == x
    with pytest.raises(EcolibError, match="has a symbol r"):
        model.characteristic("r")


@pytest.mark.parametrize(
    "model",
    [
        models.stage_structured,
        models.rosenzweig_macarthur,
        Model({N: N * (2 - delay(N, 1) - delay(P, a)), P: P * (delay(N, a) - 1)}, {a: 0.3}),
    ],
)
def test_the_characteristic_function_vanishes_at_the_computed_roots(model):
    point = equilibria(model)[-1]
    function = model.characteristic(Z).subs(model.values).subs({s: point.state[s.name] for s in model.states})
    assert all(abs(complex(function.subs(Z, root))) < 1e-7 for root in point.eigenvalues[:2])
    assert abs(complex(function.subs(Z, 1))) > 0.1


def test_a_sample_at_which_a_minimum_has_no_value_is_passed_over():
    u, v = sp.symbols("u v")
    assert formula(sp.Min(u, 1 / (u - v)) + 1, sp.Min(u, 1 / (u - v))).verdict == "slip"
