"""What the page asks of Python, asked here without a browser."""

import contextlib
import json
import re
import subprocess
import sys

import nbformat
import pytest
from bs4 import BeautifulSoup
from hypothesis import given, settings
from hypothesis import strategies as st

from cases import ROOT
from ecolib import EcolibError, parse_model
from precompile import UNUSED_PACKAGES, UNUSED_STANDARD
from workbench.analysis import model_of, reading_of
from workbench.entry import respond
from workbench.sentences import read_sentence

# The page's own example.
FIRST = (ROOT / "_ext" / "workbench" / "js" / "workbench.js").read_text(encoding="utf-8").split("String.raw`")[1]
FIRST = FIRST.partition("`")[0]
PAGE = (ROOT / "chapters" / "workbench.md").read_text(encoding="utf-8")
CHAIN = "x' = x*(1 - x) - x*y\ny' = x*y - m*y - y*z\nz' = y*z - lambda*z\nm = 0.2, lambda = 0.3\nR = m + lambda"
ALLEE = r"\dot N = rN(N/A - 1)(1 - N/K)" + "\nr = 1, A = 1, K = 4"
SIR = (
    r"\dot S = \Lambda - \beta SI - \mu S, \quad \dot I = \beta SI - \nu I" + "\nLambda = 1, beta = 2, mu = 1, nu = 1\n"
)
SIR += "R_0 = beta*Lambda/(mu*nu)"
RIVALS = r"\dot N_1 = N_1(1 - N_1 - a_{12}N_2), \quad \dot N_2 = N_2(1 - N_2 - a_{21}N_1)" + "\na_12 = 0.5, a_21 = 0.5"
CLOSED = "S' = -b*S*I + I\nI' = b*S*I - I\nb = 2, S(0) = 0.99, I(0) = 0.01"
HARVEST = "N' = r*N*(1 - N/K) - h\nr = 1, K = 4, h = 0.75"


def reply(ask, **arguments):
    return json.loads(respond(json.dumps({"ask": ask, **arguments})))


def result(ask, **arguments):
    answer = reply(ask, **arguments)
    assert "error" not in answer, answer
    return answer["result"]


def rows(html):
    return [[cell.text for cell in row.select("td")] for row in BeautifulSoup(html, "html.parser").select("tbody tr")]


ON_THE_PAGE = {
    "coexistence is stable exactly when K < (1 + d)/(1 - d)": "holds",
    "coexistence is stable if K < 1": "sufficient",
    "N alone is stable exactly when d > K/(1 + K)": "holds",
    "coexistence exists only if d < 1": "sufficient",
    "N* = d/(1 - d)": "holds",
    "det > 0": "holds",
    "trace < 0 if K < 1": "sufficient",
    "J11 = -1 at N alone": "holds",
    "coexistence is stable if K < 3, given d = 1/2": "holds",
    "solutions are bounded": "holds",
    "there are no cycles if K < 1": "holds",
}


def test_the_page_shows_only_claims_that_are_tested():
    section = PAGE.partition("## What a claim can say")[2].partition("An equilibrium is named")[0]
    assert re.findall("`([^`]+)`", section) == list(ON_THE_PAGE)


@pytest.mark.parametrize(
    ("text", "claim", "verdict"),
    [
        *[(FIRST, claim, verdict) for claim, verdict in ON_THE_PAGE.items()],
        (FIRST, "coexistence is stable if K < 3", "false"),
        (FIRST, r"If $K < \frac{1+d}{1-d}$, then the interior equilibrium is locally asymptotically stable.", "holds"),
        (FIRST, "K < 1 and K > 2 implies coexistence exists", "vacuous"),
        (FIRST, "coexistence exists and is stable if K < 1", "false"),
        (FIRST, "coexistence is unstable if K > 3 and (d < 1/2 or d = 1/2)", "sufficient"),
        (FIRST, "coexistence does not exist iff K <= d(1 + K)", "holds"),
        (FIRST, "the origin is unstable", "holds"),
        (FIRST, "P alone exists", "false"),
        (FIRST, "N^* = d/(1 + d)", "slip"),
        (FIRST, r"$P^{*} = \left(1 - \frac{N^*}{K}\right)(1 + N^*)$", "holds"),
        (FIRST, "det = dP*/(1 + N*)^2", "holds"),
        (FIRST, "N* < K", "holds"),
        (FIRST, "N* = 1", "slip"),
        (FIRST, "there are no cycles", "not proved"),
        (CHAIN, "coexistence exists exactly when R < 1", "holds"),
        (CHAIN, "x and y alone is stable iff m + λ > 1", "holds"),
        (CHAIN, "y* = 1 - m at x and y alone", "holds"),
        (HARVEST, "coexistence exists exactly when h <= rK/4", "holds"),
        (HARVEST, "N* = K/2 + sqrt(K^2/4 - hK/r)", "false"),
        (HARVEST, "coexistence is stable exactly when N* > K/2", "holds"),
        (ALLEE, "coexistence is unstable", "false"),
        (ALLEE, "coexistence is stable if A < K", "false"),
        (SIR, r"the I-free equilibrium is stable if R_0 \leq 1", "holds"),
        (SIR, "S alone is unstable when R_0 > 1", "holds"),
        (SIR, "S alone is unstable exactly when the endemic equilibrium exists", "holds"),
        (SIR, "the endemic equilibrium is always stable", "holds"),
        (SIR, "coexistence is stable if R_0 < 1", "vacuous"),
        (RIVALS, r"coexistence is stable iff a_{12} \cdot a_{21} < 1", "holds"),
        (RIVALS, "N1* = (1 - a12)/(1 - a12 a21)", "holds"),
        ("N' = P*N*exp(-N/M) - d*N\nP = 8, M = 1, d = 1", "N* = M ln(P/d)", "holds"),
        ("N' = N*(1 - (N/K)^n)\nK = 2, n = 3", "coexistence is stable", "holds"),
        ("N' = b*exp(-m*tau)*N(t - tau) - N^2\nb = 2, m = 1, tau = 1", "N* = b e^(-m tau)", "holds"),
        ("x' = a*x + 1\na = -1", "coexistence is stable", "holds"),
    ],
    ids=lambda value: value[:40],
)
def test_verdicts(text, claim, verdict):
    assert result("check", text=text, claim=claim)["verdict"] == verdict


