"""The random years of a seascape: common random numbers, so that two designs differ by design alone.

Runs come in blocks, and each kind of noise in each block has a stream of its own. So a run's years do not
depend on the reserves, the threads, the number of runs or years, or on which other kinds of noise there are.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.base import Array
from engine.numerics.compiled.year_records import NO_CATASTROPHE, EnvironmentalNoise

BLOCK = 64  # runs
_OCEAN, _STRIKES, _LOCATIONS, _RECRUITMENT = range(4)


@dataclass(frozen=True, eq=False)
class Hazards:
    seed: int
    recruitment_sd: float
    probability: float  # of a catastrophe in a year
    reach: float
    kill: float
    centres: Array  # [site, 3]
    habitat: Array  # by which a catastrophe's site is drawn

    @cached_property
    def _shares_up_to(self) -> Array:
        sums = np.cumsum(self.habitat)
        return np.asarray(sums / sums[-1])

    def noise(self, block: int, stock: int, years: int, ocean_years: int) -> EnvironmentalNoise:
        """One block's recruitment factors, ocean years and catastrophes, for years 0 to `years`.

        All stocks share the ocean and the catastrophes, but not their recruitment.
        """
        shape = years + 1, BLOCK

        def stream(*kind: int) -> np.random.Generator:
            return np.random.default_rng(np.random.SeedSequence(self.seed, spawn_key=(block, *kind)))

        noise = no_noise(years, BLOCK)._replace(centres=self.centres, reach=self.reach, kill=self.kill)
        if sd := self.recruitment_sd:
            noise.recruitment[:] = np.exp(sd * stream(_RECRUITMENT, stock).standard_normal(shape) - sd**2 / 2)
        if ocean_years > 1:
            noise.ocean_year[:] = ocean_years * stream(_OCEAN).random(shape)
        if self.probability:
            strikes = stream(_STRIKES).random(shape) < self.probability
            draws = stream(_LOCATIONS).random(shape)[strikes]
            noise.struck[strikes] = np.searchsorted(self._shares_up_to, draws, side="right")
        return noise


def no_noise(years: int, runs: int = 1) -> EnvironmentalNoise:
    """Every year is the mean one."""
    shape = years + 1, runs
    return EnvironmentalNoise(
        recruitment=np.ones(shape),
        ocean_year=np.zeros(shape, np.int64),
        struck=np.full(shape, NO_CATASTROPHE, np.int64),
        centres=np.zeros((1, 3)),
        reach=0.0,
        kill=0.0,
    )


def of_runs(noise: EnvironmentalNoise, runs: slice) -> EnvironmentalNoise:
    return noise._replace(
        recruitment=noise.recruitment[:, runs],
        ocean_year=noise.ocean_year[:, runs],
        struck=noise.struck[:, runs],
    )
