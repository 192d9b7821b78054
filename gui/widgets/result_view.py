"""What every widget that shows a computed result has in common."""

from typing import Any

from PySide6.QtCore import QEvent
from PySide6.QtWidgets import QWidget


class ResultView(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.result: Any = None
        self.stale = ""  # why the result is not to be trusted now, or "" if it is

    def show_result(self, result: Any) -> None:
        self.result = result
        self.redraw()

    def set_stale(self, note: str) -> None:
        if note != self.stale:
            self.stale = note
            self.restyle()

    def redraw(self) -> None:
        """Show `result`, which is not None."""
        raise NotImplementedError

    def restyle(self) -> None:
        """Show `stale`, in the present theme's colours."""
        raise NotImplementedError

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange:
            self.restyle()
            if self.result is not None:
                self.redraw()
        super().changeEvent(event)
