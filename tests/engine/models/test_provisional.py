"""Slow cases give a provisional verdict first, which no study takes for the real one."""

import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np
import pytest

from engine import Session
from engine.base.caching import shared_property
from engine.base.progress import finished
from engine.imports import preview
from engine.imports.choices import Choices
from engine.models.harvest import answer as harvest_answer
from engine.models.seascape.solving import first_look
from engine.settings import SECTIONS
from engine.studies.compare import key_answer
from engine.studies.sweep import result_of
from engine.tables.read import Source

COUNT = 240
ALONG = np.arange(COUNT, dtype=float)
PROTECTION = 1.0 * (ALONG % 80 < 20)
HABITAT = 1 + 0.5 * np.sin(ALONG / 9)
LINKS = np.exp(-np.abs(ALONG[:, None] - ALONG) / 4) * (np.abs(ALONG[:, None] - ALONG) < 15) / 10
SHUFFLED = np.random.default_rng(1).permutation(COUNT)
BOTH = {"habitat": HABITAT, "protection": PROTECTION}
SEAS = {
    "grid": {
        "sites": {"x": ALONG, "y": 0 * ALONG, "cell": 1, "habitat": HABITAT},
        "land": [[[-9, 1], [250, 1], [250, 9], [-9, 9]]],
        "reserves": [{"shape": [[[20, -2], [80, -2], [80, 2], [20, 2]]]}],
        "stocks": [{}, {"harvest": 0.7, "habitat": HABITAT * (ALONG < 150)}],
    },
    "degrees and a range": {
        "sites": {"longitude": 0 * ALONG, "latitude": 40 + ALONG / 111} | BOTH,
        "range": {"south": 40, "north": 41.2, "speed": 2},
        "years": 40,
    },
    "ocean years": {"sites": {"x": ALONG, "y": 0 * ALONG} | BOTH, "connectivity_years": [LINKS, LINKS / 2]},
    "no coordinates": {
        "sites": {name: column[SHUFFLED] for name, column in BOTH.items()},
        "connectivity": LINKS[np.ix_(SHUFFLED, SHUFFLED)],
    },
}


def sea(name, harvest=0.6):
    return Session.from_dict(
        {"species": {"growth": {"r0": 4}}, "seascape": SEAS[name] | {"harvest": harvest}}
    )


def updates(session, section):
    return SECTIONS[section].answer(session.species, session.value(section))


def is_provisional(answer):
    return answer.headline.startswith("Provisional") and all(
        one.provisional for one in answer.results.values()
    )


@pytest.fixture
def small_seas_are_slow(monkeypatch):
    monkeypatch.setattr(first_look, "_SLOW", 0)
    monkeypatch.setattr(first_look, "_MOST_MERGED", 80)


@pytest.mark.parametrize("name", SEAS)
def test_merged_sites_give_nearly_the_real_verdict(small_seas_are_slow, name):
    first, real = (update.value for update, _ in zip(updates(sea(name), "seascape"), range(2), strict=False))
    assert is_provisional(first) and not any(one.provisional for one in real.results.values())
    assert first.headline == f"Provisional: {real.headline}"
    assert first.results.keys() == real.results.keys()
    for key in real.results:
        assert first[key] == pytest.approx(real[key], abs=0.02), key


def test_studies_wait_for_the_real_results(small_seas_are_slow):
    swept, compared = sea("grid", 0.51), sea("grid", 0.52)
    found = result_of(swept, "seascape", "biomass").value, key_answer(compared, "seascape")["biomass"]
    real = [next(updates(one, "seascape")).value for one in (swept, compared)]
    assert not any(map(is_provisional, real))  # what has been solved is shown at once
    assert found == (100 * real[0]["biomass"], real[1]["biomass"])


def test_quick_cases_have_no_provisional_verdict():
    over_reserves = Session.from_dict({"harvest": {"speed": 1, "harvest": 0.3, "reserves": {}}})
    for session, section in ((sea("grid", 0.53), "seascape"), (over_reserves, "harvest")):
        assert "Provisional" not in next(updates(session, section)).value.headline


@pytest.mark.parametrize(("harvest", "verdict"), [(0.3, "good"), (0.99, "bad")])
def test_a_long_habitat_with_ricker_crowding(harvest, verdict):
    fishery = {"length": 1000, "speed": 1.2345, "harvest": harvest, "reserves": {"width": 1, "period": 10}}
    session = Session.from_dict({"species": {"growth": {"r0": 4, "model": "ricker"}}, "harvest": fishery})
    first = next(updates(session, "harvest")).value
    assert is_provisional(first) and first.verdict == verdict


def test_a_glance_changes_no_final_result(monkeypatch):
    session = Session.from_dict({"harvest": {"length": 30, "speed": 3, "harvest": 0.1, "reserves": {}}})
    plain = finished(updates(session, "harvest"))
    monkeypatch.setattr(harvest_answer, "_SLOW", 0)
    first, *_, last = (update.value for update in updates(session, "harvest"))
    assert is_provisional(first) and last == plain


def test_a_small_sample_of_many_years_reads_as_provisional():
    years = [{"probability": 0.5, "offspring": one} for one in ([0.1, 0.3, 0.6], [0.4, 0.3, 0.3])]
    session = Session.from_dict({"extinction": {"generations": 500, "environments": years}})
    assert is_provisional(next(updates(session, "extinction")).value)


def test_a_long_table_is_shown_before_it_is_worked_through(monkeypatch):
    source = Source("far.csv", "distance_km\n" + "\n".join(map(str, range(1, 30))))
    assert next(preview.preview(source, "", None, 0, "", Choices())).value.imported
    monkeypatch.setattr(preview, "_MANY_ROWS", 20)
    first, last = (update.value for update in preview.preview(source, "", None, 0, "", Choices()))
    assert len(first.grid.rows) == 30 and first.imported is None and last.imported


def test_a_small_problem_does_not_wait_for_a_large_one():
    begun, may_end, solved = threading.Event(), threading.Event(), []

    @dataclass(frozen=True)
    class HarvestProblem:
        is_large: bool

        @shared_property
        def state(self):
            if self.is_large:
                begun.set()
                may_end.wait(20)
            solved.append(self.is_large)
            return len(solved)

    large = HarvestProblem(True)
    with ThreadPoolExecutor(2) as pool:
        askers = [pool.submit(lambda: large.state) for _ in range(2)]
        begun.wait()
        assert HarvestProblem(False).state == 1
        may_end.set()
    assert [one.result() for one in askers] == [2, 2] and solved == [False, True]
