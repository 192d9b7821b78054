"""Every age at every site, year after year. `engine.numerics.seascape.projection` has the equations.

`numbers` is [age, piece, lane]: the animals at the start of a year.
"""

import numpy as np

from engine.base import Array
from engine.numerics.compiled.jit import jit
from engine.numerics.compiled.year_records import Currents, Ground, LifeTable, Luck, Records

_NEGLIGIBLE = 1e-200  # recruits: arithmetic on far smaller numbers is very slow


@jit
def _strike(numbers: Array, ground: Ground, luck: Luck, year: int) -> None:
    ages, pieces, lanes = numbers.shape
    for lane in range(lanes):
        struck = luck.struck[year, lane]
        if struck < 0:
            continue
        for piece in range(pieces):
            squared = 0.0
            for axis in range(3):
                squared += (ground.centres[ground.site[piece], axis] - luck.centres[struck, axis]) ** 2
            if squared <= luck.reach**2:
                for age in range(ages):
                    numbers[age, piece, lane] *= 1 - luck.kill


@jit
def _fish_breed_and_age(numbers: Array, caught: Array, life: LifeTable, eggs: Array, landings: Array) -> None:
    """In one pass, from the oldest down. Here the pieces and the lanes are one flat axis."""
    ages, cells = numbers.shape
    for cell in range(cells):
        eggs[cell] = 0.0
        landings[cell] = 0.0
    for age in range(ages - 1, -1, -1):
        exposure = 1.0 if life.catchable[age] else 0.0
        weight, fecundity, survival = life.weights[age], life.eggs[age], life.survival
        present = numbers[age]
        for cell in range(cells):
            taken = exposure * caught[cell] * present[cell]
            landings[cell] += weight * taken
            eggs[cell] += fecundity * (present[cell] - taken)
        if age + 1 < ages:
            older = numbers[age + 1]
            for cell in range(cells):
                older[cell] = survival * present[cell] * (1 - exposure * caught[cell])


@jit
def _record(eggs: Array, landings: Array, ground: Ground, records: Records, year: int) -> None:
    pieces, lanes = eggs.shape
    records.by_site.fill(0.0)
    for piece in range(pieces):
        site = ground.site[piece]
        for lane in range(lanes):
            records.by_site[site, lane] += eggs[piece, lane]
            records.biomass[year, lane] += eggs[piece, lane]
            records.landings[year, lane] += landings[piece, lane]
        if year < len(records.by_group):
            group = ground.group[piece]
            for lane in range(lanes):
                records.by_group[year, group, lane] += eggs[piece, lane]


@jit
def _carried(eggs: Array, currents: Currents, ocean_year: int) -> Array:
    """Cᵀ·eggs, for eggs that are [site, lane]."""
    if len(currents.dense):
        return np.dot(currents.dense[ocean_year].T, eggs)
    sites, lanes = eggs.shape
    arrivals = np.zeros((sites, lanes))
    for source in range(sites):
        row = ocean_year * sites + source
        for link in range(currents.starts[row], currents.starts[row + 1]):
            share, destination = currents.values[link], currents.columns[link]
            for lane in range(lanes):
                arrivals[destination, lane] += share * eggs[source, lane]
    return arrivals


@jit
def _arrivals(eggs: Array, currents: Currents, ocean_years: np.ndarray) -> Array:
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
            return _carried(eggs, currents, ocean_years[first])
        theirs = np.empty((sites, count))
        for site in range(sites):
            for place in range(count):
                theirs[site, place] = eggs[site, sharing[place]]
        theirs = _carried(theirs, currents, ocean_years[first])
        for site in range(sites):
            for place in range(count):
                arrivals[site, sharing[place]] = theirs[site, place]
    return arrivals


@jit
def _recruit(youngest: Array, arrivals: Array, ground: Ground, r0: float, luck: Luck, year: int) -> None:
    pieces, lanes = youngest.shape
    crowding = max(r0 - 1, 0.0)
    for piece in range(pieces):
        site = ground.site[piece]
        in_range = ground.first_year[site] <= year <= ground.last_year[site]
        anchor, share, habitat = ground.anchor[site], ground.share[piece], ground.habitat[site]
        for lane in range(lanes):
            settlers = anchor * arrivals[site, lane]
            recruits = luck.recruitment[year, lane] * r0 * settlers / (1 + crowding * settlers / habitat)
            youngest[piece, lane] = share * recruits if in_range and recruits > _NEGLIGIBLE else 0.0


@jit
def run_years(
    numbers: Array,
    caught: Array,
    life: LifeTable,
    ground: Ground,
    currents: Currents,
    luck: Luck,
    records: Records,
    first: int,
    last: int,
) -> None:
    """From the start of year `first` to the end of year `last`. `caught` is [piece, lane]."""
    ages, pieces, lanes = numbers.shape
    cells = pieces * lanes
    eggs, landings = np.empty((pieces, lanes)), np.empty((pieces, lanes))
    for year in range(first, last + 1):
        _strike(numbers, ground, luck, year)
        _fish_breed_and_age(
            numbers.reshape(ages, cells),
            caught.reshape(cells),
            life,
            eggs.reshape(cells),
            landings.reshape(cells),
        )
        _record(eggs, landings, ground, records, year)
        arrivals = _arrivals(records.by_site, currents, luck.ocean_year[year])
        _recruit(numbers[0], arrivals, ground, life.r0, luck, year)
