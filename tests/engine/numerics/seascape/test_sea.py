"""Ways round land, against exact geometry and a visibility graph with no shortcuts."""

import math
import threading
from dataclasses import replace

import numpy as np
import pytest
import scipy
import shapely
from hypothesis import given
from hypothesis import strategies as st

from engine import InputError, Session, run
from engine.base.arrays import Rings
from engine.base.progress import Cancelled, heard_by, stopped_by
from engine.numerics import compiled
from engine.numerics.seascape import sea, shore
from engine.numerics.seascape.by_distance import connectivity_by_distance
from engine.numerics.seascape.layout import Layout
from engine.numerics.seascape.roaming import roaming_weights
from engine.species.kernels import Cauchy

ALL = slice(None)


@pytest.fixture(autouse=True)
def nothing_remembered():
    sea._sea.cache_clear()


def box(west, south, east, north):
    return [(west, south), (east, south), (east, north), (west, north)]


def layout(places, land, degrees=None):
    x, y = np.array(places, float).T
    return Layout(x, y, np.full(len(x), 0.01), None, Rings.of(land), degrees)


def way(start, end, land):
    return layout([start, end], land).lengths_between(ALL, ALL)[0, 1]


def circle(radius, points, ripple=0.0):
    angle = np.linspace(0, 2 * math.pi, points, endpoint=False)
    return (radius + ripple * np.sin(points / 7 * angle))[:, None] * np.c_[np.cos(angle), np.sin(angle)]


def by_visibility_graph(places, land):
    whole = shapely.union_all([shapely.make_valid(shapely.Polygon(ring)) for ring in land])
    inland = whole.buffer(-1e-9, join_style="mitre")
    shapely.prepare(inland)
    nodes = np.vstack([places, shapely.get_coordinates(whole)])
    first, second = np.triu_indices(len(nodes), 1)
    lines = shapely.linestrings(np.stack([nodes[first], nodes[second]], axis=1))
    clear = ~shapely.intersects(inland, lines)
    entries = shapely.length(lines[clear]) + 1e-300, (first[clear], second[clear])
    graph = scipy.sparse.csr_array(entries, shape=(len(nodes), len(nodes)))
    return scipy.sparse.csgraph.dijkstra(graph, False, np.arange(len(places)))[:, : len(places)]


def islands_and_sites(seed, islands=9, sites=25):
    """Jagged islands that overlap, and sites at sea."""
    random = np.random.default_rng(seed)
    land = [
        random.uniform(0, 30, 2) + random.uniform(0.3, 7, (points, 1)) * circle(1, points)[::turn]
        for points, turn in zip(random.integers(3, 14, islands), random.choice([-1, 1], islands), strict=True)
    ]
    places = random.uniform(-3, 33, (4 * sites, 2))
    on_land = np.any([shapely.intersects_xy(shapely.Polygon(ring), *places.T) for ring in land], axis=0)
    return places[~on_land][:sites], land


@pytest.mark.parametrize(
    ("land", "expected"),
    [
        pytest.param([box(4, 1, 6, 9)], 10, id="in sight"),
        pytest.param([box(4, 0, 6, 9)], 10, id="along the shore"),
        pytest.param([box(4, -3, 6, 9)], 12, id="an island"),
        pytest.param([box(5, -12, 5.0001, 500)], 26, id="a spit 10 cm wide"),
        pytest.param([[(5, -12), (5.001, 500), (5, 500)]], 26, id="a needle"),
        pytest.param([box(4, -90, 6, 3), box(4, 3.001, 6, 90)], 12, id="a channel 1 m wide"),
        pytest.param([box(4, -3, 6, 1), box(4, 0, 6, 9)], 12, id="an overlap is land"),
        pytest.param([box(4, -3, 6, 0), box(4, 0, 6, 9)], 12, id="so is a seam"),
        pytest.param([box(4, -3, 6, 9), box(4.5, -1, 5.5, 1)], 12, id="and a ring in a ring"),
        pytest.param([[(5, 0), (6, 9), (4, 9)], [(5, 0), (4, -3), (6, -3)]], 12, id="and a point of contact"),
        pytest.param([[(4, -3), (6, -3), (4, 9), (6, 9)]], 12, id="a ring that crosses itself"),
        pytest.param([[(5, -3), (5, 0), (5, 3)]], 10, id="a ring with no area"),
    ],
)
def test_ways_match_exact_geometry(land, expected):
    assert way((0, 0), (10, 0), land) == pytest.approx(expected, rel=2e-5)


def test_a_line_through_two_corners_does_not_slip_through():
    assert way((-0.1, -0.1), (0.4, 0.4), [box(0, 0, 0.3, 0.3)]) == pytest.approx(
        2 * math.hypot(0.1, 0.4), 1e-4
    )


