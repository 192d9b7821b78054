import math

import numpy as np
import pytest

from engine import InputError, Session, run
from engine.base.progress import finished
from engine.models.extinction import plots
from engine.models.extinction.inputs import Extinction, ExtinctionProblem
from engine.models.extinction.sheet import Moments, Years
from engine.numerics.extinction.simulation import simulate

GOOD, POOR, DOOM = [0.1, 0.3, 0.6], [0.4, 0.3, 0.3], [1]


def years(*pairs):
    return [{"probability": chance, "offspring": table} for chance, table in pairs]


def session(kernel="laplace", **inputs):
    return Session.from_dict(
        {"species": {"dispersal": {"kernel": kernel}}, "extinction": {"replicates": 2000} | inputs}
    )


def answer(**inputs):
    return run(session(**inputs))["extinction"]


def colony(**inputs):
    given = session(**inputs)
    return ExtinctionProblem.of(given.species, given.extinction).colony


def view(compute, **inputs):
    given = session(**inputs)
    return finished(compute(given.species, given.extinction))


def simulated(one, runs):
    return list(simulate(one, runs))[-1]


def test_a_boom_costs_nothing_and_a_later_catastrophe_still_counts():
    found = answer(length=500, generations=500, environments=years((0.999, [0] * 200 + [1]), (0.001, DOOM)))
    assert found["risk_simulated_low"] < 1 - 0.999**500 < found["risk_simulated_high"]
    assert (found["growth_rate"], found["ultimate_risk"], found["critical_length"]) == (0, 1, None)


def test_runs_that_boom_and_then_wash_out_are_bounded_and_say_so():
    found = answer(
        kernel="gaussian",
        length=1500,
        drift=40,
        generations=80,
        founders=1,
        environments=years((1, [0, 0, 0, 1])),
    )
    result = found.results["risk_simulated"]
    assert (found["risk"], result.converged) == (pytest.approx(1, abs=1e-6), False)
    assert "by at most" in result.note
    assert "reads low" in found.cautions[0]
    assert found["risk_simulated_high"] == 1


def test_one_generation_has_a_closed_form_for_few_and_many_founders():
    for founders in (5, 1000):
        x = (np.arange(founders) + 0.5) / founders * 3
        lost = (np.exp(-x) + np.exp(x - 3)) / 2
        expected = np.prod(1 - (1 - lost) / founders)
        found = answer(
            generations=1, founders=founders, environments=years((1, [1 - 1 / founders, 1 / founders]))
        )
        assert found["risk"] == pytest.approx(expected, rel=1e-7)


def test_the_branching_process_has_a_closed_form():
    # With all kept, the chance of dying out is the lower root of d = 0.1 + 0.3 d + 0.6 d².
    assert answer(retention=1, founders=2, generations=300)["risk_branching_s"] == pytest.approx(1 / 36)


def test_the_population_level_model_gives_its_reference_value():
    found = answer(length=30, replicates=100_000)
    assert found["risk"] == pytest.approx(0.192, abs=5e-4)
    assert found["risk_population_s_hat"] == pytest.approx(0.217, abs=0.004)


@pytest.mark.parametrize(
    "environments", [years((1, GOOD)), years((0.9, GOOD), (0.1, POOR))], ids=["steady", "varying"]
)
def test_the_goal_length_and_founders_just_meet_the_goal(environments):
    inputs = {"environments": environments, "goal": 0.05, "length": 34, "founders": 5}
    found = answer(**inputs)
    assert found.verdict == "bad"
    there = answer(**inputs | {"length": found["goal_length"], "goal": None})
    assert there["risk"] == pytest.approx(0.05, abs=1e-7 + 3 * there.results["risk"].error)
    enough, fewer = (
        answer(**inputs | {"founders": found["goal_founders"] - n, "goal": None}).results["risk"]
        for n in (0, 1)
    )
    assert enough.value - 2 * enough.error <= 0.05 < fewer.value + 2 * fewer.error
    longer = answer(**inputs | {"generations": 1500, "goal": None, "replicates": 1})
    assert found["ultimate_risk"] == pytest.approx(
        longer["risk"], abs=1e-7 + 2 * found.results["ultimate_risk"].error + longer.results["risk"].error
    )


