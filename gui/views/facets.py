"""Several small maps side by side, on shared axes and one colour scale."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QGridLayout, QLayout

from engine.base.plots import Facets
from engine.base.read_out import read_out
from gui.views.canvas import Canvas
from gui.views.export.button import ExportButton
from gui.views.legend import Legend, entries_of
from gui.views.plot_items import FACETS_ACROSS, without_axis_titles
from gui.widgets.labels import Text, localised
from gui.widgets.layouts import fill_as_page, vbox
from gui.widgets.result_view import ResultView


class FacetView(ResultView):
    result: Facets
    edited = Signal(str, object, object)  # key, value and gesture

    def __init__(self) -> None:
        super().__init__()
        self.canvases: list[Canvas] = []
        self.legend = Legend()
        self.caption = Text(tone="guide")
        self.reading = Text()
        self.reading.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._grid = QGridLayout()
        self._grid.setSpacing(0)
        self._layout = vbox((self._grid, 1), self.legend, on=self, margins=(8, 4, 8, 6))
        self.export = ExportButton(self)
        self._layout.addLayout(self.export.beside(self.caption))
        self._grid.addWidget(self.reading, 3, FACETS_ACROSS - 1)
        for column in range(FACETS_ACROSS):
            self._grid.setColumnStretch(column, 1)
        fill_as_page(self)

    def add_controls(self, controls: QLayout) -> None:
        self._layout.insertLayout(self._layout.count() - 1, controls)

    def redraw(self) -> None:
        plots = self.result.on_one_scale()
        for index, plot in enumerate(plots):
            if index == len(self.canvases):
                self._add_canvas(plot.title)
            self.canvases[index].draw(without_axis_titles(plot), list(plot.series))
        self.legend.set_entries(entries_of(plots[0].field, plots[0].series))
        self.caption.setText(localised(self.result.caption))

    def restyle(self) -> None:
        self.reading.setText(self.stale)
        for canvas in self.canvases:
            canvas.restyle(bool(self.stale))

    def _add_canvas(self, title: str) -> None:
        (row, column) = divmod(len(self.canvases), FACETS_ACROSS)
        canvas = Canvas()
        heading = Text(title, bold=True)
        heading.setAlignment(Qt.AlignmentFlag.AlignCenter)
        canvas.restyle(bool(self.stale))
        canvas.setAccessibleName(title)
        canvas.setMinimumSize(6 * self.fontMetrics().height(), 6 * self.fontMetrics().height())
        canvas.box.setMouseEnabled(False, False)
        canvas.edited.connect(self.edited)
        canvas.pointed.connect(self._read)
        self._grid.addWidget(heading, 2 * row, column)
        self._grid.addWidget(canvas, 2 * row + 1, column)
        self._grid.setRowStretch(2 * row + 1, 1)
        self.canvases.append(canvas)

    def _read(self, point: tuple[float, float] | None) -> None:
        canvas = self.sender()
        if point and not self.stale and isinstance(canvas, Canvas) and canvas.shown:
            self.reading.setText(localised(read_out(canvas.shown, [], *point)))
