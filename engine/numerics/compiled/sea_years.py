"""Every age at every site, year after year. `engine.numerics.seascape.projection` has the equations.

The animals of one age are their cohort's size at birth, times the share of a cohort that fishing and natural
death have left. That share is the same in every run, so a year only reads the runs' large array, and writes
one new cohort over the oldest.
"""

import numpy as np

from engine.base import Array
from engine.numerics.compiled.jit import jit
from engine.numerics.compiled.site_products import product
from engine.numerics.compiled.year_records import (
    BaseMap,
    Cohorts,
    ConnectivityMatrix,
    EnvironmentalNoise,
    LifeTable,
    Records,
)

_NEGLIGIBLE = 1e-200  # recruits: arithmetic on far smaller numbers is very slow


@jit
def _strike(sizes: Array, base_map: BaseMap, noise: EnvironmentalNoise, year: int) -> None:
    lanes, ages, pieces = sizes.shape
    spared = np.empty(pieces)
    for lane in range(lanes):
        struck = noise.struck[year, lane]
        if struck < 0:
            continue
        for piece in range(pieces):
            squared = 0.0
            for axis in range(3):
                squared += (base_map.centres[base_map.site[piece], axis] - noise.centres[struck, axis]) ** 2
            spared[piece] = 1 - noise.kill if squared <= noise.reach**2 else 1.0
        for slot in range(ages):
            for piece in range(pieces):
                sizes[lane, slot, piece] *= spared[piece]


@jit
def _fish_and_age(left: Array, caught: Array, life: LifeTable, eggs: Array, landings: Array) -> None:
    """Moves `left` on by a year, and fills in what a cohort of size 1 yields.

    All are [design, age, piece].
    """
    designs, ages, pieces = left.shape
    for design in range(designs):
        for age in range(ages - 1, -1, -1):
            exposure = 1.0 if life.catchable[age] else 0.0
            for piece in range(pieces):
                present, share = left[design, age, piece], exposure * caught[design, piece]
                landings[design, age, piece] = life.weights[age] * present * share
                eggs[design, age, piece] = life.eggs[age] * present * (1 - share)
                if age + 1 < ages:
                    left[design, age + 1, piece] = life.survival * present * (1 - share)


@jit
def _over_all_ages(sizes: Array, each: Array, year: int, sums: Array) -> None:
    """Sums each cohort's size times what `each` says one of size 1 has. `sums` is [lane, piece]."""
    lanes, ages, pieces = sizes.shape
    for lane in range(lanes):
        total, own = sums[lane], each[lane % len(each)]
        total.fill(0.0)
        # Two ages at a time, which halves the writing.
        for age in range(0, ages - 1, 2):
            young, old = sizes[lane, (age - year) % ages], sizes[lane, (age + 1 - year) % ages]
            of_young, of_old = own[age], own[age + 1]
            for piece in range(pieces):
                total[piece] += young[piece] * of_young[piece] + old[piece] * of_old[piece]
        if ages % 2:
            old, of_old = sizes[lane, (ages - 1 - year) % ages], own[ages - 1]
            for piece in range(pieces):
                total[piece] += old[piece] * of_old[piece]


@jit
def _record(eggs: Array, base_map: BaseMap, records: Records, year: int) -> None:
    lanes, pieces = eggs.shape
    records.by_site.fill(0.0)
    for piece in range(pieces):
        site = base_map.site[piece]
        for lane in range(lanes):
            records.by_site[site, lane] += eggs[lane, piece]
        if year < len(records.by_group):
            group = base_map.group[piece]
            for lane in range(lanes):
                records.by_group[year, group, lane] += eggs[lane, piece]
    for lane in range(lanes):
        records.biomass[year, lane] = eggs[lane].sum()


