import pickle
from fractions import Fraction

import numpy as np
import pytest
import sympy as sp

import ecolib
from cases import p, tau, x, y
from ecolib import EcolibError, Example, Model, delay, models

LOGISTIC = Model({x: p * x * (1 - x)}, {p: 1})


def test_the_public_names():
    assert set(ecolib.__all__) == {
        *["Model", "models", "equilibria", "simulate", "bifurcations", "stability_map", "basins", "plot", "explore"],
        *["parse_model", "read_model", "EcolibError", "delay", "Example", "bifurcation_curves"],
    }


def test_at_gives_a_new_model_and_leaves_the_old():
    changed = LOGISTIC.at(p=2).starting(x=3)
    assert (changed.parameters["p"], changed.initial["x"]) == (2, 3)
    assert (LOGISTIC.parameters["p"], LOGISTIC.initial["x"]) == (1, 1)
    assert changed == LOGISTIC.at({p: 2}).starting({x: 3}) != LOGISTIC


def test_a_model_cannot_be_changed():
    with pytest.raises(EcolibError, match="cannot be changed"):
        LOGISTIC.name = "other"
    with pytest.raises(TypeError):
        LOGISTIC.parameters["p"] = 2


def test_a_model_survives_pickling():
    assert pickle.loads(pickle.dumps(models.stage_structured)) == models.stage_structured


@pytest.mark.parametrize(
    ("given", "kept"),
    [
        (0.1, "1/10"),
        (1 / 3, "1/3"),
        (1e-9, "1/1000000000"),
        (np.float64(2.5), "5/2"),
        (np.int64(3), "3"),
        (Fraction(2, 7), "2/7"),
        (sp.sqrt(2), "sqrt(2)"),
        (sp.Float(0.2), "1/5"),
    ],
)
def test_values_are_kept_exactly(given, kept):
    assert str(LOGISTIC.at(p=given).parameters["p"]) == kept


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: models.rosenzweig_macarthur.at(k=1), "no parameter 'k'; did you mean 'K'"),
        (lambda: LOGISTIC.at(x=1), "is a state"),
        (lambda: LOGISTIC.at(p=float("nan")), "finite real number"),
        (lambda: LOGISTIC.at(p="1"), "finite real number"),
        (lambda: LOGISTIC.at(p=1j), "finite real number"),
        (lambda: LOGISTIC.starting(y=1), "no state 'y'"),
        (lambda: Model({}), "at least one equation"),
        (lambda: Model([x]), "must be a dict"),
        (lambda: Model({x: p * x}), "no value for 'p'"),
        (lambda: Model({x: "x*(1-x)"}), "parse_model"),
        (lambda: Model({x: x}, {x: 1}), "declared twice"),
        (lambda: Model({x: x * sp.Symbol("x", positive=True)}), "two different symbols"),
        (lambda: Model({x: sp.Function("f")(x)}), "undefined function"),
        (lambda: Model({x: delay(x, y), y: x}), "constant delay"),
        (lambda: Model({x: delay(x, tau)}, {tau: 1}).at(tau=-1), "must not be negative"),
        (lambda: Example(LOGISTIC, {p: 2}), "model.at"),
        (lambda: ecolib.equilibria("x"), "expected a Model"),
        (lambda: ecolib.simulate(Model({x: sp.gamma(x)}), 1), "gamma cannot be used"),
    ],
)
def test_bad_input_is_named(attempt, message):
    with pytest.raises(EcolibError, match=message):
        attempt()


def test_a_model_is_typeset():
    assert r"\frac{dN}{dt} &= r N \left(1 - \frac{N(t - \tau)}{K}\right)" in models.hutchinson._repr_latex_()
