"""The surveys' findings as results, words and a plot."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from engine.base import Array
from engine.base.plots import Axis, Marker, Plot, Series, Table
from engine.base.results import Answer, Result
from engine.base.text import listed, number, percent, quoted
from engine.models.seascape.future.evidence import Evidence, Progress, StockEvidence
from engine.models.seascape.results.columns import ResultColumn, Results, ResultTable, row_of
from engine.numerics.seascape.survey_statistics import COVERED, Standing, Trend

_STANDINGS: dict[Standing, str] = {
    "ahead": "ahead of the model",
    "in line": "in line with the model",
    "behind": "behind the model",
    "too early": "too early to tell",
}
ONE_YEAR = "One year cannot show a change, since a reserve may have been the better place from the start."
_YEARS_DRAWN_AHEAD = 5


class _Row(NamedTuple):
    species: str
    progress: Progress


def _text(words: str) -> Result:
    return Result("", None, text_value=words)


def _trend_result(trend: Trend, label: str = "") -> Result:
    if math.isinf(trend.margin):
        return Result(label, None, note="No change is expected between the years surveyed.")
    return Result(
        label, trend.value, error=trend.margin, sampled=True, note=f"With a {percent(COVERED)} margin."
    )


def _interval(trend: Trend) -> str:
    if math.isinf(trend.margin):
        return ""
    return " to ".join(number(round(trend.value + side * trend.margin, 2), 2) for side in (-1, 1))


def _span(years: np.ndarray) -> str:
    return str(years[0]) if len(years) == 1 else f"{years[0]} to {years[-1]}"


_TREND, _TELLING = "Change seen, over that expected", "Year in which surveys can tell"
SURVEY_COLUMNS: tuple[ResultColumn[_Row], ...] = (
    ResultColumn("species", "Species", lambda row: _text(row.species), "Species"),
    ResultColumn("years", "Years", lambda row: _text(_span(row.progress.track.years)), "Years"),
    ResultColumn("standing", "Standing", lambda row: _text(row.progress.trend.standing), "Standing"),
    ResultColumn("trend", _TREND, lambda row: _trend_result(row.progress.trend), _TREND),
    ResultColumn("interval", _TREND, lambda row: _text(_interval(row.progress.trend)), _TREND),
    ResultColumn(
        "starting_ratio",
        "Starting ratio",
        lambda row: Result("", float(f"{row.progress.starting_ratio:.3g}")),
        "Starting ratio",
    ),
    ResultColumn("year_of_telling", _TELLING, lambda row: Result("", row.progress.year_of_telling), _TELLING),
)
SURVEY_TABLE = ResultTable(
    "surveys",
    "The surveys against the model",
    "Reserve",
    {column.name: column.heading for column in SURVEY_COLUMNS if column.name != "trend"},
    "Each reserve has its own starting ratio of inside to outside, so only the change counts: 1 is as "
    f"expected, and 0 is none. A reserve is ahead or behind if the {percent(COVERED)} interval of that "
    "leaves out 1, as one in ten will by chance. It is too early while the interval holds both 0 and 1. "
    "The last column assumes a survey every year from now.",
)


def survey_rows(evidence: Evidence) -> list[Results]:
    return [
        row_of(progress.track.reserve, _Row(one.stock.name, progress), SURVEY_COLUMNS)
        for one in evidence.stocks
        for progress in one.progress
    ]


def standings(evidence: Evidence) -> Table:
    table = SURVEY_TABLE.of(Answer("unsure", "", "", (), {}, {SURVEY_TABLE.name: survey_rows(evidence)}))
    return table if table.rows else replace(table, caption=" ".join(evidence.cautions()))


def stock_results(evidence: Evidence, index: int) -> Results:
    """For all the reserves of one stock together."""
    trends = [one.trend_and_noise[0] for one in evidence.stocks if one.index == index]
    label = "Surveys, against the model"
    if not trends:
        return {"survey_standing": Result(label, None), "survey_trend": Result(_TREND, None)}
    return {
        "survey_standing": Result(label, None, text_value=trends[0].standing),
        "survey_trend": _trend_result(trends[0], _TREND),
    }


def in_words(evidence: Evidence) -> str:
    """It is empty if no survey can be used."""
    if not any(one.observations.changes for one in evidence.stocks):
        return f"The surveys are of a single year. {ONE_YEAR}" if evidence.stocks else ""

    def parts() -> Iterator[str]:
        for standing, words in _STANDINGS.items():
            of = [one for one in evidence.stocks if one.trend_and_noise[0].standing == standing]
            if names := [one.stock.name_in_a_sentence for one in of]:
                yield words if len(of) == len(evidence.stocks) else f"{words} for {listed(names, 3)}"

    found = "; ".join(parts())
    return f"By the surveys, {'it is' if found.startswith('too') else 'the reserves are'} {found}."


def _joined(rows: list[Array]) -> Array:
    """Several lines as one series."""
    return np.concatenate([np.r_[row, np.nan] for row in rows])


def _finding(found: StockEvidence, shown: list[Progress]) -> str:
    trend = shown[0].trend if len(shown) == 1 else found.trend_and_noise[0]
    if all(len(one.track.years) == 1 for one in shown):
        words = f"too early to tell. {ONE_YEAR}"
    elif math.isinf(trend.margin):
        words = "the model expects no change in these years."
    else:
        words = f"{_STANDINGS[trend.standing]}. The change is {_interval(trend)} times that expected."
    if len(shown) == 1 and trend.standing == "too early":
        year = shown[0].year_of_telling
        words += f" Yearly surveys would {f'tell by {year}' if year else f'not tell by {found.years[-1]}'}."
    return words


def surveys_plot(found: StockEvidence, shown: list[Progress]) -> Plot:
    """Of one reserve, or of several together. Each survey is divided by its reserve's starting ratio."""
    seascape = found.future.solution.seascape
    years = np.concatenate([one.track.years for one in shown]).astype(float)
    seen = np.concatenate([np.exp(one.track.log_ratios) / one.starting_ratio for one in shown])
    last = max(years.max() + _YEARS_DRAWN_AHEAD, (len(shown) == 1 and shown[0].year_of_telling) or 0)
    drawn = (found.years >= years.min() - 1) & (found.years <= last)
    expected = _joined([np.exp(one.expected[drawn]) for one in shown])
    along = np.tile(np.r_[found.years[drawn], found.years[drawn][-1]], len(shown)).astype(float)
    series = [Series("Expected", along, expected, style="line" if len(shown) == 1 else "thin")]
    markers: tuple[Marker, ...] = ()
    if len(shown) == 1:
        where, factor = quoted(shown[0].track.reserve), np.exp(found.trend_and_noise[1].margin)
        bars = _joined(list(np.c_[years, years])), _joined(list(np.c_[seen / factor, seen * factor]))
        series += [
            Series("Surveys", years, seen, "second", "marks"),
            Series(f"{percent(COVERED)} margin", *bars, "second", "thin"),
        ]
        scaled = f"Surveys are divided by the starting ratio, {number(shown[0].starting_ratio, 2)}."
        since = [
            zone.since for zone in seascape.reserves[shown[0].track.group :][:1] if zone.since is not None
        ]
        markers = tuple(
            Marker("It begins", year, "present") for year in since if years.min() - 1 <= year <= last
        )
    else:
        where = f"{len(shown)} reserves"
        each = np.unique(years)
        means = np.exp([np.log(seen[years == year]).mean() for year in each])
        series += [
            Series("Surveys", years, seen, "guide", "dots"),
            Series("Their mean", each, means, "second", "joined"),
        ]
        scaled = "Surveys are divided by each reserve's starting ratio."
    return Plot(
        f"Surveys of {found.stock.name_in_a_sentence} in {where}",
        Axis("Year", span=(found.years[drawn][0] - 0.5, float(found.years[drawn][-1])), whole=True),
        Axis("Inside, over outside", log=True),
        tuple(series),
        f"{found.stock.name} in {where}: {_finding(found, shown)} {scaled}",
        markers=markers,
    )
