"""What must not matter to a seascape, and what must, over random seas with every feature on or off."""

import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import engine
from engine import Session, archive
from engine.base.map_parameters import Shelf

COUNT = 6
LIFE = {"mortality": 0.3, "maturity": 3, "first_capture": 2, "max_age": 10, "growth_k": 0.25}
STEADY = ("growth_rate", "biomass", "catch", "biomass_no_reserves", "catch_no_reserves", "protected_share")
AHEAD = ("biomass_at_horizon", "catch_at_horizon", "mean_biomass_at_horizon", "risk")
few = settings(max_examples=10)
seeds = st.integers(0, 10**6).map(np.random.default_rng)


def random_sea(rng):
    """Its sites lie within 20 km."""

    def often():
        return rng.random() < 0.6

    def matrix():
        return (rng.random((COUNT, COUNT)) * (rng.random((COUNT, COUNT)) < 0.6) + 0.1 * np.eye(COUNT)) / COUNT

    limits = {"x": (0, 20), "y": (0, 20), "habitat": (0.2, 3), "area": (3, 5)}
    limits |= {"protection": (0.05, 0.9), "pressure": (0.5, 1.5)}
    sea = {
        "sites": {name: rng.uniform(*ends, COUNT) for name, ends in limits.items()},
        "harvest": rng.uniform(0.05, 0.3),
        "displaced": often(),
        "calibration": "site" if often() else "seascape",
        "drift": rng.uniform(-2, 2, 2).tolist(),
        "stocks": [{}],
    }
    if often():
        sea["connectivity_years"] = [matrix(), matrix()]
    if often():
        life = LIFE | ({"home_range": 3} if often() else {})
        habitat = rng.uniform(0.2, 3, COUNT) * (np.arange(COUNT) != 2)
        sea["stocks"].append({"species": {"growth": {"r0": 8}, "life": life}, "habitat": habitat})
    if often():
        sea["years"] = 12
        sea |= {"range": {"south": 2, "north": 19, "speed": 0.4}} if often() else {}
        sea |= {"chance": {"recruitment_sd": 0.5, "runs": 20}} if often() else {}
    return sea


def results(sea):
    """The section's numbers, and each site's marginal biomass."""
    session = Session.from_dict({"species": {"growth": {"r0": 5}}, "seascape": sea})
    found = engine.run(session)["seascape"]
    numbers = {name: found[name] for name in (*STEADY, *AHEAD) if name in found.results}
    assert ("biomass_at_horizon" in numbers) == ("years" in sea)
    return numbers, np.array([site["marginal_biomass"].value for site in found.tables["sites"]])


def assert_same(one, other):
    assert one == pytest.approx(other, rel=1e-5, abs=1e-8)


def with_sites(sea, **lists):
    return sea | {"sites": sea["sites"] | lists}


def rearranged(sea, order, shares=1.0):
    """With the sites in this order, each having this share of the habitat and of the larvae that arrive."""
    sites = {name: values[order] for name, values in sea["sites"].items()}
    return sea | {
        "sites": sites | {"habitat": sites["habitat"] * shares},
        "stocks": [one and one | {"habitat": one["habitat"][order] * shares} for one in sea["stocks"]],
        "connectivity_years": [
            one[np.ix_(order, order)] * shares for one in sea.get("connectivity_years", ())
        ],
    }


@few
@given(seeds)
def test_the_order_of_sites_changes_nothing(rng):
    sea, order = random_sea(rng), rng.permutation(COUNT)
    (numbers, marginals), (after, marginals_after) = results(sea), results(rearranged(sea, order))
    assert_same(after, numbers)
    assert_same(marginals_after, marginals[order])


@few
@given(seeds)
def test_splitting_a_site_changes_nothing(rng):
    sea, part = random_sea(rng), rng.uniform(0.01, 0.99)
    order, shares = [*range(COUNT), 0], np.array([part, *[1] * (COUNT - 1), 1 - part])
    (numbers, marginals), (after, marginals_after) = results(sea), results(rearranged(sea, order, shares))
    assert_same(after, numbers)
    assert_same(marginals_after, marginals[order] * shares)


