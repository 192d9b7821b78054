import json

import numpy as np
import pytest

import engine
from engine.base.errors import InputError
from engine.imports.seascape.catch_lengths import LengthChoices, LengthTable
from engine.imports.seascape.fishing_steps import KnownStep, LengthsStep
from engine.imports.seascape.places import emptied
from engine.library.entry import Entry
from engine.numerics.seascape.length_based_spr import LengthModel
from engine.seascape_edits import with_scenario_restored, with_species_added, with_stock
from engine.session import Display, Session
from engine.species.life import Schedule
from engine.tables.read import Source
from tests.benchmarks.length_coverage import EDGES, by_age, coverage

LIFE = {"mortality": 0.3, "growth_k": 0.2, "maturity": 4, "first_capture": 4, "max_age": 30}
SITES = {"x": [0, 10], "y": [0, 0], "habitat": [1, 1], "protection": [1, 0]}
SHARES, SPR = by_age(1.5, 50, 1)
FISH = np.repeat(np.arange(1, 130, 3), np.round(1000 * SHARES).astype(int)[:43])
MIDDLES = np.unique(FISH)


def base(**seascape):
    life = LIFE | {"length_infinity": 100, "maturity_length": 55}
    return Session.from_dict(
        {"species": {"name": "Cod", "growth": {"r0": 6}, "life": life}, "seascape": seascape}
    )


def estimate(text, session=None, **choices):
    table = LengthTable.sheets(Source("catch.csv", text))[""]
    return LengthsStep(0, table, LengthChoices(**choices)).estimate(session or base())


def rows(heading, line, fish=FISH):
    return "\n".join([heading, *map(line, fish.tolist())])


def counted(line, middles=MIDDLES):
    return "".join(f"\n{line(cm)},{(cm == FISH).sum()}" for cm in middles.tolist())


def spr_of(session, effort=1):
    return Schedule.of(session.species.life).spawning_potential(1 - effort * session.seascape.harvest)


@pytest.fixture(scope="module")
def plain():
    return estimate(rows("length", str))


@pytest.mark.parametrize(("case", "spr", "age"), [(1, 0.2239, 3.14), (2, 0.3942, 5.78), (3, 0.2084, 2.34)])
def test_the_command_recovers_simulated_fishing(holdfast, root, case, spr, age):
    folder = root / "tests" / "field"
    done = holdfast(
        "import", "lengths", folder / f"catch-{case}.csv", "--base", folder / f"fish-{case}.holdfast"
    )
    session = Session.from_dict(json.loads(done.stdout))
    (span,), harvest = session.uncertainty.ranges, session.seascape.harvest
    assert spr_of(session) == pytest.approx(spr, abs=0.03)
    assert abs(session.species.life.first_capture - age) < 1.3
    assert span.low < 0.9 * harvest and min(1.1 * harvest, 0.99) < span.high
    assert session.seascape.harvest_basis == "lengths" and "steady recruitment" in done.stderr


@pytest.mark.parametrize("merged", [1, 3])
def test_the_fit_matches_a_model_by_age_whatever_the_width_of_the_classes(merged):
    model = LengthModel(100, 0.1, 1.5, 55, 1.15 * 55, 3)
    edges = np.r_[EDGES[:-1:merged], np.inf]
    fishing = model.fit(edges, 1e4 * np.add.reduceat(SHARES, np.arange(0, len(SHARES), merged)))
    assert fishing == pytest.approx((50, 7.5, 1), rel=0.02)
    assert model.spr(fishing) == pytest.approx(SPR, abs=0.005)


def test_the_range_covers_the_truth():
    assert coverage(30) >= 0.85


@pytest.mark.parametrize(
    "text",
    [
        rows("Year,TL (mm)", lambda cm: f"2020,{10 * cm}"),
        rows("Boat;Talla", lambda cm: f"A;{cm},0 cm"),
        rows("length,unit", lambda cm: f"{cm},cm" if cm % 2 else f"{10 * cm},mm"),
        rows("species,length", lambda cm: f"cod,{cm}\nHake,20"),
        rows("size,n", lambda cm: f"{cm},{(cm == FISH).sum()}", np.unique(FISH)),
        rows("class,fish", lambda cm: f"{cm - 1.5}-{cm + 1.5},{(cm == FISH).sum()}", np.unique(FISH)),
        rows("length (in)", lambda cm: f"{cm / 2.54}"),
        rows("species_common_name,length", lambda cm: f"cod,{cm}\nHake,20"),
        "Number,length" + "".join(f"\n{tag},{cm}" for tag, cm in enumerate(FISH, 101)),
        "length,caught" + counted(str, MIDDLES[::-1]),
        "year,length,fish" + counted("2020,{}".format) + counted("2021,{}".format),
        "lower length,n" + counted(lambda cm: cm - 1.5),
        "upper length,n" + counted(lambda cm: cm + 1.5),
    ],
    ids=lambda text: text.partition("\n")[0],
)
def test_a_catch_gives_the_same_however_it_is_kept(plain, text):
    assert estimate(text).session.seascape.harvest == pytest.approx(plain.session.seascape.harvest, rel=0.005)
    assert not plain.cautions


