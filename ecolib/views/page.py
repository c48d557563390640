"""Captioned figures and tables that read the same on the site and in Jupyter."""

import base64
import io
from collections.abc import Iterable, Sequence
from html import escape
from typing import Any

import numpy as np
import sympy as sp

from .. import markup
from ..errors import EcolibError
from ..model import Model

DOTS_PER_INCH = 170


def typeset_outputs() -> None:
    """Typeset a notebook's sympy outputs, lists and dicts included, in the same order of symbols as the cards."""
    sp.init_printing(
        use_latex="mathjax",
        latex_printer=lambda value, **_: markup.tex(value),
        pretty_printer=lambda value, **_: markup.formula(value),
    )


def image(picture: Any, alt: str, css_class: str) -> str:
    """A matplotlib figure as an ``img`` element."""
    from PIL import Image

    full, small = io.BytesIO(), io.BytesIO()
    picture.savefig(full, format="png", dpi=DOTS_PER_INCH, facecolor="white", pil_kwargs={"compress_level": 0})
    # A palette makes the file a third of the size, which matters in a notebook under version control.
    Image.open(full).convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE).save(small, format="png")
    width, height = (round(96 * inches) for inches in picture.get_size_inches())
    return (
        f'<img class="{css_class}" alt="{escape(alt)}" width="{width}" height="{height}" '
        f'style="max-width:100%;height:auto" src="data:image/png;base64,{base64.b64encode(small.getvalue()).decode()}">'
    )


def figure(caption: str, *, alt: str) -> markup.Html:
    """Finish the current matplotlib figure.

    Parameters
    ----------
    caption
        What to see in it. It may hold ``$maths$``.
    alt
        What it shows, in plain words, for a reader who cannot see it.
    """
    import matplotlib.pyplot as plt

    if not plt.get_fignums():
        raise EcolibError("there is no figure to finish; draw one first, in the same cell")
    picture = plt.gcf()
    html = f"{image(picture, alt, 'ecolib-picture')}\n<figcaption>{markup.prose(caption)}</figcaption>"
    plt.close(picture)
    return markup.Html(f'<figure class="ecolib-figure">{html}</figure>', f"Figure: {alt}")


def _cell(value: Any) -> str:
    if isinstance(value, sp.Basic | sp.MatrixBase):
        return markup.math(rf"\displaystyle {markup.tex(value)}")
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, float | complex):
        return markup.number(value, 5).replace("-", "−")
    if isinstance(value, tuple | list):
        return ", ".join(map(_cell, value))
    return markup.prose(str(value))


def table(header: Sequence[Any], rows: Iterable[Sequence[Any]]) -> markup.Html:
    """A table. Expressions are typeset, floats get five digits, and text may hold ``$maths$`` and ``**bold**``."""
    rows = [list(row) for row in rows]
    if any(len(row) != len(header) for row in rows):
        raise EcolibError(f"every row needs {len(header)} cells, one for each heading")
    html = markup.html_table([_cell(cell) for cell in header], [[_cell(cell) for cell in row] for row in rows])
    return markup.Html(html, f"Table: {', '.join(map(str, header))}")


def symbol_table(model: Model) -> markup.Html:
    """Each state and parameter with its meaning and its value."""

    def short(value: sp.Expr) -> Any:
        return float(value) if not value.is_Rational or 10**6 % value.q == 0 else str(value)

    states = [
        [model.symbols(k), model.meanings.get(k, ""), f"starts at {float(v):g}"] for k, v in model.initial.items()
    ]
    parameters = [[model.symbols(k), model.meanings.get(k, ""), short(v)] for k, v in model.parameters.items()]
    return table(["Symbol", "Meaning", "Value here"], states + parameters)
