"""The workbench, from a cold page and afterwards, against ``ecolib analyse`` on the same model."""

import gzip
import subprocess
import sys
import threading
from collections.abc import Iterator
from functools import partial
from http.server import ThreadingHTTPServer

import numpy as np
from playwright.sync_api import Browser, sync_playwright

import chromium
import serve
from ecolib import models
from timing import timed

ROUNDS = 3
CASES = {
    "Rosenzweig-MacArthur": (models.rosenzweig_macarthur, "K", "coexistence is stable if K < 1/10"),
    "Two prey": (models.two_prey, "g1", "X1 alone is stable if g1 < 1"),
}
PROVER = "z3.zip"


def _round(browser: Browser, address: str, text: str, changed: str, claim: str) -> list[float]:
    """The seconds of the command, of the first answer, of the next, and of a claim."""
    command = [sys.executable, "-m", "ecolib", "analyse", "-"]
    seconds = [timed(lambda: subprocess.run(command, input=text, text=True, capture_output=True, check=True))[0]]
    with browser.new_context(viewport={"width": 1280, "height": 900}) as context:
        page = context.new_page()

        def analyse(model: str) -> None:
            if page.url != address:
                page.goto(address)
            page.locator("textarea").fill(model)
            page.get_by_role("button", name="Analyse").click()
            page.wait_for_function("document.querySelector('.bench-explorer canvas')", timeout=120_000)

        def check() -> None:
            page.get_by_label("Your claim").fill(claim)
            page.keyboard.press("Enter")
            page.wait_for_function("document.querySelector('.ecolib-claim')", timeout=120_000)

        for work in (partial(analyse, text), partial(analyse, changed), check):
            seconds.append(timed(work)[0])
            # She reads the answer. Meanwhile the formulas and z3 come.
            page.get_by_text("Done.", exact=True).wait_for()
            page.wait_for_timeout(3000)
    return seconds


def rows() -> Iterator[str]:
    """A line of the table for each model."""
    server = ThreadingHTTPServer((serve.LOOPBACK, 0), partial(serve.Files, directory=serve.SITE))
    threading.Thread(target=server.serve_forever, daemon=True).start()
    address = f"http://{serve.LOOPBACK}:{server.server_port}/chapters/workbench.html"
    with server, sync_playwright() as playwright:
        for name, (model, parameter, claim) in CASES.items():
            changed, rounds = model.at({parameter: model.parameters[parameter] * 9 / 8}), []
            for _ in range(ROUNDS):
                with chromium.launch(playwright) as browser:
                    rounds.append(_round(browser, address, repr(model), repr(changed), claim))
            ratio = np.median([first / command for command, first, *_ in rounds])
            _, first, later, checked = np.median(rounds, axis=0)
            yield f"| {name} | {ratio:.1f}× | {first:.1f} s | {later:.1f} s | {checked:.1f} s |"
        server.shutdown()


def sizes() -> Iterator[str]:
    """A line for what the first answer needs, and one for z3."""
    files = list((serve.SITE / "_static" / "python").iterdir())
    for name, is_prover in (("Python, sympy and the library", False), ("z3", True)):
        contents = [file.read_bytes() for file in files if (file.name == PROVER) == is_prover]
        plain, packed = sum(map(len, contents)), sum(len(gzip.compress(content, 6)) for content in contents)
        yield f"| {name} | {plain / 1e6:.1f} MB | {packed / 1e6:.1f} MB |"
