"""The seascape against a year-by-year simulation of its definition, and against closed forms."""

import numpy as np
import pytest
import scipy.sparse
from hypothesis import given, settings
from hypothesis import strategies as st

from engine import Session, run
from engine.numerics.seascape import linear, steady_state
from engine.numerics.seascape.fished_state import Fished
from engine.numerics.tools.settling import NotSettled

LIFE = {"mortality": 0.3, "maturity": 3, "first_capture": 2, "max_age": 12, "growth_k": 0.25}


def answer(seascape, r0=4, life=None):
    species = {"growth": {"r0": r0}} | ({"life": life} if life else {})
    return run(Session.from_dict({"species": species, "seascape": seascape}))["seascape"]


def random_sea(seed, count=7, filled=0.5):
    rng = np.random.default_rng(seed)
    matrix = rng.random((count, count)) * (rng.random((count, count)) < filled) + 0.05 * np.eye(count)
    sites = {
        "habitat": rng.uniform(0.2, 3, count),
        "protection": rng.uniform(0.05, 0.95, count),
        "pressure": rng.uniform(0.5, 1.5, count),
        "x": rng.uniform(0, 20, count),
        "y": rng.uniform(0, 20, count),
    }
    return {"sites": sites, "connectivity": matrix / count, "harvest": rng.uniform(0.05, 0.3)}


def simulated_eggs(sea, r0, harvest):
    """Every age at every site, year after year, sharing no code with the engine."""
    sites, matrix = sea["sites"], sea["connectivity"]
    habitat = sites["habitat"]
    ages = np.arange(1, LIFE["max_age"] + 1)
    survival = np.exp(-LIFE["mortality"])
    eggs = (1 - np.exp(-LIFE["growth_k"] * ages)) ** 3 * (ages >= LIFE["maturity"])
    eggs /= eggs @ survival ** (ages - 1)
    effort = sites["pressure"] * (1 - sites["protection"])
    if sea["displaced"]:
        effort *= habitat @ sites["pressure"] / (habitat @ effort)
    anchor = {
        "seascape": 1 / np.abs(np.linalg.eigvals(matrix)).max(),
        "site": habitat / (habitat @ matrix),
        "none": 1,
    }[sea["calibration"]]
    escaping = 1 - np.outer(np.minimum(harvest * effort, 1), ages >= LIFE["first_capture"])
    numbers = np.outer(5 * habitat, survival ** (ages - 1))
    for _ in range(4000):
        numbers = numbers * escaping
        made = numbers @ eggs
        settlers = anchor * (made @ matrix)
        numbers = np.c_[r0 * settlers / (1 + (r0 - 1) * settlers / habitat), survival * numbers[:, :-1]]
    return made.sum()


@settings(max_examples=10)
@given(st.integers(0, 1000), st.sampled_from(["seascape", "site", "none"]), st.booleans())
def test_the_biomass_is_where_the_years_lead(seed, calibration, displaced):
    sea = random_sea(seed) | {"calibration": calibration, "displaced": displaced}
    r0 = 30 if calibration == "none" else 5
    expected = simulated_eggs(sea, r0, sea["harvest"]) / simulated_eggs(sea, r0, 0)
    assert answer(sea, r0, LIFE)["biomass"] == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("displaced", [False, True])
@pytest.mark.parametrize("home_range", [None, 6])
def test_the_marginal_biomass_is_the_slope_of_the_biomass(displaced, home_range):
    sea = random_sea(3) | {
        "displaced": displaced,
        "stocks": [{}, {"harvest": 0.1, "habitat": [1, 0, *[2] * 5]}],
    }
    life = LIFE | {"home_range": home_range}
    marginals = [row["marginal_biomass"].value for row in answer(sea, 4, life).tables["sites"]]
    for site in (0, 1, 5):
        step = 1e-4 * (np.arange(7) == site)
        more, less = (
            answer(sea | {"sites": sea["sites"] | {"protection": sea["sites"]["protection"] + one}}, 4, life)
            for one in (step, -step)
        )
        assert marginals[site] == pytest.approx((more["biomass"] - less["biomass"]) / 2e-4, rel=1e-5)


@pytest.mark.parametrize("harvest", [0.1, 0.5, 0.7499, 0.76])
def test_one_site_has_the_closed_forms_of_beverton_and_holt(harvest):
    found = answer({"sites": {"habitat": [3]}, "connectivity": [[0.01]], "harvest": harvest})
    escaping = 1 - harvest
    recruits = max(4 - 1 / escaping, 0) / 3
    assert found["growth_rate"] == pytest.approx(4 * escaping)
    assert found["biomass"] == pytest.approx(escaping * recruits, abs=1e-9)
    assert found["catch"] == pytest.approx(harvest * recruits * 3, abs=1e-8)  # the best is 1/3, at a half
    assert found["best_harvest"] == pytest.approx(0.5, abs=1e-4)
    assert found["collapse_harvest"] == pytest.approx(0.75)


