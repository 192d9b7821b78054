"""Many random runs of all the stocks, by Monte Carlo, of which only summaries are kept."""

import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

import numpy as np

from engine.base import Array
from engine.base.caching import CancellableLock
from engine.base.progress import Update
from engine.numerics.seascape.environmental_noise import BLOCK, Hazards, of_runs
from engine.numerics.seascape.histograms import LogHistograms
from engine.numerics.seascape.projection import WITH, PairedRuns, Projection
from engine.numerics.seascape.surveys import LARGEST_RATIO, density_ratios
from engine.numerics.tools import parallel

T = TypeVar("T")
SURVEYED_YEARS = 50  # no monitoring programme looks further
EXAMPLES = 4  # runs that are kept whole, to show what single futures look like
_UPDATE_EVERY = 0.2  # seconds


@dataclass(frozen=True, eq=False)
class Member:
    """One stock. Its projection's last group is the fished sea, and the one before is not surveyed."""

    projection: Projection
    ocean_years: int
    living: np.ndarray  # its sites, among all
    unfished_by_site: Array  # what each site's biomass is a share of


class Block(NamedTuple):
    """What some runs gave. `biomass` and `depleted` have a further stock after the last: the worst of all."""

    biomass: Array  # [stock, design, year, run], of unfished
    ratios: Array  # [stock, design, group, year, run]
    depleted: np.ndarray  # [stock, site]: the runs that end under the floor there, with the reserves


class Tally:
    """The runs so far. Its axes are those of a `Block`, without the runs."""

    def __init__(self, first: Block, floor: float) -> None:
        self._floor = floor
        self.runs = 0
        self.examples = first.biomass[..., :EXAMPLES].copy()
        self.biomass = LogHistograms(first.biomass.shape[:-1], 1e-4, 100, 0.02)
        self.ratios = LogHistograms(first.ratios.shape[:-1], 1 / LARGEST_RATIO, LARGEST_RATIO, 0.05)
        self._under_floor = np.zeros(first.biomass.shape[:-1], int)
        self._depleted = np.zeros_like(first.depleted)
        self._sums = np.zeros((2, *first.biomass.shape[:2]))  # of the last year's biomass, and of its square

    def add(self, block: Block) -> None:
        self.runs += block.biomass.shape[-1]
        self.biomass.add(block.biomass)
        self.ratios.add(block.ratios)
        self._under_floor += (block.biomass < self._floor).sum(axis=-1)
        self._depleted += block.depleted
        last = block.biomass[:, :, -1].copy()
        last[-1] = last[:-1].mean(axis=0)
        self._sums += last.sum(axis=-1), (last**2).sum(axis=-1)

    @property
    def risk(self) -> Array:
        """[stock, design, year]. The further stock is "any"."""
        return self._under_floor / self.runs

    @property
    def local_risk(self) -> Array:
        """[stock, site], in the last year."""
        return self._depleted / self.runs

    @property
    def last_biomass(self) -> tuple[Array, Array]:
        """Its mean and that mean's standard error, as [stock, design]. The further stock is their mean."""
        mean, square = self._sums / self.runs
        return mean, np.sqrt(np.maximum(square - mean**2, 0) / max(self.runs - 1, 1))


class Ensemble:
    """Several views may follow it at once, from their own threads. Each run is made only once."""

    def __init__(
        self, members: Sequence[Member], hazards: Hazards, years: int, runs: int, floor: float
    ) -> None:
        self._members = members
        self._hazards = hazards
        self._years, self._runs, self._floor = years, runs, floor
        self._tally: Tally | None = None
        self._blocks_per_core = 1  # between two updates
        self._lock = CancellableLock()

    def follow(self, read: Callable[[Tally], T], threads: int | None = None) -> Iterator[Update[T]]:
        """What `read` makes of the runs as they come in. It must keep nothing that the tally will change."""
        seen = 0
        while seen < self._runs:
            with self._lock:
                if self._done == seen:
                    self._run_more(threads or parallel.cores())
                assert self._tally
                seen, value = self._done, read(self._tally)
            yield Update(value, seen, self._runs)

    @property
    def _done(self) -> int:
        return self._tally.runs if self._tally else 0

    def _run_more(self, threads: int) -> None:
        """Blocks are tallied in their order, so that not even rounding depends on the threads."""
        began = time.monotonic()
        firsts = range(self._done, self._runs, BLOCK)[: threads * self._blocks_per_core]
        for block in parallel.in_order(self._block, firsts, threads):
            self._tally = self._tally or Tally(block, self._floor)
            self._tally.add(block)
        if time.monotonic() - began < _UPDATE_EVERY / 2:
            self._blocks_per_core *= 2

    def _block(self, first_run: int) -> Block:
        runs = min(BLOCK, self._runs - first_run)
        biomass, ratios = [], []
        depleted = np.zeros((len(self._members) + 1, len(self._hazards.habitat)), int)
        any_depleted = np.zeros((len(self._hazards.habitat), runs), bool)
        for stock, member in enumerate(self._members):
            whole, by_group, by_site = self._runs_of(stock, first_run // BLOCK, runs)
            biomass.append(whole.transpose(2, 0, 1) / (member.projection.now.unfished.eggs or np.inf))
            density = density_ratios(by_group.transpose(1, 3, 0, 2), member.projection.habitat_by_group)[:-1]
            ratios.append(np.nan_to_num(density, nan=1).swapaxes(0, 1))
            under_floor = by_site[..., WITH] < self._floor * member.unfished_by_site[:, None]
            depleted[stock, member.living] = under_floor.sum(axis=1)
            any_depleted[member.living] |= under_floor
        depleted[-1] = any_depleted.sum(axis=1)
        return Block(np.array([*biomass, np.min(biomass, axis=0)]), np.array(ratios), depleted)

    def _runs_of(self, stock: int, block: int, runs: int) -> tuple[Array, Array, Array]:
        """One stock's biomass, in all, by group and by site, as its `Records` have them."""
        member = self._members[stock]
        noise = self._hazards.noise(block, stock, self._years, member.ocean_years)
        at_once = member.projection.runs_at_once
        batches = [
            PairedRuns(
                member.projection,
                of_runs(noise, slice(first, min(first + at_once, runs))),
                SURVEYED_YEARS + 1,
            ).run_to(self._years)
            for first in range(0, runs, at_once)
        ]
        return (
            np.concatenate([batch.biomass for batch in batches], axis=-2),
            np.concatenate([batch.by_group for batch in batches], axis=-2),
            np.concatenate([batch.by_site for batch in batches], axis=-2),
        )
