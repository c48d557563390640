"""The student's download, installed as Getting started says, in an environment that has none of the book's tools."""

import os
import re
import subprocess
import sys
import venv
import zipfile

import nbformat
import pytest

from cases import NOTEBOOKS, ROOT, SITE, run

FOLDER = "predator-and-prey"


@pytest.fixture(scope="module")
def unpacked(tmp_path_factory):
    folder = tmp_path_factory.mktemp("download")
    zipfile.ZipFile(SITE / f"{FOLDER}.zip").extractall(folder)
    return folder / FOLDER


def test_it_holds_the_notebooks_and_the_problems_but_no_key_and_no_data(unpacked):
    assert {path.stem for path in unpacked.rglob("*.ipynb")} == set(NOTEBOOKS)
    assert (unpacked / "chapters" / "problems.md").read_bytes() == (ROOT / "chapters" / "problems.md").read_bytes()
    assert {path.suffix for path in unpacked.rglob("*") if path.is_file()} == {".ipynb", ".md", ".whl", ".txt", ""}
    stored = "".join(path.read_text(encoding="utf-8") for path in unpacked.rglob("*.ipynb"))
    assert set(re.findall("data-observed='([^']*)'", stored)) == {"null"}


def test_its_links_lead_to_its_own_files(unpacked):
    cells = [cell for path in unpacked.rglob("*.ipynb") for cell in nbformat.read(path, as_version=4).cells]
    links = set(re.findall(r"\]\(([\w-]+\.(?:md|ipynb))(?:#([\w-]+))?\)", "".join(cell.source for cell in cells)))
    assert {page for page, _ in links if not (unpacked / "chapters" / page).exists()} == set()
    assert "only on the book's website" in (unpacked / "chapters" / "workbench.md").read_text(encoding="utf-8")
    listed = re.findall(r'id="([\w-]+)"', (unpacked / "chapters" / "references.md").read_text(encoding="utf-8"))
    assert {key for page, key in links if page == "references.md" and key} <= set(listed)


def test_a_chapter_runs_from_it_in_a_clean_environment(unpacked, tmp_path):
    venv.create(tmp_path / "clean")
    python = tmp_path / "clean" / ("Scripts" if os.name == "nt" else "bin") / "python"
    # uv only gives pip a head start, as in test_install.py.
    head_start = [sys.executable, "-m", "uv", "pip", "install", "--python", python, "-r", "requirements.txt"]
    subprocess.run(head_start, cwd=unpacked, check=False)
    run(unpacked, sys.executable, "-m", "pip", "--python", python, "install", "--no-compile", "-r", "requirements.txt")
    run(unpacked, python, "-m", "jupyterlab", "--version")

    chapter = nbformat.read(unpacked / "chapters" / "equations.ipynb", as_version=4)
    chapter.cells.append(nbformat.v4.new_code_cell("import ecolib; print(ecolib.__file__)"))
    nbformat.write(chapter, tmp_path / "chapter.ipynb")
    run(tmp_path, python.with_name("jupyter-execute"), "--inplace", "chapter.ipynb")
    cells = nbformat.read(tmp_path / "chapter.ipynb", as_version=4).cells
    assert cells[-1].outputs[0].text.startswith(str(tmp_path / "clean"))
    kinds = {kind for cell in cells for output in cell.get("outputs", []) for kind in output.get("data", {})}
    assert "application/vnd.jupyter.widget-view+json" in kinds
