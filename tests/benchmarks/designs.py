"""The search for a design, beside random designs, the largest sites, and annealing for as long.

The seas are made up, unless HOLDFAST_BENCH_SESSION names a session with a seascape and a design.
"""

import math
import os
import statistics
import time

import made_up
import numpy as np
from timing import forget

from engine import load_session
from engine.studies.design.planner import planning
from engine.studies.design.setting_up import problem_of, worlds_of
from engine.warm_up import use_one_blas_thread, warm_up_the_rest


def annealed(session, seconds):
    """Simulated annealing from a random design, with the search's own quick solver but no marginal values."""
    problem = problem_of(session.seascape, session.seascape.design, worlds_of(session, session.uncertainty))
    random = np.random.default_rng(1)
    best = present = problem.trial(problem.filled(random.permutation(len(problem.cost))))
    first_temperature = 0.3 * max(present.merit.value, 0.01) / present.chosen.sum()
    began = time.perf_counter()
    while (along := (time.perf_counter() - began) / seconds) < 1:
        chosen = present.chosen
        chosen[random.choice(np.flatnonzero(problem.free & ~chosen))] = True
        for site in random.permutation(np.flatnonzero(problem.free & present.chosen)):
            if problem.cost_of(chosen) <= problem.budget:
                break
            chosen[site] = False
        if problem.cost_of(chosen) > problem.budget:
            continue
        trial = problem.trial(problem.filled(random.permutation(len(chosen)), chosen), present)
        if trial.merit.value > present.merit.value + first_temperature * 0.001**along * math.log(
            random.random()
        ):
            present = trial
            best = max(best, trial, key=lambda one: one.merit)
    return problem.score(best.biomass, best.catch)


def race(session):
    forget()
    began = time.perf_counter()
    plans = [(time.perf_counter() - began, one.value) for one in planning(session, session.uncertainty)]
    whole, plan = plans[-1]
    near = next(seconds for seconds, one in plans if one.best.score >= 0.98 * plan.best.score)
    searched = next(seconds for seconds, one in plans if one.is_searched)
    random, largest = (
        statistics.mean(one.score for one in plan.at_the_budget(kind)) for kind in ("random", "largest")
    )
    assert plan.best.score >= max(random, largest) and plan.best.cost <= plan.design.budget + 1e-9
    print(
        f"{len(session.seascape.sites)} sites, {len(plan.stocks)} species: within 2% after {near:.1f} "
        "s, searched in "
        f"{searched:.1f} s, and all trade-offs in {whole:.1f} s\n"
        f"  Score {plan.best.score:.4f}. Annealing {annealed(session, searched):.4f}, largest first "
        f"{largest:.4f}, "
        f"random {random:.4f}"
    )


def run():
    use_one_blas_thread()
    warm_up_the_rest()
    path, design = os.environ.get("HOLDFAST_BENCH_SESSION"), {"budget": 0.2}
    for session in (
        [load_session(path)]
        if path
        else (made_up.coast(stocks=4, design=design), made_up.reefs(design=design))
    ):
        race(session)
