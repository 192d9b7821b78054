"""A small population simulated individual by individual, or as one number, its total.

Each individual is replaced by its offspring, whose displacements are drawn by inverting the kernel's
distribution function. Those that land outside the reserve die (Reimer 2013, sections 3.3.1 and 3.4.1).
"""

import math
from collections.abc import Iterator
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np

from engine.base import Array
from engine.base.progress import checkpoint
from engine.numerics import compiled
from engine.numerics.compiled.records import Demography, DisplacementSampler
from engine.numerics.dispersal.kernel_table import tabulate
from engine.numerics.extinction.colony import Colony, Stream
from engine.numerics.extinction.tally import Tally
from engine.numerics.tools.parallel import in_order
from engine.species.kernels import Kernel

_CHUNK = 100  # runs that share one generator
_MOST_WORK = 400_000  # births and deaths in one run, before it is left undecided: some milliseconds
_WORK_PER_FOUNDER = 20  # on top, so that many short lines can all be followed to their ends
_HOPELESS = 0.1  # with this share undecided, more runs would not narrow the interval
_EARLY_REPORTS = 30  # chunks that are each reported. Later ones change the tally less, and are grouped
_MOST_FOLLOWED = 1000  # in a trajectory: so many grow almost without chance
_STEPS_PER_PANEL = 64  # of the kernel's table, so that the distribution is nearly straight on each
_GUIDE_STEPS = 8192  # more than the distribution has, so that a look-up seldom needs a second step
_TOTALS_CHUNK = 20_000  # runs side by side, which share one generator
_LARGEST = 1e250  # short of overflow


class Trajectory(NamedTuple):
    sizes: Array  # [generation]
    places: Array  # [generation, individual], NaN for none


@lru_cache(maxsize=16)
def _sampler(kernel: Kernel, length: float) -> DisplacementSampler:
    table = tabulate(kernel, length)
    if table is None:
        return DisplacementSampler(np.zeros(2), np.zeros(2), np.zeros(1, np.int64))
    panels = len(table.edges) - 1
    steps = np.arange(_STEPS_PER_PANEL * panels + 1) / _STEPS_PER_PANEL
    displacements = np.interp(steps, np.arange(panels + 1), table.edges) + kernel.centre
    masses = np.maximum.accumulate(np.r_[0, table.below(displacements[1:])]) * min(table.mass, 1.0)
    guide = np.searchsorted(masses, np.arange(_GUIDE_STEPS) / _GUIDE_STEPS, side="right") - 1
    return DisplacementSampler(masses, displacements, np.minimum(guide, len(masses) - 2))


def _demography(colony: Colony) -> Demography:
    return Demography(
        np.cumsum(colony.chances), np.cumsum(colony.offspring, axis=1), colony.length, colony.founders
    )


@lru_cache(maxsize=12_000)  # room for a million runs, which the answer and the plot share
def _chunk(colony: Colony, index: int) -> np.ndarray:
    times = np.empty(_CHUNK, np.int16)
    compiled.chance.extinction_times(
        colony.random(Stream.INDIVIDUALS, index),
        _demography(colony),
        _sampler(colony.kernel, colony.length),
        colony.generations,
        _MOST_WORK + _WORK_PER_FOUNDER * colony.founders,
        times,
    )
    return times


def simulate(colony: Colony, replicates: int, threads: int | None = None) -> Iterator[Tally]:
    """Tallies as the runs come in, from all cores. It gives up early if over a tenth are undecided."""
    counts = np.zeros(colony.generations + 2, np.int64)  # undecided, lost in each generation, surviving
    chunks = math.ceil(replicates / _CHUNK)
    for index, times in enumerate(in_order(partial(_chunk, colony), range(chunks), threads)):
        counts += np.bincount(times[: replicates - index * _CHUNK], minlength=len(counts))
        runs = int(counts.sum())
        undecided = int(counts[compiled.chance.UNDECIDED])
        hopeless = index >= 1 and undecided > _HOPELESS * runs
        if hopeless or index == chunks - 1 or index % (1 + index // _EARLY_REPORTS) == 0:
            yield Tally(runs, np.r_[0, np.cumsum(counts[1:-1])].astype(float), undecided)
        if hopeless:
            return


def trajectory(colony: Colony, index: int, shown: int = 0) -> Trajectory:
    """One run, with the places of up to `shown` individuals in each generation."""
    checkpoint()
    sizes = np.empty(colony.generations + 1)
    places = np.full((colony.generations + 1, shown), np.nan)
    rng = colony.random(Stream.TRAJECTORIES, index)
    sampler = _sampler(colony.kernel, colony.length)
    compiled.chance.one_run(rng, _demography(colony), sampler, _MOST_FOLLOWED, sizes, places)
    return Trajectory(sizes, places)


@lru_cache(maxsize=16)
def simulate_totals(
    colony: Colony, retention: float, replicates: int, extinct_below: float, demographic: bool = True
) -> Tally:
    """N' = max(r, 0) · max(A, 0) · N (Reimer 2013, equations 3.3.1 and 3.4.1).

    r is normal, with the year's mean offspring ξ and the variance σ²/N. A is normal about the retention S,
    with the binomial variance S(1 - S)/(ξN), since equations 3.3.2 and 3.3.3 depend on the unit of length.
    Without `demographic` chance, r and A are their means.
    """
    extinct = np.zeros(colony.generations + 1)
    deviations = np.sqrt(colony.variances)
    for index, first in enumerate(range(0, replicates, _TOTALS_CHUNK)):
        rng = colony.random(Stream.TOTALS, index)
        sizes = np.full(min(_TOTALS_CHUNK, replicates - first), float(colony.founders))
        for generation in range(1, colony.generations + 1):
            checkpoint()
            year = colony.draw_years(rng, sizes.shape) if colony.varies else 0
            offspring = np.full_like(sizes, colony.means[year])
            settled = np.full_like(sizes, retention)
            if demographic:
                larvae = np.maximum(offspring * sizes, 1e-300)
                settled += rng.standard_normal(len(sizes)) * np.sqrt(retention * (1 - retention) / larvae)
                offspring += rng.standard_normal(len(sizes)) * deviations[year] / np.sqrt(sizes)
            sizes = np.minimum(np.maximum(offspring, 0) * np.maximum(settled, 0) * sizes, _LARGEST)
            extinct[generation] += np.count_nonzero(sizes < extinct_below)
            sizes = sizes[sizes >= extinct_below]
    return Tally(replicates, np.cumsum(extinct))
