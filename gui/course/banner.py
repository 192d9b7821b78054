"""A strip above the tabs, for the welcome and for the note on an example."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from PySide6.QtCore import Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QMenu, QPushButton, QWidget

from gui.widgets import theme
from gui.widgets.labels import Text
from gui.widgets.layouts import hbox, vbox


class BannerButton(NamedTuple):
    label: str
    action: Callable[[], object] | QMenu  # what it does or opens


class Banner(QWidget):
    """A title, a sentence and a few buttons. It stays until it is closed or another session opens."""

    def __init__(self) -> None:
        super().__init__()
        self.title = Text(bold=True)
        self.text = Text()
        self.buttons = list[QPushButton]()
        self.about: object = None  # what the present note is on, if its author needs to know
        self.dismiss = QPushButton("Close")
        self.dismiss.setAccessibleName("Close this note")
        self.dismiss.clicked.connect(self.hide)
        words = vbox(self.title, self.text, spacing=0)
        self._layout = hbox((words, 1), self.dismiss, on=self, margins=(10, 4, 8, 4))
        self.hide()

    def say(self, title: str, text: str, offers: Sequence[BannerButton] = (), about: object = None) -> None:
        self.about = about
        self.title.setText(title)
        self.text.setText(text)
        for button in self.buttons:
            button.hide()
            button.deleteLater()
        self.buttons = [QPushButton(offer.label) for offer in offers]
        for button, (_, action) in zip(self.buttons, offers, strict=True):
            if isinstance(action, QMenu):
                button.setMenu(action)
            else:
                button.clicked.connect(
                    lambda _=False, action=action: action(), Qt.ConnectionType.QueuedConnection
                )
            self._layout.insertWidget(self._layout.count() - 1, button)
        self.show()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), theme.colour("exact", 0.16))
