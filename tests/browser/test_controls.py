"""Each thing that a reader can do with an explorer, on the built site."""

import io
from urllib.parse import quote

import numpy as np
import pytest
from bs4 import BeautifulSoup
from PIL import Image
from playwright.sync_api import expect
from pytest import approx

from cases import SITE
from ecolib import bifurcations, explore, models, simulate

PAGE = "chapters/index.html"
RM = models.rosenzweig_macarthur


def first_explorer(page):
    explorer = page.locator(".ecolib-explorer").first
    explorer.scroll_into_view_if_needed()
    expect(explorer.locator(".eco-summary")).to_contain_text("Equilibria")
    return explorer


def afresh(explorer):
    """Undo what earlier tests did to an explorer on a page that they share."""
    explorer.evaluate(
        """(root) => {
          for (const fold of root.querySelectorAll("details")) fold.open = false;
          [...root.querySelectorAll("button")].find((button) => button.textContent === "Reset").click();
          document.activeElement.blur();
        }"""
    )
    return explorer


@pytest.fixture(scope="module")
def front(opened, tmp_path_factory):
    """The front page's explorer with every panel and control added, and its state as it was loaded."""
    model, folder = RM.at(K=0.1), tmp_path_factory.mktemp("site")
    whole = explore(
        model,
        name="enrichment",
        sliders={"K": (0.02, 0.3), "d": (0.02, 0.15)},
        until=600,
        presets={"just past the Hopf point": model.at(K=0.13)},
        diagram=bifurcations(model, "K", (0.02, 0.3), cycles=True),
    )
    html = BeautifulSoup((SITE / PAGE).read_text(encoding="utf-8"), "html.parser")
    html.select_one(".ecolib-explorer").replace_with(BeautifulSoup(whole.html, "html.parser"))
    for name in ("_static", "_images", "searchindex.js"):
        (folder / name).symlink_to(SITE / name)
    (folder / "chapters").mkdir()
    (folder / PAGE).write_text(str(html), encoding="utf-8")
    with opened(PAGE, folder.as_uri(), reduced_motion="reduce") as page:
        explorer = first_explorer(page)
        yield explorer, state(explorer)


@pytest.fixture
def explorer(front):
    explorer, loaded = front
    explorer.page.mouse.move(0, 0)
    assert state(afresh(explorer)) == loaded
    return explorer


def state(explorer):
    return explorer.evaluate("(root) => root.explorer.state")


def value(explorer, name):
    return state(explorer)["p"][list(RM.parameters).index(name)]


def picture(explorer, name):
    return explorer.evaluate("(root, name) => root.explorer.canvases[name].toDataURL()", name)


def enter(explorer, label, text):
    box = explorer.get_by_label(label, exact=True)
    box.fill(text)
    box.press("Enter")


def set_capacity(explorer, text):
    enter(explorer, "K carrying capacity, exact value", text)


def place(explorer, x, y):
    return explorer.evaluate("(root, [x, y]) => ({ x: root.explorer.plane.x(x), y: root.explorer.plane.y(y) })", [x, y])


def test_a_hopf_crossing_is_seen_in_the_table_the_roots_and_the_diagram(explorer):
    set_capacity(explorer, "0.1238")
    before = [picture(explorer, name) for name in ("roots", "diagram")]
    expect(explorer.locator("tbody tr").last).to_have_attribute("data-stability", "stable")
    set_capacity(explorer, "0.1239")
    assert value(explorer, "K") == 0.1239
    expect(explorer.locator("tbody tr").last).to_contain_text("unstable focus")
    expect(explorer.locator(".eco-summary")).to_contain_text("unstable focus at (0.0286, 0.11)")
    assert all(picture(explorer, name) != old for name, old in zip(("roots", "diagram"), before, strict=True))


def test_the_diagram_says_when_it_no_longer_applies(explorer):
    explorer.get_by_text("More parameters").click()
    enter(explorer, "r prey growth rate, exact value", "0.7")
    expect(explorer).to_contain_text("Drawn for other parameter values")


def test_another_equilibrium_can_be_picked(explorer):
    before = picture(explorer, "roots")
    explorer.locator("tbody button").first.press("Enter")
    assert explorer.evaluate("(root) => root.explorer.scene.chosen.x") == [0, 0]
    assert picture(explorer, "roots") != before


def test_all_four_nullclines_are_drawn(explorer):
    colours = explorer.evaluate(
        """(root, points) => points.map(([x, y]) => {
          const { plane } = root.explorer;
          return [...plane.pen.getImageData(plane.x(x), plane.y(y), 1, 1).data].slice(0, 3);
        })""",
        [[0, 0.02], [0.11, 0], [1 / 35, 0.015], [1 / 15, 0.1 * (1 - 1 / 15 / value(explorer, "K")) * 2]],
    )
    assert ["prey" if blue > red + 40 else "predator" if red > blue + 40 else None for red, _, blue in colours] == [
        *["prey", "predator", "predator", "prey"]
    ]


