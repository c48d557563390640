"""Bhatt, Khan and Jaju, equation (8): prey in two habitats, hunted most where they are fewest."""

from sympy import symbols

from ..model import Model

x1, x2, y, mu, n = symbols("x1 x2 y mu n")
alpha1, alpha2, epsilon1, epsilon2, p12, p21 = symbols("alpha1 alpha2 epsilon1 epsilon2 p12 p21")
beta1, beta2, delta1, delta2 = symbols("beta1 beta2 delta1 delta2")

_caught1 = beta1 * x1 * x2**n / (x1**n + x2**n)
_caught2 = beta2 * x2 * x1**n / (x1**n + x2**n)

# The values of the paper's Table 1.
switching = Model(
    {
        x1: (alpha1 - epsilon1) * x1 + epsilon2 * p21 * x2 - _caught1 * y,
        x2: (alpha2 - epsilon2) * x2 + epsilon1 * p12 * x1 - _caught2 * y,
        y: (-mu + delta1 * _caught1 + delta2 * _caught2) * y,
    },
    parameters={alpha1: 0.015, alpha2: 0.025, epsilon1: 0.02, epsilon2: 0.03, p12: 0.3, p21: 0.2}
    | {beta1: 0.01, beta2: 0.02, delta1: 0.5, delta2: 0.3, mu: 0.01, n: 2},
    initial={x1: 2, x2: 2, y: 0.2},
    name="Predator switching",
    meanings={
        x1: "prey in habitat 1",
        x2: "prey in habitat 2",
        y: "predator",
        alpha1: "birth rate in habitat 1",
        alpha2: "birth rate in habitat 2",
        epsilon1: "rate of leaving habitat 1",
        epsilon2: "rate of leaving habitat 2",
        p12: "chance of surviving the trip to 2",
        p21: "chance of surviving the trip to 1",
        beta1: "attack rate in habitat 1",
        beta2: "attack rate in habitat 2",
        delta1: "conversion in habitat 1",
        delta2: "conversion in habitat 2",
        mu: "predator death rate",
        n: "sharpness of the switch",
    },
)
