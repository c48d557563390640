"""Exercises are plain headings, which read well in Jupyter. On the site a "Solution" section becomes a fold."""

from docutils import nodes
from sphinx.application import Sphinx


def _fold_solutions(app: Sphinx, doctree: nodes.document) -> None:
    for section in list(doctree.findall(nodes.section)):
        title = section[0].astext()
        if title.startswith("Exercise "):
            section["classes"].append("ecolib-exercise")
        elif title == "Solution":
            opening = nodes.raw("", '<details class="ecolib-solution"><summary>Solution</summary>', format="html")
            section.parent.replace(
                section, [opening, *section.children[1:], nodes.raw("", "</details>", format="html")]
            )


def setup(app: Sphinx) -> None:
    """Register the transform, ahead of the table of contents."""
    app.connect("doctree-read", _fold_solutions, priority=100)
