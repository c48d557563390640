"""The workbench and the answer boxes, from a server's sub-path with every other request blocked."""

import json
import re
import shutil
import sys
from urllib.parse import parse_qs, urlencode, urlsplit

import nbformat
import pytest
from playwright.sync_api import expect

from cases import ROOT, WITH_EXPLORERS, run
from ecolib import equilibria, models, parse_model

from .test_pages import AXE

PAGE = "chapters/workbench.html"
PASTED = r"""We study
\begin{equation}\label{eq:model}
\left\{\begin{aligned}
  \frac{\mathrm{d}x}{\mathrm{d}t} &= x\Bigl(1 - \frac{x}{K}\Bigr) - \frac{xy}{1 + x}, \\
  \dot y &= \frac{xy}{1 + x} - \mu y.
\end{aligned}\right.
\end{equation}"""
VALUED = PASTED + "\nK = 2, mu = 0.5"
RATIONAL = ["lotka_volterra", "rosenzweig_macarthur", "migration", "ratio_dependent", "two_prey", "switching"]
# Its equilibria take the exact solver many seconds.
SLOW = "\n".join(f"x{i}' = x{i}*(1 - x{i} - x{(i + 1) % 9}^3/(2 + x{(i + 2) % 9}^2))" for i in range(9))


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def status(page):
    return page.locator(".ecolib-workbench [role=status]").first


def alert(page):
    return page.locator(".ecolib-workbench [role=alert]").first


def analyse(page, text, until="Done."):
    page.locator("textarea").first.fill(text)
    button(page, "Analyse").click()
    if until:
        expect(status(page)).to_have_text(until)


def check(page, claim):
    page.get_by_label("Your claim").fill(claim)
    button(page, "Check").click()
    return page.locator(".ecolib-claim")


def table(page):
    return [row.locator("td").all_text_contents() for row in page.locator(".bench-equilibria tbody tr").all()]


def assert_accessible(page, part):
    options = {"resultTypes": ["violations"], "preload": False}
    violations = AXE.run(page, context={"include": [[part]]}, options=options).response["violations"]
    assert [(v["id"], v["nodes"][0]["html"][:150]) for v in violations if v["impact"] in ("serious", "critical")] == []


@pytest.fixture(scope="module")
def bench(opened, served):
    """One page for the tests that need no fresh one, since Python takes seconds to start."""
    with opened(PAGE, served, permissions=["clipboard-read", "clipboard-write"]) as page:
        yield page


def test_pasted_latex_leads_to_a_refuted_claim_and_its_show_me(bench):
    analyse(bench, PASTED, "Some parameters need a value.")
    expect(bench.locator(".bench-equations mjx-container")).to_have_count(2)
    bench.get_by_label("K =").fill("2")
    bench.get_by_label("μ =").fill("1/2")
    button(bench, "Use these values").click()
    expect(status(bench)).to_have_text("Done.")
    assert table(bench)[-1] == ["1", "1", "−0.125 ± 0.3307i", "stable focus"]
    expect(bench.locator(".bench-formulas tbody tr")).to_have_count(3)
    expect(bench.locator(".bench-jacobian tbody tr")).to_have_count(4)

    card = check(bench, "coexistence is stable if K < 3")
    expect(card).to_have_attribute("data-verdict", "false")
    button(card, "Show me").click()
    expect(card.locator(".eco-chosen")).to_contain_text("unstable focus")
    assert card.locator(".ecolib-explorer").evaluate("(root) => root.explorer.state.p[0]") < 3
    expect(check(bench, "coexistence is stable iff K < (1 + mu)/(1 - mu)")).to_have_attribute("data-verdict", "holds")
    assert bench.locator("mjx-merror").count() == 0


@pytest.mark.parametrize("name", RATIONAL)
def test_the_books_rational_models_have_the_same_equilibria_as_in_python(bench, name):
    model = getattr(models, name)
    analyse(bench, repr(model))
    found = equilibria(model)
    assert found.complete
    assert [[cell.replace("−", "-") for cell in row] for row in table(bench)] == found._rows()
    expect(bench.locator(".bench-equilibria")).to_contain_text("Complete: there are no others.")


@pytest.mark.parametrize(("name", "words"), [("stage_structured", "not proved complete"), ("hutchinson", "Complete")])
def test_other_models_use_the_explorers_search_and_say_so(bench, name, words):
    model = getattr(models, name)
    analyse(bench, repr(model))
    found, size = equilibria(model), len(model.states)
    assert [row[-1] for row in table(bench)] == [row[-1] for row in found._rows()]
    assert [list(map(float, row[:size])) for row in table(bench)] == [
        pytest.approx(list(e.state.values()), rel=1e-5) for e in found
    ]
    for part in (words, "the explorer's"):
        expect(bench.locator(".bench-equilibria")).to_contain_text(part)


