"""Boundedness, Dulac's criterion and Lyapunov functions: each step of the argument is needed."""

import pytest
import sympy as sp
from sympy import log

from ecolib import EcolibError, Model, models
from ecolib.claims import Paper, bounded, dulac, exists, lyapunov, positive

N, P, x, y, z, r, K, a, b, c, d, h, s = sp.symbols("N P x y z r K a b c d h s")


def model(equations):
    symbols = set().union(*(sp.sympify(rate).free_symbols for rate in equations.values())) - set(equations)
    return Model(equations, dict.fromkeys(sorted(symbols, key=str), 1))


LOGISTIC = model({N: r * N * (1 - N / K) - a * N * P, P: c * a * N * P - d * P})
HOLLING, VOLTERRA = models.rosenzweig_macarthur, models.lotka_volterra
CHAIN = model({x: r * x * (1 - x / K) - a * x * y, y: c * a * x * y - d * y - b * y * z, z: h * b * y * z - s * z})
TANNER = model({N: r * N * (1 - N / K) - a * N * P / (b + N), P: s * P * (1 - h * P / N)})
LESLIE = model({N: r * N * (1 - N / K) - a * N * P, P: s * P * (1 - h * P / N)})
COMPETITION = model({x: x * (1 - x - a * y), y: r * y * (1 - y - b * x)})
MUTUALISM = model({x: x * (1 - x + a * y), y: y * (1 - y + b * x)})
ALLEE = model({N: r * N * (N / h - 1) * (1 - N / K) - a * N * P, P: c * a * N * P - d * P})
EPIDEMIC = model({x: h - b * x * y - d * x, y: b * x * y - (d + c) * y})

PREY = d / (c * a)
PREDATOR = r * (1 - PREY / K) / a
ALLOWED = positive(*LOGISTIC.values)


def well(state, level):
    return state - level - level * log(state / level)


V = well(N, PREY) + well(P, PREDATOR) / c


def fails(check, reason):
    assert (bool(check), check.verdict) == (False, "not proved")
    assert reason in check.finding
    assert "does not make the claim false" in check.finding


def test_the_textbook_bound():
    finding = bounded(HOLLING, N + P / c, given=positive(*HOLLING.values)).finding
    assert r"0 < \mu \le d$, where $M = \frac{K \left(\mu + r\right)^{2}}{4 r}" in finding


@pytest.mark.parametrize(
    ("case", "shown"),
    [
        (HOLLING, r"V = N + \frac{P}{c}"),
        (CHAIN, r"\frac{z}{c h}"),
        (models.two_prey, r"\min"),
        (models.ratio_dependent, "as long as they avoid $b X + Y = 0$"),
        (ALLEE, "$M$ does not depend on the states"),
        (model({x: x * (1 - x + y), y: y * (1 - 2 * y)}), "order $y$, then $x$"),
        (TANNER, "order $N$, then $P$"),
        (EPIDEMIC, "M = h"),
        (model({N: r * N / (1 + h * P) - s * N**2 - a * N * P, P: c * a * N * P - d * P}), r"\left(\mu + r\right)^{2}"),
        (model({x: -a * x * y + d * y, y: a * x * y - d * y}), "may depend on the start"),
    ],
)
def test_boundedness_by_the_usual_functions(case, shown):
    check = bounded(case)
    assert check
    assert shown in check.finding


@pytest.mark.parametrize(
    ("case", "function", "reason"),
    [
        (HOLLING, -N - P / c, "$V$ is negative"),
        (HOLLING, N, "no bound on $P$"),
        (HOLLING, N + P, "can rise however large"),
        (model({x: x, y: y}), (x - y) ** 2, "cancel"),
        (model({N: r * N * (1 - N / K) - h}), N, "$N$ becomes negative"),
        (VOLTERRA, None, "can rise however large"),
        (MUTUALISM, None, "can rise however large"),
        (models.migration, None, "None of the usual"),
    ],
)
def test_each_step_of_boundedness_is_needed(case, function, reason):
    fails(bounded(case, function), reason)


def test_weak_mutualism_is_bounded():
    assert "above some level" in bounded(MUTUALISM, x + y, given=[*positive(a, b), a + b < 2]).finding


@pytest.mark.parametrize("case", [LOGISTIC, LESLIE, COMPETITION, EPIDEMIC])
def test_dulacs_usual_function(case):
    assert dulac(case)
    assert dulac(case, 1 / sp.prod(case.states))


def test_dulacs_function_for_a_saturating_predator():
    allowed = positive(*HOLLING.values)
    assert r"B = \frac{b N + 1}{N P}" in dulac(HOLLING, given=[*allowed, b * K <= 1]).finding
    assert r"N > \frac{K}{2}" in dulac(HOLLING, (1 + b * N) / (N * P), given=[*allowed, N > K / 2]).finding
    assert dulac(LOGISTIC, P ** (s - 1) / N, given=[*ALLOWED, sp.Eq(s, 0)])
    assert dulac(model({x: y, y: -x - y + x**2 + y**2}), sp.exp(-2 * x))


