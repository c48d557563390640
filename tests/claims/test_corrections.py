"""What was printed and its correction are two inputs to one check, on every kind of card."""

import pytest
import sympy as sp
from bs4 import BeautifulSoup

from ecolib import EcolibError, Example, models
from ecolib.claims import (
    Paper,
    always,
    counterexample,
    dulac,
    equivalent,
    exists,
    fact,
    formula,
    implies,
    number,
    numerical,
    positive,
    possible,
)

MODEL = models.rosenzweig_macarthur
N, P, r, K, a, b, c, d = MODEL.symbols("N P r K a b c d")
ALLOWED, INVADES = positive(*MODEL.values), K * (a * c - b * d) > d
POOR = Example(MODEL.at(K=0.01), look="The predator starves.")


def coexistence(it):
    return implies(it, exists(MODEL, "N P"), given=ALLOWED)


# The check, what was printed, its verdict, the correction, and how that fares.
KINDS = {
    "formula": (lambda it: formula(it, 2 * r), r, "slip", 2 * r, "holds"),
    "matrix": (lambda it: formula(it, sp.eye(2)), sp.ones(2), "slip", sp.eye(2), "holds"),
    "damaged": (lambda it: formula(it, r**2, damaged=True), r, "unreadable", r**2, "holds"),
    "illegible": (lambda it: formula(it, r**2), None, "unreadable", r**2, "holds"),
    "number": (lambda it: number(it, 1 / 3), "0.35", "slip", "0.33", "holds"),
    "false": (coexistence, a * c > b * d, "false", INVADES, "holds"),
    "sufficient": (coexistence, K * (a * c - b * d) > 2 * d, "sufficient", INVADES, "holds"),
    "vacuous": (coexistence, [INVADES, a * c < b * d], "vacuous", INVADES, "holds"),
    "example": (lambda it: always(it < K, given=K > 0, example=POOR), 1, "false", 0, "holds"),
    "equivalent": (lambda it: equivalent(it, r > 1), r >= 1, "false", r > 1, "holds"),
    "possible": (lambda it: possible(it, otherwise="false"), r**2 < 0, "false", r**2 > 0, "holds"),
    "words": (lambda it: fact(it == "rises", "It rises.", otherwise="slip"), "falls", "slip", "rises", "holds"),
    "case": (lambda it: counterexample({r: 1}, r > 0, sp.exp(r) > it * r), 3, "false", 2, "not refuted"),
    "hypothesis": (lambda it: counterexample({r: 1}, it, sp.exp(r) > 3 * r), r > 0, "false", r > 2, "not refuted"),
    "sample": (lambda it: numerical(it > 1.5, "It peaks.", tolerance=1e-6, sample=True), 1, "false", 2, "not refuted"),
    "function": (
        lambda it: dulac(MODEL, it, given=[*ALLOWED, b * K < 1]),
        1,
        "not proved",
        (1 + b * N) / N / P,
        "holds",
    ),
}


def claim(check, printed, corrected, **options):
    options = {"statement": "It is @it.", "corrected": {"it": corrected}} | options
    return Paper().claim("demo", "(1)", options.pop("statement"), check, printed={"it": printed}, **options)


def html(made):
    return BeautifulSoup(made._repr_html_(), "html.parser")


@pytest.mark.parametrize("kind", KINDS)
def test_the_correction_is_run_and_typing_it_in_turns_the_card(kind):
    check, printed, verdict, corrected, outcome = KINDS[kind]
    about_the_fault = {"title": "A fault", "note": "It spreads.", "doubt": "A smudge."}
    made = claim(check, printed, corrected, **about_the_fault)
    assert (made.verdict, made.corrected, made.problems) == (verdict, "" if verdict == "unreadable" else outcome, ())
    assert all(text in html(made).text for text in about_the_fault.values())

    edited = claim(check, corrected, corrected, **about_the_fault, backing=[lambda it: fact(it == printed, "It errs.")])
    assert (edited.verdict, edited.statement, edited.correction, edited.problems) == (outcome, made.correction, "", ())
    assert not any(text in html(edited).text for text in about_the_fault.values())


@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind != "illegible"])
def test_a_correction_that_is_as_wrong_is_refused(kind):
    check, printed, *_ = KINDS[kind]
    with pytest.raises(EcolibError, match="correction does not pass"):
        claim(check, printed, printed)


def test_formulas_are_typeset_from_the_inputs():
    made = Paper().claim(
        "demo",
        "(1)",
        "If @conditions, then $w = @w$ at $@{point}$, and the levels are @levels.",
        lambda conditions, w, point, levels: formula(w, r / K),
        printed={"conditions": [r > 0, (K > 1) | (a > 1)], "w": r * K, "point": (K, 0), "levels": ["1.0", "2", "3"]},
        corrected={"w": r / K},
        correction="$w = @w$.",
    )
    assert made.statement == (
        r"If $r > 0$ and ($K > 1$ or $a > 1$), then $w = r K$ at $\left(K,\ 0\right)$, and the levels are 1.0, 2 and 3."
    )
    assert made.correction == r"$w = \frac{r}{K}$."


def test_spoiling_a_true_card_turns_it_and_leaves_it_unfinished():
    made = Paper().claim("a", "(1)", "$@it$", lambda it: formula(it, r), printed={"it": K}, title="Right", note="Yes.")
    assert (made.verdict, made.title, made.note) == ("slip", "Does not hold as now stated", "")
    assert "Give `corrected=`" in repr(made)


def test_a_note_whose_backing_fails_is_withdrawn_in_plain_sight():
    made = claim(
        lambda it: formula(it, r), K, r, note="It is twice too large.", backing=[lambda it: formula(it, 2 * r)]
    )
    assert (made.verdict, made.note) == ("slip", "")
    assert "withdrawn" in html(made).select_one(".ecolib-problem").text


def test_an_example_that_no_longer_fits_is_reported_and_does_not_stop_the_notebook():
    made = claim(KINDS["example"][0], 0.001, 0)
    assert made.verdict == "false"
    assert "no counterexample" in made.problems[0]


def test_the_new_fields_are_recorded():
    record = claim(*KINDS["case"][:2], 2, title="Too large", key=True, ours=True, doubt="A smudge.").record()
    expected = {"title": "Too large", "key": True, "ours": True, "doubt": "A smudge.", "corrected": "not refuted"}
    assert record.items() >= expected.items()


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: claim(lambda it: formula(it, r), K, r, statement="It is $K$."), "statement must show 'it'"),
        (lambda: claim(lambda it: formula(it, r), K, r, correction="It is $r$."), "correction must show 'it'"),
        (lambda: claim(formula(K, r), K, r), "no check takes 'it'"),
        (lambda: claim(lambda its: formula(its, r), K, r), "did you mean 'it'"),
        (lambda: claim(lambda it: it == r, K, r), "must return a check"),
        (lambda: claim(lambda it: formula(it, r), None, None), "illegible"),
    ],
)
def test_a_card_whose_text_could_drift_from_its_check_is_refused(attempt, message):
    with pytest.raises(EcolibError, match=message):
        attempt()


def test_a_word_that_the_check_does_not_know_is_named():
    with pytest.raises(EcolibError, match="no meaning for 'soars'"):
        claim(lambda it: fact({"rises": True, "falls": False}[it], "It rises."), "soars", "rises")


def test_a_case_at_which_a_maximum_has_no_value_is_refused_in_words():
    with pytest.raises(EcolibError, match="undefined at the example"):
        counterexample({r: 0}, r >= 0, sp.Max(1 / r, 1) > 2)
