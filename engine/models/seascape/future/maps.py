"""The years ahead on the map: biomass year by year, and the local risk."""

import math
import time
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from engine.base import Array
from engine.base.charts import Frame, Map
from engine.base.film import Film
from engine.base.progress import Update
from engine.base.text import grouped, percent
from engine.models.seascape.future.course import Future, future_of
from engine.models.seascape.geometry.moving_range import edges_on_chart
from engine.models.seascape.inputs.seascape import Seascape
from engine.models.seascape.results.site_maps import SiteValues, as_map, mean_over_stocks
from engine.models.seascape.solving.stocks import StockAtSea, solved
from engine.numerics.seascape.ensemble import Tally
from engine.numerics.seascape.projection import WITH
from engine.species.inputs import Species

_MOST_VALUES = 10_000_000  # in a film: 80 MB. A longer one skips years
_UPDATE_EVERY = 0.1  # seconds
_CAPTION = "Spawning biomass, as a share of what the same site can hold with no fishing."


def _of_unfished(stocks: list[StockAtSea], biomass: list[Array]) -> Array:
    """In %, for all sites: the mean over the stocks. Where nothing lives even unfished it is 0."""
    shares = [
        np.divide(own, stock.unfished_by_site, out=np.zeros(len(own)), where=stock.unfished_by_site > 0)
        for stock, own in zip(stocks, biomass, strict=True)
    ]
    return 100 * mean_over_stocks(stocks, shares)


def biomass_at_horizon(future: Future, stocks: slice) -> Array:
    last = [course.last_by_site[:, WITH] for course in future.courses[stocks]]
    return _of_unfished(list(future.solution.stocks[stocks]), last)


def local_risk(future: Future, stocks: slice, tally: Tally) -> Array:
    """In %, for one stock or for any. NaN where none of them lives even unfished."""
    lives = sum(stock.on_all_sites(stock.unfished_by_site) for stock in future.solution.stocks[stocks])
    risks = tally.local_risk[-1 if stocks.start is None else stocks.start]
    return np.where(np.asarray(lives) > 0, 100 * risks, np.nan)


def year_by_year(species: Species, seascape: Seascape) -> Iterator[Update[Map]]:
    future, shown = future_of(solved(species, seascape)), seascape.stocks_shown
    stocks = list(future.solution.stocks[shown])
    least_step = math.ceil((future.years + 1) * stocks[0].site_count / _MOST_VALUES)
    # The step divides the years, so that the last frame is the horizon.
    step = next(one for one in range(least_step, future.years + 2) if future.years % one == 0)
    years = range(0, future.years + 1, step)
    film = Film(len(years) - 1, unit="Year", step=step)
    runs = [future.site_years(index, years) for index in range(len(future.solution.stocks))[shown]]
    frames: list[Frame] = []
    last_shown = 0.0
    for year, biomass in zip(years, zip(*runs, strict=True), strict=True):
        frames.append(Frame(_of_unfished(stocks, list(biomass)), edges_on_chart(seascape, year)))
        if year == future.years or time.monotonic() > last_shown + _UPDATE_EVERY:
            caption = f"{_CAPTION} No year here is good or bad." if seascape.chance else _CAPTION
            first = as_map(seascape, SiteValues("Biomass", "% of unfished", frames[0].values, caption))
            hint = "Drag an edge to move it." if seascape.range else ""
            whole = replace(first, span=(0.0, 100.0), hint=hint, film=film, frames=tuple(frames))
            yield Update(whole, len(frames), len(years))
            last_shown = time.monotonic()


def risk_map(species: Species, seascape: Seascape) -> Iterator[Update[Map]]:
    future, shown = future_of(solved(species, seascape)), seascape.stocks_shown
    assert seascape.chance
    floor, stocks = percent(seascape.chance.floor), future.solution.stocks[shown]
    whom = stocks[0].name_in_a_sentence if len(stocks) == 1 else "any species"

    def draw(tally: Tally) -> Map:
        caption = (
            f"The share of {grouped(str(tally.runs))} runs in which {whom} is under {floor} of what the site "
            f"can hold unfished, in year {future.years}."
        )
        found = as_map(seascape, SiteValues("Local risk", "%", local_risk(future, shown, tally), caption))
        return replace(found, span=(0.0, 100.0), edges=edges_on_chart(seascape, future.years), is_harm=True)

    yield from future.ensemble.follow(draw)
