"""The years ahead as plots: recovery, monitoring, the moving range, the fan of runs and the risk."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from engine.base import Array
from engine.base.errors import InputError
from engine.base.plots import Axis, Marker, Plot, Series, Table
from engine.base.progress import Update
from engine.base.text import grouped, listed, number, percent, quoted
from engine.models.seascape.future import future_results, monitoring
from engine.models.seascape.future.climate import Fate, fates
from engine.models.seascape.future.course import Future, future_of
from engine.models.seascape.future.evidence import evidence_of
from engine.models.seascape.future.recovery import Recovery
from engine.models.seascape.future.survey_results import standings, surveys_plot
from engine.models.seascape.geometry.geography import ground_of
from engine.models.seascape.inputs.future import NOT_IN_SCENARIO
from engine.models.seascape.inputs.seascape import Seascape
from engine.models.seascape.results.verdict import weakest
from engine.models.seascape.solving.stocks import solved
from engine.numerics.seascape.ensemble import Tally
from engine.numerics.seascape.projection import WITH, WITHOUT
from engine.numerics.seascape.surveys import LEVEL, POWER
from engine.species.inputs import Species

_MOST_RESERVES_DRAWN = 12
_FAN = (0.05, 0.25, 0.5, 0.75, 0.95)


def _years(future: Future, last: int, first: int = 0) -> tuple[Axis, Array]:
    year = future.solution.seascape.year
    label = (
        f"Years from {year}"
        if year
        else "Years from year 0"
        if future.years_past
        else "Years since the reserves began"
    )
    return Axis(label, span=(first, max(last, 1)), whole=True), np.arange(first, last + 1.0)


def _whom(future: Future, of_all: str) -> str:
    stocks = future.solution.stocks[future.solution.seascape.stocks_shown]
    return stocks[0].name if len(stocks) == 1 else of_all


def recovery(species: Species, seascape: Seascape) -> Iterator[Update[Plot]]:
    future, shown = future_of(solved(species, seascape)), seascape.stocks_shown
    found = Recovery.of(future, shown)
    axis, years = _years(future, future.years, -future.years_past)
    biomass, catch = (100 * shares[shown].mean(axis=0) for shares in future.since_the_first_reserve)
    series = [Series("Biomass", years, biomass[:, WITH]), Series("Catch", years, catch[:, WITH], "catch")]
    caption = "No habitat is protected, so only a moving range changes anything."
    if future.protected:
        series += [
            Series("Inside", years, _of_own_unfished(future, shown, slice(-1)), "third"),
            Series("Outside", years, _of_own_unfished(future, shown, slice(-1, None)), "second"),
            Series("Biomass, no reserves", years, biomass[:, WITHOUT], "exact", "thin"),
            Series("Catch, no reserves", years, catch[:, WITHOUT], "catch", "thin"),
        ]
        caption = found.in_words()
    if future.years_past:
        caption += " The past is modelled, with today's fishing."
    if names := future_results.topped_up(future, shown):
        caption += f" {future_results.start_caution(names)}"
    whom = _whom(future, "Mean of the species")
    y = Axis("Of unfished, or of the best catch", "%")
    now = (Marker("Year 0", 0, "present"),) if future.years_past else ()
    yield Update(Plot(f"{whom}: recovery", axis, y, tuple(series), f"{whom}. {caption}", markers=now))


def _of_own_unfished(future: Future, stocks: slice, groups: slice) -> Array:
    """In %, by year: the biomass in these groups against what they could hold, as a mean over stocks."""
    shares = []
    for stock, course, projection in list(
        zip(future.solution.stocks, future.courses, future.projections, strict=True)
    )[stocks]:
        ground = projection.base_map
        by_piece = ground.share * stock.unfished_by_site[ground.site]
        if unfished := np.bincount(ground.group, by_piece, projection.groups)[groups].sum():
            past = [projection.history.records.by_group[..., 0, :]] if projection.past else []
            shares.append(
                100 * np.concatenate([*past, course.by_group])[:, groups, WITH].sum(axis=1) / unfished
            )
    return np.mean(shares, axis=0) if shares else np.full(future.years_past + future.years + 1, np.nan)


def monitored(species: Species, seascape: Seascape) -> Iterator[Update[Plot]]:
    """For the species shown, or else the first with surveys, or else the weakest."""
    future = future_of(solved(species, seascape))
    stock = seascape.stocks_shown.start
    for found in evidence_of(future.solution).stocks if seascape.surveys else ():
        shown = [one for one in found.progress if seascape.monitored in (0, one.track.group + 1)]
        if shown and stock in (None, found.index):
            yield Update(surveys_plot(found, shown))
            return
    if stock is None:
        stock = weakest(future.solution)
    group, why = _group_monitored(future, stock, seascape.monitored)

    def draw(tally: Tally | None) -> Plot:
        plot = _surveys_plot(future, stock, group, tally)
        return replace(plot, caption=why + plot.caption)

    if seascape.chance and group in future.surveyed:
        yield from future.ensemble.follow(draw)
    else:
        yield Update(draw(None))


def surveyed(species: Species, seascape: Seascape) -> Iterator[Update[Table]]:
    yield Update(standings(evidence_of(solved(species, seascape))))


def _group_monitored(future: Future, stock: int, number: int) -> tuple[int, str]:
    """With a sentence on why, if it stands in for the reserve that was chosen."""
    if number == NOT_IN_SCENARIO:
        raise InputError("This view does not apply.")
    index, pieces, reserves = number - 1, future.solution.pieces, future.solution.seascape.reserves
    if index in future.protected:
        return index, ""
    if 0 <= index < len(reserves) and reserves[index].on and reserves[index].protection:
        piece, part = ground_of(future.solution.seascape, pieces, index)
        shared = np.bincount(pieces.reserve[piece], part * pieces.share[piece], len(future.names))
        name = quoted(future.names[index])
        if over := [group for group in future.protected if shared[group]]:
            group = max(over, key=shared.__getitem__)
            return group, f"{name} is followed as part of {quoted(future.names[group])}, which covers it. "
        return _best_protected(future, stock), f"{name} has no habitat, so this is the main reserve. "
    return _best_protected(future, stock), ""


def _best_protected(future: Future, stock: int) -> int:
    """The group from which most fishing is removed."""
    fishing, groups = future.solution.now[stock].fishing, future.projections[stock].base_map.group
    return int(np.bincount(groups, fishing.habitat * fishing.protection, len(future.names) + 1)[:-1].argmax())


def _surveys_plot(future: Future, stock: int, group: int, tally: Tally | None) -> Plot:
    name, last = future.solution.stocks[stock].name, monitoring.last_surveyed(future)
    axis, years = _years(future, last)
    title = f"Monitoring {future.solution.stocks[stock].name_in_a_sentence} in {future.names[group]}"
    y = Axis("Density inside, over outside")
    if not monitoring.can_be_compared(future, stock, group):
        nothing = Series("Expected", years, np.full(len(years), np.nan))
        return Plot(
            title, axis, y, (nothing,), f"{name} cannot be compared here. {monitoring.NOTHING_TO_COMPARE}"
        )
    found = monitoring.surveys_of(future, stock, group, tally)
    year = monitoring.year_detectable(found)
    expected = future.ratios[stock][WITH, group, : last + 1]
    when = f"does not stand out by year {last}" if year is None else f"stands out in year {year}"
    noise = "the survey's error and chance" if tally else "the survey's error alone"
    caption = (
        f"{name} in {quoted(future.names[group])} {when}. To do so, {percent(POWER)} of surveys must lie "
        f"above the band for no reserves. Bands hold {percent(round(2 * LEVEL - 1, 2))} of surveys, "
        f"with {noise}."
    )
    return Plot(
        title,
        axis,
        Axis(y.label, log=bool(found.high.max() > 30)),
        (
            Series("Expected", years, expected),
            Series("Surveys", years, found.high[WITH], style="band", y_low=found.low[WITH]),
            Series("With no reserves", years, found.high[WITHOUT], "guide", "band", found.low[WITHOUT]),
        ),
        caption,
        markers=() if year is None else (Marker(f"Stands out in year {year}", year, "present"),),
    )


def climate(species: Species, seascape: Seascape) -> Iterator[Update[Plot]]:
    future = future_of(solved(species, seascape))
    everyone = fates(future, seascape.stocks_shown)
    by_change = sorted(everyone, key=lambda fate: -abs(fate.biomass_held - fate.biomass_held_if_still))
    drawn = [fate for fate in everyone if fate in by_change[:_MOST_RESERVES_DRAWN]]
    names, rows = tuple(fate.name for fate in drawn), np.arange(len(drawn), dtype=float)
    caption = _fates_in_words(everyone, future.years)
    if not everyone:
        caption = "None of its habitat is protected." if future.protected else "No habitat is protected."
    if len(drawn) < len(everyone):
        caption += f" These are the {len(drawn)} that change most."
    yield Update(
        Plot(
            title=f"{_whom(future, 'Mean of the species')}: the reserves in year {future.years}",
            x=Axis(f"Held in year {future.years}, of the sea's unfished", "%"),
            y=Axis("", categories=names, users_names=names),
            series=(
                Series(
                    "As the range moves",
                    100 * np.array([one.biomass_held for one in drawn]),
                    rows,
                    style="bars",
                ),
                Series(
                    "If it stood still",
                    100 * np.array([one.biomass_held_if_still for one in drawn]),
                    rows,
                    "first",
                    "marks",
                ),
            ),
            caption=caption,
        )
    )


def _fates_in_words(everyone: list[Fate], years: int) -> str:
    left = [
        f"{quoted(one.name)} (year {one.year_left_behind})"
        for one in everyone
        if one.year_left_behind is not None
    ]
    reached = [f"{quoted(one.name)} (year {one.year_reached})" for one in everyone if one.year_reached]
    sentences = [
        f"{lead}: {listed(names, 3)}."
        for lead, names in (("Left behind", left), ("Reached", reached))
        if names
    ]
    return " ".join(sentences) or f"No reserve with habitat leaves or enters the range by year {years}."


def _under_chance(species: Species, seascape: Seascape) -> tuple[Future, int, float]:
    """The future, the stock shown or else the worst of all, and the risk threshold."""
    if seascape.chance is None:
        raise InputError("This view does not apply.")
    stock = seascape.stocks_shown.start
    return future_of(solved(species, seascape)), -1 if stock is None else stock, seascape.chance.floor


def fan(species: Species, seascape: Seascape) -> Iterator[Update[Plot]]:
    future, stock, floor = _under_chance(species, seascape)
    axis, years = _years(future, future.years)
    whom = _whom(future, "The weakest species in each run")

    def draw(tally: Tally) -> Plot:
        lowest, low, median, high, highest = 100 * tally.biomass.quantiles((stock, WITH), _FAN)
        (no_reserves,) = 100 * tally.biomass.quantiles((stock, WITHOUT), (0.5,))
        examples = np.vstack([tally.examples[stock, WITH], np.full(tally.examples.shape[-1], np.nan)])
        example_years = np.tile(np.r_[years, np.nan], examples.shape[1])
        return Plot(
            title=f"{whom}: biomass under chance",
            x=axis,
            y=Axis("Biomass, of unfished", "%"),
            series=(
                Series("Median", years, median),
                Series(
                    "Half and 90% of runs", years, highest, style="band", y_low=lowest, part="90% of runs"
                ),
                Series("Half and 90% of runs", years, high, style="band", y_low=low, part="Half of runs"),
                Series("Single runs", example_years, 100 * examples.T.ravel(), style="thin"),
                Series("Median, no reserves", years, no_reserves, "second"),
                Series(
                    f"Threshold, {percent(floor)}", years, np.full(len(years), 100 * floor), "best", "thin"
                ),
            ),
            caption=f"{whom}. In year {future.years}, 90% of {grouped(str(tally.runs))} runs lie between "
            f"{number(lowest[-1], 2)}% and {number(highest[-1], 2)}%.",
        )

    yield from future.ensemble.follow(draw)


def risk(species: Species, seascape: Seascape) -> Iterator[Update[Plot]]:
    future, stock, floor = _under_chance(species, seascape)
    axis, years = _years(future, future.years)
    shown = future.solution.stocks[seascape.stocks_shown]
    whom = shown[0].name_in_a_sentence if len(shown) == 1 else "any species"

    def draw(tally: Tally) -> Plot:
        risks = tally.risk[stock]
        margin = future_results.margin_of(risks[WITH], tally.runs)
        low, high = (100 * np.clip(risks[WITH] + side * margin, 0, 1) for side in (-1, 1))
        return Plot(
            title=f"The risk to {whom}",
            x=axis,
            y=Axis(f"Risk of being under {percent(floor)}", "%"),
            series=(
                Series("With the reserves", years, 100 * risks[WITH]),
                Series("Margin of error", years, high, style="band", y_low=low),
                Series("With no reserves", years, 100 * risks[WITHOUT], "second"),
            ),
            caption=f"The share of {grouped(str(tally.runs))} runs with {whom} under the threshold then. "
            "Both curves have the same good and bad years.",
        )

    yield from future.ensemble.follow(draw)
