"""What stands in for a page whose inputs are switched off."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QPushButton, QWidget

from gui.widgets.labels import Text
from gui.widgets.layouts import STRETCH, vbox


class SwitchOnOffer(QWidget):
    """The question that the page would answer, and a button that switches it on."""

    def __init__(self, question: str, action: str, take: Callable[[], None]) -> None:
        super().__init__()
        self.button = QPushButton(action)
        self.button.clicked.connect(take)
        text = Text(question, scale=1.1)
        text.setAlignment(Qt.AlignmentFlag.AlignCenter)
        layout = vbox(STRETCH, text, on=self)
        layout.addWidget(self.button, 0, Qt.AlignmentFlag.AlignCenter)
        layout.addStretch()
