"""A solution's cell that is tagged ``answer`` prints the key of an answer box. On the site, the box takes its place."""

import json
import re
from html import escape

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util import logging

from ecolib.errors import EcolibError
from ecolib.markup import prose, tex
from workbench.answers import key_of

from .outputs import raw

logger = logging.getLogger(__name__)


def printed_key(text: str) -> dict[str, str]:
    """The lines ``ask:`` and ``answer:``, and perhaps ``given:`` and ``names:``, by their first words."""
    lines = [re.fullmatch(r"(ask|answer|given|names): (.+)", line) for line in text.strip().splitlines()]
    key = {line[1]: line[2] for line in lines if line}
    if len(key) != len(lines) or not {"ask", "answer"} <= set(key):
        raise EcolibError("an answer cell prints one line each of 'ask: ' and 'answer: ', and may add given and names")
    return key


def _form(key: dict[str, str], number: int) -> str:
    ask = key.pop("ask")
    understood = key_of(**key)
    names = ", ".join(f"${tex(understood.vocabulary.find(name))}$" for name in understood.vocabulary.names.declared)
    kind = ("A formula" if names else "An exact number") if understood.is_formula else "A condition"
    hint = f"{kind} in {names}." if names else f"{kind}, such as 2/3 or sqrt(2)."
    return (
        f'<form class="ecolib-answer" data-key="{escape(json.dumps(key))}" hidden>'
        f'<label for="answer-{number}">{prose(ask)}</label> '
        f'<span class="bench-option" id="answer-{number}-hint">{prose(hint)}</span><div class="bench-row">'
        f'<input id="answer-{number}" aria-describedby="answer-{number}-hint" type="text" autocomplete="off" '
        'autocapitalize="off" spellcheck="false" required><button>Check my answer</button></div></form>'
    )


def _make_boxes(app: Sphinx, doctree: nodes.document) -> None:
    cells = [cell for cell in doctree.findall(nodes.container) if "tag_answer" in cell["classes"]]
    for number, cell in enumerate(cells, 1):
        solution, outputs = cell.parent, cell[-1].findall(nodes.literal_block)
        try:
            if solution[0].astext() != "Solution":
                raise EcolibError("an answer cell belongs in an exercise's solution")
            form = _form(printed_key("".join(output.astext() for output in outputs)), number)
        except EcolibError as error:
            logger.warning(f"answer box {number}: {error}", location=app.env.docname)
            continue
        solution.parent.insert(solution.parent.index(solution), raw(form))
        solution.remove(cell)


def setup(app: Sphinx) -> None:
    """Register the transform, ahead of the one that folds the solutions."""
    app.connect("doctree-read", _make_boxes, priority=90)
