import contextlib
import math
import warnings

import pytest
import sympy as sp
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from cases import ROOT, coordinates, x
from ecolib import EcolibError, Model, delay, equilibria, models, parse_model, read_model, simulate

CLEAN = (ROOT / "examples" / "rosenzweig-macarthur.ode").read_text(encoding="utf-8")
RM = models.rosenzweig_macarthur
VALUES = "\npar r=0.5, K=0.2, a=5, b=15, c=0.5, d=0.05\ninit N=0.1, P=0.05\n"
PREDATOR = "\nP' = c*a*N*P/(1 + b*N) - d*P"
a, b, k, K = sp.symbols("a b k K")


def rate(formula, more=""):
    return parse_model(f"x' = {formula}\npar a=2, b=3\n{more}").rates[0]


@pytest.mark.parametrize(
    "text",
    [
        CLEAN,
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        "\ufeff" + CLEAN.replace("\n", "  # a remark, with = and ' in it\n\n\t"),
        CLEAN.replace("par ", "p ").replace("init ", "i ").replace("done", "d\nanything at all"),
        CLEAN.replace("par ", "PARAM ").replace(", ", " ").replace("=", " = "),
        CLEAN.replace("init N=0.1, P=0.05", "N(0)=1/10\nP (0) = 5e-2"),
        CLEAN.replace("par ", ""),
        CLEAN.replace("par ", "").replace(", K", "\nK").replace(", a", "; a"),
        CLEAN.replace("par ", "").replace(", ", " "),
        CLEAN.replace(" - a*N*P", " \\\n - a*N*P").replace("a=5,", "a=5,\\\n"),
        CLEAN.replace(" - a*N*P", " -\n  a*N*P").replace(" - d*P", "\n  - d*P"),
        CLEAN.replace("done", "@ total=100, meth=rk4\naux sum=N+P\n\" a note\nset rich {K=2}\nb N-N'"),
        CLEAN.replace("r*N*(1 - N/K)", "R*N*(1 - N/k)").replace("N=0.1", "n=0.1"),
        CLEAN.replace("par ", "-----\nParameters:\n").replace("init ", "Initial conditions: ").replace("/dt", "/dτ"),
        "N′ = r N (1 − N/K) − a N P/(1 + b N),\nd P / dt = c·a×N P/[1 + b N] – d P." + VALUES,
        "dN(t)/dt = r N(t)(1 - N(t)/K) - a N(t) P(t)/(1 + b N(t))" + PREDATOR + VALUES,
        "N' = grow(N, K) - eaten\ngrow(u, top) = r*u*(1 - u/top)\neaten = a*N*P/(1 + b*N)" + PREDATOR + VALUES,
        "Ṅ = r N (1 - N/K) - a N P/(1 + b N); Ṗ = c a N P/(1 + b N) - d P" + VALUES,
        "N'[t] == r N[t] (1 - N[t]/K) - a N[t] P[t]/(1 + b N[t]), P'[t] == c a N[t] P[t]/(1 + b N[t]) - d P[t]"
        + VALUES.replace("init N=0.1, P=0.05", "N[0] == 0.1, P[0] == 0.05"),
        CLEAN.replace("\ndone\n", "").replace("\n", "; % a note\n% another\n"),
        "N' = r.*N.*(1 - N./K) - a*N*P*pow(1 + b*N, -1) \\\\" + PREDATOR + " % as in MATLAB" + VALUES,
        "number one=1\n!rate=r\nN' = rate*N*(one - N/K) - a*N*P*(1 + b*N)**-1" + PREDATOR + VALUES,
    ],
)
def test_every_spelling_gives_the_same_model(text):
    assert parse_model(text) == RM


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
def test_encodings(tmp_path, encoding):
    path = tmp_path / "model.ode"
    path.write_bytes(("# modèle\n" + CLEAN.replace("c*a", "c×a").replace("- d", "– d")).encode(encoding))
    assert read_model(path) == RM


