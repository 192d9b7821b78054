import numpy as np
import pytest

from engine.base.errors import InputError
from engine.imports.seascape.places import emptied
from engine.maps.shapes import enclosed
from engine.models.seascape.geometry import editing
from engine.models.seascape.geometry.coarser import coarser
from engine.models.seascape.geometry.geography import OPEN, area_of, outlines_of, pieces_of
from engine.models.seascape.inputs.seascape import LONGEST_NOTE, MOST_NOTES, MOST_RESERVES, Seascape
from engine.models.seascape.results.reserve_results import reserve_rows, reserves_of
from engine.models.seascape.solving.stocks import Solved
from engine.session import Session
from engine.species.inputs import Species
from engine.studies.design.reserves import proposed_reserves, with_design

SPECIES = Species.from_dict({"growth": {"r0": 4}, "dispersal": {"distance": 3}})
CELL = 0.7
X, Y = (CELL * one.ravel() + 0.1 for one in np.meshgrid(np.arange(4.0), np.arange(3.0)))
HABITAT = np.arange(1.0, 13) / 30
CHOSEN = np.isin(np.arange(12), [0, 1, 4, 7, 11])
GRID = {"x": X, "y": Y, "habitat": HABITAT, "cell": CELL}
SQUARE = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)])
CUTTING = {"name": "Proposed 1", "shape": [0.5 * SQUARE + (0.5, 0.5)]}
PLACES = {
    "grid": {"sites": GRID},
    "land": {"sites": GRID, "land": [[(-1, -1), (3, -1), (3, -0.1), (-1, 0.05)]]},
    "fine": {
        "sites": GRID,
        "fine_habitat": {"x": X + CELL / 4, "y": Y + CELL / 4, "habitat": HABITAT, "cell": CELL / 2},
        "reserves": [CUTTING],
    },
    "cut": {"sites": GRID, "reserves": [CUTTING]},
    "partly cut": {"sites": GRID | {"protection": HABITAT}, "reserves": [CUTTING | {"protection": 0.4}]},
    "outlines": {"sites": GRID | {"cell": None, "outlines": np.c_[X, Y][:, None] + SQUARE * CELL / 2}},
    "discs": {"sites": GRID | {"cell": None, "area": np.full(12, 3.0)}, "reserves": [CUTTING]},
    "across 180": {
        "sites": {
            "longitude": (X / 50 + 359.98) % 360 - 180,
            "latitude": Y / 50 - 17,
            "habitat": HABITAT * 30,
        }
    },
    "nowhere": {"sites": {"habitat": HABITAT}, "connectivity": np.random.default_rng(1).random((12, 12))},
}
PLACES["outlines"]["sites"]["outlines"] = list(PLACES["outlines"]["sites"]["outlines"])


def place(name, **more):
    return Seascape.from_dict(PLACES[name] | {"harvest": 0.6, "displaced": True} | more)


def results(seascape):
    state = Solved.of(SPECIES, seascape).now[0]
    return [state.biomass.value, *state.by_site(state.eggs), *state.by_site(state.landings)]


def closed(seascape):
    pieces = pieces_of(seascape)
    return np.bincount(pieces.site, pieces.share * pieces.protection)


@pytest.mark.parametrize("name", PLACES)
def test_the_reserves_protect_just_the_chosen_sites(name):
    base = place(name)
    applied = with_design(base, CHOSEN, "")
    expected = base.changed("sites.protection", np.maximum(base.sites.column("protection"), CHOSEN))
    assert results(expected) != pytest.approx(results(base), abs=0.01)
    assert results(applied) == pytest.approx(results(expected), rel=0, abs=1e-9)
    drawn = [reserve.outline for reserve in proposed_reserves(base, CHOSEN)]
    for outline, kept in zip(drawn, outlines_of(applied)[len(base.reserves) :], strict=True):
        assert outline.name == kept.name
        assert outline.rings.points.array == pytest.approx(kept.rings.points.array, abs=1e-6)
    assert Session.from_dict(Session(seascape=applied).model_dump(mode="json")).seascape == applied


