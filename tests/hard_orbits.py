"""Orbits that defeat an ordinary solver, each with a value known by other means, for Python and the browser."""

from dataclasses import dataclass
from math import asin, comb, cos, e, exp, expm1, factorial, log, pi, sin, sqrt

import numpy as np
import pytest
import sympy as sp
from scipy.integrate import solve_ivp
from scipy.special import i0e

from ecolib import EcolibError, delay, simulate
from generated import in_units, random_units, text_model


@dataclass(frozen=True)
class Hard:
    text: str
    until: float
    final: dict[str, float]
    values: dict[str, float] | None = None

    @property
    def model(self):
        return text_model(self.text).at(self.values)


TWO_PATCHES = """N1' = N1*(1 - N1/16) - N1*P/(1 + N1) + (N2 - N1)/2; N2' = N2*(1 - N2/16) - N2*P/(1 + N2) + (N1 - N2)/2;
    P' = P*((N1/(1 + N1) + N2/(1 + N2))/2 - 0.2)"""
THRESHOLD_HARVEST = "N' = N*(1 - N/10) - 0.8*heav(N - 6)*N"
SLIDES_AND_LEAVES = "N' = N*(1 - N/10) - N*P/5 - 0.8*heav(N - 6)*N; P' = P*(N/10 - 0.3); init N=6, P=0.1"
# The threshold of the min outgrows floating point as x nears zero.
OVERFLOWING_THRESHOLD = """x' = -x^1.5 - 1.9*w; y' = -1.3*y*(1 - exp(-3.1*ln(x))); w' = 0.6*w*min(x, 0.94*y) - w;
    init x=0.17, y=0.1, w=0.16"""
# Sliding that has no one answer, sliding on a threshold with a delay, and switching ever faster.
HELD = {
    "x' = 1 - 2*heav(x - 2)*heav(y - 2); y' = 1.5 - 3*heav(y - 2) + heav(x - 2)/2": "y = 2",
    "x' = 1 - 2*heav(x - x(t - 1)/2 - 1)": r"2\*x - delay\(x, 1\) = 2",
    "x' = y; y' = -2*sign(x) - sign(y)": "x = 0",
}


def trough(depth, extra="", start=1):
    """Two patches whose total falls to 10**-depth at t = 10 and is back at t = 20. Their difference fades."""
    growth = f"{depth * log(10) / 50}*(s - 10)"
    text = f"s' = 1; A' = {growth}*A + B - A {extra}; B' = {growth}*B + A - B; init s=0, A=1, B={start}"
    return Hard(text, 20, {"A": (1 + start) / 2, "B": (1 + start) / 2})


def pulsed(pulse, area, until=100, clock=0):
    """A pulse of mortality in logarithms, the same in plain coordinates, and an immigration into an empty habitat."""
    text = f"s' = 1; N' = -N*({pulse}); M' = -M*({pulse}) + 1e-30; Q' = {pulse}; init s={clock}, N=1, M=1, Q=0"
    return Hard(text, until, {"N": exp(-area), "M": exp(-area), "Q": area})


def alone(pulse, area, until=100, clock=0):
    """A pulse of mortality that nothing else gives away."""
    return Hard(f"s' = 1; N' = N*(0.01 - ({pulse})); init s={clock}, N=1", until, {"N": exp(until / 100 - area)})


def delayed(hard):
    """The same orbit in a delay model."""
    return Hard(f"{hard.text}; lagging' = -lagging(t - 3)/1000", hard.until, hard.final)


