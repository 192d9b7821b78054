"""Generations of breeding and dispersal, for many parameter values side by side.

`state` is [cell, lane], with a lane for each parameter value. Inner loops run over lanes, so that they
vectorise. `cover` is [protected or fished, cell], the shares of each cell. Each generation, `totals` gets the
product of `measures`, which is [abundance or catch, cell], and the state.
"""

import numpy as np

from engine.base import Array
from engine.numerics.compiled.jit import jit
from engine.numerics.compiled.records import ExponentialTails, Fishing, Lanes
from engine.species.growth import Recruitment

_TINY = 1e-250  # below this a density counts as zero, since subnormal numbers are very slow
PROTECTED, FISHED = 0, 1  # the rows of `cover`
BIOMASS, CATCH = 0, 1  # the rows of a moving patch's `totals`


# The recruitment function, f(n) = _numerator · _damping / _denominator. It is in three parts because the
# exponential and the division are slow, and the orbit and harvest benchmarks pay for leaving them out.


@jit
def _numerator(n: float, r0: float, linear: float) -> float:
    return r0 * (n if abs(n) > _TINY else 0.0) * max(1 - linear * max(n, 0.0), 0.0)


@jit
def _damping(n: float, exponential: float) -> float:
    return np.exp(-exponential * max(n, 0.0))


@jit
def _denominator(n: float, saturating: float) -> float:
    return 1 + saturating * (n if n > _TINY else 0.0)


@jit
def _recruits(n: float, r0: float, linear: float, exponential: float, saturating: float) -> float:
    recruits = _numerator(n, r0, linear) / _denominator(n, saturating)
    return recruits * _damping(n, exponential) if exponential != 0 else recruits


@jit
def breed(state: Array, recruitments: Lanes, cover: Array, harvest: float, larvae: Array) -> None:
    """Fill `larvae` with f(n) from each cell's protected share, and f((1 - harvest)·n) from the fished."""
    cells, lanes = state.shape
    r0, linear, exponential, saturating = recruitments
    damped = divided = False
    for lane in range(lanes):
        damped |= exponential[lane] != 0
        divided |= saturating[lane] != 0
    for i in range(cells):
        protected = cover[PROTECTED, i]
        if divided:
            for lane in range(lanes):
                n = state[i, lane]
                larvae[i, lane] = (
                    protected * _numerator(n, r0[lane], linear[lane]) / _denominator(n, saturating[lane])
                )
        else:
            for lane in range(lanes):
                larvae[i, lane] = protected * _numerator(state[i, lane], r0[lane], linear[lane])
        if damped and protected != 0:
            for lane in range(lanes):
                larvae[i, lane] *= _damping(state[i, lane], exponential[lane])
        if harvest < 1 and cover[FISHED, i] != 0:
            for lane in range(lanes):
                left = (1 - harvest) * state[i, lane]
                larvae[i, lane] += cover[FISHED, i] * _recruits(
                    left, r0[lane], linear[lane], exponential[lane], saturating[lane]
                )


@jit
def _total(state: Array, measures: Array, out: Array) -> None:
    out[:] = 0.0
    for row in range(len(measures)):
        for i in range(state.shape[0]):
            for lane in range(state.shape[1]):
                out[row, lane] += measures[row, i] * state[i, lane]


@jit
def _multiply(matrix: Array, larvae: Array, state: Array) -> None:
    if state.shape[1] == 1:  # BLAS is quicker with a vector than with a matrix of one column
        np.dot(matrix, larvae.reshape(-1), state.reshape(-1))
    else:
        np.dot(matrix, larvae, state)


@jit
def run_matrix(
    spreading: Array,
    gathering: Array,
    cover: Array,
    harvest: float,
    measures: Array,
    recruitments: Lanes,
    state: Array,
    totals: Array,
) -> None:
    """Advance `state` by len(totals) generations, with dispersal by the matrix spreading·gathering.

    Those are a tall and a wide factor of a matrix of low rank, or else `gathering` is empty and left out.
    """
    larvae, modes = np.empty_like(state), np.empty((len(gathering), state.shape[1]))
    for step in range(len(totals)):
        breed(state, recruitments, cover, harvest, larvae)
        if len(gathering):
            _multiply(gathering, larvae, modes)
        _multiply(spreading, modes if len(gathering) else larvae, state)
        _total(state, measures, totals[step])


