"""What each named reserve holds, keeps and gives. To add a result, add a column to RESERVE_COLUMNS."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from engine.base import Array
from engine.base.plots import Table
from engine.base.results import Answer, Estimate, Result
from engine.base.text import exact
from engine.models.seascape.geometry.geography import OPEN, area_of, ground_of, pieces_of
from engine.models.seascape.inputs.seascape import Seascape, zone_name
from engine.models.seascape.inputs.sites import SINCE
from engine.models.seascape.results.columns import NO_VALUE, ResultColumn, Results, cell_text, row_of
from engine.models.seascape.results.stock_results import UNKNOWN, share_result
from engine.models.seascape.solving.stocks import Solved, StockAtSea
from engine.numerics.seascape.fished_state import Fished
from engine.numerics.seascape.linear import among
from engine.numerics.tools.settling import NotSettled

MOST_OPENED = 300  # reserves; with more, solving again without each would take too long
_OPENED_ACCURACY = 1e-5  # a thousandth of a point of biomass
_SHOWN_TO = 1e-4  # these shares are read in a table, not computed with
_OFF, _EMPTY = "It is switched off.", "Nothing lives in it."


class _Stock:
    """What all the reserves need to know of one stock."""

    def __init__(self, solution: Solved, stock: StockAtSea, state: Fished) -> None:
        self.state, self.pieces = state, stock.own_pieces(solution.pieces)
        self.has_piece = np.isin(solution.pieces.site, stock.living)
        self.own_index = np.cumsum(self.has_piece) - 1  # of each of the seascape's pieces
        self.matrix = stock.unfished.sites.larvae.matrix
        self.unfished_eggs = state.fishing.habitat * stock.unfished.state.recruits[self.pieces.site]
        outside = state.by_site(np.where(self.pieces.reserve == OPEN, state.landings, 0))
        self.catch_outside = outside.sum()
        arrivals = self.matrix.T @ state.by_site(state.eggs)
        # Each settler has the same chance to recruit, so a site's catch is owed to its sources in proportion.
        self.catch_per_egg = self.matrix @ (outside / np.where(arrivals > 0, arrivals, np.inf))
        self.settling_per_egg = self.matrix @ np.ones(len(outside))


class _Inside(NamedTuple):
    """One stock in one reserve. The arrays have an entry for each piece."""

    stock: _Stock
    site: np.ndarray
    share: Array  # of its site
    eggs: Array
    unfished_eggs: Array


class Reserve:
    """One reserve of a solved seascape: what a column works its result out from."""

    def __init__(self, solution: Solved, index: int, stocks: list[_Stock]) -> None:
        self.solution, self.index, self._stocks = solution, index, stocks
        self.zone = solution.seascape.reserves[index]

    @cached_property
    def _insides(self) -> list[_Inside]:
        covered, parts = ground_of(self.solution.seascape, self.solution.pieces, self.index)
        insides = []
        for stock in self._stocks:
            kept = stock.has_piece[covered]
            piece, part = stock.own_index[covered[kept]], parts[kept]
            amounts = stock.pieces.share, stock.state.eggs, stock.unfished_eggs
            insides.append(_Inside(stock, stock.pieces.site[piece], *(part * one[piece] for one in amounts)))
        return insides

    def mean_share(self, amount_and_whole: Callable[[_Inside], tuple[float, float]], why_none: str) -> Result:
        """The mean over the stocks for which the whole is anything."""
        pairs = map(amount_and_whole, self._insides) if self.zone.on else ()
        if shares := [amount / whole for amount, whole in pairs if whole > 0]:
            mean = float(np.mean(shares))
            return Result("", mean, error=_SHOWN_TO * mean, as_percent=True)
        return Result("", None, note=why_none if self.zone.on else _OFF, as_percent=True)


def _area(reserve: Reserve) -> Result:
    if (area := area_of(reserve.solution.seascape, reserve.index)) is None:
        return Result("", None, unit="km²", note="The sites have no coordinates or areas.")
    return Result.of("", Estimate(area, _SHOWN_TO * area), "km²", 1)


def _biomass(reserve: Reserve) -> Result:
    return reserve.mean_share(lambda inside: (inside.eggs.sum(), inside.unfished_eggs.sum()), _EMPTY)


def _local_retention(reserve: Reserve) -> Result:
    def staying_and_settling(inside: _Inside) -> tuple[float, float]:
        stock, site, share, eggs, _ = inside
        staying = eggs @ (among(stock.matrix, site) @ share) if len(site) else 0.0
        return float(staying), eggs @ stock.settling_per_egg[site]

    why_none = "None of its larvae arrive at any site." if _biomass(reserve).value else _EMPTY
    return reserve.mean_share(staying_and_settling, why_none)


def _catch_supplied(reserve: Reserve) -> Result:
    return reserve.mean_share(
        lambda inside: (inside.eggs @ inside.stock.catch_per_egg[inside.site], inside.stock.catch_outside),
        "Nothing is caught outside the reserves.",
    )


def _loss_if_opened(reserve: Reserve) -> Result:
    """The fall in the section's biomass. With displacement it can be negative."""
    solution, index = reserve.solution, reserve.index
    if len(solution.seascape.reserves) > MOST_OPENED:
        return Result("", None, as_percent=True, note=f"It is worked out for up to {MOST_OPENED} reserves.")
    if not reserve.zone.on:
        return Result("", None, as_percent=True, note=_OFF)
    if index not in solution.pieces.reserve or not reserve.zone.protection:
        return Result("", 0.0, error=0.0, as_percent=True)
    if index not in solution.losses:
        try:
            pieces = pieces_of(solution.seascape, without=index)
            losses = [
                now.biomass.value
                - replace(stock.fished(pieces), near=now, accuracy=_OPENED_ACCURACY).biomass.value
                for stock, now in zip(solution.stocks, solution.now, strict=True)
            ]
        except NotSettled:
            return share_result("", UNKNOWN)
        solution.losses[index] = float(np.mean(losses))
    return Result("", solution.losses[index], error=_OPENED_ACCURACY, as_percent=True)


