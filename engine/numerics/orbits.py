"""The last generations of long runs, for many growth laws at once."""

from collections.abc import Sequence

import numpy as np

from engine.base import Array
from engine.numerics.generations import Grid
from engine.species.growth import Law

GENERATIONS, SHOWN = 1000, 48  # nearly every cycle that can be seen has a period that divides 48
NUDGED_AT = GENERATIONS % SHOWN


def orbits(grid: Grid, laws: Sequence[Law], start: float) -> Array:
    """The abundance in the last SHOWN of GENERATIONS, with a column for each law.

    A run that comes back to where it was SHOWN generations ago would only repeat itself, so it is stopped.
    """
    packed, running = np.array(laws, dtype=float), np.arange(len(laws))
    state, found = grid.filled(start, len(laws)), np.empty((SHOWN, len(laws)))
    grid.advance(packed, state, NUDGED_AT)
    grid.nudge(state)
    for _ in range(GENERATIONS // SHOWN):
        probes = slice(None, None, len(state) // 16 + 1)
        before = state[probes].copy()
        found[:, running] = grid.advance(packed[running], state, SHOWN)
        now = state[probes]
        moving = np.abs(now - before).max(axis=0) > 1e-7 * now.max(axis=0) + 1e-12 * start
        if not moving.any():
            break
        if not moving.all():
            running, state = running[moving], np.ascontiguousarray(state[:, moving])
    return found
