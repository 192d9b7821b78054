import re

import pypdf
import pytest
from PySide6.QtCore import QLocale, QPoint, Qt, QUrl
from PySide6.QtGui import QTextDocument

import engine
from engine import InputError
from engine.course.examples import examples
from engine.course.lesson import course, load_lesson
from engine.course.marking import solution
from engine.settings import SECTIONS
from gui.shell.help import PAGES
from gui.species.header import SpeciesHeader
from gui.species.picker import SpeciesPicker
from gui.widgets import theme

OWN = """title = "<b>Mine"
[[step]]
predict = "And with d doubled?"
result = "critical_length"
task = "Double it."
change = { species.dispersal.distance = 20 }
"""


def predict(user, pane, choice):
    user.qtbot.mouseClick(pane.choices.button(choice), Qt.MouseButton.LeftButton, pos=QPoint(8, 8))


def check(user, pane, text=None):
    if text is not None:
        user.type_in(pane.answer, text, enter=False)
    user.click(pane.check)
    user.qtbot.waitUntil(lambda: pane.task.state != "running", timeout=60_000)
    return pane.feedback.text()


def read_off(user, step):
    name = step.ask or step.result
    if name == "best_biomass":
        user.qtbot.waitUntil(lambda: user.panel.design.live.task.state == "done", timeout=60_000)
        return user.panel.design.findings.designs.rows.topLevelItem(0).text(2)
    result = user.panel.answer.result.results[name]
    if result.as_percent:  # the answer's sentence gives two digits
        return f"{100 * result.value:.2g}"
    return f"{result.value * (100 if step.percent else 1):.3g}"


@pytest.mark.parametrize("number", range(1, 9))
def test_every_step_of_a_lesson(user, number):
    user.menu("Course", f"{number}.")
    pane = user.window.guide.pane
    assert user.window.workspace.currentIndex() == min(number - 1, 6)
    for step in pane.lesson.step:
        known = solution(pane.lesson, step)
        assert user.panel.section == pane.lesson.section(step) and not pane.check.isVisible()
        assert {*step.show} <= {one.current_name for one in user.panel.views.panes} and step.hint and step.why
        predict(user, pane, known.prediction)
        wrong = check(user, pane, None if step.is_goal else "12345678")
        assert wrong.startswith("Not yet.") and step.hint in wrong
        user.document.apply(step.tried_on(user.document.session), "Try")
        # The learner reads the number off the tab, to the digits that it shows.
        user.qtbot.waitUntil(lambda: user.panel.live_answer.task.state == "done", timeout=60_000)
        right = check(user, pane, None if step.is_goal else f"{read_off(user, step)} units")
        assert right.startswith("Right.") and "As you predicted" in right, step.title
        user.click(pane.next)
    assert "end of this lesson" in user.window.banner.title.text()


def test_a_goal_must_be_met_by_the_input_that_it_names(user):
    user.menu("Course", "1.")
    pane = user.window.guide.pane
    for _ in range(4):
        user.click(pane.next)
    predict(user, pane, 1)
    user.type("capacity", "12000")
    assert "Capacity is not as this step sets it" in check(user, pane)
    user.click(pane.load)
    user.type("length", "48")
    assert "Unlike your prediction, long-run abundance rises" in check(user, pane)


def test_choosing_a_species_in_a_lesson_is_not_work_to_ask_about(user):
    user.menu("Course", "7.")
    pane = user.window.guide.pane
    while not pane.step.choose:
        user.click(pane.next)
    user.click(user.panel.sidebar.findChild(SpeciesHeader).choose)
    picker = user.panel.findChild(SpeciesPicker)
    user.qtbot.keyClicks(picker.search, "rabbit")
    user.qtbot.keyClick(picker.search, Qt.Key.Key_Return)
    assert user.document.session.species == pane.lesson.after(pane.step).species
    assert user.document.session.uncertainty.of_species()
    user.answering(lambda: user.click(pane.next))
    assert not pane.step.choose and not user.document.session.uncertainty.of_species()