GAUSSIAN = Hard("x' = x*(1 - 2*exp(-(x - 500)^2/5000)); init x=2", 30, {"x": 500 - sqrt(5000 * log(2))})
SEASON = Hard("s' = 1; N' = N*(0.1 - heav(sin(2*pi*s) - 0.9)); init s=0", 50, {"N": exp(50 * (asin(0.9) / pi - 0.4))})
GUARDED = "if(x>0.5)then(y*sqrt(x-0.5))else(0)"
HARD = {
    "trough-1e-30": trough(30),
    "trough-1e-100": trough(100),
    "trough-1e-400": trough(400),
    "trough-1e-3000": trough(3000),
    "trough-from-zero": trough(400, start=0),
    "trough-with-idle-harvest": trough(400, "- h; h = 0"),
    "trough-with-harvest-above-a-level": trough(400, "- heav(A - 5)"),
    "trough-with-negative-parameter": Hard(trough(400, "+ m*(A - B); m = -0.5", start=0).text, 20, {"A": 0.4}),
    "trough-with-opposite-steps": Hard(
        "s' = 1; x' = heav(s - 1) - heav(s - 2) + 20*(s - 13)*x*heav(s - 3); init s=0", 23, {"x": 2}
    ),
    "trough-delayed": delayed(trough(400, start=0)),
    # x = exp(10*(s - 10)**2 - 1000), for which the recruitment between s = 2 and s = 12 equals x.
    "trough-of-recruits": Hard(
        "s' = 1; x' = 20*(s - 10)*x + heav(s - 2)*heav(12 - s)*(exp(2*s - 20.1)*x(t - 0.1) - x); init s=0", 20, {"x": 1}
    ),
    "trough-below-zero": Hard(
        "s' = 1; A' = 20*(s - 10)*A + B - A; B' = 20*(s - 10)*B + A - B; init s=0, A=-1, B=-3", 20, {"A": -2}
    ),
    "trough-of-an-oscillation": Hard(
        "s' = 1; x' = 5*(s - 10)*x + y; y' = 5*(s - 10)*y - x; init s=0, x=0, y=1", 20, {"x": sin(20), "y": cos(20)}
    ),
    "trough-of-a-ratio": Hard(
        "s' = 1; x' = 20*(s - 10)*x; y' = 20*(s - 10)*y; q' = x^2/(x^2 + y^2); init s=0, x=1, y=2, q=0", 20, {"q": 4}
    ),
    "trough-under-ivlev": Hard("s' = 1; x' = 2*(s - 10)*(1 - exp(-x)); init s=0", 20, {"x": 1}),
    "rescued-from-1e-400": Hard("s' = 1; x' = heav(s - 10) - 100*x; init s=0", 10.01, {"x": -expm1(-1) / 100}),
    "colonised-in-a-trough": Hard(
        "s' = 1; A' = 20*(s - 10)*A; B' = 20*(s - 10)*B + heav(s - 9)*A; init s=0, A=1, B=0", 20, {"B": 11}
    ),
    "chain-of-empty-stages": Hard(
        "x0' = -x0; " + "; ".join(f"x{k}' = x{k - 1} - x{k}; init x{k}=0" for k in range(1, 7)),
        3,
        {"x6": 3**6 * exp(-3) / factorial(6)},
    ),
    "harvested-through-zero": Hard("x' = -x - 1e-12", 40, {"x": exp(-40) + 1e-12 * expm1(-40)}),
    "dies-in-finite-time": Hard("x' = -sqrt(x); y' = x; init y=0", 5, {"x": 0, "y": 2 / 3}),
    "rests-at-zero-by-cancelling": Hard("x' = 1 - y - x; y' = 1 - y; q' = x; init x=0, y=0, q=0", 200, {"q": 1}),
    "gaussian": GAUSSIAN,
    "gaussian-delayed": delayed(GAUSSIAN),
    "gaussian-from-far": Hard("x' = x*(1 - 2*exp(-(x - 500)^2/2)); init x=1e-40", 200, {"x": 500 - sqrt(2 * log(2))}),
    "gaussian-plain": Hard("x' = 1 - 2*exp(-100*(x - 500)^2)", 2000, {"x": 500 - sqrt(log(2)) / 10}),
    "lorentzian": Hard("x' = x*(1 - 2/(1 + (x - 500)^2/1e-4))", 6.3, {"x": 499.99}),
    "hump-from-far": Hard("x' = x*(1 - 2.5*x/(1 + x^2)); init x=1e-200", 3000, {"x": 0.5}),
    "window-in-a-state": Hard(
        "x' = x*(1 - 0.999*heav(x - 500)*heav(501 - x))", 20, {"x": exp(20) * (500 / 501) ** 999}
    ),
    "season": SEASON,
    "season-delayed": delayed(SEASON),
    "short-season": alone("if(sin(2*pi*s)>0.9999)then(10)else(0)", 200 * (0.5 - asin(0.9999) / pi), 20, 0.3),
    "one-window": pulsed("100*heav(s - 70)*heav(70.01 - s)", 1),
    "window-by-a-square": alone("100*heav(1e-4 - (s - 70)^2)", 2, clock=1),
    "tent": alone("max(0, 100 - 1e4*abs(s - 70))", 1),
    "gaussian-in-time": alone("100*exp(-1e4*(s - 70)^2)", sqrt(pi)),
    "gaussian-immigration": pulsed("100*exp(-1e4*(s - 70)^2)", sqrt(pi)),
    "gaussian-at-time-zero": alone("100*exp(-1e4*s^2)", sqrt(pi), clock=-70),
    "gaussian-in-time-delayed": delayed(alone("100*exp(-1e4*(s - 70)^2)", sqrt(pi))),
    "two-tanh": alone("tanh(100*(s - 70)) - tanh(100*(s - 70.5))", 1),
    "two-logistics": alone("2/(1 + exp(-100*(s - 70))) - 2/(1 + exp(-100*(s - 70.5)))", 1),
    "sech": alone("100/cosh(100*(s - 70))", pi),
    "smooth-season": alone("10*exp(2000*(cos(2*pi*s) - 1))", 100 * i0e(2000), 10, 0.5),
    "season-by-a-power": alone("sin(pi*s)^100", 10 * comb(100, 50) / 2**100, 10),
    "softplus-past-overflow": Hard(
        "x' = 1; y' = ln(1 + exp(1000*(x - 2)))/1000; init x=0, y=0", 6, {"y": 8 + pi**2 / 6e6}
    ),
    "sinh-past-overflow": Hard("x' = 1; y' = sinh(-1000*x)/cosh(1000*x); init y=0", 5, {"y": -5}),
    "guarded-root": Hard(
        f"x' = 1; y' = -({GUARDED}); q' = {GUARDED}; init x=0.1, y=1, q=0", 1.4, {"y": exp(-2 / 3), "q": -expm1(-2 / 3)}
    ),
    "leaves-a-guarded-root": Hard(f"x' = -1; y' = -({GUARDED}); init x=1.5", 3, {"y": exp(-2 / 3)}),
    "root-of-a-max": Hard("x' = -1; y' = -y*sqrt(max(0, x))", 3, {"y": exp(-2 / 3)}),
    "root-behind-a-step": Hard("x' = 1; y' = -y*heav(x - 2)*sqrt(x - 2)", 2, {"y": exp(-2 / 3)}),
    "root-of-a-sign": Hard("x' = 1; y' = sqrt(sign(x)) + ln(max(0, x)); q' = atan(1/q)", 1, {"y": 1 + 2 * log(2)}),
    "guarded-logarithm": Hard("x' = -1; y' = if(x>0)then(x*ln(x))else(0); init y=0", 3, {"y": -1 / 4}),
    "guarded-constants": Hard(
        "x' = if(k>0)then(-x/k + ln(k))else(-x); y' = if(x>2)then(sqrt(k - 1))else(1); k = 2",
        1,
        {"x": 1 / e, "y": 2},
        {"k": 0},
    ),
    "guarded-division": Hard("x' = -x; y' = if(x>0)then(1/x)else(1); init x=0", 1, {"y": 2}),
    "rests-on-a-threshold": Hard(THRESHOLD_HARVEST, 50, {"N": 6}),
    "rests-on-a-threshold-delayed": delayed(Hard(THRESHOLD_HARVEST, 50, {"N": 6})),
    "starts-on-a-threshold": Hard(f"{THRESHOLD_HARVEST}; init N=6", 50, {"N": 6}),
    "yield-while-sliding": Hard(
        f"{THRESHOLD_HARVEST}; Y' = if(N>=6)then(0.8*N)else(0); init Y=0", 10, {"Y": 2.4 * (10 - log(13.5))}
    ),
    "slides-and-leaves": Hard("x' = s - 2*heav(x); s' = 1; init x=-0.5, s=0", 4, {"x": 2}),
    "slides-on-a-moving-threshold": Hard("x' = -3*sign(x - sin(s)); s' = 1; init s=0", 30, {"x": sin(30)}),
    "slides-until-the-season-ends": Hard("x' = 1 - 2*heav(x - 2)*heav(5 - s); s' = 1; init s=0", 8, {"x": 5}),
    "slides-until-the-quota-moves": Hard("x' = 1 - 2*heav(x - 2 - 4*heav(s - 5)); s' = 1; init s=0", 7, {"x": 4}),
    "slides-on-two-thresholds": Hard(
        "x' = 1 - 3*heav(x - 2) + heav(y - 3)/2; y' = 1 - 2*heav(y - 3) + x/10; q' = x*y", 9, {"x": 2, "y": 3}
    ),
    "harvest-stops-at-zero": Hard("x' = -heav(x); y' = x; init y=0", 5, {"y": 1 / 2}),
    "harvested-to-extinction": Hard("N' = N*(1 - N/10) - 3*heav(N)", 50, {"N": 0}),
    "restocked-after-extinction": Hard(
        "s' = 1; N' = N - 3*heav(N)*heav(50 - s) + heav(s - 60); init s=0", 61, {"N": e - 1}
    ),
    "delayed-switch": Hard("x' = -sign(x(t - 1))", 20.5, {"x": 0.5}),
}


