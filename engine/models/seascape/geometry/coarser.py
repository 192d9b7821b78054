"""The same seascape on a grid with cells twice as wide: a grid's results are trusted as far as it agrees."""

from functools import lru_cache

import numpy as np

from engine.base.arrays import Frozen
from engine.models.seascape.geometry.geography import chart_of, sites_of
from engine.models.seascape.geometry.site_groups import squares
from engine.models.seascape.inputs.seascape import Seascape
from engine.models.seascape.inputs.sites import Sites, Zone


def is_grid(seascape: Seascape) -> bool:
    """A matrix is for the sites as they are, so only a grid with none can be made coarser."""
    return bool(sites_of(seascape).cell) and not seascape.has_matrix


def coarser(seascape: Seascape) -> Seascape:
    sites, merged_into = _merged(sites_of(seascape))
    stocks = tuple(
        stock.model_copy(update={"habitat": Frozen(np.bincount(merged_into, stock.habitat.array))})
        if stock.habitat
        else stock
        for stock in seascape.stocks
    )
    reserves = tuple(_by_shape(seascape, zone) for zone in seascape.reserves)
    design = seascape.design and seascape.design.model_copy(update={"rivals": ()})
    return seascape.model_copy(
        update={"sites": sites, "stocks": stocks, "reserves": reserves, "design": design}
    )


def _by_shape(seascape: Seascape, zone: Zone) -> Zone:
    """A list of cells means nothing on another grid, but their squares do."""
    if not zone.sites:
        return zone
    return zone.model_copy(update={"shape": squares(chart_of(seascape), np.array(zone.sites)), "sites": None})


@lru_cache(maxsize=8)
def _merged(sites: Sites) -> tuple[Sites, np.ndarray]:
    places, cell = sites.places, sites.cell
    assert cell and places is not None
    corner = places.min(axis=0)
    blocks, merged_into = np.unique(np.round((places - corner) / cell) // 2, axis=0, return_inverse=True)
    merged_into = merged_into.ravel()
    x, y = (corner + (2 * blocks + 0.5) * cell).T
    habitat = sites.column("habitat")
    weights = habitat + 1e-12 * habitat.max() + 1e-300  # where only a stock has habitat, a plain mean
    means = {
        name: np.bincount(merged_into, weights * sites.column(name)) / np.bincount(merged_into, weights)
        for name in ("protection", "pressure")
    }
    means["protection"] = np.minimum(means["protection"], 1)
    coarse = {"x": x, "y": y, "cell": 2 * cell, "habitat": np.bincount(merged_into, habitat)}
    if sites.since:  # that of the cell with the most protected habitat, which is written last
        order = np.argsort(weights * sites.column("protection"), kind="stable")
        since = {merged_into[site]: sites.since[site] for site in order}
        coarse["since"] = [since[block] for block in range(len(blocks))]
    return Sites.from_dict(coarse | means), merged_into
