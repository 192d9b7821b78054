"""A large seascape with its sites merged into a few hundred, for a provisional verdict.

Sites are merged by the square that they lie in. Each merged site keeps its protected and its fished parts as
pieces, and an ocean model's links are summed, with each source weighted by its habitat.
"""

import math

import numpy as np
import scipy

from engine.base import Array
from engine.base.arrays import Frozen, Links
from engine.base.charts import Chart
from engine.maps.gridding import keys_of
from engine.models.seascape.geometry.geography import OPEN, Pieces, chart_of, sites_of
from engine.models.seascape.inputs.future import MovingRange
from engine.models.seascape.inputs.seascape import Seascape
from engine.models.seascape.inputs.sites import Sites
from engine.models.seascape.solving.stocks import Solved, is_kept, matrices_needed, solved, stocks_at_sea
from engine.numerics.compiled.sea_records import EARTH_RADIUS
from engine.species.inputs import Species

# Work is counted in the entries of a dense matrix that has been made already.
_SLOW = 12e6  # over half a second
_SPARSE_LINK = 3  # it takes as long as this many entries
_FIRST_TIME = 4  # times as long, with the matrix and the unfished state still to be found
_MOST_MERGED = 500  # sites, for one species
_WIDENING = 1.3  # of the squares, at each try
_LEAST_WIDENING = 2.2  # of a grid's cells. The ways round land for 1 and 2 are left to the real answer
_LEVELS = 10  # of protection, that are told apart within a merged site
_MOST_YEARS = 3  # of an ocean model, that stand for them all


def is_slow(species: Species, seascape: Seascape) -> bool:
    """Whether the real verdict would be long in coming. Raises InputError."""
    if len(sites_of(seascape)) <= _most_merged(seascape):
        return False
    needed = [stock.larvae for stock in matrices_needed(species, seascape)]
    work = sum(
        one.entries * (1 if one.is_dense else _SPARSE_LINK) * (1 if is_kept(one) else _FIRST_TIME)
        for one in needed
    )
    return work > _SLOW and not (all(map(is_kept, needed)) and solved(species, seascape).is_settled)


def merged(species: Species, seascape: Seascape, pieces: Pieces) -> Solved:
    """`pieces` are the seascape's own. Raises InputError."""
    sites, chart = sites_of(seascape), chart_of(seascape)
    habitats = [
        stock.habitat.array if stock.habitat else sites.column("habitat") for stock in seascape.all_stocks
    ]
    weights = np.sum([one / one.sum() for one in habitats], axis=0) + 1e-30
    if chart.placed:
        group, columns = _by_square(chart, _most_merged(seascape))
    else:
        group, columns = _by_links(seascape), {}
    totals = np.bincount(group, weights)
    columns["habitat"] = np.bincount(group, sites.column("habitat"))
    columns["pressure"] = np.bincount(group, weights * sites.column("pressure")) / totals

    summed: dict[tuple[tuple[Links, ...], Frozen | None], Links] = {}
    stocks = []
    for stock, habitat in zip(seascape.all_stocks, habitats, strict=True):
        key = seascape.larval_source(stock).matrices, stock.habitat
        if key[0] and key not in summed:
            summed[key] = _summed(key[0], habitat, group)
        own = {"habitat": Frozen(np.bincount(group, habitat)), "connectivity": summed.get(key)}
        stocks.append(stock.model_copy(update=own))
    rough = seascape.model_copy(
        update={
            "sites": Sites.from_dict(columns),
            "stocks": tuple(stocks) if seascape.stocks else (),
            "connectivity": None if seascape.stocks else stocks[0].connectivity,
            "land": chart.land if len(chart.land) else None,
            "range": _range_in_km(seascape, chart),
            "reserves": (),
            "connectivity_years": (),
            **dict.fromkeys(("fine_habitat", "chance", "design")),
        }
    )
    return Solved(
        rough, stocks_at_sea(species, rough), _merged_pieces(pieces, group, weights / totals[group])
    )


def _most_merged(seascape: Seascape) -> int:
    return int(_MOST_MERGED / len(seascape.all_stocks) ** (1 / 3))


def _by_square(chart: Chart, most: int) -> tuple[np.ndarray, dict[str, object]]:
    """Each site's square on the finest grid that has few enough, and that grid's columns."""
    places = np.c_[chart.x, chart.y]
    corner = places.min(axis=0)
    side = max(_LEAST_WIDENING * (chart.cell or 0), float(np.ptp(places, axis=0).max()) / most, 1e-3)
    while True:
        squares = (places - corner) // side
        _, first, group = np.unique(keys_of(squares), return_index=True, return_inverse=True)
        if len(first) <= most:
            x, y = (corner + (squares[first] + 0.5) * side).T
            return group, {"x": x, "y": y, "cell": side}
        side *= max(_WIDENING, math.sqrt(len(first) / most) / _WIDENING)


def _by_links(seascape: Seascape) -> np.ndarray:
    """With no coordinates, neighbours are found by the reverse Cuthill-McKee order of the links."""
    links = seascape.larval_sources[0].matrices[0].sparse()
    order = scipy.sparse.csgraph.reverse_cuthill_mckee(links, symmetric_mode=True)
    return np.asarray(np.argsort(order) * _most_merged(seascape) // len(order))


def _summed(years: tuple[Links, ...], habitat: Array, group: np.ndarray) -> Links:
    """The share of each group's larvae that arrive at the habitat of each."""
    sites = np.arange(len(group))
    shares = habitat / np.maximum(np.bincount(group, habitat)[group], 1e-300)
    sites, group32 = sites.astype(np.int32), group.astype(np.int32)  # or SciPy would copy every link's index
    leaving = scipy.sparse.csr_array((shares, (group32, sites)))
    arriving = scipy.sparse.csr_array(((habitat > 0).astype(float), (sites, group32)))
    some = years[:: math.ceil(len(years) / _MOST_YEARS)]
    return Links.of(sum(leaving @ year.sparse() @ arriving for year in some) / len(some))


def _merged_pieces(pieces: Pieces, group: np.ndarray, share_of_group: Array) -> Pieces:
    levels = np.ceil(pieces.protection * _LEVELS).astype(int)
    kinds, kind = np.unique(group[pieces.site] * (_LEVELS + 1) + levels, return_inverse=True)
    shares = pieces.share * share_of_group[pieces.site]
    totals = np.bincount(kind, shares).astype(float)
    protection = np.minimum(np.bincount(kind, shares * pieces.protection) / totals, 1)
    return Pieces(kinds // (_LEVELS + 1), totals, protection, np.full(len(kinds), OPEN))


def _range_in_km(seascape: Seascape, chart: Chart) -> MovingRange | None:
    """The merged sites are on the chart, where a latitude is nearly a level line."""
    given, latitude = seascape.range, sites_of(seascape).latitude
    if given is None or latitude is None:
        return given
    edges = {
        edge: float(chart.y.mean() + EARTH_RADIUS * np.radians(getattr(given, edge) - latitude.array.mean()))
        for edge in ("south", "north")
    }
    return given.model_copy(update=edges)