def test_a_lesson_never_costs_unsaved_work(user, launch):
    user.type("r0", "2.25")
    user.menu("Course", "2.")
    other = launch(user.window.family.in_front())
    assert other.window.guide.pane.isVisible() and other.panel.section == "network"
    assert user.document.session.species.growth.r0 == 2.25 and user.document.history.canUndo()


def test_work_done_during_a_lesson_is_asked_about(user):
    user.menu("Course", "1.")
    user.document.apply(user.document.session.pinned("Mine"), "Pin")
    user.answering(lambda: user.click(user.window.guide.pane.next), "Cancel")
    assert user.document.session.scenarios and user.window.guide.pane.index == 0


def test_work_done_after_the_last_step_is_kept_too(user, launch):
    user.menu("Course", "1.")
    for _ in range(5):
        user.click(user.window.guide.pane.next)
    user.type("r0", "2.7")
    user.menu("Course", "4.")
    assert launch(user.window.family.in_front()).panel.section == "stages"
    assert user.document.session.species.growth.r0 == 2.7


def test_the_handout_and_key_of_the_whole_course(user, tmp_path):
    for name in ("Handout", "Answer Key"):
        user.answering(lambda name=name: user.menu("Course", f"Save the {name}"), tmp_path / name)
        user.settle()
        # Without spaces, which a PDF reader has to guess from the letters' places.
        text = "".join(
            "".join(page.extract_text() for page in pypdf.PdfReader(tmp_path / f"{name}.pdf").pages).split()
        )
        assert all(step.title.replace(" ", "") in text for lesson in course() for step in lesson.step)
        assert ("from27.0kmto54.0km" in text) == (name == "Answer Key")


def test_a_trainers_own_lesson_and_its_papers(user, tmp_path):
    (path := tmp_path / "mine.toml").write_text(OWN, "utf-8-sig")
    user.answering(lambda: user.menu("Course", "Open a Lesson"), path)
    pane = user.window.guide.pane
    predict(user, pane, 0)
    assert "<b>Mine" in pane.place.text() and check(user, pane, "54,0").startswith("Right.")
    texts = []
    for name in ("Handout", "Answer Key"):
        user.answering(lambda name=name: user.menu("Course", f"Save the {name}"), tmp_path / name)
        user.settle()
        texts.append(" ".join(pypdf.PdfReader(tmp_path / f"{name}.pdf").pages[0].extract_text().split()))
    assert all("Double it." in text for text in texts) and ["54.0 km" in text for text in texts] == [
        False,
        True,
    ]


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("distance = 20", "distanse = 20", 'Step 1: .*mean "distance"'),
        ("= 20", "= -1", "Step 1: .*must be a number"),
        ("task", "tusk", 'mean "task"'),
        ('"Double it."', '"Double', "line 5"),
        ("[[step]]", "[step]", "wrong kind"),
    ],
)
def test_a_faulty_lesson_names_the_place(tmp_path, old, new, words):
    (path := tmp_path / "mine.toml").write_text(OWN.replace(old, new))
    with pytest.raises(InputError, match=words):
        load_lesson(path)


def test_every_example_opens_with_its_source(user):
    assert len(examples()) >= 12 and {one.session().sections[0] for one in examples()} == set(SECTIONS)
    for one in examples():
        user.menu("Examples", one.group, one.title)
        assert user.window.banner.text.text() == one.source and not user.document.modified
        user.qtbot.waitUntil(lambda: user.panel.answer.result and not user.panel.answer.stale, timeout=60_000)
        assert set(one.session().display.shown) <= set(user.window.workspace.snapshot().display.shown)
        assert engine.run(one.session())[user.panel.section].results["growth_rate"].converged


def test_a_changed_example_no_longer_claims_its_source(user):
    one = examples()[0]
    user.menu("Examples", one.group, one.title)
    user.tab("single")
    user.type("r0", "7.7")
    assert "with your changes" in user.window.banner.title.text()
    user.press("Ctrl+Z")
    assert user.window.banner.title.text() == f"{one.title}: {one.shows}."