def test_her_values_may_be_kept():
    for claim in ("coexistence is stable if K < 3", "N* = 1"):
        assert result("check", text=FIRST, claim=claim, hold=True)["verdict"] == "holds"


@pytest.mark.parametrize("claim", ["coexistence is stable if K < 3", "K > d"])
def test_a_counterexample_can_be_shown(claim):
    card = BeautifulSoup(result("check", text=FIRST, claim=claim)["html"], "html.parser")
    shown = json.loads(card.select_one(".ecolib-show")["data-example"])
    K, d = shown["parameters"].values()
    assert shown["model"] == result("solve", text=FIRST)["explorer"]["case"]["model"]
    assert d >= K if claim == "K > d" else ((1 + d) / (1 - d) < K < 3 and d < 1 / 2)


def test_a_slip_is_corrected_and_shown_where_the_equilibrium_is_positive():
    html = result("check", text=FIRST, claim="N* = d/(1 + d)")["html"]
    assert r"\frac{d}{1 - d}" in BeautifulSoup(html, "html.parser").select_one(".ecolib-correction").text
    assert not re.search(r"they are .{0,90}\\\(-", html)


@pytest.mark.parametrize(
    ("text", "claim", "message"),
    [
        (FIRST, "", "type a claim"),
        (FIRST, "the prey is happy", "not understood"),
        (SIR, "the disease dies out if R_0 < 1", "S alone, I-free"),
        (CLOSED, "coexistence is stable", "put the line I = -S + total in place"),
        ("x' = x - x*y\ny' = x*y - y", "coexistence is unstable", "as at a centre"),
        (FIRST, "coexistence is stable if Q < 3", "'Q' is not known"),
        (FIRST, "coexistence is stable if K", "needs <, > or ="),
        (FIRST, "coexistence is globally stable", "Lyapunov"),
        (FIRST, "P* > 0 if K > 1", "coexistence exists"),
        (FIRST, "K < t", "the time t"),
        (FIRST, "§0", "did not expect"),
        (FIRST, "K < 9^(9^9)", "limit"),
        (FIRST, "K < 1 and " * 500, "limit"),
        ("N' = N*(1 - N(t - 1))", "coexistence is stable", "with a delay"),
        ("N' = N*(exp(-N) - d)\nd = 0.5", "coexistence exists", "not algebraic"),
        ("N' = r*N", "coexistence exists", "give a value for r"),
    ],
    ids=lambda value: value[:30],
)
def test_a_claim_that_cannot_be_judged_gets_a_message(text, claim, message):
    assert message in reply("check", text=text, claim=claim)["error"]


WORDS = ["coexistence", "N alone", "is stable", "exists", "if", "iff", "then", "and", "or", "given", "at", "trace"]


@settings(max_examples=400)
@given(st.lists(st.sampled_from([*WORDS, *"KdN*<=()1,$^_{}|", r"\frac", "<b>"]), max_size=9))
def test_any_words_give_a_claim_or_a_message(words):
    with contextlib.suppress(EcolibError):
        sentence = read_sentence(" ".join(words), model_of(FIRST), reading_of(FIRST).names)
        assert sentence.form in ("always", "implies", "equivalent")


