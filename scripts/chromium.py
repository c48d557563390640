"""Find or install the Chromium that the browser tests and the PDF need. Run it to install one."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

from playwright.sync_api import Browser, Playwright, sync_playwright

SETTING = "ECOLIB_CHROMIUM"
MISSING = f"NO CHROMIUM: install it, or name its executable in {SETTING}. The browser tests and the PDF need it."
# The headless shell comes first: a full browser builds a whole window round each page, which doubles a short test.
NAMES = ("chromium-headless-shell", "chromium", "google-chrome", "chromium-browser")
# MathJax and axe make many short-lived objects, and are faster with more room for them (in MB).
FLAGS = ["--disable-gpu", "--disable-quic", "--js-flags=--min-semi-space-size=64 --max-semi-space-size=64"]


def find(playwright: Playwright) -> str | None:
    """The browser named in the setting, or one on PATH, or Playwright's own."""
    if named := os.environ.get(SETTING):
        if not shutil.which(named):
            raise SystemExit(f"{SETTING} is {named!r}, which is not an executable")
        return shutil.which(named)
    return next(filter(None, map(shutil.which, [*NAMES, playwright.chromium.executable_path])), None)


def launch(playwright: Playwright) -> Browser:
    """A headless browser."""
    if not (path := find(playwright)):
        raise SystemExit(MISSING)
    return playwright.chromium.launch(executable_path=path, args=FLAGS)


def install() -> bool:
    """Whether there is a browser, after trying Debian's packages as root and then Playwright's download."""
    attempts = [[[sys.executable, "-m", "playwright", "install", "chromium"]]]
    if Path("/etc/debian_version").exists() and os.geteuid() == 0:
        apt = ["apt-get", "install", "-y", "-qq"]
        attempts[:0] = [[["apt-get", "update", "-qq"], [*apt, "chromium-headless-shell"]], [[*apt, "chromium"]]]
    with sync_playwright() as playwright:
        for commands in attempts:
            if find(playwright):
                break
            for command in commands:
                subprocess.run(command, check=False)
        return find(playwright) is not None


if __name__ == "__main__" and not install():
    print(f"\n{'!' * 100}\n{MISSING}\n{'!' * 100}\n", file=sys.stderr)
    sys.exit(os.environ.get("CI") == "true")
