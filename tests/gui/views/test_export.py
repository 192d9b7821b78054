import csv
import io
import re
from xml.etree import ElementTree

import numpy as np
import openpyxl
import pypdf
import pytest
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QApplication

import engine
from engine.base.plots import Plot
from engine.base.progress import finished
from engine.settings import SECTIONS
from engine.studies import overlay
from engine.studies.cases import Pinned
from engine.tables.write import as_csv, as_text, cells_of
from gui.session.document import example
from gui.views.export.figure import Figure
from gui.views.export.formats import picture, svg
from gui.widgets import theme

NAME = "=SUM(A1) <b>"


def test_a_plot_in_every_format(user, tmp_path):
    user.document.apply(user.document.session.pinned(NAME).changed("species.growth.r0", 2), "Pin")
    user.click(user.window.workspace.shortcuts)
    plot = user.view("time")
    for suffix in ("png", "svg", "pdf", "csv", "xlsx"):
        user.answering(lambda s=suffix: user.pick(plot.export, f"(?i){s}"), tmp_path / "plot")

    image = QImage(str(tmp_path / "plot.png"))
    assert image.width() > 2000 and round(image.dotsPerMeterX() * 0.0254) == 300
    assert NAME in "".join(ElementTree.parse(tmp_path / "plot.svg").getroot().itertext())
    assert "Abundance over time" in " ".join(
        pypdf.PdfReader(tmp_path / "plot.pdf").pages[0].extract_text().split()
    )
    headings, *rows = csv.reader(io.StringIO((tmp_path / "plot.csv").read_text("utf-8-sig")))
    assert headings[:2] == ["Generation", "Exact: Abundance (adults)"] and headings[-1].startswith(f"'{NAME}")
    assert [float(row[1]) for row in rows] == plot.result.series[0].y.tolist()
    sheet = openpyxl.load_workbook(tmp_path / "plot.xlsx").active
    assert (sheet["E1"].value, sheet["E1"].data_type) == (f"{NAME}: Abundance (adults)", "s")
    assert sheet["B102"].value == pytest.approx(plot.result.series[0].y[-1], rel=1e-14)

    user.pick(plot.export, "Copy Picture")
    assert QApplication.clipboard().image().size() == image.size()
    user.pick(plot.export, "Copy Numbers")
    assert QApplication.clipboard().text().startswith("Generation\tExact")


def test_an_exported_caption_keeps_the_users_words_and_leaves_out_the_hint(qapp):
    session = example()
    plot = finished(overlay.view(session, "single", "abundance", ()))
    plot = overlay.left_out(plot, Pinned("Choose site B", 0, session))
    words = " ".join("".join(ElementTree.fromstring(svg(Figure(plot))).itertext()).split())
    assert '"Choose site B" does not fit this plot.' in words
    assert "Click" not in words


def test_the_hint_follows_the_caption_on_screen(user):
    assert user.view("abundance").caption.text().endswith("above zero. Click to try a length.")


def test_a_stale_plot_cannot_be_exported(user):
    user.type("length", "long")
    user.click(user.panel.views.pages["abundance"].export)
    menu = QApplication.activePopupWidget()
    assert [(one.text()[:11], one.isEnabled()) for one in menu.actions()] == [("Out of date", False)]
    menu.close()


def test_decimal_commas_come_with_semicolons():
    assert as_csv([["a;b", "-x"], [1.5, -2.0]], ",").decode("utf-8-sig") == '"a;b";\'-x\r\n1,5;-2\r\n'


@pytest.mark.parametrize("written_with", ",;\t")
@pytest.mark.parametrize("split_at", ",;\t")
def test_text_stays_text_wherever_a_spreadsheet_splits_it(written_with, split_at):
    starts = ("", " ", "x;", "x,", "x\t", "x; ", 'x;"', "x\n", "x\r", "x;;")
    names = [f"{start}{sign}1+1" for start in starts for sign in "=+-@"]
    text = as_text([names, ["first", *names]], written_with, ".")
    cells = [cell for row in csv.reader(io.StringIO(text, newline=""), delimiter=split_at) for cell in row]
    assert [cell for cell in cells if cell.lstrip().startswith(tuple("=+-@"))] == []
    if split_at == written_with:
        assert [cell.replace("'", "") for cell in cells] == [*names, "first", *names]


