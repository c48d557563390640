"""LaTeX as it is copied from a manuscript."""

import contextlib
import warnings

import pytest
import sympy as sp
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from cases import ROOT, coordinates, x
from ecolib import EcolibError, delay, equilibria, models, parse_model, read_model
from ecolib.files.reader import read_text
from ecolib.markup import tex

PLAIN = parse_model("x' = r*x*(1 - x/K) - alpha_1*x*y\ny' = alpha_1*x*y - d*y\nr = 1, K = 3, alpha_1 = 0.5, d = 1")
VALUES = "\nr = 1, K = 3\nalpha_{1} = 0.5\nd = 1"
F, G = r"rx\left(1-\frac{x}{K}\right) - \alpha_1 xy", r"\alpha_{1}xy - dy"
MANUSCRIPT = (ROOT / "examples" / "holling-tanner.tex").read_text(encoding="utf-8")
a, b, K = sp.symbols("a b K")


def rate(formula, more=""):
    return parse_model(f"\\dot x = {formula}\na = 2, b = 3\n{more}").rates[0]


def test_a_system_without_parameters():
    model = parse_model(
        r"\begin{align} \frac{dx}{dt} &= x\left(1-\frac{x}{3}\right) - x y,\\ \frac{dy}{dt} &= x y - y. \end{align}"
    )
    assert coordinates(equilibria(model)) == [(0, 0), (3, 0), (1, 2 / 3)]


@pytest.mark.parametrize(
    "layout",
    [
        "\\begin{align*}\n\\dot x &= F, \\label{a} \\\\[2pt]\n\\dot y &= G. \\nonumber\n\\end{align*}",
        r"\begin{eqnarray} \dot x & = & F \\ \dot y & = & G \\ \end{eqnarray}",
        r"\begin{equation}\label{eq:a=b}\begin{aligned}[b]\dot x &= F,\\ \dot y &= G\end{aligned}\tag{2}\end{equation}",
        r"\[ \left\{ \begin{array}{r@{\,}cl} \displaystyle \dot x &=& F \\ \dot y &=& G \end{array} \right. \]",
        r"$$\left. \begin{aligned} \dot x &= F \\ \dot y &= G \end{aligned} \right\} \qquad (2.1)$$",
        r"\begin{equation} \begin{cases} \dot x = F, \\ \dot y = G, \end{cases} \end{equation}",
        r"\begin{alignat}{2} \dot x &= F, &\quad \dot y &= G \end{alignat}",
        "\\begin{subequations}\n\\begin{gather} \\dot x = F \\\\ \\dot y = G \\end{gather}\n\\end{subequations}",
        r"$$\dot x = F, \qquad \dot y = G.$$",
        r"\[ \dot x = F \quad\text{and}\quad \dot y = G \]",
        r"$\dot x = F$ and \(\dot y = G\), where $r, K > 0$ and $x$ is the prey.",
        "We consider\n$$\n\\dot x = F\n\\dot y = G\n$$\nas in \\cite{someone}, where\n$K$ is the capacity.",
        "\\dot x = F\n\\dot y = G",
        "\\dot x = F \\\\\ny' = α₁xy - dy",
        "\\dot x = F\n\\dot y = \\alpha_1 xy - d \\cdot\n  y",
        "\\dot x &= F \\\\\n\n\\dot y &= G \\\\",
        "\\dot x = F % prey, costing $5\n% \\dot z = 1\n\\dot y = G # predator",
        r"$$\dot x &= F \equiv f(x, y) && \text{(prey)} \\ \dot y &= g(x,y) = G && \text{predator}$$",
        r"\[ \dot x = F, \quad \dot y = G, \quad x(0) > 0,\ y(0) \geq 0, \quad r, K > 0 \text{ for all } t > 0 \]",
        r"$$\dot x &= rx\Bigl(1 \\ &\quad -\frac xK\Bigr) \notag\\ &\quad {}- \alpha_1 xy \\ \dot y &= G$$",
        "\\dot x = rx\\left(1-\\frac{x}\n{K}\\right)\n  - \\alpha_1 xy\n\\dot y = G",
        "\\dot x = F\ny' = alpha_1*x*y - d*y \\\\",
        r"$\dot x = r·x(1 − x/K) − α₁xy$, $\dot y = G$",
    ],
)
@pytest.mark.parametrize("end", ["\n", "\r\n"])
def test_every_layout_gives_the_same_model(layout, end):
    assert parse_model((layout.replace("F", F).replace("G", G) + VALUES).replace("\n", end)) == PLAIN