def test_clicks_start_orbits_and_clear_removes_them(explorer):
    plane = explorer.locator("canvas").nth(1)
    for point in ((0.05, 0.1), (0.12, 0.03)):
        plane.click(position=place(explorer, *point))
    assert np.array(state(explorer)["starts"][1:]) == approx(np.array([[0.05, 0.1], [0.12, 0.03]]), abs=2e-3)
    explorer.get_by_role("button", name="Clear orbits").click()
    assert len(state(explorer)["starts"]) == 1


def test_the_keyboard_starts_an_orbit(explorer):
    for key in ("ArrowRight", "ArrowUp", "Enter"):
        explorer.locator("canvas").nth(1).press(key)
    assert len(state(explorer)["starts"]) == 2
    assert explorer.page.url.endswith(PAGE)


def test_a_tap_on_a_dense_dark_phone(visit):
    page = visit(
        PAGE, viewport={"width": 375, "height": 700}, has_touch=True, device_scale_factor=3, color_scheme="dark"
    )
    explorer = first_explorer(page)
    plane = explorer.locator("canvas").nth(1)
    plane.tap(position=place(explorer, 0.05, 0.1))
    assert len(state(explorer)["starts"]) == 2
    assert plane.evaluate("(canvas) => canvas.width / canvas.clientWidth") == approx(3, abs=0.01)
    corner = "(canvas) => canvas.getContext('2d').getImageData(1, 1, 1, 1).data[0]"
    assert plane.evaluate(corner) < 50
    page.evaluate("document.documentElement.dataset.theme = 'light'")
    assert plane.evaluate(corner) == 255


def test_log_axes_the_time_span_a_curve_presets_and_reset(explorer):
    first, pictures = state(explorer), {picture(explorer, "series")}
    for act in (
        lambda: explorer.get_by_label("log axes").check(),
        lambda: enter(explorer, "time span", "77"),
        lambda: explorer.get_by_role("button", name="predator P").click(),
        lambda: explorer.get_by_role("button", name="just past the Hopf point").click(),
    ):
        act()
        assert picture(explorer, "series") not in pictures
        pictures.add(picture(explorer, "series"))
    assert 13 / 105 < value(explorer, "K") < 0.14
    explorer.get_by_role("button", name="Reset").click()
    assert state(explorer) == first


def test_values_that_cannot_be_solved_get_a_message(explorer):
    for text, message in (("0", "undefined near t = 0"), ("-0.1", "blows up near t ="), ("", "not a usable number")):
        set_capacity(explorer, text)
        expect(explorer.locator(".eco-message")).to_contain_text(message)
    set_capacity(explorer, "0.2")
    enter(explorer, "time span", "1e12")
    expect(explorer.locator(".eco-message")).to_contain_text("too many steps")
    assert explorer.evaluate("(root) => root.explorer.scene.orbits[0].steps") <= 30_000


def test_a_copied_link_restores_the_state(visit, served):
    explorer = first_explorer(visit(PAGE, served, permissions=["clipboard-read", "clipboard-write"]))
    set_capacity(explorer, "0.123456789")
    explorer.locator("canvas").nth(1).click(position=place(explorer, 0.05, 0.1))
    explorer.get_by_label("log axes").check()
    explorer.get_by_role("button", name="Copy link").click()
    expect(explorer.locator(".eco-message")).to_have_text("Copied.")
    link = explorer.page.evaluate("navigator.clipboard.readText()")
    assert state(first_explorer(visit(link.removeprefix(f"{served}/"), served))) == state(explorer)


def test_a_link_of_version_1_keeps_opening(visit):
    query = "explorer=enrichment&v=1&p.K=0.3&start=0.2_0.1&start=1e-3_0.05&until=90"
    query += "&series=P&axes=P*N&angles=1_0&log=1&fit=1"
    assert state(first_explorer(visit(f"{PAGE}?{query}"))) == {
        **{"p": [0.5, 0.3, 5, 15, 0.5, 0.05], "starts": [[0.2, 0.1], [0.001, 0.05]], "until": 90, "series": [1]},
        **{"axes": [1, 0], "angles": [1, 0], "log": True, "fitted": True},
    }


def test_a_bad_link_changes_nothing_and_says_so(visit, explorer):
    markup = quote("<img id=planted src=x>")
    query = (
        f"explorer=enrichment&v=1&p.K={markup}&p.r=1e999&p.{markup}=1&p.__proto__=1&start=1_2_3&until=-5&axes=N*N&log=2"
    )
    opened = first_explorer(visit(f"{PAGE}?{query}"))
    assert state(opened) == state(explorer)
    expect(opened.locator(".eco-look")).to_contain_text("could not be used")
    assert opened.page.locator("#planted").count() == 0


def downloaded(explorer, label):
    with explorer.page.expect_download() as download:
        explorer.get_by_role("button", name=label).click()
    return download.value.path().read_bytes()


def test_the_orbit_as_csv_and_the_picture_as_png(explorer):
    header, *rows = downloaded(explorer, "CSV").decode().splitlines()
    table = np.loadtxt(rows, delimiter=",")
    assert header == "t,N,P"
    assert approx(simulate(RM.at(K=value(explorer, "K")), table[:, 0]).values, rel=1e-5) == table[:, 1:].T
    image = Image.open(io.BytesIO(downloaded(explorer, "PNG")))
    assert (image.format, image.size) == ("PNG", (1920, 1080))
    assert {(0, 114, 178, 255), (213, 94, 0, 255)} <= {colour for _, colour in image.convert("RGBA").getcolors(1 << 20)}


