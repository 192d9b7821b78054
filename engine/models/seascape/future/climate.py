"""Which reserves a moving range leaves behind, and which come to matter."""

import math
from typing import NamedTuple

import numpy as np

from engine.base.results import Result
from engine.models.seascape.future.course import Future
from engine.models.seascape.future.recovery import first_year
from engine.models.seascape.results.columns import ResultColumn, Results, ResultTable, row_of
from engine.numerics.seascape.projection import WITH

_MOSTLY = 0.5  # of its habitat: with more than this in the range, a reserve is in it


class Fate(NamedTuple):
    """Of one reserve. Shares are means over the species that live in it."""

    name: str
    in_range_now: float  # of its habitat
    in_range_at_horizon: float
    year_reached: int | None  # by the range, if it starts outside
    year_left_behind: int | None
    biomass_held: float  # at the horizon, of the whole sea's unfished
    biomass_held_if_still: float

    def in_words(self) -> str:
        if self.year_left_behind is not None:
            if self.year_reached is not None:
                return f"in range in years {self.year_reached} to {self.year_left_behind - 1}"
            return f"left behind in year {self.year_left_behind}"
        if self.year_reached is not None:
            return f"in range from year {self.year_reached}"
        return "stays in range" if self.in_range_now > _MOSTLY else "stays out of range"


def fates(future: Future, stocks: slice = slice(None)) -> list[Fate]:
    """For each reserve that protects any of these stocks' habitat."""
    in_range = _habitat_in_range(future)[stocks]
    held, held_if_still = (_held(one)[stocks].mean(axis=0) for one in (future, future.if_range_stood_still))
    found = []
    for group in future.protected:
        amounts = future.habitat_shares[stocks, group]
        if not amounts.any():
            continue
        shares = np.minimum(in_range[amounts > 0, group] / amounts[amounts > 0, None], 1).mean(axis=0)
        inside = shares > _MOSTLY
        has_been = np.maximum.accumulate(inside)
        found.append(
            Fate(
                name=future.names[group],
                in_range_now=float(shares[0]),
                in_range_at_horizon=float(shares[-1]),
                year_reached=first_year(inside) or None,
                year_left_behind=first_year(has_been & ~inside),
                biomass_held=float(held[group]),
                biomass_held_if_still=float(held_if_still[group]),
            )
        )
    return found


def _habitat_in_range(future: Future) -> np.ndarray:
    """[stock, group, year]: as a share of all the stock's habitat."""
    found = np.zeros((*future.habitat_shares.shape, future.years + 1))
    for shares, stock in zip(found, future.projections, strict=True):
        ground, habitat = stock.base_map, stock.now.fishing.habitat
        first, last = ground.first_year[ground.site], ground.last_year[ground.site]
        for year in range(future.years + 1):
            inside = (first <= year) & (year <= last)
            shares[:, year] = np.bincount(ground.group, habitat * inside, stock.groups) / habitat.sum()
    return found


def _held(future: Future) -> np.ndarray:
    """[stock, group], at the horizon."""
    pairs = zip(future.courses, future.solution.stocks, strict=True)
    return np.array([course.by_group[-1, :, WITH] / (one.unfished.eggs or math.inf) for course, one in pairs])


def _share(name: str, label: str, heading: str, short: str = "") -> ResultColumn[Fate]:
    def work_out(fate: Fate) -> Result:
        return Result("", getattr(fate, name), error=1e-6 * getattr(fate, name), as_percent=True)

    return ResultColumn(name, label, work_out, heading, short)


def _year(name: str, label: str, short: str) -> ResultColumn[Fate]:
    return ResultColumn(name, label, lambda fate: Result("", getattr(fate, name)), label, short)


CLIMATE_COLUMNS = (
    _share("in_range_now", "In range in year 0", "In range in year 0 (%)", "range_now"),
    _share("in_range_at_horizon", "In range at the horizon", "at the horizon", "range_then"),
    _year("year_reached", "Year reached", "reached"),
    _year("year_left_behind", "Year left behind", "left"),
    _share("biomass_held", "Biomass held at the horizon", "Biomass held at the horizon (%)"),
    _share("biomass_held_if_still", "Held if the range stood still", "if the range stood still"),
)
CLIMATE_TABLE = ResultTable(
    "climate",
    "The reserves under the moving range",
    "Reserve",
    {column.name: column.heading for column in CLIMATE_COLUMNS},
    "A reserve is in the range while over half its habitat is. What it holds is a share of the whole sea's "
    "unfished biomass.",
)


def climate_rows(future: Future) -> list[Results]:
    return [row_of(fate.name, fate, CLIMATE_COLUMNS) for fate in fates(future)]
