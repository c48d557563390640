"""The cards of the migration chapter follow what is typed into them."""

import sympy as sp

from cards.editing import check_chapter

N1, N2, a1, a2, a12, a21, M, I = sp.symbols("N1 N2 a1 a2 a12 a21 M I")
WITHOUT_THE_MINUS = ((a2 + I) / a21, (a1 - M) / a12)

FALSE_STATEMENTS = {
    "migration-wording": [lambda v: {"prey": "immigrates"}, lambda v: {"predator": "migrates away"}],
    "migration-e2": [lambda v: {"point": WITHOUT_THE_MINUS}],
    "migration-boundary": [lambda v: {"point": (-(a2 + I) / a21, 1)}],
    "migration-count": [
        # Too much on the list, and too little.
        lambda v: {"third": []},
        lambda v: {"third": [N1 >= 0, sp.Eq(N2, 0)]},
    ],
    "migration-e2-feasible": [lambda v: {"signs": [N1 >= 0, N2 >= 0], "point": WITHOUT_THE_MINUS}],
    "migration-linearisation": [lambda v: {"matrix": v["J"].T}],
    "migration-criterion": [lambda v: {"real": "positive"}, lambda v: {"part": "positive"}],
    "migration-e1-unstable": [lambda v: {"behaviour": "stable"}, lambda v: {"roots": [a1 + M, a2 + I]}],
    "migration-e1-solution": [
        lambda v: {"curves": sp.Eq((v["u1"] / v["u10"]) ** (a1 - M), (v["u2"] / v["u20"]) ** (a2 + I))}
    ],
    "migration-e2-roots": [lambda v: {"polynomial": v["lam"] ** 2 + (a2 + I) * (a1 - M)}],
    "migration-e2-saddle": [lambda v: {"condition": a1 < M}, lambda v: {"condition": a1 > 2 * M}],
    "migration-e2-centre": [lambda v: {"behaviour": "stable"}, lambda v: {"roots": "real"}],
    "migration-e2-solution": [
        lambda v: {"names": v["printed_names"] | {v["A"]: a12 / (a21 * (a2 + I))}},
        lambda v: {"coefficient": a21 * (a1 - M) / (a12 * (a2 + I))},
    ],
    "migration-e2star-solution": [lambda v: {"solution": {v["u1"]: v["u10"], v["u2"]: v["u20"]}}],
    "migration-e2star-neutral": [lambda v: {"behaviour": "stable"}, lambda v: {"condition": a1 <= M}],
    "migration-e2star-drift": [lambda v: {"when": "for every start"}],
}


def test_every_card_turns_when_it_is_corrected_and_no_false_statement_holds():
    check_chapter("migration", FALSE_STATEMENTS)
