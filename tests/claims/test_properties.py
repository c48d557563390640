"""Seeded random statements and models, judged again without z3. ``ECOLIB_TEST_SCALE`` multiplies their number."""

import cmath
import os
import random
import subprocess
import sys
from itertools import product

import pytest
import sympy as sp

from ecolib import EcolibError, Model, equilibria
from ecolib.algebra.examples import find
from ecolib.algebra.factors import factors
from ecolib.claims import always, exists, formula, implies, positive, stable
from generated import seeds

SYMBOLS = a, b, c = sp.symbols("a b c")
x, y, z = sp.symbols("x y z")
RENAMED = {a: sp.Symbol("z9"), b: sp.Symbol("B"), c: sp.Symbol("alpha")}
GRID = [sp.Rational(n, 2) for n in (-5, -2, -1, 0, 1, 2, 4, 9)]


def expression(draw, depth=2):
    if depth == 0:
        return draw.choice([*SYMBOLS, *SYMBOLS, sp.Integer(draw.randint(1, 3))])
    u, v = expression(draw, depth - 1), expression(draw, draw.randrange(depth))
    root = sp.sqrt(u) if u.free_symbols else u
    return draw.choice([u + v, u - v, u - v, u * v, u / v if v != 0 else u, root + v, sp.Min(u, v, evaluate=False)])


def statement(draw, depth=1):
    if depth and draw.random() < 0.5:
        return draw.choice([sp.And, sp.Or, sp.Or])(statement(draw, depth - 1), statement(draw, depth - 1))
    return sp.Rel(expression(draw), 0, draw.choice([">", ">", ">=", "<", "<=", "==", "!="]))


def is_true(claim, point):
    """By plain substitution: None for a quotient by zero, and False for a root that is not real."""
    if isinstance(claim, sp.And | sp.Or):
        answers, decisive = [is_true(part, point) for part in claim.args], isinstance(claim, sp.Or)
        return decisive if decisive in answers else None if None in answers else not decisive
    if not isinstance(claim, sp.Rel):
        return bool(claim)
    undefined = False
    for power in (part for part in sp.postorder_traversal(claim) if part.is_Pow):
        try:
            base = power.base.xreplace(point).evalf(60, chop=1e-50)
        except ValueError:
            return None
        if base.is_negative and not power.exp.is_Integer:
            return False
        undefined |= base == 0 and power.exp.is_negative
    if undefined:
        return None
    return bool(sp.Rel((claim.lhs - claim.rhs).xreplace(point).evalf(60, chop=1e-50), 0, claim.rel_op))


def points(draw, count=60):
    return [dict(zip(SYMBOLS, values, strict=True)) for values in draw.sample(list(product(GRID, repeat=3)), count)]


def verdict(check, *statements, **options):
    try:
        return check(*statements, **options).verdict
    except EcolibError as refusal:
        if "contradict" in str(refusal) or "divides by zero wherever" in str(refusal):
            return "refused"
        raise


@pytest.mark.parametrize("seed", seeds(60))
def test_what_is_proved_is_true_and_every_counterexample_checks(seed):
    draw = random.Random(seed)
    given, conditions, conclusion = (statement(draw) for _ in range(3))
    found = find([given, conditions], [conclusion])
    if found is not None:
        assert [is_true(part, found) for part in (given, conditions, conclusion)] == [True, True, False]
    outcome = verdict(implies, conditions, conclusion, given=given)
    assert (outcome == "false") == (found is not None)
    for point in (point for point in points(draw) if is_true(given, point)):
        pair = is_true(conditions, point), is_true(conclusion, point)
        assert outcome == "false" or pair != (True, False)
        assert outcome != "holds" or pair != (False, True)
        assert outcome != "vacuous" or not pair[0]


@pytest.mark.parametrize("seed", seeds(25))
def test_no_verdict_depends_on_names_or_order(seed):
    draw = random.Random(seed)
    given, conditions, conclusion = ([statement(draw, 0) for _ in range(2)] for _ in range(3))
    sides = [[part.xreplace(RENAMED) for part in reversed(side)] for side in (given, conditions, conclusion)]
    assert verdict(implies, conditions, conclusion, given=given) == verdict(implies, *sides[1:], given=sides[0])
    assert verdict(always, conclusion, given=given) == verdict(always, sides[2], given=sides[0])


