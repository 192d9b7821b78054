"""The years ahead, against closed forms and a simulation that shares no code with the engine."""

import math
import threading

import numpy as np
import pytest
import scipy

from engine import InputError, Session, run
from engine.base.progress import Cancelled, finished, stopped_by
from engine.models.seascape.future import maps as future_maps
from engine.models.seascape.future import plots as future_plots
from engine.models.seascape.future.course import Future
from engine.models.seascape.geometry import moving_range
from engine.models.seascape.solving.stocks import solved
from engine.numerics.seascape import projection, surveys
from engine.numerics.seascape.histograms import LogHistograms

LIFE = {"mortality": 0.3, "maturity": 3, "first_capture": 2, "max_age": 9, "growth_k": 0.25}
SITES = {"x": [0, 4, 1, 5, 2], "y": [0, 10, 20, 30, 40], "habitat": [1, 2, 1.5, 2, 1]}
ONE_SITE = {"sites": {"x": [0], "y": [0], "habitat": [1]}, "connectivity": [[1]], "harvest": 0}


def box(y):
    return [[[-4, y - 3], [9, y - 3], [9, y + 3], [-4, y + 3]]]


RESERVES = [{"name": "South", "shape": box(0)}, {"name": "North", "shape": box(40)}]


def session_of(life=LIFE, r0=4, **changes):
    species = {"name": "Cod", "growth": {"r0": r0}, "dispersal": {"distance": 15}, "life": life}
    seascape = {"sites": SITES, "reserves": RESERVES, "harvest": 0.2, "years": 30} | changes
    return Session.from_dict({"species": species, "seascape": seascape})


def answer(**changes):
    return run(session_of(**changes))["seascape"]


def future(**changes):
    session = session_of(**changes)
    return Future(solved(session.species, session.seascape))


def tally_of(found, threads=None):
    return finished(found.ensemble.follow(lambda tally: tally, threads))


@pytest.mark.parametrize("displaced", [False, True])
def test_a_long_run_ends_at_the_steady_result(displaced):
    cut = [{"shape": [[[0, -3], [9, -3], [9, 10], [0, 10]]], "protection": 0.8}]  # through two sites
    life = LIFE | {"home_range": 4}
    found = answer(life=life, years=400, reserves=cut, displaced=displaced, range={"south": -5, "north": 35})
    for name in ("biomass", "catch"):
        for design in ("", "_no_reserves"):
            assert found[f"{name}_at_horizon{design}"] == pytest.approx(found[name + design], rel=1e-8)
    assert found["biomass"] > found["biomass_no_reserves"] > 0


def test_one_site_with_no_ages_recovers_by_the_closed_form():
    # 1/R moves to 1 by a factor r0 a generation. With h = 1/2 it starts at 3/2, as R = (r0/2 - 1)/(3/2).
    sea = ONE_SITE | {"harvest": 0.5, "sites": ONE_SITE["sites"] | {"protection": [1]}}
    found = answer(life=None, **sea, reserves=[], years=3)
    recruits = 1 / (1 + 0.5 / 4.0 ** np.arange(4))
    assert found["biomass_at_horizon"] == pytest.approx(recruits[3])
    gains = (recruits - 1 / 3) / (2 / 3)  # 0.5, 0.83, 0.95
    assert found["most_gain_year"] == np.argmax(gains >= 0.9) == 2
    assert (found["catch_dip"], found["catch_dip_year"], found["catch_back_year"]) == (1, 0, None)
    assert "long run" in found.results["catch_back_year"].note
    assert any("generation" in caution for caution in found.cautions)


def test_the_milestones_are_those_of_the_curves():
    session = session_of(harvest=0.3, years=80)
    found = run(session)["seascape"]
    plot = finished(future_plots.recovery(session.species, session.seascape))
    curves = {one.name: one.y for one in plot.series}
    catch = curves["Catch"] / curves["Catch, no reserves"]
    assert found["catch_dip"] == pytest.approx(1 - catch.min()) and catch[0] == pytest.approx(
        5.5 / 7.5, abs=0.03
    )
    back = found["catch_back_year"]
    assert catch[back - 1] < 1 <= catch[back] and f"back in year {back}" in plot.caption
    gain = (curves["Biomass"] - curves["Biomass, no reserves"]) / 100
    full = found["biomass"] - found["biomass_no_reserves"]
    for name, share in (("half_gain_year", 0.5), ("most_gain_year", 0.9)):
        assert gain[found[name] - 1] < share * full <= gain[found[name]]
    assert (curves["Inside"][5:] > curves["Biomass"][5:]).all() and (curves["Biomass"] > curves["Outside"])[
        5:
    ].all()


