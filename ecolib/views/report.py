"""One self-contained page about a model. Its maths is MathML, which needs no script and no font to be fetched."""

import re
from html import escape, unescape
from typing import Any

from latex2mathml.converter import convert

from .. import markup
from ..solvers.bifurcations import Diagram
from ..solvers.curves import BifurcationCurves
from ..solvers.equilibria import Equilibria
from .description import MOST_STATES
from .explorer import explore
from .page import image
from .plots import plot
from .script import asset, page_script
from .style import tidy
from .summary import jacobian_table, start_in_words, typeset_equations, values_in_words

# The page may run its own script and show its own pictures, and can fetch nothing.
POLICY = "default-src 'none'; script-src 'unsafe-inline' 'unsafe-eval'; style-src 'unsafe-inline'; img-src data: blob:"


def _picture(result: Any, alt: str, size: tuple[float, float] = (4.2, 3.8), **options: Any) -> str:
    from matplotlib.figure import Figure

    picture = Figure(figsize=size, layout="constrained")
    plot(result, tidy(picture.subplots()), **options)
    return image(picture, alt, "ecolib-picture")


def _diagram(diagram: Diagram) -> str:
    states, varied = list(diagram.model.initial)[:MOST_STATES], diagram.parameter
    pictures = [_picture(diagram, f"The equilibria of {state} as {varied} varies", state=state) for state in states]
    if diagram.followed:
        pictures.append(_picture(diagram, f"The periods of the cycles as {varied} varies", periods=True))
    return diagram._repr_html_() + "".join(pictures)


def _mathml(found: re.Match[str]) -> str:
    latex = unescape(found[1])
    mathml = convert(latex.removeprefix(r"\displaystyle "))
    return re.sub(r"^<math [^>]*>", '<math displaystyle="true">' if latex.startswith(r"\display") else "<math>", mathml)


def report(
    found: Equilibria, diagram: Diagram | None, notes: list[str], curves: BifurcationCurves | None = None
) -> str:
    """The page: equations, values, Jacobian, equilibria, bifurcations and a live explorer."""
    model = found.model
    equations = typeset_equations(model)
    values = [f"Parameters: {values_in_words(model.parameters) or 'none'}.", f"Start: {start_in_words(model)}.", *notes]
    sections = {
        "Equations": "".join(map(markup.wide, equations)) + "".join(f"<p>{escape(line)}</p>" for line in values),
        "Jacobian": jacobian_table(model),
        "Equilibria": found._repr_html_(),
    }
    if diagram:
        sections[f"Bifurcations in {diagram.parameter}"] = _diagram(diagram)
    if curves:
        title = f"Curves of bifurcations in {' and '.join(curves.parameters)}"
        sections[title] = curves._repr_html_() + _picture(curves, title, (6, 4.8))
    sections = {k: re.sub(r'<span class="math">\\\((.*?)\\\)</span>', _mathml, html) for k, html in sections.items()}
    if len(model.states) > MOST_STATES:
        sections["Explorer"] = f"<p>The explorer takes at most {MOST_STATES} states.</p>"
    else:
        sliders = {diagram.parameter: diagram.span} if diagram else None
        sections["Explorer"] = explore(model, name="model", sliders=sliders, diagram=diagram).html
    title = escape(model.name or "A model")
    body = "\n".join(f"<h2>{escape(heading)}</h2>\n{html}" for heading, html in sections.items())
    return f"""<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="{POLICY}">
<title>{title}</title><style>{asset("report.css")}{asset("explorer.css")}</style></head>
<body><main><h1>{title}</h1>
{body}
</main><script>{page_script()}</script></body></html>
"""
