"""The results for one reserve, and with them the limits that a current sets."""

import math
from collections.abc import Iterator
from dataclasses import replace

from engine.base.progress import Update
from engine.base.results import Answer, Estimate, Result
from engine.base.text import number_beside
from engine.models import wording
from engine.models.advection.inputs import Advection
from engine.models.single import answer as single
from engine.models.single.inputs import ReserveProblem
from engine.numerics.persistence.eigenvalue import endless_eigenvalue, promised_accuracy, reserve_eigenvalue
from engine.numerics.persistence.spreading_speed import spreading_speed, washout_drift
from engine.species.inputs import R0, Species

HEAVY_TAIL = "With this pattern a few larvae travel so far that the population spreads ever faster."
NEVER_WASHED_OUT = "With this pattern a few larvae travel so far that no current washes it out entirely."


def answer(species: Species, advection: Advection) -> Iterator[Update[Answer]]:
    problem = ReserveProblem.of(species, advection)
    limits: dict[str, Result] = {}
    for update in single.answer(species, advection):
        if update.done == 1:  # the verdict need not wait
            yield update
            continue
        limits = limits or _limits(problem)
        found = update.value
        detail = f"{found.detail} {_sentence(problem, advection, limits)}".rstrip()
        yield replace(update, value=replace(found, detail=detail, results=found.results | limits))


def speeds(problem: ReserveProblem) -> list[Estimate | None]:
    """Downstream and upstream, in km a generation."""
    along = -1 if problem.kernel.drift < 0 else 1
    found = (spreading_speed(problem.kernel, problem.recruitment.r0, way) for way in (along, -along))
    return [problem.scale.km(speed) for speed in found]


def washout_km(problem: ReserveProblem) -> Estimate | None:
    drift = washout_drift(replace(problem.kernel, drift=0.0), problem.recruitment.r0)
    return problem.scale.km(drift)


def r0_needed(eigenvalue: Estimate) -> Estimate | None:
    return (
        Estimate(1, eigenvalue.error / eigenvalue.value) * (1 / eigenvalue.value)
        if eigenvalue.value > 1e-300
        else None
    )


def _limits(problem: ReserveProblem) -> dict[str, Result]:
    tolerance = promised_accuracy(problem.kernel)
    declining = problem.recruitment.r0 <= 1

    def speed(label: str, found: Estimate | None) -> Result:
        if found is None:
            return Result(label, None, note=wording.CANNOT_GROW if declining else HEAVY_TAIL)
        note = "Negative: the upstream edge is carried downstream." if found.value < 0 else ""
        return Result.of(
            label, found, "km per generation", tolerance, note, floor=1e-7 * problem.scale.distance
        )

    def r0(label: str, eigenvalue: Estimate) -> Result:
        needed = r0_needed(eigenvalue)
        if needed is None:
            return Result(label, None, note="No larva stays in place or moves upstream, so no r0 is enough.")
        return Result.of(label, needed, "", tolerance)

    downstream, upstream = speeds(problem)
    why_none = wording.CANNOT_GROW if declining else NEVER_WASHED_OUT
    return {
        "washout_drift": wording.km_result(
            "Drift that washes it out", washout_km(problem), tolerance, why_none
        ),
        "downstream_speed": speed("Spread downstream", downstream),
        "upstream_speed": speed("Spread upstream", upstream),
        "lowest_r0": r0(
            "Lowest r0 that withstands this current", Estimate(1, 1e-9) * endless_eigenvalue(problem.kernel)
        ),
        "critical_r0": r0("Lowest r0 for this reserve", reserve_eigenvalue(problem.kernel, problem.length)),
    }


def _sentence(problem: ReserveProblem, advection: Advection, limits: dict[str, Result]) -> str:
    washout = limits["washout_drift"].value
    lowest = limits["lowest_r0"].value
    if washout is None:
        return NEVER_WASHED_OUT if problem.recruitment.r0 > 1 else ""
    limit = f"{number_beside(washout, math.fabs(advection.drift))} km"
    if not single.washed_out(problem):
        return f"A drift of {limit} would wash it out of any reserve."
    cure = (
        f", or r0 above {number_beside(lowest, problem.recruitment.r0)}"
        if lowest and lowest < R0.high
        else ""
    )
    return f"Even an endless reserve needs a drift under {limit}{cure}."