@jit
def run_sweeps(
    sweep: ExponentialTails,
    cover: Array,
    harvest: float,
    measures: Array,
    recruitments: Lanes,
    state: Array,
    totals: Array,
) -> None:
    """`run_matrix` for a kernel of two exponentials with its peak at 0, in linear time: one sweep each way.

    This is `_disperse` written out for that case, which the Laplace orbit benchmark finds half as fast again.
    """
    cells, lanes = state.shape
    leftward, staying, rightward = sweep.far_left, sweep.left, sweep.right
    larvae = np.empty_like(state)
    carried = np.empty(lanes)
    for step in range(len(totals)):
        breed(state, recruitments, cover, harvest, larvae)
        carried[:] = 0.0
        for i in range(cells):
            for lane in range(lanes):
                state[i, lane] = staying * larvae[i, lane] + rightward * carried[lane]
                carried[lane] = sweep.right_decay * carried[lane] + larvae[i, lane]
        carried[:] = 0.0
        for i in range(cells - 1, -1, -1):
            for lane in range(lanes):
                state[i, lane] += leftward * carried[lane]
                carried[lane] = sweep.left_decay * carried[lane] + larvae[i, lane]
        _total(state, measures, totals[step])


@jit
def _disperse(sweep: ExponentialTails, larvae: Array, state: Array) -> None:
    """An exponential tail is a first-order recursion, so each side of the kernel takes one pass."""
    cells, lanes = state.shape
    carried = np.zeros(lanes)
    for source in range(-sweep.peak - 1):  # those whose peak lies off the grid
        for lane in range(lanes):
            carried[lane] = sweep.right_decay * carried[lane] + larvae[source, lane]
    for i in range(cells):
        source = min(max(i - sweep.peak - 1, 0), cells - 1)
        on_grid = 1.0 if source == i - sweep.peak - 1 else 0.0  # a weight, so that the loop has no branch
        for lane in range(lanes):
            born = on_grid * larvae[source, lane]
            state[i, lane] = sweep.right * born + sweep.far_right * carried[lane]
            carried[lane] = sweep.right_decay * carried[lane] + born
    carried[:] = 0.0
    for i in range(cells - 1, -1, -1):
        source = min(max(i - sweep.peak, 0), cells - 1)
        on_grid = 1.0 if source == i - sweep.peak else 0.0
        for lane in range(lanes):
            born = on_grid * larvae[source, lane]
            state[i, lane] += sweep.left * born + sweep.far_left * carried[lane]
            carried[lane] = sweep.left_decay * carried[lane] + born


@jit
def run_stages(
    survival: Array,
    fecundity: Array,
    crowding: Recruitment,
    larval: Array,
    moves: Array,
    moves_by: np.ndarray,
    state: Array,
    totals: Array,
) -> None:
    """A life cycle, with `state` as [stage, cell]. `totals` is [year, stage], and gets the sums over cells.

    `crowding` has r0 = 1. `larval` is the larvae's dispersal matrix. Stage j moves by the matrix
    moves[moves_by[j]], or stays put if that index is -1.
    """
    stages, cells = state.shape
    r0, linear, exponential, saturating = crowding
    breeds = np.zeros(stages, np.bool_)
    is_born = np.zeros(stages, np.bool_)
    for i in range(stages):
        for j in range(stages):
            if fecundity[i, j] > 0:
                breeds[j] = is_born[i] = True
    offspring = np.empty_like(state)
    arrivals = np.empty(cells)
    breeders = np.empty(cells)
    crowded_share = np.empty(cells)
    for year in range(len(totals)):
        breeders[:] = 0.0
        for j in range(stages):
            if breeds[j]:
                for x in range(cells):
                    breeders[x] += state[j, x]
        for x in range(cells):
            n = max(breeders[x], 1e-200)  # well above _TINY, so that the ratio tends to 1
            crowded_share[x] = _recruits(n, r0, linear, exponential, saturating) / n
        np.dot(fecundity, state, offspring)
        for j in range(stages):
            if moves_by[j] >= 0:
                np.dot(moves[moves_by[j]], state[j], arrivals)
                for x in range(cells):
                    state[j, x] = arrivals[x]
        survivors = np.dot(survival, state)
        for i in range(stages):
            arrivals[:] = 0.0
            if is_born[i]:
                for x in range(cells):
                    offspring[i, x] *= crowded_share[x]
                np.dot(larval, offspring[i], arrivals)
            totals[year, i] = 0.0
            for x in range(cells):
                n = survivors[i, x] + arrivals[x]
                state[i, x] = n if n > _TINY else 0.0
                totals[year, i] += state[i, x]


