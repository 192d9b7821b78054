"""The answer in words, and the table of all its numbers."""

import html
import re

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QApplication

from engine.base.plots import Table
from engine.base.results import ERRORS_NOTE, Answer, Result
from gui.views.table import TableView
from gui.widgets import theme
from gui.widgets.buttons import Link
from gui.widgets.labels import Text, localised
from gui.widgets.layouts import hbox, vbox
from gui.widgets.result_view import ResultView

# Strokes of a tick, a cross, an exclamation mark and three dots, so that no font has to supply them.
_SIGNS: dict[str, list[list[tuple[float, float]]]] = {
    "good": [[(-7, 0), (-2, 5), (7, -5)]],
    "bad": [[(-5, -5), (5, 5)], [(-5, 5), (5, -5)]],
    "unsure": [[(0, -7), (0, 1)], [(0, 6.9), (0, 7)]],
    "guide": [[(x, 0), (x + 0.1, 0)] for x in (-7, 0, 7)],
}


class AnswerView(ResultView):
    """The verdict as a sign and a headline, with the detail and any cautions beneath."""

    result: Answer | None

    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("Answer")
        self.headline = Text("Working out the answer…", scale=1.45, bold=True)
        self.ranges = Text(scale=1.15, bold=True)
        self.detail = Text(scale=1.15)
        self.cautions = Text(tone="bad")
        self.folds_cautions = False  # where room is short, all but the first wait behind a link
        self.more = Link(tone="bad")
        self.more.setCheckable(True)
        self.more.toggled.connect(self.redraw)
        self.more.hide()
        self.note = Text(bold=True)
        self.note.setWordWrap(False)
        for label in (self.headline, self.ranges, self.detail, self.cautions):
            label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.detail.keep_two_lines()
        self.ranges.hide()
        self.cautions.hide()
        top = hbox((self.headline, 1), self.note)
        cautions = hbox((self.cautions, 1))
        cautions.addWidget(self.more, 0, Qt.AlignmentFlag.AlignTop)
        vbox(top, self.ranges, self.detail, cautions, on=self, margins=(56, 10, 12, 6), spacing=3)

    def copy(self) -> None:
        parts = (
            self.stale,
            self.headline.text(),
            self.ranges.text(),
            self.detail.text(),
            localised("\n".join(self.result.cautions)) if self.result else "",
        )
        QApplication.clipboard().setText("\n".join(filter(None, parts)))

    def redraw(self) -> None:
        if self.result:
            self.headline.setText(localised(self.result.headline))
            self.ranges.show_if_any(localised(self.result.ranges_sentence))
            self.detail.setText(localised(self.result.detail))
            self._show_cautions(self.result.cautions)
            self.update()

    def _show_cautions(self, cautions: tuple[str, ...]) -> None:
        further = len(cautions) - 1 if self.folds_cautions else 0
        self.more.setVisible(further > 0)
        if self.more.isChecked():
            self.more.setText("Show fewer")
        elif further > 0:
            self.more.setText("1 more caution" if further == 1 else f"{further} more cautions")
            cautions = cautions[:1]
        self.cautions.show_if_any(localised("\n".join(cautions)))
        if cautions:  # they take the line that is kept spare
            self.detail.setMinimumHeight(0)
        else:
            self.detail.keep_two_lines()

    def restyle(self) -> None:
        self.note.setText(self.stale)
        for label, tone in (
            (self.headline, ""),
            (self.ranges, ""),
            (self.detail, ""),
            (self.cautions, "bad"),
        ):
            label.set_tone("faded" if self.stale else tone)
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        tone = self.result.verdict if self.result and not self.stale else "guide"
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(Qt.PenStyle.NoPen)
            for fill in (theme.background(), theme.colour(tone, 0.11)):
                painter.setBrush(fill)
                painter.drawRoundedRect(QRectF(self.rect()), 6, 6)
            painter.translate(29, self.headline.y() + self.headline.fontMetrics().height() / 2 + 3)
            painter.setBrush(theme.colour(tone))
            painter.drawEllipse(QPointF(0, 0), 15, 15)
            painter.setPen(QPen(theme.background(), 3.2, c=Qt.PenCapStyle.RoundCap))
            for stroke in _SIGNS[tone]:
                painter.drawPolyline([QPointF(x, y) for x, y in stroke])


class NumbersView(TableView):
    """Every result with its error estimate."""

    result: Answer

    def redraw(self) -> None:
        grey = theme.colour("guide").name()
        rows = []
        for one in map(Result.as_read, self.result.results.values()):
            label = html.escape(one.label)
            if one.note:
                label += f"<br><i style='color:{grey}'>{html.escape(one.note)}</i>"
            # Where room is short, a unit such as "adults per reserve" breaks before its "per".
            parts = re.split(r" (?=per )", html.escape(localised(one.text())))
            value = " ".join(f"<nobr>{part}</nobr>" for part in parts)
            rows.append((label, value, localised(one.error_text())))
        self.show_cells("All numbers", ("Result", "Value", "Error under"), rows, ERRORS_NOTE)

    def drawing(self) -> Table:
        return self.result.as_table()
