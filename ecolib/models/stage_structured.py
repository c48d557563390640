"""Agarwal and Kumar, equation (2.4), reconstructed from a damaged copy: a maturation delay and a resource."""

from sympy import exp, symbols

from ..model import Model, delay

x, y, r = symbols("x y r")
alpha, beta, gamma, tau, c, f, e1, d0, d1, L0, L1 = symbols("alpha beta gamma tau c f e1 d0 d1 L0 L1")

# The values of the paper's section 7.
stage_structured = Model(
    {
        x: alpha * exp(-gamma * tau) * delay(x, tau) - beta * x**2 - c * x**2 * y / (1 + e1 * x**2),
        y: y * (-(d0 - d1 + d1 * exp(-r)) + f * x**2 / (1 + e1 * x**2)),
        r: r * (1 - r / (L0 - L1 + L1 * exp(-y))),
    },
    parameters={alpha: 0.8, beta: 0.3, gamma: 0.1, tau: 10, c: 4.5, f: 10, e1: 0.5, d0: 0.4, d1: 0.3, L0: 10, L1: 2},
    initial={x: 0.2, y: 0.3, r: 8},
    name="Maturation delay",
    meanings={
        x: "adult prey",
        y: "predator",
        r: "resource",
        alpha: "prey birth rate",
        beta: "crowding among adult prey",
        gamma: "death rate of young prey",
        tau: "time to mature",
        c: "capture rate",
        f: "conversion rate",
        e1: "saturation of the predator",
        d0: "predator death rate with no resource",
        d1: "most that the resource lowers it",
        L0: "resource capacity with no predator",
        L1: "most that predators lower it",
    },
)
