import contextlib
import functools
import http.server
import os
import threading

import pytest
from playwright.sync_api import expect, sync_playwright

import chromium
from cases import PAGES, SITE

PREFIX = "/some/path"
# Python takes seconds to start in a page, and far longer on a busy machine.
expect.set_options(timeout=60_000)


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
    assert (SITE / "index.html").exists(), "build the site first: make book"
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), functools.partial(UnderPrefix, directory=SITE)) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}{PREFIX}"
        server.shutdown()


@pytest.fixture(scope="package")
def problems():
    """The errors and outside requests of every open page, since the last test ended."""
    return []


@pytest.fixture(autouse=True)
def no_problems(problems):
    """Fails the test during which a page had an error, or asked for anything outside its base."""
    yield
    found = problems.copy()
    problems.clear()
    assert not found


@pytest.fixture(scope="package")
def opened(browser, problems):
    """A context manager that opens a page, with every request outside its base blocked."""

    def refuse(route):
        problems.append(f"outside request: {route.request.url}")
        route.abort()

    @contextlib.contextmanager
    def open_page(path, base=None, ready="html[data-typeset]", **options):
        assert base or (SITE / "index.html").exists(), "build the site first: make book"
        base = base or SITE.as_uri()
        with browser.new_context(**{"viewport": {"width": 1280, "height": 900}, **options}) as context:
            context.route(lambda url: not url.startswith((base, "data:", "blob:")), refuse)
            page = context.new_page()
            page.set_default_timeout(120_000)
            page.on("pageerror", lambda error: problems.append(f"exception: {error}"))
            page.on("console", lambda message: message.type == "error" and problems.append(f"console: {message.text}"))
            page.goto(f"{base}/{path}")
            page.wait_for_selector(ready, state="attached")
            yield page

    return open_page


@pytest.fixture
def visit(opened):
    """Opens a page for this test alone."""
    with contextlib.ExitStack() as pages:
        yield lambda *arguments, **options: pages.enter_context(opened(*arguments, **options))


@pytest.fixture(scope="package")
def desktop(request, opened):
    """The page named by an indirect parameter, from a file. It is loaded once for all the tests that name it."""
    with opened(f"chapters/{request.param}.html", reduced_motion="reduce") as page:
        yield page


@pytest.fixture(scope="package")
def phone(request, opened, served):
    """Like `desktop`, but from the server and on a phone. Every other page is dark."""
    scheme = ["light", "dark"][PAGES.index(request.param) % 2]
    viewport = {"width": 375, "height": 700}
    with opened(f"chapters/{request.param}.html", served, viewport=viewport, color_scheme=scheme) as page:
        yield page
