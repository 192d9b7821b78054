"""A whole map: canvas, zoom buttons, read-out, key and caption."""

from dataclasses import replace
from functools import partial

import numpy as np
from numpy.typing import ArrayLike
from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QFontMetricsF, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QGridLayout, QToolButton, QWidget

from engine.base.charts import Map, RangeEdges
from engine.base.plots import caption_on_screen
from gui.views.export.button import ExportButton
from gui.views.map.canvas import ZOOM_STEP, MapCanvas, same_place
from gui.views.map.pointing import NOTHING, read_out, reserve_at, site_at
from gui.views.map_painting.key import Key
from gui.views.map_painting.marks import Arrows
from gui.views.player import Player
from gui.widgets.labels import Text, floating_label, localised
from gui.widgets.layouts import STRETCH, fill_as_page, hbox, vbox
from gui.widgets.result_view import ResultView

_LEAST_LINES = 17, 10  # the canvas's width and height, in lines of text
_INSET = 6  # pixels between the canvas's edge and what floats over it


class MapKey(QWidget):
    """The legend on screen. It is as tall as its entries need."""

    def __init__(self) -> None:
        super().__init__()
        self._map: Map | None = None
        self._key: Key | None = None
        self.setAccessibleName("Legend")

    def describe(self, shown: Map | None) -> None:
        self._map = shown
        if shown:
            self._key = Key(shown, QFontMetricsF(self.font()), self.width())
            self.setAccessibleDescription("; ".join((self._key.title, *self._key.entries)))
            self.setFixedHeight(round(self._key.height))
            self.update()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.describe(self._map)

    def paintEvent(self, event: QPaintEvent) -> None:
        if self._key:
            with QPainter(self) as painter:
                painter.setRenderHint(QPainter.RenderHint.Antialiasing)
                painter.setOpacity(1 if self.isEnabled() else 0.4)
                self._key.paint(painter)


def _button(text: str, name: str, key: str) -> QToolButton:
    button = QToolButton()
    button.setText(text)
    button.setAccessibleName(name)
    button.setToolTip(f"{name} ({key})")
    button.setMinimumSize(26, 26)
    button.setCursor(Qt.CursorShape.ArrowCursor)
    return button