@pytest.mark.parametrize(
    "values",
    [
        r"with $r = 1$, $K=3$, $\alpha_1 = 5e-1$ and $d = 1$.",
        r"\[ r = d = 1, \; K = 3; \quad \alpha_1 = 5 \times 10^{-1} \]",
        r"$r$ = 1, $K$ = 3, $\alpha_1$ = 1/2, $d$ = 1.",
        "\\alpha_1 = \\tfrac12, K = 3\npar r=1 d=1",
    ],
)
def test_values_may_be_latex_too(values):
    assert parse_model(rf"\[ \dot x = {F}, \dot y = {G} \]" + "\n" + values) == PLAIN


@pytest.mark.parametrize(
    "left",
    [
        *[r"\dot{x}_1", r"\dot{x_1}", r"\dot x_{1}(t)", r"{\dot x}_1", "x_1'", "x'_1(t)", r"x_1^{\prime}(t)"],
        *[r"\frac{dx_1}{dt}", r"\dfrac{d x_1(t)}{d t}", r"\frac{\mathrm{d}x_1}{\mathrm{d}t}", r"\frac{d}{dt}x_1(t)"],
        *[r"\frac{{\rm d}x_1}{{\rm d}t}", r"\frac{\text{d}x_1}{\text{d}t}", r"\frac{\mathrm{dx}_1}{\mathrm{dt}}"],
        *[r"\frac{\operatorname{d}\!x_1}{\operatorname{d}\!t}", r"\frac{\dd x_1}{\dd t}", r"{dx_1 \over dt}"],
        *[r"\frac{\partial x_1}{\partial t}", r"\partial_t x_1", r"\dv{x_1}{t}", r"\frac{dx_1}{d\tau}", "dx_1/dt"],
        r"\frac{\mathrm d x_1}{\mathrm d t}",
    ],
)
def test_every_way_to_write_a_rate(left):
    assert parse_model(f"${left} = -x_1$") == parse_model("x_1' = -x_1")


def test_a_rate_may_have_a_coefficient():
    read = parse_model(r"$\frac{1}{x}\frac{dx}{dt} = 1 - y, \quad \varepsilon \dot y = x - y$" + "\nepsilon = 0.1")
    assert read == parse_model("x' = x*(1 - y)\ny' = (x - y)/epsilon\nepsilon = 0.1")


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("abx", a * b * x),
        (r"a\cdot b \times x", a * b * x),
        (r"\frac12 x + \frac ab", x / 2 + a / b),
        (r"\frac{a}{b}x^2a", a**2 * x**2 / b),
        (r"\frac{1}{1 + \frac{a}{x}}", 1 / (1 + a / x)),
        (r"x\bigl[1 - \big\{a + x\big\}\bigr]^{2}", x * (1 - a - x) ** 2),
        (r"\sqrt{ax} + \sqrt[3]{x} + \sqrt x", sp.sqrt(a * x) + x ** sp.Rational(1, 3) + sp.sqrt(x)),
        (r"xe^{-ax}b", b * x * sp.exp(-a * x)),
        (r"\mathrm{e}^{-x} + {\rm e}^2 + e^x a", sp.exp(-x) + sp.exp(2) + a * sp.exp(x)),
        (r"a\exp\left\{-x\right\} + exp(x)", a * sp.exp(-x) + sp.exp(x)),
        (r"x\ln\frac{a}{x} - \log_{10} x", x * sp.log(a / x) - sp.log(x) / sp.log(10)),
        (r"\sin^2 x \cos x", sp.sin(x) ** 2 * sp.cos(x)),
        (r"\max\{0, x\} + \operatorname{min}(a, x)", sp.Max(0, x) + sp.Min(a, x)),
        (r"a\left|x - |b|\right|", a * abs(x - abs(b))),
        (r"x(t)\left(1 - x(t - a)\right)", x * (1 - delay(x, a))),
        (r"x^{2}(t) - x^b(t-a)", x**2 - delay(x, a) ** b),
        (r"\underbrace{ax}_{\text{births}} - \textcolor{red}{bx}", a * x - b * x),
        (r"10\,000x + \sin(2.5\pi x)", 10000 * x + sp.sin(5 * sp.pi * x / 2)),
    ],
)
def test_formulas(formula, expected):
    assert rate(formula) == expected


