"""The headline results for a life cycle in one reserve, and what they mean in words."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from engine.base import Array
from engine.base.progress import Update
from engine.base.results import Answer, Estimate, Result, Verdict
from engine.base.text import exact, number, quoted
from engine.models import advice, wording
from engine.models.stages.inputs import Stages, StagesProblem
from engine.numerics.persistence.dispersal_success import Method
from engine.numerics.persistence.eigenvalue import promised_accuracy
from engine.numerics.stages.advised_length import advised_staged_length, full_staged_density
from engine.numerics.stages.growth_rate import growth_rate, highest_growth, stage_growth
from engine.numerics.stages.life_cycle import StageGrowth, space_free_growth
from engine.numerics.stages.long_run import StagedFate, staged_long_run
from engine.numerics.tools.perron import is_cyclic
from engine.species.inputs import Species

NOT_UNIQUE = "No one group of stages grows fastest, so there is no single stage mix."
_RUN_ACCURACY = 1e-3  # abundances come from a run on even cells, and are shown to three digits
_ROUNDING = 1e-12  # a growth rate this close to 1 is 1


def answer(species: Species, stages: Stages) -> Iterator[Update[Answer]]:
    """The verdict first, then with the abundance, then with the advice."""
    problem = StagesProblem.of(species, stages)
    cycle = problem.cycle
    tolerance = promised_accuracy(problem.cycle.kernel)
    here = stage_growth(cycle, problem.length)
    anywhere = space_free_growth(cycle, 1.0)
    declines = anywhere.rate.value <= 1 + _ROUNDING
    washed_out = not declines and highest_growth(cycle) <= 1 + _ROUNDING

    def rate(label: str, found: Estimate) -> Result:
        return replace(wording.rate_result(label, found, tolerance), unit="× per year")

    def needed(label: str, method: Method) -> Result:
        if declines:
            why_none = "It cannot grow even with no larvae lost."
        elif washed_out:
            why_none = wording.WASHED_OUT
        else:
            why_none = wording.OUT_OF_RANGE
        note = wording.MISSES_WASHOUT if washed_out else ""
        return wording.km_result(label, problem.critical_km(method), tolerance, why_none, note)

    lifetime = cycle.without_dead_ends().lifetime_offspring
    if math.isinf(lifetime):
        offspring = Result("Lifetime offspring", None, note="Some stage never dies.")
    else:
        offspring = Result.of("Lifetime offspring", Estimate(lifetime), "", tolerance)
    results = wording.growth_results(here.rate, tolerance) | {
        "growth_rate": rate("Growth rate when rare", here.rate),
        "nonspatial_growth_rate": rate("Growth rate with no losses", anywhere.rate),
        "critical_length": needed("Length needed", "exact").known_as("critical length"),
        "critical_length_s": needed("Length needed, by shortcut S", "s"),
        "critical_length_s_hat": needed("Length needed, by shortcut Ŝ", "s_hat"),
        "growth_rate_s": rate("Growth rate, by shortcut S", growth_rate(cycle, problem.length, "s")),
        "growth_rate_s_hat": rate("Growth rate, by shortcut Ŝ", growth_rate(cycle, problem.length, "s_hat")),
        "lifetime_offspring": offspring.known_as("R0"),
    }
    if math.isnan(here.rate.value):
        yield Update(wording.unsolved(results))
        return
    if cycle.piles_up:  # elders that never die hold the growth rate at 1, but cannot save the species
        breeders = growth_rate(cycle.without_dead_ends(), problem.length)
        results["persists"] = wording.growth_results(breeders, tolerance)["persists"]
    verdict, headline = _verdict(results, declines, washed_out)
    sentences = list(_sentences(stages, results, here, declines))
    cautions = [wording.WASHOUT_CAUTION] if washed_out else []
    if is_cyclic(cycle.matrix()):
        cautions.append(
            "These stages take turns instead of settling into a mix, so the mix is a mean over years."
        )
    tables = {
        "stages": _stage_rows(stages, here, anywhere),
        "elasticities": _elasticity_rows(stages, here, anywhere),
    }
    first = Answer(
        verdict,
        headline,
        " ".join(sentences),
        (*cautions, *wording.common_cautions(results, "critical_length")),
        results,
        tables,
    )
    yield Update(first, 1, 3)

    fate = staged_long_run(cycle, problem.length, problem.crowding, problem.start)
    total = Result.of(
        "Long-run abundance, all stages", fate.total * problem.scale.abundance, "individuals", _RUN_ACCURACY
    )
    if cycle.piles_up and results["persists"].value:
        total = Result(total.label, None, note="A stage that never dies piles up without end.")
    results = results | {"abundance": total}
    if results["persists"].value:
        sentences.append(_long_run_sentence(fate, total, problem.scale.abundance))
        if total.value == 0 and verdict == "good":
            verdict = "unsure"
            headline = "This reserve is long enough, but the population crashes."
    margin = (total.error or 0) / (total.value or 1)
    by_stage = [
        Result.of("Abundance", Estimate(1, margin) * (one * problem.scale.abundance), "", _RUN_ACCURACY)
        for one in fate.by_stage
    ]
    tables = tables | {
        "stages": [row | {"abundance": one} for row, one in zip(tables["stages"], by_stage, strict=True)]
    }
    cautions += wording.common_cautions(results, "critical_length")
    yield Update(Answer(verdict, headline, " ".join(sentences), tuple(cautions), results, tables), 2, 3)

    advised = _advised(problem, stages.density_goal, results["critical_length"])
    results = results | {"advised_length": advised}
    if said := advice.sentence(advised, results["critical_length"], stages.density_goal, stages.length):
        sentences.insert(1, said)  # after the length needed
    yield Update(Answer(verdict, headline, " ".join(sentences), tuple(cautions), results, tables), 3, 3)


def _advised(problem: StagesProblem, share: float, critical: Result) -> Result:
    length = None
    if critical.value is None:
        why_none = critical.note
    elif math.isinf(problem.cycle.lifetime_offspring):
        why_none = "A stage that never dies piles up without end, so there is no full density."
    elif full_staged_density(problem.cycle, problem.crowding, problem.start).value == 0:
        why_none = advice.NO_FULL_DENSITY
    else:
        why_none = advice.NEVER_REACHED
        length = advised_staged_length(problem.cycle, problem.crowding, problem.start, share)
    return advice.advised_result(
        "Length", share, problem.scale.km(length), why_none, problem.crowding.can_overshoot
    )


def _verdict(results: dict[str, Result], declines: bool, washed_out: bool) -> tuple[Verdict, str]:
    if declines:
        trend = (
            "declines" if (results["nonspatial_growth_rate"].value or 0) < 1 - _ROUNDING else "cannot grow"
        )
        return "bad", f"No length is enough: this population {trend} even with no loss of larvae."
    if washed_out:
        return "bad", wording.TOO_STRONG
    return wording.length_verdict(results["persists"])


def _sentences(
    stages: Stages, results: dict[str, Result], here: StageGrowth, declines: bool
) -> Iterator[str]:
    needed = results["critical_length"]
    if declines:
        yield (
            f"With no losses it {wording.trend(results['nonspatial_growth_rate'].value or 0, 'year')}, so "
            "its survival or fecundity must rise."
        )
    elif needed.value is None:
        yield needed.note
    elif needed.value == 0:
        yield "Any reserve is enough, because some stage never dies or leaves."
    else:
        need = wording.km_beside(needed, stages.length)
        yield f"It is {exact(stages.length)} km; the species needs {need}."
    yield f"When rare in this reserve it {wording.trend(here.rate.value, 'year')}."
    if here.elasticities and np.ptp(np.sort(np.ravel(here.elasticities))[-2:]) > 1e-6:
        survival, fecundity = here.elasticities.survival, here.elasticities.fecundity
        rate, largest = (
            ("offspring", fecundity) if fecundity.max() > survival.max() else ("survival", survival)
        )
        _, column = np.unravel_index(np.argmax(largest), largest.shape)
        yield f"That depends most on the {rate} of {quoted(stages.names[column])}."


def _long_run_sentence(fate: StagedFate, total: Result, individuals: float) -> str:
    if total.value is None:
        return total.note
    if fate.highest > fate.lowest:
        return (
            f"It swings between {number(fate.lowest * individuals)} and "
            f"{number(fate.highest * individuals)}, averaging {total.text(3)}."
        )
    return f"In the long run it holds {total.text(3)}." if total.value else ""


def _share(label: str, values: Array | None, at: int | tuple[int, int], found: StageGrowth) -> Result:
    if values is None:
        return Result(label, None, note=NOT_UNIQUE)
    # An eigenvector is only about as accurate as the square root of its eigenvalue's error.
    return Result(
        label, float(values[at]), error=min(math.sqrt(found.rate.error), 1.0) * float(values[at]) / 10 + 1e-12
    )


def _stage_rows(stages: Stages, here: StageGrowth, anywhere: StageGrowth) -> list[dict[str, Result]]:
    return [
        {
            "name": Result("Stage", None, text_value=name),
            "share": _share("Stable mix", here.stable_stages, index, here),
            "nonspatial_share": _share("With no losses", anywhere.stable_stages, index, anywhere),
        }
        for index, name in enumerate(stages.names)
    ]


def _elasticities(found: StageGrowth, key: str) -> Array | None:
    if found.elasticities is None:
        return None
    return found.elasticities.survival if key == "survival" else found.elasticities.fecundity


def _elasticity_rows(stages: Stages, here: StageGrowth, anywhere: StageGrowth) -> list[dict[str, Result]]:
    return [
        {
            "matrix": Result("Matrix", None, text_value=key),
            "from": Result("From", None, text_value=stages.names[column]),
            "to": Result("To", None, text_value=stages.names[row]),
            "elasticity": _share("Elasticity", _elasticities(here, key), (row, column), here),
            "nonspatial_elasticity": _share(
                "With no losses",
                _elasticities(anywhere, key),
                (row, column),
                anywhere,
            ),
        }
        for key in ("survival", "fecundity")
        for column, row in np.argwhere(np.transpose(stages.value(key))).tolist()
    ]
