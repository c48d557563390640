"""A model's linearisation at an equilibrium."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from ..algebra.system import System
from .arrays import Array, Batched, batched


@lru_cache(maxsize=128)
def _linearised(system: System) -> Batched:
    return batched([*system.blocks, *system.lags], system.x, system.p)


def linearise(system: System, x: Array, p: Sequence[Any] | Array) -> tuple[Array, Array]:
    """Matrices A[k] and delays t[k], with t[0] = 0, such that u'(t) = sum of A[k] u(t - t[k]) near x."""
    n, m = system.size, len(system.z)
    values = _linearised(system)(x, p)
    rows = values[: n * (n + m)].reshape(n, n + m, *values.shape[1:])
    matrices = np.zeros((m + 1, n, n, *values.shape[1:]))
    matrices[0] = rows[:, :n]
    for k, i in enumerate(system.lagged):
        matrices[k + 1, :, i] = rows[:, n + k]
    return matrices, np.concatenate([np.zeros((1, *values.shape[1:])), values[n * (n + m) :]])
