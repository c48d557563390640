"""All roots of a polynomial with whole coefficients, to the accuracy of a float.

This is the Durand-Kerner iteration, as in ``mpmath.polyroots``. Only the polynomial's value needs more digits than a
float has, and computing just that in integers is many times quicker.
"""

import cmath
import math

import sympy as sp
from sympy.polys.sqfreetools import dup_sqf_list

MOST_SWEEPS = 200
BITS = 60
CONVERGED = 1e-15
# An imaginary part below this share of its root is left over from the iteration.
REAL = 1e-14


def _monic_value(coefficients: list[int], z: complex) -> complex:
    """The polynomial over its leading coefficient, by Horner's rule in exact arithmetic."""
    shift = max(0, BITS - math.frexp(abs(z))[1])
    a, b = round(math.ldexp(z.real, shift)), round(math.ldexp(z.imag, shift))
    real = imag = 0
    for k, coefficient in enumerate(coefficients):
        real, imag = real * a - imag * b + (coefficient << k * shift), real * b + imag * a
    scale = coefficients[0] << (len(coefficients) - 1) * shift
    return complex(real / scale, imag / scale)


def _simple_roots(coefficients: list[int]) -> list[complex]:
    """The roots of a polynomial that has no repeated one. Raises ArithmeticError if floats cannot hold them apart."""
    degree = len(coefficients) - 1
    centre = -coefficients[1] / (degree * coefficients[0])
    if degree == 1:
        return [complex(centre)]
    radius = abs(_monic_value(coefficients, centre)) ** (1 / degree) or abs(centre) or 1.0
    # The starts lie on a circle, turned so that no two are conjugate.
    roots = [centre + cmath.rect(radius, (2 * math.pi * k + 1) / degree) for k in range(degree)]
    for _ in range(MOST_SWEEPS):
        moving = False
        for i, z in enumerate(roots):
            step = _monic_value(coefficients, z) / math.prod(z - w for w in roots[:i] + roots[i + 1 :])
            roots[i] = z - step
            moving = moving or not abs(step) <= CONVERGED * abs(z)
        if not moving:
            upper = [z for z in roots if z.imag > REAL * abs(z)]
            real = [complex(z.real) for z in roots if abs(z.imag) <= REAL * abs(z)]
            if len(real) + 2 * len(upper) == degree:
                return [*real, *upper, *(z.conjugate() for z in upper)]
    raise ArithmeticError


def complex_roots(coefficients: list[int]) -> list[complex] | None:
    """The roots with their multiplicities, or None if the iteration fails. The highest power comes first."""
    factors = dup_sqf_list(list(map(sp.ZZ, coefficients)), sp.ZZ)[1] if len(coefficients) > 2 else [(coefficients, 1)]
    try:
        return [z for factor, times in factors for z in _simple_roots(list(map(int, factor))) * times]
    except (ArithmeticError, ValueError):
        return None
