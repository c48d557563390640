"""The one rule for stability: what eigenvalues say about an equilibrium.

A real part counts as zero only if it is exactly zero. ``algebra.spectrum`` returns a zero where it has proved one, and
``numerics.spectrum`` where rounding could have changed the sign.
"""

from collections.abc import Iterable, Sequence


def rightmost_first(eigenvalues: Iterable[complex]) -> tuple[complex, ...]:
    """Sorted by real part; of a conjugate pair the upper one leads."""
    return tuple(sorted(map(complex, eigenvalues), key=lambda z: (-z.real, abs(z.imag), -z.imag)))


def classify(eigenvalues: Sequence[complex], delayed: bool = False) -> tuple[str, str]:
    """Stability and kind, from eigenvalues that are sorted, or from none where there is no Jacobian."""
    if not eigenvalues:
        return "marginal", "not differentiable"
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
