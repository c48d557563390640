"""The files of the built site."""

import csv
import json
from functools import cache
from pathlib import Path
from urllib.parse import unquote, urlsplit

import nbformat
import pytest
from bs4 import BeautifulSoup

from cases import CHAPTERS, NOTEBOOKS, PAGES, PAPERS, ROOT, SITE
from ecobook.kernels import execute
from ecolib.claims import Paper, fact
from notebooks import cells_of

# Addresses that readers may have saved. Add to this file; never remove from it.
PUBLISHED = json.loads((ROOT / "tests" / "published.json").read_text(encoding="utf-8"))


@cache
def parsed(path):
    return BeautifulSoup(path.read_text(encoding="utf-8"), "html.parser")


@cache
def anchors(path):
    return {tag["id"] for tag in parsed(path).select("[id]")}


def page(name):
    return parsed(SITE / "chapters" / f"{name}.html")


@pytest.fixture(scope="module")
def claims():
    return json.loads((SITE / "claims.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize("name", PUBLISHED)
def test_published_pages_claims_and_explorers_remain(claims, name):
    """Each is on its page, or has a signpost there, whose link the test of links follows."""
    published = PUBLISHED[name]
    assert set(published["claims"]) <= {claim["id"] for claim in claims if claim["chapter"] == name}
    for explorer in published["explorers"]:
        signpost = page(name).select_one(f".ecolib-moved#explorer-{explorer} a")
        home = page(Path(urlsplit(signpost["href"]).path).stem if signpost else name)
        assert home.select_one(f".ecolib-explorer#explorer-{explorer}")
    assert {*published["claims"], *published.get("headings", [])} <= anchors(SITE / "chapters" / f"{name}.html")


@pytest.mark.parametrize(("number", "name"), list(enumerate(CHAPTERS, 1)))
def test_a_chapter_and_its_figures_and_equations_show_their_numbers(number, name):
    assert page(name).select_one("article h1 .section-number").text.strip() == f"{number}."
    captions = [c for part in CHAPTERS[name] for c in page(part).select("figcaption:not(.ecolib-solution *)")]
    assert captions
    assert [c.text.split(". ")[0] for c in captions] == [f"Figure {number}.{k + 1}" for k in range(len(captions))]
    sources = "".join(cell.source for part in CHAPTERS[name] for cell in cells_of(part))
    shown = [tag.text for part in CHAPTERS[name] for tag in page(part).select(".ecolib-equation > .ecolib-number")]
    assert shown == [f"({number}.{k + 1})" for k in range(sources.count("\\tag{"))]


def test_claims_json_is_the_cards(claims):
    assert len(claims) >= 135
    for claim in claims:
        assert list(claim)[:7] == ["id", "chapter", "where", "statement", "verdict", "evidence", "correction"]
        assert list(claim)[7:] == ["title", "note", "page", "key", "doubt", "ours", "corrected", "consequence"]
        assert claim["page"] in [f"chapters/{part}.html" for part in PAPERS[claim["chapter"]]]
        assert claim["title"]
        needs_correction = claim["verdict"] not in ("holds", "unreadable")
        assert claim["corrected"] in (("holds", "not refuted") if needs_correction else ("",))
        card = parsed(SITE / claim["page"]).find(id=claim["id"], class_="ecolib-claim")
        assert card.select_one(".ecolib-verdict").text.split()[-1] == claim["verdict"]
        assert bool(claim["correction"]) == (claim["verdict"] != "holds")


def test_a_doubt_is_shown_wherever_its_verdict_is(claims):
    doubted = [claim for claim in claims if claim["doubt"]]
    assert doubted
    for claim in doubted:
        chapter, address = parsed(SITE / claim["page"]), f"#{claim['id']}"
        assert chapter.select_one(f"{address} .ecolib-doubt")
        assert claim["key"] or "doubt" in chapter.select_one(f"{address} summary").text
        assert chapter.select_one(f'.ecolib-verdicts tr:has(a[href="{address}"]) .ecolib-doubt')
        assert page("errata").select_one(f'.ecolib-errata li:has(a[href$="{address}"]) .ecolib-doubt')


@pytest.mark.parametrize(
    ("check", "options", "fault"),
    [
        (fact(True, "So."), {}, "no title"),
        (fact(True, "So."), {"title": "T", "key": True}, "consequence"),
        (fact(True, "So.", sample=True), {"title": "T"}, "no verdict"),
        (fact(False, "Not so."), {"title": "T", "correction": "Only said."}, "has not been run"),
        (lambda: fact(True, "So."), {"title": "T", "backing": [fact(False, "Not so.")]}, "withdrawn"),
    ],
)
def test_the_build_refuses_an_unfinished_card(monkeypatch, check, options, fault):
    monkeypatch.syspath_prepend(ROOT / "_ext")
    from ecobook.errata import unfinished

    (found,) = unfinished(Paper().claim("a", "(1)", "It is so.", check, **options).record())
    assert fault in found


def test_few_claims_rest_on_argument_alone(claims):
    assert sum(claim["evidence"] == "argument" for claim in claims) <= 12


def test_the_csv_and_the_errata_hold_the_same_claims(claims):
    with (SITE / "claims.csv").open(encoding="utf-8-sig", newline="") as file:
        assert [row | {key: json.loads(row[key]) for key in ("key", "ours")} for row in csv.DictReader(file)] == claims
    rows = [(row.a["href"], row["data-verdict"]) for row in page("errata").select(".ecolib-errata li")]
    assert rows == [(f"{Path(claim['page']).name}#{claim['id']}", claim["verdict"]) for claim in claims]


@pytest.mark.parametrize("name", PAGES)
def test_every_internal_link_leads_somewhere(name):
    here, broken = SITE / "chapters" / f"{name}.html", []
    for link in (urlsplit(tag["href"]) for tag in page(name).select("a[href]")):
        target = (here.parent / unquote(link.path)).resolve() if link.path else here
        if not link.scheme and not (
            target.exists() and (not link.fragment or unquote(link.fragment) in anchors(target))
        ):
            broken.append(link.geturl())
    assert broken == []


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_a_chapter_downloads_as_its_notebook_and_carries_no_script(name):
    link = page(name).select_one("a.btn-download-source-button")["href"]
    assert json.loads((SITE / "chapters" / link).read_bytes()) == json.loads(
        (ROOT / "chapters" / f"{name}.ipynb").read_bytes()
    )
    assert "class Explorer" not in str(page(name))
    assert all(image["alt"] for image in page(name).select("article img"))


def test_a_line_that_a_kernel_sends_in_pieces_stays_one_line(tmp_path):
    cell = nbformat.v4.new_code_cell("print('answer:', end=' ', flush=True)\nprint(18)")
    execute(nbformat.v4.new_notebook(cells=[cell]), cwd=str(tmp_path), timeout=60, allow_errors=False)
    assert [output.text for output in cell.outputs] == ["answer: 18\n"]
