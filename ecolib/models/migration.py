"""Soma Shekar and Hari Prasad, equation (1): prey and predator with unlimited resources and migration."""

from sympy import symbols

from ..model import Model

N1, N2, a1, a2, a12, a21, M, I = symbols("N1 N2 a1 a2 a12 a21 M I")

# The paper gives no numbers. These make both net growth rates 1.
migration = Model(
    {N1: a1 * N1 - a12 * N1 * N2 - M * N1, N2: a2 * N2 + a21 * N1 * N2 + I * N2},
    parameters={a1: 1.5, a2: 0.5, a12: 1, a21: 1, M: 0.5, I: 0.5},
    initial={N1: 1, N2: 0.5},
    name="Migration",
    meanings={
        N1: "prey",
        N2: "predator",
        a1: "prey growth rate",
        a2: "predator growth rate",
        a12: "prey lost per encounter",
        a21: "predators gained per encounter",
        M: "prey emigration rate",
        I: "predator immigration rate",
    },
)
