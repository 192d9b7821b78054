"""Slow cases give a provisional verdict first."""

import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import pytest

from engine import Session
from engine.base.caching import shared_property
from engine.base.progress import finished
from engine.imports import preview
from engine.imports.choices import Choices
from engine.models.harvest import answer as harvest_answer
from engine.settings import SECTIONS
from engine.tables.read import Source


def updates(session, section):
    return SECTIONS[section].answer(session.species, session.value(section))


def is_provisional(answer):
    return answer.headline.startswith("Provisional") and all(
        one.provisional for one in answer.results.values()
    )


def test_quick_cases_have_no_provisional_verdict():
    session = Session.from_dict({"harvest": {"speed": 1, "harvest": 0.3, "reserves": {}}})
    assert "Provisional" not in next(updates(session, "harvest")).value.headline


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