@few
@given(seeds, st.sampled_from([1e-6, 100, 1e12]))
def test_the_unit_of_habitat_changes_nothing(rng, factor):
    sea = random_sea(rng)
    stocks = [one and one | {"habitat": factor * one["habitat"]} for one in sea["stocks"]]
    scaled = with_sites(sea, habitat=factor * sea["sites"]["habitat"]) | {"stocks": stocks}
    for one, other in zip(results(scaled), results(sea), strict=True):
        assert_same(one, other)


@few
@given(seeds)
def test_moving_the_map_across_180_changes_nothing(rng):
    sea = random_sea(rng)
    places = np.c_[sea["sites"].pop("x"), sea["sites"].pop("y")]
    if "range" in sea:
        sea["range"] |= {"south": -16.98, "north": -16.81}
    if "chance" in sea:
        sea["chance"]["catastrophe"] = {"probability": 0.3, "radius": 8}

    def beginning_at(west):
        def degrees(km):
            east, north = np.transpose(km) / 100
            return np.c_[(west + east + 180) % 360 - 180, north - 17]

        longitude, latitude = degrees(places).T
        return with_sites(sea, longitude=longitude, latitude=latitude) | {
            "land": [degrees([[7, 9], [13, 9], [12, 11]])],
            "reserves": [{"shape": [degrees([[4, -1], [16, -1], [16, 8], [4, 8]])]}],
        }

    for one, other in zip(results(beginning_at(179.9)), results(beginning_at(20)), strict=True):
        assert_same(one, other)


@few
@given(seeds)
def test_without_displacement_more_protection_never_lowers_biomass(rng):
    sea = random_sea(rng) | {"displaced": False, "harvest": rng.random()}
    more = np.minimum(sea["sites"]["protection"] + rng.random(COUNT) * (rng.random(COUNT) < 0.5), 1)
    (before, marginals), (after, _) = results(sea), results(with_sites(sea, protection=more))
    assert marginals.min() > -1e-12
    for name in before.keys() & {"growth_rate", "biomass", "biomass_at_horizon", "mean_biomass_at_horizon"}:
        assert after[name] >= before[name] - 1e-9, name


@few
@given(seeds)
def test_marginal_values_match_finite_differences(rng):
    sea, step = random_sea(rng), 1e-4 * rng.uniform(-1, 1, COUNT)
    above, below = (
        results(with_sites(sea, protection=sea["sites"]["protection"] + way * step))[0]["biomass"]
        for way in (1, -1)
    )
    assert (above - below) / 2 == pytest.approx(results(sea)[1] @ step, rel=1e-3, abs=1e-9)


names = st.text(st.characters(categories=["L", "N", "P", "S"]), min_size=1, max_size=20)


@settings(max_examples=20)
@given(rng=seeds, name=names, most_inline=st.sampled_from([0, 10]))
def test_every_session_survives_a_round_trip(tmp_path, rng, name, most_inline):
    sea = with_sites(
        random_sea(rng),
        id=[f"a{name}", *range(1, COUNT)],
        lock=rng.choice(["", "in", "out"], COUNT),
        cost=10 ** rng.uniform(-300, 30, COUNT),
        outlines=list(rng.random((COUNT, 3, 2))),
    )
    zone = {"name": name, "shape": list(rng.random((2, 4, 2))), "protection": rng.random()}
    sea |= {
        "name": name,
        "notes": [name],
        "land": [rng.random((9, 2))],
        "centre": {"longitude": 180, "latitude": rng.random()},
        "reserves": [zone, zone | {"sites": [4, 1], "on": False}],
        "design": {"budget": rng.random(), "rivals": [{"name": name, "chosen": rng.integers(0, 2, COUNT)}]},
    }
    session = Session.from_dict({"seascape": sea}).pinned(name).changed("seascape.land", None)
    path = tmp_path / "a.holdfast"
    engine.save_session(session, path)
    spelled = archive.as_json(session.spelled_out(shelf := Shelf(most_inline)))
    for content in (
        path.read_bytes(),
        json.dumps(session.to_dict()).encode(),
        archive.packed(spelled, shelf),
    ):
        path.write_bytes(content)
        assert engine.load_session(path) == session
