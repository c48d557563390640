"""Which trap each of many orbits ends in. They go together while that is safe, and the rest go one by one."""

from collections.abc import Callable
from itertools import count

import numpy as np

from ..algebra.orbit_form import orbit_form
from ..algebra.system import System
from ..errors import EcolibError
from .arrays import Array
from .batch import Batch
from .integrate import BLOWN_UP, integrate
from .tolerances import LONE_STEP_ERROR, ROUNDING, SAME_TIME
from .traps import UNTRAPPED, Traps

# Besides the number of a trap, or UNTRAPPED: an orbit that cannot be followed, and one that is left to go alone.
FAILED, UNDECIDED = -2, -3
# So many orbits go together, which keeps the arrays in the processor's cache.
BATCH_SIZE = 12_000
# The pace is measured over this many steps. An orbit that would need too many is stiff or slides, and goes alone.
PACE_STEPS, TOO_MANY_STEPS = 200, 500_000
# After this many steps whatever is left goes alone.
MOST_STEPS = 20_000
# An orbit that goes alone must be in one trap at all these shares of the span, since with a delay it could leave again.
LAST_TIMES = np.linspace(0.9, 1, 20)


def fates(
    system: System, p: Array, starts: Array, until: float, traps: Traps, advance: Callable[[float], None]
) -> tuple[Array, dict[int, str]]:
    """For each column of starts its trap, UNTRAPPED or FAILED, and the reason for each failure.

    ``advance`` hears how many more orbits are done.
    """
    index, reasons = np.full(starts.shape[1], UNDECIDED), {}
    if not system.z:
        for cells in np.array_split(np.arange(len(index)), 1 + len(index) // BATCH_SIZE):
            with np.errstate(all="ignore"):
                index[cells], ends = _together(Batch(orbit_form(system), p, starts[:, cells], until), traps, advance)
            for i in np.flatnonzero(index[cells] == FAILED):
                reasons[int(cells[i])] = f"the solution blows up near t = {ends[i]:.6g}"
    for cell in np.flatnonzero(index == UNDECIDED).tolist():
        try:
            last = integrate(system, p, starts[:, cell], LAST_TIMES * until, LONE_STEP_ERROR)
        except EcolibError as problem:
            index[cell], reasons[cell] = FAILED, str(problem)
        else:
            with np.errstate(all="ignore"):
                held = traps.holding(last)
            index[cell] = held[-1] if np.all(held == held[-1]) else UNTRAPPED
        advance(1)
    return index, reasons


def _together(batch: Batch, traps: Traps, advance: Callable[[float], None]) -> tuple[Array, Array]:
    """The fate of each orbit of a batch, which may be UNDECIDED, and the time at which that was known."""
    index, ends, paced = np.full(len(batch.t), UNDECIDED), np.zeros(len(batch.t)), np.zeros(len(batch.t))
    for steps in count(1):
        batch.step()
        fate = traps.holding(batch.x)
        stalled = ~(batch.h > SAME_TIME * np.maximum(batch.t, ROUNDING * batch.first_step))
        alone = stalled | batch.difficult() | (steps >= MOST_STEPS)
        if steps % PACE_STEPS == 0:
            alone |= (batch.t - paced[batch.numbers]) * TOO_MANY_STEPS < PACE_STEPS * batch.until
            paced[batch.numbers] = batch.t
        arrived = batch.t >= batch.until * (1 - SAME_TIME)
        done = (fate != UNTRAPPED) | alone | arrived
        if done.any():
            blown_up = stalled & (abs(batch.x) > BLOWN_UP * traps.sizes[:, None]).any(0)
            # Among thresholds a single orbit is followed more exactly, and may not blow up.
            blown_up &= not batch.form.switches
            fate = np.select([(fate != UNTRAPPED) | arrived, blown_up], [fate, FAILED], UNDECIDED)[done]
            index[batch.numbers[done]], ends[batch.numbers[done]] = fate, batch.t[done]
            batch.keep(~done)
        advance(int(np.count_nonzero(fate != UNDECIDED)) if done.any() else 0)
        if done.all():
            break
    return index, ends
