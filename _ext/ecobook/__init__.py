"""The Sphinx glue of the book: local assets, folded solutions, the errata and claims.json."""

import os

from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment

from . import assets, errata, exercises, kernels, outputs


def _share_out(app: Sphinx, env: BuildEnvironment, pages: list[str]) -> None:
    """Sphinx gives each process a run of consecutive pages, so deal out the long ones evenly."""
    # This extension does not say that it is safe. It only numbers chapters, after they have been read.
    if numbering := app.extensions.get("sphinx_multitoc_numbering"):
        numbering.parallel_read_safe = True
    pages.sort(key=lambda page: -os.path.getsize(env.doc2path(page)))
    pages[:] = pages[::4] + pages[3::4] + pages[1::4] + pages[2::4]


def setup(app: Sphinx) -> dict[str, bool]:
    """Register the parts."""
    # Run two chapters at a time. jupyter-book has no option for it.
    app.parallel = 2
    app.connect("env-before-read-docs", _share_out)
    for part in (assets, kernels, outputs, exercises, errata):
        part.setup(app)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
