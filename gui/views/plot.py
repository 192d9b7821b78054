"""A whole plot: canvas, legend and caption, and for a film its player and overlays."""

from functools import cached_property

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QCheckBox, QGridLayout, QLayout, QPushButton, QWidget

from engine.base.plots import Plot, Series, caption_on_screen
from engine.base.read_out import read_out
from gui.views.canvas import Canvas
from gui.views.export.button import ExportButton
from gui.views.legend import Legend, entries_of
from gui.views.player import Player
from gui.widgets.labels import Text, floating_label, localised, tooltip
from gui.widgets.layouts import STRETCH, fill_as_page, hbox, vbox
from gui.widgets.result_view import ResultView


class PlotView(ResultView):
    """One plot on screen.

    A `small` one has only its canvas and its x axis. `least_lines` is the canvas's least height.
    """

    result: Plot | None
    edited = Signal(str, object, object)  # key, value and gesture

    def __init__(self, small: bool = False, least_lines: int = 12) -> None:
        super().__init__()
        self._small = small
        self.overlays_on: set[str] = set()
        self.overlay_boxes: dict[str, QCheckBox] = {}
        self._holder = QWidget()
        self.legend = Legend()
        self.player = Player()
        self.caption = Text(tone="guide")
        self.caption.keep_two_lines()
        self.note = floating_label()
        self.reading = floating_label()
        self.reading.setParent(self._holder)
        self.full_view = QPushButton("Full view")
        self.full_view.hide()
        over_canvas = self._over_canvas = QGridLayout(self._holder)
        over_canvas.addWidget(self.note, 0, 0, Qt.AlignmentFlag.AlignCenter)
        over_canvas.addWidget(
            self.full_view, 0, 0, Qt.AlignmentFlag.AlignBottom | Qt.AlignmentFlag.AlignRight
        )
        over_canvas.addWidget(self.player.act, 0, 0, Qt.AlignmentFlag.AlignTop | Qt.AlignmentFlag.AlignRight)
        over_canvas.setContentsMargins(0, 0, 0, 0)
        self._boxes = hbox(STRETCH)
        layout = self._layout = vbox(
            (self._holder, 1), self.legend, self.player, self._boxes, on=self, spacing=5
        )
        self.export = ExportButton(self)
        layout.addLayout(self.export.beside(self.caption))
        self.player.hide()
        fill_as_page(self)
        if small:
            layout.setContentsMargins(0, 0, 0, 0)
            self.legend.hide()
            self.caption.hide()
            self.export.hide()
        else:
            layout.setContentsMargins(8, 4, 8, 6)
            self._holder.setMinimumSize(
                17 * self.fontMetrics().height(), least_lines * self.fontMetrics().height()
            )

    @cached_property
    def canvas(self) -> Canvas:
        """Made for the first result: it is the costly part, and most views are never opened."""
        canvas = Canvas()
        self._over_canvas.addWidget(canvas, 0, 0)
        canvas.lower()
        canvas.show()
        canvas.restyle(bool(self.stale))
        canvas.edited.connect(self.edited)
        canvas.pointed.connect(self._read)
        canvas.zoom_changed.connect(self.full_view.setVisible)
        self.full_view.clicked.connect(canvas.reset_view)
        self.player.moved.connect(canvas.show_frame)
        self.setTabOrder(self.full_view, canvas)
        if self._small:
            canvas.box.setMouseEnabled(False, False)
            canvas.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        return canvas

    def reset_view(self) -> None:
        if self.result is not None:
            self.canvas.reset_view()

    def add_controls(self, controls: QLayout) -> None:
        self._layout.insertLayout(self._layout.count() - 1, controls)

    def drawing(self) -> Plot:
        """A film at the generation where it was paused, or else at its end."""
        assert self.result is not None
        frame = self.player.frame if self.player.paused else self.result.frames
        return self.canvas.as_zoomed(self.result.still(frame, self.overlays_on))

    def switched_on(self) -> list[Series]:
        series = self.result.series if self.result else ()
        return [one for one in series if not one.overlay or one.overlay in self.overlays_on]

    def set_overlays(self, names: set[str]) -> None:
        self.overlays_on = names
        self.redraw()

    def redraw(self) -> None:
        plot = self.result
        if plot is None:
            return
        self.canvas.setAccessibleName(plot.title)
        self.canvas.setAccessibleDescription(caption_on_screen(plot))
        self.canvas.draw(plot, self.switched_on(), self.player.frame)
        if self._small:
            self.canvas.hideAxis("left")
            return
        self.legend.set_entries(entries_of(plot.field, self.switched_on(), plot.markers))
        self.caption.setText(localised(caption_on_screen(plot)))
        for series in plot.series:
            if series.overlay:
                self._overlay_box(series).setChecked(series.overlay in self.overlays_on)
        for name, box in self.overlay_boxes.items():
            box.setVisible(any(series.overlay == name for series in plot.series))
        self.player.setVisible(plot.film is not None)
        if plot.film:
            self.player.set_film(plot.film, plot.frames - 1)

    def restyle(self) -> None:
        if self.result is not None:
            self.canvas.restyle(bool(self.stale))
        self.note.setText(self.stale)
        self.note.setVisible(bool(self.stale) and not self._small)
        self.legend.setEnabled(not self.stale)
        self.reading.hide()

    def _overlay_box(self, series: Series) -> QCheckBox:
        if series.overlay not in self.overlay_boxes:
            before = [self.player.scrubber, *self.overlay_boxes.values()][-1]
            box = self.overlay_boxes[series.overlay] = QCheckBox(series.name)
            box.setToolTip(tooltip(series.help))
            box.clicked.connect(self._take_overlays)
            self._boxes.insertWidget(self._boxes.count() - 1, box)
            self.setTabOrder(before, box)
        return self.overlay_boxes[series.overlay]

    def _take_overlays(self) -> None:
        self.set_overlays({name for name, box in self.overlay_boxes.items() if box.isChecked()})

    def _read(self, point: tuple[float, float] | None) -> None:
        if point is None or self.result is None or self.stale:
            self.reading.hide()
            return
        self.reading.setText(localised(read_out(self.result, self.switched_on(), *point, self.player.frame)))
        self.reading.adjustSize()
        # In the top corner away from the pointer.
        area = self.canvas.box.sceneBoundingRect()
        x = area.right() - self.reading.width() - 4 if self.canvas.pointing_left else area.left() + 4
        self.reading.move(round(x), round(area.top()))
        self.reading.show()