def test_a_goal_out_of_reach_says_why():
    assert "No length is enough" in answer(founders=1, goal=0.1).detail
    assert "Not even 100\u202f000" in answer(length=10, goal=0.1).detail


def test_the_mean_time_matches_the_simulated_runs():
    deaths = np.diff(simulated(colony(length=25), 40_000).extinct)
    assert answer(length=25)["mean_time_to_extinction"] == pytest.approx(
        np.average(np.arange(1, 101), weights=deaths), rel=0.015
    )


@pytest.mark.parametrize(
    ("environments", "cell", "words"),
    [
        (years((1, [0.1, 0.3, 0.7])), (1, 0), "add up to 1.1, not 1"),
        (years((0.4, GOOD), (0.4, GOOD), (0.3, POOR)), (0, 0), "year types add up to 1.1"),
        (years((0.5, GOOD), (0.5, [0.5, -0.1, 0.6])), (2, 1), "Year type 2, 1 offspring"),
        ([], None, "1 to 20"),
        ([{"offspring": 3}], None, "a list"),
    ],
)
def test_bad_probabilities_name_their_cell(environments, cell, words):
    with pytest.raises(InputError, match=words) as caught:
        session(environments=environments)
    assert (caught.value.key, caught.value.cell) == ("extinction.environments", cell)


@pytest.mark.parametrize(("mean", "variance"), [(1.5, None), (2, 7), (30, 30)])
def test_tables_from_a_mean_and_variance(mean, variance):
    one = colony(environments=years((1, Moments(mean=mean, variance=variance).table())))
    assert (one.means[0], one.variances[0]) == pytest.approx((mean, variance or mean), rel=1e-5)


def test_a_catastrophe_is_a_rare_year_that_spares_a_tenth():
    sheet = Years.of(Extinction())
    sheet.add_catastrophe(".")
    one = colony(**sheet.as_inputs("."))
    assert one.chances == pytest.approx((0.98, 0.02))
    assert one.typical_offspring == pytest.approx(1.5 * 0.1**0.02)


def test_the_band_narrows_and_every_method_ends_at_its_answer():
    given, found = session(), answer()
    updates = list(plots.risk_over_time(given.species, given.extinction))
    first, last = (update.value.series for update in (updates[1], updates[-1]))
    assert (first[5].y - first[5].y_low)[-1] > 3 * (last[5].y - last[5].y_low)[-1]
    names = (
        "risk",
        "risk_branching_s",
        "risk_branching_s_hat",
        "risk_population_s",
        "risk_population_s_hat",
        "risk_simulated_high",
        "risk_simulated",
    )
    assert [series.y[-1] / 100 for series in last] == pytest.approx([found[name] for name in names])


def test_the_other_plots_agree_with_the_answer():
    curve = view(plots.risk_by_length).series[0]
    assert curve.y[35] / 100 == pytest.approx(answer(length=curve.x[35])["risk"], rel=1e-3)
    times = view(plots.time_by_founders).series[0]
    assert times.y[times.x == 10] == pytest.approx(answer()["mean_time_to_extinction"], rel=1e-4)
    both, individuals, climate = (
        one.y[-1]
        for one in view(
            plots.sources_of_chance, length=45, environments=years((0.9, GOOD), (0.1, [0.7, 0.3]))
        ).series
    )
    assert both > max(individuals, climate) > min(individuals, climate) > 0


def test_trajectories_grow_at_the_growth_rate_even_when_sampled():
    middle = view(plots.trajectories, length=60, founders=50).series[0].y
    assert middle[-1] > 1e8
    assert math.log(middle[100] / middle[50]) / 50 == pytest.approx(
        math.log(answer(length=60)["growth_rate"]), rel=0.02
    )
    dots = view(plots.individuals, founders=4).series[0]
    assert dots.y[dots.x == 0] == pytest.approx([3.75, 11.25, 18.75, 26.25])