def test_the_assumed_start_is_used_and_named_only_after_a_collapse():
    assert not any("assumed" in caution for caution in answer().cautions)
    found = answer(life=None, **ONE_SITE | {"harvest": 0.9}, reserves=[], years=0)
    assert found["biomass_at_horizon"] == pytest.approx(0.05 * 0.1)
    assert any("assumed 5%" in caution for caution in found.cautions)


def simulated(found, matrices, luck, run_number):
    """Biomass by year, of one run with the reserves."""
    stock, seascape = found.solution.stocks[0], found.solution.seascape
    habitat, places = np.array(SITES["habitat"]), np.c_[SITES["x"], SITES["y"]]
    ages = np.arange(1, LIFE["max_age"] + 1)
    survival = math.exp(-LIFE["mortality"])
    eggs = (1 - np.exp(-LIFE["growth_k"] * ages)) ** 3 * (ages >= LIFE["maturity"])
    eggs /= eggs @ survival ** (ages - 1)
    numbers = np.outer(
        habitat * stock.no_reserves.state.recruits, survival ** (ages - 1) * 0.8 ** (ages - 2).clip(0)
    )
    escaping = 1 - np.outer([0, 0.2, 0.2, 0.2, 0], ages >= LIFE["first_capture"])
    anchor = 1 / np.abs(np.linalg.eigvals(np.mean(matrices, axis=0))).max()
    for year in range(seascape.years + 1):
        if (site := luck.struck[year, run_number]) >= 0:
            numbers[np.linalg.norm(places - places[site], axis=1) <= 12] *= 0.25
        numbers = numbers * escaping
        yield (numbers @ eggs).sum() / stock.unfished.eggs
        settlers = anchor * (numbers @ eggs @ matrices[luck.ocean_year[year, run_number]])
        recruits = 4 * settlers / (1 + 3 * settlers / habitat) * luck.recruitment[year, run_number]
        northings = places[:, 1] - 0.5 * year
        numbers = np.c_[recruits * ((northings >= -1) & (northings <= 32)), survival * numbers[:, :-1]]


@pytest.mark.parametrize("dense_from", [0.1, 2], ids=["dense", "sparse"])
def test_single_runs_match_a_plain_simulation_with_the_same_luck(dense_from, monkeypatch):
    monkeypatch.setattr(projection, "_DENSE_FROM", dense_from)
    monkeypatch.setattr(projection, "_WORK_PER_CALL", 20_000)  # so that the loop is left and taken up again
    monkeypatch.setattr(projection.Projection, "runs_at_once", 3)
    matrices = np.random.default_rng(0).random((3, 5, 5)) / 5
    event = {"probability": 0.3, "radius": 12, "kill": 0.75}
    found = future(
        connectivity_years=list(matrices),
        range={"south": -1, "north": 32, "speed": 0.5},
        chance={"recruitment_sd": 0.5, "catastrophe": event, "runs": 70},
    )
    luck = found._hazards().noise(0, 0, 30, 3)
    assert set(luck.ocean_year.flat) == {0, 1, 2} and set(luck.struck.flat) == {-1, 0, 1, 2, 3, 4}
    for run_number, example in enumerate(tally_of(found).examples[0, 0].T):
        assert example == pytest.approx(list(simulated(found, matrices, luck, run_number)), rel=1e-9)


def test_the_risk_of_a_catastrophe_that_ends_all_is_its_closed_form():
    chance = {"catastrophe": {"probability": 0.1, "radius": 0, "kill": 1}, "runs": 5000}
    found = answer(**ONE_SITE, reserves=[], years=4, chance=chance)
    risk = found.results["risk"]
    assert risk.sampled and risk.error == pytest.approx(1.96 * math.sqrt(0.41 * 0.59 / 5000), rel=0.02)
    assert risk.value == pytest.approx(1 - 0.9**5, abs=risk.error)
    assert found["mean_biomass_at_horizon"] == pytest.approx(1 - risk.value)
    assert found.verdict == "unsure" and "bad years" in found.headline and "The risk of" in found.detail


def test_local_risk_goes_by_habitat_and_by_distance_on_the_globe():
    # The first two are 111.2 km apart, across 180°. Year 0 has one sure catastrophe.
    sites = {"longitude": [179.5, -179.5, 170, 171], "latitude": [0, 0, 0, 5], "habitat": [1, 1, 6, 0]}
    for radius, expected in ((111.1, [12.5, 12.5, 75]), (111.3, [25, 25, 75])):
        chance = {"catastrophe": {"probability": 1, "radius": radius, "kill": 1}, "runs": 4000}
        session = session_of(
            sites=sites, connectivity=np.eye(4), reserves=[], harvest=0, years=0, chance=chance
        )
        values = finished(future_maps.risk_map(session.species, session.seascape)).values
        assert values[:3] == pytest.approx(expected, abs=2) and np.isnan(values[3])


