"""What would be cut, crowded or faint, on screen and on paper."""

import io

import pypdf
from PySide6.QtGui import QScreen
from PySide6.QtWidgets import QWidget

from engine.base.plots import Table
from engine.base.results import Answer
from engine.report.contents import Report
from gui.report.pages import report_file
from gui.views.answer import AnswerView
from gui.widgets import theme


def pages_of(*blocks):
    content = report_file(Report("Advice", "", blocks), ".pdf")
    return [page.extract_text().replace("\t", " ") for page in pypdf.PdfReader(io.BytesIO(content)).pages]


def test_a_short_table_keeps_its_caption_wherever_the_page_ends(qapp):
    caption = "A long note. " * 30 + "Footnote."
    table = Table("Sizes", ("Reserve", "Area", "Depth"), (("Skerry", "1", "2"),) * 3, caption)
    found_on = set()
    for lines in range(24, 48):
        pages = pages_of(*["Words."] * lines, table)
        (with_rows,) = (place for place, page in enumerate(pages) if "Skerry" in page)
        assert [place for place, page in enumerate(pages) if "Footnote" in page] == [with_rows]
        found_on.add(with_rows)
    assert found_on == {0, 1}


def test_names_beside_many_numbers_are_not_wrapped(qapp):
    headings = ("Reserve", *["Biomass held at the horizon (%)"] * 6)
    (page,) = pages_of(Table("", headings, (("Point Conception SMR", *["0.127"] * 6),), ""))
    assert "Point Conception SMR" in page


def test_a_caution_follows_the_detail_with_no_blank_line(qtbot):
    view = AnswerView()
    qtbot.addWidget(view)
    view.show_result(
        Answer(verdict="good", headline="Yes.", detail="Short.", results={}, cautions=("Mind.",))
    )
    view.resize(900, view.heightForWidth(900))
    view.show()
    assert view.cautions.y() - view.detail.y() < 1.5 * view.detail.fontMetrics().lineSpacing()


def test_curves_keep_their_width_on_a_fine_screen_and_on_paper(qapp, monkeypatch):
    usual = theme.pen("exact").widthF()
    for kind in (QScreen, QWidget):
        monkeypatch.setattr(kind, "devicePixelRatio", lambda _: 2.0)
    assert theme.pen("exact").widthF() == 2 * usual
    with theme.on_paper():
        assert theme.pen("exact").widthF() == usual
