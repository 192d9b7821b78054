"""The headline results for one reserve, and what they mean in words."""

from collections.abc import Iterator

from engine.base.progress import Update
from engine.base.results import Answer, Estimate, Result, Verdict
from engine.base.text import exact, percent
from engine.models import advice, wording
from engine.models.single.inputs import OneReserve, ReserveProblem
from engine.numerics.dynamics.advised_size import advised_length, full_density
from engine.numerics.dynamics.long_run import space_free
from engine.numerics.dynamics.outcome import LongRun
from engine.numerics.dynamics.steady_state import NO_ABUNDANCE
from engine.numerics.persistence.dispersal_success import Method, dispersal_success
from engine.numerics.persistence.eigenvalue import endless_eigenvalue, promised_accuracy, reserve_eigenvalue
from engine.species.inputs import Species

_MEASURED = "From your measured retention."


def answer(species: Species, single: OneReserve) -> Iterator[Update[Answer]]:
    """The verdict first, then with the abundance, then with the advice. Both are slow when it is chaotic."""
    problem = ReserveProblem.of(species, single)
    kernel = problem.kernel
    r0 = problem.recruitment.r0
    tolerance = promised_accuracy(problem.kernel)
    s, s_hat = dispersal_success(kernel, problem.length)
    measured = ""
    if single.measured_retention is not None:
        s = Estimate(single.measured_retention)
        measured = _MEASURED

    def needed(label: str, method: Method) -> Result:
        note = wording.MISSES_WASHOUT if washed_out(problem) else ""
        return wording.km_result(label, problem.critical_km(method), tolerance, _why_no_length(problem), note)

    def share(label: str, estimate: Estimate, note: str = "") -> Result:
        return Result.of(label, estimate, "", tolerance, note, floor=1e-12)

    rule = f"Length that keeps {percent(single.required_settlement)} of larvae"
    results = wording.growth_results(reserve_eigenvalue(kernel, problem.length) * r0, tolerance) | {
        "critical_length": needed("Length needed", "exact").known_as("critical length"),
        "critical_length_s": needed("Length needed, by shortcut S", "s"),
        "critical_length_s_hat": needed("Length needed, by shortcut Ŝ", "s_hat"),
        "fnls_length": wording.km_result(
            rule, problem.km_with_eigenvalue(single.required_settlement, "s"), tolerance, wording.OUT_OF_RANGE
        ).known_as("FNLS"),
        "success": share("Share of larvae that settle inside", s, measured).known_as("S"),
        "success_hat": share("The same, weighted by where adults live", s_hat).known_as("Ŝ"),
        "growth_rate_s": wording.rate_result("Growth rate, by shortcut S", s * r0, tolerance, measured),
        "growth_rate_s_hat": wording.rate_result("Growth rate, by shortcut Ŝ", s_hat * r0, tolerance),
    }
    yield Update(_in_words(problem, single, results, None), 1, 3)

    def abundance(label: str, fate: LongRun, extent: float) -> Result:
        floor = NO_ABUNDANCE * problem.length * problem.scale.abundance
        return wording.fate_result(
            label, fate, fate.abundance * (extent * problem.scale.abundance), "adults", tolerance, floor
        )

    fate = problem.fate()
    by_s, by_s_hat = (space_free(problem.recruitment, success.value, problem.start) for success in (s, s_hat))
    results = results | {
        "abundance": abundance("Long-run abundance", fate, 1),
        "abundance_s": abundance(
            f"Abundance, by {'measured retention' if measured else 'shortcut S'}", by_s, problem.length
        ),
        "abundance_s_hat": abundance("Abundance, by shortcut Ŝ", by_s_hat, problem.length),
    }
    yield Update(_in_words(problem, single, results, fate), 2, 3)

    results = results | {"advised_length": _advised(problem, single.density_goal, results["critical_length"])}
    yield Update(_in_words(problem, single, results, fate), 3, 3)


def _advised(problem: ReserveProblem, share: float, critical: Result) -> Result:
    recruitment = problem.recruitment
    length = None
    if critical.value is None:
        why_none = critical.note
    elif full_density(recruitment, problem.start).value == 0:
        why_none = advice.NO_FULL_DENSITY
    else:
        why_none = advice.NEVER_REACHED
        length = advised_length(problem.kernel, recruitment, problem.start, share)
    return advice.advised_result("Length", share, problem.scale.km(length), why_none, recruitment.can_cycle)


def washed_out(problem: ReserveProblem) -> bool:
    return problem.recruitment.r0 > 1 >= problem.recruitment.r0 * endless_eigenvalue(problem.kernel)


def _why_no_length(problem: ReserveProblem) -> str:
    if problem.recruitment.r0 <= 1:
        return wording.CANNOT_GROW
    if washed_out(problem):
        return wording.WASHED_OUT
    return wording.OUT_OF_RANGE


def _in_words(
    problem: ReserveProblem, single: OneReserve, results: dict[str, Result], fate: LongRun | None
) -> Answer:
    growth = results["growth_rate"].value
    needed = results["critical_length"]
    measured = single.measured_retention
    if growth is None:
        return wording.unsolved(results)
    if needed.value is None:
        sentences = [needed.note]
    else:
        need = wording.km_beside(needed, single.length)
        sentences = [f"It is {exact(single.length)} km; the species needs {need}."]
    sentences.append(
        advice.sentence(results.get("advised_length"), needed, single.density_goal, single.length)
    )
    share = percent(dispersal_success(problem.kernel, problem.length).s.value)
    sentences.append(f"When rare it {wording.trend(growth)}, and {share} of larvae settle inside.")
    if fate:
        sentences.append(wording.long_run_sentence(fate, results["abundance"], problem.scale.abundance))
    verdict, headline = _verdict(problem, results, fate)
    cautions = list(wording.common_cautions(results, "critical_length"))
    if measured is not None:
        by_measure = (
            f"By your measured retention of {percent(measured)}, "
            f"it {wording.trend(measured * problem.recruitment.r0)}."
        )
        if (measured * problem.recruitment.r0 > 1) == results["persists"].value:
            sentences.append(by_measure)
        else:
            verdict = "unsure"
            headline = "Your measured retention and the dispersal distance disagree."
            cautions.append(f"Those figures come from the dispersal distance. {by_measure} Check both.")
    if washed_out(problem):
        cautions.append(wording.WASHOUT_CAUTION)
    return Answer(verdict, headline, " ".join(filter(None, sentences)), tuple(cautions), results)


def _verdict(
    problem: ReserveProblem, results: dict[str, Result], fate: LongRun | None
) -> tuple[Verdict, str]:
    if problem.recruitment.r0 <= 1:
        return "bad", "No length is enough, because the species cannot grow even with no larvae lost."
    if washed_out(problem):
        return "bad", wording.TOO_STRONG
    if fate and fate.behaviour == "crashes":
        return "unsure", "This reserve is long enough, but the population crashes."
    return wording.length_verdict(results["persists"])