def test_any_stock_counts_for_the_risk_and_each_has_its_own_recruitment():
    chance = {"recruitment_sd": 1, "floor": 0.5, "runs": 4000}
    found = answer(life=None, **ONE_SITE, reserves=[], years=1, stocks=[{}, {}], chance=chance)
    each = scipy.stats.norm.cdf(math.log(0.5) + 0.5)
    assert [one["risk"].value for one in found.tables["stocks"]] == pytest.approx([each, each], abs=0.025)
    assert found["risk"] == pytest.approx(1 - (1 - each) ** 2, abs=0.025)
    assert found["mean_biomass_at_horizon"] == pytest.approx(
        1, abs=found.results["mean_biomass_at_horizon"].error
    )


CHANCE = {"recruitment_sd": 0.7, "catastrophe": {"probability": 0.2, "radius": 12, "kill": 0.8}, "runs": 300}


def test_the_runs_depend_on_neither_the_threads_nor_the_design():
    one, five = (tally_of(future(chance=CHANCE), threads) for threads in (1, 5))
    assert np.array_equal(one.last_biomass, five.last_biomass) and np.array_equal(one.risk, five.risk)
    assert np.array_equal(one.ratios.counts, five.ratios.counts) and one.runs == 300
    with_none = tally_of(future(chance=CHANCE | {"runs": 10}, reserves=[], years=20))
    assert with_none.examples[0, 0] == pytest.approx(one.examples[0, 1, :21], rel=1e-12)
    assert (one.examples[0, 0] > one.examples[0, 1]).all()
    assert not np.array_equal(tally_of(future(chance=CHANCE | {"seed": 2})).examples, one.examples)


def test_a_cancelled_ensemble_is_taken_up_where_it_stopped():
    found, stop = future(chance=CHANCE), threading.Event()
    updates = found.ensemble.follow(lambda tally: tally.runs, threads=1)
    with stopped_by(stop), pytest.raises(Cancelled):
        assert next(updates).value == 64
        stop.set()
        next(updates)
    assert np.array_equal(tally_of(found).last_biomass, tally_of(future(chance=CHANCE)).last_biomass)


def test_quantiles_from_counts_are_right_to_a_bin():
    amounts = np.random.default_rng(1).lognormal(-1, [[0.5], [0]], (2, 2000))
    counts = LogHistograms((2,), 1e-4, 100, 0.02)
    counts.add(amounts[:, :500])
    counts.add(amounts[:, 500:])
    shares = (0.05, 0.5, 0.95)
    assert counts.quantiles((0,), shares) == pytest.approx(np.quantile(amounts[0], shares), rel=0.01)
    assert counts.quantiles((1,), shares) == pytest.approx([math.exp(-1)] * 3)


def test_surveys_under_chance_match_the_closed_form_for_lognormal_ratios():
    quantiles = scipy.stats.norm.ppf((np.arange(4000) + 0.5) / 4000)
    ratios = LogHistograms((2, 1), 1 / 400, 400, 0.05)
    ratios.add(np.exp(np.array([[[1.0]], [[0.2]]]) + 0.3 * quantiles))
    found = surveys.under_chance(ratios, (), 0.25)
    noise = math.sqrt(0.3**2 + 2 * math.log(1 + 0.25**2))
    assert found.high[:, 0] == pytest.approx(np.exp(np.array([1, 0.2]) + 1.6449 * noise), rel=0.005)
    assert found.power[0] == pytest.approx(scipy.stats.norm.cdf(0.8 / noise - 1.6449), abs=0.005)


def test_a_reserve_stands_out_when_its_effect_passes_the_noise():
    ratios = future(harvest=0.3).ratios[0][:, 0]
    needed = (1.6449 + 0.8416) * math.sqrt(2 * math.log(1 + 0.25**2))
    south, _ = answer(harvest=0.3).tables["monitoring"]
    assert south["year_detectable"].value == np.argmax(np.log(ratios[0] / ratios[1]) >= needed) > 0
    assert south["ratio_at_horizon"].value == ratios[0, -1] > 2
    noisier, _ = answer(harvest=0.3, chance=CHANCE).tables["monitoring"]
    assert (
        noisier["year_detectable"].value is None and "does not stand out" in noisier["year_detectable"].note
    )
    (all_closed,) = answer(reserves=[], sites=SITES | {"protection": [1] * 5}).tables["monitoring"]
    assert all_closed["name"].text() == "Protected sites" and all_closed["ratio_at_horizon"].value is None


