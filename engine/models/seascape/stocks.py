"""From a seascape's inputs to each stock's solved state. What is costly is kept while its own inputs stay."""

from dataclasses import dataclass, field
from functools import cached_property, lru_cache

import numpy as np

from engine.base import Array
from engine.base.arrays import Frozen
from engine.base.errors import InputError
from engine.models.seascape.geography import Pieces, pieces_of, sites_of
from engine.models.seascape.inputs import SITES_KEY, Seascape, stock_name
from engine.models.seascape.larvae import Larvae, larvae_of, layout_of
from engine.models.seascape.memory import Kept
from engine.models.seascape.moving_range import in_range, standing_at
from engine.numerics.seascape import SiteMatrix
from engine.numerics.seascape.connectivity import Connectivity
from engine.numerics.seascape.fished_state import Fished, Unfished
from engine.numerics.seascape.fishing import Fishing, Roaming
from engine.numerics.seascape.layout import Layout
from engine.numerics.seascape.roaming import TooManyNeighbours, roaming_weights
from engine.numerics.seascape.steady_state import Metapopulation
from engine.species.inputs import Species
from engine.species.life import Life, Schedule

_NAMELESS = "The species"
_MATRICES = Kept(most_bytes=600e6)  # eight full matrices of 3,000 sites


def _bytes(matrix: SiteMatrix) -> int:
    return int(matrix.nbytes if isinstance(matrix, np.ndarray) else 24 * matrix.nnz)


@dataclass(frozen=True, eq=False)
class StockAtSea:
    """One stock, on the sites where it has habitat. Its arrays leave the others out."""

    name: str
    species: Species
    harvest: float
    living: np.ndarray  # those sites
    site_count: int  # with the others
    larvae: Larvae
    unfished: Unfished  # within the range of year 0
    everywhere: Unfished  # if it had no range
    pressure: Array
    displaced: bool
    roaming: Roaming | None

    @property
    def name_in_a_sentence(self) -> str:
        return self.name.lower() if self.name == _NAMELESS else self.name

    def on_all_sites(self, values: Array, elsewhere: float = 0.0) -> Array:
        whole = np.full(self.site_count, elsewhere)
        whole[self.living] = values
        return whole

    @property
    def unfished_by_site(self) -> Array:
        """The biomass that each site could hold, wherever the range is."""
        return self.everywhere.sites.habitat * self.everywhere.state.recruits

    def own_pieces(self, pieces: Pieces) -> Pieces:
        """Those on its sites, with each site counted among its own."""
        place = self.on_all_sites(np.arange(len(self.living), dtype=float), -1).astype(int)[pieces.site]
        return Pieces(*(column[place >= 0] for column in pieces._replace(site=place)))

    def fished(self, pieces: Pieces, harvest: float | None = None) -> Fished:
        site, share, protection, _ = self.own_pieces(pieces)
        habitat = self.unfished.sites.habitat[site] * share
        harvest = self.harvest if harvest is None else harvest
        return Fished(
            self.unfished,
            Fishing(site, habitat, self.pressure[site], protection, harvest, self.displaced, self.roaming),
        )

    @cached_property
    def bare(self) -> Fished:
        """With its own harvest and no reserves. It outlasts every edit of the reserves."""
        return self.without_reserves()

    def without_reserves(self, harvest: float | None = None) -> Fished:
        sites = np.arange(self.site_count)
        return self.fished(Pieces(sites, np.ones(len(sites)), np.zeros(len(sites)), sites), harvest)


@dataclass(frozen=True, eq=False)
class Solved:
    """A seascape's stocks with its reserves, and with none. Each is solved when it is first asked about."""

    seascape: Seascape
    stocks: tuple[StockAtSea, ...]
    pieces: Pieces
    losses: dict[int, float] = field(default_factory=dict)  # by reserve opened, so that a report reuses them

    @classmethod
    def of(cls, species: Species, seascape: Seascape) -> "Solved":
        pieces = pieces_of(seascape)
        return cls(seascape, stocks_at_sea(species, seascape), pieces)

    @cached_property
    def now(self) -> list[Fished]:
        return [stock.fished(self.pieces) for stock in self.stocks]

    @cached_property
    def bare(self) -> list[Fished]:
        return [stock.bare for stock in self.stocks]

    def asking(self, seascape: Seascape) -> "Solved":
        """For a seascape that has the same steady states."""
        return Solved(seascape, self.stocks, self.pieces)


