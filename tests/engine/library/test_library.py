import json
import math

import pytest

import engine
from engine import Session
from engine.cli.species import species_command
from engine.library import own
from engine.library.built_in import built_in
from engine.library.entry import Entry
from engine.library.search import named
from engine.species.sources import OWN_VALUE
from engine.studies.describe import sources_table


def test_it_spans_fish_and_invertebrates_in_both_waters():
    entries = built_in()
    assert len({one.species.name for one in entries}) == len(entries) >= 25
    for words in ("temperate fish", "tropical fish", "temperate invertebrate", "tropical invertebrate"):
        assert any(one.matches(words) for one in entries)


@pytest.mark.parametrize("entry", built_in(), ids=lambda entry: entry.species.name)
def test_every_value_has_a_source_or_is_assumed_and_lies_in_its_range(entry):
    session = entry.session()
    unsourced = [row[0] for row in sources_table(entry.species).rows if row[-1] == OWN_VALUE]
    assert unsourced == ["Capacity (K), per km"]
    assert all(one.low <= session.value(one.key) <= one.high for one in entry.ranges)
    assert (
        named(entry.species.name) == entry and Session.from_dict(session.to_dict()).species == entry.species
    )
    assert engine.run(session.changed("uncertainty.ranges", []))["single"]["critical_length"] > 0


@pytest.mark.parametrize("name", ["Kelp bass", "KELP-BASS", "paralabrax clathratus", "calico"])
def test_the_command_prints_a_session(capsys, name):
    assert species_command(name.split()) == 0
    session = Session.from_dict(json.loads(capsys.readouterr().out))
    assert session.sections == ("single",) and session.species.life.max_age == 34
    assert session.species.dispersal.distance == pytest.approx(1.33 * 30**1.3, rel=5e-3)


def test_the_command_lists_names_and_explains_a_miss(capsys):
    assert species_command([]) == 0
    assert sorted(capsys.readouterr().out.splitlines()) == sorted(one.species.name for one in built_in())
    for name, words in (("kelp boss", '"Kelp bass"'), ("rockfish", "could be")):
        assert species_command([name]) == 2
        assert words in capsys.readouterr().err


def test_a_guessed_range_of_r0_spans_most_measured_fish_and_an_assumed_value_is_cautious():
    for entry in built_in():
        note = entry.species.source_of("growth.r0").note
        (span,) = (one for one in entry.ranges if one.key == "species.growth.r0")
        assert "guess" not in note or (span.low <= 2 and span.high >= 24.9)  # Myers's upper quartile
        assert "White" not in note or entry.species.growth.r0 == 4


def test_the_black_rockfish_has_the_length_at_age_0_that_its_source_gives():
    life = named("Black rockfish").species.life
    assert 45.1109 * (1 - math.exp(life.growth_k * life.t0)) == pytest.approx(-12.668, abs=1e-3)


def test_the_first_session_has_the_librarys_species(root):
    for stock in engine.load_session(root / "resources" / "example.holdfast").seascape.stocks:
        assert stock.species == named(stock.species.name).species


def test_a_changed_value_loses_its_source_until_it_is_changed_back():
    species = named("Black rockfish").species
    assert species.source_of("growth.r0").name == "Fuller et al. 2015"
    assert species.changed("growth.r0", 3).source_of("growth.r0") is None
    assert species.changed("growth.r0", 3).changed("growth.r0", 2.86).source_of("growth.r0")


def test_choosing_replaces_only_the_species_and_its_ranges():
    ranges = [{"key": key, "low": 2, "high": 3} for key in ("single.length", "species.growth.capacity")]
    before = Session.from_dict({"species": {"growth": {"capacity": 70}}, "uncertainty": {"ranges": ranges}})
    after = named("Kelp bass").applied_to(before)
    assert {one.key for one in after.uncertainty.ranges} == {
        "single.length",
        "species.growth.r0",
        "species.dispersal.distance",
    }
    assert after.species.growth.capacity == 70
    assert after.question("single") == after.changed("species.name", "Other").question("single")


def test_own_species_come_first_and_a_damaged_one_is_named(capsys):
    for name in ("Kelp bass", "../鯛?"):
        own.keep(Entry.of(Session.from_dict({"species": {"name": name, "growth": {"r0": 9}}})))
        assert named(name).species.growth.r0 == 9
    own.file_for("Kelp bass").write_text("{")
    species_command(["Kelp bass"])
    out, notes = capsys.readouterr()
    assert json.loads(out)["species"]["growth"]["r0"] == 4 and "is damaged" in notes


def test_a_full_length_comes_from_the_source_of_the_growth_rate():
    measured = [one.species for one in built_in() if one.species.life]
    assert named("Kelp bass").species.life.length_infinity == 69.8
    for species in measured:
        length, rate = (species.source_of(f"life.{name}") for name in ("length_infinity", "growth_k"))
        assert not length.assumed and (rate.assumed or length.name == rate.name)


def test_an_own_species_keeps_what_a_catch_is_read_with():
    own.keep(Entry.of(named("Nassau grouper").session().changed("species.name", "Ours")))
    life = named("Ours").species.life
    assert (life.length_infinity, life.length_cv) == (80.2, 0.096)
    assert (life.maturity_length, life.maturity_length_95) == (47.4, 55.7)
