"""Print the built site as one book, _build/book.pdf."""

import io
from html import escape
from pathlib import Path
from urllib.parse import urlsplit

import yaml
from bs4 import BeautifulSoup
from playwright.sync_api import sync_playwright
from pypdf import PdfReader

import chromium

ROOT = Path(__file__).parents[1]
PAGES = ROOT / "_build" / "html" / "chapters"
HERE = Path(__file__).parent
NOTE = (
    "This is the book on paper. On its website the explorers, shown here as stills, have live sliders, and the "
    "folded cells, left out here, hold the code of every check."
)
NOT_PRINTED = (
    ".headerlink, details.hide, .ecolib-code, .ecolib-moved, .ecolib-show, .ecolib-filter, .ecolib-downloads, "
    ".ecolib-answer"
)
# What works only on the site, and the words that stand in for it.
ON_THE_SITE = {
    "a.ecolib-button[href$='.zip']": "The download is on this page of the book's website.",
    ".ecolib-workbench": "The workbench is on this page of the book's website.",
}
FOOTER = '<div style="width:100%;text-align:center;font:9px sans-serif"><span class="pageNumber"></span></div>'


def parsed(name: str) -> BeautifulSoup:
    """A page of the site."""
    return BeautifulSoup((PAGES / f"{name}.html").read_text(encoding="utf-8"), "html.parser")


def chapter(name: str) -> tuple[str, str]:
    """A page's title and its article, with its folds open and its addresses made unique in the book."""
    (article,) = parsed(name).select("article")
    for unwanted in article.select(NOT_PRINTED):
        unwanted.decompose()
    for selector, words in ON_THE_SITE.items():
        for live in article.select(selector):
            live.replace_with(BeautifulSoup(f"<em>{escape(words)}</em>", "html.parser"))
    for fold in article.select("details"):
        fold["open"] = ""
    for tag in article.select("[id]"):
        tag["id"] = f"{name}--{tag['id']}"
    for link in article.select("a[href]"):
        address = urlsplit(str(link["href"]))
        if not address.scheme:
            link["href"] = "#" + "--".join(filter(None, [Path(address.path).stem or name, address.fragment]))
    article["id"] = name
    return article.select("h1")[0].get_text(), str(article)


def whole_book() -> str:
    """One page of HTML: the title, the contents and every chapter."""
    config, toc = (yaml.safe_load((ROOT / name).read_text(encoding="utf-8")) for name in ("_config.yml", "_toc.yml"))
    contents, articles = [], []
    toc["parts"].insert(0, {"caption": "", "chapters": [{"file": toc["root"]}]})
    for part in toc["parts"]:
        contents.append(f'<p class="part">{escape(part["caption"])}</p>')
        pages = [(page, page is entry) for entry in part["chapters"] for page in [entry, *entry.get("sections", [])]]
        for page, is_chapter in pages:
            name, kind = Path(page["file"]).name, "entry" if is_chapter else "entry continued"
            title, article = chapter(name)
            title = escape(title) if part["caption"] else "Introduction"
            contents.append(f'<a class="{kind}" href="#{name}"><span>{title}</span><span class="page"></span></a>')
            articles.append(article)
    head = parsed(Path(toc["root"]).name).select("head > link[rel=stylesheet], head > script")
    kept = "".join(str(tag) for tag in head if tag.name == "link" or "mathjax" in str(tag).lower())
    return f"""<!doctype html><html lang="en" data-theme="light"><meta charset="utf-8"><base href="{PAGES.as_uri()}/">
<title>{escape(config["title"])}</title>{kept}<style>{(HERE / "pdf.css").read_text(encoding="utf-8")}</style>
<body class="bd-content"><header><p class="title">{escape(config["title"])}</p><p>by {escape(config["author"])}</p>
<p class="contents">Contents</p>{"".join(contents)}<p class="note">{NOTE}</p></header>{"".join(articles)}"""


def main() -> None:
    """Print twice: once to learn the page numbers, and once with them in the contents."""
    draft, target = ROOT / "_build" / "book.html", ROOT / "_build" / "book.pdf"
    draft.write_text(whole_book(), encoding="utf-8")
    with sync_playwright() as playwright:
        page = chromium.launch(playwright).new_page()
        page.set_default_timeout(600_000)
        page.emulate_media(media="print")
        page.goto(draft.as_uri())
        page.add_script_tag(path=HERE / "pdf.js")
        if problems := page.evaluate("prepareForPrint()"):
            raise SystemExit(f"the PDF would be faulty: {problems}")

        def printed() -> bytes:
            return page.pdf(
                prefer_css_page_size=True,
                print_background=True,
                display_header_footer=True,
                header_template="<span></span>",
                footer_template=FOOTER,
                outline=True,
                tagged=True,
            )

        reader = PdfReader(io.BytesIO(printed()))
        places = {
            name.lstrip("/"): reader.get_destination_page_number(d) for name, d in reader.named_destinations.items()
        }
        page.evaluate("(places) => numberContents(places)", places)
        target.write_bytes(printed())
    print(f"Open _build/book.pdf ({len(reader.pages)} pages).")


if __name__ == "__main__":
    main()
