import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine import InputError, Session, run
from engine.base.progress import finished
from engine.models.network import design_plots, population, spacing_plots
from engine.models.network.stretches import evenly_spaced, free_place, merged, overlaps, total
from engine.species.kernels import KERNELS

COAST = {"layout": "coast", "habitat": [[0, 70], [95, 200]], "reserves": [[20, 40], [60, 110], [150, 185]]}


def session(r0=2, kernel="laplace", distance=10, **network):
    species = {"growth": {"r0": r0, "capacity": 100}, "dispersal": {"kernel": kernel, "distance": distance}}
    return Session.from_dict({"species": species, "network": network})


def answer(**inputs):
    return run(session(**inputs))["network"]


def plot(view, **inputs):
    given = session(**inputs)
    return finished(view(given.species, given.network))


@pytest.mark.parametrize("kernel", KERNELS)
@pytest.mark.parametrize("more", [{}, {"outside_harvest": 0.8, "drift": 4}], ids=str)
def test_the_critical_width_and_spacing_are_where_growth_is_one(kernel, more):
    found = answer(kernel=kernel, width=4, period=40, **more)
    at_width = answer(kernel=kernel, width=found["critical_width"], period=40, **more)
    at_period = answer(kernel=kernel, width=4, period=found["critical_period"], **more)
    assert [at_width["growth_rate"], at_period["growth_rate"]] == pytest.approx([1, 1], rel=1e-6)
    assert found["critical_share"] == pytest.approx(found["critical_width"] / 40)
    assert (found["critical_width_coverage"], found["critical_period_coverage"]) == (
        (None, None) if more else (20, 8)
    )


@pytest.mark.parametrize(
    ("inputs", "verdict", "words"),
    [
        (
            {"r0": 1.5, "width": 25, "period": 40},
            "good",
            "needs 22.3 km (56%); this width allows a spacing of 51.0 km",
        ),
        ({"width": 5}, "bad", "too narrow or too far apart"),
        ({"width": 0}, "bad", "With nothing protected"),
        ({"width": 40, "period": 40}, "good", "grows 100%|multiplies by 2"),
        ({"outside_harvest": 0.4}, "good", "No reserve is needed"),
        ({"r0": 1}, "bad", "cannot grow"),
        (COAST, "good", "3 reserves protect 80.0 km (46% of the habitat)"),
        (COAST | {"reserves": []}, "bad", "There are no reserves"),
        (COAST | {"drift": 30}, "bad", "Even protecting all"),
    ],
)
def test_the_answer_in_words(inputs, verdict, words):
    found = answer(**inputs)
    assert found.verdict == verdict
    assert any(one in f"{found.headline} {found.detail}" for one in words.split("|"))


def test_light_fishing_needs_no_reserve_and_has_the_plain_equilibrium():
    found = answer(width=0, period=40, outside_harvest=0.25)
    assert (found["critical_width"], found["critical_period"], found["critical_width_s"]) == (0, None, None)
    spawners = 0.5 * 100 * 40  # m = 0.75 f(m)
    assert [found["abundance"], found["catch"]] == pytest.approx([spawners, spawners / 3])


def test_each_reserve_against_separate_runs():
    found = answer(**COAST, outside_harvest=0.7, drift=3)
    for index, row in enumerate(found.tables["reserves"]):
        others = [one for i, one in enumerate(COAST["reserves"]) if i != index]
        without = answer(**COAST | {"reserves": others}, outside_harvest=0.7, drift=3)
        assert row["growth_rate_loss"].value == pytest.approx(
            found["growth_rate"] - without["growth_rate"], abs=1e-6
        )
        alone = answer(**COAST | {"reserves": [COAST["reserves"][index]]}, drift=3)
        assert row["persists_alone"].value == alone["persists"]
    single = Session.from_dict({"species": session().species, "single": {"length": 20, "drift": 3}})
    assert found.tables["reserves"][0]["local_retention"].value == pytest.approx(
        run(single)["single"]["success"]
    )
    assert [row["persists_alone"].value for row in found.tables["reserves"]] == [True, False, True]


@pytest.mark.parametrize("count", [2, 90])
def test_twin_reserves_cost_nothing_to_open_but_hold_the_adults_between_them(count):
    reserves = [[400 * i + 100, 400 * i + 160] for i in range(count)]
    found = answer(layout="coast", habitat=[[0, 400 * count]], reserves=reserves)
    rows = found.tables["reserves"]
    assert max(row["growth_rate_loss"].value for row in rows) < 1e-5
    assert [row["abundance"].value for row in rows] == pytest.approx(
        [found["abundance"] / count] * count, rel=0.01
    )


def test_a_reserve_with_no_habitat_counts_for_nothing():
    row = answer(**COAST | {"reserves": [[0, 30], [75, 90]]}).tables["reserves"][1]
    assert [row[name].value for name in ("persists_alone", "local_retention", "growth_rate_loss")] == [
        False,
        None,
        0,
    ]