@jit
def _carried(eggs: Array, connectivity: ConnectivityMatrix, ocean_year: int) -> Array:
    """Cᵀ·eggs, for eggs that are [site, lane]."""
    if len(connectivity.dense):
        return np.dot(connectivity.dense[ocean_year].T, eggs)
    sites, lanes = eggs.shape
    arrivals = np.zeros((sites, lanes))
    if len(connectivity.panels.order):
        for lane in range(lanes):
            arrivals[:, lane] = product(connectivity.panels, eggs[:, lane].copy(), np.bool_(True))
        return arrivals
    for source in range(sites):
        row = ocean_year * sites + source
        for link in range(connectivity.starts[row], connectivity.starts[row + 1]):
            share, destination = connectivity.values[link], connectivity.columns[link]
            for lane in range(lanes):
                arrivals[destination, lane] += share * eggs[source, lane]
    return arrivals


@jit
def _arrivals(eggs: Array, connectivity: ConnectivityMatrix, ocean_years: np.ndarray) -> Array:
    """The lanes that drew one ocean year are carried together."""
    sites, lanes = eggs.shape
    arrivals = np.empty((sites, lanes))
    is_carried = np.zeros(lanes, np.bool_)
    sharing = np.empty(lanes, np.int64)
    for first in range(lanes):
        if is_carried[first]:
            continue
        count = 0
        for lane in range(first, lanes):
            if ocean_years[lane] == ocean_years[first]:
                sharing[count], is_carried[lane] = lane, True
                count += 1
        if count == lanes:
            return _carried(eggs, connectivity, ocean_years[first])
        theirs = np.empty((sites, count))
        for site in range(sites):
            for index in range(count):
                theirs[site, index] = eggs[site, sharing[index]]
        theirs = _carried(theirs, connectivity, ocean_years[first])
        for site in range(sites):
            for index in range(count):
                arrivals[site, sharing[index]] = theirs[site, index]
    return arrivals


@jit
def _recruit(
    sizes: Array, arrivals: Array, base_map: BaseMap, r0: float, noise: EnvironmentalNoise, year: int
) -> None:
    """The new cohort takes the slot of the one that has just died out."""
    lanes, ages, pieces = sizes.shape
    slot = (-1 - year) % ages
    saturation = max(r0 - 1, 0.0)
    factors = noise.recruitment[year]
    for site in range(len(arrivals)):
        in_range = base_map.first_year[site] <= year <= base_map.last_year[site]
        anchor, habitat = base_map.anchor[site] if in_range else 0.0, base_map.habitat[site]
        here = arrivals[site]
        for lane in range(lanes):
            settlers = anchor * here[lane]
            recruits = factors[lane] * r0 * settlers * habitat / (habitat + saturation * settlers)
            here[lane] = recruits if recruits > _NEGLIGIBLE else 0.0
    for lane in range(lanes):
        for piece in range(pieces):
            sizes[lane, slot, piece] = base_map.share[piece] * arrivals[base_map.site[piece], lane]


@jit
def run_years(
    cohorts: Cohorts,
    life: LifeTable,
    base_map: BaseMap,
    connectivity: ConnectivityMatrix,
    noise: EnvironmentalNoise,
    records: Records,
    first: int,
    last: int,
) -> None:
    """Advances the cohorts from the start of year `first` to the end of year `last`."""
    lanes, _, pieces = cohorts.sizes.shape
    eggs_each, landings_each = np.empty(cohorts.left.shape), np.empty(cohorts.left.shape)
    weights = np.empty((lanes, pieces))
    for year in range(first, last + 1):
        _strike(cohorts.sizes, base_map, noise, year)
        _fish_and_age(cohorts.left, cohorts.caught, life, eggs_each, landings_each)
        if len(records.landings):
            _over_all_ages(cohorts.sizes, landings_each, year, weights)
            for lane in range(lanes):
                records.landings[year, lane] = weights[lane].sum()
        _over_all_ages(cohorts.sizes, eggs_each, year, weights)
        _record(weights, base_map, records, year)
        arrivals = _arrivals(records.by_site, connectivity, noise.ocean_year[year])
        _recruit(cohorts.sizes, arrivals, base_map, life.r0, noise, year)
