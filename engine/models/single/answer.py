"""The headline results for one reserve, and what they mean in words."""

from collections.abc import Iterator

from engine.base.progress import Update
from engine.base.results import Answer, Estimate, Result, Verdict
from engine.base.text import exact, number, number_beside, percent
from engine.models.single.inputs import Problem, Single
from engine.numerics.long_run import LongRun, space_free
from engine.numerics.retention import (
    SEARCH_RANGE,
    Method,
    highest_retention,
    promised_accuracy,
    retention,
    success,
)
from engine.numerics.steady import NO_ABUNDANCE
from engine.species.inputs import Species

_OUT_OF_RANGE = f"It would have to be over {number(SEARCH_RANGE[1], 1)} dispersal distances long."
_MISSES_WASHOUT = "This shortcut misses the wash-out: in truth no length is enough."


def answer(species: Species, single: Single) -> Iterator[Update[Answer]]:
    """The verdict first, then again with the abundance, which is slow when it is chaotic."""
    problem = Problem.of(species, single)
    kernel, r0, tolerance = problem.kernel, problem.law.r0, promised_accuracy(problem.kernel)
    growth = retention(kernel, problem.length) * r0
    s, s_hat = success(kernel, problem.length)
    measured = "" if single.retention is None else "From your measured retention."
    if single.retention is not None:
        s = Estimate(single.retention)

    def rate(label: str, estimate: Estimate, note: str = "") -> Result:
        return Result.of(label, estimate, "× per generation", tolerance, note, floor=1e-12)

    fnls = problem.km_retaining(single.required_settlement, "s")
    fnls_label = f"Length that keeps {percent(single.required_settlement)} of larvae (FNLS)"
    results = {
        "growth_rate": rate("Growth rate when rare", growth),
        "persists": Result(
            "Persists", bool(growth.value > 1), converged=bool(abs(growth.value - 1) > growth.error)
        ),
        "critical_length": _critical_length(problem, "Length needed (critical length)", "exact"),
        "critical_length_s": _critical_length(problem, "Length needed, by shortcut S", "s"),
        "critical_length_s_hat": _critical_length(problem, "Length needed, by shortcut Ŝ", "s_hat"),
        "fnls_length": Result.of(fnls_label, fnls, "km", tolerance)
        if fnls
        else Result(fnls_label, None, "km", note=_OUT_OF_RANGE),
        "success": Result.of(
            "Share of larvae that settle inside (S)", s, "", tolerance, measured, floor=1e-12
        ),
        "success_hat": Result.of(
            "The same, weighted by where adults live (Ŝ)", s_hat, "", tolerance, floor=1e-12
        ),
        "growth_rate_s": rate("Growth rate, by shortcut S", s * r0, measured),
        "growth_rate_s_hat": rate("Growth rate, by shortcut Ŝ", s_hat * r0),
    }
    yield Update(_in_words(problem, single, results, None), 1, 2)

    fate = problem.fate()
    by_s, by_s_hat = (space_free(problem.law, kept.value, problem.start) for kept in (s, s_hat))
    results = results | {
        "abundance": _abundance(problem, "Long-run abundance", fate, 1),
        "abundance_s": _abundance(problem, "Abundance, by shortcut S", by_s, problem.length),
        "abundance_s_hat": _abundance(problem, "Abundance, by shortcut Ŝ", by_s_hat, problem.length),
    }
    yield Update(_in_words(problem, single, results, fate), 2, 2)


def washed_out(problem: Problem) -> bool:
    return problem.law.r0 > 1 >= problem.law.r0 * highest_retention(problem.kernel)


def why_no_length(problem: Problem) -> str:
    """The reason that there is no critical length."""
    if problem.law.r0 <= 1:
        return "Adults need more than 1 offspring each to make up for lost larvae."
    if washed_out(problem):
        return "The current washes the population downstream faster than it can spread back."
    return _OUT_OF_RANGE


def _critical_length(problem: Problem, label: str, method: Method) -> Result:
    length = problem.critical_km(method)
    if length is None:
        return Result(label, None, "km", note=why_no_length(problem))
    note = _MISSES_WASHOUT if washed_out(problem) else ""
    return Result.of(label, length, "km", promised_accuracy(problem.kernel), note)


