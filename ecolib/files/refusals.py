"""Why a text is not read: a feature that models do not have, or another program's format. Each says what to type."""

import re

from ..errors import EcolibError

SPACE = "a diffusion term, or another derivative in space"
CASES = "cases and conditions in words"
OF_TIME = "a rate that depends on the time t"
ADVICE = {
    SPACE: "Leave it out for the well-mixed model, or write patches: u1' = ... + D*(u2 - u1), and so for u2",
    CASES: "Write that equation on a plain line, with if(x > 1)then(...)else(...), or use min or max",
    OF_TIME: "Add a clock, with the lines clock' = 1 and clock(0) = 0, and write clock in place of t",
    "second derivatives": "Make the first derivative a state: x' = v, and v' = ...",
    "sums over an index": "Write out each term",
    "a family of equations with an index": "Write out each equation",
    "vectors": "Write one equation for each component",
}
# Each format by a sign of it, and a line of it with what to type in its place.
FORMATS = {
    "SBML": (r"<sbml\b|<\?xml", "the rate of each species, summed over its reactions,", "S' = -k*S"),
    "R (odin)": (r"\bderiv\(\w{1,60}\) ?<-", "deriv(N) <- r*N", "N' = r*N"),
    "R (deSolve)": (r"^[\w.]{1,60} ?<-|\bas\.list\(|\bdeSolve\b", "dN <- r*N", "N' = r*N"),
    "Julia": (r"\bdu\[\d+\] ?=|^function \w{1,60}!|@ode_def|\bODEProblem\b|^D\(\w\) ?~", "du[1] = r*u[1]", "N' = r*N"),
    "MATLAB": (r"^function .{0,60}=|@\( ?[t~] ?,|\bode\d\ds?\b|^d\w{1,9}\(\d+\) ?=", "dydt(1) = r*y(1);", "N' = r*N"),
    "Python": (r"^def \w{1,60}\(|^import \w|^from \w{1,60}.* import ", "dN = r*N", "N' = r*N"),
    "Mathematica": (r"\bN?DSolve\w{0,5}\[", "NDSolve[{n'[t] == r n[t]}, ...]", "n'[t] == r n[t]"),
    "Antimony": (r"^[\w:$+ ]{0,80}[-=]>[\w$+ ]{0,80};|^model \*?\w{1,60} ?\(", "S -> P; k*S", "S' = -k*S and P' = k*S"),
}
# On the right of an equation: a Laplacian, a second derivative, or the state's own u_xx.
DIFFUSION = r"=.*(?:∇|[d∂](?:²|\^2) ?\w+ ?/ ?[d∂]|Δ ?[a-zA-Z]\b|\b[Ll]aplacian\b)|^[d∂]? ?(\w)\b.*=.*\b\1_xx\b"


def unsupported(what: str, sign: str = "") -> EcolibError:
    """The error for a feature that a model cannot have. ``sign`` is what in the text gave it away."""
    advice = ADVICE.get(what, "Only autonomous differential equations and constant delays are read")
    return EcolibError(f"{what}{f' ({sign})' if sign else ''}: not supported. {advice}")


def at_line(line: int, error: EcolibError | str) -> EcolibError:
    """The error with this line's number, unless it has one already."""
    return EcolibError(str(error) if str(error).startswith("line ") else f"line {line}: {error}")


def likelier_cause(lines: list[str], error: EcolibError) -> EcolibError | None:
    """For a text that could not be read: the error that names its format, or its diffusion term, if it has one."""
    code = [" ".join(re.split("[#%]", line)[0].split())[:1000] for line in lines]
    for name, (sign, theirs, ours) in FORMATS.items():
        for number, line in enumerate(code, 1):
            if re.search(sign, line):
                advice = f"Type only the equations and values: {theirs} becomes {ours}"
                return at_line(number, f"this looks like {name}, which is not read. {advice}")
    for number, line in enumerate(code, 1):
        is_suspect = str(error).startswith(f"line {number}:") or "has no value" in str(error)
        if is_suspect and "not supported" not in str(error) and re.search(DIFFUSION, line):
            return at_line(number, unsupported(SPACE))
    return None
