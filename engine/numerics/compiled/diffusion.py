"""Juveniles and adults that swim, on half of a symmetric coast: the reserve, then the fished part.

The unknown at each node is the density times the patch's jump factor, which is continuous at the edge.
Linear elements with lumped mass give a block-tridiagonal system of 2×2 blocks.

`patches` has a row for each patch, with the columns below. `cells` is the number in each half of a patch.
"""

import math

import numpy as np

from engine.base import Array
from engine.numerics.compiled.jit import jit

LENGTH, LAYER, BIRTHS, CROWDING, MATURING, U_LOSS, V_LOSS, U_DIFFUSION, V_DIFFUSION, U_SHARE, V_SHARE = range(
    11
)


@jit
def widths_of(patches: Array, cells: int) -> Array:
    """Cells that grow geometrically from both ends of each patch, starting at the scale of its layer."""
    widths = np.empty(2 * cells * len(patches))
    for p in range(len(patches)):
        layer = patches[p, LAYER]
        rate = math.log1p(patches[p, LENGTH] / 2 / layer) / cells
        width = layer * math.expm1(rate)
        for i in range(cells):
            widths[2 * cells * p + i] = widths[2 * cells * (p + 1) - 1 - i] = width
            width *= math.exp(rate)
    return widths


@jit
def _assemble(patches: Array, widths: Array, state: Array, terms: Array) -> None:
    """By node, `terms` gets: the masses (0, 1), rates of change (2, 3), the reactions' Jacobian (4 to 7),
    and the conductances to the next node (8, 9)."""
    terms[:] = 0.0
    per_patch = len(widths) // len(patches)
    for i in range(len(widths)):
        patch, half = patches[i // per_patch], widths[i] / 2
        su, sv = patch[U_SHARE], patch[V_SHARE]
        for stage in range(2):
            link = patch[U_DIFFUSION + stage] * patch[U_SHARE + stage] / widths[i]
            flow = link * (state[i + 1, stage] - state[i, stage])
            terms[i, 8 + stage] = link
            terms[i, 2 + stage] += flow
            terms[i + 1, 2 + stage] -= flow
        for node in range(i, i + 2):
            u, v = su * state[node, 0], sv * state[node, 1]
            room = 1 / (1 + patch[CROWDING] * (u + v))
            births = patch[BIRTHS] * room
            squeeze = births * v * room * patch[CROWDING]
            terms[node, 0] += half * su
            terms[node, 1] += half * sv
            terms[node, 2] += half * (births * v - patch[U_LOSS] * u)
            terms[node, 3] += half * (patch[MATURING] * u - patch[V_LOSS] * v)
            terms[node, 4] -= half * su * (squeeze + patch[U_LOSS])
            terms[node, 5] += half * sv * (births - squeeze)
            terms[node, 6] += half * su * patch[MATURING]
            terms[node, 7] -= half * sv * patch[V_LOSS]


@jit
def _solve(terms: Array, hostile: bool, shift: float, right: Array, work: Array) -> None:
    """Solve (shift · mass - Jacobian) x = right, in place."""
    free = len(right) - 1 if hostile else len(right)
    # What the nodes before add to this one, kept apart from the conductances so that nothing cancels.
    ea = eb = ec = ed = 0.0
    for i in range(free):
        a, b = shift * terms[i, 0] - terms[i, 4] + ea, eb - terms[i, 5]
        c, d = ec - terms[i, 6], shift * terms[i, 1] - terms[i, 7] + ed
        lu, lv = terms[i, 8], terms[i, 9]
        inverse = 1 / ((a + lu) * (d + lv) - b * c)
        ia, ib, ic, id_ = (d + lv) * inverse, -b * inverse, -c * inverse, (a + lu) * inverse
        work[i, 0], work[i, 1], work[i, 2], work[i, 3] = ia * lu, ib * lv, ic * lu, id_ * lv
        ea, ed = lu * (a * (d + lv) - b * c) * inverse, lv * (d * (a + lu) - b * c) * inverse
        eb, ec = lu * lv * b * inverse, lu * lv * c * inverse
        right[i, 0], right[i, 1] = ia * right[i, 0] + ib * right[i, 1], ic * right[i, 0] + id_ * right[i, 1]
        if i + 1 < free:
            right[i + 1, 0] += lu * right[i, 0]
            right[i + 1, 1] += lv * right[i, 1]
    for i in range(free, len(right)):
        right[i, 0] = right[i, 1] = 0.0
    for i in range(free - 2, -1, -1):
        right[i, 0] += work[i, 0] * right[i + 1, 0] + work[i, 1] * right[i + 1, 1]
        right[i, 1] += work[i, 2] * right[i + 1, 0] + work[i, 3] * right[i + 1, 1]


@jit
def _fastest(patches: Array) -> float:
    """No population can grow faster than this."""
    births = maturing = 0.0
    for p in range(len(patches)):
        births, maturing = max(births, patches[p, BIRTHS]), max(maturing, patches[p, MATURING])
    return births + maturing + 1e-9


@jit
def _is_above(terms: Array, hostile: bool, shift: float, spare: Array, work: Array) -> bool:
    """Whether the shift is above the dominant eigenvalue: only then does a positive source give
    a positive solution. This holds however weakly the patches are joined."""
    for i in range(len(spare)):
        spare[i, 0], spare[i, 1] = terms[i, 0], terms[i, 1]
    _solve(terms, hostile, shift, spare, work)
    for i in range(len(spare) - 1 if hostile else len(spare)):  # noqa: SIM110 (numba has no generators here)
        if not (spare[i, 0] > 0 and spare[i, 1] > 0):
            return False
    return True


@jit
def eigenvalue(patches: Array, widths: Array, hostile: bool, state: Array) -> float:
    """The dominant eigenvalue of the system linearised at `state`, by bisection."""
    terms, work, spare = np.empty((len(state), 10)), np.empty((len(state), 4)), np.empty((len(state), 2))
    _assemble(patches, widths, state, terms)
    low, high = -1.0, _fastest(patches)
    while _is_above(terms, hostile, low, spare, work):
        low, high = 4 * low, low
    while high - low > 1e-14 * (1 + abs(high)):
        middle = (low + high) / 2
        if _is_above(terms, hostile, middle, spare, work):
            high = middle
        else:
            low = middle
    return (low + high) / 2


@jit
def _newton(patches: Array, widths: Array, hostile: bool, state: Array, shift: float, steps: int) -> bool:
    """With a positive `shift`, it starts as implicit time steps that lengthen into Newton's method.
    It stays positive, and its test is relative, so it cannot converge to the zero state."""
    terms, work, step = np.empty((len(state), 10)), np.empty((len(state), 4)), np.empty((len(state), 2))
    last = np.inf
    for _ in range(steps):
        _assemble(patches, widths, state, terms)
        for i in range(len(state)):
            step[i, 0], step[i, 1] = terms[i, 2], terms[i, 3]
        _solve(terms, hostile, shift, step, work)
        change = 0.0
        for stage in range(2):
            moved = total = 0.0
            for i in range(len(state)):
                moved += terms[i, stage] * abs(step[i, stage])
                total += terms[i, stage] * state[i, stage]
                state[i, stage] = max(state[i, stage] + step[i, stage], 0.1 * state[i, stage])
            change = change + moved / total
        if not change < np.inf:
            return False
        if shift == 0 and (change < 1e-9 or last <= change < 1e-6):
            return True
        last = change
        shift = 0.0 if change < 1e-7 or shift < 1e-12 else shift * (0.7 if change < 0.6 else 1.0)
    return False


@jit
def _crowded(patches: Array, hostile: bool, state: Array) -> None:
    """More of both stages than any place could hold by itself."""
    juveniles = adults = 0.0
    for p in range(len(patches)):
        juveniles = max(juveniles, patches[p, BIRTHS] / patches[p, U_LOSS])
    for p in range(len(patches)):
        adults = max(adults, juveniles * patches[p, MATURING] / patches[p, V_LOSS])
    per_patch = (len(state) - 1) // len(patches)
    for i in range(len(state)):
        patch = patches[max(i - 1, 0) // per_patch]
        state[i, 0], state[i, 1] = juveniles / min(patch[U_SHARE], 1.0), adults / min(patch[V_SHARE], 1.0)
    if hostile:
        state[len(state) - 1, 0] = state[len(state) - 1, 1] = 0.0


@jit
def steady(patches: Array, cells: int, hostile: bool, state: Array, adults: Array) -> None:
    """Replace `state` by the steady state, continuing from it if it is positive.
    `adults` gets the total in each patch: 0 if the stock dies out, and NaN if the solver fails."""
    widths = widths_of(patches, cells)
    terms, work, spare = np.empty((len(state), 10)), np.empty((len(state), 4)), np.empty((len(state), 2))
    _assemble(patches, widths, np.zeros((len(state), 2)), terms)
    adults[:] = 0.0
    if _is_above(terms, hostile, 0.0, spare, work):
        state[:] = 0.0
        return
    found = state[0, 1] > 0 and _newton(patches, widths, hostile, state, 0.0, 12)
    for attempt in range(2):
        if not found:
            _crowded(patches, hostile, state)
            found = _newton(
                patches, widths, hostile, state, attempt * _fastest(patches), 100 + 2000 * attempt
            )
    if not found:
        state[:] = 0.0
        adults[:] = np.nan
        return
    for i in range(len(widths)):
        p = i // (2 * cells)
        adults[p] += widths[i] * patches[p, V_SHARE] * (state[i, 1] + state[i + 1, 1]) / 2


@jit
def advance(patches: Array, widths: Array, hostile: bool, state: Array, time: float, steps: int) -> None:
    """Follow it through time by linearly implicit Euler steps."""
    terms, work, step = np.empty((len(state), 10)), np.empty((len(state), 4)), np.empty((len(state), 2))
    for _ in range(steps):
        _assemble(patches, widths, state, terms)
        for i in range(len(state)):
            step[i, 0], step[i, 1] = terms[i, 2], terms[i, 3]
        _solve(terms, hostile, steps / time, step, work)
        for i in range(len(state)):
            for stage in range(2):
                moved = state[i, stage] + step[i, stage]
                state[i, stage] = moved if moved > 1e-250 else 0.0
