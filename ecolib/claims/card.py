"""A claim and its card. The few inline styles make it readable in Jupyter, where the book's style sheet is absent."""

import json
from dataclasses import dataclass
from html import escape

from ..markup import prose
from ..model import Example
from .verdicts import EVIDENCE, VERDICTS, Check, badge


@dataclass(frozen=True, repr=False)
class Claim:
    """A statement of a paper and the checks that judge it. In a notebook it shows as a card."""

    id: str
    where: str
    statement: str
    checks: tuple[Check, ...]
    correction: str
    note: str
    backing: tuple[Check, ...]

    @property
    def verdict(self) -> str:
        """The gravest verdict of its checks."""
        return max((check.verdict for check in self.checks), key=list(VERDICTS).index)

    @property
    def evidence(self) -> str:
        """The kind of evidence. A true claim is as sure as its weakest part; one failing part refutes a claim."""
        kinds = [check.evidence for check in self.checks if check.verdict == self.verdict]
        return (max if self.verdict in ("holds", "sufficient") else min)(kinds, key=list(EVIDENCE).index)

    @property
    def example(self) -> Example | None:
        """The case behind the verdict, preferring one that says what to look for."""
        checks = sorted(self.checks, key=lambda check: check.verdict != self.verdict) + list(self.backing)
        return min((c.example for c in checks if c.example), key=lambda case: not case.look, default=None)

    def record(self) -> dict[str, str]:
        """The claim as plain text fields."""
        fields = ("id", "where", "statement", "verdict", "evidence", "correction", "note")
        return {key: getattr(self, key) for key in fields}

    def __repr__(self) -> str:
        return f"{self.id}: {self.verdict} ({self.evidence})"

    def _repr_html_(self) -> str:
        return card(self)


def _list(checks: tuple[Check, ...], marked: bool) -> str:
    items = (f"<li>{badge(check.verdict) + ' ' if marked else ''}{check.details()}</li>" for check in checks)
    return '<ul class="ecolib-checks">\n' + "\n".join(items) + "\n</ul>"


def _folded(summary: str, content: str) -> str:
    return f"<details><summary>{summary}</summary>\n{content}</details>"


def _evidence(claim: Claim) -> str:
    failed = tuple(check for check in claim.checks if not check)
    held = tuple(check for check in claim.checks if check)
    if failed:
        rest = _folded("The part that holds" if len(held) == 1 else "The parts that hold", _list(held, False))
        return _list(failed, len(claim.checks) > 1) + (rest if held else "")
    return _list(held, False) if len(held) <= 3 else _folded(f"All {len(held)} checks agree", _list(held, False))


def card(claim: Claim) -> str:
    """The card as HTML. ``data-claim`` carries its entry of claims.json, and ``data-example`` what Show me shows."""
    body = [_evidence(claim)]
    if claim.correction:
        body.append(f'<p class="ecolib-correction"><strong>Correct statement.</strong> {prose(claim.correction)}</p>')
    if claim.note:
        body.append(f'<p class="ecolib-note">{prose(claim.note)}</p>')
    if claim.backing:
        body.append(_folded("Checks behind these statements", _list(claim.backing, False)))
    if claim.example and claim.example.look:
        settings = escape(json.dumps(claim.example.settings(), ensure_ascii=False))
        code = escape(f'explore(paper["{claim.id}"])', quote=False)
        body.append(f'<p class="ecolib-show" data-example="{settings}">To see it, run <code>{code}</code></p>')
    record = escape(json.dumps(claim.record(), ensure_ascii=False))
    style = f"border-left:5px solid {VERDICTS[claim.verdict].colour};padding:8px 16px;margin:8px 0"
    return "\n".join(
        [
            f'<div class="ecolib-claim" id="{claim.id}" data-verdict="{claim.verdict}" data-claim="{record}"',
            f' style="{style}">',
            f'<p class="ecolib-head">{badge(claim.verdict)} <strong class="ecolib-where">{prose(claim.where)}</strong>',
            f'<small class="ecolib-id"><a href="#{claim.id}">{claim.id}</a></small></p>',
            f'<p class="ecolib-statement">{prose(claim.statement)}</p>',
            '<div class="ecolib-finding">',
            *body,
            "</div></div>",
        ]
    )
