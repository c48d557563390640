"""The browser's orbits, against values known by other means and against ``simulate``."""

import numpy as np
import pytest
from pytest import approx

from ecolib import simulate
from ecolib.algebra.system import system_of
from ecolib.numerics.arrays import floats
from ecolib.views.orbit_code import orbit_code
from ecolib.views.script import page_script
from generated import case, seeds, text_model
from hard_orbits import HARD, HELD, OVERFLOWING_THRESHOLD, SLIDES_AND_LEAVES, TWO_PATCHES, forced_model

from .test_against_python import SOLVE, alone

# Added inside the shipped script, so that one page can integrate any model as an explorer would.
ORBIT = """window.orbit = ({ code, p, start, times }) => {
  const { solution, end, problem } = integrate(compile(code), p, start, times.at(-1), STEP_BUDGET);
  const values = start.map((_, i) => times.map((t) => solution.value(t, i)));
  return { values, problem, said: problemOf([{ problem, end }]) };
};
"""


@pytest.fixture(scope="module")
def orbit(browser):
    page = browser.new_page()
    script, closing, _ = page_script().rpartition("})();")
    page.add_script_tag(content=script + ORBIT + closing)

    def solve(model, times):
        code = {**orbit_code(system_of(model)), "faces": [], "blocks": ""}
        p, start = floats(model.parameters).tolist(), floats(model.initial).tolist()
        result = page.evaluate("orbit", {"code": code, "p": p, "start": start, "times": list(map(float, times))})
        return {**result, "values": np.array(result["values"])}

    yield solve
    page.close()


def assert_as_in_python(orbit, model, times):
    result = orbit(model, times)
    assert result["problem"] is None
    np.testing.assert_allclose(result["values"], simulate(model, times).values, rtol=1e-4, atol=0)


@pytest.mark.parametrize("name", HARD)
def test_hard_orbits(orbit, name):
    hard = HARD[name]
    result = orbit(hard.model, [hard.until])
    final = dict(zip(hard.model.initial, result["values"][:, 0], strict=True))
    assert result["problem"] is None
    assert {state: final[state] for state in hard.final} == approx(hard.final, rel=1e-5, abs=0)


@pytest.mark.parametrize(("text", "until"), [(TWO_PATCHES, 600), (SLIDES_AND_LEAVES, 60)], ids=["patches", "sliding"])
def test_whole_orbits(orbit, text, until):
    assert_as_in_python(orbit, text_model(text), np.linspace(0, until, 601))


@pytest.mark.parametrize("text", HELD)
def test_a_motion_that_cannot_be_followed_is_said_to_be_held(orbit, text):
    assert "held at a threshold" in orbit(text_model(text), [10])["said"]


def test_the_search_for_a_threshold_ends_when_it_overflows(orbit):
    assert orbit(text_model(OVERFLOWING_THRESHOLD), [8])["problem"] == "blow-up"


def test_an_orbit_does_not_pass_through_a_pole(orbit):
    assert "undefined near t = 1 " in orbit(text_model("x' = -1; y' = 1/x"), [2])["said"]


@pytest.mark.parametrize("seed", seeds())
def test_generated_models(orbit, seed):
    drawn = case(seed)
    times = np.linspace(0, 30, 31) * drawn.time_unit
    assert_as_in_python(orbit, drawn.model, times)


@pytest.mark.parametrize("seed", seeds(12))
def test_pulses_and_troughs_against_their_closed_form(orbit, seed):
    model, until, truth = forced_model(seed)
    result = orbit(model, [until])
    assert result["problem"] is None
    np.testing.assert_allclose(result["values"][1:, 0], truth, rtol=1e-4, atol=0)


@pytest.mark.parametrize("name", ["season", "rests-on-a-threshold"])
def test_in_an_explorer(visit, tmp_path, name):
    hard = HARD[name]
    root, example = alone(visit, tmp_path, hard.model)
    result = root.evaluate(SOLVE, {**example, "until": hard.until})
    assert (result["problem"], result["values"][-1][-1]) == (None, approx(hard.final["N"], rel=1e-6))
