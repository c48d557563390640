"""The textbook models that the primer uses."""

from sympy import symbols

from ..model import Model, delay

N, P, r, K, a, b, c, d, tau = symbols("N P r K a b c d tau")

_PREY = {N: "prey", r: "prey growth rate"}
_HUNT = {P: "predator", a: "attack rate", c: "predators born per prey eaten", d: "predator death rate"}

lotka_volterra = Model(
    {N: r * N - a * N * P, P: c * a * N * P - d * P},
    parameters={r: 1, a: 1, c: 0.5, d: 0.5},
    initial={N: 2, P: 1},
    name="Lotka-Volterra",
    meanings=_PREY | _HUNT,
)

rosenzweig_macarthur = Model(
    {N: r * N * (1 - N / K) - a * N * P / (1 + b * N), P: c * a * N * P / (1 + b * N) - d * P},
    parameters={r: 0.5, K: 0.2, a: 5, b: 15, c: 0.5, d: 0.05},
    initial={N: 0.1, P: 0.05},
    name="Rosenzweig-MacArthur",
    meanings=_PREY | _HUNT | {K: "carrying capacity", b: "attack rate × handling time"},
)

hutchinson = Model(
    {N: r * N * (1 - delay(N, tau) / K)},
    parameters={r: 1, K: 1, tau: 1},
    initial={N: 0.1},
    name="Hutchinson",
    meanings={N: "population", r: "growth rate", K: "carrying capacity", tau: "delay"},
)
