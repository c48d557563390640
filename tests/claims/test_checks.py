"""Each kind of check catches a planted slip, and passes its correction."""

import pytest
import sympy as sp
import z3

from ecolib import EcolibError, Example, models
from ecolib.claims import (
    always,
    argument,
    counterexample,
    equivalent,
    fact,
    formula,
    implies,
    number,
    numerical,
    positive,
    possible,
    unreadable,
)

model = models.rosenzweig_macarthur
N, P, r, K, a, b, c, d = model.symbols("N P r K a b c d")
prey = d / (a * c - b * d)
allowed = positive(r, K, a, b, c, d)
feasible = [prey > 0, prey < K]


def outcome(check):
    return check.verdict, check.evidence


def test_a_formula():
    derived = model.rates[1].diff(N)
    slip = formula(a * c * P / (1 + b * N), derived)
    assert outcome(slip) == ("slip", "identity")
    assert slip.comparison[0][3] == r"\frac{a b c N P}{\left(b N + 1\right)^{2}}"
    assert outcome(formula(a * c * P / (1 + b * N) ** 2, derived)) == ("holds", "identity")


def test_a_formula_that_is_right_only_at_the_equilibrium():
    assert not formula(0, model.rates[1].diff(P))
    assert formula(0, model.rates[1].diff(P), where={N: prey})


def test_the_wrong_entry_of_a_matrix_is_named():
    jacobian = model.rates.jacobian(model.states)
    printed = sp.Matrix(jacobian)
    printed[0, 1] *= -1
    assert [row[0] for row in formula(printed, jacobian).comparison] == ["entry (1, 2)"]


def test_damage_excuses_only_a_difference():
    assert formula(a, b, damaged=True).verdict == "unreadable"
    assert formula(a, a, damaged=True).verdict == "holds"


def test_identities_that_need_more_than_expansion():
    assert formula(sp.sin(a) ** 2 + sp.cos(a) ** 2, 1)
    assert not formula(sp.sqrt(a**2), a, given=a < 1)
    assert not formula(a + sp.Rational(1, 10**60), a)
    assert not formula(sp.I * a, -sp.I * a)


@pytest.mark.parametrize(
    ("printed", "verdict"),
    [("0.1238", "holds"), ("0.124", "holds"), ("0.123", "holds"), ("0.1283", "slip"), ("0.1240", "slip")],
)
def test_a_number(printed, verdict):
    assert outcome(number(printed, 13 / 105)) == (verdict, "numerical")


def test_a_relative_tolerance_is_stated():
    assert "within 1%" in number("0.1230", 13 / 105, relative=0.01).finding
    assert not number("0.1220", 13 / 105, relative=0.01)


@pytest.mark.parametrize(
    ("conditions", "expected"),
    [
        (K * (a * c - b * d) > d, ("holds", "proof")),
        (K * (a * c - b * d) > 2 * d, ("sufficient", "proof")),
        (a * c > b * d, ("false", "counterexample")),
        ([K * (a * c - b * d) > d, a * c < b * d], ("vacuous", "proof")),
    ],
)
def test_an_implication(conditions, expected):
    assert outcome(implies(conditions, feasible, given=allowed)) == expected


def test_the_sharp_condition_is_proved():
    stronger = K * (a * c - b * d) > 2 * d
    assert "> d" in implies(stronger, feasible, given=allowed, sharp=K * (a * c - b * d) > d).correction
    with pytest.raises(EcolibError, match="not equivalent"):
        implies(stronger, feasible, given=allowed, sharp=a * c > b * d)


def test_the_chapters_example_is_checked_and_shown():
    poor = Example(model.at(K=0.01), look="The predator starves.")
    assert implies(a * c > b * d, feasible, given=allowed, example=poor).example is poor
    with pytest.raises(EcolibError, match="no counterexample"):
        implies(a * c > b * d, feasible, given=allowed, example=Example(model))


def test_correcting_the_condition_turns_the_verdict_even_with_the_old_example():
    assert implies(K * (a * c - b * d) > d, feasible, given=allowed, example=Example(model.at(K=0.01)))


def test_always_possible_and_equivalent():
    assert always(a + 1 / a >= 2, given=[a > 0])
    assert always(a + 1 / a >= 2).verdict == "false"
    assert always(a + 1 / a > 2, given=[a > 0]).verdict == "false"
    assert possible([a > 1, 1 / a > 1]).verdict == "vacuous"
    assert possible(a**2 < 0, otherwise="false").verdict == "false"
    assert possible([a < 1, 1 / a > 1])
    assert equivalent(a > b, a**2 > b**2, given=positive(a, b))
    assert equivalent(a > b, a**2 > b**2).verdict == "false"


def test_signs_of_denominators_and_roots_are_respected():
    assert equivalent(a / b**3 > 0, a * b > 0)
    assert equivalent(a / b**2 > 0, a > 0)
    assert always(sp.sqrt(a**2 + 1) > a)
    assert always(1 / sp.sqrt(a) > 0, given=a > 0)
    assert always(sp.Max(a, b) >= sp.Min(a, b))
    assert always(sp.sqrt(a**2) <= a).verdict == "false"


def test_assumptions_on_symbols_count():
    u = sp.Symbol("u", positive=True)
    assert always(u**3 - u**2 + u > 0)


def test_an_exact_counterexample():
    assert outcome(counterexample({a: 1}, a > 0, sp.exp(a) > 3 * a)) == ("false", "counterexample")
    assert counterexample({a: sp.sqrt(2) + 1}, sp.Eq(a**2, 2 * a + 1), a**2 > 2 * a + 1).verdict == "false"
    for value in (2, -1):
        with pytest.raises(EcolibError, match="no counterexample"):
            counterexample({a: value}, a > 0, sp.exp(a) > 3 * a)


def test_the_chapters_own_computations():
    assert [fact(truth, "Found.").verdict for truth in (True, False)] == ["holds", "false"]
    assert outcome(numerical(False, "Found.", tolerance=1e-6, otherwise="slip")) == ("slip", "numerical")
    assert outcome(argument("holds", "Because.")) == ("holds", "argument")
    assert outcome(unreadable("Garbled.", formula(a, a))) == ("unreadable", "identity")


def test_what_z3_cannot_decide_never_holds(monkeypatch):
    monkeypatch.setattr(z3.Solver, "check", lambda self: z3.unknown)
    with pytest.raises(EcolibError, match="could not decide"):
        always(a**2 >= 0)


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: always(sp.exp(a) > a), "not algebraic"),
        (lambda: always(a == b), "Python truth value"),
        (lambda: always(a), "not a statement"),
        (lambda: always(a > 0, given=[b > 0, b < 0]), "contradict"),
        (lambda: always(a > 0, example={b: 1}), "no value for a"),
        (lambda: formula("a", a), "compares two expressions"),
        (lambda: formula([a, b], a), "one shape"),
        (lambda: formula(1 / a, b, where={a: 0}), "undefined"),
        (lambda: number(0.5, 0.5), "as a string"),
        (lambda: number("0.5", float("nan")), "finite"),
        (lambda: fact(a > 0, "?"), "undecided"),
        (lambda: fact(False, "?", otherwise="holds"), "cannot fail"),
        (lambda: argument("wrong", "?"), "no verdict"),
        (lambda: unreadable("Garbled.", formula(a, b)), "does not hold"),
    ],
)
def test_misuse_is_an_error_and_no_verdict(attempt, message):
    with pytest.raises(EcolibError, match=message):
        attempt()
