"""What an editor lays over a map's canvas."""

from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QKeyEvent, QPainter


class Tool:
    """It has the first say on the left button and the keys. This one leaves all of them to the canvas.

    Places are in the canvas's pixels. A method that returns True has dealt with its event.
    """

    def press(self, at: QPointF) -> bool:
        """If it takes the press, it gets the drag and the release. Otherwise the drag pans."""
        return False

    def drag(self, at: QPointF) -> None:
        pass

    def release(self, at: QPointF) -> None:
        pass

    def click(self, at: QPointF) -> None:
        """Called after a press that the tool did not take, and that did not pan."""

    def double_click(self, at: QPointF) -> bool:
        return False

    def key(self, event: QKeyEvent) -> bool:
        return False

    def menu(self, at: QPointF | None, on_screen: QPoint) -> bool:
        """`at` is None if the keyboard asked for it."""
        return False

    def cursor(self, at: QPointF) -> Qt.CursorShape:
        return Qt.CursorShape.OpenHandCursor

    def paint(self, painter: QPainter) -> None:
        pass

    def abandon(self) -> None:
        """Drop whatever is half done."""