def test_the_first_and_last_classes_may_be_open():
    table = LengthTable.sheets(Source("", "class,n\n<40,10\n40-49,20\n50-59,30\n60-69,20\n70+,15"))[""]
    catch = table.catch(LengthChoices(), base().species, 100, 120)
    assert catch.edges.tolist() == [0, 40, 50, 60, 70, np.inf]
    assert catch.counts.tolist() == [10, 20, 30, 20, 15]


def test_the_weights_of_sorted_fish_are_not_counts():
    lengths = FISH[::5] + np.linspace(0, 1, len(FISH[::5]))
    found = estimate(rows("length,weight", lambda cm: f"{cm:.3f},{cm**3 / 100:.0f}", lengths))
    assert f"of {len(lengths)} fish" in found.summary


def test_a_workbook_is_read_from_its_sheet_of_lengths(plain, workbook):
    book = workbook(
        Trips=[["boat", "days"], [1, 2]], Fish=[["TL (mm)"], *([10 * cm] for cm in FISH.tolist())]
    )
    table = next(iter(LengthTable.sheets(Source("catch.xlsx", book)).values()))
    found = LengthsStep(0, table, LengthChoices()).estimate(base())
    assert found.summary == plain.summary and 'The sheet is "Fish".' in found.details


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (rows("length", lambda cm: f"{10 * cm}"), "may be in mm"),
        (rows("length", lambda cm: f"{cm / 2.54:.1f}"), "may be in inches"),
        (rows("length", lambda cm: f"{1.6 * cm:.1f}"), "longer than L∞ allows"),
        ("length\n520\n" + rows("50", str), "Row 2, column A.*units may be mixed"),
        ("length\n50\nbig\n" + rows("50", str), "Row 3, column A"),
        (rows("species,length", lambda cm: f"Ling,{cm}\nHake,20"), "none is called .Cod"),
        (rows("fork length,total length", lambda cm: f"{cm},{cm}"), "Choose the column of lengths"),
        ("length,count\n40-60,50\n50-70,50", "overlaps"),
        ("length\n50\n60", "at least 20"),
        ("length,count\n40-60,300\n60-80,100", "under four classes"),
        (rows("weight", str), "Choose the column of lengths"),
    ],
    ids=lambda value: value[:24],
)
def test_a_bad_table_gets_its_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        estimate(text)


