"""Buttons that paint themselves: a link, and a toggle."""

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QKeyEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QAbstractButton, QSizePolicy, QToolButton

from gui.widgets import theme

_BAR = 3  # pixels


class Link(QAbstractButton):
    """For an offer that should not compete with the inputs. If it `shrinks`, a long text is cut short."""

    def __init__(self, text: str = "", tone: str = "exact", shrinks: bool = False) -> None:
        super().__init__()
        self.tone = tone
        self.setText(text)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        across = QSizePolicy.Policy.Ignored if shrinks else QSizePolicy.Policy.Fixed
        self.setSizePolicy(across, QSizePolicy.Policy.Fixed)

    def sizeHint(self) -> QSize:
        return self.fontMetrics().size(Qt.TextFlag.TextSingleLine, self.text()) + QSize(4, 2)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self.click()
        else:
            super().keyPressEvent(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        font = self.font()
        font.setUnderline(True)
        text = self.fontMetrics().elidedText(self.text(), Qt.TextElideMode.ElideRight, self.width() - 2)
        with QPainter(self) as painter:
            painter.setFont(font)
            painter.setPen(theme.colour(self.tone if self.isEnabled() else "faded"))
            painter.drawText(self.rect().adjusted(1, 0, 0, 0), Qt.AlignmentFlag.AlignVCenter, text)
            if self.hasFocus():
                painter.drawRect(self.rect().adjusted(0, 0, -1, -1))


class Toggle(QToolButton):
    """Underlined while it is down. The style only shades it, which cannot be seen in a dark theme."""

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if self.isChecked():
            with QPainter(self) as painter:
                painter.fillRect(2, self.height() - _BAR - 1, self.width() - 4, _BAR, theme.colour("exact"))