@pytest.mark.parametrize(
    ("written", "name"),
    [
        *[("r_{1}", "r_1"), (r"r_{\max}", "r_max"), (r"r_\mathrm{max}", "r_max"), ("a_{1,2}", "a_1_2")],
        *[(r"\lambda", "lambda"), (r"\mu_\alpha", "mu_alpha"), (r"\varphi", "phi"), (r"\bar{K}_1", "Kbar_1")],
        *[("S^0", "S__0"), ("S^{(0)}", "S__0")],
        *[("K^*", "Kstar"), (r"K_1^{\ast}", "Kstar_1"), (r"\mathrm{Km}", "Km"), (r"\mathcal{R}_0", "Rcal_0")],
    ],
)
def test_names(written, name):
    assert rate(f"{written} x", f"{name} = 1") == sp.Symbol(name) * x


def test_latex_keeps_apart_what_looks_different():
    assert rate(r"\phi - \varphi", "phi = 1, varphi = 2") == sp.Symbol("phi") - sp.Symbol("varphi")
    with pytest.raises(EcolibError, match="'k' has no value"):
        rate("K - k", "K = 1")


def test_e_may_be_a_parameter_and_a_base():
    with pytest.warns(UserWarning, match="as the exponential"):
        assert rate("e^2 e^{-x}", "e = 0.5") == sp.Symbol("e") ** 2 * sp.exp(-x)


@pytest.mark.parametrize(
    ("text", "caution"),
    [
        (r"\dot x = \pi - x", "if it is a parameter"),
        ("\\dot x = -\\mu^x x\nmu = 2", "if it is a label"),
        (
            "\\[ \\dot x = K - bx \\]\nIt changes\nat $K = 1/b$.\nb = 2",
            "K is replaced by the formula in the prose of line 3",
        ),
    ],
)
def test_a_reading_that_may_not_be_meant_gets_a_caution(text, caution):
    with pytest.warns(UserWarning, match=caution):
        parse_model(text)


@pytest.mark.filterwarnings("error")
def test_remarks_in_the_prose_do_not_change_the_model():
    prose = r"where $N = 2x$ and $(a, x(0)) = (2, 3)$. The trivial state has $x = 0$, also for $a = \infty$ or $a = 5$."
    assert parse_model(f"\\[ \\dot x = aN \\]\n{prose}") == parse_model("x' = 2*a*x\na = 2, x(0) = 3")


@pytest.mark.parametrize(
    "text",
    [
        r"\frac{dx(\tau)}{d\tau} = x(\tau)(1 - x(\tau - \tau_1))",
        r"\frac{dx}{ds} = x(s)(1 - x(s - \tau_1))",
        r"dx/d\tau = x(1 - x(\tau - \tau_1))",
        "dx/dtau = x(tau)*(1 - x(tau - tau_1))",
    ],
)
def test_time_is_what_the_derivative_says_it_is(text):
    assert parse_model(f"{text}\ntau_1 = 1") == parse_model("x' = x*(1 - x(t - tau_1))\ntau_1 = 1")


def test_starts_and_named_functions():
    read = parse_model(r"\[ \dot x = xg(x), \quad g(u) = 1 - u^2, \quad x(0) = x_0 > 0, \quad x_0 = 0.2 \]")
    assert read == parse_model("x' = x*(1 - x^2)\nx(0) = 0.2, x_0 = 0.2")


def test_the_example_manuscript():
    assert read_model(ROOT / "examples" / "holling-tanner.tex") == parse_model("""
        N' = r*N*(1 - N/K) - a*N*P/(N + h)
        P' = s*P*(1 - gamma*P/N)
        r = 1, K = 7, a = 1, h = 1, s = 0.2, gamma = 0.5, N(0) = 3, P(0) = 1
    """)


