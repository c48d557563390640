"""Ashine (2017), equation (1): two logistic species and a ratio-dependent response."""

from sympy import symbols

from ..model import Model

X, Y, r, s, a, b, c, K1, K2 = symbols("X Y r s a b c K1 K2")

# The paper gives no numbers. These are bistable.
ratio_dependent = Model(
    {
        X: r * (1 - X / K1) * X - a * X * Y / (Y + b * X),
        Y: s * (1 - Y / K2) * Y + c * X * Y / (Y + b * X),
    },
    parameters={r: 1, s: 1, a: 2, b: 1, c: 1, K1: 12, K2: 1},
    initial={X: 4, Y: 1},
    name="Ratio-dependent predation",
    meanings={
        X: "prey",
        Y: "predator",
        r: "prey growth rate",
        s: "predator growth rate",
        a: "capture rate",
        b: "saturation constant",
        c: "conversion rate",
        K1: "prey carrying capacity",
        K2: "predator carrying capacity",
    },
)