@jit
def fish(
    state: Array,
    recruitment: Recruitment,
    rules: Fishing,
    harvests: Array,
    places: Array,
    larvae: Array,
    totals: Array,
) -> None:
    """Harvest and breed in a patch that slides over reserves, then move `places` on by one generation.

    `places` is, by lane, how far the patch's left end is past the start of a reserve. `totals` is
    [biomass or catch, lane].
    """
    cells, lanes = state.shape
    r0, linear, exponential, saturating = recruitment
    protected = np.empty(lanes)
    together = True  # as a rule, and then the reserves need placing only once
    for lane in range(lanes):
        together &= places[lane] == places[0]
        totals[BIOMASS, lane] = totals[CATCH, lane] = 0.0
    for i in range(cells):
        for lane in range(1 if together else lanes):
            start = places[lane] + i * rules.cell
            covered = _covered(start + rules.cell, rules) - _covered(start, rules)
            protected[lane] = min(max(covered / rules.cell, 0.0), 1.0)
        if together:
            for lane in range(1, lanes):
                protected[lane] = protected[0]
        for lane in range(lanes):
            n = state[i, lane] if state[i, lane] > _TINY else 0.0
            left = _after_catch(n, harvests[lane], rules.threshold)
            inside = protected[lane] * _numerator(n, r0, linear)
            outside = (1 - protected[lane]) * _numerator(left, r0, linear)
            # Over one denominator, since dividing is the slow step.
            under_inside = _denominator(n, saturating)
            under_outside = _denominator(left, saturating)
            larvae[i, lane] = (inside * under_outside + outside * under_inside) / (
                under_inside * under_outside
            )
            totals[BIOMASS, lane] += rules.cell * n
            totals[CATCH, lane] += rules.cell * (1 - protected[lane]) * (n - left)
        if exponential != 0:  # apart, so that the loop above vectorises
            for lane in range(lanes):
                n = state[i, lane] if state[i, lane] > _TINY else 0.0
                left = _after_catch(n, harvests[lane], rules.threshold)
                inside = protected[lane] * _recruits(n, r0, linear, exponential, saturating)
                outside = (1 - protected[lane]) * _recruits(left, r0, linear, exponential, saturating)
                larvae[i, lane] = inside + outside
    for lane in range(lanes):
        places[lane] = places[0] if together and lane else (places[lane] + rules.speed) % rules.period


@jit
def _after_catch(n: float, harvest: float, threshold: float) -> float:
    return n - harvest * max(n - threshold, 0.0)


@jit
def _covered(location: float, rules: Fishing) -> float:
    """How much reserve lies to the left of this location."""
    whole = np.floor(location / rules.period)
    return whole * rules.reserve_width + min(location - whole * rules.period, rules.reserve_width)


@jit
def rescale(state: Array, cell: float, totals: Array) -> None:
    """Bring each lane back to a biomass of 1, and record the logarithm of what it had as its biomass."""
    cells, lanes = state.shape
    factor = np.full(lanes, 1e-300)
    for i in range(cells):
        for lane in range(lanes):
            factor[lane] += cell * state[i, lane]
    for lane in range(lanes):
        totals[BIOMASS, lane] = np.log(factor[lane])
        factor[lane] = 1 / factor[lane]
    for i in range(cells):
        for lane in range(lanes):
            state[i, lane] *= factor[lane]


@jit
def run_patch(
    matrix: Array,
    sweep: ExponentialTails,
    recruitment: Recruitment,
    rules: Fishing,
    harvests: Array,
    places: Array,
    rare: bool,
    state: Array,
    totals: Array,
) -> None:
    """Generations of `fish` and dispersal: by `matrix`, or by `sweep` if that is empty.

    A `rare` population is rescaled, and its growth recorded.
    """
    larvae = np.empty_like(state)
    for step in range(len(totals)):
        fish(state, recruitment, rules, harvests, places, larvae, totals[step])
        if len(matrix):
            _multiply(matrix, larvae, state)
        else:
            _disperse(sweep, larvae, state)
        if rare:
            rescale(state, rules.cell, totals[step])