def test_formulas_are_shown_where_they_are_short():
    assert [row[0] for row in rows(result("formulas", text=FIRST)["equilibria"])] == [
        rf"\(\displaystyle {formula}\)" for formula in ("0", "K", r"\frac{d}{1 - d}")
    ]
    assert len(rows(result("formulas", text=HARVEST)["equilibria"])) == 2
    budworm = result("formulas", text="N' = r*N*(1 - N/K) - N^2/(1 + N^2)\nr = 0.5, K = 10")
    assert len(rows(budworm["equilibria"])) == len(rows(budworm["jacobian"])) == 1
    assert "No short formula" in budworm["equilibria"]


def test_a_root_that_squaring_brought_in_is_not_shown():
    assert rows(result("formulas", text="x' = a - x - sqrt(x)\na = 2")["equilibria"]) == []


def test_a_closed_population_is_held_at_its_total():
    html = result("solve", text=CLOSED)["html"]
    assert [row[:2] for row in rows(html)] == [["1", "0"], ["0.5", "0.5"]]
    assert "conserves I + S" in result("formulas", text=CLOSED)["equilibria"]
    reduced = "S' = -b*S*I + I\nI = -S + total\nb = 2, total = 1"
    assert result("check", text=reduced, claim="coexistence is stable, given I > 0")["verdict"] == "holds"


def test_more_than_four_states_have_exact_equilibria_and_no_explorer():
    solution = result("solve", text="\n".join(f"x{i}' = x{i}*(1 - x{i})" for i in range(5)))
    assert (len(rows(solution["html"])), solution["explorer"]) == (32, None)
    assert "notebook" in reply("solve", text="\n".join(f"x{i}' = exp(-x{i}) - x{i}" for i in range(5)))["error"]


@pytest.mark.parametrize("end", ["", "\ndone\nnotes"])
def test_values_are_added_where_they_are_read(end):
    text = r"$\dot x = rx - \alpha x^2$" + end
    assert [name["symbol"] for name in result("read", text=text)["unvalued"]] == ["r", "α"]
    filled = result("fill", text=text, values={"r": "1/3", "alpha": "2e-1"})
    assert parse_model(filled) == parse_model("x' = r*x - alpha*x^2\nr = 1/3, alpha = 0.2")
    assert "the value of r must be a number" in reply("fill", text=text, values={"r": "1\ny' = 1"})["error"]


def test_a_diffusion_term_is_not_taken_for_a_parameter():
    assert "line 2: a diffusion term" in reply("read", text="v' = r*v\nu' = u + D*u_xx")["error"]


@pytest.mark.parametrize(
    ("text", "claim", "verdict"),
    [
        (FIRST, "coexistence is stable if K < 3 or sqrt(K) < 1/3", "false"),
        (FIRST + '# """; raise SystemExit #\\', "N* = d/(1 - d) + 0 exp(1)", "holds"),
        (CHAIN, "x and y alone is unstable iff lambda + m <= 1", "holds"),
        ("model' = model*(sp - model)\nsp = 2", "solutions are bounded", "holds"),
    ],
    ids=["first", "quotes", "keyword", "taken names"],
)
def test_the_notebook_runs_and_reaches_the_same_verdict(text, claim, verdict):
    notebook = nbformat.reads(result("notebook", text=text, claim=claim), 4)
    nbformat.validate(notebook)
    code, names = [cell.source for cell in notebook.cells if cell.cell_type == "code"], {}
    exec("\n".join([*code[:-2], f"check = {code[-2]}", code[-1]]), names)
    assert names["model"] == parse_model(text)
    assert names["check"].verdict == result("check", text=text, claim=claim)["verdict"] == verdict
    assert names["diagram"].branches


def test_the_work_needs_nothing_that_the_browser_lacks():
    """No numpy, and nothing that was trimmed from sympy or from the standard library."""
    questions = [{"ask": ask, "text": text} for text in (FIRST, HARVEST) for ask in ("read", "solve", "formulas")]
    questions += [{"ask": ask, "text": FIRST, "claim": c} for c in ON_THE_PAGE for ask in ("check", "notebook")]
    questions += [{"ask": "judge", "typed": "log(2*r)", "answer": "log(r) + log(2)"}]
    code = (
        "import json, sys\nfrom workbench.entry import respond\n"
        f"assert all('result' in json.loads(respond(json.dumps(q))) for q in {questions!r})\n"
        "print(*(name.replace('.', '/') + ('/__init__.py' if hasattr(module, '__path__') else '.py')"
        " for name, module in list(sys.modules.items())))"
    )
    done = subprocess.run([sys.executable, "-c", code], cwd=ROOT / "_ext", capture_output=True, text=True, check=True)
    loaded = done.stdout.split()
    assert "sympy/__init__.py" in loaded
    assert [name for name in loaded if name.startswith(("numpy", "scipy", "matplotlib"))] == []
    assert [name for name in loaded if UNUSED_PACKAGES.match(name) or UNUSED_STANDARD.match(name)] == []
