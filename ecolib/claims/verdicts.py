"""The six verdicts, the five kinds of evidence, and what a check returns."""

import sys
from dataclasses import dataclass
from typing import NamedTuple

from .. import markup
from ..model import Example


class Verdict(NamedTuple):
    meaning: str
    colour: str
    mark: str


# From the mildest to the gravest: a claim with several parts gets the gravest of their verdicts.
VERDICTS = {
    "holds": Verdict("true as stated", "#0b7350", "✓"),
    "sufficient": Verdict("true, but asks more than it needs", "#0b62a4", "⇒"),
    "unreadable": Verdict("our copy is too damaged to judge", "#5c6470", "?"),
    "slip": Verdict("a printed formula or number differs from the derived one", "#9a5b00", "≠"),
    "vacuous": Verdict("its hypotheses cannot be met, or are not met where it is applied", "#86408f", "∅"),
    "false": Verdict("a counterexample exists", "#b3261e", "✗"),
}

# From the strongest to the weakest.
EVIDENCE = {
    "counterexample": "exact counterexample",
    "proof": "proof by z3",
    "identity": "exact algebra",
    "numerical": "numerical",
    "argument": "argument, not machine-checked",
}


@dataclass(frozen=True, repr=False)
class Check:
    """The outcome of one check.

    Attributes
    ----------
    verdict, evidence : str
        One of the six verdicts, and one of the five kinds of evidence.
    finding : str
        What was found, with maths between dollar signs.
    comparison : tuple
        Rows of a name and three formulas in LaTeX: printed, derived, and their difference.
    correction : str
        The correct statement, where the check can write it.
    example : Example or None
        The case that the check used.
    """

    verdict: str
    evidence: str
    finding: str
    comparison: tuple[tuple[str, str, str, str], ...] = ()
    correction: str = ""
    example: Example | None = None

    def __bool__(self) -> bool:
        """Whether the verdict is ``holds``, so that ``assert check`` means something."""
        return self.verdict == "holds"

    def __repr__(self) -> str:
        return f"{self.verdict} ({self.evidence}): {self.finding}"

    def _repr_html_(self) -> str:
        return f'<div class="ecolib-check">{badge(self.verdict)} {self.details()}</div>'

    def details(self) -> str:
        """The finding as HTML, with printed and derived formulas side by side."""
        html = f'{markup.prose(self.finding)} <small class="ecolib-evidence">({EVIDENCE[self.evidence]})</small>'
        for name, *formulas in self.comparison:
            titles = [f"Printed {name}", f"Derived {name}", "Printed − derived"]
            cells = "".join(
                f'<div style="margin:4px 24px 4px 0;max-width:100%"><small>{markup.prose(title)}</small>'
                f"{markup.wide(latex)}</div>"
                for title, latex in zip(titles, formulas, strict=True)
            )
            html += f'\n<div class="ecolib-compare" style="display:flex;flex-wrap:wrap">{cells}</div>'
        return html


def badge(verdict: str) -> str:
    """The verdict as a word on its colour."""
    meaning, colour, mark = VERDICTS[verdict]
    style = f"background-color:{colour};color:#fff;padding:1px 8px;border-radius:4px;white-space:nowrap"
    symbol = f'<span aria-hidden="true">{mark} </span>'
    return f'<strong class="ecolib-verdict" title="{meaning}" style="{style}">{symbol}{verdict}</strong>'


def headed(label: str, finding: str) -> str:
    """A finding, led by the name of the part that it is about."""
    return f"{label}: {finding}" if label else finding[0].upper() + finding[1:]


def is_truth_value(value: object) -> bool:
    """Whether this is Python's or numpy's True or False. If numpy was never imported, it cannot be numpy's."""
    return isinstance(value, (bool, getattr(sys.modules.get("numpy"), "bool_", bool)))
