"""A computed `Table` on screen."""

import html
from collections.abc import Iterable, Sequence

from PySide6.QtWidgets import QTextBrowser

from engine.base.plots import Table, caption_on_screen
from gui.views.export.button import ExportButton
from gui.widgets.labels import Text, localised
from gui.widgets.layouts import fill_as_page, vbox
from gui.widgets.result_view import ResultView


class TableView(ResultView):
    def __init__(self) -> None:
        super().__init__()
        self.page = QTextBrowser()
        self.page.setFrameShape(QTextBrowser.Shape.NoFrame)
        self.note = Text(bold=True)
        self.note.hide()
        self.caption = Text(tone="guide")
        self.export = ExportButton(self)
        vbox(self.note, self.page, self.export.beside(self.caption), on=self, margins=6)
        fill_as_page(self)

    def redraw(self) -> None:
        table: Table = self.result
        rows = []
        for label, *cells in table.rows:
            rows.append([html.escape(label), *(html.escape(localised(cell)) for cell in cells)])
        self.show_cells(table.title, table.headings, rows, caption_on_screen(table))

    def show_cells(
        self, title: str, headings: Sequence[str], rows: Iterable[Iterable[str]], caption: str
    ) -> None:
        """The cells are markup."""
        stripe = self.palette().alternateBase().color().name()
        position = self.page.verticalScrollBar().value()
        lines = [
            "<tr>" + "".join(f"<th align=left>{html.escape(heading)}</th>" for heading in headings) + "</tr>"
        ]
        for index, row in enumerate(rows):
            cells = "".join(f"<td>{cell}</td>" for cell in row)
            lines.append(f"<tr>{cells}</tr>" if index % 2 else f"<tr bgcolor={stripe}>{cells}</tr>")
        self.page.setAccessibleName(title)
        self.page.setHtml(f"<table width=100% cellspacing=0 cellpadding=4>{''.join(lines)}</table>")
        self.caption.setText(localised(caption))
        self.page.verticalScrollBar().setValue(position)

    def restyle(self) -> None:
        self.note.show_if_any(self.stale)
        self.page.setEnabled(not self.stale)
