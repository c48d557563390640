"""Python in the browser: its files, and the scripts of the pages that use it. No other page loads any of them."""

import hashlib
import json
import shutil
import zipfile
from pathlib import Path
from typing import Any

from sphinx.application import Sphinx
from sphinx.config import Config

import ecolib
import workbench
from ecolib.views.script import as_script, asset

MODULES = Path(workbench.__file__).parent / "js"
# Each script by the class of the element that needs it, with its modules in order of dependence.
SCRIPTS = {
    "ecolib-workbench": ("workbench.js", ["python", "task", "state", "results", "claim", "workbench"]),
    "ecolib-answer": ("answers.js", ["python", "task", "answers"]),
}


def _pack_library(target: Path) -> str:
    """Archive the sources of ecolib and the workbench, and return a checksum of them."""
    with zipfile.ZipFile(target, "w") as archive:
        for package in (ecolib, workbench):
            folder = Path(str(package.__file__)).parent
            for path in sorted(folder.rglob("*.py")):
                name = zipfile.ZipInfo(path.relative_to(folder.parent).as_posix())
                archive.writestr(name, path.read_bytes(), zipfile.ZIP_DEFLATED)
    return hashlib.sha256(target.read_bytes()).hexdigest()[:12]


def _write(app: Sphinx) -> None:
    """Without the runtime the site still builds, and its pages say how to add it."""
    static, runtime = Path(app.outdir, "_static"), Path(app.srcdir, app.config.ecobook_runtime)
    for name, modules in SCRIPTS.values():
        own = [(MODULES / f"{module}.js").read_text(encoding="utf-8") for module in modules]
        shared = ["dom.js", "link.js"] if "results" in modules else ["dom.js"]
        (static / name).write_text(as_script([*map(asset, shared), *own]), encoding="utf-8")
    shutil.rmtree(static / "python", ignore_errors=True)
    files = {}
    if (runtime / "manifest.json").exists():
        shutil.copytree(runtime, static / "python")
        shutil.copy(MODULES / "worker.js", static / "python")
        checksum = _pack_library(static / "python" / "library.zip")
        sizes = json.loads((runtime / "manifest.json").read_text(encoding="utf-8"))
        files = {"data-files": json.dumps({"sizes": sizes, "library": f"library.zip?v={checksum}"})}

    def add_scripts(app: Sphinx, page: str, template: str, context: dict[str, Any], doctree: Any) -> None:
        for css_class, (name, _) in SCRIPTS.items():
            if f'class="{css_class}"' in context.get("body", ""):
                app.add_js_file(name, priority=900, loading_method="defer", **files)
                app.add_css_file("workbench.css", priority=900)

    app.connect("html-page-context", add_scripts)


def _offer_editing(app: Sphinx, config: Config) -> None:
    if config.ecobook_workbench:
        # It must hear of the explorers as they are built, and so comes before their script.
        address = {"data-workbench": f"../{config.ecobook_workbench}.html"}
        app.add_js_file("edit.js", priority=499, loading_method="defer", **address)


def setup(app: Sphinx) -> None:
    """Register the settings, the files and the scripts."""
    app.add_config_value("ecobook_workbench", "", "html")
    app.add_config_value("ecobook_runtime", ".cache/python", "html")
    app.connect("config-inited", _offer_editing)
    app.connect("builder-inited", _write, priority=110)
