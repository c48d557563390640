"""Delay equations, by a Dormand-Prince 5(4) method whose step is generated for each model.

The continuous extension of every step is kept, and serves both as the past and as the output. A step may be longer
than a delay: it then reads its own extension, and is repeated until the two agree.
"""

from bisect import bisect_right
from collections.abc import Callable, Sequence
from functools import lru_cache
from itertools import combinations_with_replacement
from typing import Any

import numpy as np
from scipy.integrate import RK45

from ..algebra.system import System
from ..errors import EcolibError
from . import arrays
from .arrays import Array
from .code import define
from .flow import Flow, decode, rate_code

MOST_STEPS = 2_000_000
NODES = [*RK45.C.tolist(), 1.0]
WEIGHTS = [*RK45.A.tolist(), RK45.B.tolist()]


def _sum(weights: Sequence[float], i: int) -> str:
    return " + ".join(f"{float(w)!r}*k{stage}_{i}" for stage, w in enumerate(weights) if w)


@lru_cache(maxsize=64)
def _builder(system: System, kinds: tuple[str, ...], instant: tuple[bool, ...]) -> Callable[..., Any]:
    """Code for ``first`` (the slope at a point) and ``step``. A piece is (t, h, then five coefficients a state)."""
    n = range(system.size)
    once, lines, results = rate_code(system, kinds, [f"v{i}" for i in n])

    def past(time: str) -> list[str]:
        code = []
        for j, (z, i) in enumerate(zip(system.z, system.lagged, strict=True)):
            if not instant[j]:
                c = [f"w[{2 + 5 * i + k}]" for k in range(5)]
                value = decode(kinds[i], f"{c[0]} + s*({c[1]} + s*({c[2]} + s*({c[3]} + s*{c[4]})))")
                code += [
                    f"s = {time} - lag{j}",
                    f"if t < edge{j}: {z} = history(min(s, 0.0), {i})",
                    "else:",
                    "    w = pieces[bisect_right(starts, s, 1) - 1]; s = (s - w[0])/w[1]",
                    f"    {z} = {value}",
                ]
        return code

    def slope(stage: int) -> list[str]:
        now = [
            f"{z} = {decode(kinds[i], f'v{i}')}"
            for z, i, on in zip(system.z, system.lagged, instant, strict=True)
            if on
        ]
        return [*now, *lines, *(f"k{stage}_{i} = {results[i]}" for i in n)]

    def row(pattern: str) -> str:
        return "".join(pattern.format(i=i) + ", " for i in n)

    first = [f"{row('v{i}')}= u", *past("t"), *slope(0), f"return {row('k0_{i}')}"]
    step = [f"{row('u{i}')}= u", f"{row('k0_{i}')}= k"]
    for stage in range(1, 7):
        step += [f"v{i} = u{i} + h*({_sum(WEIGHTS[stage], i)})" for i in n]
        step += (past(f"t + {NODES[stage]!r}*h") if stage < 6 else []) + slope(stage)
    sizes = ["1.0" if kinds[i] in ("+", "-", "0") else f"(abs(u{i}) + scale{i})" for i in n]
    error = " + ".join(f"abs({_sum(RK45.E, i)})/{sizes[i]}" for i in n)
    piece = ", ".join(f"u{i}, " + ", ".join(f"h*({_sum(column, i)})" for column in RK45.P.T) for i in n)
    step.append(f"return ({row('v{i}')}), ({row('k6_{i}')}), h*({error}), (t, h, {piece})")
    names = [*map(str, system.p), *(f"{w}{j}" for w in ("lag", "edge") for j in range(len(system.z)))]
    indent = "\n        "
    return define(
        f"def build(history, starts, pieces, {', '.join(names)}, {row('scale{i}')}):\n"
        f"    {'; '.join(once)}\n"
        f"    def first(t, u):{indent}{indent.join(first)}\n"
        f"    def step(t, h, u, k):{indent}{indent.join(step)}\n"
        "    return first, step",
        bisect_right=bisect_right,
    )


def _breaks(lags: list[float], end: float) -> list[float]:
    """The times at which a low derivative jumps, last first. Steps end on them."""
    depth = 5 if len(lags) < 4 else 2
    sums = {sum(some) for k in range(1, depth + 1) for some in combinations_with_replacement(lags, k)}
    times = [end]
    for time in sorted(sums, reverse=True):
        if 1e-13 * end < time < times[-1] - 1e-13 * end:
            times.append(time)
    return times


def integrate_dde(flow: Flow, times: Array, history: Callable[[float, int], float], tolerance: float) -> Array:
    """The coordinates at the times. ``history(t, i)`` is state i at a time up to zero."""
    system, end = flow.system, float(times[-1])
    lags = arrays.lags(system, flow.p).tolist()
    instant = tuple(lag <= 1e-13 * end for lag in lags)
    real = sorted({lag for lag, now in zip(lags, instant, strict=True) if not now})
    shortest, breaks = min(real, default=np.inf), _breaks(real, end)
    starts: list[float] = []
    pieces: list[tuple[float, ...]] = []
    edges = [lag - 2e-13 * end for lag in lags]
    build = _builder(system, flow.kinds, instant)

    def overlapping(t: float, h: float, u: Any, k: Any) -> tuple[Any, Any, float, Any]:
        """A step longer than a delay: it starts from the last piece continued, and then reads its own."""
        v, slope, error, piece = step(t, h, u, k)
        starts.append(t)
        try:
            for _ in range(8):
                pieces[len(starts) - 1 :] = [piece]
                before = v
                v, slope, error, piece = step(t, h, u, k)
                if max(abs(a - b) / (abs(a) + s) for a, b, s in zip(v, before, scale, strict=True)) < tolerance / 10:
                    return v, slope, error, piece
            return v, slope, 30 * tolerance, piece
        finally:
            del starts[-1], pieces[len(starts) :]

    scale, t, u = flow.scale.tolist(), 0.0, tuple(flow.start.tolist())
    try:
        first, step = build(history, starts, pieces, *flow.p.tolist(), *lags, *edges, *scale)
        k = first(t, u)
    except EcolibError:
        raise
    except (ArithmeticError, ValueError):
        flow.fail(0, flow.start)
    h = min(shortest, end) * 1e-3
    for _ in range(MOST_STEPS):
        lands = t + 1.01 * h >= breaks[-1]
        size = breaks[-1] - t if lands else h
        try:
            v, slope, error, piece = (overlapping if size > shortest * (1 + 1e-12) and pieces else step)(t, size, u, k)
        except EcolibError:
            raise
        except (ArithmeticError, ValueError):
            error = np.inf
        if error <= tolerance:
            starts.append(t)
            pieces.append(piece)
            t, u, k = t + size, v, slope
            h = size * min(5.0, 0.9 * (tolerance / (error + 1e-300)) ** 0.2)
            if lands:
                t = breaks.pop()
                if not breaks:
                    return _sample(np.array(pieces), times)
                # The history need not meet the start, so the slope can jump here.
                k = first(t, u)
        else:
            h = size * (max(0.2, 0.9 * (tolerance / error) ** 0.2) if error < np.inf else 0.2)
        if t + h / 10 == t:
            break
    flow.fail(t, np.array(u))


def _sample(pieces: Array, times: Array) -> Array:
    chosen = pieces[np.searchsorted(pieces[:, 0], times, side="right") - 1]
    s = (times - chosen[:, 0]) / chosen[:, 1]
    return np.einsum("tik,tk->ti", chosen[:, 2:].reshape(len(times), -1, 5), s[:, None] ** np.arange(5))