def test_water_that_is_cut_off_has_no_links():
    walls = [box(-3, -3, 3, -2), box(-3, 2, 3, 3), box(-3, -3, -2, 3), box(2, -3, 3, 3)]
    sites = layout([(0, 0), (1, 1), (5, 0), (-5, 0)], walls)
    together = np.kron(np.eye(2), np.ones((2, 2))) > 0
    assert ((connectivity_by_distance(sites, np.ones(4), Cauchy(), 5.0, (0, 0)) > 0) == together).all()
    assert ((roaming_weights(sites, 5.0) > 0) == together).all()


def test_a_centre_on_land_moves_to_the_nearest_sea():
    sites = layout([(1, 0), (9.5, 0), (-2, 0), (0, 1)], [box(0, -4, 10, 4)])
    assert sites.moved_off_land == 2
    assert sites.lengths_between(ALL, ALL)[0] == pytest.approx([0, 18, 2, 1], rel=1e-5)


def test_a_centre_moves_into_the_tip_of_an_inlet():
    land = [[(0, -9), (20, -9), (20, 9), (0, 9), (0, 0.2), (10, 0), (0, -0.2)]]
    assert way((10.5, 0.5), (-5, 0), land) == pytest.approx(15, rel=1e-4)


@given(st.integers(0, 10**6))
def test_ways_match_a_visibility_graph(seed):
    places, land = islands_and_sites(seed)
    found = layout(places, land).lengths_between(ALL, ALL)
    np.testing.assert_allclose(found, by_visibility_graph(places, land), rtol=1e-4, atol=1e-9)


@given(st.lists(st.tuples(*[st.integers(0, 7)] * 2), min_size=1, max_size=12))
def test_ways_match_it_where_everything_lines_up(corners):
    land = [box(3 * x, 3 * y, 3 * x + 4, 3 * y + 4) for x, y in corners]
    places = np.array([(x, y) for x in range(-1, 27, 3) for y in range(-1, 27, 3)], float)
    on_land = np.any([shapely.intersects_xy(shapely.Polygon(ring), *places.T) for ring in land], axis=0)
    places = places[~on_land]
    found = layout(0.1 * places, 0.1 * np.array(land)).lengths_between(ALL, ALL)
    np.testing.assert_allclose(found, 0.1 * by_visibility_graph(places, land), rtol=2e-4, atol=1e-9)


def test_a_shore_of_very_many_points_is_smoothed_but_keeps_its_spits_and_channels(monkeypatch):
    monkeypatch.setattr(shore, "MOST_POINTS", 400)
    island = circle(10, 7000, ripple=0.004)
    far_away = np.array([4000, 0]) + circle(500, 700, ripple=30)
    land = [island, far_away, box(-0.001, 9, 0.001, 30), box(-0.5, -40, 0.5, -10.01)]
    sites = layout([(-20, 0), (20, 0), (-1, 25), (1, 25)], land)
    lengths = sites.lengths_between(ALL, ALL)
    assert 0 < sites.shore_error < 0.3
    assert lengths[0, 1] == pytest.approx(2 * math.sqrt(300) + 10 * math.pi / 3, rel=2e-3)
    assert lengths[2, 3] == pytest.approx(2 * math.hypot(1, 5), rel=2e-3)


@pytest.fixture
def sources(monkeypatch):
    """The places whose ways are worked out."""
    real, seen = compiled.sea_ways.detours, []

    def counted(*arguments):
        seen.append(arguments[4])
        return real(*arguments)

    monkeypatch.setattr(compiled.sea_ways, "detours", counted)
    return seen


def test_other_sites_on_the_same_map_cost_only_the_new_ones(sources):
    places, land = islands_and_sites(1)
    expected = by_visibility_graph(places, land)
    for chosen, new in ((slice(0, 20), 20), (slice(3, 12), 0), (slice(None, None, -1), 5)):
        sources.clear()
        found = layout(places[chosen], land).lengths_between(ALL, ALL)
        np.testing.assert_allclose(found, expected[chosen, chosen], rtol=1e-4, atol=1e-9)
        assert len(sources) == new


def test_species_and_the_coarser_grid_each_find_their_ways_once(sources):
    y, x = np.divmod(np.arange(64.0), 8)
    stocks = [{"habitat": 1.0 * (y < 6)}, {"habitat": 1.0 * (y > 1)}]
    sites = {"x": x, "y": y, "cell": 1.0, "habitat": np.ones(64)}
    seascape = {"sites": sites, "stocks": stocks, "land": [box(3.4, -1, 3.6, 5)]}
    session = Session.from_dict({"seascape": seascape})
    for distance in (3.0, 4.0):
        run(session.changed("species.dispersal.distance", distance))
    assert len(sources) == 64 + 16


