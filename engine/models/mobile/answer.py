"""The headline results for a swimming stock, and what they mean in words."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from engine.base.progress import Update
from engine.base.results import Answer, Estimate, Result, Verdict
from engine.base.text import exact, number, number_beside, percent
from engine.models import wording
from engine.models.mobile.inputs import Mobile
from engine.numerics.reaction_diffusion.best_yield import BestDesign, best_design
from engine.numerics.reaction_diffusion.steady_state import HEADLINE, growth_exponent, steady_adults
from engine.numerics.reaction_diffusion.stock import ByZone, Stock
from engine.numerics.tools.solver_budgets import Effort
from engine.species.inputs import Species

_TOLERANCE = 1e-6  # what is promised
_DESIGN_TOLERANCE = 1e-3  # a peak is flat, so its place is known to the square root of that
_NO_AMOUNT = 1e-12  # an absolute error that never matters
_NO_LENGTH = 1e-4  # likewise, as a share of the coast
_LARGEST_EXPONENT = 700  # short of overflow
_UNITS = "Amounts are relative: one unit per km is the density that halves births."
_BEST_LABELS = {
    "best_yield": "Best yield",
    "best_reserve_length": "Best reserve length",
    "best_harvest_rate": "Best harvest rate",
    "best_effort": "Total effort",
}


class Indicators(NamedTuple):
    """Alqawasmeh and Lutscher 2019, equations 6 to 9, over the whole coast."""

    catch: Estimate
    fished_adults: Estimate
    total_adults: Estimate
    log_ratio: Estimate | None


class BoundNotes(NamedTuple):
    """Each is empty unless the best design lies on that limit of the search."""

    reserve: str
    harvest: str


def indicators(stock: Stock, effort: Effort = HEADLINE) -> Indicators:
    inside, outside = (Estimate(max(one.value, 0.0), one.error) for one in steady_adults(stock, effort))
    ratio = None
    if inside.value > 0 and outside.value > 0:
        value = math.log(inside.value / stock.lengths.reserve) - math.log(
            outside.value / stock.lengths.fished
        )
        ratio = Estimate(value, inside.error / inside.value + outside.error / outside.value)
    total = Estimate(inside.value + outside.value, inside.error + outside.error)
    return Indicators(outside * stock.harvest, outside, total, ratio)


def open_design(stock: Stock) -> Stock:
    """The same coast, whatever its present reserve and harvest, so that searches can be reused."""
    return replace(stock, lengths=ByZone(0.0, float(f"{sum(stock.lengths):.12g}")), harvest=0.0)


def answer(_species: Species, mobile: Mobile) -> Iterator[Update[Answer]]:
    stock = mobile.stock()
    exponent = growth_exponent(stock)
    factor = Estimate(1, exponent.error) * math.exp(min(exponent.value, _LARGEST_EXPONENT))
    results = wording.growth_results(factor, _TOLERANCE)
    results["growth_rate"] = replace(results["growth_rate"], unit="× per year")
    if exponent.value > _LARGEST_EXPONENT:
        results["growth_rate"] = Result(results["growth_rate"].label, None, note="Too large to write down.")
    results |= _indicator_results(indicators(stock))
    alpha, beta = stock.thresholds()
    results |= {
        "alpha_star": Result.of("Threshold preference", Estimate(alpha), "", _TOLERANCE).known_as("α*"),
        "beta_star": Result.of("Threshold ratio of movement", Estimate(beta), "", _TOLERANCE).known_as("β*"),
    }
    verdict, headline = _verdict(stock, results)
    sentences = list(_sentences(stock, results, factor))
    cautions = list(wording.common_cautions(results, "total_adults"))
    steps = 2 if mobile.optimise else 1
    yield Update(Answer(verdict, headline, " ".join(sentences), tuple(cautions), results), 1, steps)
    if mobile.optimise:
        best = best_design(open_design(stock), mobile.max_harvest_rate)
        results = results | _best_results(best, mobile)
        if best:
            sentences.append(
                f"The best yield, {results['best_yield'].text(3)}, "
                f"needs a reserve of {number(best.reserve.value)} km and a harvest rate of "
                f"{number(best.harvest.value)}."
            )
        cautions += dict.fromkeys(
            filter(None, (results[name].note for name in ("best_reserve_length", "best_harvest_rate")))
        )
        yield Update(Answer(verdict, headline, " ".join(sentences), tuple(cautions), results), 2, steps)


def _indicator_results(found: Indicators) -> dict[str, Result]:
    def amount(label: str, value: Estimate, unit: str = "units") -> Result:
        return Result.of(label, value, unit, _TOLERANCE, floor=_NO_AMOUNT)

    catch = amount("Yield", found.catch, "units a year")
    ratio_label = "Log ratio, inside to outside"
    if found.log_ratio:
        ratio = Result.of(ratio_label, found.log_ratio, "", _TOLERANCE, floor=_TOLERANCE)
    else:
        ratio = Result(ratio_label, None, note="It needs adults both in a reserve and outside it.")
    return {
        "yield": replace(catch, note=catch.note or _UNITS),
        "fished_adults": amount("Adults where fished", found.fished_adults),
        "total_adults": amount("All adults", found.total_adults),
        "log_ratio": ratio,
    }


def bound_notes(best: BestDesign, highest: float) -> BoundNotes:
    reserve = harvest = ""
    if best.reserve.value == 0:
        reserve = "The best yield comes with no reserve at all."
    if best.harvest.value == highest:
        harvest = (
            f"The best harvest rate is the highest one tried, {exact(highest)}. A higher one may yield more."
        )
    return BoundNotes(reserve, harvest)


def _best_results(best: BestDesign | None, mobile: Mobile) -> dict[str, Result]:
    results = _best_values(best, mobile)
    return results | {"best_effort": results["best_effort"].known_as("rate × fished length")}


def _best_values(best: BestDesign | None, mobile: Mobile) -> dict[str, Result]:
    if best is None:
        return {
            name: Result(label, None, note="No design gives any yield.")
            for name, label in _BEST_LABELS.items()
        }
    total = mobile.reserve_length + mobile.fished_length
    fished = total - best.reserve.value
    effort = Estimate(
        fished * best.harvest.value, fished * best.harvest.error + best.reserve.error * best.harvest.value
    )
    notes = bound_notes(best, mobile.max_harvest_rate)

    def entry(name: str, value: Estimate, unit: str, note: str = "", floor: float = 0.0) -> dict[str, Result]:
        return {name: Result.of(_BEST_LABELS[name], value, unit, _DESIGN_TOLERANCE, note, floor=floor)}

    return (
        entry("best_yield", best.catch, "units a year")
        | entry("best_reserve_length", best.reserve, "km", notes.reserve, floor=_NO_LENGTH * total)
        | entry("best_harvest_rate", best.harvest, "a year", notes.harvest)
        | entry("best_effort", effort, "km a year")
    )


def _verdict(stock: Stock, results: dict[str, Result]) -> tuple[Verdict, str]:
    if not results["persists"].converged:
        return "unsure", "This stock is right on the edge."
    if results["persists"].value:
        return "good", "The stock persists."
    if growth_exponent(replace(stock, harvest=0.0)).value <= 0:
        return "bad", "The stock dies out, and would do so even with no fishing."
    return "bad", "The stock collapses under this fishing."


def _sentences(stock: Stock, results: dict[str, Result], factor: Estimate) -> Iterator[str]:
    total, fished, ratio = (results[name].value for name in ("total_adults", "fished_adults", "log_ratio"))
    if not results["persists"].value or not total:
        yield f"When rare it {wording.trend(factor.value, 'year')}."
        return
    outside = percent((fished or 0) / total)
    yield f"It yields {results['yield'].text(3)} from {number(total)} units of adults, {outside} outside."
    if stock.harvest and (stock.preference or stock.movement or stock.damage):
        yield "That allows for responses to fishing (see Advanced)."
    if ratio is not None:
        yield f"Adults are {number_beside(math.exp(ratio), 1)} times as dense inside as outside."
