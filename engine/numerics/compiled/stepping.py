"""Generations of breeding and dispersal, for many parameter values side by side.

`state` has a row for each cell and a column (a lane) for each parameter value. `laws` has the
rows of `Law`, by lane. Inner loops run over lanes, so that they vectorise. Each generation,
`totals` gets the product of `measures` and the state.
"""

import numpy as np

from engine.base import Array
from engine.numerics.compiled.jit import jit

_TINY = 1e-250  # below this a density counts as zero, since subnormal numbers are very slow


@jit
def breed(state: Array, laws: Array, cover: Array, harvest: float, out: Array) -> None:
    """`cover` has the share of each cell that is protected (row 0) and fished (row 1)."""
    cells, lanes = state.shape
    has_exponential = has_division = False
    for lane in range(lanes):
        has_exponential |= laws[2, lane] != 0
        has_division |= laws[3, lane] != 0
    for i in range(cells):
        share = cover[0, i]
        if has_division:
            for lane in range(lanes):
                out[i, lane] = share * _rational(state[i, lane], laws, lane)
        else:
            for lane in range(lanes):
                n = state[i, lane] if abs(state[i, lane]) > _TINY else 0.0
                out[i, lane] = share * laws[0, lane] * n * max(1 - laws[1, lane] * max(n, 0.0), 0.0)
        if has_exponential and share != 0:
            for lane in range(lanes):
                out[i, lane] *= np.exp(-laws[2, lane] * max(state[i, lane], 0.0))
        if harvest < 1 and cover[1, i] != 0:
            for lane in range(lanes):
                n = (1 - harvest) * state[i, lane]
                crowding = np.exp(-laws[2, lane] * max(n, 0.0)) if has_exponential else 1.0
                out[i, lane] += cover[1, i] * _rational(n, laws, lane) * crowding


@jit
def _rational(n: float, laws: Array, lane: int) -> float:
    n = n if abs(n) > _TINY else 0.0
    crowd = max(n, 0.0)
    return laws[0, lane] * n * max(1 - laws[1, lane] * crowd, 0.0) / (1 + laws[3, lane] * crowd)


@jit
def _total(state: Array, measures: Array, out: Array) -> None:
    out[:] = 0.0
    for row in range(len(measures)):
        for i in range(state.shape[0]):
            for lane in range(state.shape[1]):
                out[row, lane] += measures[row, i] * state[i, lane]


@jit
def run_matrix(
    matrix: Array, cover: Array, harvest: float, measures: Array, laws: Array, state: Array, totals: Array
) -> None:
    """Advance `state` by len(totals) generations, with dispersal as a matrix product."""
    larvae = np.empty_like(state)
    for step in range(len(totals)):
        breed(state, laws, cover, harvest, larvae)
        if state.shape[1] == 1:
            np.dot(matrix, larvae.reshape(-1), state.reshape(-1))
        else:
            np.dot(matrix, larvae, state)
        _total(state, measures, totals[step])


@jit
def run_recursions(
    terms: Array, cover: Array, harvest: float, measures: Array, laws: Array, state: Array, totals: Array
) -> None:
    """The same for a kernel of two exponentials, in linear time: one sweep each way.

    `terms` are as for `_sweep`, with the peak at 0. Written out for that case, it is half as fast again.
    """
    cells, lanes = state.shape
    left, stay, right, left_decay, right_decay = terms[1], terms[2], terms[3], terms[5], terms[6]
    larvae, carried = np.empty_like(state), np.empty(lanes)
    for step in range(len(totals)):
        breed(state, laws, cover, harvest, larvae)
        carried[:] = 0.0
        for i in range(cells):
            for lane in range(lanes):
                state[i, lane] = stay * larvae[i, lane] + right * carried[lane]
                carried[lane] = right_decay * carried[lane] + larvae[i, lane]
        carried[:] = 0.0
        for i in range(cells - 1, -1, -1):
            for lane in range(lanes):
                state[i, lane] += left * carried[lane]
                carried[lane] = left_decay * carried[lane] + larvae[i, lane]
        _total(state, measures, totals[step])


@jit
def _sweep(terms: Array, larvae: Array, state: Array) -> None:
    """Dispersal by a kernel of two exponentials that meet at or to the left of the parent.

    `terms` holds m, the whole cells to the kernel's peak; the shares that move by m - 1 to m + 2 cells;
    and the decay per further cell, to the left and to the right.
    """
    cells, lanes = state.shape
    peak, left_decay, right_decay = int(terms[0]), terms[5], terms[6]
    far_left, left, right, far_right = terms[1], terms[2], terms[3], terms[4]
    carried = np.zeros(lanes)
    for source in range(-peak - 1):  # those whose peak lies off the grid
        for lane in range(lanes):
            carried[lane] = right_decay * carried[lane] + larvae[source, lane]
    for i in range(cells):
        source, weight = min(max(i - peak - 1, 0), cells - 1), 1.0 if 0 <= i - peak - 1 < cells else 0.0
        for lane in range(lanes):
            born = weight * larvae[source, lane]
            state[i, lane] = right * born + far_right * carried[lane]
            carried[lane] = right_decay * carried[lane] + born
    carried[:] = 0.0
    for i in range(cells - 1, -1, -1):
        source, weight = min(max(i - peak, 0), cells - 1), 1.0 if 0 <= i - peak < cells else 0.0
        for lane in range(lanes):
            born = weight * larvae[source, lane]
            state[i, lane] += left * born + far_left * carried[lane]
            carried[lane] = left_decay * carried[lane] + born


