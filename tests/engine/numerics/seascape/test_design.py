"""The search's own model against the seascape's, and the search against trying every design."""

import itertools
from dataclasses import replace

import numpy as np
import pytest

from engine import Session
from engine.base.progress import finished
from engine.models.seascape.solving.stocks import Solved
from engine.numerics.seascape.design import choices, enumeration, search
from engine.numerics.seascape.design.response import FINE
from engine.studies.design.reserves import with_design
from engine.studies.design.setting_up import problem_of, worlds_of

LIFE = {"mortality": 0.3, "maturity": 3, "first_capture": 2, "max_age": 12, "growth_k": 0.25}
EXACTING = FINE._replace(tolerance=1e-13, most_passes=10_000)


@pytest.fixture(autouse=True)
def _shorter_searches(monkeypatch):
    monkeypatch.setattr(search, "_MOST_TRIALS", 500)


def sea(count=8, seed=0, home_range=None, filled=0.4, **changes):
    random = np.random.default_rng(seed)
    sites = {
        "x": random.uniform(0, 20, count),
        "y": random.uniform(0, 20, count),
        "habitat": random.uniform(0.2, 3, count),
        "pressure": random.uniform(0.5, 1.5, count),
    }
    matrix = random.random((count, count)) * (random.random((count, count)) < filled) + 0.3 * np.eye(count)
    species = {"growth": {"r0": 4}, "life": LIFE | {"home_range": home_range}}
    seascape = {"sites": sites, "connectivity": matrix / count, "harvest": 0.3, "design": {}} | changes
    return Session.from_dict({"species": species, "seascape": seascape})


def problem(session):
    return problem_of(session.seascape, session.seascape.design, worlds_of(session, session.uncertainty))


def searched(found, seed=1):
    return finished(search.heuristic_search(found, seed))


CUT = [
    {"shape": [[[-5, -5], [10, -5], [10, 10], [-5, 10]]], "protection": 0.5},
    {"shape": [[[12, -5], [25, -5], [25, 16], [12, 16]]]},
]


@pytest.mark.parametrize(
    "changes",
    [{}, {"displaced": True, "harvest": 0.55}, {"home_range": 4}, {"home_range": 2, "displaced": True}],
    ids=str,
)
def test_whole_sites_give_the_seascapes_own_results_and_the_gradient_is_exact(changes):
    design = {"catch_weight": 0.4, "compactness": 0.5, "budget": 1}
    session = sea(**changes, reserves=CUT, design=design)
    session = session.changed("seascape.sites.area", [30] * 8)
    found = problem(session)
    chosen = (found.protected > 0) | (np.arange(8) % 3 == 0)  # with those that the old reserves cut
    (own,) = Solved.of(session.species, with_design(session.seascape, chosen, "")).now
    for trial, within in ((found.exact(chosen), 1e-8), (found.trial(chosen), 1e-5)):
        assert [*trial.biomass, *trial.catch] == pytest.approx([own.biomass.value, own.catch.value], within)

    closed, lagrange_multiplier = np.linspace(0.1, 0.8, 8), np.array([0.7])

    def lagrangian(at):
        trial = found.trial(at, accuracy=EXACTING)
        return trial.merit.value + lagrange_multiplier @ trial.biomass

    slopes = [(lagrangian(closed + step) - lagrangian(closed - step)) / 2e-5 for step in 1e-5 * np.eye(8)]
    gradient = found.gradient(found.trial(closed, accuracy=EXACTING), lagrange_multiplier, EXACTING)
    assert gradient == pytest.approx(slopes, rel=1e-5, abs=1e-9)


@pytest.mark.parametrize(
    ("seed", "changes"),
    [
        (1, {"design": {"budget": 0.3}}),
        (2, {"design": {"budget": 0.6, "catch_weight": 1}, "harvest": 0.5}),
        (3, {"design": {"budget": 0.5, "catch_weight": 1, "floor": 0.35}}),
        (4, {"design": {"budget": 0.4, "catch_weight": 0.3}, "displaced": True}),
        (5, {"design": {"budget": 0.4, "compactness": 0.8}}),
    ],
)
def test_the_search_alone_finds_what_trying_every_design_finds(seed, changes, monkeypatch):
    monkeypatch.setattr(search, "_MOST_TRIALS", 2000)  # enough for all its starts
    found = problem(sea(11, seed, **changes))
    proved, count = enumeration.proved_best(found)
    assert count > 50 and np.array_equal(searched(found).trial.chosen, proved.chosen)


