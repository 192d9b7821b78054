"""Each site's results, for colouring the map and for exports."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from engine.base import Array
from engine.base.charts import Map
from engine.base.errors import InputError
from engine.base.progress import Update
from engine.models.seascape.geometry.geography import chart_of, outlines_of, sites_of
from engine.models.seascape.geometry.moving_range import edges_on_chart
from engine.models.seascape.inputs.seascape import Seascape
from engine.models.seascape.solving.stocks import Solved, StockAtSea, solved
from engine.numerics.seascape.fished_state import Fished
from engine.numerics.tools.settling import NotSettled
from engine.species.inputs import Species

_TOP = 0.99  # of the sites: a few extreme ones must not wash out the colours of the rest


class SiteValues(NamedTuple):
    name: str
    unit: str
    values: Array  # for each site, and NaN where it has no habitat
    caption: str
    least_top: float = 0.0  # of the colour scale, so that a depleted sea never gets the colour of a full one


def _of_unfished(stock: StockAtSea, state: Fished) -> Array:
    """In %. Where nothing lives even unfished it is 0."""
    unfished = stock.unfished.sites.habitat * stock.unfished.state.recruits
    return 100 * np.divide(
        state.by_site(state.eggs), unfished, out=np.zeros_like(unfished), where=unfished > 0
    )


def _relative(stock: StockAtSea, amounts: Array, whole: float) -> Array:
    """For each unit of habitat, where 1 would be `whole` spread evenly."""
    habitat = stock.unfished.sites.habitat
    return amounts / habitat * (habitat.sum() / whole if whole else 0.0)


def mean_over_stocks(stocks: list[StockAtSea], values: list[Array]) -> Array:
    """Over the stocks that live at each site."""
    counts = sum(stock.on_all_sites(np.ones(len(stock.living))) for stock in stocks)
    sums = sum(stock.on_all_sites(one) for stock, one in zip(stocks, values, strict=True))
    return np.divide(sums, counts, out=np.full(stocks[0].site_count, np.nan), where=np.asarray(counts) > 0)


def habitat_layer(seascape: Seascape, shown: int = 0) -> SiteValues:
    """It needs no solving."""
    own = seascape.stocks[shown - 1].habitat if 0 < shown <= len(seascape.stocks) else None
    habitat = sites_of(seascape).column("habitat") if own is None else own.array
    return SiteValues(
        "Habitat", "", np.where(habitat > 0, habitat, np.nan), "The amount of habitat at each site."
    )


def layer(solution: Solved, colour: str, shown: int = 0) -> SiteValues:
    """`colour` is an option of `Seascape.colour`. `shown` counts stocks from 1, and 0 is the mean of all."""
    if colour == "habitat":
        return habitat_layer(solution.seascape, shown)
    chosen = solution.seascape.stocks_numbered(shown)
    stocks = list(solution.stocks[chosen])
    pairs = list(zip(stocks, solution.now[chosen], strict=True))
    if colour == "biomass":
        caption = "Spawning biomass, as a share of what the same site holds with no fishing."
        biomass = mean_over_stocks(stocks, [_of_unfished(*pair) for pair in pairs])
        return SiteValues("Biomass", "% of unfished", biomass, caption, least_top=50.0)
    if colour == "gain":
        gains = [
            _of_unfished(stock, now) - _of_unfished(stock, no_reserves)
            for (stock, now), no_reserves in zip(pairs, solution.no_reserves[chosen], strict=True)
        ]
        return SiteValues(
            "Gain",
            "% of unfished",
            mean_over_stocks(stocks, gains),
            "Biomass with the reserves, less that with none.",
        )
    if colour == "catch":
        catches = [
            100 * _relative(stock, now.by_site(now.landings), stock.unfished.best_catch[1])
            for stock, now in pairs
        ]
        caption = (
            "The catch from each unit of habitat. 100% is the mean under the best harvest with no reserves."
        )
        return SiteValues("Catch", "% of the best", mean_over_stocks(stocks, catches), caption)
    if any(now.biomass.value for _, now in pairs):
        worth = [_relative(stock, now.marginal_biomass, 1.0) for stock, now in pairs]
        caption = (
            "The points of biomass gained for each 1% of the habitat protected here, or lost if it is opened."
        )
        return SiteValues("Worth protecting", "points per 1%", mean_over_stocks(stocks, worth), caption)
    worth = [_relative(stock, now.marginal_growth, 100.0) for stock, now in pairs]
    caption = (
        "Nothing survives, so this is the rise in the growth rate for each 1% of the habitat protected here."
    )
    return SiteValues("Worth protecting", "growth per 1%", mean_over_stocks(stocks, worth), caption)


def as_map(seascape: Seascape, shown: SiteValues) -> Map:
    known = np.r_[shown.values[np.isfinite(shown.values)], 0]
    top = float(np.quantile(np.abs(known), _TOP)) or float(np.abs(known).max()) or 1.0
    top = max(top, shown.least_top)
    low = -top if known.min() < -0.01 * top else 0.0
    return Map(
        title=f"{shown.name}: {seascape.name}" if seascape.name else shown.name,
        chart=chart_of(seascape),
        values=shown.values,
        name=shown.name,
        unit=shown.unit,
        span=(0.0, 100.0) if shown.unit == "% of unfished" and top > 50 and not low else (low, top),
        reserves=outlines_of(seascape),
        protection=sites_of(seascape).column("protection"),
        caption=shown.caption,
        ids=sites_of(seascape).id or (),
        edges=edges_on_chart(seascape, 0),
    )


def site_map(species: Species, seascape: Seascape) -> Iterator[Update[Map]]:
    if seascape.colour == "habitat":
        yield Update(as_map(seascape, habitat_layer(seascape, seascape.shown)))
        return
    try:
        yield Update(as_map(seascape, layer(solved(species, seascape), seascape.colour, seascape.shown)))
    except NotSettled:
        raise InputError("The solver did not converge. Change the harvest a little.") from None


class Flows(NamedTuple):
    """For each site, as shares that sum to 1, or are all 0."""

    going_to: Array  # of one site's larvae that settle anywhere
    coming_from: Array  # of the larvae that settle there


def larval_flows(solution: Solved, site: int, shown: int = 0) -> Flows:
    """The mean over the stocks shown that live at this site. It is quick once they are solved."""
    chosen = solution.seascape.stocks_numbered(shown)
    flows = np.zeros((2, solution.stocks[0].site_count))
    for stock, state in zip(solution.stocks[chosen], solution.now[chosen], strict=True):
        here = (stock.living == site).astype(float)
        matrix = stock.unfished.sites.larvae.matrix
        eggs = state.by_site(state.eggs) if state.eggs.any() else stock.unfished.sites.habitat
        for flow, amounts in zip(flows, (matrix.T @ here, eggs * (matrix @ here)), strict=True):
            flow += stock.on_all_sites(amounts / (amounts.sum() or 1))
    return Flows(*(flow / (flow.sum() or 1) for flow in flows))
