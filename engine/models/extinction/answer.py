"""The headline results for a small population, and what they mean in words."""

from collections.abc import Iterator
from dataclasses import replace

from engine.base.progress import Update
from engine.base.results import Answer, Estimate, Result, Verdict
from engine.base.text import exact, grouped, number, number_beside, percent, rounded
from engine.models import wording
from engine.models.extinction.inputs import Extinction, ExtinctionProblem
from engine.models.provisional import provisional
from engine.numerics.extinction.colony import MOST_FOUNDERS, Colony
from engine.numerics.extinction.exact_risk import exact_risks
from engine.numerics.extinction.goal_search import goal_founders, goal_length
from engine.numerics.extinction.risk_curve import RiskCurve, branching_risks
from engine.numerics.extinction.simulation import simulate, simulate_totals
from engine.numerics.extinction.survival_recursion import NO_RISK
from engine.numerics.extinction.tally import Tally
from engine.numerics.extinction.ultimate_risk import ultimate_risk
from engine.numerics.persistence.dispersal_success import Method
from engine.numerics.persistence.eigenvalue import endless_eigenvalue, promised_accuracy, reserve_eigenvalue
from engine.numerics.tools.solver_budgets import ROUGH
from engine.species.inputs import Species

LOW_RISK = 0.05  # where the user has set no goal
UNFINISHED = "Some runs boomed and were too large to finish, so the simulation reads low."
_RISK = "Risk within the horizon"
_TIME = "Mean time to extinction, if within the horizon"
_GOAL_LENGTH = "Length that meets the goal"
_GOAL_FOUNDERS = "Fewest founders that meet it"
_STEPS_BEFORE_SIMULATING = 3
_LONG_HORIZON = 500  # generations, from which the full sample of years keeps the user waiting
_SAMPLED = "An estimate from sampled years, with a 95% margin."
_SIMULATED = "With a 95% margin."


def _estimated(label: str, found: Estimate, unit: str = "", note: str = _SAMPLED) -> Result:
    """Sampling error is expected, and is no failure to converge."""
    return Result(label, found.value, unit, found.error, note=note, sampled=True)


def counted(count: float, noun: str) -> str:
    """The noun that goes after this count."""
    return f"{noun}s" if count > 1 else noun


def _solved(colony: Colony, label: str, found: Estimate, unit: str = "") -> Result:
    if colony.varies and found.error > NO_RISK:
        return _estimated(label, found, unit)
    tolerance = promised_accuracy(colony.kernel)
    if unit:  # a length or a time is derived from risks, and magnifies their error
        tolerance *= 10
    return Result.of(label, found, unit, tolerance, floor=NO_RISK)


def answer(species: Species, inputs: Extinction) -> Iterator[Update[Answer]]:
    """The exact risk first, then the goal, the approximations, and the simulation as it comes in."""
    problem = ExtinctionProblem.of(species, inputs)
    colony = problem.colony
    steps = _STEPS_BEFORE_SIMULATING + inputs.replicates
    # A small sample of years gives a first figure at once.
    risks = exact_risks(colony, ROUGH) if colony.varies else exact_risks(colony)
    results = {"risk": replace(_solved(colony, _RISK, risks.final), provisional=colony.varies)}
    results |= _persistence(problem)
    if results["risk"].value is None:
        yield Update(wording.unsolved(results))
        return
    if colony.varies:
        first = _in_words(inputs, results)
        is_slow = inputs.generations >= _LONG_HORIZON
        yield Update(provisional(first, "a small sample of years") if is_slow else first, 1, steps)
        risks = exact_risks(colony)
    results = results | _risk_and_time(colony, risks)
    yield Update(_in_words(inputs, results), 1, steps)

    results = results | _goal(problem, risks, inputs.goal)
    yield Update(_in_words(inputs, results), 2, steps)

    results = results | _ultimate(colony, risks) | _shortcuts(problem, inputs)
    for tally in simulate(colony, inputs.replicates):
        done = _STEPS_BEFORE_SIMULATING + tally.runs
        yield Update(_in_words(inputs, results | _simulated(tally)), done, steps)


def _persistence(problem: ExtinctionProblem) -> dict[str, Result]:
    colony = problem.colony
    tolerance = promised_accuracy(colony.kernel)
    r0 = colony.typical_offspring
    why_none = wording.OUT_OF_RANGE
    caveat = ""
    if r0 <= 1:
        why_none = "In the long run there are too few offspring, even with no larvae lost."
    elif r0 * endless_eigenvalue(colony.kernel) <= 1:
        why_none = wording.WASHED_OUT
        caveat = wording.MISSES_WASHOUT

    def needed(label: str, method: Method) -> Result:
        return wording.km_result(label, problem.critical_km(method), tolerance, why_none, caveat)

    return wording.growth_results(reserve_eigenvalue(colony.kernel, colony.length) * r0, tolerance) | {
        "critical_length": needed("Length under which extinction is certain", "exact"),
        "critical_length_s": needed("That length, by shortcut S", "s"),
        "critical_length_s_hat": needed("That length, by shortcut Ŝ", "s_hat"),
    }


def _risk_and_time(colony: Colony, risks: RiskCurve) -> dict[str, Result]:
    if mean_time := risks.mean_time:
        time = _solved(colony, _TIME, mean_time, "generations")
    else:
        time = Result(
            _TIME, None, note="Too uncertain: few die out, or the horizon is far longer than they take."
        )
    return {"risk": _solved(colony, _RISK, risks.final), "mean_time_to_extinction": time}


