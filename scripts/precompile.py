"""Pack what the workbench can use of the standard library, sympy, mpmath and z3 as bytecode. It runs in Pyodide."""

import marshal
import re
import warnings
import zipfile
from collections.abc import Iterable
from importlib.util import MAGIC_NUMBER
from pathlib import Path

WORK = Path("/runtime")
UNUSED_STANDARD = re.compile(
    r"(_pyrepl|xml|xmlrpc|multiprocessing|wsgiref|dbm|sqlite3|zoneinfo|tomllib|compression/zstd)/"
    r"|(pydoc|pdb|doctest|mailbox|imaplib|smtplib|ftplib|poplib|optparse|pickletools|_pydecimal|_pydatetime|_pyio)\.py"
    r"|encodings/(?!__init__|aliases|ascii|latin_1|utf_|cp437|cp1252|idna|punycode|unicode_escape|raw_unicode)"
)
# sympy imports none of these unless it is handed one of their objects.
UNUSED_PACKAGES = re.compile(
    r".*/(tests|benchmarks)/|sympy/physics/(?!units/|__init__|matrices)|sympy/parsing/[a-z]+/|sympy/plotting/pygletplot/(?!__init__)"
    r"|sympy/(stats|crypto|diffgeom|holonomic|liealgebras|categories|vector|testing|sandbox|utilities/_compilation)/"
    r"|sympy/utilities/mathml/data/|z3/include/|z3/lib/libz3\.so\.|[^/]*\.(dist-info/(?!.*LICENSE|METADATA)|data/)"
)


def bytecode(name: str, source: bytes, optimize: int) -> bytes:
    """A .pyc file that needs no source beside it."""
    with warnings.catch_warnings(action="ignore"):
        code = compile(source, name, "exec", dont_inherit=True, optimize=optimize)
    return MAGIC_NUMBER + bytes(12) + marshal.dumps(code)


def pack(target: str, files: Iterable[tuple[str, bytes]]) -> None:
    """Write an archive, with Python's sources as bytecode. Dates are left out, so that it is the same every time."""
    with zipfile.ZipFile(WORK / "built" / target, "w") as archive:
        for name, content in files:
            if name.endswith(".py"):
                # Docstrings and assertions are dropped, except by Pyodide, which reads its own, and by z3's checks.
                optimize = 0 if name.startswith(("_pyodide/", "pyodide/", "z3/")) else 2
                name, content = f"{name}c", bytecode(name, content, optimize)
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)


def package(*names: str) -> list[tuple[str, bytes]]:
    """The files of these packages, with their licences."""
    folder = WORK / "packages"
    paths = sorted(path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file())
    return [(p, (folder / p).read_bytes()) for p in paths if p.startswith(names) and not UNUSED_PACKAGES.match(p)]


def main() -> None:
    """Write the three archives."""
    with zipfile.ZipFile(WORK / "python_stdlib.zip") as standard:
        kept = [name for name in standard.namelist() if not UNUSED_STANDARD.match(name)]
        pack("python_stdlib.zip", ((name, standard.read(name)) for name in kept))
    pack("sympy.zip", package("sympy", "mpmath"))
    pack("z3.zip", package("z3"))


if __name__ == "__main__":
    main()