def test_greek_letters_and_raised_and_lowered_digits():
    typed = parse_model("x₁′ = α x₁ − β₂ x₁² + µ x₁⁻¹ + ½ λ\nα = 1\nbeta2 = 2\nμ = 3\nλ = 4")
    assert typed == parse_model("x1' = alpha*x1 - beta2*x1^2 + mu/x1 + lambda/2\npar alpha=1,beta2=2,mu=3,lambda=4")


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("2x", 2 * x),
        ("-x^2", -(x**2)),
        ("a/b*x", a * x / b),
        ("a - b - x", a - b - x),
        ("a*-x", -a * x),
        ("x(1 - x)^2", x * (1 - x) ** 2),
        ("x^2 a", a * x**2),
        ("0.1x + 1.e-3", x / 10 + sp.Rational(1, 1000)),
        ("e^(-a x)", sp.exp(-a * x)),
        ("EXP(x) + ln(x) + log(x) + pi", sp.exp(x) + 2 * sp.log(x) + sp.pi),
        ("max(a, x) + heav(x)", sp.Max(a, x) + sp.Heaviside(x, 1)),
        ("if(x>a & x<b)then(1)else(-x)", sp.Piecewise((1, (x > a) & (x < b)), (-x, True))),
        ("np.exp(x) + math.pow(x, a) + np.maximum(x, np.pi)", sp.exp(x) + x**a + sp.Max(x, sp.pi)),
        ("x[t - a] Exp[x[t]]", delay(x, a) * sp.exp(x)),
        ("delay(x, a)", delay(x, a)),
        ("x(t - a)^2", delay(x, a) ** 2),
        ("x(t - a - 1)", delay(x, a + 1)),
        ("x(1 - x(t - 2a))", x * (1 - delay(x, 2 * a))),
        ("x(1 - x(t - (a + b)))", x * (1 - delay(x, a + b))),
        ("x(1 - delay(x, a))", x * (1 - delay(x, a))),
    ],
)
def test_formulas(formula, expected):
    assert rate(formula) == expected


def test_a_dotted_letter_is_a_rate_unless_a_formula_uses_it():
    assert parse_model("ẋ₁ = -ṁ*x1\nṁ = 2\nα̇ = 1") == parse_model("x1' = -ṁ*x1\nṁ = 2\nalpha' = 1")


def test_a_parameter_hides_another_programs_function():
    assert rate("power(1 - x)", "power = 2") == sp.Symbol("power") * (1 - x)


def test_a_named_total_can_be_delayed():
    found = equilibria(parse_model("N = J + A; J' = 3*A*exp(-N(t-1)) - J; A' = J - A"))
    assert coordinates(found) == [(0, 0), pytest.approx((math.log(3) / 2,) * 2)]
    assert rate("u(t - a)", "u = x + x(t - b)") == delay(x, a) + delay(x, a + b)


def test_definitions_in_t_are_autonomous():
    read = parse_model("N(t) = S(t) + I(t); grow(t) = t*(1-t)\nS' = grow(S) - S*I/N(t)\nI' = N(1 - I) - N(t - 1)")
    assert read == parse_model("S' = S*(1-S) - S*I/(S+I)\nI' = (S+I)*(1 - I) - (S(t-1) + I(t-1))")


def test_the_natural_reading_is_kept_where_xppaut_has_another():
    assert rate("if(2*x>5)then(1)else(0)") == sp.Piecewise((1, 2 * x > 5), (0, True))
    assert parse_model("x' = -a*x\npar a=1/4").parameters["a"] == sp.Rational(1, 4)
    assert rate("f(x)", "f(k)=k*K\nK=1") == x * K


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("model <- function(t, y, p) {\n with(as.list(c(y, p)), {\n dN <- r*N\n list(dN) })\n}", r"1: .*R \(deSolve\)"),
        ("r <- user(1)\nderiv(N) <- r * N\ninitial(N) <- 1", r"2: .*R \(odin\)"),
        ("% prey\nfunction dydt = f(t, y)\ndydt(1) = r*y(1);\nend", "2: .*MATLAB"),
        ("f = @(t,y) [y(1)*(1 - y(2)); -y(2)];", "1: .*MATLAB"),
        ("function lotka!(du, u, p, t)\n du[1] = p[1]*u[1]\nend", "1: .*Julia"),
        ("model prey()\n J0: N -> 2 N; r*N\n r = 1\nend", "1: .*Antimony"),
        ("S1 -> S2; k1*S1\nk1 = 0.1", "1: .*Antimony"),
        ('<?xml version="1.0"?>\n<sbml level="3"><model/></sbml>', "1: .*SBML"),
        ("def f(t, y):\n    return [y[0]]", "1: .*Python"),
        ("NDSolve[{n'[t] == n[t], n[0] == 1}, n, {t, 0, 9}]", "1: .*Mathematica"),
        ("D = 1\n∂u/∂t = u(1 - u) + D ∂²u/∂x²", "2: a diffusion term"),
        ("D = 1\nu' = u(1 - u) + D∇²u", "2: a diffusion term"),
        ("D = 1\nu' = u(1 - u) + D*u_xx", "2: a diffusion term"),
        ("x' = x*sin(t)", "1: .*time t.*clock"),
    ],
)
def test_other_formats_and_features_are_named_with_what_to_type(text, cause):
    with pytest.raises(EcolibError, match=f"^line {cause}.*'(\\[t\\])? =+ "):
        parse_model(text)


