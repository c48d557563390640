"""Curves of bifurcations in two parameters, against closed forms."""

import numpy as np
import pytest
import sympy as sp

from cases import rescaled
from ecolib import EcolibError, bifurcation_curves, bifurcations, models, parse_model

BAZYKIN = parse_model("""
    x' = x - x*y/(1 + alpha*x) - x^2/100
    y' = -y + x*y/(1 + alpha*x) - delta*y^2
    alpha = 0.3, delta = 0.01
""")


def curves(model, ranges, **options):
    return bifurcation_curves(model, ranges, show_progress=False, **options)


def listed(found):
    return [(point.kind, *point.values.values()) for point in found.points]


def near(kind, *values):
    return (kind, *(pytest.approx(value, abs=1e-8) for value in values))


@pytest.mark.parametrize(("size", "rate"), [(1, 1), (1e5, 1e-4)])
def test_bazykins_model_in_any_units(size, rate):
    """The Bogdanov-Takens points are those of MatCont's demo, recomputed. The cusp is a triple root of a cubic."""
    x, y, alpha, delta = BAZYKIN.symbols("x y alpha delta")
    cubic = sp.numer(sp.together((BAZYKIN.rates[1] / y).expand().subs(y, (1 - x / 100) * (1 + alpha * x))))
    _, *cusp = sp.nsolve([cubic, cubic.diff(x), cubic.diff(x, 2)], [x, alpha, delta], [32, 0.9, 0.0036], prec=30)
    found = curves(rescaled(BAZYKIN, size, rate), {"alpha": (0.1, 1), "delta": (0.001, 0.3)})
    assert listed(found) == [
        near("bogdanov-takens", 0.453624328, 0.175127593),
        near("bogdanov-takens", 0.860704459, 0.006058794),
        near("cusp", *map(float, cusp)),
    ]
    assert sorted(curve.kind for curve in found.curves) == ["fold", "hopf", "hopf", "transcritical"]


def test_rosenzweig_macarthur_up_to_the_edges():
    model = parse_model("x' = x*(1 - x/K) - x*y/(1 + x); y' = y*(x/(1 + x) - d)\nK = 2, d = 0.5")
    found = curves(model, {"K": (0, 8), "d": (0, 1)}, lines=1)
    hopf, invasion = sorted(found.curves, key=lambda curve: curve.kind)
    assert hopf["K"] == pytest.approx((1 + hopf["d"]) / (1 - hopf["d"]), abs=1e-8)
    # At its first point, where K = d = 0, the rates are undefined.
    K, d = (np.sort(invasion[name])[1:] for name in "Kd")
    assert d == pytest.approx(K / (1 + K), abs=1e-8)
    assert (found.points, hopf["K"].max(), hopf.changes_stability.all()) == ((), pytest.approx(8), True)
    assert set(hopf.criticality[hopf["d"] > 1e-3]) == {"supercritical"}
    assert not invasion["y"].any()


def test_the_budworms_cusp():
    found = curves(parse_model("x' = r*x*(1 - x/K) - x^2/(1 + x^2)\nr = 0.5, K = 10"), {"K": (1, 30), "r": (0.05, 1)})
    assert listed(found) == [near("cusp", 27**0.5, 27**0.5 / 8)]
    assert len(found.curves) == 1


def test_a_bautin_point_in_closed_form():
    text = (
        "u = x - 3; v = y - 3; s = u^2 + v^2; g = m - b/3 + (b - 1/2)*s - s^2\nx' = u*g - v\ny' = v*g + u\nm = 0, b = 1"
    )
    found = curves(parse_model(text), {"m": (-1, 1), "b": (-1, 2)}, lines=1)
    assert listed(found) == [near("bautin", 1 / 6, 1 / 2)]
    (curve,) = found.curves
    assert set(curve.criticality[curve["b"] < 0.49]) == {"supercritical"}
    assert set(curve.criticality[curve["b"] > 0.51]) == {"subcritical"}


def test_a_hopf_curve_is_found_from_its_bogdanov_takens_point():
    """The middle lines miss the Hopf curve, a = 0 with b < 0, where the neutral saddles take over."""
    model = parse_model("x' = y\ny' = a + b*x + x^2 - x*y\na = 0.1, b = 0.1")
    found = curves(model, {"a": (-0.1, 0.5), "b": (-0.2, 2)}, lines=1, signed=True)
    assert listed(found) == [near("bogdanov-takens", 0, 0)]
    (hopf,) = [curve for curve in found.curves if curve.kind == "hopf"]
    assert hopf.frequencies**2 == pytest.approx(-hopf["b"], abs=1e-9)
    assert (hopf["b"].min(), hopf["b"].max()) == pytest.approx((-0.2, 0), abs=1e-9)


def test_a_closed_curve_comes_once():
    (curve,) = curves(parse_model("x' = 1 - (x - 2)^2 - a^2 - b^2\na = 0, b = 0"), {"a": (-2, 2), "b": (-2, 2)}).curves
    assert np.hypot(curve["a"], curve["b"]) == pytest.approx(1)
    assert np.ptp(np.unwrap(np.arctan2(curve["b"], curve["a"]))) == pytest.approx(2 * np.pi)


def test_hutchinsons_hopf_curves():
    first, second = curves(models.hutchinson, {"r": (0.1, 3), "tau": (0, 4)}).curves
    assert first["r"] * first["tau"] == pytest.approx(np.pi / 2, abs=1e-9)
    assert second["r"] * second["tau"] == pytest.approx(5 * np.pi / 2, abs=1e-9)
    assert first.frequencies == pytest.approx(first["r"])
    assert (first.changes_stability.all(), second.changes_stability.any()) == (True, False)


def test_a_delay_that_is_also_in_a_coefficient():
    model = parse_model("x' = b*exp(-tau/10)*x(t - tau)*exp(-x(t - tau)) - x\nb = 20, tau = 1")
    (hopf,) = [c for c in curves(model, {"tau": (0, 12), "b": (5, 30)}, lines=1).curves if c.changes_stability.all()][
        :1
    ]
    k = abs(hopf["b"] - 22).argmin()
    points = bifurcations(model.at(b=hopf["b"][k]), "tau", (0, 12)).points
    assert pytest.approx(hopf["tau"][k], abs=1e-8) in [point.value for point in points]


def test_branch_points_that_are_no_invasions_are_named_as_left_out():
    found = curves(parse_model("y' = (y - a)*(b - y)\na = 1, b = 2"), {"a": (0.5, 2), "b": (0.6, 2.2)}, lines=1)
    assert found.curves == ()
    assert "could not be followed" in repr(found)


@pytest.mark.parametrize(
    ("ranges", "options", "message"),
    [
        ({"alpha": (0, 1)}, {}, "two parameters"),
        ({"alpha": (0, 1), "x": (0, 1)}, {}, "no parameter 'x'"),
        ({"alpha": (1, 0), "delta": (0, 1)}, {}, "low to high"),
        ({"alpha": (0, 1), "delta": (0, 1)}, {"lines": 0}, "at least 1"),
    ],
)
def test_bad_input(ranges, options, message):
    with pytest.raises(EcolibError, match=message):
        curves(BAZYKIN, ranges, **options)
