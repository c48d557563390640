"""The exercises' answer boxes, judged in the same Python that the browser runs."""

import re

import pytest
import sympy as sp

from cases import NOTEBOOKS
from ecobook.answer_boxes import printed_key
from ecolib import EcolibError
from ecolib.markup import formula, tex
from notebooks import cells_of
from workbench.answers import judged, key_of


def boxes():
    for page in NOTEBOOKS:
        exercise = None
        for cell in cells_of(page):
            if heading := re.match(r"### Exercise ([\d.]+):", cell.source):
                exercise = heading[1]
            if "answer" in cell.metadata.get("tags", []):
                key = printed_key("".join(output.text for output in cell.outputs))
                yield pytest.param({k: v for k, v in key.items() if k != "ask"}, id=f"{page}-{exercise}")


BOXES = list(boxes())


def test_at_least_twenty_exercises_have_a_box():
    assert len({box.id for box in BOXES}) >= 20


@pytest.mark.parametrize("key", BOXES)
def test_a_box_takes_other_forms_of_its_answer(key):
    answer = key_of(**key).answer
    other = answer.replace(lambda e: isinstance(e, sp.Rel), lambda rel: rel.func(2 * (rel.lhs - rel.rhs), 0))
    other = sp.expand(other) if isinstance(other, sp.Expr) else other
    for typed in (key["answer"], formula(other), f"${tex(answer)}$"):
        assert judged(typed, **key)["right"], typed


@pytest.mark.parametrize("key", BOXES)
def test_a_box_refutes_a_near_miss(key):
    answer = key_of(**key).answer
    if isinstance(answer, sp.Expr):
        wrong = answer + sp.Rational(1, 1000)
    else:
        wrong = answer.replace(
            lambda e: isinstance(e, sp.Rel), lambda rel: rel.func(rel.lhs + sp.Rational(1, 9), rel.rhs)
        )
    outcome = judged(formula(wrong), **key)
    assert not outcome["right"]
    assert not answer.free_symbols or re.search(r"every symbol 1| = ", outcome["html"].partition("You wrote")[2])


@pytest.mark.parametrize("typed", ["rK/4", "Y = 0.25*K*r", r"\frac{Kr}{4}", "(K/2) r (1 - 1/2)", "sqrt(r^2) k/4"])
def test_a_formula_as_students_type_it(typed):
    assert judged(typed, "K*r/4")["right"]


@pytest.mark.parametrize("typed", ["γ > a_1", "a1 < gamma", r"\gamma^2 > a_{1}^2", "gamma/a1 > 1", "0 < a1 < gamma"])
def test_a_condition_as_students_type_it(typed):
    assert judged(typed, "gamma > a1")["right"]


@pytest.mark.parametrize(
    ("typed", "answer"),
    [("|1 - r| < 1", "r < 2"), ("(1 + √3)/2", "1/2 + sqrt(3)/2"), ("ln4/2", "log(2)"), ("√(e)", "exp(1/2)")],
)
def test_shorthand_from_paper(typed, answer):
    assert judged(typed, answer)["right"]


@pytest.mark.parametrize(
    ("typed", "answer", "given", "words"),
    [
        ("r*K/2", "K*r/4", "", "with every symbol 1 they are"),
        ("g > 2", "g > 1", "", "is not met, and it should be"),
        ("g > 1/4", "g > 1", "g > 1/2", "is met, and it should not be"),
        ("g >= 1", "g > 1", "", "exactly on a threshold"),
        ("m < 0", "m < -1", "m > -5", r"m = -"),
        ("0.333", "1/3", "", "close"),
        ("3", "1/3", "", "not the number"),
    ],
)
def test_a_wrong_answer_gets_values_at_which_it_fails(typed, answer, given, words):
    outcome = judged(typed, answer, given)
    assert not outcome["right"]
    assert words in outcome["html"]


@pytest.mark.parametrize(
    ("typed", "answer", "message"),
    [
        ("x", "K*r", "the names here are K, r"),
        ("r > 1", "K*r", "a formula, not a condition"),
        ("r", "r > 1", "needs <, > or ="),
        ("", "r", "missing"),
        ("atan(r) + atan(1/r)", "pi/2 + 0*r", "^this agrees.*could not be proved$"),
        ("__import__('os')", "r", "not known"),
        (r"\foo r", "r", r"\\foo"),
        ("9^(9^9)", "r", "limit"),
        ("r+" * 2000, "r", "limit"),
        ("(" * 900 + "r > 1" + ")" * 900, "r > 1", "limit"),
    ],
    ids=lambda value: value[:20],
)
def test_what_cannot_be_read_gets_a_message(typed, answer, message):
    with pytest.raises(EcolibError, match=message):
        judged(typed, answer)


@pytest.mark.parametrize("text", ["answer: 1", "ask: So?\nanswer: 1\nanswer: 2", "ask: So?\nanswer: 1\nstray"])
def test_the_build_refuses_a_malformed_key(text):
    with pytest.raises(EcolibError, match="an answer cell prints"):
        printed_key(text)
