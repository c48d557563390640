"""A claim and its card. The few inline styles make it readable in Jupyter, where the book's style sheet is absent."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from html import escape
from typing import Any

from ..markup import fold, prose
from ..model import Example
from . import wording
from .verdicts import EVIDENCE, GRAVITY, OUTCOMES, Check, badge, small_print

RECORDED = ["id", "where", "statement", "verdict", "evidence", "correction", "note"]
RECORDED += ["title", "key", "doubt", "ours", "corrected", "consequence", "hint", "problems"]
# A key card shows this many of the checks that fail. All of them are in its evidence.
MOST_FINDINGS = 2
# The site puts the cell's code here.
CODE = "<!-- code -->"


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
    marked : tuple of str
        The statement and the correction, each with a highlight on what the other lacks. Empty without ``corrected=``.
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
    consequence: str = ""
    hint: str = ""
    matters: tuple[str, ...] = ()
    folded: bool = False
    marked: tuple[str, ...] = ()
    source: str = "The paper"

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


def _evidence(claim: Claim) -> str:
    failed = tuple(check for check in claim.checks if not check)
    held = tuple(check for check in claim.checks if check)
    if failed:
        rest = fold("The part that holds" if len(held) == 1 else "The parts that hold", _list(held, False))
        return _list(failed, len(claim.checks) > 1) + (rest if held else "")
    return _list(held, False) if len(held) <= 3 else fold(f"All {len(held)} checks agree", _list(held, False))


def _briefly(check: Check, matters: tuple[str, ...]) -> Check:
    """The check without its assumptions, and with only the values that matter."""
    kept = {name: check.values[name] for name in matters if name in check.values}
    if not kept or len(kept) == len(check.values):
        return replace(check, assumed="")
    short = f"{wording.values(kept)} (the other values are in the evidence)"
    return replace(check, assumed="", finding=check.finding.replace(wording.values(check.values), short))


def _deciding(claim: Claim) -> str:
    """The findings that give a key card its verdict, unless its highlights show the same."""
    is_marked = claim.marked not in ((), (claim.statement, claim.correction))
    failed = [check for check in claim.checks if not check and check.verdict == claim.verdict]
    shown = tuple(_briefly(check, claim.matters) for check in failed if not (is_marked and check.comparison))
    return _list(shown[:MOST_FINDINGS], False) if shown else ""


def doubt(text: str) -> str:
    """What in our copy could change a verdict, as it is shown wherever the verdict is."""
    return f'<p class="ecolib-doubt"><strong>Doubt.</strong> {prose(text)}</p>' if text else ""


def ours(is_ours: bool) -> str:
    """The mark of a question that is the book's own."""
    return ' <small class="ecolib-ours">our question, not the paper’s claim</small>' if is_ours else ""


def lead(verdict: str, corrected: str) -> str:
    """The words before a correction. A claim that is true is only sharpened."""
    if corrected == "not refuted":
        return "Corrected, and not refuted."
    return "Sharper statement." if verdict == "sufficient" else "Correct statement."


def _correction(claim: Claim) -> str:
    if not claim.correction:
        return ""
    words = lead(claim.verdict, gravest(claim.rechecks) if claim.rechecks else "")
    text = claim.marked[1] if claim.marked else claim.correction
    return f'<p class="ecolib-correction"><strong>{words}</strong> {prose(text)}</p>'


def _rechecks(claim: Claim) -> str:
    # Of an illegible input, the finding is about the correction already.
    shown = [check.finding for check in claim.checks if check.verdict == "unreadable"]
    news = (check for check in claim.rechecks if not any(text.endswith(check.finding) for text in shown))
    if not (again := tuple(check for check in news if check not in claim.checks)):
        return ""
    proved = gravest(claim.rechecks) == "holds"
    outcome = "passes the same check" if proved else "escapes the counterexample, which does not prove it"
    return fold(f"The correction {outcome}", _list(again, False))


def _show_me(claim: Claim) -> str:
    if not (claim.example and claim.example.look):
        return ""
    settings = escape(json.dumps(claim.example.settings(), ensure_ascii=False))
    code = escape(f'explore(paper["{claim.id}"])', quote=False)
    return f'<p class="ecolib-show" data-example="{settings}">To see it, run <code>{code}</code></p>'


def _finding(claim: Claim) -> list[str]:
    """All that follows the statement. A card that leads with its consequence folds the details."""
    problems = [f'<p class="ecolib-problem"><strong>Unfinished.</strong> {prose(text)}</p>' for text in claim.problems]
    note = f'<p class="ecolib-note">{prose(claim.note)}</p>' if claim.note else ""
    backing = fold("Checks behind these statements", _list(claim.backing, False)) if claim.backing else ""
    details = [_evidence(claim), _rechecks(claim), note, backing, CODE]
    if claim.consequence:
        summary = f"The evidence ({EVIDENCE[claim.evidence]}){', and a note' if note else ''}"
        folded = fold(summary, "\n".join(filter(None, details)), "ecolib-details")
        return [*problems, _correction(claim), _deciding(claim), doubt(claim.doubt), _show_me(claim), folded]
    return [*problems, _correction(claim), doubt(claim.doubt), *details, _show_me(claim)]


def _head(claim: Claim) -> str:
    title = f'<strong class="ecolib-title">{prose(claim.title)}</strong>' if claim.title else ""
    if claim.folded:
        title = f'<span class="ecolib-title">{prose(claim.title or claim.where)}</span>'
        if claim.ours:
            title += ' <small class="ecolib-flag" title="Our question, not the paper’s claim">ours</small>'
        if claim.doubt:
            title += ' <small class="ecolib-flag" title="Damage to our copy could change this verdict">doubt</small>'
    return f"{badge(claim.verdict)} {title}"


def card(claim: Claim) -> str:
    """The card as HTML. ``data-claim`` carries its entry of claims.json, and ``data-example`` what Show me shows."""
    statement = claim.marked[0] if claim.marked else claim.statement
    source = "Our question, not the paper’s claim" if claim.ours else claim.source
    body = [
        f'<p class="ecolib-consequence">{prose(claim.consequence)}</p>' if claim.consequence else "",
        f'<p class="ecolib-source"><small class="ecolib-where">{source}: {prose(claim.where)}</small>',
        f'<small class="ecolib-id"><a href="#{claim.id}">{claim.id}</a></small></p>',
        f'<p class="ecolib-statement">{prose(statement)}</p>',
        f'<p class="ecolib-hint" hidden>{prose(claim.hint)}</p>' if claim.hint else "",
        '<div class="ecolib-finding">',
        *_finding(claim),
        "</div>",
    ]
    content = "\n".join(filter(None, body))
    if claim.folded and not claim.problems:
        kind, padding = " ecolib-folded", "2px 12px;margin:2px 0"
        content = f'<details><summary class="ecolib-head">{_head(claim)}</summary>\n{content}</details>'
    else:
        kind, padding = " ecolib-key" if claim.key else "", "8px 16px;margin:8px 0"
        content = f'<p class="ecolib-head">{_head(claim)}</p>\n{content}'
    record = escape(json.dumps(claim.record(), ensure_ascii=False))
    return (
        f'<div class="ecolib-claim{kind}" id="{claim.id}" data-verdict="{claim.verdict}" data-claim="{record}"\n'
        f' style="border-left:5px solid {OUTCOMES[claim.verdict].colour};padding:{padding}">\n{content}</div>'
    )
