import io
import json

import pytest
from pytest import approx

from cases import ROOT
from ecolib.algebra import conserved
from ecolib.cli import main

FILE = str(ROOT / "examples" / "rosenzweig-macarthur.ode")


def analysed(capsys, *arguments):
    assert main(["analyse", *map(str, arguments)]) == 0
    return capsys.readouterr().out


def test_the_text(capsys):
    text = analysed(capsys, FILE, "--vary", "K=0.01:0.5")
    for expected in ("P' = ", "K = 0.2", "N = 0.1, P = 0.05", "unstable focus", "hopf (supercritical)  0.12380952"):
        assert expected in text


def test_the_json(capsys):
    result = json.loads(analysed(capsys, FILE, "--set", "K=1/10", "--set", "n=2", "--vary", "K=0.01:0.5", "--json"))
    assert (result["format"], result["complete"], result["parameters"]["K"], result["initial"]["N"]) == (
        1,
        True,
        0.1,
        2,
    )
    assert [e["stability"] for e in result["equilibria"]] == ["unstable", "unstable", "stable"]
    assert result["equilibria"][0]["eigenvalues"] == [[0.5, 0], [-0.05, 0]]
    assert [point["value"] for point in result["bifurcations"]["points"]] == approx([1 / 35, 13 / 105])


def test_cycles_and_curves_in_the_text_the_json_and_the_report(capsys, tmp_path):
    options = [FILE, "--vary", "K=0.01:0.3", "--vary", "d=0.01:0.15", "--cycles"]
    text = analysed(capsys, *options, "--html", tmp_path / "report.html")
    assert "cycles from 0.12381 to 0.3" in text
    assert "Curves found: 1 Hopf, 1 transcritical." in text
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    for part in ("The periods of the cycles", "Curves of bifurcations in K and d", '"orbits":[{'):
        assert part in page
    result = json.loads(analysed(capsys, *options, "--json"))
    (branch,) = result["bifurcations"]["cycles"]
    assert (branch["end"], branch["multipliers"][0], all(branch["stable"])) == ("range", [[1, 0]], True)
    (hopf,) = [curve["values"] for curve in result["curves"]["curves"] if curve["kind"] == "hopf"]
    assert hopf["K"] == approx([(2.5 + 15 * d) / (15 * (2.5 - 15 * d)) for d in hopf["d"]])


def test_standard_input_and_what_was_assumed(capsys, monkeypatch):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(b"x' = x(1 - x(t - 2))")))
    text = analysed(capsys, "-")
    assert "x = 1, as a constant history" in text
    assert "No start was given for x" in text


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--set", "Kk=1"], "did you mean 'K'"),
        (["--set", "K"], "write it as"),
        (["--set", "K=0,3"], "decimal comma"),
        (["--set", "K=0"], "divides by zero"),
        (["--set", "K=1e9999"], "limit"),
        (["--vary", "K=1"], "write it as"),
        (["--vary", "K=1:0"], "low to high"),
        (["--vary", "K=0:1", "--vary", "K=0:2"], "two different ones"),
        (["--vary", "K=0:1", "--vary", "d=0:1", "--vary", "a=0:1"], "two different ones"),
        (["--cycles"], "add one"),
    ],
)
def test_a_failure_is_explained_and_overwrites_nothing(capsys, tmp_path, arguments, message):
    page = tmp_path / "report.html"
    page.write_text("earlier")
    assert main(["analyse", FILE, "--html", str(page), *arguments]) == 1
    printed = capsys.readouterr()
    assert (printed.out, page.read_text(), list(tmp_path.iterdir())) == ("", "earlier", [page])
    assert message in printed.err


@pytest.mark.parametrize(
    ("name", "message"), [("m.ode", "model file itself"), ("no/page.html", "cannot write"), (".", "not a file")]
)
def test_a_page_that_cannot_be_written(capsys, tmp_path, name, message):
    (tmp_path / "m.ode").write_text("x' = -x")
    assert main(["analyse", str(tmp_path / "m.ode"), "--html", str(tmp_path / name)]) == 1
    assert message in capsys.readouterr().err
    assert (tmp_path / "m.ode").read_text() == "x' = -x"


@pytest.mark.parametrize(
    ("arguments", "status", "text"),
    [(["--version"], 0, "ecolib 0."), (["analyse", "--help"], 0, "--vary"), ([], 2, "usage")],
)
def test_usage(capsys, arguments, status, text):
    with pytest.raises(SystemExit) as stop:
        main(arguments)
    assert stop.value.code == status
    assert text in "".join(capsys.readouterr())


def analysed_text(capsys, tmp_path, text, *arguments):
    (tmp_path / "m.ode").write_text(text.replace(";", "\n"))
    return json.loads(analysed(capsys, tmp_path / "m.ode", "--json", *arguments))


@pytest.mark.parametrize(("start", "flags"), [("init x=-1, y=-1", []), ("init x=1, y=1", ["--all"])])
def test_states_that_may_be_negative(capsys, tmp_path, start, flags):
    text = f"x' = 1 - exp(x)/K - exp(y)/(1+exp(x)); y' = exp(x)/(1+exp(x)) - 0.2; K = 1; {start}"
    result = analysed_text(capsys, tmp_path, text, "--vary", "K=0.5:3", *flags)
    assert [(p["kind"], p["value"]) for p in result["bifurcations"]["points"]] == [("hopf", approx(1.5))]
    assert (len(result["equilibria"]), "taken as signed" in str(result["notes"])) == (1, not flags)


def test_a_closed_population(capsys, tmp_path):
    text = "S' = -b*S*I + I; I' = b*S*I - I; b = 2; init S=0.99, I=0.01"
    result = analysed_text(capsys, tmp_path, text, "--vary", "b=0.5:3", "--html", tmp_path / "page.html")
    assert "I + S conserved" in result["notes"][0]
    assert [(p["kind"], p["value"]) for p in result["bifurcations"]["points"]] == [("branch point", approx(1))]
    assert [e["state"] for e in result["equilibria"] if e["stability"] == "stable"] == [{"S": 0.5, "I": 0.5}]
    assert "I + S is conserved" in (tmp_path / "page.html").read_text(encoding="utf-8")


def test_what_was_left_out_and_eulers_number(capsys, tmp_path):
    result = analysed_text(capsys, tmp_path, "E' = exp(1) - E^2")
    assert (result["equations"], result["left_out"]) == ({"E": "exp(1) - E^2"}, 1)
    assert "negative coordinate" in result["remarks"][0]


def test_totals_are_sought_once_and_only_within_the_limit_on_states(capsys, tmp_path, monkeypatch):
    rates = []
    monkeypatch.setattr(conserved, "at_values", lambda rate, values: rates.append(rate) or rate.xreplace(values))
    (tmp_path / "m.ode").write_text("\n".join(f"x{i}' = -x{i}" for i in range(11)))
    assert main(["analyse", str(tmp_path / "m.ode")]) == 1
    assert ("at most 10 states" in capsys.readouterr().err, rates) == (True, [])
    analysed_text(capsys, tmp_path, "prey' = -7*prey*hunter; hunter' = prey*hunter*(7 - hunter)")
    assert len(rates) == 2
