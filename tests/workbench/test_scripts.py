"""Fetching the browser's Python, and serving the site."""

import hashlib
import re
import subprocess
import sys
from urllib.request import ProxyHandler, build_opener

import pytest

import runtime
from cases import ROOT


def test_a_file_is_fetched_once_and_only_with_its_checksum(tmp_path, monkeypatch):
    pin, calls = runtime.Pin("a==1", "a.whl", hashlib.sha256(b"right").hexdigest()), []

    def index_that_gives(content):
        def run(command, **_):
            calls.append(command[-1])
            (tmp_path / "a.whl").write_bytes(content)
            return subprocess.CompletedProcess(command, 0)

        monkeypatch.setattr(subprocess, "run", run)

    index_that_gives(b"other")
    with pytest.raises(SystemExit, match="pinned checksum"):
        runtime.fetched(pin, tmp_path)
    assert list(tmp_path.iterdir()) == []
    index_that_gives(b"right")
    assert runtime.fetched(pin, tmp_path) == runtime.fetched(pin, tmp_path) == tmp_path / "a.whl"
    assert calls == ["a==1", "a==1"]


def test_the_browser_has_the_books_own_sympy():
    pins = (ROOT / "requirements.txt").read_text(encoding="utf-8").split()
    assert {pin.requirement for pin in runtime.WHEELS[:2]} <= set(pins)


def test_the_site_is_served_on_the_loopback_address():
    command = [sys.executable, ROOT / "scripts" / "serve.py"]
    with subprocess.Popen([*command, "0"], stdout=subprocess.PIPE, text=True) as server:
        try:
            address = re.search(r"http://127\.0\.0\.1:(\d+)/", server.stdout.readline())
            with build_opener(ProxyHandler({})).open(f"{address[0]}_static/python/pyodide.mjs") as response:
                assert response.headers["Content-Type"] == "text/javascript"
            second = subprocess.run([*command, address[1]], capture_output=True, text=True)
            assert "choose another" in second.stderr
        finally:
            server.terminate()
