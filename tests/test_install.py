"""ecolib works from a wheel and from a git URL, in an environment that has none of the book's tools."""

import json
import os
import shutil
import subprocess
import sys
import venv

import pytest

from cases import ROOT

USE = """
import importlib.util, ecolib
assert "site-packages" in ecolib.__file__
assert not any(map(importlib.util.find_spec, ["sphinx", "jupyterlab", "pytest", "playwright"]))
explorer = ecolib.explore(ecolib.read_model("model.ode"))
assert "ecolib-explorer" in explorer._repr_mimebundle_()["text/html"]
assert "export default" in explorer.widget.children[-1]._esm
print(explorer.sliders["K"].value)
"""
# Without stored bytecode, every command would compile sympy, scipy and matplotlib again.
UNSET = ("PYTHONPATH", "PYTHONDONTWRITEBYTECODE", "GIT_")


def run(folder, *command):
    environment = {name: value for name, value in os.environ.items() if not name.startswith(UNSET)}
    done = subprocess.run(list(map(str, command)), cwd=folder, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    folder = tmp_path_factory.mktemp("install")
    shutil.copytree(ROOT / "ecolib", folder / "source" / "ecolib", ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, folder / "source")
    shutil.copy(ROOT / "examples" / "rosenzweig-macarthur.ode", folder / "model.ode")
    for command in (
        ["init"],
        ["add", "."],
        ["-c", "user.name=test", "-c", "user.email=test@example.invalid", "commit", "-m", "Source"],
    ):
        run(folder / "source", "git", *command)
    venv.create(folder / "clean")
    # uv unpacks the dependencies much faster than pip, which then checks them. Where uv cannot reach an index,
    # since it does not read pip's settings, pip installs them too.
    head_start = [sys.executable, "-m", "uv", "pip", "install", "--python", "clean", "-r", "source/pyproject.toml"]
    subprocess.run(head_start, cwd=folder, check=False)
    return folder


@pytest.mark.parametrize("route", ["wheel", "git"])
def test_an_installed_copy_works(home, route):
    programs = home / "clean" / ("Scripts" if os.name == "nt" else "bin")
    source = f"git+{(home / 'source').as_uri()}"
    if route == "wheel":
        run(home, sys.executable, "-m", "pip", "wheel", "--no-deps", "--wheel-dir", "dist", "./source")
        (source,) = (home / "dist").glob("*.whl")
    pip = [sys.executable, "-m", "pip", "--python", home / "clean"]
    run(home, *pip, "uninstall", "--yes", "ecolib")
    run(home, *pip, "install", "--no-compile", source)
    result = json.loads(run(home, programs / "ecolib", "analyse", "model.ode", "--json", "--html", f"{route}.html"))
    assert result["equilibria"][-1]["kind"] == "unstable focus"
    assert "class Explorer" in (home / f"{route}.html").read_text(encoding="utf-8")
    assert run(home, programs / "python", "-c", USE).strip() == "0.2"
