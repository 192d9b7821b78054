"""The headline results for a fishery in moving habitat, and what they mean in words."""

from collections.abc import Iterator
from dataclasses import replace

from engine.base.progress import Update
from engine.base.results import Answer, Estimate, Result, Verdict
from engine.base.text import exact, number, number_beside, percent
from engine.models import wording
from engine.models.harvest.inputs import Harvest, HarvestProblem
from engine.models.provisional import provisional
from engine.numerics.moving_habitat.biomass import Biomass, long_run_biomass
from engine.numerics.moving_habitat.fishery import Fishery
from engine.numerics.moving_habitat.growth_rate import (
    RUN_ACCURACY,
    critical_harvest,
    critical_speed,
    fished_growth,
    unfished_growth,
)
from engine.numerics.persistence.eigenvalue import promised_accuracy
from engine.numerics.tools.solver_budgets import FULL, GLANCE, ROUGH
from engine.species.inputs import Species
from engine.species.kernels import Laplace

_SLOW = 1.5e6  # cells × generations of the Laplace kernel: about half a second
_SHORTEST_RUNS = 100  # generations, however soon the reserves come round
_HARDER = 3  # times as long, with another kernel, and again with crowding that overshoots


def answer(species: Species, harvest: Harvest) -> Iterator[Update[Answer]]:
    """The verdict and the stock first, then the limits, then the synergy."""
    problem = HarvestProblem.of(species, harvest)
    fishery = problem.fishery
    tolerance = RUN_ACCURACY if fishery.reserves or fishery.threshold else promised_accuracy(fishery.kernel)
    cycle, returns = fishery.simplified().return_time
    if not returns:
        note = "The reserves never come round quite as before, so this mean was run until it settled."
    elif cycle > 1:
        note = f"The mean over the {cycle} generations that bring the reserves round again."
    else:
        note = ""

    def amount(label: str, found: Estimate, note: str = "", floor: float = 1e-12 * fishery.length) -> Result:
        return Result.of(
            label, found * problem.scale.abundance, "adults", tolerance, note, floor * problem.scale.abundance
        )

    if _is_slow(fishery.simplified()):
        yield Update(_at_a_glance(fishery), 0, 3)
    elif fishery.reserves and not fishery.recruitment.can_overshoot:
        # A clear verdict need not wait for the full runs.
        rate = fished_growth(fishery, ROUGH)
        if (
            abs(rate.value - 1) > 0.01 + 5 * rate.error
            and (now := long_run_biomass(fishery, ROUGH)).lowest >= 0.01 * now.highest
        ):
            rough = {
                name: replace(one, provisional=True)
                for name, one in wording.growth_results(rate, 0.05).items()
            }
            words = f"When rare it {wording.trend(rate.value)}."
            yield Update(Answer(*_verdict(fishery, rough["persists"], now), words, (), rough), 0, 3)
    results = wording.growth_results(fished_growth(fishery), tolerance)
    if results["growth_rate"].value is None:
        yield Update(wording.unsolved(results))
        return
    now = long_run_biomass(fishery)
    error = 3 * now.biomass.error
    floor = 3 * tolerance * now.highest
    results |= {
        "biomass": amount("Biomass, before the harvest", now.biomass, note),
        "lowest_biomass": amount("Lowest biomass", Estimate(now.lowest, error), floor=floor),
        "highest_biomass": amount("Highest biomass", Estimate(now.highest, error), floor=floor),
        "catch": amount("Catch each generation", now.catch),
    }
    yield Update(_in_words(problem, harvest, results, now), 1, 3)

    most = critical_harvest(fishery)
    fastest = critical_speed(fishery)
    if most:
        ending = Result.of("Harvest that ends it", most, "", tolerance, floor=tolerance / 10)
    else:
        guard = "threshold" if fishery.threshold else "reserves"
        ending = Result("Harvest that ends it", None, note=f"No harvest ends it, thanks to the {guard}.")
    results = results | {
        "critical_harvest": ending.known_as("critical harvest"),
        "critical_speed": Result.of(
            "Fastest climate it can follow",
            fastest * problem.scale.distance,
            "km per generation",
            3 * tolerance,
        )
        if fastest
        else Result("Fastest climate it can follow", None, note="At this harvest it fails at every speed."),
    }
    yield Update(_in_words(problem, harvest, results, now), 2, 3)

    fished, shifted, calm = (
        long_run_biomass(one).biomass
        for one in (
            replace(fishery, speed=0.0),
            replace(fishery, harvest=0.0),
            replace(fishery, speed=0.0, harvest=0.0),
        )
    )
    error = fished.error + shifted.error + calm.error + now.biomass.error
    masked = ""
    if now.biomass.value == 0:
        masked = "The stock is gone, so this says nothing about how the two interact."
    results = results | {
        "synergy": amount(
            "Synergy: loss beyond the two added",
            Estimate(fished.value + shifted.value - calm.value - now.biomass.value, error),
            masked,
            4 * tolerance * calm.value,
        ),
        "synergy_multiplied": amount(
            "Synergy: loss beyond the two multiplied",
            Estimate(fished.value * shifted.value / calm.value - now.biomass.value, error),
            masked,
            4 * tolerance * calm.value,
        )
        if calm.value != 0
        else Result(
            "Synergy: loss beyond the two multiplied",
            None,
            note="There is no stock without fishing and movement.",
        ),
    }
    yield Update(_in_words(problem, harvest, results, now), 3, 3)


