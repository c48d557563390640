"""The student's download: the notebooks, the problems, and a wheel of the library that ran them."""

import shutil
import subprocess
import sys
import tempfile
import tomllib
import zipfile
from pathlib import Path

from bs4 import BeautifulSoup
from docutils import nodes
from sphinx.application import Sphinx
from sphinx.errors import ExtensionError

NAME = "predator-and-prey"
# The pages that are not notebooks, and can be read without the site.
PLAIN_PAGES = ("getting-started", "problems", "manuscript", "notation", "glossary")
SITE_ONLY = "This page works only on the book's website. Look for this title in its contents."


def _wheel(root: Path, folder: Path) -> Path:
    """Built from a copy, which keeps the checkout clean, and with this setuptools, so that none is fetched."""
    shutil.copytree(root / "ecolib", folder / "ecolib", ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(root / name, folder)
    command = [sys.executable, "-c", "from setuptools.build_meta import build_wheel; build_wheel('dist')"]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    if done.returncode:
        raise ExtensionError(f"the wheel for the download could not be built:\n{done.stderr}")
    return next(folder.glob("dist/*.whl"))


def _references(page: Path) -> str:
    """The list as the site prints it. Its source holds only a directive, which Jupyter would not fill."""
    entries = BeautifulSoup(page.read_text(encoding="utf-8"), "html.parser").select("article li[id]")
    lines = (f'- <a id="{entry["id"]}"></a>{" ".join(entry.get_text().split())}\n' for entry in entries)
    return "# References\n\n" + "".join(lines)


def _write(app: Sphinx, error: Exception | None) -> None:
    if error is not None or not app.config.ecobook_download:
        return
    root, site = Path(app.srcdir), Path(app.outdir)
    extras = tomllib.loads((root / "pyproject.toml").read_text(encoding="utf-8"))["project"]["optional-dependencies"]
    with (
        tempfile.TemporaryDirectory() as folder,
        zipfile.ZipFile(site / f"{NAME}.zip", "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive,
    ):
        wheel = _wheel(root, Path(folder))
        # Only what the contents name goes in.
        for page in sorted(app.env.found_docs):
            path = Path(app.env.doc2path(page))
            place = f"{NAME}/chapters/{path.name}"
            if path.suffix == ".ipynb" or path.stem in PLAIN_PAGES:
                archive.write(path, place)
            elif path.stem == "references":
                archive.writestr(place, _references(site / f"{page}.html"))
            else:
                archive.writestr(place, f"# {app.env.titles[page].astext()}\n\n{SITE_ONLY}\n")
        for path in (wheel, root / "LICENSE"):
            archive.write(path, f"{NAME}/{path.name}")
        archive.writestr(f"{NAME}/requirements.txt", "\n".join([f"./{wheel.name}", *extras["chapters"], ""]))


def _link(app: Sphinx, doctree: nodes.document) -> None:
    """MyST takes a link to a file that is not there yet for a broken cross-reference."""
    for link in list(doctree.findall(lambda node: isinstance(node, nodes.Element) and "reftarget" in node)):
        if link["reftarget"] == f"../{NAME}.zip":
            link.replace_self(nodes.reference("", link.astext(), refuri=link["reftarget"], classes=["ecolib-button"]))


def setup(app: Sphinx) -> None:
    """Register the setting, the link and the file."""
    app.add_config_value("ecobook_download", False, "html")
    app.connect("doctree-read", _link, priority=50)
    app.connect("build-finished", _write)
