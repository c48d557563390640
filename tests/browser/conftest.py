import functools
import http.server
import os
import threading

import pytest
from playwright.sync_api import sync_playwright

import chromium
from cases import SITE

PREFIX = "/some/path"


@pytest.fixture(scope="package")
def browser():
    with sync_playwright() as playwright:
        if not chromium.find(playwright):
            (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(chromium.MISSING)
        yield chromium.launch(playwright)


class UnderPrefix(http.server.SimpleHTTPRequestHandler):
    def translate_path(self, path):
        return super().translate_path(path.removeprefix(PREFIX) if path.startswith(PREFIX) else "/nowhere")

    def log_message(self, *arguments):
        pass


@pytest.fixture(scope="package")
def served():
    """The address of the site, on a sub-path of a local server."""
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), functools.partial(UnderPrefix, directory=SITE)) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}{PREFIX}"
        server.shutdown()


@pytest.fixture
def visit(browser):
    """Opens a page with every request outside its base blocked. The test fails on any such request or any error."""
    contexts, problems = [], []

    def open_page(path, base=None, ready="html[data-typeset]", **options):
        assert (SITE / "index.html").exists(), "build the site first: make book"
        base = base or SITE.as_uri()
        contexts.append(browser.new_context(**{"viewport": {"width": 1280, "height": 900}, **options}))

        def refuse(route):
            problems.append(f"outside request: {route.request.url}")
            route.abort()

        contexts[-1].route(lambda url: not url.startswith((base, "data:", "blob:")), refuse)
        page = contexts[-1].new_page()
        page.set_default_timeout(120_000)
        page.on("pageerror", lambda error: problems.append(f"exception: {error}"))
        page.on("console", lambda message: message.type == "error" and problems.append(f"console: {message.text}"))
        page.goto(f"{base}/{path}")
        page.wait_for_selector(ready, state="attached")
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert not problems
