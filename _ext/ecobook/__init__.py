"""The Sphinx glue of the book: local assets, folded solutions, the errata and claims.json."""

from sphinx.application import Sphinx

from . import assets, errata, exercises, outputs


def setup(app: Sphinx) -> dict[str, bool]:
    """Register the parts."""
    for part in (assets, outputs, exercises, errata):
        part.setup(app)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
