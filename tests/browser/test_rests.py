"""The explorer's own search and stability rule against `equilibria`, with no hints from Python."""

import pytest
from pytest import approx

from cases import STEEP
from ecolib import equilibria, explore
from ecolib.algebra.system import system_of
from ecolib.views.script import model_code, page_script
from generated import case, kind_of, round_case, seeds, text_model

ANALYSE = "([code, p, start, hints]) => analyse(compile(code), p, start, Math.min(...start) < 0, hints)"
HARD = {
    "four symmetric competitors": "; ".join(f"{x}' = {x}*(1 - {x}/2 - (u+v+w+z)/2)" for x in "uvwz"),
    "a root far from the start": "x' = x^2/(10+x)*(1-x/1e9) - 0.1*x",
    "rates eight decades apart": "R' = 1e5*(1-R) - R*N; N' = 0.001*N*(R-N)",
    "a corner at zero": "N' = max(0, 1.5*N*(1-N/10)) - N",
    "a corner inside": "x' = max(1-x, 3-3*x)",
    "a double root": "x' = x*exp(-x) - exp(-1)",
    "a double root with a delay": "x' = x(t-1)*exp(-x(t-1)) - exp(-1)",
    "a triple root": "x' = -(x^3 - 3*x^2 + 3*x - 1); y' = x - y",
    "a half-line": "x' = x*max(0, 1-x); y' = x - y",
    "a plane": "x' = -x*z; y' = -y*z; z' = z*(x + y - 1)",
    "a sum of squares": "x' = (x-1)^2 + (y-1)^2; y' = 2*(x-1)^2 + 2*(y-1)^2",
    "a fading term": "x' = exp(-x)/(1+x)",
    "a limit": "x' = 5 - x - x*y; y' = y*(x/10 - 1) - y*z/(y+z); z' = y*z/(y+z)/2 - z",
    "signed states": "x' = 1 - exp(x) - exp(y)/(1+exp(x)); y' = exp(x)/(1+exp(x)) - 0.2; x(0) = -1",
    "an overflowing switch": "N' = N*(1-N/10) - 0.8*N/(1 + exp(-1000*(N-6)))",
    "an overflowing softplus": "x' = 3 - ln(1 + exp(1000*(x - 2)))/1000",
    "twin delays, just unstable": "x' = x*(1-x(t-1.572)) + 0.001*(y-x); y' = y*(1-y(t-1.572)) + 0.001*(x-y)",
    "stages at their branch point": "J' = A - 2*J; A' = J - A/2 - A^2",
    "a centre": "x' = x*(1 - y); y' = y*(x - 1)",
    "a cycle of three": "x' = 1 - x + (y-1); y' = 1 - y + (z-1); z' = 1 - z - 8*(x-1)",
}


@pytest.fixture(scope="module")
def page(opened, tmp_path_factory):
    folder = tmp_path_factory.mktemp("rests")
    script = page_script().removesuffix("})();\n") + "Object.assign(window, { analyse, compile });})();"
    (folder / "page.html").write_text(f"<!doctype html><meta charset=utf-8><p><script>{script}</script>", "utf-8")
    with opened("page.html", folder.as_uri(), ready="p") as page:
        yield page


def assert_agrees(page, model, hints=()):
    p, start = ([float(value) for value in values.values()] for values in (model.parameters, model.initial))
    ours = page.evaluate(ANALYSE, [model_code(system_of(model)), p, start, list(hints)])
    found = equilibria(model, signed=min(start) < 0)
    assert (len(ours["points"]), len(ours["continua"])) == (len(found), len(found.continua)), (model, ours)
    assert ours["limits"] == [approx([*limit.values()]) for limit in found.limits]
    for e in found:
        (point,) = [point for point in ours["points"] if point["x"] == approx([*e.state.values()], rel=1e-6, abs=0)]
        assert (point["stability"], point["kind"]) == (e.stability, e.kind), (model, e)
        assert [complex(*root) for root in point["roots"][:1]] == approx(e.eigenvalues[:1], rel=1e-6, abs=0), (model, e)


@pytest.mark.parametrize("name", HARD)
def test_hard_models(page, name):
    assert_agrees(page, text_model(HARD[name]))


def test_a_steep_model_is_followed_from_what_python_found(page):
    assert_agrees(page, STEEP, explore(STEEP, until=1)._description["rests"])


@pytest.mark.parametrize("seed", seeds())
def test_generated_models(page, seed):
    assert_agrees(page, case(seed).model)


# A search finds a root that lies exactly on a jump only by chance, so the two need not agree on those.
@pytest.mark.parametrize("seed", [seed for seed in seeds(8) if kind_of(seed) != "switch"])
def test_generated_models_at_round_values(page, seed):
    assert_agrees(page, round_case(seed))
