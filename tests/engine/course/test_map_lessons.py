"""Lessons on a map: their format, and what the marking lets through."""

import pytest

from engine import InputError, run
from engine.base.progress import finished
from engine.course.examples import examples
from engine.course.lesson import Lesson, course
from engine.course.marking import mark, solution
from engine.course.toml_files import parse

OWN = """tab = "seascape"
species = "Kelp bass"
[settings.seascape]
sites = { x = [0, 8, 20], y = [0, 3, 1], habitat = [2, 1, 5] }
design.budget = 0.2
[[step]]
predict = "With more to spend?"
result = "best_cost"
task = "Spend 3/8 of it."
change = { seascape.design.budget = 0.4 }
at_least = 37
at_most = 38
"""


def lesson_from(text):
    return Lesson.from_dict(parse(text.encode()))


def step_called(title):
    return next((one, step) for one in course() for step in one.step if step.title == title)


def marked(lesson, step, session, typed=None):
    return finished(mark(lesson, step, session, 0, typed))


def test_a_trainers_own_map_and_search():
    lesson = lesson_from(OWN)
    (step,) = lesson.step
    known = solution(lesson, step)
    assert (known.before.value, known.after.value) == pytest.approx((12.5, 37.5))
    assert marked(lesson, step, lesson.after(step)).right
    assert not marked(lesson, step, lesson.before(step)).right
    strayed = lesson.after(step).changed("seascape.design.catch_weight", 0.1)
    assert "Fish or catch is not as this step sets it" in marked(lesson, step, strayed).words


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('"Kelp bass"', '"Kelp bas"', 'no species called.*mean "Kelp bass"'),
        ('species = "Kelp bass"', 'map = "../examples"', "no practice map"),
        ("at_most = 38", 'limit_on = "catch"', "Step 1: A limit needs"),
        ("at_most = 38", 'choose = "Dodo"', "Step 1: The library has no species"),
        ("habitat = [2, 1, 5]", "habitat = [2, 1]", "3 entries, but habitat has 2"),
    ],
)
def test_a_fault_is_named(old, new, words):
    with pytest.raises(InputError, match=words):
        lesson_from(OWN.replace(old, new))


def test_drawn_reserves_must_keep_to_the_limit_and_the_habitat():
    lesson, step = step_called("Draw your own")
    solved = lesson.after(step)
    assert marked(lesson, step, solved).right
    everything = solved.changed("seascape.reserves.0.shape", [[[-50, -50], [50, -50], [50, 60], [-50, 60]]])
    found = marked(lesson, step, everything)
    assert not found.right and "Habitat protected: 100" in found.words
    painted = solved.changed("seascape.sites.habitat", [5] * 14)
    assert "The habitat is not as this step sets it" in marked(lesson, step, painted).words


def test_a_goal_for_the_fishing_is_not_met_by_reserves():
    lesson, step = step_called("Reach the goal")
    enforced = lesson.after(step).changed("seascape.reserves.1.protection", 0.6)
    assert "A reserve is not as this step sets it" in marked(lesson, step, enforced).words


def test_the_number_before_the_change_is_never_right():
    for lesson in course()[6:]:
        for step in (one for one in lesson.step if not one.is_goal and "design" not in one.show):
            assert not marked(lesson, step, lesson.after(step), solution(lesson, step).before.value).right


def test_the_rival_reserves_protect_as_much_as_each_other():
    for title in ("Sources and sinks", "Spread the risk"):
        lesson, step = step_called(title)
        old, new = (run(one(step))["seascape"]["protected_share"] for one in (lesson.before, lesson.after))
        assert old == pytest.approx(new)


def test_the_examples_on_maps_show_what_they_say():
    found = {one.title: run(one.session())["seascape"] for one in examples() if "map" in one.inputs}
    behind = [row["year_left_behind"].value is not None for row in found["A moving range"].tables["climate"]]
    assert behind == [True, True, False]
    worth = [row["marginal_biomass"].value for row in found["Sources and sinks"].tables["sites"]]
    assert min(worth[-3:]) > max(worth[:3])  # the sites run from north to south
    scores = {row["kind"].text(): row["score"].value for row in found["A design"].tables["designs"]}
    assert scores["best"] > 1.5 * scores["largest"]
