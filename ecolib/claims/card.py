"""A claim and its card. The few inline styles make it readable in Jupyter, where the book's style sheet is absent."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from html import escape
from typing import Any

from ..markup import prose
from ..model import Example
from .verdicts import EVIDENCE, GRAVITY, OUTCOMES, Check, badge, small_print

RECORDED = ["id", "where", "statement", "verdict", "evidence", "correction", "note"]
RECORDED += ["title", "key", "doubt", "ours", "corrected", "problems"]


def gravest(checks: Iterable[Check]) -> str:
    """The verdict of several checks together."""
    return max((check.verdict for check in checks), key=GRAVITY.index)


@dataclass(frozen=True, repr=False)
class Claim:
    """A statement of a paper and the checks that judge it. In a notebook it shows as a card.

    Attributes
    ----------
    printed : mapping
        The inputs of the checks, as the paper has them.
    rechecks : tuple of Check
        The same checks, run on the correction.
    problems : tuple of str
        What keeps the card from being published, such as a note whose backing fails.
    """

    id: str
    where: str
    statement: str
    checks: tuple[Check, ...]
    correction: str
    note: str
    backing: tuple[Check, ...]
    title: str = ""
    key: bool = False
    doubt: str = ""
    ours: bool = False
    printed: Mapping[str, Any] = field(default_factory=dict, compare=False)
    rechecks: tuple[Check, ...] = ()
    problems: tuple[str, ...] = ()

    @property
    def verdict(self) -> str:
        """The gravest verdict of its checks."""
        return gravest(self.checks)

    @property
    def corrected(self) -> str:
        """How the correction fared in the card's own check: ``holds`` or ``not refuted``. Empty if there is none."""
        return gravest(self.rechecks) if self.rechecks and self.verdict not in ("holds", "unreadable") else ""

    @property
    def evidence(self) -> str:
        """The kind of evidence. A true claim is as sure as its weakest part; one failing part refutes a claim."""
        if self.verdict in ("holds", "sufficient"):
            return max((check.evidence for check in self.checks), key=list(EVIDENCE).index)
        return min((c.evidence for c in self.checks if c.verdict == self.verdict), key=list(EVIDENCE).index)

    @property
    def example(self) -> Example | None:
        """The case behind the verdict, preferring one that says what to look for."""
        checks = sorted(self.checks, key=lambda check: check.verdict != self.verdict) + list(self.backing)
        return min((c.example for c in checks if c.example), key=lambda case: not case.look, default=None)

    def record(self) -> dict[str, Any]:
        """The claim in plain fields."""
        return {key: getattr(self, key) for key in RECORDED}

    def __repr__(self) -> str:
        remarks = [f"correction {self.corrected}"] if self.corrected else []
        return "; ".join([f"{self.id}: {self.verdict} ({self.evidence})", *remarks, *self.problems])

    def _repr_html_(self) -> str:
        return card(self)


def _list(checks: tuple[Check, ...], marked: bool) -> str:
    """The checks, with assumptions that all of them share stated once."""
    shared = checks[0].assumed if len({check.assumed for check in checks}) == 1 else ""
    items = (
        f"<li>{badge(c.verdict) + ' ' if marked else ''}{c.details()}{'' if shared else small_print(c.assumed)}</li>"
        for c in checks
    )
    return '<ul class="ecolib-checks">\n' + "\n".join(items) + "\n</ul>" + small_print(shared)


def _folded(summary: str, content: str) -> str:
    return f"<details><summary>{summary}</summary>\n{content}</details>"


def _evidence(claim: Claim) -> str:
    failed = tuple(check for check in claim.checks if not check)
    held = tuple(check for check in claim.checks if check)
    if failed:
        rest = _folded("The part that holds" if len(held) == 1 else "The parts that hold", _list(held, False))
        return _list(failed, len(claim.checks) > 1) + (rest if held else "")
    return _list(held, False) if len(held) <= 3 else _folded(f"All {len(held)} checks agree", _list(held, False))


def doubt(text: str) -> str:
    """What in our copy could change a verdict, as it is shown wherever the verdict is."""
    return f'<p class="ecolib-doubt"><strong>Doubt.</strong> {prose(text)}</p>' if text else ""


def ours(is_ours: bool) -> str:
    """The mark of a question that is the book's own."""
    return ' <small class="ecolib-ours">our question, not the paper’s claim</small>' if is_ours else ""


def _correction(claim: Claim) -> list[str]:
    proved = not claim.rechecks or gravest(claim.rechecks) == "holds"
    lead = "Correct statement." if proved else "Corrected, and not refuted."
    html = [f'<p class="ecolib-correction"><strong>{lead}</strong> {prose(claim.correction)}</p>']
    # Of an illegible input, the finding is about the correction already.
    shown = [check.finding for check in claim.checks if check.verdict == "unreadable"]
    news = (check for check in claim.rechecks if not any(text.endswith(check.finding) for text in shown))
    if again := tuple(check for check in news if check not in claim.checks):
        outcome = "passes the same check" if proved else "escapes the counterexample, which does not prove it"
        html.append(_folded(f"The correction {outcome}", _list(again, False)))
    return html


def card(claim: Claim) -> str:
    """The card as HTML. ``data-claim`` carries its entry of claims.json, and ``data-example`` what Show me shows."""
    body = [f'<p class="ecolib-problem"><strong>Unfinished.</strong> {prose(text)}</p>' for text in claim.problems]
    body += [doubt(claim.doubt), _evidence(claim)]
    if claim.correction:
        body += _correction(claim)
    if claim.note:
        body.append(f'<p class="ecolib-note">{prose(claim.note)}</p>')
    if claim.backing:
        body.append(_folded("Checks behind these statements", _list(claim.backing, False)))
    if claim.example and claim.example.look:
        settings = escape(json.dumps(claim.example.settings(), ensure_ascii=False))
        code = escape(f'explore(paper["{claim.id}"])', quote=False)
        body.append(f'<p class="ecolib-show" data-example="{settings}">To see it, run <code>{code}</code></p>')
    record = escape(json.dumps(claim.record(), ensure_ascii=False))
    style = f"border-left:5px solid {OUTCOMES[claim.verdict].colour};padding:8px 16px;margin:8px 0"
    title = f'<strong class="ecolib-title">{prose(claim.title)}</strong>' if claim.title else ""
    return "\n".join(
        [
            f'<div class="ecolib-claim" id="{claim.id}" data-verdict="{claim.verdict}" data-claim="{record}"',
            f' style="{style}">',
            f'<p class="ecolib-head">{badge(claim.verdict)} {title}',
            f'<span class="ecolib-where">{prose(claim.where)}</span>{ours(claim.ours)}',
            f'<small class="ecolib-id"><a href="#{claim.id}">{claim.id}</a></small></p>',
            f'<p class="ecolib-statement">{prose(claim.statement)}</p>',
            '<div class="ecolib-finding">',
            *filter(None, body),
            "</div></div>",
        ]
    )
