"""Names from a GIS layer stay text wherever the window or a file shows them."""

import csv
import html
import io
import json
import zipfile

import shapely
from PySide6.QtCore import Qt
from PySide6.QtGui import Qt as QtGui
from PySide6.QtWidgets import QAbstractItemView, QGraphicsTextItem, QGraphicsView, QLabel, QTextEdit, QWidget

from engine.base.progress import finished
from engine.imports.seascape.layers.reserves import with_reserves
from engine.imports.seascape.sites.from_table import with_sites
from engine.imports.seascape.sites.site_choices import guessed
from engine.imports.seascape.sites.site_files import read_sites
from engine.maps.reading import only_layer
from engine.models.seascape.inputs.seascape import Seascape
from engine.report import markup
from engine.report.contents import Request, report
from engine.session import Session
from engine.tables.write import as_csv, as_xlsx, cells_of
from gui.studies.modes import MODES
from gui.tabs.seascape.importing.layers import LayersDialog

TAG = "<img src=zq>"
NAME = f"={TAG}{{0}}&lt;"  # a formula, markup, a field of `format` and an entity


def texts_read_as_markup(window):
    """Whatever Qt would lay out as HTML."""
    for widget in window.findChildren(QWidget):
        tips = [widget.toolTip()]
        if isinstance(widget, QLabel) and widget.textFormat() != Qt.TextFormat.PlainText:
            tips.append(widget.text())
        elif isinstance(widget, QTextEdit):
            yield widget.toHtml().replace('"zq" /', "zq")
        elif isinstance(widget, QGraphicsView):
            items = (one for one in widget.items() if isinstance(one, QGraphicsTextItem))
            yield from (one.toHtml().replace('"zq" /', "zq") for one in items)
        elif isinstance(widget, QAbstractItemView) and (model := widget.model()):
            tips += [
                model.index(row, column).data(Qt.ItemDataRole.ToolTipRole) or ""
                for row in range(model.rowCount(widget.rootIndex()))
                for column in range(20)
                if model.hasIndex(row, column)
            ]
        yield from filter(QtGui.mightBeRichText, tips)


def test_names_from_a_layer_stay_text(user, tmp_path):
    features = [
        {
            "geometry": shapely.box(-30 + number / 10, 0, -29.95 + number / 10, 0.05).__geo_interface__,
            "properties": dict.fromkeys(("id", "name", "type"), f"{NAME}{number}") | {NAME: number + 1},
        }
        for number in range(3)
    ]
    (path := tmp_path / "a.geojson").write_text(
        json.dumps({"type": "FeatureCollection", "features": features})
    )
    table = read_sites(path)
    sea = with_reserves(with_sites(Seascape(), table, guessed(table)), only_layer(path, None))
    assert sea.sites.ids[0] == sea.reserves[0].name == f"{NAME}0"
    more = {
        "name": NAME,
        "reserves": sea.reserves[:2],
        "stocks": [{"species": {"name": NAME}}, {}],
        "years": 5,
        "range": {"south": -1, "north": 1, "speed": 1},
        "design": {"rivals": [{"name": NAME, "chosen": [1, 0, 0]}]},
    }
    session = Session.from_dict({"seascape": dict(sea) | more})
    user.document.replace(session.pinned(NAME))
    user.tab("seascape")
    shown = []
    for page in ("species", "reserves", "recovery", "monitoring", "climate", "design"):
        user.panel.views.show_view(page)
        user.settle()
        shown += texts_read_as_markup(user.window)
    for mode in MODES:
        user.window.workspace.show_mode(mode)
        user.settle()
    dialog = LayersDialog(user.window, Session(seascape=sea))

    dialog.take_files([path])
    dialog.show()
    user.qtbot.waitUntil(lambda: not dialog.summary.text().endswith("…"), timeout=60_000)
    shown += texts_read_as_markup(user.window)
    dialog.reject()
    assert any(html.escape(NAME) in one for one in shown)
    assert [one for one in shown if TAG in one] == []

    page = markup.body(finished(report(session, Request(("seascape",)))), lambda *_: "")
    assert html.escape(NAME) in page and TAG not in page
    rows = cells_of(user.panel.map.result)
    assert list(csv.reader(as_csv(rows).decode().splitlines()))[1][0] == f"'{NAME}0"
    with zipfile.ZipFile(io.BytesIO(as_xlsx(rows, NAME))) as book:
        assert b"<f>" not in book.read("xl/worksheets/sheet1.xml")
        assert html.escape(NAME).encode() in book.read("xl/sharedStrings.xml")