def test_a_long_one_way_chain_is_solved_site_by_site():
    """Each site seeds only itself and the next, which defeats plain iteration and Krylov methods."""
    count, kept, passed = 3000, 0.3, 0.4
    matrix = scipy.sparse.diags_array([kept, passed], offsets=[0, 1], shape=(count, count))
    sea = {"sites": {"habitat": np.ones(count)}, "connectivity": matrix, "calibration": "none"}

    def eggs(escaping):
        total = upstream = 0.0
        for _ in range(count):  # u = 4(au + b)/(1 + 3(au + b)) is a quadratic
            a, b = kept * escaping, passed * escaping * upstream
            upstream = np.roots([3 * a, 1 + 3 * b - 4 * a, -4 * b]).real.max()
            total += escaping * upstream
        return total

    found = answer(sea | {"harvest": 0.15})
    assert found["growth_rate"] == pytest.approx(4 * kept * 0.85)
    assert found["biomass"] == pytest.approx(eggs(0.85) / eggs(1), rel=1e-7)


def test_a_large_ring_in_a_current_has_the_growth_rate_of_its_closed_form():
    count = 400
    protection = np.random.default_rng(1).random(count)
    matrix = np.roll(np.eye(count), 1, axis=1)
    sea = {"sites": {"habitat": np.ones(count), "protection": protection}, "connectivity": matrix}
    escaping = 1 - 0.6 * (1 - protection)
    assert answer(sea | {"harvest": 0.6})["growth_rate"] == pytest.approx(4 * np.exp(np.log(escaping).mean()))


def test_sites_without_habitat_are_dropped_but_keep_their_place():
    sea = random_sea(5)
    sea["sites"]["habitat"][2] = 0
    kept = np.arange(7) != 2
    fewer = sea | {
        "sites": {name: values[kept] for name, values in sea["sites"].items()},
        "connectivity": sea["connectivity"][kept][:, kept],
    }
    found = answer(sea)
    assert found["biomass"] == pytest.approx(answer(fewer)["biomass"])
    assert [row["id"].value for row in found.tables["sites"]] == list(range(1, 8))
    assert found.tables["sites"][2]["marginal_biomass"].value == 0


def test_the_years_count_by_their_mean():
    sea, other = random_sea(1), random_sea(2)["connectivity"]
    years = sea | {"connectivity": None, "connectivity_years": [sea["connectivity"], other]}
    mean = sea | {"connectivity": (sea["connectivity"] + other) / 2}
    assert answer(years)["biomass"] == pytest.approx(answer(mean)["biomass"])


def test_a_solver_that_runs_out_of_steps_says_so(monkeypatch):
    monkeypatch.setattr(steady_state, "_MOST_STEPS", 1)
    found = answer(random_sea(77))
    assert found["biomass"] is None and not found.results["biomass"].converged
    assert found.verdict == "unsure"


@pytest.mark.parametrize("calibration", ["seascape", "site"])
def test_the_sweeps_over_a_large_reducible_sea_agree_with_factorising(calibration, monkeypatch):
    count, rng = 500, np.random.default_rng(4)
    links = scipy.sparse.random_array((count, count), density=1.3 / count, rng=rng)
    sea = {
        "sites": {"habitat": rng.lognormal(0, 1, count), "protection": rng.random(count) < 0.2},
        "connectivity": links + scipy.sparse.diags_array(rng.random(count) ** 2),
        "harvest": 0.6,
        "calibration": calibration,
    }
    sea["sites"]["protection"] = sea["sites"]["protection"].astype(float)
    with monkeypatch.context() as patch:
        patch.setattr(linear, "factorised_solve", None)
        swept = answer(sea)
    monkeypatch.setattr(linear, "_MOST_FOR_DENSE", count)
    factorised = answer(sea | {"connectivity": 2 * sea["connectivity"]})  # the same, but not yet solved
    for name in ("biomass", "biomass_no_reserves", "catch", "growth_rate"):
        assert swept[name] == pytest.approx(factorised[name], rel=1e-7), name
    marginals = (
        [row["marginal_biomass"].value for row in one.tables["sites"]] for one in (swept, factorised)
    )
    assert next(marginals) == pytest.approx(next(marginals), rel=1e-6, abs=1e-10)


def test_a_growth_rate_that_cannot_be_found_leaves_the_biomass_standing(monkeypatch):
    def fail(_state):
        raise NotSettled

    expected = answer(random_sea(8))["biomass"]
    monkeypatch.setattr(Fished, "growth", property(fail))
    found = answer(random_sea(8))
    assert found["biomass"] == expected
    assert found["growth_rate"] is None and not found.results["growth_rate"].converged