def solved(species: Species, seascape: Seascape) -> Solved:
    """The answer, the map and the plots all share it. Raises InputError."""
    return _solved(species, seascape.for_view(""))


_solved = lru_cache(maxsize=4)(Solved.of)  # the present one outlasts a few scenarios


def stocks_at_sea(species: Species, seascape: Seascape) -> tuple[StockAtSea, ...]:
    unused = {"reserves": (), "years": None, "chance": None}
    return _stocks_at_sea(species, standing_at(seascape, 0).model_copy(update=unused))


@lru_cache(maxsize=3)  # one answer needs both calibrations, and a coarser grid
def _stocks_at_sea(species: Species, seascape: Seascape) -> tuple[StockAtSea, ...]:
    return tuple(_stock_at_sea(species, seascape, place) for place in range(len(seascape.all_stocks)))


def _stock_at_sea(shared: Species, seascape: Seascape, place: int) -> StockAtSea:
    stock = seascape.all_stocks[place]
    sites = sites_of(seascape)
    species = stock.species or shared
    name = stock_name(species, place) if seascape.stocks or species.name else _NAMELESS
    habitat = stock.habitat or sites.habitat
    assert habitat
    living = np.flatnonzero(habitat.array)
    if not len(living):
        raise InputError(f"{name} has no habitat at any site. Paint or import some.", SITES_KEY)
    larvae = larvae_of(species, seascape, stock, habitat)
    dispersal = _MATRICES.get(larvae, lambda: _Dispersal(larvae), lambda one: _bytes(one.larvae.matrix))
    roaming = None
    if species.life and (home_range := species.life.home_range):
        layout = layout_of(seascape, habitat, "A home range")
        roaming = _MATRICES.get(
            (layout, home_range), lambda: _roaming(layout, home_range), lambda one: _bytes(one.between)
        )
    stock_key = seascape.calibration, species.growth.r0, species.life
    within = in_range(seascape, 0)[living]
    return StockAtSea(
        name=name,
        species=species,
        harvest=seascape.harvest if stock.harvest is None else stock.harvest,
        living=living,
        site_count=len(sites),
        larvae=larvae,
        unfished=dispersal.unfished(*stock_key, None if within.all() else Frozen(within, bool)),
        everywhere=dispersal.unfished(*stock_key, None),
        pressure=sites.column("pressure")[living],
        displaced=seascape.displaced,
        roaming=roaming,
    )


class _Dispersal:
    """One connectivity matrix, and the latest unfished states that rest on it.

    They are forgotten together.
    """

    def __init__(self, larvae: Larvae) -> None:
        self.larvae = Connectivity(larvae.connectivity(), larvae.habitat[larvae.habitat.array > 0])
        self.unfished = lru_cache(maxsize=64)(self._unfished)

    def _unfished(self, calibration: str, r0: float, life: Life | None, within: Frozen | None) -> Unfished:
        """No larva settles outside the range, which is applied after the calibration."""
        anchor = self.larvae.anchor(calibration) * (1 if within is None else within.array)
        return Unfished(Metapopulation(self.larvae, anchor, r0), Schedule.of(life))


def _roaming(layout: Layout, home_range: float) -> Roaming:
    # The middles of two pieces of a site are about half its width apart.
    apart = (np.full(len(layout.x), layout.cell) if layout.cell else np.sqrt(layout.areas)) / 2
    try:
        return Roaming(roaming_weights(layout, home_range), np.exp(-0.5 * (apart / home_range) ** 2))
    except TooManyNeighbours:
        raise InputError(
            f"A home range of {home_range:g} km takes in too many of these {len(layout.x)} sites. "
            "Use a smaller one or none, or merge the sites into fewer.",
            SITES_KEY,
        ) from None