def test_enumeration_leaves_out_no_design_that_could_be_the_best():
    found = problem(sea(design={"budget": 0.4}))
    feasible = {one for one in itertools.product((False, True), repeat=8) if found.cost @ one <= 0.4}
    full = {one for one in feasible if 0.4 - found.cost @ one < found.cost[~np.array(one)].min()}
    assert set(map(tuple, enumeration.candidates(found).tolist())) == full < feasible
    assert set(map(tuple, enumeration.candidates(replace(found, catch_weight=0.1)).tolist())) == feasible
    assert enumeration.candidates(problem(sea(40))) is None


def test_a_collapsed_sea_is_rescued_by_the_one_loop_that_can_persist():
    # No site persists alone, and all have a marginal biomass of 0. Only the last two feed each other well.
    matrix = np.full((30, 30), 0.001)
    matrix[28, 29] = matrix[29, 28] = 0.6
    sites = {"habitat": [1] * 30}
    found = problem(sea(sites=sites, connectivity=matrix, harvest=0.95, design={"budget": 0.07}))
    assert found.exact(np.zeros(30, bool)).biomass == 0
    first = next(search.heuristic_search(found, 1)).value
    assert np.flatnonzero(first.trial.chosen).tolist() == [28, 29] and first.trial.biomass > 0.1


def test_keeping_a_species_above_the_floor_comes_before_the_score():
    stocks = [
        {"habitat": [1, 1, 1, 0, 0, 0]},
        {"habitat": [1, 1, 1, 0, 0, 0]},
        {"habitat": [0, 0, 0, 1, 1, 1]},
    ]
    changes = {"sites": {"habitat": [1] * 6}, "connectivity": np.eye(6), "harvest": 0.9, "stocks": stocks}
    for floor, on_the_third in ((0, 0), (0.3, 1)):
        chosen = searched(problem(sea(**changes, design={"budget": 0.34, "floor": floor}))).trial.chosen
        assert (chosen.sum(), chosen[3:].sum()) == (2, on_the_third)


def test_a_seed_gives_one_design_on_any_number_of_threads(monkeypatch):
    found = problem(sea(40, filled=0.05))
    alone = [one.value.trial.merit for one in search.heuristic_search(found, 3)]
    monkeypatch.setattr(search, "_WORTH_THREADS", 0)
    assert [one.value.trial.merit for one in search.heuristic_search(found, 3)] == alone == sorted(alone)


def test_compactness_trades_score_for_a_shorter_edge():
    x, y = np.mgrid[:7, :7].reshape(2, -1)
    sites = {
        "x": x,
        "y": y,
        "cell": 1,
        "habitat": np.ones(49),
        "pressure": np.random.default_rng(1).uniform(0.3, 2, 49),
    }
    results = []
    for compactness in (0, 1):
        found = problem(sea(sites=sites, connectivity=None, design={"compactness": compactness}))
        best = searched(found).trial
        results.append((np.diff(best.chosen[found.pairs]).sum(), best.biomass[0]))
    (scattered_edge, scattered), (compact_edge, compact) = results
    assert compact_edge < scattered_edge / 2 and compact < scattered


def test_alternatives_differ_and_stages_nest_from_the_most_valuable():
    found = problem(sea(30, filled=0.1, design={"budget": 0.4}))
    best = searched(found)
    other = choices.alternative(found, [best], 1).trial
    given_up = found.cost @ (best.trial.chosen & ~other.chosen)
    assert given_up >= found.cost @ best.trial.chosen / 3 and 0.7 < other.biomass / best.trial.biomass < 1

    order = choices.order_of_adding(found, best)
    stages = choices.stages_of(found, order)
    assert sorted(order) == np.flatnonzero(best.trial.chosen).tolist() and (np.diff(stages[order]) >= 0).all()
    early, late = (found.exact(part) for part in ((stages > 0) & (stages <= 2), stages >= 4))
    assert early.biomass / found.cost_of(early.closed) > late.biomass / found.cost_of(late.closed)

    frequency, _ = choices.selection_frequency(found, best, 1)
    assert frequency[order[0]] == frequency.max() == 1 and frequency.min() == 0