def _is_slow(fishery: Fishery) -> bool:
    """Whether the verdict would be long in coming: each run must last until the reserves come round again."""
    if not fishery.reserves:
        return False
    budget = FULL.patch
    cells = fishery.cells(budget.cells_per_distance, budget.cells_per_distance, budget.fewest_cells)
    generations = budget.resonance_generations if fishery.near_resonance else fishery.return_time.generations
    work = min(cells, budget.most_cells) * max(generations, _SHORTEST_RUNS)
    hardships = [not isinstance(fishery.kernel, Laplace), fishery.recruitment.can_overshoot]
    return bool(work * _HARDER ** sum(hardships) > _SLOW)


def _at_a_glance(fishery: Fishery) -> Answer:
    rate = fished_growth(fishery, GLANCE)
    results = wording.growth_results(rate, 0.05)
    if abs(rate.value - 1) > 0.01 + rate.error:
        verdict = _verdict(fishery, results["persists"], long_run_biomass(fishery, GLANCE))
        words = f"When rare it {wording.trend(rate.value)}."
    else:
        verdict, words = ("unsure", "It is too close to call yet."), ""
    return provisional(Answer(*verdict, words, (), results), "a short run on a coarse grid")


def _verdict(fishery: Fishery, persists: Result, now: Biomass) -> tuple[Verdict, str]:
    if not persists.converged:
        return "unsure", "This stock is right on the edge."
    if persists.value:
        if now.biomass.value == 0:
            return "unsure", "The stock can keep up, but it crashes."
        if not now.lowest > 1e-6 * now.highest:
            return "unsure", "The stock keeps up only in theory: at times it all but vanishes."
        return "good", "The stock keeps up with its habitat." if fishery.speed else "The stock persists."
    if unfished_growth(fishery).value > 1:
        return "bad", "The stock collapses: this harvest is too heavy."
    if unfished_growth(replace(fishery, speed=0.0)).value > 1:
        return "bad", "The stock is left behind: its habitat moves too fast, even with no fishing."
    if (
        fishery.kernel.drift > fishery.speed
        and unfished_growth(replace(fishery, speed=fishery.kernel.drift)).value > 1
    ):
        return "bad", "The stock is washed out: the current outruns its habitat, even with no fishing."
    return "bad", "The stock cannot persist in this habitat, even with no fishing."


def _in_words(problem: HarvestProblem, harvest: Harvest, results: dict[str, Result], now: Biomass) -> Answer:
    sentences = list[str]()
    cautions = list(wording.common_cautions(results, "biomass", "critical_harvest", "critical_speed"))
    if "critical_speed" in results:
        most = results["critical_harvest"].value
        fastest = results["critical_speed"].value
        if most is None:
            sentences.append(results["critical_harvest"].note)
        elif most > 0:
            sentences.append(
                f"At {exact(harvest.speed)} km a generation it can bear a harvest of "
                f"{number_beside(100 * most, 100 * harvest.harvest)}%."
            )
        if fastest is None:
            sentences.append(results["critical_speed"].note)
        else:
            sentences.append(
                f"At a harvest of {percent(harvest.harvest)} it can follow "
                f"{number_beside(fastest, harvest.speed)} km a generation."
            )
        if results["persists"].value and results["persists"].converged and harvest.speed > (fastest or 0):
            cautions.append(
                "It persists only because this exact speed keeps landing the habitat on the reserves."
            )
    if now.biomass.value > 0:
        low, high = now.lowest * problem.scale.abundance, now.highest * problem.scale.abundance
        swing = f", swinging from {number(low)} to {number(high)}" if number(low) != number(high) else ""
        sentences.append(
            f"In the long run the stock holds {results['biomass'].text(3)}{swing}, "
            f"and the catch is {number(results['catch'].value or 0)} a generation."
        )
    else:
        sentences.append(f"When rare it {wording.trend(results['growth_rate'].value or 0)}.")
    return Answer(
        *_verdict(problem.fishery, results["persists"], now), " ".join(sentences), tuple(cautions), results
    )
