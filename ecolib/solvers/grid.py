"""What the computations on a grid share."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..errors import EcolibError
from ..numerics.arrays import Array

LONGEST_SIDE = 5000


def grid_axes(ranges: Sequence[tuple[float, float]], size: Any) -> list[Array]:
    """The values along both sides of a grid."""
    sizes = list(size) if isinstance(size, tuple | list) else [size, size]
    if len(sizes) != 2 or not all(isinstance(n, int | np.integer) and 2 <= n <= LONGEST_SIDE for n in sizes):
        raise EcolibError(f"size must be a whole number from 2 to {LONGEST_SIDE}, or a pair of them, not {size!r}")
    return [np.linspace(*span, n) for span, n in zip(ranges, sizes, strict=True)]