def test_bad_input_is_shown_at_its_line_and_never_becomes_markup(bench):
    line = r"""\dot y = \foo <img src=x onerror="window.hacked = 1">"""
    analyse(bench, f"x' = -x\n{line}", None)
    expect(alert(bench)).to_contain_text(r"Line 2: the macro \foo is not known")
    assert alert(bench).locator("code").text_content() == line
    assert bench.locator("textarea").evaluate("(box) => box.value.slice(box.selectionStart, box.selectionEnd)") == line
    expect(bench.locator(".bench-results section:visible")).to_have_count(0)

    analyse(bench, "constructor' = -__proto__*constructor # <script>window.hacked = 1</script>\n__proto__ = 2")
    check(bench, '<img src=x onerror="window.hacked = 1">')
    expect(bench.locator(".bench-claim [role=alert]")).to_contain_text("not expect")
    assert bench.locator(".ecolib-workbench :is(img, script)").count() == 0
    assert bench.evaluate("window.hacked") is None


def test_stop_ends_slow_work_and_the_page_never_freezes(bench):
    analyse(bench, SLOW, "Finding the equilibria…")
    bench.evaluate("async () => { for (let k = 0; k < 5; k++) await new Promise(requestAnimationFrame); }")
    expect(status(bench)).to_have_text("Finding the equilibria…")
    button(bench, "Stop").click()
    expect(status(bench)).to_have_text("Stopped.")
    expect(button(bench, "Analyse")).to_be_focused()
    analyse(bench, VALUED)
    assert len(table(bench)) == 3


def test_a_time_limit_holds_in_the_browser(bench):
    doubling = "x' = f12(x)\nf0(u) = u\n" + "\n".join(f"f{i + 1}(u) = " + "+".join([f"f{i}(u)"] * 9) for i in range(12))
    analyse(bench, doubling, None)
    expect(alert(bench)).to_contain_text("limit of 5 seconds")


def test_results_say_when_the_text_has_moved_on(bench):
    analyse(bench, VALUED)
    bench.locator("textarea").fill(VALUED.replace("K = 2", "K = 4"))
    expect(bench.locator(".ecolib-workbench")).to_contain_text("for the text as it was")
    expect(check(bench, "x* = 1")).to_have_attribute("data-verdict", "slip")
    assert table(bench)[1][0] == "4"


def test_the_downloads(bench):
    analyse(bench, VALUED)
    bench.get_by_label("Your claim").fill("coexistence exists")
    bench.get_by_label("K, exact value").fill("3.5")
    bench.keyboard.press("Enter")
    files = []
    for name in ("Download the model file", "Download a notebook"):
        with bench.expect_download() as download:
            button(bench, name).click()
        files.append(download.value.path().read_text(encoding="utf-8"))
    assert files[0] == VALUED
    code = "\n".join(cell.source for cell in nbformat.reads(files[1], 4).cells)
    assert all(part in code for part in (VALUED, "{'K': 3.5}", "exists(model, 'x y')"))


def test_a_link_holds_the_whole_state_and_loses_nothing(bench, visit, served):
    analyse(bench, VALUED)
    bench.get_by_label("Your claim").fill("coexistence is stable if K < 4")
    bench.get_by_label("Keep my values").check()
    bench.get_by_label("K, exact value").fill("3.5")
    bench.keyboard.press("Enter")
    button(bench, "Copy link").click()
    link, state = bench.evaluate("navigator.clipboard.readText()"), "(root) => root.explorer.state"
    bench.get_by_label("Keep my values").uncheck()

    other = visit(PAGE, served)
    other.locator("textarea").fill("mine' = -mine")
    other.goto(link)
    expect(other.locator(".ecolib-claim")).to_have_attribute("data-verdict", "false")
    expect(other.get_by_label("Keep my values")).to_be_checked()
    assert other.locator(".ecolib-explorer").evaluate(state) == bench.locator(".ecolib-explorer").evaluate(state)
    other.locator("textarea").fill(VALUED + "\n# changed")
    other.reload()
    expect(other.locator("textarea")).to_have_value(VALUED + "\n# changed")
    button(other, "Bring back my earlier text").click()
    expect(other.locator("textarea")).to_have_value("mine' = -mine")


def test_a_damaged_link_gives_what_it_can(visit, served):
    page = visit(f"{PAGE}#" + urlencode({"v": 1, "model": "x' = -a*x\na = 1", "p.a": "alert(1)", "until": 7}), served)
    expect(page.locator(".eco-look")).to_contain_text("could not be used")
    assert page.locator(".ecolib-explorer").evaluate("({ explorer }) => [explorer.state.p, explorer.state.until]") == [
        [1],
        7,
    ]
    page.goto(f"{served}/{PAGE}#v=2&model=later")
    expect(page.locator(".ecolib-workbench")).to_contain_text("another version")


