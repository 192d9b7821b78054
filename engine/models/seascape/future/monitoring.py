"""What monitoring should expect of each reserve."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from engine.base.results import Result
from engine.models.seascape.future.course import MOST_SURVEYED, Future
from engine.models.seascape.future.recovery import first_year
from engine.models.seascape.results.columns import ResultColumn, Results, ResultTable, row_of
from engine.numerics.seascape import surveys
from engine.numerics.seascape.ensemble import SURVEYED_YEARS, Tally
from engine.numerics.seascape.projection import WITH
from engine.numerics.seascape.surveys import LARGEST_RATIO, POWER, Surveys

NOTHING_TO_COMPARE = "It needs habitat both inside and outside the reserves."
TOO_MANY = f"Under chance, only the largest are followed: {MOST_SURVEYED} over the number of species."


def last_surveyed(future: Future) -> int:
    return min(future.years, SURVEYED_YEARS)


def surveys_of(future: Future, stock: int, group: int, tally: Tally | None) -> Surveys:
    """Under chance, if its tally is given. The group must then be one of those surveyed."""
    error = future.solution.seascape.survey_error
    if tally is None:
        return surveys.without_chance(future.ratios[stock][:, group, : last_surveyed(future) + 1], error)
    return surveys.under_chance(tally.ratios, (stock, slice(None), future.surveyed.index(group)), error)


def year_detectable(found: Surveys) -> int | None:
    return first_year(found.power >= POWER)


def can_be_compared(future: Future, stock: int, group: int) -> bool:
    return bool(future.habitat_shares[stock, [group, -1]].all())


class _Soonest(NamedTuple):
    """A reserve's effect on the species that would show it soonest."""

    species: str
    ratio: Result
    year: Result


def _soonest(future: Future, group: int, tally: Tally | None) -> _Soonest:
    stocks = [one for one in range(len(future.solution.stocks)) if can_be_compared(future, one, group)]
    is_followed = tally is None or group in future.surveyed
    if not stocks:
        nothing = Result("", None, note=NOTHING_TO_COMPARE)
        return _Soonest("", nothing, replace(nothing, converged=is_followed))
    ratios = {one: float(future.ratios[one][WITH, group, -1]) for one in stocks}
    years = {one: year_detectable(surveys_of(future, one, group, tally)) for one in stocks if is_followed}
    soonest = min(stocks, key=lambda one: (np.inf if years.get(one) is None else years[one], -ratios[one]))
    ratio, year = ratios[soonest], years.get(soonest)
    at_least = "At least this: the fished sea is all but empty." if ratio == LARGEST_RATIO else ""
    why_none = f"It does not stand out by year {last_surveyed(future)}." if is_followed else TOO_MANY
    return _Soonest(
        future.solution.stocks[soonest].name,
        Result("", ratio, error=1e-6 * ratio, note=at_least),
        Result("", year, note=why_none if year is None else "", converged=is_followed),
    )


_RATIO, _YEAR = "Density inside over outside, at the horizon", "Year in which it stands out"
MONITORING_COLUMNS: tuple[ResultColumn[_Soonest], ...] = (
    ResultColumn(
        "species",
        "Species",
        lambda one: Result("", None, text_value=one.species),
        "Species that shows it soonest",
    ),
    ResultColumn("ratio_at_horizon", _RATIO, lambda one: one.ratio, _RATIO, "ratio"),
    ResultColumn("year_detectable", _YEAR, lambda one: one.year, _YEAR, "detectable"),
)
MONITORING_TABLE = ResultTable(
    "monitoring",
    "What monitoring should expect",
    "Reserve",
    {column.name: column.heading for column in MONITORING_COLUMNS},
    "A reserve stands out when 80% of surveys find a higher ratio than 95% would with no reserves.",
)


def monitoring_rows(future: Future, tally: Tally | None = None) -> list[Results]:
    """A row for each reserve that protects anything."""
    groups = future.protected
    return [row_of(future.names[one], _soonest(future, one, tally), MONITORING_COLUMNS) for one in groups]
