"""z3 is a quarter of the download, and few first answers need it. Until it has come, a stand-in holds its place."""

import sys
from importlib import import_module, invalidate_caches
from types import ModuleType
from typing import NoReturn


class ProverNeeded(BaseException):
    """The worker fetches z3 and asks again. Not an Exception, so that nothing takes it for a failure."""


class _StandIn(ModuleType):
    def __getattr__(self, name: str) -> NoReturn:
        raise AttributeError(name) if name.startswith("__") else ProverNeeded


def postpone() -> None:
    """Let ``import z3`` succeed without it."""
    sys.modules["z3"] = _StandIn("z3")


def arrive() -> None:
    """Import the real z3, also for the modules that hold the stand-in."""
    stand_in = sys.modules.pop("z3")
    invalidate_caches()
    vars(stand_in).update(vars(import_module("z3")))