RESERVE_COLUMNS = (
    ResultColumn(
        name="area",
        label="Area",
        work_out=_area,
        heading="Area (km²)",
        short="area_km2",
        exported_as="area_km2",
        meaning="The area is all that lies within the outline, land included.",
    ),
    ResultColumn(
        name="biomass",
        label="Biomass, of unfished",
        work_out=_biomass,
        heading="Biomass (%)",
        short="biomass",
        meaning="Biomass is a share of what the same ground holds unfished.",
    ),
    ResultColumn(
        name="local_retention",
        label="Larvae that stay",
        work_out=_local_retention,
        heading="Larvae that stay (%)",
        short="retention",
        meaning="Larvae that stay are a share of its larvae that settle anywhere.",
    ),
    ResultColumn(
        name="catch_supplied",
        label="Outside catch supplied",
        work_out=_catch_supplied,
        heading="Outside catch supplied (%)",
        short="catch_sup",
        meaning="The catch supplied is the share of the catch outside reserves that was spawned in it.",
    ),
    ResultColumn(
        name="biomass_loss",
        label="Biomass lost if opened",
        work_out=_loss_if_opened,
        heading="Loss if opened (%)",
        short="biom_loss",
        meaning="The loss is the fall in the whole sea's biomass if it alone is opened.",
        is_slow=True,
    ),
)


def reserves_of(solution: Solved) -> list[Reserve]:
    count = len(solution.seascape.reserves)
    stocks = [_Stock(solution, *pair) for pair in zip(solution.stocks, solution.now, strict=True) if count]
    return [Reserve(solution, index, stocks) for index in range(count)]


def reserve_rows(reserves: Iterable[Reserve], with_slow: bool = True) -> list[Results]:
    """Without the slow results, those are marked as still to come."""
    pending = Result("", None, as_percent=True, provisional=True)
    columns = [
        column if with_slow or not column.is_slow else replace(column, work_out=lambda _: pending)
        for column in RESERVE_COLUMNS
    ]
    return [row_of(zone_name(one.zone, one.index), one, columns) for one in reserves]


def slow_results(reserve: Reserve) -> Results:
    return {column.name: column.of(reserve)[column.name] for column in RESERVE_COLUMNS if column.is_slow}


def reserves_table(seascape: Seascape, answer: Answer) -> Table:
    has_dates = any(zone.since is not None for zone in seascape.reserves)
    rows = tuple(
        (
            zone_name(zone, index),
            exact(zone.protection) if zone.on else "switched off",
            *[NO_VALUE if zone.since is None else str(zone.since)] * has_dates,
            *(cell_text(results[column.name]) for column in RESERVE_COLUMNS),
        )
        for index, (zone, results) in enumerate(
            zip(seascape.reserves, answer.tables["reserves"], strict=True)
        )
    )
    caption = " ".join(column.meaning for column in RESERVE_COLUMNS)
    if len(seascape.stocks) > 1:
        caption += " Shares are means over the species."
    if has_dates:
        caption += " All are long-run results, whatever the first year."
    inputs = ("Reserve", "Protection", *[SINCE.label] * has_dates)
    headings = (*inputs, *(column.heading for column in RESERVE_COLUMNS))
    return Table("The reserves", headings, rows, caption)
