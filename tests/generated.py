"""Seeded models of ordinary kinds, for tests that compare two routes to one answer.

``case(seed)`` takes the kinds in turn, with random values and, half of the time, units over many decades.
``seeds(count)`` gives the seeds of one test. With ECOLIB_TEST_SCALE=100 there are a hundred times as many.
"""

import os
from dataclasses import dataclass
from functools import cache

import numpy as np
import sympy as sp

from ecolib import Model, delay, parse_model

# Each parameter is drawn from within a factor of two of the value given here. Every kind has `a` and `d`.
KINDS = {
    "holling": "N' = r*N*(1 - N/K) - a*N*P/(1 + N); P' = a*N*P/(1 + N)/2 - d*P; r = 1, K = 4, a = 2, d = 0.4",
    "patches": """N' = N*(1 - N/K) - a*N*P/(1 + N) + m*(M - N); M' = M*(1 - M) + m*(N - M);
        P' = a*N*P/(1 + N) - d*P; K = 8, a = 1, m = 0.3, d = 0.3""",
    "stages": "J' = b*A - g*J - J; A' = g*J - A^2/4 - a*A*P - A/2; P' = a*A*P/2 - d*P; b = 2, g = 1, a = 1, d = 0.4",
    "allee": "N' = N*(N/A - 1)*(1 - N/K) - a*N*P; P' = a*N*P - d*P - P^2/10; A = 0.2, K = 3, a = 1, d = 1.5",
    "refuge": "N' = N*(1 - N/K) - a*max(0, N - R)*P; P' = a*max(0, N - R)*P/2 - d*P; K = 3, R = 0.5, a = 1, d = 0.5",
    "liebig": """R' = s - R - N*min(a*R, S); S' = 1 - S - c*N*min(a*R, S); N' = N*min(a*R, S) - d*N;
        s = 1.3, a = 1, c = 0.7, d = 0.5""",
    "switch": "N' = N*(1 - N/K) - a*N*P + h*heav(N - 1)*N; P' = N*P/2 - d*P - P^2/5; K = 3, a = 1, h = 0.3, d = 0.6",
    "hutchinson": "N' = r*N*(1 - N(t - tau)/K) - a*N*P; P' = N*P - d*P - P^2; r = 1, tau = 1.3, K = 2, a = 0.5, d = 1",
    "blowflies": "N' = a*N(t - tau)*exp(-N(t - tau)/K) - d*N; a = 8, tau = 3, K = 1, d = 1",
    "ivlev": "N' = N*(1 - N/K) - P*(1 - exp(-a*N)); P' = P*(1 - exp(-a*N)) - d*P; K = 3, a = 1, d = 0.4",
    "grazing": "N' = a*N*(1 - N/K) - d*N^2/(1 + N^2); a = 0.5, K = 12, d = 1",
    "competitors": """U' = U*(1 - U - a*V - d*W); V' = r*V*(1 - V - b*W - d*U); W' = W*(1 - W - a*U - c*V);
        a = 0.8, b = 0.8, c = 0.9, d = 1.1, r = 1""",
    "epidemic": "S' = (1 - S)/10 - a*S*I; E' = a*S*I - (g + 0.1)*E; I' = g*E - d*I; a = 2, g = 1, d = 1",
    "toggle": "U' = a/(1 + exp(k*(V - 1))) - U; V' = 2/(1 + exp(k*(U - 1))) - d*V; a = 2, k = 6, d = 1",
    "ratio": "N' = N*(1 - N/K) - a*N*P/(N + P); P' = c*N*P/(N + P) - d*P; K = 2, a = 1.2, c = 1, d = 0.5",
}
SCALE = int(os.environ.get("ECOLIB_TEST_SCALE", "1"))


@dataclass(frozen=True)
class Case:
    kind: str
    model: Model
    time_unit: float  # The model's rates are of order one in this unit.


def seeds(count=None, first=0):
    return range(first, first + (count or len(KINDS)) * SCALE)


def text_model(text):
    """A model from lines that are separated by semicolons."""
    return parse_model(text.replace(";", "\n"))


def _short(value):
    return sp.Rational(f"{value:.3g}")


def _substituted(rate, states, lag_factor=1):
    """The rate with each state, delayed or not, replaced by an expression in one new state."""
    delayed = {}
    for term in rate.atoms(delay):
        new = states[term.args[0]]
        (symbol,) = new.free_symbols
        delayed[term] = new.xreplace({symbol: delay(symbol, term.args[1] * lag_factor)})
    return rate.xreplace(states | delayed)


def in_units(model, sizes, rate):
    """The same model with each state multiplied by its size, and running `rate` times as fast."""
    size = dict(zip(model.states, map(sp.Rational, sizes), strict=True))
    old = {x: x / size[x] for x in model.states}
    equations = {x: size[x] * rate * _substituted(f, old, 1 / sp.Rational(rate)) for x, f in model.equations.items()}
    return Model(equations, model.parameters, {x: size[x] * model.initial[x.name] for x in model.states})


def random_units(model, seed):
    """A size for each state and a rate, as powers of ten."""
    random = np.random.default_rng([seed, 1])
    sizes = [sp.Integer(10) ** int(random.integers(-9, 10)) for _ in model.states]
    return sizes, sp.Integer(10) ** int(random.integers(-5, 6))


def reversed_and_renamed(model):
    """The same model with its states in the opposite order, under names that sort the other way."""
    new = {x: sp.Symbol(f"v{9 - i}") for i, x in enumerate(model.states)}
    equations = {new[x]: _substituted(model.equations[x], new) for x in reversed(model.states)}
    return Model(equations, model.parameters, {new[x]: model.initial[x.name] for x in model.states})


def two_patches(model, exchange):
    """Two copies of the model, between which every state moves at this rate. The first copy comes first."""
    twin = {x: sp.Symbol(f"{x}_twin") for x in model.states}
    first = {x: f + exchange * (twin[x] - x) for x, f in model.equations.items()}
    second = {twin[x]: _substituted(f, twin) + exchange * (x - twin[x]) for x, f in model.equations.items()}
    start = {symbol: model.initial[x.name] for x in model.states for symbol in (x, twin[x])}
    return Model(first | second, model.parameters, start)


def kind_of(seed):
    return list(KINDS)[seed % len(KINDS)]


@cache
def plain_case(seed):
    """A model whose states and rates are of order one."""
    random, kind = np.random.default_rng(seed), kind_of(seed)
    model = text_model(KINDS[kind])
    model = model.at({name: _short(float(v) * 2 ** random.uniform(-1, 1)) for name, v in model.parameters.items()})
    return Case(kind, model.starting({name: _short(2 ** random.uniform(-2, 1)) for name in model.initial}), 1.0)


def case(seed):
    plain = plain_case(seed)
    if seed % 2:
        return plain
    sizes, rate = random_units(plain.model, seed)
    return Case(plain.kind, in_units(plain.model, sizes, rate), float(1 / rate))


def round_case(seed):
    """A model at round values, which often lie exactly on a bifurcation."""
    model, random = plain_case(seed).model, np.random.default_rng(seed)
    return model.at({name: random.choice([0.5, 1, 1, 2]) for name in model.parameters})
