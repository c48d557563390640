"""Every explorer of the built site against ipywidgets.interact with solve_ivp and a fresh matplotlib figure.

The peer is timed inside Python, from setting its slider to having the PNG. Its trip to a browser is left out, which
favours it. For a delay model it calls solve_ivp once for each delay's length of time: the method of steps.
"""

import contextlib
import io
import json
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import ipywidgets
import numpy as np
import sympy as sp
from matplotlib.figure import Figure
from playwright.sync_api import sync_playwright
from scipy.integrate import solve_ivp

import chromium
from ecolib import Model, delay, parse_model
from timing import timed

SITE = Path(__file__).parents[1] / "_build" / "html" / "chapters"
REDRAW = "async" + Path(__file__).with_name("redraw.js").read_text(encoding="utf-8").split("\nasync")[1].rstrip(";\n")


def solver(model: Model, start: list[float], times: Any) -> Callable[[list[float]], Any]:
    """The states at the times, as a function of the parameters, by solve_ivp. The model has at most one delay."""
    term = next(iter(model.rates.atoms(delay)), None)
    past = sp.Dummy()
    rates = sp.lambdify([model.states, list(model.values), past], list(model.rates.xreplace({term: past})), "math")
    length = sp.lambdify([list(model.values)], term.args[1] if term else times[-1])
    index = model.states.index(term.args[0]) if term else 0

    def solve(values: list[float]) -> Any:
        lag, state, pieces, before = length(values), start, [], None

        def slope(t: float, u: Any) -> Any:
            return rates(u, values, before(t - lag)[index] if before else start[index])

        for begin in np.arange(0, times[-1], lag):
            run = solve_ivp(slope, (begin, begin + lag), state, dense_output=True, rtol=1e-6, atol=1e-9)
            state, before = run.y[:, -1], run.sol
            pieces.append(run.sol)
        which = np.minimum(times // lag, len(pieces) - 1).astype(int)
        return np.hstack([pieces[k](times[which == k]) for k in np.unique(which)])

    return solve


def peer_milliseconds(description: dict[str, Any]) -> float:
    """The median time of the usual way to make the same two pictures."""
    case = description["case"]
    model = parse_model(case["model"] + "".join(f"\npar {k}={v}" for k, v in case["parameters"].items()))
    name = next(p["name"] for p in description["parameters"] if p["rank"] == 0)
    times, drawn = np.linspace(0, case["until"], 1000), []
    solve = solver(model, case["start"], times)

    def draw(value: float) -> None:
        states = solve(list({**case["parameters"], name: value}.values()))
        picture = Figure(figsize=(7.6, 3.3))
        left, right = picture.subplots(1, 2)
        left.plot(times, states.T)
        right.plot(states[0], states[-1])
        left.set(xlabel="time", ylabel="population")
        # The notebook's inline backend crops every figure like this.
        picture.savefig(io.BytesIO(), format="png", bbox_inches="tight")
        drawn.append(value)

    slider = ipywidgets.FloatSlider(case["parameters"][name], min=-1e9, max=1e9)
    with contextlib.redirect_stdout(io.StringIO()):
        ipywidgets.interact(draw, value=slider)
        seconds = [timed(lambda: setattr(slider, "value", slider.value * 1.001 + 1e-9))[0] for _ in range(3)]
    if len(drawn) < 4:
        raise RuntimeError(f"the peer failed on {description['name']}")
    return 1000 * float(np.median(seconds))


def redraws() -> Iterator[tuple[str, float, float]]:
    """Each explorer's name, its median milliseconds, and the peer's, over three rounds taken in turns."""
    with sync_playwright() as playwright:
        page = chromium.launch(playwright).new_page(viewport={"width": 1280, "height": 900})
        for path in sorted(SITE.glob("*.html")):
            page.goto(path.as_uri())
            page.wait_for_selector("html[data-typeset]", state="attached")
            for root in page.locator(".ecolib-explorer").all():
                description = json.loads(root.get_attribute("data-explorer") or "")
                rounds = [(np.median(root.evaluate(REDRAW)), peer_milliseconds(description)) for _ in range(3)]
                ours, peer = np.median(rounds, axis=0)
                yield f"{path.stem}: {description['name']}", ours, peer