def forced_model(seed):
    """Two patches under a random pulse and trough, in random units: the model, the end, and the patches by then."""
    random = np.random.default_rng(seed)
    centre, width = round(random.uniform(2, 18), 2), float(f"{10 ** random.uniform(-4, -1.5):.1g}")
    d, edge = f"((s - {centre})/{width})", 1 - width**2
    pulse, area = [
        (f"exp(-{d}^2)", sqrt(pi)),
        (f"heav({d})*heav(1 - {d})", 1),
        (f"max(0, 1 - {d}^2)", 4 / 3),
        (f"(tanh({d}) - tanh({d} - 1))", 2),
        (f"exp(-abs({d}))", 2),
        (f"if(sin(pi*(s - {centre})/5)>{edge!r})then(1)else(0)", 20 / pi * np.arccos(edge) / width),
    ][seed % 6]
    growth = f"({random.choice([0, 1, 5, 30])}*(s - 10) - {pulse}/{width})"
    second = int(random.choice([0, 1, 3]))
    lagging = " + heav(s - 30)*A(t - 3)" if random.random() < 0.3 else ""
    model = text_model(f"s' = 1; A' = {growth}*A + B - A; B' = {growth}*B + A - B{lagging}; init s=0, A=1, B={second}")
    sizes, rate = random_units(model, seed)
    # The season may be on at the start, and is then on at the end for the rest of its length.
    return in_units(model, sizes, rate), float(20 / rate), np.array(sizes[1:], float) * (1 + second) / 2 * exp(-area)


