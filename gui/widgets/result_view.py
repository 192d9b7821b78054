"""What every widget that shows a computed result has in common."""

from typing import Any

from PySide6.QtCore import QEvent
from PySide6.QtWidgets import QWidget

from engine.base.plots import Drawing


class ResultView(QWidget):
    """Holds a result, and whether it is stale. A subclass draws both."""

    def __init__(self) -> None:
        super().__init__()
        self.result: Any = None
        self.stale = ""  # why the result is not to be trusted now, or "" if it is
        self.unfinished = False  # more of the result is on its way

    def show_result(self, result: Any) -> None:
        self.result = result
        self.redraw()

    def set_stale(self, note: str) -> None:
        if note != self.stale:
            self.stale = note
            self.restyle()

    def drawing(self) -> Drawing:
        """What an export of it holds."""
        return self.result

    def redraw(self) -> None:
        """Show `result`."""

    def restyle(self) -> None:
        """Show `stale`, in the present theme's colours."""
        self.redraw()

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange:
            self.restyle()
            if self.result is not None:
                self.redraw()
        super().changeEvent(event)