def _goal(problem: ExtinctionProblem, risks: RiskCurve, goal: float | None) -> dict[str, Result]:
    if goal is None:
        return {
            "goal_length": Result(_GOAL_LENGTH, None, note="No goal is set."),
            "goal_founders": Result(_GOAL_FOUNDERS, None, note="No goal is set."),
        }
    colony = problem.colony
    if km := problem.scale.km(goal_length(colony, goal)):
        length = _solved(colony, _GOAL_LENGTH, km, "km")
    else:
        length = Result(_GOAL_LENGTH, None, note="No length is enough, given these founders and years.")
    count = goal_founders(risks, goal)
    note = ""
    if count is None:
        note = f"Not even {grouped(str(MOST_FOUNDERS))} are enough in this reserve."
    elif colony.varies:
        note = "An estimate from sampled years."
    return {"goal_length": length, "goal_founders": Result(_GOAL_FOUNDERS, count, note=note)}


def _ultimate(colony: Colony, risks: RiskCurve) -> dict[str, Result]:
    ultimate = ultimate_risk(colony)
    if ultimate.value < risks.final.value:  # only by sampling noise
        ultimate = Estimate(risks.final.value, max(ultimate.error, risks.final.error))
    return {"ultimate_risk": _solved(colony, "Risk with no horizon", ultimate)}


def _shortcuts(problem: ExtinctionProblem, inputs: Extinction) -> dict[str, Result]:
    colony = problem.colony
    names = "S" if inputs.retention is None else "measured retention", "Ŝ"
    results = {}
    for suffix, name, retention in zip(("s", "s_hat"), names, problem.retentions, strict=True):
        branching = branching_risks(colony, retention).final
        total = simulate_totals(colony, retention, inputs.replicates, inputs.extinct_below).final
        results[f"risk_branching_{suffix}"] = _solved(colony, f"Risk by branching, with {name}", branching)
        results[f"risk_population_{suffix}"] = _estimated(
            f"Risk by the total alone, with {name}", total, note=_SIMULATED
        )
    return results


def _simulated(tally: Tally) -> dict[str, Result]:
    low, high = (float(end[-1]) for end in tally.band)
    note = f"From {grouped(str(tally.runs))} runs. {_SIMULATED}"
    if tally.undecided:
        note += (
            f" {grouped(str(tally.undecided))} grew too large to finish and count as surviving, which "
            f"lowers it by at most {number(tally.undecided / tally.runs, 2)}."
        )
    risk = Result(
        "Risk by simulating individuals",
        tally.final.value,
        error=tally.final.error,
        converged=not tally.reads_low,
        note=note,
        sampled=True,
    )
    found = {
        "risk_simulated": risk,
        "risk_simulated_low": Result("Simulation: low end of its interval", low, error=0.0),
        "risk_simulated_high": Result("Simulation: high end of its interval", high, error=0.0),
    }
    return {name: replace(result, provisional=True) for name, result in found.items()}


def _in_words(inputs: Extinction, results: dict[str, Result]) -> Answer:
    risk = results["risk"]
    goal = inputs.goal
    value = risk.value or 0.0
    error = risk.error or 0.0
    shown = percent(value) if value < 0.9999 else "over 99.99%"
    if goal and 0.5 < value / goal < 2:
        shown = f"{number_beside(100 * value, 100 * goal, 2)}%"
    if risk.sampled and 1e-6 <= value < 0.9999:
        shown = f"about {shown}"
    horizon = f"{inputs.generations} {counted(inputs.generations, 'generation')}"
    headline = f"The risk of extinction within {horizon} is {shown}."
    verdict: Verdict = "good" if value <= LOW_RISK else "unsure" if value <= 0.5 else "bad"
    sentences = []
    if goal is not None:
        verdict = "unsure" if abs(value - goal) <= error else "good" if value <= goal else "bad"
        relation = {"good": "meets", "bad": "misses", "unsure": "is too close to call against"}[verdict]
        sentences.append(f"That {relation} your goal of {percent(goal)}.")
    if goal is not None and "goal_length" in results:
        length, founders = results["goal_length"], results["goal_founders"]
        count = (
            f"about {grouped(str(round(rounded(founders.value or 0, 2))))}"
            if risk.sampled
            else founders.text()
        )
        sentences.append(
            f"With {grouped(str(inputs.founders))} {counted(inputs.founders, 'founder')} it takes "
            f"{length.text(3)}."
            if length.value
            else length.note
        )
        sentences.append(
            f"In {exact(inputs.length)} km it takes {count} {counted(founders.value, 'founder')}."
            if founders.value
            else founders.note
        )
    critical = results["critical_length"]
    if critical.value is None:
        sentences.append(f"Extinction is certain in the end. {critical.note}")
    elif results["persists"].value:
        sentences.append(
            f"Under {number_beside(critical.value, inputs.length)} km, "
            "extinction would be certain in the end."
        )
    else:
        sentences.append(
            f"Under {number_beside(critical.value, inputs.length)} km, as here, "
            "extinction is certain in the end."
        )
    cautions = list(wording.common_cautions(results, "risk", "goal_length"))
    if "risk_simulated" in results and not results["risk_simulated"].converged:
        cautions.append(f"{UNFINISHED} The risk above does not depend on it.")
    return Answer(verdict, headline, " ".join(sentences), tuple(cautions), results)