def test_the_clock_that_is_advised_works():
    model = parse_model("x' = cos(clock)\nclock' = 1\nclock(0) = 0")
    assert simulate(model, 2).final["x"] == pytest.approx(1 + math.sin(2))


def test_corners_can_be_simulated():
    model = parse_model("x' = if(x<2)then(1)else(0.5) + 0*abs(x)\ny' = min(x, 1) + heav(x)\nx(0)=1")
    assert simulate(model, 3).final == pytest.approx({"x": 3, "y": 7}, rel=1e-7)


def test_letter_case():
    assert rate("k*K", "k=1\nK=2") == k * K
    with pytest.raises(EcolibError, match="could be 'Ab' or 'aB'"):
        rate("ab", "Ab=1\naB=2")


@pytest.mark.parametrize("name", ["E", "I", "N", "S", "beta", "gamma", "lambda", "T", "d", "p", "i", "e", "__import__"])
def test_any_name_is_a_parameter(name):
    assert parse_model(f"x' = -{name}*x\n{name} = 2") == Model({x: -sp.Symbol(name) * x}, {name: 2})


@pytest.mark.parametrize(
    ("formula", "caution"), [("x(1 - x/K) - k x", "'K' and 'k' are read as one name"), ("e^(-x)", "the declared e")]
)
def test_a_reading_that_may_not_be_meant_gets_a_caution(formula, caution):
    with pytest.warns(UserWarning, match=caution):
        rate(formula, "par K=1, e=0.5")


def test_a_varying_history_is_not_dropped_in_silence():
    with pytest.warns(UserWarning, match="line 2: the history of x varies"):
        assert parse_model("x' = -delay(x, 1)\nx(0) = 2 - t").initial["x"] == 2


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("y' = aNP", r"write a\*N\*P"),
        ("y' = rate*y", "'rate' has no value; add a line"),
        ("r = 0,5", "decimal comma; write 0.5"),
        ("par r=0,5, s=1", "decimal comma; write 0.5"),
        ("y' = 0,5*y", "decimal comma"),
        ("K = 10,000", "10000 if it marks thousands"),
        ("y' = a y      (2.1)", "equation's number"),
        ("r = 0.5 /a", "looks like a unit"),
        ("r = 5%", "percentage"),
        ("r = 5 % per year", "percentage"),
        ("y' = y % 2", "percentage"),
        ("dydt = -y", "write dy/dt"),
        ("A simple model", "cannot read"),
        ("par r", "'r' has no value"),
        ("par r=1, s", "'s' has no value"),
        ("par r=, s=1", "no value"),
        ("par r=2*a", "must be a number"),
        ("N' = 1", "defined twice, first on line 1"),
        ("N = 1", r"write N\(0\)"),
        ("init N=1, N=2", "two different starts"),
        ("init Q=1", "no equation"),
        ("y' = (1 - y", "never closed"),
        ("y' = 1 - y)", "closes nothing"),
        ("y' = [1 - y)", "closes nothing"),
        ("y' = 1 +", "stops short"),
        ("y' = 1/2y", "above or below"),
        ("y' = y^2^3", r"a\^\(b\^c\)"),
        ("y' = y 2", "operator is missing"),
        ("y' = 1½", "operator is missing"),
        ("y' = exp y", "needs brackets"),
        ("y' = max(y)", "takes 2 arguments"),
        ("y' = y/(a - 1)", "divides by zero"),
        ("y' = sqrt(-a)", "not a real number"),
        ("y' = y(t + 2)", "in the future"),
        ("y' = delay(y, -a)", "negative"),
        ("y' = y[1]", "arrays: not supported"),
        ("u = u + 1", "in terms of itself"),
        ("t = 3", "is time"),
        ("pra r=1", "did you mean 'par'"),
        ("My model", "cannot read"),
        ("y' = sin(t)", "depends on the time t: not supported"),
        ("y' = delay(y, y)", "varies with time or the state: not supported"),
        ("y[1..3]' = 1", "arrays: not supported"),
        ("y(t+1) = y", "maps"),
        ("@ meth=discrete", "maps"),
        ("wiener w", "noise"),
        ("y' = ran(1)", "noise"),
        ("global 1 N-1 {N=0}", "events"),
        ("#include other.ode", "includes"),
        ("y'' = -y", "second derivatives"),
        ("y' = __import__('os').getcwd()", "has no value"),
        ("y' = N.real", "did not expect"),
        ("y' = 9^(9^9)", "limit"),
        ("y' = (y^100)^100", "limit"),
        ("y' = 1e999999999", "limit"),
        ("y' = exp(exp(exp(100)))", "limit"),
        ("y' = exp(1e200*ln(2))", "limit"),
        ("y' = y^(a*1e9)", "limit"),
        ("y' = " + "9" * 5000, "limit"),
        ("y' = " + "(" * 5000 + "y" + ")" * 5000, "limit"),
    ],
    ids=lambda value: value[:30],
)
def test_what_is_wrong_gets_its_line_and_cause(line, message):
    with pytest.raises(EcolibError, match=f"^line 4: .*{message}"):
        parse_model(f"N' = a*N*P\nP' = -P\npar a=1\n{line}\n")


