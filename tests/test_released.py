"""A program written against a release keeps working: `released.json` lists its names, arguments and attributes."""

import inspect
import json
import pkgutil

import pytest

from cases import ROOT

RELEASED = json.loads((ROOT / "tests" / "released.json").read_text(encoding="utf-8"))


def described(parameter):
    stars = {parameter.VAR_POSITIONAL: "*", parameter.VAR_KEYWORD: "**"}.get(parameter.kind, "")
    return stars + parameter.name + ("" if parameter.default is parameter.empty else f"={parameter.default!r}")


@pytest.mark.parametrize("module", RELEASED["exports"])
def test_exported_names(module):
    names = RELEASED["exports"][module].split()
    assert set(names) <= set(pkgutil.resolve_name(module).__all__)
    assert all(pkgutil.resolve_name(f"{module}:{name}") is not None for name in names)


@pytest.mark.parametrize("path", RELEASED["arguments"])
def test_arguments(path):
    positional, _, named = (part.split(", ") if part else [] for part in RELEASED["arguments"][path].partition(" | "))
    parameters = inspect.signature(pkgutil.resolve_name(path)).parameters.values()
    in_order = [described(p) for p in parameters if p.kind not in (p.KEYWORD_ONLY, p.VAR_KEYWORD)]
    assert in_order[: len(positional)] == positional
    assert set(named) <= set(map(described, parameters))
    assert all("=" in new or "*" in new for new in set(map(described, parameters)) - {*positional, *named})


@pytest.mark.parametrize("path", RELEASED["attributes"])
def test_classes_and_their_attributes(path):
    kind = pkgutil.resolve_name(path)
    assert set(RELEASED["attributes"][path].split()) <= {*dir(kind), *inspect.get_annotations(kind)}
