"""What eigenvalues say about an equilibrium, and eigenvalues whose signs can be trusted."""

from collections.abc import Callable, Iterable, Sequence
from itertools import pairwise
from typing import Any

import mpmath
import numpy as np
import sympy as sp
from sympy.polys.matrices import DomainMatrix
from sympy.polys.rings import PolyElement, PolyRing

from .polynomials import LINE, Point, U

Fraction = tuple[PolyElement, PolyElement]


def rightmost_first(eigenvalues: Iterable[complex]) -> tuple[complex, ...]:
    """Sorted by real part; of a conjugate pair the upper one leads."""
    return tuple(sorted(map(complex, eigenvalues), key=lambda z: (-z.real, abs(z.imag), -z.imag)))


def classify(eigenvalues: Sequence[complex], delayed: bool = False) -> tuple[str, str]:
    """Stability and kind. A real part counts as zero only if it is exactly zero."""
    lead = eigenvalues[0]
    if lead.real == 0:
        return "marginal", "degenerate" if 0 in eigenvalues else "centre"
    stability = "stable" if lead.real < 0 else "unstable"
    # A delay equation always has roots far to the left, so only its leading root names its kind.
    turning = bool(lead.imag) if delayed else any(z.imag for z in eigenvalues)
    if delayed and lead.real > 0:
        return stability, "unstable focus" if turning else "saddle"
    if lead.real > 0:
        if eigenvalues[-1].real < 0:
            return stability, "saddle-focus" if turning else "saddle"
        if eigenvalues[-1].real == 0:
            return stability, "degenerate"
    return stability, f"{stability} {'focus' if turning else 'node'}"


def snapped(eigenvalues: Any, noise: float) -> tuple[complex, ...]:
    """Floating-point eigenvalues, with parts that rounding could have caused set to zero."""
    real = np.where(abs(eigenvalues.real) > noise, eigenvalues.real, 0)
    imag = np.where(abs(eigenvalues.imag) > 1e-7 * abs(eigenvalues), eigenvalues.imag, 0)
    return rightmost_first(real + 1j * imag)


def _real_roots(polynomial: PolyElement, sign: Callable[[Any], int]) -> int:
    """How many real roots, with multiplicity, by Sturm's theorem."""
    if polynomial.degree() < 1:
        return 0
    chain = [polynomial, polynomial.diff(0)]
    while remainder := chain[-2] % chain[-1]:
        chain.append(-remainder)
    right = [sign(link.LC) for link in chain]
    left = [s * (-1) ** link.degree() for s, link in zip(right, chain, strict=True)]
    distinct = sum(a != b for a, b in pairwise(left)) - sum(a != b for a, b in pairwise(right))
    return distinct + _real_roots(chain[-1], sign)


def _on_the_axis(jacobian: list[list[Fraction]], point: Point) -> tuple[int, int]:
    """Exactly how many eigenvalues have real part zero, and how many are zero."""
    modulus = sp.Poly(point.modulus.as_expr(), U)
    # Arithmetic in the field is the same whichever root generates it; only signs need the point's own.
    field = sp.QQ.algebraic_field((modulus, sp.CRootOf(modulus.as_expr(), 0, radicals=False)))

    def element(polynomial: PolyElement) -> Any:
        return field(point.reduce(polynomial).to_dense())

    entries = [[element(top) / element(bottom) for top, bottom in row] for row in jacobian]
    coefficients = DomainMatrix(entries, (len(entries),) * 2, field).charpoly()[::-1]
    # At λ = iω the even and the odd terms must vanish separately.
    ring = PolyRing([U], field)
    even, odd = (
        ring({(k,): -c if k % 4 > 1 else c for k, c in enumerate(coefficients) if k % 2 == parity}) for parity in (0, 1)
    )
    while odd:
        even, odd = odd, even % odd
    on_axis = _real_roots(even, lambda c: int(sp.sign(point.value(LINE.from_list(c.to_list()), 5))))
    return on_axis, next(k for k, c in enumerate(coefficients) if c)


def _split(rows: list[list[Any]]) -> list[Any]:
    """Eigenvalues in mpmath. An absent species has a row that is zero off the diagonal, which gives one at once."""
    for i, row in enumerate(rows):
        if not any(row[:i] + row[i + 1 :]):
            return [row[i], *_split([other[:i] + other[i + 1 :] for other in rows[:i] + rows[i + 1 :]])]
    return list(mpmath.eig(mpmath.matrix(rows), left=False, right=False)) if rows else []


def _eigenvalues(jacobian: list[list[Fraction]], point: Point, digits: int) -> list[Any]:
    with mpmath.workdps(digits):
        x = [mpmath.mpf(v.p) / v.q for v in (point.value(c, digits) for c in point.coordinates)]

        def value(polynomial: PolyElement) -> Any:
            return mpmath.fsum(
                mpmath.fprod(v**k for v, k in zip(x, powers, strict=True) if k) * c.numerator / c.denominator
                for powers, c in polynomial.terms()
            )

        return _split([[value(top) / (value(bottom) or mpmath.eps) for top, bottom in row] for row in jacobian])


def exact_spectrum(jacobian: list[list[Fraction]], point: Point) -> tuple[complex, ...]:
    """The eigenvalues at an exact point. A real part comes out as zero only where algebra proves that it is.

    A real part is accepted once doubling the precision leaves it unchanged, a test that no choice of units affects.
    """
    digits, on_axis, zeros = 30, None, 0
    rough = _eigenvalues(jacobian, point, digits)
    while True:
        digits *= 2
        fine = _eigenvalues(jacobian, point, digits)
        settled = [any(abs(z.real - w.real) < 1e-12 * abs(z.real) for w in rough) for z in fine]
        if not all(settled) and on_axis is None:
            on_axis, zeros = _on_the_axis(jacobian, point)
        if settled.count(False) <= (on_axis or 0):
            break
        rough = fine
    axis = sorted(fine, key=lambda z: abs(z.real))[: on_axis or 0]
    rest = sorted(fine, key=lambda z: abs(z.real))[on_axis or 0 :]
    imaginary = [complex(0, z.imag) for z in sorted(axis, key=abs)[zeros:]]
    others = [complex(z.real, z.imag if abs(z.imag) > 1e-14 * abs(z) else 0) for z in rest]
    return rightmost_first([0j] * zeros + imaginary + others)