def reference(model, times):
    """The orbit by scipy's DOP853 with a capped step, and by the method of steps where there is a delay."""
    rates = model.rates.subs(model.values)
    terms = list(rates.atoms(delay))
    past = [sp.Dummy() for _ in terms]
    function = sp.lambdify([model.states, past], list(rates.xreplace(dict(zip(terms, past, strict=True)))), "math")
    lag = float(terms[0].args[1]) if terms else times[-1]
    start = np.array([float(value) for value in model.initial.values()])
    rows, stretches = [model.states.index(term.args[0]) for term in terms], [lambda t: start]
    for left in np.arange(0, times[-1], lag):
        before = stretches[-1]

        def slope(t, x, before=before):
            return function(x, before(t - lag)[rows] if rows else [])

        options = {"rtol": 1e-12, "atol": 1e-300, "max_step": 0.1, "dense_output": True}
        stretches.append(solve_ivp(slope, (left, left + lag), before(left), "DOP853", first_step=1e-4, **options).sol)
    return np.array([stretches[min(1 + int(t / lag), len(stretches) - 1)](t) for t in times]).T


def assert_fates(result):
    """Each cell of a map of basins says what ``simulate`` finds from its start."""
    rests = np.array([[*e.state.values()] for e in result.attractors])
    sizes = np.maximum(abs(rests).max(0), [abs(float(value)) for value in result.model.initial.values()])
    for (row, column), index in np.ndenumerate(result.index):
        start = dict(zip(result.states, (result.x[column], result.y[row]), strict=True))
        if (row, column) in result.failures:
            with pytest.raises(EcolibError):
                simulate(result.model, result.until, start)
            continue
        # An orbit that has entered a trap may still be on its way, so it is given more time.
        slowest = min(-e.eigenvalues[0].real for e in result.attractors)
        until = result.until if index < 0 else result.until + 15 / slowest
        end = simulate(result.model, [until], start, tolerance=1e-9).values[:, 0]
        distances = abs((rests - end) / sizes).max(1)
        assert distances.min() > 1e-6 if index < 0 else distances[index] < 1e-4, (start, index, end)
