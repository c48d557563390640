import json

import matplotlib.pyplot as plt
import numpy as np
import pytest
import sympy as sp
from bs4 import BeautifulSoup
from pytest import approx

from cases import x
from ecolib import (
    EcolibError,
    Model,
    basins,
    bifurcation_curves,
    bifurcations,
    equilibria,
    explore,
    models,
    parse_model,
    plot,
    simulate,
    stability_map,
)
from ecolib.views import colours, figure, labelled, subplots, table, who_affects_whom

RM = models.rosenzweig_macarthur


def legend(ax):
    return {text.get_text() for text in ax.get_legend().get_texts()}


def test_a_run_is_drawn_on_the_axes_given():
    ax, run = subplots(), simulate(RM, 50)
    assert plot(run, ax=ax) is ax
    assert np.array_equal([line.get_ydata() for line in ax.lines], run.values)
    assert (ax.get_xlabel(), legend(ax)) == ("time", {"prey $N$", "predator $P$"})


def test_all_four_nullclines_of_lotka_volterra_are_drawn():
    """PyDSTool #97."""
    ax = plot(models.lotka_volterra)
    prey, predator = (c.get_paths()[0].vertices for c in ax.collections if hasattr(c, "levels"))
    assert (prey[:, 1], predator[:, 0]) == (approx(1), approx(1))
    lines = [(line.get_color(), *map(list, line.get_data())) for line in ax.lines]
    assert (colours(RM)["N"], [0, 0], [0, 1]) in lines
    assert (colours(RM)["P"], [0, 1], [0, 0]) in lines


def test_a_diagram_shows_branches_points_and_the_cycle():
    ax = plot(bifurcations(RM, "K", (0.01, 0.3)))
    assert legend(ax) == {"stable", "unstable", "range in simulation", "Hopf", "branch point"}
    stable = np.concatenate([line.get_xdata() for line in ax.lines if line.get_label() == "stable"])
    assert stable.max() == approx(13 / 105)


def test_followed_cycles_are_drawn_by_their_stability():
    text = "u = x - 3; v = y - 3; g = m + (u^2 + v^2) - (u^2 + v^2)^2\nx' = u*g - v\ny' = v*g + u\nm = 0.1"
    diagram = bifurcations(parse_model(text), "m", (-0.5, 0.5), cycles=True)
    ax = plot(diagram)
    assert legend(ax) == {"stable", "unstable", "stable cycle", "unstable cycle", "Hopf", "fold of cycles"}
    repelling = np.concatenate([line.get_xydata() for line in ax.lines if line.get_label() == "unstable cycle"])
    assert [*repelling.min(0), *repelling.max(0)] == approx([-0.25, 3 - 0.5**0.5, 0, 3 + 0.5**0.5], abs=1e-6)
    assert legend(plot(diagram, cycles=False)) == {"stable", "unstable", "Hopf"}
    assert plot(diagram, periods=True).lines[0].get_ydata() == approx(2 * np.pi)
    with pytest.raises(EcolibError, match="no cycles"):
        plot(bifurcations(RM, "K", (0.01, 0.1)), periods=True)


def test_curves_are_drawn_alone_or_over_a_map_in_its_own_order():
    ranges = {"K": (0.01, 0.5), "d": (0.01, 0.15)}
    curves = bifurcation_curves(RM, ranges, lines=1)
    assert legend(plot(curves)) == {"Hopf, supercritical", "transcritical"}
    ax = plot(curves, over=stability_map(RM, dict(reversed(ranges.items())), 10))
    assert {"coexistence", "transcritical"} <= legend(ax)
    assert max(line.get_xdata().max() for line in ax.lines if line.get_label() == "transcritical") == approx(5 / 34)
    with pytest.raises(EcolibError, match="different values"):
        plot(curves, over=stability_map(RM.at(a=4), ranges, 4))


def test_maps_basins_and_roots():
    assert legend(plot(stability_map(RM, {"K": (0.01, 0.5), "d": (0.01, 0.15)}, 20))) == {
        *["coexistence", "N only", "no stable equilibrium"]
    }
    assert legend(plot(basins(models.ratio_dependent, {"X": (0.1, 12), "Y": (0.1, 4)}, 10))) == {
        "to (0, 1)",
        "to (7.2, 1.8)",
    }
    point = equilibria(models.hutchinson)[-1]
    assert len(plot(point).collections[0].get_offsets()) == len(point.eigenvalues)


def test_a_species_has_one_colour_in_every_model():
    predators = {
        colours(m)[k] for m in map(vars(models).get, models.__all__) for k in m.initial if m.meanings[k] == "predator"
    }
    assert len(predators) == 1


def test_the_web_is_read_off_the_equations():
    assert sorted(text.get_text() for text in who_affects_whom(RM).texts if len(text.get_text()) == 1) == ["+", "−"]
    assert not any(text.get_text() == "−" for text in who_affects_whom(RM.at(a=0)).texts)