def test_latex_in_the_notes_of_a_plain_file_is_not_read():
    text = "\" costs $\\foo\nPrice in $:\nx' = -x # \\begin{align} $\ndone\n\\begin{align} $ \\foo"
    assert parse_model(text) == parse_model("x' = -x")


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (r"\dot y = \foo{y}", r"the macro \\foo is not known"),
        (r"\dot y = \aplha y", r"did you mean \\alpha"),
        (r"\dot y = y_{\foo}", r"the macro \\foo"),
        (r"\dot y = \input{secrets}", r"the macro \\input"),
        (r"\dot y = \frac{y}", "argument is missing|stops short|environment|macro"),
        (r"\dot y = (1 - y", "never closed"),
        (r"\dot y = 1 - y)", "closes nothing"),
        (r"\dot y = a/xy", "above or below"),
        (r"\dot y = y^10", "operator is missing"),
        (r"\dot y = y^2^3", "power or a label"),
        (r"\dot y = a^{(1)}", "power or a label"),
        (r"\dot y = 2\frac{1}{2}", "mixed number"),
        (r"\dot y = a{1 - y}", "do not show"),
        (r"\dot y = \ln ay", "where does the argument"),
        (r"\dot y = \tan^{-1} y", "inverse or a reciprocal"),
        (r"\dot y = a \text{ birth rate } y", "inside a formula"),
        (r"\dot y = a, y", "did not expect ','"),
        (r"\dot y = 0{,}5y", "decimal comma"),
        (r"b = 0.5\,\mathrm{d}^{-1}", "looks like a unit"),
        (r"\dot y = 1 - y = y - 1", "several right-hand sides"),
        (r"\dot y = a\dot x", "a prime or a rate"),
        (r"\dot y = \begin{cases} 1 & y < 1 \\ 0 & y > 1 \end{cases}", r"if\(x > 1\)then"),
        (r"\dot y = 1 \quad \text{if } y > 0", r"if\(x > 1\)then"),
        (r"\dot y = 1, \quad y < a", r"if\(x > 1\)then"),
        (r"\dot y = \sin t", "clock"),
        (r"\ddot y = -y", "second derivatives"),
        (r"\frac{d^2y}{dt^2} = -y", "second derivatives"),
        (r"\frac{\partial y}{\partial t} = a\frac{\partial^2 y}{\partial z^2}", "diffusion term.*patches"),
        (r"\dot y = a\nabla^2 y", "diffusion term"),
        (r"\partial_t y = a\Delta y", "diffusion term"),
        (r"\dot y = \sum_{j} y_j", "sums over an index"),
        (r"\dot y = \int_0^1 y", "integral equations"),
        (r"y_{t+1} = y_t", "maps"),
        (r"\dot y = y_{t-1}", "for a past state"),
        (r"\dot y = \begin{pmatrix} y \end{pmatrix}", "environment pmatrix"),
        (r"\dot y = p(y)", "If it is a function"),
        (r"\dot y = p(N)", "If it is a function"),
        (r"\dot y = y_\tau", "a past state"),
        (r"b = 10\%", "percentage"),
        (r"\dot y_i = y_i, \quad i = 1, 2", "Write out each equation"),
        (r"\dot y = Km", "letters side by side"),
        (r"Km = 2", "letters side by side"),
        (r"\dot y = y^{9^{9^9}}", "limit"),
        (r"\dot y = e^{e^{e^{100}}}", "limit"),
        (r"\dot y = " + "{" * 5000 + "y" + "}" * 5000, "limit"),
        (r"\dot y = " + r"\frac{1}{" * 100 + "y" + "}" * 100, "limit"),
        (r"\dot y = " + r"\sqrt" * 5000 + " y", "limit"),
        (r"\dot y = " + "9" * 5000, "limit"),
    ],
    ids=lambda value: value[:30],
)
def test_what_is_wrong_gets_its_line_and_cause(row, message):
    with pytest.raises(EcolibError, match=f"^line 4: .*({message})"):
        parse_model(f"a = 1\n\\begin{{align}}\n\\dot x &= -x \\label{{x}} \\\\\n{row} \\end{{align}}")


def test_latex_in_an_ordinary_python_string():
    with pytest.raises(EcolibError, match="raw string"):
        parse_model("\frac{dx}{dt} = -x")


@pytest.mark.parametrize("opening", ["$", "$$", r"\[", r"\begin{align}"])
def test_mathematics_that_never_ends(opening):
    with pytest.raises(EcolibError, match=r"^line 2: .* is never closed"):
        parse_model(f"a = 1\n{opening} \\dot x = a\n")


