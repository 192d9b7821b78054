"""From a seascape's inputs to each stock's solved state. What is costly is kept while its own inputs stay."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property, lru_cache, partial
from typing import NamedTuple, TypeVar

import numpy as np

from engine.base import Array
from engine.base.arrays import Frozen
from engine.base.errors import InputError
from engine.base.memory_limit import is_memory_limited
from engine.models.seascape.geometry.geography import Pieces, pieces_of, sites_of
from engine.models.seascape.geometry.moving_range import in_range, standing_at
from engine.models.seascape.inputs.future import YEARS_KEY
from engine.models.seascape.inputs.seascape import SITES_KEY, Seascape, stock_name
from engine.models.seascape.solving.larvae import HomeRange, Larvae, larvae_of, layout_of
from engine.models.seascape.solving.memory import MATRICES, MOST_BYTES
from engine.numerics.seascape.compressed import Compressed
from engine.numerics.seascape.connectivity import Connectivity
from engine.numerics.seascape.fished_state import Fished, Unfished
from engine.numerics.seascape.fishing_effort import Fishing, Roaming
from engine.numerics.seascape.roaming import roaming_weights
from engine.numerics.seascape.steady_state import Metapopulation
from engine.numerics.tools.parallel import cores, in_order
from engine.species.inputs import Species
from engine.species.life import Life, Schedule

T = TypeVar("T")
R = TypeVar("R")

_WORTH_THREADS = 600  # sites: with fewer, threads only queue for the interpreter
_NAMELESS = "The species"
_MAKING_BYTES = 600e6  # of the matrices that are being made at one time
_YEARLY_BYTES = 128  # for each year, reserve and species: the twins' densities and ratios, in a few futures


class Needed(NamedTuple):
    """The matrices that one stock rests on, before they are made."""

    larvae: Larvae
    home_range: HomeRange | None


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

    @property
    def compression_error(self) -> float:
        matrices = self.unfished.sites.larvae.matrix, self.roaming and self.roaming.between
        return sum(one.error for one in matrices if isinstance(one, Compressed))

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
        index = self.on_all_sites(np.arange(len(self.living), dtype=float), -1).astype(int)[pieces.site]
        return Pieces(*(column[index >= 0] for column in pieces._replace(site=index)))

    def fished(self, pieces: Pieces, harvest: float | None = None) -> Fished:
        site, share, protection, _ = self.own_pieces(pieces)
        habitat = self.unfished.sites.habitat[site] * share
        harvest = self.harvest if harvest is None else harvest
        return Fished(
            self.unfished,
            Fishing(site, habitat, self.pressure[site], protection, harvest, self.displaced, self.roaming),
        )

    @cached_property
    def no_reserves(self) -> Fished:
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
    names: tuple[str, ...]  # of the stocks, as the session has them
    losses: dict[int, float] = field(default_factory=dict)  # by reserve opened, so that a report reuses them

    @classmethod
    def of(cls, species: Species, seascape: Seascape) -> "Solved":
        if seascape.years:  # what they take counts too
            matrices_needed(species, seascape)
        pieces = pieces_of(seascape)
        return cls(seascape, stocks_at_sea(species, seascape), pieces, tuple(seascape.stock_names(species)))

    @cached_property
    def now(self) -> list[Fished]:
        return [stock.fished(self.pieces) for stock in self.stocks]

    @cached_property
    def no_reserves(self) -> list[Fished]:
        return [stock.no_reserves for stock in self.stocks]

    def side_by_side(self, work: Callable[[T], R], items: Iterable[T]) -> Iterator[R]:
        return _side_by_side(self.seascape, work, items)

    def each_stock(self, work: Callable[[StockAtSea, Fished, Fished], R]) -> list[R]:
        """`work` takes a stock, its state with the reserves, and that with none."""
        stocks = zip(self.stocks, self.now, self.no_reserves, strict=True)
        return list(self.side_by_side(lambda given: work(*given), stocks))

    def asking(self, seascape: Seascape) -> "Solved":
        """For a seascape that has the same steady states."""
        return Solved(seascape, self.stocks, self.pieces, self.names)


def _side_by_side(seascape: Seascape, work: Callable[[T], R], items: Iterable[T]) -> Iterator[R]:
    """Like `map`, and on all cores if the map is large enough for that to pay."""
    return in_order(work, items) if len(sites_of(seascape)) >= _WORTH_THREADS else map(work, items)


def solved(species: Species, seascape: Seascape) -> Solved:
    """The answer, the map and the plots all share it. Raises InputError."""
    return _solved(species, seascape.for_view(""))


_solved = lru_cache(maxsize=4)(Solved.of)  # the present one outlasts a few scenarios


def stocks_at_sea(species: Species, seascape: Seascape) -> tuple[StockAtSea, ...]:
    unused = {"reserves": (), "years": None, "chance": None, "surveys": None}
    return _stocks_at_sea(species, standing_at(seascape, 0).model_copy(update=unused))


@lru_cache(maxsize=4)  # one answer needs both calibrations and a coarser grid
def _stocks_at_sea(species: Species, seascape: Seascape) -> tuple[StockAtSea, ...]:
    needed = matrices_needed(species, seascape)
    MATRICES.make_room(_distinct(needed))
    is_huge = max(one.working_bytes for one in _distinct(needed)) * cores() > _MAKING_BYTES
    each = map if is_huge else partial(_side_by_side, seascape)
    return tuple(each(lambda given: _stock_at_sea(species, seascape, *given), enumerate(needed)))


MATRICES.held_by(_solved.cache_clear)
MATRICES.held_by(_stocks_at_sea.cache_clear)


def matrices_needed(shared: Species, seascape: Seascape) -> list[Needed]:
    """For each stock. Raises InputError, as when they would not fit in memory together."""
    needed = []
    for index, stock in enumerate(seascape.all_stocks):
        species = stock.species or shared
        habitat = stock.habitat or sites_of(seascape).habitat
        assert habitat
        if not habitat.array.any():
            name = _name(species, seascape, index)
            raise InputError(f"{name} has no habitat at any site. Paint or import some.", SITES_KEY)
        larvae = larvae_of(species, seascape, stock, habitat)
        width = species.life and species.life.home_range
        home_range = HomeRange(layout_of(seascape, habitat, "A home range"), width) if width else None
        needed.append(Needed(larvae, home_range))
    if is_memory_limited():
        _check_memory(seascape, needed)
    return needed


def _distinct(needed: list[Needed]) -> set[Larvae | HomeRange]:
    return {one for stock in needed for one in stock if one}


def _check_memory(seascape: Seascape, needed: list[Needed]) -> None:
    """Larvae by distance always fit, as they are compressed and the sites are limited."""
    working = max(one.working_bytes for one in _distinct(needed))
    matrices = sum(one.size_in_bytes for one in _distinct(needed)) + working if seascape.has_matrix else 0
    yearly = _YEARLY_BYTES * (seascape.years or 0) * len(seascape.reserves) * len(needed)
    if matrices + yearly <= MOST_BYTES:
        return
    too_much = (
        f"would take {(matrices + yearly) / 1e9 + 0.05:.1f} GB of memory, and the window allows "
        f"{MOST_BYTES / 1e9:g} GB."
    )
    if yearly > matrices:
        raise InputError(
            f"Following every species in every reserve for {seascape.years} years {too_much} Look fewer "
            "years ahead, or remove some species or reserves.",
            YEARS_KEY,
        )
    cure = "Merge sites, use fewer ocean years"
    if any(stock.home_range for stock in needed):
        cure += ", give smaller home ranges"
    raise InputError(
        f"The links between these sites {too_much} {cure}, or take fewer species at a time.", SITES_KEY
    )


def _name(species: Species, seascape: Seascape, index: int) -> str:
    return stock_name(species, index) if seascape.stocks or species.name else _NAMELESS


def _stock_at_sea(shared: Species, seascape: Seascape, index: int, needed: Needed) -> StockAtSea:
    stock = seascape.all_stocks[index]
    sites = sites_of(seascape)
    species = stock.species or shared
    larvae, home_range = needed
    living = np.flatnonzero(larvae.habitat.array)
    dispersal = MATRICES.get(larvae, lambda: _Dispersal(larvae))
    roaming = MATRICES.get(home_range, partial(_Roaming, home_range)).roaming if home_range else None
    stock_key = seascape.calibration, species.growth.r0, species.life
    within = in_range(seascape, 0)[living]
    return StockAtSea(
        name=_name(species, seascape, index),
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
        self.matrix = self.larvae.matrix
        # A bound method would make a cycle, and the matrix would outlive its use.
        self.unfished = lru_cache(maxsize=64)(partial(_unfished, self.larvae))


def _unfished(
    larvae: Connectivity, calibration: str, r0: float, life: Life | None, within: Frozen | None
) -> Unfished:
    """No larva settles outside the range, which is applied after the calibration."""
    anchor = larvae.anchor(calibration) * (1 if within is None else within.array)
    return Unfished(Metapopulation(larvae, anchor, r0), Schedule.of(life))


class _Roaming:
    def __init__(self, home_range: HomeRange) -> None:
        layout, width = home_range.layout, home_range.width
        # The middles of two pieces of a site are about half its width apart.
        apart = (np.full(len(layout.x), layout.cell) if layout.cell else np.sqrt(layout.areas)) / 2
        self.matrix = roaming_weights(layout, width)
        self.roaming = Roaming(self.matrix, np.exp(-0.5 * (apart / width) ** 2))