def test_by_keyboard_alone_on_a_dark_phone(visit, served):
    page = visit(PAGE, served, viewport={"width": 375, "height": 700}, color_scheme="dark", has_touch=True)

    def tab_to(target):
        for _ in range(80):
            page.keyboard.press("Tab")
            if target.evaluate("(node) => node === document.activeElement"):
                return
        pytest.fail(f"the keyboard does not reach {target}")

    tab_to(page.locator("textarea"))
    page.keyboard.press("Control+A")
    page.keyboard.insert_text(PASTED)
    tab_to(button(page, "Analyse"))
    page.keyboard.press("Enter")
    expect(page.get_by_label("K =")).to_be_focused()
    for keys in ("2", "Tab", ".", "5", "Enter"):
        page.keyboard.press(keys)
    expect(status(page)).to_have_text("Done.")
    tab_to(page.get_by_label("Your claim"))
    page.keyboard.press("Enter")
    expect(button(page, "Show me")).to_be_visible()
    tab_to(button(page, "Show me"))
    page.keyboard.press("Enter")
    expect(page.locator(".ecolib-claim .eco-live")).to_be_focused()
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert page.evaluate("document.documentElement.scrollWidth") <= 375
    assert_accessible(page, ".ecolib-workbench")


def test_python_is_loaded_only_when_she_asks_and_a_failure_says_so(visit, served, problems):
    page, asked = visit("chapters/index.html", served), []
    page.context.on("request", lambda request: asked.append(request.url))
    for path in ("chapters/stability.html", "chapters/library.html", PAGE):
        page.goto(f"{served}/{path}")
        assert ("workbench.js" in " ".join(asked)) == (path == PAGE)
    assert [address for address in asked if "/python/" in address] == []
    page.context.route("**/*.wasm", lambda route: route.fulfill(status=404))
    button(page, "Analyse").click()
    expect(alert(page)).to_contain_text("pyodide.asm.wasm could not be fetched")
    page.context.unroute("**/*.wasm")
    button(page, "Analyse").click()
    expect(status(page)).to_have_text("Done.")
    problems[:] = [problem for problem in problems if not re.search("404|could not be fetched", problem)]


def test_from_a_file_the_page_names_make_serve(visit):
    page = visit(f"{PAGE}#v=1&model=x'%3D-x")
    expect(alert(page).locator("code")).to_have_text("make serve")
    expect(page.locator("textarea")).to_have_value("x'=-x")


def test_a_build_without_the_runtime_says_how_to_add_it(visit, tmp_path):
    shutil.copy(ROOT / "chapters" / "workbench.md", tmp_path)
    (tmp_path / "_toc.yml").write_text("format: jb-book\nroot: workbench\n", encoding="utf-8")
    settings = {
        "sphinx": {"local_extensions": {"ecobook": str(ROOT / "_ext")}},
        "bibtex_bibfiles": [str(ROOT / "chapters" / "papers.bib")],
    }
    settings["sphinx"]["config"] = {
        "mathjax_path": "mathjax/tex-chtml-full.js",
        "html_context": {"default_mode": "auto"},
    }
    (tmp_path / "_config.yml").write_text(json.dumps(settings), encoding="utf-8")
    run(tmp_path, sys.executable, "-c", "from jupyter_book.cli.main import main; main()", "build", ".")
    page = visit("workbench.html", (tmp_path / "_build" / "html").as_uri())
    expect(alert(page).locator("code")).to_have_text("make book")


@pytest.mark.parametrize("desktop", WITH_EXPLORERS, indirect=True)
def test_every_explorer_can_be_edited(desktop):
    for explorer in desktop.locator(".ecolib-explorer").all():
        link = explorer.get_by_text("Edit these equations")
        link.dispatch_event("focus")
        address = urlsplit(link.get_attribute("href"))
        model = parse_model(parse_qs(address.fragment)["model"][0])
        case, state = explorer.evaluate("({ explorer }) => [explorer.description.case, explorer.state]")
        assert address.path.endswith(PAGE)
        assert list(map(float, model.parameters.values())) == state["p"]
        assert list(map(float, model.initial.values())) == state["starts"][-1]
        assert list(model.parameters) == list(case["parameters"])
        assert len(model.states) == len(case["model"].splitlines())


def test_edit_these_equations_opens_the_explorer_where_it_was(visit, served):
    page = visit("chapters/index.html", served)
    page.locator(".ecolib-explorer input[type=range]:visible").press("End")
    before = page.locator(".ecolib-explorer").evaluate("({ explorer }) => explorer.state")
    page.get_by_role("link", name="Edit these equations").click()
    expect(status(page)).to_have_text("Done.")
    after = page.locator(".ecolib-explorer").evaluate("({ explorer }) => explorer.state")
    assert [after[key] for key in ("p", "starts", "until")] == [before[key] for key in ("p", "starts", "until")]
    assert parse_model(page.locator("textarea").input_value()).rates == models.rosenzweig_macarthur.rates


def test_an_exercise_checks_its_answer(visit, served):
    page = visit("chapters/harvesting.html", served, viewport={"width": 375, "height": 700})
    box = page.locator("[id^=exercise-6-4] .ecolib-answer").first
    for typed, words in [("γ > 2", "is not met, and it should be"), ("1/gamma < 1", "Right."), ("x", "not known")]:
        box.get_by_role("textbox").fill(typed)
        page.keyboard.press("Enter")
        expect(box).to_contain_text(words)
    assert_accessible(page, ".ecolib-answer")