@pytest.mark.parametrize(
    "text",
    [
        "x' = u30\nu0 = x + 1\n" + "\n".join(f"u{i + 1} = u{i}*sin(u{i})" for i in range(30)),
        "x' = f30(x)\nf0(u) = sin(u)\n" + "\n".join(f"f{i + 1}(u) = f{i}(f{i}(u))" for i in range(30)),
        "x' = u900\nu0 = x\n" + "\n".join(f"u{i + 1} = u{i}" for i in range(900)),
        "\n".join(f"x{i}' = 1" for i in range(101)),
        "x' = 1\n" + "#" * 200_000,
    ],
    ids=["doubling", "composing", "chain", "states", "size"],
)
def test_a_model_past_the_limits_is_refused(text):
    with pytest.raises(EcolibError, match="limit"):
        parse_model(text)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "empty"),
        (b" \r\n", "empty"),
        (b"# only a remark", "no differential equation"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\r", "not a text file"),
    ],
)
def test_files_that_hold_no_model(tmp_path, data, message):
    (tmp_path / "m.ode").write_bytes(data)
    with pytest.raises(EcolibError, match=f"m.ode: .*{message}"):
        read_model(tmp_path / "m.ode")


def test_a_missing_file_or_a_folder(tmp_path):
    for path in (tmp_path / "absent.ode", tmp_path):
        with pytest.raises(EcolibError, match="cannot open"):
            read_model(path)


@pytest.mark.parametrize("name", models.__all__)
def test_every_model_of_the_book_reads_back(name):
    model = getattr(models, name)
    starts = "".join(f"\n{state}(0) = {value}" for state, value in model.initial.items())
    read = parse_model(repr(model) + starts)
    assert (read.parameters, read.initial) == (model.parameters, model.initial)
    assert (read.rates - model.rates).expand().is_zero_matrix


def joined(parts):
    (left, u), operator, (right, v) = parts
    values = {"+": u + v, "-": u - v, "*": u * v, " ": u * v, "/": u / (v or sp.nan)}
    return f"({left}){operator}[ +{right} ]", values[operator]


formulas = st.recursive(
    st.sampled_from([("x", x), ("a", a), ("2.5", sp.Rational(5, 2)), ("x²", x**2), ("-b", -b)]),
    lambda inner: st.tuples(inner, st.sampled_from("+-*/ "), inner).map(joined),
    max_leaves=10,
)


@given(formulas)
def test_a_random_formula_means_what_it_says(pair):
    text, expected = pair
    assume(not expected.has(sp.nan, sp.zoo) and not expected.subs({a: 2, b: 3}).has(sp.nan, sp.zoo))
    assert sp.cancel(rate(text) - expected) == 0


PIECES = [
    *"()[]{}+-*/^=',;.#\\\n\t <>&|!@0159",
    *[
        "N",
        "P",
        "t",
        "a",
        "exp",
        "delay",
        "max",
        "if",
        "then",
        "else",
        "par",
        "init",
        "1e9",
        "²",
        "−",
        "β",
        "d/dt",
        "\x00",
    ],
]


@settings(max_examples=600)
@given(
    st.lists(st.tuples(st.integers(60, len(CLEAN)), st.integers(0, 3), st.sampled_from(PIECES)), min_size=1, max_size=4)
)
def test_a_damaged_file_gives_a_model_or_a_message(edits):
    text = CLEAN
    for place, length, piece in edits:
        text = text[:place] + piece + text[place + length :]
    assert_model_or_message(text)


@settings(max_examples=600)
@given(
    st.one_of(
        st.binary(max_size=60),
        st.text(max_size=60),
        st.lists(st.sampled_from(PIECES)).map(lambda s: "a=1\nN'=" + "".join(s)),
    )
)
def test_noise_gives_a_model_or_a_message(text):
    assert_model_or_message(text)


def assert_model_or_message(text):
    with contextlib.suppress(EcolibError), warnings.catch_warnings(action="ignore", category=UserWarning):
        model = parse_model(text)
        assert model.rates.free_symbols <= {*model.states, *model.values}
