"""The results for a seascape: the verdict first, and then whatever takes further solving."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from operator import attrgetter

import numpy as np

from engine.base import Array
from engine.base.plots import Table
from engine.base.progress import Update
from engine.base.results import Answer, Estimate, Result
from engine.models import wording
from engine.models.seascape.future import future_results, survey_results
from engine.models.seascape.future.climate import CLIMATE_TABLE, climate_rows
from engine.models.seascape.future.course import Future, future_of
from engine.models.seascape.future.evidence import evidence_of
from engine.models.seascape.future.monitoring import MONITORING_TABLE, monitoring_rows
from engine.models.seascape.future.recovery import Recovery
from engine.models.seascape.geometry.coarser import coarser, is_grid
from engine.models.seascape.geometry.geography import protected_share, sites_of
from engine.models.seascape.inputs.seascape import Seascape
from engine.models.seascape.results import verdict
from engine.models.seascape.results.columns import Results
from engine.models.seascape.results.reserve_results import (
    reserve_rows,
    reserves_of,
    reserves_table,
    slow_results,
)
from engine.models.seascape.results.stock_results import (
    ACCURACY,
    LABELS,
    SPECIES_TABLE,
    UNKNOWN,
    catch_results,
    combined,
    growth_results,
    share_result,
    with_and_without,
    with_compression,
)
from engine.models.seascape.solving.stocks import Solved, StockAtSea, solved, stocks_at_sea
from engine.numerics.seascape.fished_state import Fished
from engine.numerics.tools.settling import NotSettled
from engine.species.inputs import Species

_GRID_ACCURACY = 0.02  # in a share: a coarser grid that changes it by more has not converged
_STEPS = 6  # updates, apart from those for the random runs and for opening the reserves one by one
_STEPS_OF_CHANCE = 50
_UPDATE_EVERY = 0.3  # seconds
_AHEAD = {"biomass_at_horizon": "Biomass at the horizon", "catch_at_horizon": "Catch at the horizon"}
_BY_CHANCE = {"risk": "Risk at the horizon", "mean_biomass_at_horizon": "Biomass at the horizon under chance"}


def answer(species: Species, seascape: Seascape) -> Iterator[Update[Answer]]:
    try:
        yield from _answers(species, solved(species, seascape))
    except NotSettled:  # for the verdict itself: each later step answers for its own results
        shares = {name: share_result(LABELS[name], UNKNOWN) for name in ("biomass", "catch")}
        yield Update(wording.unsolved(wording.growth_results(UNKNOWN, ACCURACY) | shares))


def tables(seascape: Seascape, answer: Answer, topic: str) -> Iterator[Table]:
    """For a report: those that follow the map, or else the figures of the years ahead."""
    if topic:
        ahead = (
            future_results.SPECIES_THROUGH_TIME,
            MONITORING_TABLE,
            survey_results.SURVEY_TABLE,
            CLIMATE_TABLE,
        )
        yield from (table.of(answer) for table in ahead if answer.tables.get(table.name))
        return
    if len(answer.tables.get("stocks", ())) > 1:
        yield SPECIES_TABLE.of(answer)
    if seascape.years is None and answer.tables.get("surveys"):
        yield survey_results.SURVEY_TABLE.of(answer)
    if answer.tables.get("reserves"):
        yield reserves_table(seascape, answer)


class _Draft:
    """An answer as it grows."""

    def __init__(self, solution: Solved) -> None:
        self.solution = solution
        self.stocks: list[Results] = [
            {"name": Result("Species", None, text_value=stock.name)} for stock in solution.stocks
        ]
        self.own: Results = {
            "protected_share": share_result(
                "Habitat protected", Estimate(protected_share(solution.seascape, solution.pieces))
            )
        }
        self.tables: dict[str, list[Results]] = {}
        self.by_stock_alone: list[Results] = [{} for _ in self.stocks]  # they have no mean
        self.findings = ""  # of the surveys
        self.cautions: list[str] = []

    def add(self, work: Callable[[StockAtSea, Fished, Fished], Results]) -> None:
        for results, more in zip(self.stocks, self.solution.each_stock(work), strict=True):
            results |= more

    @contextmanager
    def attempting(self, what: str, labels: dict[str, str] | None = None) -> Iterator[None]:
        """If the step fails, a caution says so, and those of its results that are not final are unknown."""
        try:
            yield
        except NotSettled:
            self.cautions.append(f"The solver did not converge for {what}. The other results stand.")
            for name, label in (labels or {}).items():
                for key, words in ((name, label), (f"{name}_no_reserves", f"{label}, no reserves")):
                    for results in (*self.stocks, *([self.own] if key in self.own else [])):
                        if key not in results or results[key].provisional:
                            results[key] = share_result(words, UNKNOWN)

    def answer(self) -> Answer:
        results = combined(self.stocks, apart_from=self.own) | self.own
        known = {name: result.value for name, result in results.items() if result.value is not None}
        catch, catch_bare = known.get("catch"), known.get("catch_no_reserves")
        catches = None if catch is None or catch_bare is None else (catch, catch_bare)
        sign, headline = verdict.headline(self.solution)
        detail = verdict.detail(self.solution, results["protected_share"].value or 0.0, catches)
        if self.solution.seascape.range and "biomass_at_horizon" in known:
            sign, headline, sentence = future_results.with_the_horizon(
                future_of(self.solution), sign, headline
            )
            detail += f" {sentence}"
        elif self.solution.seascape.range and "biomass_at_horizon" in results and sign == "good":
            sign, headline = "unsure", f"{headline.removesuffix('.')}, but only today's range is known."
        if "risk" in known:
            risk = results["risk"]
            detail += f" {future_results.risk_in_words(future_of(self.solution), results)}"
            if sign == "good" and not risk.provisional and (risk.value or 0) > future_results.HIGH_RISK:
                sign, headline = "unsure", f"{headline.removesuffix('.')}, but bad years are a risk."
        detail = f"{detail} {self.findings}".rstrip()
        stocks = [one | more for one, more in zip(self.stocks, self.by_stock_alone, strict=True)]
        tables = {"stocks": stocks} | self.tables
        return Answer(sign, headline, detail, tuple(self.cautions), results, tables, long_tables=("sites",))


def _answers(species: Species, solution: Solved) -> Iterator[Update[Answer]]:
    seascape = solution.seascape
    draft = _Draft(solution)
    total = _STEPS + (_STEPS_OF_CHANCE if seascape.chance else 0) + len(seascape.reserves)
    future = None if seascape.years is None else future_of(solution)
    _add_verdict(draft)
    draft.cautions += [*verdict.cautions(solution), *verdict.past_collapse(solution)]
    yield Update(draft.answer(), 1, total)

    draft.add(catch_results)
    reserves = reserves_of(solution)
    draft.tables["reserves"] = reserve_rows(reserves, with_slow=False)
    yield Update(draft.answer(), 2, total)

    draft.add(growth_results)
    yield Update(draft.answer(), 3, total)

    if future:
        with draft.attempting("the recovery", _AHEAD):
            _add_recovery(draft, future)
        yield Update(draft.answer(), 4, total)

    if seascape.surveys:
        with draft.attempting("the surveys"):
            _add_surveys(draft)

    _add_calibrations(draft, species)
    if is_grid(seascape):
        with draft.attempting("the coarser grid, so the errors leave out the size of the cells"):
            _add_grid_errors(draft, species)
    yield Update(draft.answer(), 5, total)

    if future and seascape.chance:
        with draft.attempting("the random runs", _BY_CHANCE):
            for share_done in _adding_risks(draft, future):
                yield Update(draft.answer(), _STEPS - 1 + int(share_done * _STEPS_OF_CHANCE), total)

    shown = time.monotonic()
    for index, slow in enumerate(solution.side_by_side(slow_results, reserves)):
        rows = draft.tables["reserves"] = list(draft.tables["reserves"])
        rows[index] = rows[index] | slow
        if time.monotonic() > shown + _UPDATE_EVERY:
            yield Update(draft.answer(), total - len(reserves) + index, total)
            shown = time.monotonic()
    draft.tables["sites"] = _site_rows(solution)
    yield Update(draft.answer(), total, total)


def _add_verdict(draft: _Draft) -> None:
    draft.add(partial(with_and_without, "biomass"))
    seascape = draft.solution.seascape
    if seascape.range and seascape.years is not None:  # it must speak of the horizon from the first
        with draft.attempting("the moving range", _AHEAD):
            _add_horizon(draft, future_of(draft.solution))


def _add_horizon(draft: _Draft, future: Future) -> None:
    for results, stock, biomass in zip(draft.stocks, draft.solution.stocks, future.biomass, strict=True):
        results["biomass_now"] = with_compression(future_results.in_year_0(biomass), stock)
        results |= _at_horizon("biomass", biomass, stock)


def _at_horizon(name: str, shares: Array, stock: StockAtSea) -> Results:
    return {key: with_compression(one, stock) for key, one in future_results.at_horizon(name, shares).items()}


def _add_recovery(draft: _Draft, future: Future) -> None:
    seascape = future.solution.seascape
    _add_horizon(draft, future)
    for index, results in enumerate(draft.stocks):
        results |= _at_horizon("catch", future.catch[index], draft.solution.stocks[index])
        results |= Recovery.of(future, slice(index, index + 1)).results()
    draft.own |= Recovery.of(future, slice(None)).results()
    draft.cautions += future_results.cautions(future)
    if not seascape.chance:  # or else it waits for the runs
        draft.tables["monitoring"] = monitoring_rows(future)
    if seascape.range:
        draft.tables["climate"] = climate_rows(future)


def _add_surveys(draft: _Draft) -> None:
    evidence = evidence_of(draft.solution)
    draft.tables["surveys"] = survey_results.survey_rows(evidence)
    draft.by_stock_alone = [
        survey_results.stock_results(evidence, index) for index in range(len(draft.stocks))
    ]
    draft.findings = survey_results.in_words(evidence)
    draft.cautions += [*evidence.cautions(), *filter(None, [evidence.zeros])]


def _adding_risks(draft: _Draft, future: Future) -> Iterator[float]:
    """Gives the share of the runs that is done, each time that the draft has more."""
    for update in future.ensemble.follow(partial(future_results.Risks.of, future)):
        risks = update.value
        for results, theirs in zip(draft.stocks, risks.stocks, strict=True):
            results |= theirs
        draft.own |= risks.whole
        if risks.monitoring is not None:
            draft.tables["monitoring"] = risks.monitoring
        yield update.done / update.total


def _add_calibrations(draft: _Draft, species: Species) -> None:
    solution, seascape = draft.solution, draft.solution.seascape
    weakest = min(state.biomass.value for state in solution.now)
    for calibration, label in (("seascape", "the whole sea"), ("site", "each site")):
        try:
            states = solution.now
            if calibration != seascape.calibration:
                stocks = stocks_at_sea(species, seascape.model_copy(update={"calibration": calibration}))
                states = [stock.fished(solution.pieces) for stock in stocks]
            shares = list(solution.side_by_side(attrgetter("biomass"), states))
        except NotSettled:
            shares = [UNKNOWN]
        each = [share_result(f"Biomass, if growth applies to {label}", one) for one in shares]
        mean = combined([{"biomass": one} for one in map(with_compression, each, solution.stocks)])
        draft.own[f"biomass_{calibration}"] = mean["biomass"]
        if seascape.calibration != "none" and UNKNOWN not in shares:
            draft.cautions += verdict.other_calibration(
                seascape, weakest, min(one.value for one in shares), calibration
            )


def _add_grid_errors(draft: _Draft, species: Species) -> None:
    """The change from a grid with cells twice as wide becomes each result's error."""
    coarse = _Draft(Solved.of(species, coarser(draft.solution.seascape)))
    for name in LABELS:
        coarse.add(partial(with_and_without, name))
    if draft.solution.seascape.years is not None:
        future = Future(coarse.solution)
        for results, biomass, catch in zip(coarse.stocks, future.biomass, future.catch, strict=True):
            results["biomass_now"] = future_results.in_year_0(biomass)
            results |= future_results.at_horizon("biomass", biomass)
            results |= future_results.at_horizon("catch", catch)
    largest = 0.0
    for own, coarse_results in zip(draft.stocks, coarse.stocks, strict=True):
        for key, theirs in coarse_results.items():
            value = own[key].value
            if value is not None and theirs.value is None and not theirs.converged:
                note = "The solver did not converge on a coarser grid, so its error is unknown."
                own[key] = replace(own[key], converged=False, note=note)
            elif value is not None and theirs.value is not None:
                change = abs(value - theirs.value)
                within = change <= _GRID_ACCURACY * max(value, 1)
                note = own[key].note if within else "A coarser grid changes it by its error."
                own[key] = replace(
                    own[key],
                    error=(own[key].error or 0) + change,
                    converged=own[key].converged and within,
                    note=note,
                )
                largest = max(largest, change if key in ("biomass", "biomass_at_horizon") else 0)
    if largest > _GRID_ACCURACY:
        draft.cautions.append(
            f"Cells twice as wide change the biomass by {100 * largest:.0f} points, so these may be too "
            "wide too."
        )


def _site_rows(solution: Solved) -> list[Results]:
    label, ids = "Marginal biomass", sites_of(solution.seascape).ids
    try:
        each = solution.each_stock(lambda stock, now, _: stock.on_all_sites(now.marginal_biomass))
        means = np.mean(each, axis=0)
        marginals = [Result(label, mean + 0.0) for mean in means.tolist()]
    except NotSettled:
        marginals = [Result.of(label, UNKNOWN, "", ACCURACY)] * len(ids)
    return [
        {
            "id": Result("Site", one) if isinstance(one, int) else Result("Site", None, text_value=one),
            "marginal_biomass": marginal,
        }
        for one, marginal in zip(ids, marginals, strict=True)
    ]