@jit
def run_stages(
    survival: Array,
    fecundity: Array,
    crowding: Array,
    larval: Array,
    moves: Array,
    moves_by: np.ndarray,
    state: Array,
    totals: Array,
) -> None:
    """A life cycle, with a row of `state` for each stage. `totals` gets each year's sums over cells.

    `crowding` is one lane of laws with r0 = 1. Stage j moves by moves[moves_by[j]], or stays if that is -1.
    """
    stages, cells = state.shape
    breeds, born = np.zeros(stages), np.zeros(stages)
    for i in range(stages):
        for j in range(stages):
            breeds[j] = max(breeds[j], fecundity[i, j])
            born[i] = max(born[i], fecundity[i, j])
    offspring, spread, crowd = np.empty_like(state), np.empty(cells), np.empty(cells)
    for year in range(len(totals)):
        crowd[:] = 0.0
        for j in range(stages):
            if breeds[j] > 0:
                for x in range(cells):
                    crowd[x] += state[j, x]
        for x in range(cells):
            n = max(crowd[x], 1e-200)
            crowd[x] = _rational(n, crowding, 0) / n * np.exp(-crowding[2, 0] * n)
        np.dot(fecundity, state, offspring)
        for j in range(stages):
            if moves_by[j] >= 0:
                np.dot(moves[moves_by[j]], state[j], spread)
                for x in range(cells):
                    state[j, x] = spread[x]
        survivors = np.dot(survival, state)
        for i in range(stages):
            spread[:] = 0.0
            if born[i] > 0:
                for x in range(cells):
                    offspring[i, x] *= crowd[x]
                np.dot(larval, offspring[i], spread)
            totals[year, i] = 0.0
            for x in range(cells):
                n = survivors[i, x] + spread[x]
                state[i, x] = n if n > _TINY else 0.0
                totals[year, i] += state[i, x]


@jit
def fish(
    state: Array, law: Array, rules: Array, harvests: Array, places: Array, out: Array, totals: Array
) -> None:
    """Harvest and breed in a patch that slides over reserves, then move `places` on by one generation.

    `rules` is the cell width, threshold, reserve width, period and speed. `places` is, by lane, how far the
    patch's left end is past the start of a reserve. `totals` gets the biomass and the catch.
    """
    cell, threshold, width, period, speed = rules[0], rules[1], rules[2], rules[3], rules[4]
    cells, lanes = state.shape
    r0, linear, exponential, saturating = law[0, 0], law[1, 0], law[2, 0], law[3, 0]
    safe = np.empty(lanes)
    together = True  # as a rule, and then the reserves need placing only once
    for lane in range(lanes):
        together &= places[lane] == places[0]
        totals[0, lane] = totals[1, lane] = 0.0
    for i in range(cells):
        for lane in range(1 if together else lanes):
            start = places[lane] + i * cell
            covered = _covered(start + cell, width, period) - _covered(start, width, period)
            safe[lane] = min(max(covered / cell, 0.0), 1.0)
        if together:
            for lane in range(1, lanes):
                safe[lane] = safe[0]
        for lane in range(lanes):
            n = state[i, lane] if state[i, lane] > _TINY else 0.0
            left, share = n - harvests[lane] * max(n - threshold, 0.0), safe[lane]
            inside, outside = (
                share * n * max(1 - linear * n, 0.0),
                (1 - share) * left * max(1 - linear * left, 0.0),
            )
            # Over one denominator, since dividing is the slow step.
            under_in, under_out = 1 + saturating * n, 1 + saturating * left
            out[i, lane] = r0 * (inside * under_out + outside * under_in) / (under_in * under_out)
            totals[0, lane] += cell * n
            totals[1, lane] += cell * (1 - share) * (n - left)
        if exponential != 0:
            for lane in range(lanes):
                n = state[i, lane] if state[i, lane] > _TINY else 0.0
                left = n - harvests[lane] * max(n - threshold, 0.0)
                out[i, lane] = safe[lane] * _rational(n, law, 0) * np.exp(-exponential * n)
                out[i, lane] += (1 - safe[lane]) * _rational(left, law, 0) * np.exp(-exponential * left)
    for lane in range(lanes):
        places[lane] = places[0] if together and lane else (places[lane] + speed) % period


@jit
def _covered(place: float, width: float, period: float) -> float:
    """How much reserve lies to the left of this place."""
    whole = np.floor(place / period)
    return whole * width + min(place - whole * period, width)


@jit
def rescale(state: Array, cell: float, totals: Array) -> None:
    """Bring each lane back to a biomass of 1, and leave the logarithm of what it had in totals[0]."""
    cells, lanes = state.shape
    factor = np.full(lanes, 1e-300)
    for i in range(cells):
        for lane in range(lanes):
            factor[lane] += cell * state[i, lane]
    for lane in range(lanes):
        totals[0, lane], factor[lane] = np.log(factor[lane]), 1 / factor[lane]
    for i in range(cells):
        for lane in range(lanes):
            state[i, lane] *= factor[lane]


@jit
def run_pulse(
    matrix: Array,
    terms: Array,
    law: Array,
    rules: Array,
    harvests: Array,
    places: Array,
    rare: bool,
    state: Array,
    totals: Array,
) -> None:
    """Generations of `fish` and dispersal, by `terms` if there are any and otherwise by `matrix`.

    A `rare` population is rescaled, and its growth recorded.
    """
    larvae = np.empty_like(state)
    for step in range(len(totals)):
        fish(state, law, rules, harvests, places, larvae, totals[step])
        if len(terms):
            _sweep(terms, larvae, state)
        elif state.shape[1] == 1:
            np.dot(matrix, larvae.reshape(-1), state.reshape(-1))
        else:
            np.dot(matrix, larvae, state)
        if rare:
            rescale(state, rules[0], totals[step])
