"""The cards of the ratio-dependent chapter follow what is typed into them."""

import sympy as sp

from cards.editing import check_chapter

r, s, a, b, c, K1, K2, X, Y, D, x, y, z, w = sp.symbols("r s a b c K1 K2 X Y D x y z w")
Gamma, Delta = sp.symbols("Gamma Delta")

FALSE_STATEMENTS = {
    "ratio-response": [lambda v: {"argument": X}, lambda v: {"constant": b}],
    "ratio-harvesting": [
        # Another term than the model's, and still no harvest.
        lambda v: {"rate": v["model"].equations[Y].subs(c, a), "harvest": "is harvested at a linear rate"},
    ],
    "ratio-boundary": [lambda v: {"first": (0, K1)}],
    "ratio-quadratic": [lambda v: {"C": (a - r) * s}, lambda v: {"minus": -v["root_of_D"]}],
    "ratio-exists-r-above-a": [lambda v: {"condition": r > a / 2}, lambda v: {"condition": r > 2 * a}],
    "ratio-exists-r-equals-a": [lambda v: {"condition": [sp.Eq(r, a), K1 * b / K2 < 1]}],
    "ratio-exists-r-below-a": [lambda v: {"condition": [r < a, D >= 0]}],
    "ratio-count": [
        lambda v: {"count": "four"},
        lambda v: {"count": "two", "kinds": ["the predator alone", "the prey alone"]},
    ],
    "ratio-e1-stable": [lambda v: {"stable_if": r < 2 * a}, lambda v: {"unstable_if": r > a / 2}],
    "ratio-e2-unstable": [lambda v: {"behaviour": "stable"}],
    "ratio-jacobian-xyz": [lambda v: {"signs": [y < 0, z < 0]}],
    "ratio-w-negative": [lambda v: {"sign": w > 0}],
    "ratio-x-bound": [lambda v: {"chain": [x <= -r * X / K1]}],
    "ratio-x-sign": [lambda v: {"condition": [r > a]}],
    "ratio-e3-test": [
        lambda v: {"test": [Gamma < 0]},
        lambda v: {"test": [Delta > 1, Gamma < 0]},
        lambda v: {"determinant": x * w + y * z},
    ],
    "ratio-e3-stable": [lambda v: {"condition": Delta > 0}],
}


def test_every_card_turns_when_it_is_corrected_and_no_false_statement_holds():
    check_chapter("ratio-dependent", FALSE_STATEMENTS)
