"""The one exception, and the wording that its messages share."""

from collections.abc import Iterable
from difflib import get_close_matches


class EcolibError(ValueError):
    """Bad input, or a computation that could not finish. The message names the cause and the way out."""


def suggest(name: str, known: Iterable[str]) -> str:
    """The end of a message about an unknown name: the likeliest known one, or all of them."""
    known = list(known)
    close = [k for k in known if k.lower() == name.lower()] or get_close_matches(name, known, n=1)
    if close:
        return f"did you mean {close[0]!r}?"
    return f"choose from {', '.join(known)}" if known else "the model has none"