@pytest.mark.parametrize(
    ("text", "unvalued"),
    [
        (r"$\dot N = rN(1 - N/K) - nN, \quad N(0) = N_0$", ["r", "K", "n", "N_0"]),
        ("y' = decay*y(t - tau) + gamma\ngamma = 2", ["decay", "tau"]),
    ],
)
def test_a_lenient_reading_lists_the_parameters_without_a_value(text, unvalued):
    assert list(read_text(text, lenient=True).names.unvalued) == unvalued


@pytest.mark.parametrize(("term", "message"), [("aNP", r"a\*N\*P"), ("betaN", r"beta\*N"), ("f(N)", "a function")])
def test_a_lenient_reading_takes_no_product_or_function_for_a_parameter(term, message):
    with pytest.raises(EcolibError, match=message):
        read_text(f"N' = {term}\nP' = -P", lenient=True)


@pytest.mark.parametrize("name", models.__all__)
def test_every_model_of_the_book_reads_back_from_its_typeset_form(name):
    model = getattr(models, name)
    values = ", ".join(f"{tex(symbol)} = {tex(value)}" for symbol, value in model.values.items())
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        read = parse_model(f"{model._repr_latex_()}\n$${values}$$")
    names = dict(zip([*read.states, *read.values], [*model.states, *model.values], strict=True))
    assert list(read.parameters.values()) == list(model.parameters.values())
    assert (read.rates.xreplace(names) - model.rates).expand().is_zero_matrix


def combined(parts):
    (left, u), form, (right, v) = parts
    values = {
        r"{0} + \left({1}\right)": u + v,
        r"{0} - \big[{1}\big]": u - v,
        r"({0})\,\{{{1}\}}": u * v,
        r"\frac{{{0}}}{{{1}}}": u / (v or sp.nan),
        r"{{{0} \over {1}}}": u / (v or sp.nan),
        r"({0})^2 \cdot ({1})": u**2 * v,
    }
    pattern = list(values)[form]
    return pattern.format(left, right), values[pattern]


formulas = st.recursive(
    st.sampled_from([("x(t)", x), ("ax", a * x), ("2.5", sp.Rational(5, 2)), ("x^{2}b", x**2 * b), ("-b", -b)]),
    lambda inner: st.tuples(inner, st.integers(0, 5), inner).map(combined),
    max_leaves=8,
)


@given(formulas)
def test_a_random_formula_means_what_it_says(pair):
    text, expected = pair
    assume(not expected.has(sp.nan, sp.zoo) and not expected.subs({a: 2, b: 3}).has(sp.nan, sp.zoo))
    assert sp.cancel(rate(text) - expected) == 0
    assert sp.cancel(rate(tex(expected)) - expected) == 0


PIECES = [
    *"()[]{}+-*/^_='$&%,;.|<\\\n 019NPtde",
    *[r"\\", r"\frac", r"\dot", r"\left", r"\right", r"\sqrt", r"\exp", r"\alpha", r"\text{", r"\mathrm", r"\quad"],
    *[r"\begin{align}", r"\end{align}", r"\begin{cases}", r"\[", r"\]", r"\over", r"\partial", r"\bar", r"\underbrace"],
]


@settings(max_examples=600)
@given(
    st.lists(st.tuples(st.integers(90, 400), st.integers(0, 3), st.sampled_from(PIECES)), min_size=1, max_size=4),
    st.booleans(),
)
def test_a_damaged_manuscript_gives_a_model_or_a_message(edits, lenient):
    text = MANUSCRIPT
    for place, length, piece in edits:
        text = text[:place] + piece + text[place + length :]
    assert_model_or_message(text, lenient)


@settings(max_examples=600)
@given(st.sampled_from([r"\dot N = {}", r"$${} = N$$", "{}"]), st.lists(st.sampled_from(PIECES)), st.booleans())
def test_noise_gives_a_model_or_a_message(frame, pieces, lenient):
    assert_model_or_message(frame.format(" ".join(pieces)), lenient)


def assert_model_or_message(text, lenient):
    with contextlib.suppress(EcolibError):
        model = read_text(text, lenient=lenient).model
        assert model.rates.free_symbols <= {*model.states, *model.values}
