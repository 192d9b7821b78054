"""What the study pages share: controls on the left, and results on the right."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QHBoxLayout, QVBoxLayout, QWidget

from gui.document import Document
from gui.live import Live
from gui.widgets.scrolling import scrolling


class Study(QWidget):
    """A subclass fills `controls`, sets `live`, and passes its results to `lay_out`."""

    complaint_changed = Signal()
    edited = Signal(str, object, object)  # key, value and gesture, from a click on a plot
    live: Live

    def __init__(self, document: Document, section: str) -> None:
        super().__init__()
        self.document, self.section = document, section
        self.controls = QVBoxLayout()
        self.controls.setContentsMargins(2, 0, 8, 6)

    def lay_out(self, results: QWidget) -> None:
        controls = scrolling(self.controls)
        controls.setFixedWidth(self.fontMetrics().horizontalAdvance("0") * 43)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 4)
        layout.addWidget(controls)
        layout.addWidget(results, 1)

    def follow(self, afresh: bool) -> None:
        raise NotImplementedError

    def take_input(self, key: str) -> None:
        """The user asked for this study of one input."""

    def commit_typing(self) -> None:
        pass

    def has_bad_text(self) -> bool:
        return False
