import json

import pytest
import sympy as sp
from bs4 import BeautifulSoup

from ecolib import EcolibError, Example, explore, models
from ecolib.claims import Paper, always, formula, number

r, K = sp.symbols("r K")
RIGHT, SLIP, FALSE = formula(r, r), formula(r * K, r / K, "$w$"), always(r > 0)


def claim(*checks, **options):
    return Paper().claim("demo-1", "(3)", "That $r<K$ & <b>so on</b>.", *checks, **options)


def card(made):
    return BeautifulSoup(made._repr_html_(), "html.parser").select_one(".ecolib-claim")


def test_the_gravest_part_decides():
    assert claim(RIGHT, SLIP).verdict == "slip"
    assert claim(SLIP, FALSE, correction="No.").record()["evidence"] == "counterexample"


def test_a_true_claim_is_as_sure_as_its_weakest_part():
    assert claim(RIGHT, number("1", 1)).evidence == "numerical"


def test_the_card_of_a_slip_sets_the_formulas_side_by_side():
    shown = card(claim(SLIP))
    assert shown["id"] == "demo-1"
    assert "slip" in shown.select_one(".ecolib-verdict").text
    assert shown.select_one(".ecolib-statement").text == r"That \(r<K\) & <b>so on</b>."
    assert [cell.small.text.strip() for cell in shown.select(".ecolib-compare > div")] == [
        "Printed",
        "Derived",
        "Printed − derived",
    ]
    assert json.loads(shown["data-claim"])["correction"] == r"$w$: $\frac{r}{K}$."


def test_the_correction_goes_when_the_claim_holds():
    assert claim(RIGHT, correction="Otherwise.").correction == ""


def test_show_me_uses_the_numbers_of_the_check():
    case = Example(models.hutchinson.at(r=2).starting(N=0.3), look="It overshoots.", until=40)
    made = claim(always(r < 1, example=case), correction="Not so.")
    shown = json.loads(card(made).select_one(".ecolib-show")["data-example"])
    assert (shown["parameters"]["r"], shown["start"], shown["until"]) == (2, [0.3], 40)
    assert explore(made).model == case.model


def test_a_paper_is_a_mapping_and_a_table():
    paper = Paper()
    paper.claim("a", "(1)", "First.", RIGHT)
    paper.claim("b", "(2)", "Second.", SLIP)
    assert ("a" in paper, "c" in paper, paper["b"].verdict) == (True, False, "slip")
    assert len(BeautifulSoup(paper._repr_html_(), "html.parser").select("tbody tr")) == 2


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: claim(), "one or more checks"),
        (lambda: claim(True), "one or more checks"),
        (lambda: claim(FALSE), "say what is true"),
        (lambda: claim(SLIP, backing=[FALSE]), "behind the correction"),
        (lambda: Paper().claim('a"b', "", "", RIGHT), "lower-case words"),
        (lambda: explore(claim(RIGHT)), "nothing to explore"),
    ],
)
def test_an_incomplete_claim_is_refused(attempt, message):
    with pytest.raises(EcolibError, match=message):
        attempt()