def moment(explorer):
    """The time under the cursor, and the state under the dot, read back from where they are drawn."""
    return explorer.evaluate(
        """(root) => {
          const { series, plane, canvases, player } = root.explorer;
          const place = (name) => {
            const [mark, canvas] = [player.marks[name], canvases[name]].map((node) => node.getBoundingClientRect());
            return [mark.x + mark.width / 2 - canvas.x, mark.y + mark.height / 2 - canvas.y];
          };
          return [series.valuesAt(...place("series"))[0], plane.valuesAt(...place("plane"))];
        }"""
    )


def test_play_runs_a_dot_along_the_orbit_in_step_with_the_cursor(visit):
    explorer = first_explorer(visit(PAGE))
    explorer.get_by_role("button", name="Play").click()
    explorer.page.wait_for_function("(root) => root.explorer.player.time > 20", arg=explorer.element_handle())
    explorer.get_by_role("button", name="Pause").click()
    time, point = moment(explorer)
    explorer.page.wait_for_timeout(100)
    assert moment(explorer)[0] == time > 19
    assert point == approx(simulate(RM.at(K=value(explorer, "K")), [0, time]).values[:, -1], rel=0.02)


def test_with_reduced_motion_the_dot_moves_only_when_asked(explorer):
    assert explorer.get_by_role("button", name="Play").count() == 0
    explorer.get_by_role("button", name="Step").click()
    explorer.page.wait_for_timeout(100)
    assert moment(explorer)[0] == approx(10, abs=0.5)
    series = explorer.locator("canvas").first
    series.click(position={"x": explorer.evaluate("(root) => root.explorer.series.x(300)"), "y": 80})
    series.press("ArrowRight")
    assert moment(explorer)[0] == approx(310, abs=3)


def test_the_equations_are_shown_typeset(explorer):
    explorer.get_by_text("Equations", exact=True).click()
    expect(explorer.locator(".eco-equations mjx-container:visible")).to_have_count(2)


def test_the_large_view_fills_the_window_and_escape_closes_it(explorer):
    canvas = explorer.locator("canvas").first
    before = canvas.bounding_box()
    explorer.get_by_role("button", name="Large view").click()
    assert explorer.locator(".eco-live").bounding_box() == {"x": 0, "y": 0, "width": 1280, "height": 900}
    explorer.page.wait_for_function("(canvas) => canvas.width > 560", arg=canvas.element_handle())
    expect(explorer.locator("input[type=range]").first).to_be_in_viewport()
    expect(explorer.locator("canvas").last).to_be_in_viewport(ratio=1)
    explorer.page.keyboard.press("Escape")
    expect(explorer.get_by_role("button", name="Large view")).to_be_focused()
    assert canvas.bounding_box() == before


def test_the_diagram_draws_the_cycle(explorer):
    (band,) = explorer.evaluate("(root) => root.explorer.description.diagram.orbits")
    prey = simulate(RM.at(K=band["x"][-1]), np.linspace(2000, 2500, 5000))["N"]
    assert (band["x"][0], band["high"][-1]) == approx((13 / 105, prey.max()), rel=1e-3)
    pixels = np.asarray(Image.open(io.BytesIO(explorer.locator("[data-picture=diagram]").screenshot())).convert("RGB"))
    # The prey's blue, at the band's opacity on white.
    assert np.mean(abs(pixels - np.array([215, 233, 243])).max(2) <= 2) > 0.05


@pytest.mark.parametrize("desktop", ["stability"], indirect=True)
def test_a_chapter_chooses_the_panels(desktop):
    first, second = desktop.locator(".ecolib-explorer").all()
    pictures = "(root) => [...root.querySelectorAll('canvas')].map((canvas) => canvas.dataset.picture)"
    assert (first.evaluate(pictures), second.evaluate(pictures)) == (["series", "plane"], ["plane", "trace", "roots"])
    assert "igenvalue" not in first.locator(".eco-live").inner_text()
    drawn = set()
    for preset in ("Node", "Centre", "Saddle"):
        second.get_by_role("button", name=preset, exact=True).click()
        drawn.add(picture(second, "trace"))
    assert len(drawn) == 3


@pytest.mark.parametrize("desktop", ["two-prey"], indirect=True)
def test_three_states_give_projections_and_a_view_that_turns(desktop):
    explorer = afresh(first_explorer(desktop))
    pictures = set()
    for view in ("0,1", "0,2", "1,2", "0,1,2"):
        explorer.get_by_label("view", exact=True).select_option(view)
        pictures.add(picture(explorer, "plane"))
    plane = explorer.locator("canvas").nth(1)
    plane.drag_to(plane, source_position={"x": 100, "y": 100}, target_position={"x": 160, "y": 120})
    pictures.add(picture(explorer, "plane"))
    plane.press("ArrowLeft")
    assert len(pictures | {picture(explorer, "plane")}) == 6
