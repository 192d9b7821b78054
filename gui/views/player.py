"""Play, pause and scrub through generations."""

from PySide6.QtCore import QEvent, QPointF, QRectF, Qt, QTimer, Signal
from PySide6.QtGui import QHideEvent, QIcon, QPainter, QPixmap, QShowEvent
from PySide6.QtWidgets import QLabel, QPushButton, QSlider, QWidget

from engine.base.film import Film
from gui.widgets import theme
from gui.widgets.labels import Text
from gui.widgets.layouts import hbox

_FRAME_MS = 70
_SLOW_FRAME_MS = 250  # for a population that swings, which would otherwise flash
_LONGEST_FILM = 200  # ticks: a longer run skips generations


class Player(QWidget):
    """A new run plays from its start, unless the user has paused: then it keeps their generation."""

    moved = Signal(int)

    def __init__(self) -> None:
        super().__init__()
        self.paused = False
        self._film: Film | None = None
        self._ready = self._last = 0
        self._timer = QTimer(self, interval=_FRAME_MS)
        self._timer.timeout.connect(self._tick)
        self.button = QPushButton()
        self.button.setFixedWidth(6 * self.fontMetrics().height())
        self.button.clicked.connect(self._toggle)
        self.scrubber = QSlider(Qt.Orientation.Horizontal)
        self.scrubber.setAccessibleName("Generation")
        self.scrubber.valueChanged.connect(self._show)
        self.scrubber.actionTriggered.connect(self.pause)
        self.scrubber.sliderPressed.connect(self.pause)
        self.label = QLabel("Generation 0")
        self.label.setMinimumWidth(self.fontMetrics().horizontalAdvance("Generation 2000"))
        self.act = Text(bold=True)  # the plot shows it
        self.act.setAlignment(Qt.AlignmentFlag.AlignRight)
        self.act.setMinimumWidth(10 * self.fontMetrics().height())
        self.act.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        hbox(self.button, self.scrubber, self.label, on=self, margins=0)
        self._show_state()

    @property
    def frame(self) -> int:
        return self.scrubber.value()

    @property
    def playing(self) -> bool:
        return self._timer.isActive()

    def set_film(self, film: Film, ready: int) -> None:
        """Generations up to `ready` are computed so far."""
        new_run = film is not self._film
        self._film = film
        self._ready = ready
        self._last = film.generations
        self.scrubber.setMaximum(self._last)
        if new_run:
            self.scrubber.setAccessibleName(film.unit)
            self._timer.setInterval(_SLOW_FRAME_MS if film.swings else _FRAME_MS)
        if new_run and not self.paused:
            self.scrubber.setValue(0)
            self._timer.start()
        self._show()

    def _toggle(self) -> None:
        if self.playing:
            self.pause()
            return
        self.paused = False
        if self.frame == self._last:
            self.scrubber.setValue(0)
        self._timer.start()
        self._show_state()

    def pause(self) -> None:
        self.paused = True
        self._timer.stop()
        self._show_state()

    def _tick(self) -> None:
        # An odd stride, so that a two-generation cycle still shows.
        stride = self._last // _LONGEST_FILM
        if stride % 2 == 0:
            stride += 1
        self.scrubber.setValue(min(self.frame + stride, self._ready))
        if self.frame == self._last:
            self._timer.stop()
            self._show_state()

    def _show(self) -> None:
        if self._film:
            self.label.setText(f"{self._film.unit} {min(self.frame, self._ready) * self._film.step:.6g}")
            self.act.setText(self._film.acts[min(self.frame, self._ready)] if self._film.acts else "")
        self._show_state()
        self.moved.emit(self.frame)

    def _show_state(self, force: bool = False) -> None:
        if self.playing:
            text = "Pause"
        elif 0 < self._last == self.frame:
            text = "Replay"
        else:
            text = "Play"
        if force or text != self.button.text():
            self.button.setText(text)
            self.button.setIcon(_icon(self.playing))

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange:
            self._show_state(force=True)

    def hideEvent(self, event: QHideEvent) -> None:
        self._timer.stop()

    def showEvent(self, event: QShowEvent) -> None:
        if not self.paused and self.frame < self._last:
            self._timer.start()
        self._show_state()


def _icon(pause: bool) -> QIcon:
    picture = QPixmap(48, 48)
    picture.fill(Qt.GlobalColor.transparent)
    with QPainter(picture) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(theme.colour("present"))
        if pause:
            painter.drawRects([QRectF(10, 8, 10, 32), QRectF(28, 8, 10, 32)])
        else:
            painter.drawPolygon([QPointF(12, 7), QPointF(40, 24), QPointF(12, 41)])
    return QIcon(picture)