class MapView(ResultView):
    """Shows a `Map`. The view stays put from one result to the next, unless the place changes."""

    result: Map | None
    pointed = Signal(int)  # a site, or -1

    def __init__(self) -> None:
        super().__init__()
        self.site = NOTHING  # the one pointed at
        self._remark = self._aside = ""  # on that site
        self._plain: Map | None = None
        self._plain_wanted = False
        self._behind = False  # the inputs have changed since the result came
        self.canvas = canvas = MapCanvas()
        self._held_edges: RangeEdges | None = None
        self.legend = MapKey()
        self.player = Player()
        self.player.hide()
        self.caption = Text(tone="guide")
        self.caption.keep_two_lines()
        self.note, self.reading = floating_label(canvas), floating_label(canvas)
        self.zoom_in = _button("+", "Zoom in", "+")
        self.zoom_out = _button("\N{MINUS SIGN}", "Zoom out", "\N{MINUS SIGN}")
        self.full_view = _button("Full view", "Full view", "Home")
        self.full_view.hide()
        self.export = ExportButton(self)
        self._lay_out()
        self.zoom_in.clicked.connect(partial(self._zoom, ZOOM_STEP))
        self.zoom_out.clicked.connect(partial(self._zoom, 1 / ZOOM_STEP))
        self.full_view.clicked.connect(self.reset_view)
        canvas.zoom_changed.connect(self.full_view.setVisible)
        canvas.pointed.connect(self._read)
        self.player.moved.connect(self.redraw)

    def _lay_out(self) -> None:
        self.canvas.setMinimumSize(*(lines * self.fontMetrics().height() for lines in _LEAST_LINES))
        buttons = hbox(STRETCH, self.full_view, self.zoom_out, self.zoom_in, spacing=2)
        over_canvas = QGridLayout(self.canvas)
        over_canvas.setContentsMargins(_INSET, _INSET, _INSET, _INSET)
        over_canvas.addWidget(self.note, 0, 0, Qt.AlignmentFlag.AlignTop | Qt.AlignmentFlag.AlignHCenter)
        over_canvas.addLayout(buttons, 1, 0)
        over_canvas.setRowStretch(0, 1)
        self._layout = vbox(
            (self.canvas, 1),
            self.player,
            self.legend,
            self.export.beside(self.caption),
            on=self,
            margins=(8, 4, 8, 6),
            spacing=4,
        )
        fill_as_page(self)

    def put_above(self, tools: QWidget) -> None:
        self._layout.insertWidget(0, tools)

    def focus_chain(self) -> list[QWidget]:
        return [self.canvas, self.full_view, self.zoom_out, self.zoom_in, self.export]

    def _zoom(self, factor: float) -> None:
        self.canvas.zoom(factor)

    def reset_view(self) -> None:
        self.canvas.reset_view()

    def set_arrows(
        self, origins: ArrayLike, destinations: ArrayLike, weights: ArrayLike, dashed: ArrayLike = False
    ) -> None:
        """Between sites of the map on show, by their index. Empty lists clear them, as does a new place."""
        starts, ends = np.asarray(origins, int), np.asarray(destinations, int)
        arrows = Arrows(starts, ends, np.asarray(weights, float), np.broadcast_to(dashed, starts.shape))
        self.canvas.arrows = arrows if len(starts) else None
        self.canvas.update()

    def remark(self, text: str, caption: str = "") -> None:
        """Add to the read-out, and replace the caption, until another site is pointed at."""
        self._remark, self._aside = text, caption
        self._read()

    def set_plain(self, plain: Map | None) -> None:
        """Whenever the inputs change, give a map of them that needs no solving.

        Its reserves are drawn at once. It stands in for a result that is missing, is of other sites or has
        failed.
        """
        self._plain, self._behind = plain, True
        self.redraw()

    def hold_edges(self, edges: RangeEdges | None) -> None:
        """Draw these in place of the result's, while one is dragged."""
        self._held_edges = edges
        self.redraw()

    @property
    def year(self) -> int:
        """The year on show in a film, or else 0."""
        if not (self.result and self.result.film):
            return 0
        return round(min(self.player.frame, len(self.result.frames) - 1) * self.result.film.step)

    def prefer_plain(self, wanted: bool) -> None:
        """Show the map of the inputs even when there is a result."""
        if wanted != self._plain_wanted:
            self._plain_wanted = wanted
            self.redraw()

    @property
    def shows_plain(self) -> bool:
        result, plain = self.result, self._plain
        if plain is None or result is None:
            return plain is not None
        same_sites = len(result.values) == len(plain.values) and same_place(result.chart, plain.chart)
        failed = self._behind and bool(self.stale) and not self.unfinished
        return self._plain_wanted or failed or not same_sites

    def show_result(self, result: Map) -> None:
        self._behind = False
        super().show_result(result)
        self.player.setVisible(result.film is not None)
        if result.film:
            self.player.set_film(result.film, len(result.frames) - 1)

    def drawing(self) -> Map:
        """The map for an export, cut to what is in view."""
        shown, view = self.canvas.map, self.canvas.viewport
        assert shown
        if not self.canvas.zoomed:
            return shown
        (west, south), (east, north) = view.to_km(view.rect.bottomLeft()), view.to_km(view.rect.topRight())
        return replace(shown, window=(west, south, east, north))

    def redraw(self) -> None:
        shown = self._plain if self.shows_plain else self.result
        self.canvas.stale = bool(self.stale) and not self.shows_plain
        self.legend.setEnabled(not self.canvas.stale)
        if shown is None:
            return
        shown = shown.still(self.player.frame)
        if self._plain:
            shown = replace(shown, reserves=self._plain.reserves)
        if self._held_edges:
            shown = replace(shown, edges=self._held_edges)
        self.canvas.draw(shown)
        self.canvas.setAccessibleName(f"Map of {shown.title}")
        self.legend.describe(shown)
        self._read()

    def restyle(self) -> None:
        self.note.setText(self.stale)
        self.note.setVisible(bool(self.stale))
        self.redraw()

    def _read(self) -> None:
        canvas = self.canvas
        shown, at = canvas.map, canvas.pointer
        site = reserve = NOTHING
        if shown and at is not None and not canvas.dragging:
            reserve = reserve_at(shown.reserves, canvas.viewport, at)
            site = NOTHING if canvas.stale else site_at(shown.chart, canvas.viewport, at)
        if site != self.site:
            self.site, self._remark, self._aside = site, "", ""
            self.pointed.emit(site)
        text = "\n".join(filter(None, (*read_out(shown, site, reserve), self._remark))) if shown else ""
        if shown:
            self.caption.setText(self._aside or localised(caption_on_screen(shown)))
        self.reading.setText(text)
        self.reading.setVisible(bool(text))
        canvas.setAccessibleDescription(text or self.caption.text())
        if text and at is not None:
            self.reading.adjustSize()
            # In a corner away from the pointer.
            x = canvas.width() - self.reading.width() - _INSET if at.x() < canvas.width() / 2 else _INSET
            self.reading.move(max(x, 0), _INSET)
            if self.reading.geometry().adjusted(-20, -20, 20, 40).contains(at.toPoint()):
                self.reading.move(max(x, 0), self.zoom_in.y() - self.reading.height() - _INSET)
