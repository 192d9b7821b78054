"""One site's larval flows, as a few arrows and a sentence."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from engine.base import Array
from engine.base.charts import Chart
from engine.base.progress import Update
from engine.base.text import percent
from engine.models.seascape.geometry.geography import chart_of
from engine.models.seascape.inputs.seascape import Seascape
from engine.models.seascape.results.site_maps import larval_flows
from engine.models.seascape.solving.stocks import solved
from engine.numerics.tools.settling import NotSettled
from engine.species.inputs import Species

_MOST_ARROWS = 8  # each way
_MOST_OF_THEM = (
    0.5  # if so many arrows to single sites show less than this share, each stands for a direction
)
_FAINTEST = 0.02  # of the larvae that travel


class Partners(NamedTuple):
    sites: np.ndarray
    shares: Array


class SiteFlows(NamedTuple):
    site: int
    going_to: Partners
    coming_from: Partners
    words: str


def partners(chart: Chart, site: int, shares: Array) -> Partners:
    """The chief other sites. If larvae are spread over many, one site amid those in each direction."""
    others = np.flatnonzero((shares > 0) & (np.arange(len(shares)) != site))
    travelling = shares[others].sum()
    chief = others[np.argsort(-shares[others], kind="stable")[:_MOST_ARROWS]]
    found = Partners(chief, shares[chief])
    if chart.placed and found.shares.sum() < _MOST_OF_THEM * travelling:
        steps = chart.x[others] - chart.x[site] + 1j * (chart.y[others] - chart.y[site])
        directions = np.round(np.angle(steps) / (2 * np.pi) * _MOST_ARROWS) % _MOST_ARROWS
        middles, sums = [], []
        for direction in np.unique(directions):
            these = directions == direction
            middle = np.average(steps[these], weights=shares[others[these]])
            middles.append(others[these][np.abs(steps[these] - middle).argmin()])
            sums.append(shares[others[these]].sum())
        found = Partners(np.array(middles), np.array(sums))
    return Partners(*(column[found.shares >= _FAINTEST * travelling] for column in found))


def _share(share: float) -> str:
    return "under 0.1%" if 0 < share < 0.001 else percent(share)


def site_flows(species: Species, seascape: Seascape, site: int) -> Iterator[Update[SiteFlows]]:
    """For the species shown. It yields nothing if the model has no answer."""
    try:
        going_to, coming_from = larval_flows(solved(species, seascape), site, seascape.shown)
    except NotSettled:
        return
    going = (
        f"Of its larvae that settle, {_share(going_to[site])} stay"
        if going_to.any()
        else "None of its larvae settle on this map"
    )
    coming = (
        f"Of its settlers, {_share(coming_from[site])} are its own"
        if coming_from.any()
        else "No larvae arrive here"
    )
    chart = chart_of(seascape)
    yield Update(
        SiteFlows(
            site, partners(chart, site, going_to), partners(chart, site, coming_from), f"{going}\n{coming}"
        )
    )
