"""A button that stays down, such as the tool in hand."""

from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QToolButton

from gui.widgets import theme

_BAR = 3  # pixels


class Toggle(QToolButton):
    """Underlined while it is down. The style only shades it, which cannot be seen in a dark theme."""

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if self.isChecked():
            with QPainter(self) as painter:
                painter.fillRect(2, self.height() - _BAR - 1, self.width() - 4, _BAR, theme.colour("exact"))
