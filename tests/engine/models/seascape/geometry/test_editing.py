"""Painting habitat, reshaping reserves, and the arrows that sum up a site's larvae."""

import numpy as np
import pytest

from engine.base.arrays import Rings
from engine.base.errors import InputError
from engine.models.seascape.geometry import editing
from engine.models.seascape.geometry.editing import Stroke, painted
from engine.models.seascape.geometry.geography import chart_of
from engine.models.seascape.inputs.seascape import Seascape
from engine.models.seascape.results.flow_arrows import partners

ROW = {"x": [1, 3], "y": [1, 1], "cell": 2, "habitat": [4, 1]}
ALONG = Stroke(np.array([[3.0, 1], [11, 1]]), 0.1)
SHORE = [[7.5, -9], [30, -9], [30, 9], [7.5, 9]]


def test_paint_adds_only_the_sea_part_of_cells_and_every_list_grows():
    lists = {
        "id": ["reef", "7"],
        "lock": ["in", ""],
        "protection": [0, 1],
        "pressure": [1, 3],
        "cost": [5, 6],
    }
    stocks = [{"habitat": [10, 0]}, {}]
    # Two overlapping pieces of land count once.
    before = Seascape.from_dict({"sites": ROW | lists, "land": [SHORE, SHORE], "stocks": stocks})
    after = painted(before, ALONG)
    assert {name: list(after.sites.value(name)) for name in ("x", "y", "habitat", *lists)} == {
        "x": [1, 3, 5, 7],
        "y": [1, 1, 1, 1],
        "habitat": [4, 4, 4, 3],
        "id": ["reef", "7", 8, 9],
        "lock": ["in", "", "", ""],
        "protection": [0, 1, 0, 0],
        "pressure": [1, 3, 3, 3],
        "cost": [5, 6, 6, 6],
    }
    assert (list(after.stocks[0].habitat), after.stocks[1].habitat) == ([10, 10, 10, 7.5], None)
    assert after.notes == (f"Painting: {editing.BY_HAND}",)
    assert painted(after, ALONG) is after


def test_paint_for_one_species_leaves_the_others_alone():
    after = painted(Seascape.from_dict({"sites": ROW, "land": [SHORE], "stocks": [{}, {}]}), ALONG, shown=2)
    assert (list(after.sites.habitat), after.stocks[0].habitat) == ([4, 1, 0, 0], None)
    assert list(after.stocks[1].habitat) == [4, 4, 4, 3]


def test_with_an_ocean_model_no_site_is_added():
    after = painted(Seascape.from_dict({"sites": ROW, "connectivity": np.eye(2)}), ALONG)
    assert list(after.sites.habitat) == [4, 4]


def test_an_erased_reef_keeps_its_size_and_paint_brings_it_back():
    before = Seascape.from_dict({"sites": {"x": [0, 5, 20], "y": [1, 1, 1], "habitat": [1, 7, 2]}})
    erased = painted(before, ALONG._replace(erases=True))
    assert (list(erased.sites.habitat), list(chart_of(erased).areas)) == ([1, 0, 2], [1, 7, 2])
    assert painted(erased, ALONG).sites.habitat == before.sites.habitat


@pytest.mark.parametrize("radius", [110, 120, 400, 1e6])
def test_paint_past_the_limit_is_refused(radius):
    sites = {"x": np.arange(1000) * 2 + 999, "y": np.ones(1000), "cell": 2, "habitat": np.ones(1000)}
    with pytest.raises(InputError, match=r"at most 10000 cells|too many cells"):
        painted(Seascape.from_dict({"sites": sites}), Stroke(np.zeros((1, 2)), radius))


def test_a_reserve_keeps_three_corners_but_its_hole_can_go():
    outer = [[0, 0], [9, 0], [0, 9]]
    assert editing.without_corner(Rings.of([outer, [[1, 1], [2, 1], [1, 2]]]), 3) == Rings.of([outer])
    with pytest.raises(InputError, match="three corners"):
        editing.without_corner(Rings.of([outer]), 0)


def test_widely_spread_larvae_get_an_arrow_for_each_direction_that_shows_the_drift():
    x, y = (one.ravel() for one in np.mgrid[-20:21, -20:21])
    chart = chart_of(Seascape.from_dict({"sites": {"x": x, "y": y, "cell": 1, "habitat": np.ones(len(x))}}))
    shares = np.exp(-np.hypot(x - 4, y) / 4)
    found = partners(chart, len(x) // 2, shares / shares.sum())
    chief = found.sites[found.shares.argmax()]
    assert (len(found.sites), y[chief]) == (8, 0) and x[chief] > 4
    assert found.shares.sum() == pytest.approx(1 - shares[len(x) // 2] / shares.sum())
