"""The claim card. Its few inline styles make it readable in Jupyter, where the book's style sheet is absent."""

from __future__ import annotations

import json
from html import escape
from typing import TYPE_CHECKING

from ..markup import prose
from .verdicts import VERDICTS, Check, badge

if TYPE_CHECKING:
    from .paper import Claim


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