def test_text_with_any_separator_is_quoted_and_numbers_are_not():
    assert as_text([["x;=1+1", "a-b", -2.5, None]], ",", ".") == '"x;\'=1+1",a-b,-2.5,\r\n'


def test_an_svg_has_fonts_to_fall_back_on(qapp):
    name = 'font-family="mine"'
    plot = finished(overlay.view(example(), "single", "time", ()))
    root = ElementTree.fromstring(svg(Figure(plot, prefix=name)))
    fonts = {one.get("font-family") for one in root.iter() if one.get("font-family")}
    assert f"'{qapp.font().family()}', Helvetica, Arial, sans-serif" in fonts
    assert all(font.endswith(", sans-serif") for font in fonts)
    assert name in "".join(root.itertext())


@pytest.mark.parametrize("section", SECTIONS)
def test_every_view_can_be_exported(qapp, section):
    session = example().changed("harvest.reserves", None).changed("extinction.environments", [{}])
    session = session.changed("seascape.chance", {"recruitment_sd": 1, "runs": 4}).changed(
        "seascape.years", 12
    )
    session = session.changed("seascape.range", {"south": -9, "north": 20, "speed": 1})
    named = {"reserve": session.seascape.reserves[0].name, "species": session.seascape.stocks[0].species.name}
    series = named | {"years": [0, 4, 8], "inside": [1, 2, 3], "outside": [1, 1, 1]}
    session = session.changed("seascape.surveys", {"series": [series]})
    for view in SECTIONS[section].views:
        shown = (
            session
            if not view.applies or view.applies(session.value(section))
            else session.changed("network.layout", "coast")
        )
        drawing = finished(overlay.view(shown, section, view.name, ()))
        drawing = drawing.still(drawing.frames) if isinstance(drawing, Plot) else drawing
        headings, *rows = cells_of(drawing)
        assert len(set(headings)) == len(headings) and any(
            isinstance(cell, float) for row in rows for cell in row
        ), view.name
        assert not re.search(r"(?i)click|drag|choose|advanced", drawing.caption), view.name
        if view.kind != "table":
            image = picture(Figure(drawing))
            pixels = np.frombuffer(image.constBits(), np.uint8).reshape(-1, 4).astype(int)
            assert (abs(pixels[:, 0] - pixels[:, 2]) > 30).sum() > 1000, view.name  # something in colour


def test_paper_is_white_in_the_dark_theme(qapp):
    before, dark = qapp.palette(), qapp.palette()
    dark.setColor(dark.ColorRole.Base, "black")
    qapp.setPalette(dark)
    try:
        assert theme.background().lightness() == 0
        figure = Figure(finished(overlay.view(example(), "single", "time", ())))
        assert picture(figure).pixelColor(5, 5).name() == "#ffffff"
    finally:
        qapp.setPalette(before)


def test_the_report_command_needs_no_screen(holdfast, tmp_path):
    session = engine.Session.from_dict({"single": {}, "extinction": {"seed": 77, "replicates": 100}})
    engine.save_session(
        session.pinned("<script>", "a & b").changed("single.length", 20), tmp_path / "s.holdfast"
    )
    done = holdfast("report", tmp_path / "s.holdfast", tmp_path / "r.html")
    assert (done.returncode, done.stderr) == (0, "")
    page = (tmp_path / "r.html").read_text("utf-8")
    for words in (
        "This reserve is too short.",
        "Assumptions and limits",
        "Reimer",
        engine.__version__,
        "77 for",
    ):
        assert words in page
    assert "<script>" not in page and "&lt;script&gt;: a &amp; b" in page
    assert page.count("<img") == 4 and not re.findall(r"(?:src|href)='(?!data:)", page)

    for arguments, words in ((["r.docx"], "must end in"), (["r.pdf", "--sections", "network"], "no section")):
        done = holdfast("report", tmp_path / "s.holdfast", tmp_path / arguments[0], *arguments[1:])
        assert done.returncode == 2 and words in done.stderr
