"""The diagram of who affects whom, read off the equations."""

from typing import Any

import numpy as np
import sympy as sp

from ..algebra.expressions import slopes
from ..algebra.system import system_of
from ..model import Model
from ..numerics.arrays import batched, floats, typical_size
from .style import INK, colours, subplots

SAMPLES = 200
# By whether an effect is ever positive, and whether it is ever negative.
SIGNS = {(False, False): "", (True, False): "+", (False, True): "−", (True, True): "±"}


def _signs(model: Model) -> list[list[str]]:
    """The sign of each state's effect on each other's growth, over a sample of states round the start."""
    system, n = system_of(model), len(model.states)
    growth = [rate.xreplace(system.now) for rate in system.growth]
    sample = typical_size(floats(model.initial))[:, None] * np.random.default_rng(0).lognormal(size=(n, SAMPLES))
    values = batched(slopes(growth, system.x), system.x, system.p)(sample, floats(model.parameters)).reshape(n, n, -1)
    return [[SIGNS[(v > 0).any(), (v < 0).any()] for v in row] for row in values]


def who_affects_whom(model: Model, ax: Any = None) -> Any:
    """Draw the states, with an arrow and a sign for each effect of one on another's growth. Returns the axes."""
    n, signs = len(model.states), _signs(model)
    ax = ax or subplots(figsize=(4.8, 1.7 if n < 3 else 3.3))
    angles = np.pi * (1 + 2 * np.arange(n) / n) + (np.pi / 6 if n == 3 else 0)
    places = np.c_[np.cos(angles), np.sin(angles)]
    for i, (name, colour) in enumerate(colours(model).items()):
        circle = {"boxstyle": "circle,pad=0.45", "facecolor": colour, "edgecolor": "none"}
        symbol = f"${sp.latex(model.states[i])}$"
        ax.text(*places[i], symbol, color="white", size=15, ha="center", va="center", bbox=circle)
        above = places[i, 1] > 0.5
        offset = {"xytext": (0, 24 if above else -26), "textcoords": "offset points"}
        ax.annotate(model.meanings.get(name, ""), places[i], ha="center", va="bottom" if above else "top", **offset)
        for j in range(n):
            if i != j and signs[i][j]:
                arrow = {"arrowstyle": "-|>", "color": INK, "shrinkA": 24, "shrinkB": 24}
                ax.annotate("", places[i], places[j], arrowprops={**arrow, "connectionstyle": "arc3,rad=0.16"})
                along = places[i] - places[j]
                middle = (places[i] + places[j]) / 2 + 0.08 * np.array([along[1], -along[0]])
                blank = {"boxstyle": "circle,pad=0.1", "facecolor": "white", "edgecolor": "none"}
                ax.text(*middle, signs[i][j], size=14, ha="center", va="center", bbox=blank, zorder=5)
    ax.set(xlim=(-1.6, 1.6), ylim=(places[:, 1].min() - 0.6, places[:, 1].max() + (0.35 if n < 3 else 0.55)), aspect=1)
    ax.set_axis_off()
    return ax