def test_overlaps_merge_with_a_notice_in_any_order():
    tangled = answer(**COAST | {"reserves": [[150, 185], [60, 100], [20, 30], [90, 110], [30, 40]]})
    assert tangled.results == answer(**COAST).results
    assert "the 5 were merged into 3" in tangled.cautions[0]


@pytest.mark.parametrize(
    ("inputs", "key", "words"),
    [
        ({"width": 50, "period": 40}, "network.width", "cannot be wider than the spacing"),
        (
            COAST | {"reserves": [[1, 2], [40, 20]]},
            "network.reserves",
            "Reserve 2 starts at 40 km but ends at 20",
        ),
        (COAST | {"habitat": [[0, "x"]]}, "network.habitat", "Habitat stretch 1: .*not a number"),
        (COAST | {"reserves": [1, 2]}, "network.reserves", "Reserve 1 must be two numbers"),
        (COAST | {"reserves": [[0, 1]] * 2001}, "network.reserves", "at most 2000"),
        (COAST | {"habitat": []}, "network.habitat", "no habitat"),
        ({"reserves": [[0, 1]]}, "network.layout", "which .layout"),
    ],
)
def test_bad_input_names_its_field(inputs, key, words):
    with pytest.raises(InputError, match=words) as caught:
        answer(**inputs)
    assert caught.value.key == key


def test_2000_reserves_through_the_command_line(holdfast, tmp_path):
    path, reserves = tmp_path / "long.holdfast", [[i + 0.3, i + 0.8] for i in range(2000)]
    coast = session(
        r0=3, kernel="gaussian", distance=73, layout="coast", habitat=[[0, 2000]], reserves=reserves
    )
    path.write_text(json.dumps(coast.to_dict()))
    found = json.loads(holdfast("run", path, "--json").stdout)["network"]
    # So fine a mix acts as even habitat in which half survive.
    even = answer(
        r0=1.5, kernel="gaussian", distance=73, layout="coast", habitat=[[0, 2000]], reserves=[[0, 2000]]
    )
    assert found["growth_rate"] == pytest.approx(even["growth_rate"], rel=1e-5)
    assert len(found["reserves"]) == 2000
    assert all(row["errors"]["growth_rate_loss"] > 0 for row in found["reserves"])


@given(st.integers(1, 60), st.floats(0.5, 175))
def test_evenly_spaced_reserves_protect_the_length_asked_for(count, length):
    habitat = [(0.0, 70.0), (95.0, 200.0)]
    reserves = evenly_spaced(habitat, length, count)
    assert sum(total(overlaps(one, np.array(habitat))) for one in reserves) == pytest.approx(length)
    assert len(reserves) == count or length > 174.9


@given(st.sets(st.integers(0, 100), max_size=12))
def test_a_new_stretch_overlaps_nothing(ends):
    ends = sorted(ends)
    present = list(zip(ends[::2], ends[1::2], strict=False))
    start, end = new = free_place(present, (0, 100))
    assert start < end
    assert len(merged([*present, new])) == len(present) + 1


@pytest.mark.parametrize("inputs", [{"width": 20, "period": 50}, COAST], ids=["periodic", "coast"])
def test_the_film_ends_at_the_long_run_abundance_and_catch(inputs):
    found, drawn = (
        answer(**inputs, outside_harvest=0.8),
        plot(population.profile, **inputs, outside_harvest=0.8),
    )
    copies = 1 if "layout" in inputs else 4
    totals = [np.trapezoid(series.y[-1], series.x) / copies for series in drawn.series]
    assert totals == pytest.approx([found["abundance"], found["catch"]], rel=3e-3)


def test_the_abundance_curves_leave_zero_at_their_markers():
    for view in (spacing_plots.abundance_by_width, spacing_plots.abundance_by_spacing):
        drawn = plot(view, width=10, period=40)
        assert len(drawn.series) == len(drawn.markers) - 1 == 4
        for series, marker in zip(drawn.series, drawn.markers, strict=False):
            empty = series.x[series.y < 1e-4]
            assert marker.x in (empty.min(), empty.max())
            assert series.y.max() == pytest.approx(100)


def test_the_share_needed_runs_from_the_coverage_rule_to_the_single_reserve_line():
    exact, *_, alone, _present = plot(spacing_plots.share_by_spacing).series
    assert [exact.y[0], exact.y[-1]] == pytest.approx([50, alone.y[-1]], rel=3e-3)


def test_large_or_small_and_the_species_map_agree_with_the_answer():
    growth, catch, *_ = plot(design_plots.large_or_small, **COAST).series
    three = answer(**COAST | {"reserves": evenly_spaced(COAST["habitat"], 80, 3)})
    assert [growth.y[2], catch.y[2]] == pytest.approx([three["growth_rate"], three["catch"]], rel=1e-3)
    line = plot(design_plots.species_map, **COAST).series[0]
    on_line = answer(**COAST, distance=line.x[30], r0=line.y[30])
    assert on_line["growth_rate"] == pytest.approx(1, rel=1e-3)