def test_the_welcome_comes_once(user):
    user.window.start()
    banner = user.window.banner
    offers = ["Answer a question", "Work on a map", "Start the course", "Open a file"]
    assert [one.text() for one in banner.buttons] == offers
    banner.buttons[0].menu().actions()[2].trigger()
    assert user.panel.section == "advection" and not banner.isVisible()
    user.window.start()
    assert not banner.isVisible()
    user.menu("Help", "Welcome")
    user.click(banner.buttons[1])
    user.qtbot.waitUntil(lambda: user.panel.section == "seascape")
    assert "For your own" in banner.text.text()
    user.menu("Help", "Welcome")
    user.click(banner.buttons[2])
    user.qtbot.waitUntil(lambda: user.window.guide.pane.isVisible())
    assert user.window.guide.pane.lesson == course()[0]


def test_presentation_mode_keeps_the_work_and_the_views(user):
    user.type("r0", "2")
    user.view("orbit")
    before, size, width = (
        user.window.workspace.snapshot(),
        user.panel.answer.detail.font().pointSizeF(),
        theme.pen("exact").widthF(),
    )
    try:
        user.menu("View", "Presentation")
        assert user.settle().verdict == "good" and user.window.workspace.snapshot() == before
        assert (
            user.panel.answer.detail.font().pointSizeF() > 1.3 * size
            and theme.pen("exact").widthF() > 1.5 * width
        )
        user.window.resize(900, 700)
        user.qtbot.waitUntil(lambda: [pane.isVisible() for pane in user.panel.views.panes] == [False, True])
        user.click(user.panel.views.pair.switches[user.panel.views.right])
        assert user.panel.views.pages["profile"].isVisible()
    finally:
        user.menu("View", "Presentation")
    assert user.panel.answer.detail.font().pointSizeF() == size


def test_f1_opens_the_page_of_the_tab(user, root):
    user.tab("harvest")
    user.press("F1")
    manual = user.window.manual
    assert manual.page.toPlainText().startswith("Harvest and climate")
    assert "What the model assumes" in manual.page.toPlainText()
    user.qtbot.keyClicks(manual.search, "otolith")
    assert manual.page.textCursor().selectedText() == "otolith"
    manual.close()
    files = {path.stem: path.read_text("utf-8") for path in (root / "resources" / "manual").glob("*.md")}
    assert set(PAGES) == set(files) >= set(re.findall(r"\((\w+)\.md\)", "".join(files.values())))


def test_the_manuals_pictures_fit_its_width(user, root):
    manual = user.window.manual
    manual.open_at("seascape_example")
    files = {f"pictures/{path.name}": path for path in (root / "resources/manual/pictures").iterdir()}
    widest = []
    for width in (1000, 700):
        manual.resize(width, 500)
        user.qtbot.waitUntil(lambda width=width: manual.page.geometry().right() in range(width - 40, width))
        forms = [form for _, form in manual.page.pictures()]
        assert {form.name() for form in forms} == set(files)
        for form in forms:
            drawn = manual.page.document().resource(
                QTextDocument.ResourceType.ImageResource, QUrl(form.name())
            )
            assert drawn.width() == round(form.width() * manual.devicePixelRatioF())
        widest.append(max(form.width() for form in forms))
        assert widest[-1] < manual.page.viewport().width()
    assert widest[1] < widest[0] and all(path.stat().st_size < 60_000 for path in files.values())
    manual.close()


def test_answers_and_plots_use_the_decimal_comma(launch):
    QLocale.setDefault(QLocale("de_DE"))
    try:
        user = launch()
        user.settle()
        assert "needs 27,0 km" in user.panel.answer.detail.text()
        assert "Exact: needs 27,0 km" in user.panel.views.pages["abundance"].legend.entries
        user.tab("network")
        user.choose("layout", "My coast")
        user.settle()
        table = user.panel.tables["network.reserves"].model
        assert table.index(0, 3).data() == "24,0"
    finally:
        QLocale.setDefault(QLocale.c())
