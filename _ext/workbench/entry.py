"""What the page may ask, as JSON in and JSON out. Its text is data: it only ever goes to the model reader."""

import json
from collections.abc import Callable
from typing import Any

from ecolib.algebra.reals import Undecided
from ecolib.errors import EcolibError

from . import analysis, answers, claims, formulas, notebook

QUESTIONS: dict[str, Callable[..., Any]] = {
    "read": analysis.understood,
    "fill": analysis.with_values,
    "solve": analysis.solved,
    "formulas": formulas.in_symbols,
    "check": claims.checked,
    "notebook": notebook.carrying_on,
    "judge": answers.judged,
}
UNDECIDED = (
    "z3 could not decide this in the time allowed, so there is no verdict. "
    "Try it with fewer free parameters, or one part at a time."
)


def respond(request: str) -> str:
    """The reply to ``{"ask": name, ...arguments}``: an object with a ``result``, or with an ``error`` in words."""
    arguments = json.loads(request)
    try:
        return json.dumps({"result": QUESTIONS[arguments.pop("ask")](**arguments)})
    except Undecided:
        return json.dumps({"error": UNDECIDED})
    except EcolibError as error:
        return json.dumps({"error": str(error)})
    except Exception as error:
        cause = f"{type(error).__name__}: {str(error)[:200]}"
        return json.dumps({"error": f"The algebra failed on this input, so there is no answer ({cause})."})