@pytest.mark.parametrize("name", ["grid", "cut", "discs", "across 180"])
def test_the_same_holds_for_fish_that_roam(name):
    life = {
        "mortality": 0.3,
        "maturity": 2,
        "first_capture": 1,
        "max_age": 9,
        "growth_k": 0.3,
        "home_range": 0.5,
    }
    base = place(name, harvest=0.1, stocks=[{"species": dict(SPECIES) | {"life": life}}])
    expected = results(base.changed("sites.protection", CHOSEN * 1.0))
    assert expected[0] > 0.1
    assert results(with_design(base, CHOSEN, "")) == pytest.approx(expected, rel=0, abs=1e-9)


def test_groups_are_named_from_the_most_habitat_down_and_repeat_no_name():
    applied = with_design(place("cut"), CHOSEN, "")
    found = [(zone.name, zone.sites) for zone in applied.reserves]
    assert found == [("Proposed 1", None), ("Proposed 2", (7, 11)), ("Proposed 3", (0, 1, 4))]
    assert enclosed(applied.reserves[2].shape).area == pytest.approx(3 * CELL**2)
    assert len(applied.reserves[1].shape.points) == 4
    assert with_design(place("cut"), np.zeros(12, bool), "").reserves == place("cut").reserves


def test_starting_afresh_switches_the_old_protection_off():
    applied = with_design(place("partly cut", design={"keep_reserves": False}), CHOSEN, "")
    assert [zone.on for zone in applied.reserves] == [False, True, True]
    assert list(closed(applied)) == list(CHOSEN)


def test_one_note_is_kept_within_the_limits():
    base = place("grid", notes=["Design: old."] * (MOST_NOTES - 1))
    notes = with_design(with_design(base, CHOSEN, "First."), CHOSEN, "x" * 5000).notes
    assert len(notes) == MOST_NOTES and set(notes[:-1]) == {"Design: old."} and len(notes[-1]) == LONGEST_NOTE


def test_the_smallest_groups_are_gathered_when_there_is_no_room():
    old = [CUTTING | {"on": False}] * (MOST_RESERVES - 2)
    full = with_design(place("nowhere", reserves=old), CHOSEN, "")
    assert [zone.sites for zone in full.reserves[len(old) :]] == [(11,), (0, 1, 4, 7)]
    with pytest.raises(InputError, match="Remove some"):
        with_design(full, CHOSEN, "")


def test_a_moved_reserve_goes_by_its_shape_unless_there_are_no_coordinates():
    applied = with_design(place("grid"), CHOSEN, "")
    shape = editing.moved(applied.reserves[0].shape, np.array([-CELL, 0]))
    assert list(np.flatnonzero(closed(editing.with_shape(applied, 0, shape)))) == [0, 1, 4, 6, 10]
    assert applied.changed("reserves.0.name", "North").reserves[0].sites == (7, 11)
    with pytest.raises(InputError, match="no coordinates"):
        editing.with_shape(with_design(place("nowhere"), CHOSEN, ""), 0, shape)


def test_the_area_is_that_of_the_sites_and_not_of_the_drawing():
    assert area_of(with_design(place("discs"), np.arange(12) < 2, ""), 1) == 6
    rows = reserve_rows(reserves_of(Solved.of(SPECIES, with_design(place("nowhere"), CHOSEN, ""))))
    assert rows[0]["area"].value is None and rows[0]["biomass"].value > 0


def test_lists_follow_painting_a_coarser_grid_and_a_new_place():
    applied = with_design(place("grid", design={"rivals": [{"chosen": CHOSEN * 1}]}), CHOSEN, "")
    grown = editing.painted(applied, editing.Stroke(np.array([[X[3] + CELL, Y[3]]]), 0.1))
    erased = editing.painted(grown, editing.Stroke(np.array([[X[0], Y[0]]]), 0.1, erases=True))
    assert list(erased.design.rivals[0].chosen) == list(closed(erased)) == [*CHOSEN, 0]
    coarse = Seascape.from_dict(dict(coarser(applied)))
    pieces = pieces_of(coarse)
    assert pieces.share[pieces.reserve != OPEN].sum() == pytest.approx(CHOSEN.sum() / 4)
    assert emptied(applied).design.rivals == () and "imported designs" in emptied(applied).notes[0]


@pytest.mark.parametrize("sites", [[12], [-1], [0.5], [], "3", [True]])
def test_a_bad_list_of_sites_is_refused(sites):
    with pytest.raises(InputError) as caught:
        place("grid", reserves=[CUTTING | {"sites": sites}])
    assert caught.value.key == "reserves.0.sites"
