"""What looking ahead adds to a seascape's answer: results at the horizon, the risk, words and cautions."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from engine.base import Array
from engine.base.results import Result, Verdict
from engine.base.text import grouped, listed, number, percent
from engine.models.seascape.future.course import Future
from engine.models.seascape.future.monitoring import monitoring_rows
from engine.models.seascape.results.columns import Results, ResultTable
from engine.models.seascape.results.verdict import count_in_words, rating, rough_percent
from engine.numerics.seascape.ensemble import Tally
from engine.numerics.seascape.projection import LEAST_START, WITH, WITHOUT

HIGH_RISK = 0.1  # a greater one takes the tick off a verdict
_Z = 1.96  # for a 95% margin
_ERROR = 1e-8  # the steady start is good to 1e-10, and each year adds only rounding
_DESIGNS = ((WITH, "", ""), (WITHOUT, "_no_reserves", ", no reserves"))
_FROM_BEST = ("good", "unsure", "bad")
SPECIES_THROUGH_TIME = ResultTable(
    "stocks",
    "The species through time",
    "Species",
    {
        "biomass_now": "Biomass in year 0 (%)",
        "biomass_at_horizon": "Biomass at the horizon (%)",
        "biomass_at_horizon_no_reserves": "with no reserves",
        "catch_dip": "Dip in the catch (%)",
        "catch_back_year": "Year it is back",
        "half_gain_year": "Year of half the gain",
        "most_gain_year": "of 90%",
        "risk": "Risk (%)",
        "risk_no_reserves": "with no reserves",
    },
    "A dash is a year that does not come by the horizon.",
)


def at_horizon(name: str, shares: Array) -> Results:
    """`name` is "biomass" or "catch", and `shares` is [year, design]."""
    return {
        f"{name}_at_horizon{suffix}": Result(
            f"{name.capitalize()} at the horizon{words}",
            float(shares[-1, design]),
            error=_ERROR * float(shares[-1, design]),
            as_percent=True,
        )
        for design, suffix, words in _DESIGNS
    }


def in_year_0(biomass: Array) -> Result:
    value, note = float(biomass[0, WITH]), "Modelled, with today's harvest throughout."
    return Result("Biomass in year 0", value, error=_ERROR * value, note=note, as_percent=True)


def margin_of(risk: Array | float, runs: int) -> Array:
    """The longer arm of Wilson's 95% interval, which is not 0 even if no run, or every run, failed."""
    pull = _Z**2 / runs
    spread = _Z * np.sqrt(risk * (1 - risk) / runs + pull / (4 * runs))
    return np.asarray((pull * np.abs(0.5 - risk) + spread) / (1 + pull))


class Risks(NamedTuple):
    stocks: list[Results]
    whole: Results
    monitoring: list[Results] | None  # once all the runs are in

    @classmethod
    def of(cls, future: Future, tally: Tally) -> "Risks":
        chance = future.solution.seascape.chance
        assert chance
        is_whole = tally.runs == chance.runs
        several = len(future.solution.stocks) > 1
        means, errors = tally.last_biomass

        def sampled(label: str, value: float, margin: float) -> Result:
            note = f"From {grouped(str(tally.runs))} runs, with a 95% margin."
            return Result(
                label, value, error=margin, note=note, sampled=True, provisional=not is_whole, as_percent=True
            )

        def results(stock: int, of_any: str = "", of_mean: str = "") -> Results:
            found = {}
            for design, suffix, words in _DESIGNS:
                risk = float(tally.risk[stock, design, -1])
                found[f"risk{suffix}"] = sampled(
                    f"Risk at the horizon{words}{of_any}", risk, float(margin_of(risk, tally.runs))
                )
                found[f"mean_biomass_at_horizon{suffix}"] = sampled(
                    f"Biomass at the horizon under chance{words}{of_mean}",
                    float(means[stock, design]),
                    _Z * float(errors[stock, design]),
                )
            return found

        return cls(
            [results(stock) for stock in range(len(future.solution.stocks))],
            results(-1, ", for any species", ", mean of the species") if several else results(-1),
            monitoring_rows(future, tally) if is_whole else None,
        )


def with_the_horizon(future: Future, verdict: Verdict, headline: str) -> tuple[Verdict, str, str]:
    """For a moving range: the verdict, its headline, and a sentence. The worse of the two states counts."""
    seascape = future.solution.seascape
    assert seascape.range
    ends = future.biomass[:, -1, WITH]
    ratings = [rating(float(end), seascape) for end in ends]
    weakest = int(ends.argmin())
    name = future.solution.stocks[weakest].name
    km = seascape.range.speed * future.years
    moved = f"{number(abs(km), 2)} km further {'north' if km > 0 else 'south'}" if km else "where it is now"
    sentence = (
        f"In year {future.years}, with the range {moved}, {name if len(ends) > 1 else 'the species'} "
        f"keeps {rough_percent(float(ends[weakest]))}."
    )
    worst = ratings[weakest]
    if _FROM_BEST.index(worst) <= _FROM_BEST.index(verdict):
        return verdict, headline, sentence
    count = ratings.count(worst)
    subject = f"{name} is" if count == 1 else f"{count_in_words(count).capitalize()} species are"
    level = percent(seascape.floor) if worst == "bad" else f"the goal of {percent(seascape.goal)}"
    sentence = f"In the long run, in today's range: {headline} {sentence}"
    # A slow recovery is no fault of the range's.
    is_left = km and rating(float(future.if_range_stood_still.biomass[weakest, -1, WITH]), seascape) != worst
    cause = ", as the range moves" if is_left else ""
    return worst, f"{subject} under {level} in year {future.years}{cause}.", sentence


def risk_in_words(future: Future, results: Results) -> str:
    chance = future.solution.seascape.chance
    assert chance
    risk, no_reserves = (
        percent(round(results[name].value or 0.0, 3)) for name in ("risk", "risk_no_reserves")
    )
    whom = "being" if len(future.solution.stocks) == 1 else "any species being"
    against = f", against {no_reserves} with no reserves" if future.protected else ""
    so_far = " (so far)" if results["risk"].provisional else ""
    return (
        f"The risk of {whom} under {percent(chance.floor)} in year {future.years} is {risk}{against}{so_far}."
    )


def topped_up(future: Future, stocks: slice = slice(None)) -> list[str]:
    """The names of those whose start is, somewhere, the assumed least one."""
    pairs = zip(future.solution.stocks[stocks], future.projections[stocks], strict=True)
    return [stock.name_in_a_sentence for stock, projection in pairs if projection.is_topped_up.any()]


def start_caution(names: list[str]) -> str:
    return (
        f"Fishing leaves {listed(names, 3)} so thin, at some or all sites, that the years ahead start "
        "from an "
        f"assumed {percent(LEAST_START)} of the unfished recruits there."
    )


def cautions(future: Future) -> Iterator[str]:
    seascape = future.solution.seascape
    if names := topped_up(future):
        yield start_caution(names)
    if ageless := [
        stock.name_in_a_sentence for stock in future.solution.stocks if stock.species.life is None
    ]:
        yield f"With no life history, each year ahead is a whole generation of {listed(ageless, 3)}."
    if chance := seascape.chance:
        has_ocean_years = any(source.has_years for source in seascape.larval_sources)
        event = chance.catastrophe
        if not (chance.recruitment_sd or has_ocean_years or (event and event.probability and event.kill)):
            yield (
                "Nothing is left to chance, so every run is the same. Give uneven recruitment or "
                "catastrophes."
            )
