"""What monitoring should expect of each reserve."""

import numpy as np

from engine.base.results import Result
from engine.models.seascape.future.course import MOST_SURVEYED, Future
from engine.models.seascape.future.recovery import first_year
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
    error = future.found.seascape.survey_error
    if tally is None:
        return surveys.without_chance(future.ratios[stock][:, group, : last_surveyed(future) + 1], error)
    return surveys.under_chance(tally.ratios, (stock, slice(None), future.surveyed.index(group)), error)


def year_detectable(found: Surveys) -> int | None:
    return first_year(found.power >= POWER)


def can_be_compared(future: Future, stock: int, group: int) -> bool:
    return bool(future.habitat_shares[stock, [group, -1]].all())


def monitoring_rows(future: Future, tally: Tally | None = None) -> list[dict[str, Result]]:
    """A row for each reserve that protects anything, by the species that would show its effect soonest."""
    return [_row(future, group, tally) for group in future.protected]


def _row(future: Future, group: int, tally: Tally | None) -> dict[str, Result]:
    stocks = [one for one in range(len(future.found.stocks)) if can_be_compared(future, one, group)]
    ratio: float | None = None
    year, species, note = None, "", NOTHING_TO_COMPARE
    is_followed = tally is None or group in future.surveyed
    if stocks:
        ratios = {one: float(future.ratios[one][WITH, group, -1]) for one in stocks}
        years = {one: year_detectable(surveys_of(future, one, group, tally)) for one in stocks if is_followed}
        soonest = min(
            stocks, key=lambda one: (np.inf if years.get(one) is None else years[one], -ratios[one])
        )
        ratio, year, species = ratios[soonest], years.get(soonest), future.found.stocks[soonest].name
        note = f"It does not stand out by year {last_surveyed(future)}." if is_followed else TOO_MANY
    why_odd = "" if stocks else note
    if ratio == LARGEST_RATIO:
        why_odd = "At least this: the fished sea is all but empty."
    return {
        "name": Result("Name", None, text_value=future.names[group]),
        "species": Result("Species", None, text_value=species),
        "ratio_at_horizon": Result(
            "Density inside over outside, at the horizon", ratio, error=ratio and 1e-6 * ratio, note=why_odd
        ),
        "year_detectable": Result(
            "Year in which it stands out", year, note=note if year is None else "", converged=is_followed
        ),
    }