def test_moved_centres_and_a_smoothed_shore_are_cautioned(monkeypatch):
    def cautions(land):
        sites = {"x": [-11, -9.9, 11], "y": [0, 1, 0], "habitat": [1, 1, 1]}
        return " ".join(
            run(Session.from_dict({"seascape": {"sites": sites, "land": land}}))["seascape"].cautions
        )

    monkeypatch.setattr(shore, "MOST_POINTS", 40)
    plain = cautions([circle(10, 39).tolist()])
    assert "one site lies on land" in plain and "smoothed" not in plain
    assert "smoothed by up to" in cautions([circle(10, 700, ripple=0.05).tolist()])


def test_the_warm_up_compiles_the_very_loops_that_maps_use():
    places, land = islands_and_sites(5)
    for sites in (layout(places, land), layout(places, land, places), replace(layout(places, land), cell=1)):
        roaming_weights(sites, 0.3)
        connectivity_by_distance(sites, np.ones(len(places), int), Cauchy(), 5, (0, 1))
    means, ways = compiled.site_means, compiled.sea_ways
    assert [len(loop.signatures) for loop in (means.means, means.pair_mean, ways.sights, ways.detours)] == [
        1
    ] * 4


def test_places_are_forgotten_to_make_room(monkeypatch):
    monkeypatch.setattr(sea, "_MOST_REMEMBERED", 20)
    places, land = islands_and_sites(2)
    layout(places[:18], land).lengths_between(ALL, ALL)
    later = layout(places[9:], land)
    np.testing.assert_allclose(
        later.lengths_between(ALL, ALL), by_visibility_graph(places[9:], land), 1e-4, 1e-9
    )
    assert len(later.centres(ALL).detours) == 16


def test_the_work_reports_progress_and_a_cancel_spoils_nothing():
    places, land = islands_and_sites(3, sites=100)
    stop, shares = threading.Event(), []

    def listen(stage):
        if stage and stage.label == "Finding the ways round land":
            shares.append(stage.share)
            if stage.share >= 0.5:
                stop.set()

    with pytest.raises(Cancelled), stopped_by(stop), heard_by(listen):
        layout(places, land).lengths_between(ALL, ALL)
    assert shares == [0, 0.25, 0.5]
    found = layout(places, land).lengths_between(ALL, ALL)
    np.testing.assert_allclose(found, by_visibility_graph(places, land), rtol=1e-4, atol=1e-9)


@pytest.mark.parametrize(("home_range", "is_sparse"), [(0.6, True), (9.0, False)])
@pytest.mark.parametrize("all_known", [False, True])
def test_roaming_goes_by_sea(home_range, is_sparse, all_known):
    places, land = islands_and_sites(4, sites=150)
    sites = layout(places, land)
    if all_known:
        sites.centres(ALL)
    weights = roaming_weights(sites, home_range)
    assert scipy.sparse.issparse(weights) == is_sparse
    weights = weights.toarray() if is_sparse else weights
    assert (weights == weights.T).all() and (np.diag(weights) == 1).all()
    expected = np.exp(-0.5 * (by_visibility_graph(places, land) / home_range) ** 2)
    np.testing.assert_allclose(weights, expected, rtol=1e-3, atol=1e-10)


def test_roaming_on_the_globe_takes_the_detour_from_the_plane():
    degrees = np.array([(179.5, 0.0), (-179.5, 0.0)])
    sites = layout([(0, 0), (10, 0)], [box(4, -3, 6, 9)], degrees)
    length = 1.2 * 6371.0088 * math.radians(1)
    assert roaming_weights(sites, 100.0)[0, 1] == pytest.approx(math.exp(-0.5 * (length / 100) ** 2), 1e-5)


def test_very_many_sites_roam_among_their_neighbours_or_are_refused():
    y, x = np.divmod(np.arange(12_000.0), 120)
    weights = roaming_weights(layout(np.c_[x, y], [box(59.4, -9, 59.6, 50.5)]), 0.5)
    round_the_end = 2 * math.hypot(0.4, 0.5) + 0.2
    assert weights[50 * 120 + 59, 50 * 120 + 60] == pytest.approx(math.exp(-2 * round_the_end**2), 1e-3)
    assert (weights[59, 60], weights[58, 59]) == (0, pytest.approx(math.exp(-2)))

    life = {"mortality": 0.2, "maturity": 2, "first_capture": 2, "max_age": 9, "growth_k": 0.2}
    sites = {"x": x, "y": y, "habitat": np.ones(len(x))}
    seascape = {"sites": sites, "connectivity": 0.5 * scipy.sparse.eye_array(len(x))}
    session = Session.from_dict({"species": {"life": life | {"home_range": 20}}, "seascape": seascape})
    with pytest.raises(InputError, match=r"20 km takes in too many.*smaller"):
        run(session)
