"""What reserves cover of each cell's habitat, where shapes or a finer grid say where in the cell that lies.

A reserve is often drawn round a reef, so spreading the reef over its whole cell would put much of it outside.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from engine.base import Array
from engine.base.arrays import Frozen, Rings
from engine.base.charts import Chart
from engine.maps.cover import Cover, covers
from engine.maps.gridding import keys_of
from engine.models.seascape.inputs.seascape import Seascape
from engine.models.seascape.inputs.sites import Sites

_AGREEING = 1e-6  # of a cell's habitat


class _Finer(NamedTuple):
    chart: Chart  # of the shapes or the fine cells
    site: np.ndarray  # for each of those
    share: Array  # of its site's habitat, or 0 if it no longer describes that site
    described: np.ndarray  # for each site


def habitat_covers(seascape: Seascape, chart: Chart, reserves: Sequence[Rings]) -> list[Cover]:
    """As `covers`, but by the fine habitat wherever that describes a site."""
    sites, fine = seascape.sites, seascape.fine_habitat
    if not (sites and fine and sites.cell and (fine.cell or fine.outlines) and sites.habitat):
        return covers(chart, reserves)
    own = tuple(stock.habitat for stock in seascape.stocks if stock.habitat)
    finer = _finer(chart, sites.habitat, fine, own)
    found = [
        np.bincount(finer.site[cover.sites], cover.shares * finer.share[cover.sites], len(sites)).astype(
            float
        )
        for cover in covers(finer.chart, reserves)
    ]
    if not finer.described.all():
        cells = _without_land(chart) if own and fine.outlines else chart  # polygons ignore the shoreline
        for shares, cover in zip(found, covers(cells, reserves), strict=True):
            plain = ~finer.described[cover.sites]
            shares[cover.sites[plain]] = cover.shares[plain]
    return [Cover(np.flatnonzero(shares), np.minimum(shares[shares > 0], 1)) for shares in found]


@lru_cache(maxsize=4)
def _without_land(chart: Chart) -> Chart:
    return replace(chart, land=Rings.of([]))


@lru_cache(maxsize=4)
def _finer(chart: Chart, habitat: Frozen, fine: Sites, own_habitats: tuple[Frozen, ...]) -> _Finer:
    """It does not describe a site that has been painted since, or where a stock has habitat of its own."""
    assert chart.cell and fine.places is not None
    centres = np.c_[chart.x, chart.y]
    corner = centres[0] - chart.cell / 2
    keys, wanted = (keys_of((places - corner) // chart.cell) for places in (centres, fine.places))
    order = np.argsort(keys)
    site = order[np.searchsorted(keys, wanted, sorter=order) % len(keys)]
    amounts = np.where(keys[site] == wanted, fine.column("habitat"), 0)
    sums = np.bincount(site, amounts, len(keys))
    described = (sums > 0) & (np.abs(sums - habitat.array) <= _AGREEING * sums)
    for own in own_habitats:
        described &= own.array == 0
    shares = np.divide(amounts, sums[site], out=np.zeros(len(site)), where=described[site])
    x, y = fine.places.T
    more = fine.more_outlines, fine.more_rings
    fine_chart = Chart(x, y, fine.column("area"), fine.cell, fine.outlines, chart.land, True, *more)
    return _Finer(fine_chart, site, shares, described)