@pytest.mark.parametrize("seed", seeds(30))
def test_a_formula_holds_just_if_it_is_equal_at_positive_values(seed):
    draw = random.Random(seed)
    first = expression(draw, 3).doit()
    u, v = sp.symbols("u v", positive=True)
    rewritten = sp.expand(sp.radsimp(first.xreplace({a: u, b: v}))).xreplace({u: a, v: b})
    if rewritten.has(sp.zoo, sp.nan):
        pytest.skip("this draw divides by zero at all positive values")
    assert formula(first, rewritten).verdict == formula(rewritten.xreplace(RENAMED), first.xreplace(RENAMED)).verdict
    assert formula(first + b * (1 + first**2) / 1000, first).verdict == "slip"
    if formula(first, rewritten):
        for point in ({s: sp.Rational(draw.randint(1, 99), 17) for s in SYMBOLS} for _ in range(10)):
            if all(is_true(sp.Ne(side, sp.pi, evaluate=False), point) for side in (first, rewritten)):
                assert cmath.isclose(first.xreplace(point), rewritten.xreplace(point), abs_tol=1e-9)


@pytest.mark.parametrize("seed", seeds(20))
def test_the_factors_multiply_back(seed):
    draw = random.Random(seed)
    u, v, w = (expression(draw, 2).replace(sp.Min, sp.Add) for _ in range(3))
    whole = sp.expand((u + v) * (v - w + 7)) / (u + 7) + w
    assert sp.expand(sp.numer(sp.together(sp.Mul(*(f**power for f, power in factors(whole))) - whole))) == 0


def community(draw):
    """Two or three species with random effects, two of whose numbers are parameters."""
    states, free = [x, y, z][: draw.choice([2, 2, 3])], [a, b]
    places = draw.sample(range(len(states) * (len(states) + 1)), 2)
    numbers = [sp.Rational(draw.randint(1, 6), 2) for _ in range(12)]
    for place, symbol in zip(places, free, strict=True):
        numbers[place] = symbol
    saturation = 1 + x if len(states) == 2 and draw.random() < 0.7 else 1
    rates = {}
    for i, state in enumerate(states):
        own, *effects = numbers[i * (len(states) + 1) :]
        growth = own * (1 if i == 0 else draw.choice([1, -1])) - effects[i] * state
        for j, other in enumerate(states):
            growth += 0 if i == j else effects[j] * other / saturation * (-1 if i < j else draw.choice([1, 1, -1]))
        rates[state] = state * growth
    return Model(rates, {a: 1, b: 1})


@pytest.mark.parametrize("seed", seeds(16))
def test_exists_and_stable_agree_with_the_equilibria_of_the_model(seed):
    draw = random.Random(seed)
    model = community(draw)
    present = draw.sample(model.states, draw.choice([len(model.states), len(model.states) - 1]))
    ask = draw.choice([exists, stable])

    def really(case):
        points = equilibria(case)
        for line in points.continua:
            if {s for s in model.states if sp.Eq(s, 0) not in line.equations} == set(present):
                return ask is exists
        found = [p for p in points if {s for s in model.states if p.state[s.name] > 0} == set(present)]
        return bool(found) and (ask is exists or all(point.stability == "stable" for point in found))

    corner = [sp.Rational(draw.randint(1, 40), 11) for _ in range(2)]
    box = [bound for s, low in zip((a, b), corner, strict=True) for bound in (s > low, s < low + 1)]
    for wanted, claim in [(True, ask(model, present)), (False, ~ask(model, present))]:
        check = always(claim, given=[*positive(a, b), *box])
        if check:
            inside = ([low + sp.Rational(draw.randint(1, 96), 97) for low in corner] for _ in range(4))
            assert all(really(model.at(a=u, b=v)) == wanted for u, v in inside)
        else:
            assert really(check.example.model) != wanted


FINDINGS = """
from ecolib import models
from ecolib.claims import *

model = models.rosenzweig_macarthur
r, K, a, b, c, d = model.symbols("r K a b c d")
allowed = positive(*model.values)
print(lyapunov(model, given=[*allowed, b * K < 1, exists(model, "N P")]))
print(always((a * b > c + d) | (r > K), given=(a > 1) & (b > c) & (r * K > d) & (c * d > 2)))
"""


def test_a_finding_is_the_same_on_every_run():
    def run(seed):
        return subprocess.check_output([sys.executable, "-c", FINDINGS], env=os.environ | {"PYTHONHASHSEED": seed})

    assert run("1") == run("2") == run("3")
