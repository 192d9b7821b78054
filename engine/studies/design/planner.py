"""The search and all that follows it, a step at a time. Finished steps are kept for the report."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cached_property, lru_cache, partial
from operator import call
from string import ascii_uppercase
from typing import Any

import numpy as np

from engine.base.caching import shared_property
from engine.base.errors import InputError
from engine.base.progress import Update
from engine.base.text import percent
from engine.models.seascape.geometry.geography import sites_of
from engine.models.seascape.inputs.design import DESIGN_VIEW
from engine.models.seascape.solving.memory import MATRICES
from engine.numerics.seascape.design import choices
from engine.numerics.seascape.design.problem import DesignProblem, Trial
from engine.numerics.seascape.design.search import Solution, merit_of, search, side_by_side, stream
from engine.numerics.tools.settling import NotSettled
from engine.settings import Settings
from engine.studies.design import setting_up
from engine.studies.design.plan import Kind, Plan, Proposal
from engine.studies.inputs import Uncertainty

_ALTERNATIVES = 3
_RANDOM_DESIGNS = 9  # at the budget, and one at each other
_BUDGETS = (0.05, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.7, 1.0)
_CATCH_WEIGHTS = (0.0, 0.3, 0.5, 0.65, 0.8, 0.9, 1.0)
_SEARCH_STEPS = 10  # of the progress bar, beside one for each later step

Addition = Callable[[Plan], Plan]
Step = Callable[[], Addition]  # it needs no other step, so several can be taken at once


def search_question(settings: Settings) -> Settings:
    """Only what the search depends on."""
    question = settings.question("seascape", DESIGN_VIEW)
    design = question.seascape.design
    seascape = question.seascape.model_copy(update={"design": design and design.without_years()})
    return question.model_copy(update={"seascape": seascape})


def planning(settings: Settings, uncertainty: Uncertainty, in_full: bool = True) -> Iterator[Update[Plan]]:
    """Unless `in_full`, only the best design, its rivals and the baselines. Raises InputError."""
    question, design = search_question(settings), settings.seascape.design
    assert design
    ranged = uncertainty.within(question, "seascape") if design.robust else Uncertainty()
    try:
        for update in _planner(question, ranged).updates(in_full):
            yield Update(update.value.with_years_of(design), update.done, update.total)
    except NotSettled:
        raise InputError("The solver did not converge. Change the harvest a little.") from None


class _Planner:
    def __init__(self, settings: Settings, uncertainty: Uncertainty) -> None:
        assert settings.seascape.design
        self._settings, self._seascape, self._design = settings, settings.seascape, settings.seascape.design
        self._worlds = setting_up.worlds_of(settings, uncertainty)
        self._solutions: list[Solution] = []  # the best, and then the alternatives
        self._plans: dict[int, Plan] = {}  # after so many steps that follow the search

    @shared_property
    def problem(self) -> DesignProblem:
        return setting_up.problem_of(self._seascape, self._design, self._worlds)

    def updates(self, in_full: bool) -> Iterator[Update[Plan]]:
        steps: list[Step] = [self._with_baselines]
        if in_full:
            steps += [self._with_stages, self._with_frequency]
            steps += [partial(self._at_budget, budget) for budget in _BUDGETS]
            steps += [partial(self._at_weight, weight) for weight in _CATCH_WEIGHTS]
        total = _SEARCH_STEPS + len(steps)
        if 0 not in self._plans:
            for update in self._searching():
                yield Update(update.value, _SEARCH_STEPS * update.done // update.total, total)
            self._plans.setdefault(0, update.value)
        known = min(len(self._plans) - 1, len(steps))
        if known:
            yield Update(self._plans[known], _SEARCH_STEPS + known, total)
        for done, adding in enumerate(side_by_side(self.problem, call, steps[known:]), known + 1):
            yield Update(
                self._plans.setdefault(done, adding(self._plans[done - 1])), _SEARCH_STEPS + done, total
            )

    def _searching(self) -> Iterator[Update[Plan]]:
        """The alternatives are part of it, since one of them may turn out the best."""
        problem, seed = self.problem, self._design.seed
        for update in search(problem, seed):
            best = update.value
            total = update.total + _ALTERNATIVES
            yield Update(self._plan([best.trial], best.starts), update.done, total)
        solutions = [best]
        while len(solutions) <= _ALTERNATIVES and (other := choices.alternative(problem, solutions, seed)):
            solutions.append(other)
        exact = [one._replace(trial=problem.exact(one.trial.chosen)) for one in solutions]
        self._solutions = sorted(exact, key=merit_of, reverse=True)
        plan = self._plan([one.trial for one in self._solutions], best.starts)
        yield Update(replace(plan, is_searched=True, proved_among=best.proved_among), total, total)

    def _plan(self, trials: list[Trial], starts: int) -> Plan:
        proposals = tuple(
            self._proposal("alternative" if index else "best", f"Design {ascii_uppercase[index]}", trial)
            for index, trial in enumerate(trials)
        )
        names = tuple(self._seascape.stock_names(self._settings.species))
        return Plan(self._seascape, self._design, names, self._worlds_in_words, proposals, starts)

    @cached_property
    def _worlds_in_words(self) -> tuple[str, ...]:
        return tuple(world.in_words(self._settings.numbers_of("seascape")) for world in self._worlds)

    def _proposal(
        self, kind: Kind, name: str, trial: Trial, made_for: DesignProblem | None = None
    ) -> Proposal:
        problem = made_for or self.problem
        by_case = trial.by_case.reshape(len(self._worlds), -1, problem.stocks, 2)
        return Proposal(
            kind=kind,
            name=name,
            chosen=trial.chosen,
            budget=problem.budget,
            catch_weight=problem.catch_weight,
            cost=problem.cost_of(trial.chosen),
            biomass=trial.biomass,
            catch=trial.catch,
            score=self.problem.score(trial.biomass, trial.catch),
            stocks_kept=trial.merit.stocks_kept,
            by_world=by_case.mean(axis=1),
        )

    def _judged(
        self, kind: Kind, name: str, chosen: np.ndarray, made_for: DesignProblem | None = None
    ) -> Proposal:
        return self._proposal(kind, name, (made_for or self.problem).exact(chosen), made_for)

    def _baselines(self, problem: DesignProblem, randoms: int) -> list[Proposal]:
        habitat = sites_of(self._seascape).column("habitat")
        random = stream(self._design.seed, 5, round(1e6 * problem.budget))
        return [
            self._judged(
                "largest", "Largest sites", problem.filled(np.argsort(-habitat, kind="stable")), problem
            ),
            *(
                self._judged(
                    "random",
                    f"Random design {number}",
                    problem.filled(random.permutation(len(habitat))),
                    problem,
                )
                for number in range(1, randoms + 1)
            ),
        ]

    def _with_baselines(self) -> Addition:
        as_today = self.problem
        if not self._design.keep_reserves:
            keeping = self._design.model_copy(update={"keep_reserves": True})
            as_today = setting_up.problem_of(self._seascape, keeping, self._worlds, any_cost=True)
        rivals = [
            self._judged("rival", one.name, one.chosen.array > 0.5)
            for one in self._design.rivals
            if one.chosen
        ]
        today = self._judged("today", "Today's reserves", np.zeros(len(as_today.cost), bool), as_today)
        return _adding(*rivals, today, *self._baselines(self.problem, _RANDOM_DESIGNS))

    def _with_stages(self) -> Addition:
        order = choices.order_of_adding(self.problem, self._solutions[0])
        stages = choices.stages_of(self.problem, order)
        proposals = [
            self._judged("stage", f"Stage {stage}", (stages > 0) & (stages <= stage))
            for stage in range(1, stages.max() + 1)
        ]
        return _adding(*proposals, order=order, stages=stages)

    def _with_frequency(self) -> Addition:
        frequency, searches = choices.selection_frequency(self.problem, self._solutions[0], self._design.seed)
        return _adding(frequency=frequency, searches=searches)

    def _at_budget(self, budget: float) -> Addition:
        problem = replace(self.problem, budget=budget)
        if budget == self._design.budget or problem.room < 0:
            return _adding()
        solution = choices.short_search(problem, stream(self._design.seed, 6, round(100 * budget)))
        ours = self._judged("budget", f"For a budget of {percent(budget)}", solution.trial.chosen, problem)
        return _adding(ours, *self._baselines(problem, 1))

    def _at_weight(self, weight: float) -> Addition:
        if weight == self._design.catch_weight:
            return _adding()
        problem = replace(self.problem, catch_weight=weight)
        solution = choices.short_search(problem, stream(self._design.seed, 7, round(100 * weight)))
        name = f"With {percent(weight)} weight on catch"
        return _adding(self._judged("frontier", name, solution.trial.chosen, problem))


def _adding(*proposals: Proposal, **findings: Any) -> Addition:
    return lambda plan: replace(plan, proposals=(*plan.proposals, *proposals), **findings)


_planner = lru_cache(maxsize=2)(_Planner)
MATRICES.held_by(_planner.cache_clear)