@pytest.mark.parametrize(
    ("fish", "caution"),
    [
        (FISH[::10], "Measure at least 200"),
        (np.r_[FISH, FISH // 3], "fits poorly"),
        (FISH[FISH < 70], "far short of L∞"),
        (np.repeat(FISH[FISH > 84], 5), "nearly full-grown"),
        (np.r_[FISH, 130], "L∞ may be too low"),
    ],
)
def test_a_doubtful_catch_is_cautioned_in_the_notes(fish, caution):
    assert caution in estimate(rows("length", str, fish)).session.seascape.notes[0]


def test_standard_lengths_are_cautioned():
    assert any("same measure" in one for one in estimate(rows("SL", str)).cautions)


def test_first_capture_follows_the_growth_curve_and_loses_its_range(plain):
    span = {"key": "species.life.first_capture", "low": 2, "high": 6}
    session = base().changed("species.life.t0", -2).changed("uncertainty.ranges", [span])
    session = estimate(rows("length", str), session).session
    assert (plain.session.species.life.first_capture, session.species.life.first_capture) == (3, 1)
    assert [one.key for one in session.uncertainty.ranges] == ["seascape.harvest"]


def test_sites_count_by_their_share_of_that_stocks_catch():
    session = base(sites=SITES | {"protection": [0.5, 0]}, stocks=[{}, {"habitat": [3, 1]}])
    harvest = KnownStep(1, "heavy").apply(session).seascape.stocks[1].harvest
    potential = Schedule.of(session.species.life).spawning_potential
    assert 0.6 * potential(1 - harvest / 2) + 0.4 * potential(1 - harvest) == pytest.approx(0.35, abs=0.002)


def test_displaced_effort_counts_once_and_a_reserve_to_come_not_at_all(plain):
    today = estimate(rows("length", str), base(sites=SITES, displaced=True)).session
    assert spr_of(today, effort=2) == pytest.approx(spr_of(plain.session), abs=0.002)
    later = estimate(rows("length", str), base(sites=SITES | {"since": [5, 5]}, displaced=True)).session
    assert later.seascape.harvest == plain.session.seascape.harvest


def test_first_capture_is_lowered_if_no_harvest_is_enough(plain):
    found = estimate(rows("length", str), base(sites=SITES | {"protection": [0.85, 0.85]}))
    assert found.session.species.life.first_capture < plain.session.species.life.first_capture
    assert any("first capture is lowered" in one for one in found.cautions)


@pytest.mark.parametrize(("kind", "value"), [("f", 0.3), ("f_over_m", 1)])
def test_a_rate_is_converted(kind, value):
    session = KnownStep(0, kind, value).apply(base())
    (span,) = session.uncertainty.ranges
    assert (span.low, session.seascape.harvest, span.high) == pytest.approx(
        -np.expm1([-0.2, -0.3, -0.45]), abs=1e-3
    )


def test_a_depletion_is_that_with_no_reserves():
    session = KnownStep(0, "depletion", 0.3).apply(base(sites=SITES))
    assert engine.run(session)["seascape"]["biomass_no_reserves"] == pytest.approx(0.3, abs=0.002)
    (span,) = session.uncertainty.ranges
    for harvest, left in ((span.low, 0.4), (span.high, 0.2)):
        answer = engine.run(session.changed("seascape.harvest", harvest))["seascape"]
        assert answer["biomass_no_reserves"] == pytest.approx(left, abs=0.002)


def test_a_guess_is_assumed_until_a_harvest_is_typed():
    session = KnownStep(0, "heavy").apply(base(sites=SITES))
    assert spr_of(session) == pytest.approx(0.35, abs=0.002)
    assert any("is assumed" in one for one in engine.run(session)["seascape"].cautions)
    typed = session.changed("seascape.harvest", 0.4)
    assert not (typed.uncertainty.ranges or typed.seascape.notes)
    assert not any("is assumed" in one for one in engine.run(typed)["seascape"].cautions)


def test_what_was_measured_for_one_species_is_assumed_for_the_next(plain):
    session = with_species_added(plain.session, plain.session.species, ())
    assert list(map(session.seascape.harvest_basis_of, (0, 1))) == ["lengths", "assumed"]
    assert [one.key for one in session.uncertainty.ranges] == [
        "seascape.stocks.0.harvest",
        "seascape.harvest",
    ]
    typed = with_stock(session, 0, session.seascape.stocks[0].changed("harvest", 0.1), ())
    assert [one.key for one in typed.uncertainty.ranges] == ["seascape.harvest"]


def test_what_was_measured_is_assumed_for_a_species_that_takes_its_place(plain):
    hake = plain.session.species.changed("name", "Hake").changed("life.mortality", 0.5)
    listed = with_species_added(plain.session, hake.changed("name", "Ling"), ())
    cod = listed.seascape.stocks[0]
    for session, key in (
        (Entry(hake).applied_to(plain.session), "seascape.harvest"),
        (with_stock(listed, 0, cod.changed("species", hake), ()), "seascape.stocks.0.harvest"),
    ):
        span = next(one for one in session.uncertainty.ranges if one.key == key)
        assert session.seascape.harvest_basis_of(0) == "assumed" and not session.seascape.notes
        assert span.high > 5 * span.low
    renamed = with_stock(listed, 0, cod.changed("species.name", "Torsk"), ())
    assert renamed.seascape.harvest_basis_of(0) == "lengths"


def test_a_restored_harvest_does_not_take_the_range_of_a_guess():
    session = KnownStep(0, "severe").apply(base(harvest=0.05).pinned("Given")).pinned("Guessed")
    given, guessed = (with_scenario_restored(session, one) for one in session.scenarios)
    assert not given.uncertainty.ranges and guessed.uncertainty == session.uncertainty


def test_the_range_of_a_guess_comes_and_goes_with_its_seascape():
    spare = KnownStep(0, "heavy").apply(base())
    assert not base(harvest=0.3).completed(spare).uncertainty.ranges
    whole = Session.from_dict({"single": {}}).completed(spare)
    assert whole.uncertainty.ranges == spare.uncertainty.ranges
    assert "uncertainty" not in whole.only(["single"], Display()).to_dict()


def test_a_guess_is_still_one_in_a_new_place():
    session = KnownStep(0, "heavy").apply(base(sites=SITES, stocks=[{}]))
    assert emptied(session.seascape).harvest_basis_of(0) == "assumed"
