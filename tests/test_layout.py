"""Imports run one way, and the exact part of the library stands on sympy and z3 alone."""

import ast
import subprocess
import sys

import pytest

from cases import ROOT

BASE = {"errors", "markup", "model"}
MAY_IMPORT = {
    "models": BASE,
    "algebra": BASE,
    "claims": BASE | {"algebra"},
    "files": BASE | {"algebra"},
    "numerics": BASE | {"algebra"},
    "solvers": BASE | {"algebra", "numerics"},
    "views": BASE | {"algebra", "numerics", "solvers"},
}


def relative_imports(path, level):
    nodes = [node for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))) if isinstance(node, ast.ImportFrom)]
    names = [[node.module] if node.module else [n.name for n in node.names] for node in nodes if node.level == level]
    return {name.partition(".")[0] for some in names for name in some}


@pytest.mark.parametrize("package", MAY_IMPORT)
def test_imports_run_one_way(package):
    files = list((ROOT / "ecolib" / package).glob("*.py"))
    assert set().union(*(relative_imports(path, 2) for path in files)) <= MAY_IMPORT[package]
    waiting = {path.stem: relative_imports(path, 1) for path in files}
    while ready := [name for name, needs in waiting.items() if not needs & set(waiting)]:
        waiting = {name: needs for name, needs in waiting.items() if name not in ready}
    assert not waiting, "these modules import one another in a circle"


def test_help_does_not_load_sympy():
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "ecolib", "--help"], capture_output=True, text=True
    )
    assert "analyse" in done.stdout
    assert "ecolib.cli" in done.stderr
    assert "sympy" not in done.stderr


def test_result_classes_are_reached_after_a_bare_import():
    code = "import ecolib; print(ecolib.solvers.simulate.Run.__name__, ecolib.views.explorer.Explorer.__name__)"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "Run Explorer\n"
