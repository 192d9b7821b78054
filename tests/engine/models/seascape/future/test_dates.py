"""Reserves that began before year 0, or begin after it."""

import numpy as np
import pytest

from engine import Session, run
from engine.base.errors import InputError
from engine.base.progress import finished
from engine.models.seascape.future import plots
from engine.models.seascape.future.course import Future
from engine.models.seascape.geometry.coarser import coarser
from engine.models.seascape.geometry.dates import pieces_by_year
from engine.models.seascape.results.differences import differences
from engine.models.seascape.solving.stocks import solved

LIFE = {"mortality": 0.25, "maturity": 3, "first_capture": 2, "max_age": 11, "growth_k": 0.2}


def box(west, east, **more):
    return {"shape": [[[west, -1], [east, -1], [east, 1], [west, 1]]]} | more


def sea(*reserves, **more):
    sites = {"x": np.arange(8) + 0.5, "y": np.zeros(8), "cell": 1, "habitat": np.linspace(1, 2, 8)}
    seascape = {
        "sites": sites,
        "reserves": reserves,
        "harvest": 0.12,
        "year": 2020,
        "years": 6,
        "displaced": True,
    }
    return Session.from_dict({"species": {"growth": {"r0": 4}, "life": LIFE}, "seascape": seascape | more})


def future(session):
    return Future(solved(session.species, session.seascape))


def test_an_old_reserve_is_a_new_one_seen_later():
    old, new = future(sea(box(1, 3.4, since=2007))), future(sea(box(1, 3.4), years=19))
    assert old.biomass == pytest.approx(new.biomass[:, 13:], rel=1e-12)
    for whole, expected in zip(old.since_the_first_reserve, (new.biomass, new.catch), strict=True):
        assert whole == pytest.approx(expected, rel=1e-12)


def test_a_planned_reserve_does_nothing_until_its_year_but_counts_in_the_long_run():
    planned, now = sea(box(1, 3.4, since=2024), years=10), sea(box(1, 3.4))
    biomass = future(planned).biomass[0]
    assert biomass[:4, 0] == pytest.approx(biomass[:4, 1], rel=1e-12)
    assert biomass[4:] == pytest.approx(future(now).biomass[0], rel=1e-8)
    assert run(planned)["seascape"]["biomass"] == run(now)["seascape"]["biomass"]


@pytest.mark.parametrize("old_protection", [1, 0.4])
def test_ground_keeps_an_older_reserves_protection_until_a_newer_one_covers_it(old_protection):
    session = sea(box(1, 5, since=2015), box(2, 3, since=2000, protection=old_protection))
    by_year = pieces_by_year(session.seascape, solved(session.species, session.seascape).pieces)
    found = {year: np.bincount(one.site, one.share * one.protection) for year, one in by_year.items()}
    assert list(found) == [-20, -5]
    assert found[-20] == pytest.approx([0, 0, old_protection, 0, 0, 0, 0, 0])
    assert found[-5] == pytest.approx([0, 1, 1, 1, 1, 0, 0, 0])


def test_a_sites_own_protection_applies_from_its_first_year():
    sites = dict(sea().seascape.sites) | {"protection": [0, 1, 1, *[0] * 5], "since": [2010] * 8}
    assert future(sea(sites=sites)).biomass == pytest.approx(future(sea(box(1, 3, since=2010))).biomass)


def test_the_past_has_the_range_of_year_0():
    def biomass(speed):
        sites = {"x": np.zeros(8), "y": np.arange(8.0), "habitat": np.ones(8)}
        edges = {"south": -0.5, "north": 4.5, "speed": speed}
        return future(sea(box(-1, 1, since=2005, sites=[0, 1]), sites=sites, range=edges)).biomass[0, :, 0]

    still, moving = biomass(0), biomass(3)
    assert moving[0] == pytest.approx(still[0]) and moving[-1] < 0.9 * still[-1]


def test_the_past_has_no_chance():
    session = sea(box(1, 4, since=2005), years=0, chance={"recruitment_sd": 1, "runs": 5})
    answer = run(session)["seascape"]
    assert answer["mean_biomass_at_horizon"] == pytest.approx(answer["biomass_now"], rel=1e-12)
    assert answer["biomass_no_reserves"] < answer["biomass_now"] < answer["biomass"]


def test_the_recovery_plot_begins_with_the_first_reserve():
    session = sea(box(1, 4, since=2005))
    plot = finished(plots.recovery(session.species, session.seascape))
    assert plot.x.label == "Years from 2020" and plot.x.span == (-15, 6)
    assert {len(series.y) for series in plot.series} == {22}


def test_milestones_that_are_past_are_not_put_in_year_0():
    session = sea(box(1, 4, since=1950))
    caption = finished(plots.recovery(session.species, session.seascape)).caption
    assert "from year 0 on" in caption.lower() and "already have 90% of their gain" in caption


def test_a_comparison_names_a_date_that_differs():
    columns = differences([sea(box(1, 3, since=year)).seascape for year in (2005, 2030)])
    assert [column["Reserve 1"].split(", ")[-1] for column in columns] == ["from 2005", "from 2030"]


def test_wider_cells_keep_the_date_of_their_protection():
    sites = dict(sea().seascape.sites) | {
        "protection": [0, 1, 1, 0, 0, 0, 0, 0],
        "since": [2010, 1990, 1995, *[None] * 5],
    }
    assert coarser(sea(sites=sites).seascape).sites.since == (1990, 1995, None, None)


@pytest.mark.parametrize(("year", "since", "cure"), [(0, 2003, 'Give "year"'), (2020, 3, "Give it in full")])
def test_a_date_must_be_of_the_same_kind_as_year_0(year, since, cure):
    with pytest.raises(InputError, match=cure) as refusal:
        sea(box(1, 2, since=since), year=year)
    assert refusal.value.key == "seascape.reserves.0.since"


def test_a_sites_own_protection_applies_in_its_first_year():
    sites = dict(sea().seascape.sites) | {
        "protection": [1, 0.5, *[0] * 6],
        "since": [2010, 2023, *[None] * 6],
    }
    session = sea(sites=sites)
    by_year = pieces_by_year(session.seascape, solved(session.species, session.seascape).pieces)
    assert {year: one.protection.sum() for year, one in by_year.items()} == {-10: 1, 3: 1.5}


def test_a_moving_range_does_not_reach_into_the_past():
    def biomass(speed):
        sites = dict(sea().seascape.sites) | {"y": np.linspace(-0.7, 0.7, 8)}
        session = sea(box(1, 4, since=2005), sites=sites, range={"south": -0.6, "north": 0.4, "speed": speed})
        return future(session).biomass[0]

    moving, still = biomass(0.15), biomass(0)
    assert moving[0] == pytest.approx(still[0], rel=1e-12) and moving[0, 0] > moving[0, 1] > 0
    assert moving[-1] != pytest.approx(still[-1])
