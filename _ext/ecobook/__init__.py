"""The Sphinx glue of the book: local assets, boxes and numbers, the errata, the download and the workbench."""

import os
from collections.abc import Sequence

from sphinx import builders
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment

from . import (
    addresses,
    answer_boxes,
    assets,
    boxes,
    browser_python,
    cells,
    citations,
    download,
    errata,
    kernels,
    numbering,
    outputs,
    papers,
    search,
)

PARTS = (
    assets,
    browser_python,
    kernels,
    outputs,
    cells,
    answer_boxes,
    boxes,
    numbering,
    addresses,
    papers,
    citations,
    errata,
    search,
    download,
)


def _share_out(app: Sphinx, env: BuildEnvironment, pages: list[str]) -> None:
    """Read the longest pages first, so that the processes finish together."""
    # This extension does not say that it is safe. It only numbers chapters, after they have been read.
    if numbering := app.extensions.get("sphinx_multitoc_numbering"):
        numbering.parallel_read_safe = True
    pages.sort(key=lambda page: -os.path.getsize(env.doc2path(page)))
    # Sphinx starts the first tasks at once, and takes those that had to wait from the end.
    pages[app.parallel :] = reversed(pages[app.parallel :])


def _one_by_one(arguments: Sequence[str], nproc: int, maxbatch: int = 1) -> list[list[str]]:
    """Make each page a task. Sphinx's own batches leave one process idle while the other still runs chapters."""
    return [[page] for page in arguments]


def setup(app: Sphinx) -> dict[str, bool]:
    """Register the parts."""
    # Run two chapters at a time. jupyter-book has no option for it.
    app.parallel = 2
    builders.make_chunks = _one_by_one
    app.connect("env-before-read-docs", _share_out)
    for part in PARTS:
        part.setup(app)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