def test_a_figure_has_its_caption_and_alt_text():
    plot(simulate(RM, 5))
    html = BeautifulSoup(figure("See $N$.", alt='Two "curves"')._repr_html_(), "html.parser")
    assert (html.img["alt"], html.figcaption.text) == ('Two "curves"', r"See \(N\).")
    assert not plt.get_fignums()


@pytest.mark.parametrize("name", models.__all__)
def test_an_explorer_needs_only_the_model_and_keeps_the_script_out(name):
    model = getattr(models, name)
    bundle = explore(model)._repr_mimebundle_()
    root = BeautifulSoup(bundle["text/html"], "html.parser").select_one(".ecolib-explorer")
    sliders = json.loads(root["data-explorer"])["parameters"]
    assert all(s["min"] < model.parameters[s["name"]] < s["max"] for s in sliders)
    assert 1 <= sum(s["rank"] is not None for s in sliders) <= 6
    assert root.img["alt"]
    assert "<script" not in bundle["text/html"]
    assert "application/vnd.jupyter.widget-view+json" in bundle


def test_python_reads_and_sets_the_sliders():
    explorer = explore(RM, sliders={"K": (0.01, 0.5, "log")}, presets={"rich": {"K": 2}})
    explorer.sliders["K"].value = 1.5
    assert explorer.model == RM.at(K=1.5)


def test_a_users_words_stay_text():
    hostile = "</script><img src=x onerror=alert(1)>'\""
    model = Model({x: sp.Symbol(hostile) - x}, {hostile: 1}, name=hostile, meanings={hostile: hostile})
    page = BeautifulSoup(explore(model).html, "html.parser")
    assert [tag.name for tag in page.find_all()] == ["div", "img"]
    described = json.loads(page.div["data-explorer"])
    assert described["title"] == hostile
    assert "alert" not in json.dumps(described["code"])


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: plot([1, 2]), "cannot plot list"),
        (lambda: plot(simulate(RM, 1), stats=["N"]), "did you mean 'states'"),
        (lambda: plot(RM, axes=("N", "N")), "two different states"),
        (lambda: figure("", alt=""), "no figure"),
        (lambda: table(["a"], [[1, 2]]), "one for each heading"),
        (lambda: explore(RM, sliders=["k"]), "did you mean 'K'"),
        (lambda: explore(RM, sliders={"K": (0, 1, "log")}), "positive values"),
        (lambda: explore(RM, presets={"other": models.lotka_volterra}), "other equations"),
        (lambda: explore(RM, name="Two words"), "hyphens"),
        (lambda: explore(RM, data=[1, 2]), "needs the times"),
        (lambda: explore(RM, data={"t": [1], "n": [1]}), "did you mean 'N'"),
        (lambda: explore(RM, data={"t": [1, 2], "N": [1]}), "2 for t, 1 for N"),
        (lambda: explore(RM, data={"t": [1], "N": ["many"]}), "must be numbers"),
        (lambda: explore(RM, data={"t": [1], "N": [np.inf]}), "finite"),
        (lambda: explore(RM, data={"t": [-1, 1], "N": [1, 1]}), "none missing or negative"),
        (lambda: explore(Model({sp.Symbol("t"): 1}), data={"t": [1]}), "rename the state"),
        (lambda: explore(RM, until=-1), "positive end time"),
        (lambda: explore(Model({s: -s for s in sp.symbols("x:5")})), "at most 4"),
    ],
)
def test_bad_input_is_named(attempt, message):
    with pytest.raises(EcolibError, match=message):
        attempt()


def test_results_are_shown_with_their_names():
    shown = labelled({"x^*": x / 2, x**2: 4, "Stable <if>:": x < 1})
    text = BeautifulSoup(shown._repr_html_(), "html.parser").text
    assert all(part in text for part in (r"x^* = \frac{x}{2}", "x^{2} = 4", r"Stable <if>:\(\displaystyle x < 1"))
    with pytest.raises(EcolibError, match="a dict from names"):
        labelled([x])


def test_a_phone_gets_the_panels_one_above_another_each_with_its_labels():
    first, second = subplots(2, sharey=True)
    first.set_ylabel("prey")
    source = BeautifulSoup(figure("Two.", alt="Two.").html, "html.parser").source
    assert int(source["width"]) < 420 < int(source["height"])
    assert first.get_position().y0 > second.get_position().y1
    assert (second.get_ylabel(), bool(second.get_yticklabels())) == ("prey", True)


def test_a_small_figure_is_drawn_once():
    who_affects_whom(RM)
    assert "<source" not in figure("Web.", alt="Web.").html


@pytest.mark.parametrize(
    ("model", "panels", "complaint"),
    [
        (RM, "series plain", "plane"),
        (RM, ["eigenvalues"], "no orbit"),
        (models.two_prey, "plane trace-determinant", "two states"),
    ],
)
def test_panels_that_cannot_be_shown_are_refused(model, panels, complaint):
    with pytest.raises(EcolibError, match=complaint):
        explore(model, panels=panels)