def test_a_moving_range_leaves_one_reserve_behind_and_reaches_another():
    found = answer(harvest=0.05, range={"south": -5, "north": 32, "speed": 1}, years=60)
    south, north = ({name: one.value for name, one in row.items()} for row in found.tables["climate"])
    assert (south["year_reached"], south["year_left_behind"]) == (None, 6)
    assert (north["year_reached"], north["year_left_behind"], north["in_range_now"]) == (8, 46, 0)
    assert south["biomass_held"] == 0 < south["biomass_held_if_still"]
    assert found["biomass"] > 0.4 and found.verdict == "bad"
    assert (
        found.headline == "Cod is under 10% in year 60, as the range moves."
        and "60 km further north" in found.detail
    )


def test_edges_are_latitudes_among_sites_in_degrees():
    sites = {"longitude": [10, 10], "latitude": [-20, -21], "habitat": [1, 1]}
    seascape = session_of(
        sites=sites, reserves=[], range={"south": -20.5, "north": -19, "speed": -10}
    ).seascape
    first, last = moving_range.years_in_range(seascape)  # a degree is 111.2 km
    assert first.tolist() == [0, 6] and last.tolist() == [11, 22]
    point = moving_range.edges_on_chart(seascape, 7).south[5]
    assert moving_range.edge_through(seascape, point, 7) == -20.5
    guess = moving_range.first_guess(seascape)
    assert guess.south < -21 < -20 < guess.north and guess.speed < 0


def test_the_film_ends_at_the_horizon_even_if_it_skips_years(monkeypatch):
    monkeypatch.setattr(future_maps, "_MOST_VALUES", 50)
    session = session_of(range={"south": -5, "north": 32, "speed": 1})
    film = finished(future_maps.year_by_year(session.species, session.seascape))
    assert (film.film.step, len(film.frames)) == (5, 7)
    last = film.still(99)
    assert last.title.endswith("year 30") and last.edges.south[0, 1] == 25
    assert last.values == pytest.approx(
        future_maps.biomass_at_horizon(future(range=session.seascape.range), slice(None))
    )


NOWHERE = {"sites": {"habitat": [1]}, "connectivity": [[1]], "reserves": []}


@pytest.mark.parametrize(
    ("changes", "key", "words"),
    [
        ({"years": None, "chance": {}}, "years", "Chance needs"),
        ({"years": 2.5}, "years", "whole number"),
        ({"range": {"south": 5, "north": 1}}, "range.south", "north of the north edge"),
        ({"range": {"south": 5}}, "range.north", "missing"),
        ({"chance": {"runs": 10**7}}, "chance.runs", "whole number from 1"),
        (NOWHERE | {"range": {"south": 0, "north": 1}}, "range", "coordinates"),
        (NOWHERE | {"chance": {"catastrophe": {}}}, "chance.catastrophe", "coordinates"),
    ],
)
def test_bad_input_is_named(changes, key, words):
    with pytest.raises(InputError, match=words) as refusal:
        answer(**changes)
    assert refusal.value.key == f"seascape.{key}"


def test_a_range_that_holds_nothing_gives_zeros_and_says_why():
    found = answer(range={"south": 100, "north": 200, "speed": -5}, chance={"runs": 5})
    assert (found["biomass"], found["biomass_at_horizon"], found["catch_at_horizon"], found["risk"]) == (
        0,
        0,
        0,
        1,
    )
    assert any("range holds too little" in one for one in found.cautions)
    assert any("Nothing is left to chance" in one for one in found.cautions)


@pytest.mark.parametrize("speed", [0, 0.01])
def test_a_slow_recovery_is_not_blamed_on_the_range(speed):
    everywhere = SITES | {"protection": [1] * 5}
    found = answer(sites=everywhere, harvest=0.3, years=2, range={"south": -5, "north": 45, "speed": speed})
    assert found.headline == "Cod is under 10% in year 2." and "keeps 100% of" in found.detail


def test_losing_the_last_trace_of_a_catch_is_no_dip():
    leaving = {"years": 40, "range": {"south": -5, "north": 45, "speed": 5}}  # it is off the map by year 10
    found, bare = answer(**leaving), future(**leaving).catch[0, :, projection.WITHOUT]
    assert found["catch_dip"] < 1 and bare[found["catch_dip_year"]] > bare[0] / 100


def test_a_species_with_no_name_has_no_capital_within_a_sentence():
    cautions = run(session_of(life=None, harvest=0.9).changed("species.name", ""))["seascape"].cautions
    assert "leaves the species so thin" in " ".join(cautions) and "of the species." in " ".join(cautions)