def _abundance(problem: Problem, label: str, fate: LongRun, extent: float) -> Result:
    note = {
        "crashes": "The population overshoots its capacity and crashes.",
        "cycle": f"The mean over a cycle of {fate.period} generations.",
        "irregular": "The mean over a long run that did not settle, so less exact.",
    }.get(fate.behaviour, "")
    floor = NO_ABUNDANCE * problem.length * problem.adults
    total = fate.abundance * (extent * problem.adults)
    return Result.of(label, total, "adults", promised_accuracy(problem.kernel), note, floor)


def _in_words(problem: Problem, single: Single, results: dict[str, Result], fate: LongRun | None) -> Answer:
    growth, needed = results["growth_rate"].value, results["critical_length"]
    if growth is None:
        return Answer("unsure", "The solver did not converge.", "Try less extreme inputs.", (), results)
    verdict, headline = _verdict(problem, results, fate)
    if needed.value is None:
        sentences = [needed.note]
    else:
        need = number_beside(needed.value, single.length) + " km" if needed.converged else needed.text(3)
        sentences = [f"It is {exact(single.length)} km; the species needs {need}."]
    share = percent(results["success"].value or 0.0)
    if single.retention is None:
        sentences.append(f"When rare it {_trend(growth)}, and {share} of larvae settle inside.")
    else:
        by_measure = _trend(single.retention * problem.law.r0)
        sentences.append(
            f"When rare it {_trend(growth)}. By your measured retention of {share}, it {by_measure}."
        )
    if fate and (long_run := _long_run_sentence(problem, fate, results["abundance"])):
        sentences.append(long_run)
    return Answer(verdict, headline, " ".join(sentences), tuple(_cautions(problem, single, results)), results)


def _verdict(problem: Problem, results: dict[str, Result], fate: LongRun | None) -> tuple[Verdict, str]:
    if problem.law.r0 <= 1:
        return "bad", "No length is enough, because the species cannot grow even with no larvae lost."
    if washed_out(problem):
        return "bad", "No length is enough, because the current is too strong."
    if not results["persists"].converged:
        return "unsure", "This reserve is right on the edge."
    if not results["persists"].value:
        return "bad", "This reserve is too short."
    if fate and fate.behaviour == "crashes":
        return "unsure", "This reserve is long enough, but the population crashes."
    return "good", "This reserve is long enough."


def _trend(growth: float) -> str:
    if growth >= 2:
        return f"multiplies by {number(growth)} a generation"
    if growth == 1:
        return "neither grows nor shrinks"
    if growth < 1e-4:
        return "all but vanishes in a generation"
    return f"{'grows' if growth > 1 else 'shrinks'} {percent(abs(growth - 1))} a generation"


def _long_run_sentence(problem: Problem, fate: LongRun, abundance: Result) -> str:
    swing = f"between {number(fate.lowest * problem.adults)} and {number(fate.highest * problem.adults)}"
    return {
        "steady": f"In the long run it holds {abundance.text(3)}.",
        "cycle": f"It cycles {swing} every {fate.period} generations, averaging {abundance.text(3)}.",
        "irregular": f"It keeps swinging {swing}, averaging {abundance.text(3)}.",
        "crashes": "It then overshoots its capacity, and a crowded generation leaves no offspring.",
    }.get(fate.behaviour, "")


def _cautions(problem: Problem, single: Single, results: dict[str, Result]) -> Iterator[str]:
    if single.retention is not None and (single.retention * problem.law.r0 > 1) != results["persists"].value:
        yield "Your measured retention gives the opposite verdict. Check the dispersal distance against it."
    if washed_out(problem):
        yield "The shortcuts S and Ŝ and the settlement rule miss the wash-out: do not use their lengths."
    for name in ("growth_rate", "critical_length", "abundance"):
        result = results.get(name)
        if result and not result.converged and result.note.startswith("The solver"):
            yield f"{result.label}: {result.note[0].lower()}{result.note[1:]}"
