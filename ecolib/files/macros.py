"""The LaTeX macros that are read, by what they mean. Any other is refused."""

import re

from .refusals import SPACE

GREEK = {
    *["alpha", "beta", "gamma", "delta", "epsilon", "zeta", "eta", "theta", "iota", "kappa", "lambda", "mu", "nu"],
    *["xi", "omicron", "pi", "rho", "sigma", "tau", "upsilon", "phi", "chi", "psi", "omega", "Gamma", "Delta"],
    *["Theta", "Lambda", "Xi", "Pi", "Sigma", "Upsilon", "Phi", "Psi", "Omega"],
}
# Each is the same name as its plain form, unless a text uses both.
VARIANTS = {"varepsilon", "vartheta", "varkappa", "varrho", "varsigma", "varphi"}
LETTERS = GREEK | VARIANTS | {"varpi", "ell"}
# A marked letter is a name of its own. sympy typesets these endings as the marks that they stand for.
MARKS = {"bar": "bar", "overline": "bar", "hat": "hat", "widehat": "hat", "tilde": "tilde", "widetilde": "tilde"}
MARKS |= {"mathcal": "cal", "mathscr": "scr", "mathfrak": "frak"}
FUNCTIONS = {name: name for name in ["exp", "ln", "log", "sin", "cos", "tan", "sinh", "cosh", "tanh", "max", "min"]}
FUNCTIONS |= {"arcsin": "asin", "arccos": "acos", "arctan": "atan", "sgn": "sign", "sign": "sign", "heav": "heav"}
FRACTIONS = {"frac", "dfrac", "tfrac", "cfrac", "nicefrac", "sfrac"}
# From the packages physics, derivative, esdiff and commath: \dv{x}{t}.
DERIVATIVES = {"dv", "odv", "derivative", "diff", "od"}
# Their argument is read as if it stood alone, and a brace's caption is dropped.
WRAPPERS = {"underbrace", "overbrace", "boxed", "ensuremath", "smash"}

# The end of a row, and a space wide enough to part two statements.
ROW, GAP = "\n", "\t"
_SPELLINGS = {
    "*": r"\cdot \times \ast \star",
    "/": r"\div \slash",
    "<": r"\lt",
    ">": r"\gt",
    "<=": r"\le \leq \leqslant",
    ">=": r"\ge \geq \geqslant",
    "!=": r"\ne \neq",
    "=": r"\equiv \coloneqq \eqqcolon \triangleq := =:",
    "∈": r"\in",
    "'": r"\prime",
    "|": r"\vert \lvert \rvert",
    "[": r"\lbrack",
    "]": r"\rbrack",
    r"\{": r"\lbrace",
    r"\}": r"\rbrace",
    "d": r"\dd \ud \rmd",
    ROW: r"\\ \cr \newline",
    GAP: r"& \quad \qquad \hfill \eqno",
    "": r"\, \; \: \! \> ~ \thinspace \enspace \medspace \thickspace \displaystyle \textstyle \scriptstyle \limits "
    r"\nonumber \notag \allowbreak \displaybreak \left \right \middle \mleft \mright \noindent "
    + " ".join(rf"\{size}{side}" for size in ("big", "Big", "bigg", "Bigg") for side in ("", "l", "r", "m")),
}
SYNONYMS = {spelling: meaning for meaning, spellings in _SPELLINGS.items() for spelling in spellings.split()}

ENVIRONMENT = (
    r"(?:equation|align|aligned|alignat|alignedat|flalign|gather|gathered|eqnarray|IEEEeqnarray|multline|multlined"
    r"|split|displaymath|math|dmath|array|[dr]?cases|(?:sub)?numcases|empheq)\*?"
)
_ARGUMENT = r"\{(?:[^{}]|\{[^{}]*\})*\}"
_SIZED = r"\\(?:left|right|[Bb]igg?[lr]?) ?"
# Layout that takes arguments, and the brace round a system. Each is replaced before the tokens are read.
LAYOUT = {
    rf"{_SIZED}\.|{_SIZED}\\(?:\{{|lbrace)(?=\s*\\begin)": " ",
    rf"(\\end ?\{{{ENVIRONMENT}\}})(\s*){_SIZED}\\(?:\}}|rbrace)": r"\1\2",
    rf"\\begin ?\{{(?:array|alignat|alignedat|IEEEeqnarray|(?:sub)?numcases|empheq)\*?\}} ?(?:\[[^]]{{0,80}}\])? ?"
    rf"{_ARGUMENT}": " ",
    r"(\\begin ?\{(?:aligned|gathered)\}) ?\[[tbc]\]": r"\1",
    r"\\\\\*?(?: ?\[ ?-?[\d.]+ ?[a-z]{2} ?\])?": r" \\\\ ",
    rf"\\(?:label|tag\*?|[hv]?phantom|vspace\*?|color|textcolor|noalign) ?{_ARGUMENT}": " ",
    rf"\\hspace\*? ?{_ARGUMENT}": r"\\quad ",
    rf"\\(?:short)?intertext ?{_ARGUMENT}": r" \\\\ ",
    r"\{ ?\\(?:rm|it) ?(\w+) ?\}|\\math(?:rm|it) (\w)": r"{\\mathrm{\1\2}}",
    r"\{,\}": ",",
}
# Macros whose argument is words or an upright name.
WORDS = re.compile(
    r"\\(?:text(?:rm|it|up|normal|sf)?|mbox|hbox|math(?:rm|it|sf|normal)|operatorname\*?) ?\{([^{}\n]*)\}"
)
CONNECTIVES = {"and", "with", "where", "for", "all", "subject", "to", "the", "initial", "condition", "conditions"}
UNSUPPORTED = {
    **dict.fromkeys(["nabla", "pdv"], SPACE),
    **dict.fromkeys(["int", "iint"], "integral equations"),
    **dict.fromkeys(["sum", "prod"], "sums over an index"),
    **dict.fromkeys(["mathbf", "boldsymbol", "bm", "vec"], "vectors"),
    "ddot": "second derivatives",
}
