"""The switching chapter's cards turn when they are corrected, and refuse what is false."""

import sympy as sp

from cards.editing import check_chapter

FALSE_STATEMENTS = {
    "switching-limits": [lambda v: {"old_large": (0, v["beta2"])}, lambda v: {"small": (0, v["beta1"])}],
    "switching-equilibrium-n1": [lambda v: {"ratio": 1 / v["ratio1"]}],
    "switching-one-root": [
        lambda v: {"count": "two positive roots"},
        lambda v: {"assumption": [v["alpha1"] > v["epsilon1"]]},
    ],
    "switching-window": [lambda v: {"window": [v["lower"], v["X"] < 1]}],
    "switching-growth-assumption": [
        lambda v: {"assumption": [v["alpha1"] < v["epsilon1"], v["alpha2"] > v["epsilon2"]]}
    ],
    "switching-no-migration": [lambda v: {"behaviour": "grow"}],
    "switching-routh-hurwitz": [lambda v: {"test": [v["b1"] > 0, v["b2"] > 0, v["b3"] > 0]}],
    "switching-b2-b3": [lambda v: {"third": -v["cubic1"][v["b3"]]}],
    "switching-stable-n1": [lambda v: {"conditions": v["sharp1"][:1]}],
    "switching-signs": [lambda v: {"conditions": [v["a"] > 0, v["b"] < 0, v["p"] > 0]}],
    "switching-imaginary-roots": [lambda v: {"condition": sp.Eq(v["b1"] * v["b3"], v["b2"])}],
    "switching-no-positive-root": [lambda v: {"sign": "negative"}],
    "switching-factorisation": [lambda v: {"roots": [sp.sqrt(v["b2"]), -sp.sqrt(v["b2"]), -v["b1"]]}],
    "switching-third-root": [lambda v: {"third": v["b1"]}],
    "switching-transversality": [lambda v: {"slope": 1}, lambda v: {"rate": -v["speed"]}],
    "switching-delta-star": [lambda v: {"count": "no value"}, lambda v: {"count": "every value"}],
    "switching-theorem-1": [lambda v: {"outcome": "occurs"}],
    "switching-stable-n2": [lambda v: {"conditions": [v["A"] + v["B"] < 0]}],
    "switching-theorem-2": [lambda v: {"hypotheses": [v["A"] + v["B"] < 0, v["bracket"] < 0]}],
    "switching-headline": [lambda v: {"gentle": "can"}, lambda v: {"sharper": "cannot"}],
    "switching-table1-row1": [
        # Ranges that overlap, although both end within one unit of the last place from the Hopf point.
        lambda v: {"stable": v["delta2"] <= 0.062672, "unstable": v["delta2"] >= 0.062671},
        lambda v: {"stable": v["delta2"] >= 0.062672, "unstable": v["delta2"] <= 0.062671},
        lambda v: {"point": "0.062617"},
    ],
    "switching-n1-table": [lambda v: {"behaviour": "unstable"}, lambda v: {"points": "some"}],
    "switching-table2-set1": [lambda v: {"behaviour": "stable"}],
    "switching-table3": [lambda v: {"sharper": ["stable"] * 4}],
}


def test_every_card_turns_when_it_is_corrected_and_no_false_statement_holds():
    check_chapter("switching", FALSE_STATEMENTS)
