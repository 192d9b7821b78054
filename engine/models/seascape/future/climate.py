"""Which reserves a moving range leaves behind, and which come to matter."""

import math
from typing import NamedTuple

import numpy as np

from engine.base.results import Result
from engine.models.seascape.future.course import Future
from engine.models.seascape.future.recovery import first_year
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
        ground, habitat = stock.ground, stock.now.fishing.habitat
        first, last = ground.first_year[ground.site], ground.last_year[ground.site]
        for year in range(future.years + 1):
            inside = (first <= year) & (year <= last)
            shares[:, year] = np.bincount(ground.group, habitat * inside, stock.groups) / habitat.sum()
    return found


def _held(future: Future) -> np.ndarray:
    """[stock, group], at the horizon."""
    pairs = zip(future.courses(), future.found.stocks, strict=True)
    return np.array([course.by_group[-1, :, WITH] / (one.unfished.eggs or math.inf) for course, one in pairs])


def climate_rows(future: Future) -> list[dict[str, Result]]:
    def share(label: str, value: float) -> Result:
        return Result(label, value, error=1e-6 * value, as_percent=True)

    return [
        {
            "name": Result("Name", None, text_value=fate.name),
            "in_range_now": share("In range in year 0", fate.in_range_now),
            "in_range_at_horizon": share("In range at the horizon", fate.in_range_at_horizon),
            "year_reached": Result("Year reached", fate.year_reached),
            "year_left_behind": Result("Year left behind", fate.year_left_behind),
            "biomass_held": share("Biomass held at the horizon", fate.biomass_held),
            "biomass_held_if_still": share("Held if the range stood still", fate.biomass_held_if_still),
        }
        for fate in fates(future)
    ]
