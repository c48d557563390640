"""One look for every figure. The colours are Okabe and Ito's, which colour-blind readers can tell apart."""

from typing import Any

import sympy as sp

from ..model import Model, Name

PREDATOR, RESOURCE = "#D55E00", "#009E73"
OTHERS = ("#0072B2", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
INK, FAINT = "#222222", "#b8bec6"
REGIONS = ("#9ecae9", "#f7cf8a", "#9fdcc6", "#e6bcd5", "#f4ee9c", "#eeb08a", "#c3c3ee", "#8fb3a5", "#c9b59b")
NO_REGION = "#ececec"


def colours(model: Model) -> dict[str, str]:
    """Each state's colour, by name: prey blue, a second prey pink, the predator red, a resource green."""
    reserved, chosen = {"predator": PREDATOR, "resource": RESOURCE}, dict[str, str]()
    spare = OTHERS if model.meanings else (OTHERS[0], PREDATOR, RESOURCE, *OTHERS[1:])
    for name in model.initial:
        unused = [colour for colour in spare if colour not in chosen.values()] or [INK]
        chosen[name] = reserved.pop(model.meanings.get(name, ""), unused[0])
    return chosen


def region_colours(names: list[str]) -> list[str]:
    """A colour for each region of a map: grey where nothing is stable, blue for plain coexistence."""
    fixed = {"no stable equilibrium": NO_REGION, "coexistence": REGIONS[0]}
    rest = [name for name in names if name not in fixed]
    return [fixed.get(name) or REGIONS[1 + rest.index(name) % (len(REGIONS) - 1)] for name in names]


def label(model: Model, name: Name) -> str:
    """An axis label: the meaning, then the symbol."""
    meaning = model.meanings.get(str(name), "").replace("$", r"\$")
    return f"{meaning} ${sp.latex(model.symbols(str(name)))}$".strip()


def tidy(axes: Any) -> Any:
    """Axes without their top and right frame."""
    axes.spines[["top", "right"]].set_visible(False)
    return axes


def subplots(columns: int = 1, rows: int = 1, *, height: float = 3.2, **options: Any) -> Any:
    """Axes for a new figure that fits the page: one, or an array. Options go to matplotlib's ``subplots``."""
    import matplotlib.pyplot as plt  # half a second, which a run that draws nothing need not wait

    size = (5.6 if columns == 1 else 7.6, height * rows)
    figure, axes = plt.subplots(rows, columns, **{"figsize": size, "layout": "constrained", **options})
    for ax in figure.axes:
        if ax.name == "rectilinear":
            tidy(ax)
    return axes


def add_legend(ax: Any) -> None:
    """A legend under the axes, where it hides nothing, with each label once."""
    entries = {text: handle for handle, text in zip(*ax.get_legend_handles_labels(), strict=True)}
    if len(entries) > 1:
        inches = 1.2 * ax.get_position().width * ax.figure.get_figwidth()
        columns = min(max(int(inches / (0.3 + 0.062 * max(map(len, entries)))), 1), 4)
        place = {"loc": "upper center", "bbox_to_anchor": (0.5, 0), "borderaxespad": 4.2}
        ax.legend(
            entries.values(),
            entries,
            frameon=False,
            fontsize=9,
            ncols=columns,
            columnspacing=1,
            handlelength=1.4,
            **place,
        ).set_gid("under")