@pytest.mark.parametrize(
    ("case", "function", "reason"),
    [
        (HOLLING, 1 / (N * P), "opposite signs"),
        (HOLLING, None, "None of the usual"),
        (VOLTERRA, 1 / (N * P), "zero everywhere"),
        (LOGISTIC, 0, "zero everywhere"),
        # This model has a cycle, round the one point at which the function has a pole.
        (
            model(
                {
                    x: (x - 2) * (1 - (x - 2) ** 2 - (y - 2) ** 2) - y + 2,
                    y: (y - 2) * (1 - (x - 2) ** 2 - (y - 2) ** 2) + x - 2,
                }
            ),
            1 / ((x - 2) ** 2 + (y - 2) ** 2),
            "is zero at",
        ),
    ],
)
def test_each_step_of_dulacs_argument_is_needed(case, function, reason):
    fails(dulac(case, function), reason)


def test_volterras_function_needs_lasalles_principle():
    check = lyapunov(LOGISTIC, V, given=[*ALLOWED, K > PREY])
    assert check
    assert "no other solution keeps it at zero" in check.finding
    assert "starts with $N > 0$ and $P > 0$" in check.finding


def test_other_lyapunov_functions():
    assert "$N = K$, $P = 0$" in lyapunov(LOGISTIC, well(N, K) + P / c, given=[*ALLOWED, K <= PREY]).finding
    assert lyapunov(model({x: 1 - 2 * x + y, y: 1 + x - 2 * y}), (x - 1) ** 2 + (x - 1) * (y - 1) / 2 + (y - 1) ** 2)
    star = dict(zip((N, P), sp.symbols("N_s P_s"), strict=True))
    given = [*positive(*LESLIE.values, *star.values()), *(sp.Eq(rate.subs(star), 0) for rate in LESLIE.rates)]
    terms = [log(state / level) + level / state for state, level in star.items()]
    assert lyapunov(LESLIE, terms[0] + a * star[N] / (s * h) * terms[1], given=given)


@pytest.mark.parametrize(
    ("case", "conditions", "shown"),
    [
        (LOGISTIC, [K > PREY], r"dV/dt = - \frac{r \left(N - N^{*}\right)^{2}}{K}$"),
        (LOGISTIC, [K < PREY], "$P = 0$"),
        (HOLLING, [b * K < 1, exists(HOLLING, "N P")], "b N^{*} + 1"),
        (CHAIN, [exists(CHAIN, "x y z")], "$z = z^{*}$"),
        (COMPETITION, [a < 1, b < 1], "zero only there"),
        (EPIDEMIC, [b * h > d * (d + c)], "$y = y^{*}$"),
    ],
)
def test_global_stability_by_the_usual_function(case, conditions, shown):
    check = lyapunov(case, given=[*positive(*case.values), *conditions])
    assert check
    assert shown in check.finding


@pytest.mark.parametrize(
    ("case", "function", "conditions", "reason"),
    [
        (LOGISTIC, V, [K < PREY], "is not positive"),
        (LOGISTIC, -V, [K > PREY], "does not rise away"),
        (LOGISTIC, 1, [], "does not rise away"),
        (LOGISTIC, well(N, PREY), [K > PREY], "does not rise away"),
        (LOGISTIC, well(N, K) + well(P, 1), [], "no equilibrium"),
        (LOGISTIC, (N - PREY) ** 2 + (P - PREDATOR) ** 2, [K > PREY], "rises along the solution"),
        (VOLTERRA, well(N, PREY) + well(P, r / a) / c, [], "stop falling"),
        (model({x: -x}), x**2 / (1 + x**2), [], "stays finite as $x$ grows"),
        (model({x: 1 - x, y: x - y - 0.5}), (x - 1) ** 2 + (y - 0.5) ** 2, [], "$y$ becomes negative"),
        (COMPETITION, None, [a > 1, b > 1], "None of the usual"),
    ],
)
def test_each_step_of_lyapunovs_argument_is_needed(case, function, conditions, reason):
    fails(lyapunov(case, function, given=[*positive(*case.values), *conditions]), reason)


def test_the_equilibrium_can_be_named():
    fails(lyapunov(LOGISTIC, given=[*ALLOWED, K < PREY], present="N P"), "there is no equilibrium with $N, P > 0$")


def test_the_edge_is_examined_even_if_sympy_takes_a_state_to_be_positive():
    u = sp.Symbol("u", positive=True)
    fails(bounded(model({u: u * (1 - u) - h})), "becomes negative")


def test_a_card_does_not_call_a_failed_function_a_refutation():
    claim = Paper().claim("a", "Theorem 1", "There is no cycle.", dulac(HOLLING, 1 / (N * P)))
    assert (claim.verdict, claim.correction) == ("not proved", "")


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: bounded(models.hutchinson), "has a delay"),
        (lambda: bounded(HOLLING, "N + P"), "sympy expression"),
        (lambda: bounded(HOLLING, log(N) + P), "polynomial"),
        (lambda: bounded(HOLLING, given=[N < K]), "restrict only the parameters"),
        (lambda: bounded(HOLLING, given=[r > 0, r < 0]), "contradict"),
        (lambda: dulac(CHAIN), "two states"),
        (lambda: dulac(LOGISTIC, given=[(N - 1) ** 2 + (P - 1) ** 2 > 0.01]), "no holes"),
        (lambda: dulac(model({x: sp.Min(x, 1) - y, y: x - y})), "corner"),
        (lambda: lyapunov(LOGISTIC, N * log(N) + P), "logarithms"),
        (lambda: lyapunov(LOGISTIC, V, present="N"), "either a function"),
    ],
)
def test_misuse_is_an_error(attempt, message):
    with pytest.raises(EcolibError, match=message):
        attempt()
