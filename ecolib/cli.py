"""The ``ecolib`` command: its options and its exit status."""

import argparse
import os
import sys
from collections.abc import Sequence
from importlib.metadata import version
from pathlib import Path

from .errors import EcolibError


def _arguments() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="ecolib", description="Analyse a population model from its equations.")
    parser.add_argument("--version", action="version", version=f"ecolib {version('ecolib')}")
    analyse = parser.add_subparsers(dest="command", required=True).add_parser(
        "analyse",
        aliases=["analyze"],
        help="find a model's equilibria, their stability and its bifurcations",
        description="Print a model's equations as they were understood, its start, and its equilibria.",
        epilog="example: ecolib analyse model.ode --set d=0.1 --vary K=0.01:0.5 --html report.html",
    )
    analyse.add_argument("file", metavar="FILE", help="equations as typed, in LaTeX or as an .ode file; - reads stdin")
    analyse.add_argument(
        "--set", action="append", default=[], metavar="K=0.3", help="change a parameter or a start; may be repeated"
    )
    analyse.add_argument(
        "--vary",
        action="append",
        metavar="K=0.01:0.5",
        help="find the bifurcations in this range; a second adds curves",
    )
    analyse.add_argument("--cycles", action="store_true", help="with --vary, follow the cycles from each Hopf point")
    analyse.add_argument("--all", action="store_true", help="include equilibria with negative coordinates")
    analyse.add_argument("--json", action="store_true", help="print JSON, for scripts")
    analyse.add_argument("--html", metavar="PAGE", type=Path, help="also write a self-contained page with an explorer")
    return parser


def _printable(text: str) -> str:
    """The text in characters that the terminal has."""
    encoding = sys.stdout.encoding or "utf-8"
    text = text if "±".encode(encoding, "ignore") else text.replace("±", "+/-")
    return text.encode(encoding, "backslashreplace").decode(encoding)


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command. The exit status is 1 for a bad model or value, and 2 for bad usage."""
    options = _arguments().parse_args(arguments)
    from .command import analyse  # sympy is slow to import, and --help needs none of it

    try:
        print(_printable(analyse(options)), flush=True)
    except EcolibError as error:
        print(f"ecolib: {error}", file=sys.stderr)
        return 1
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return 0
