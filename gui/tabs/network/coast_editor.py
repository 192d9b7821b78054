"""The strip, with its buttons and a line for hints and complaints."""

from functools import partial

from PySide6.QtWidgets import QPushButton, QWidget

from engine.models.network.inputs import HABITAT_KEY, RESERVES_KEY
from gui.tabs.network.lanes import Lanes
from gui.tabs.network.strip import Strip
from gui.widgets.labels import Text
from gui.widgets.layouts import hbox, vbox

_HINT = "Drag a block to move it, an end to resize it, or empty space to add one. Scroll to zoom."


class CoastEditor(QWidget):
    """Sits above the plots while the network is a real coast."""

    def __init__(self, lanes: Lanes) -> None:
        super().__init__()
        self._lanes = lanes
        self._notice = ""
        self._problem = ""
        self.strip = Strip(lanes)
        self.message = Text()
        self.add_reserve = QPushButton("Add reserve")
        self.add_habitat = QPushButton("Add habitat")
        self.delete = QPushButton("Delete")
        self.full_view = QPushButton("Full view")
        row = hbox(self.add_reserve, self.add_habitat, self.delete, (self.message, 1), self.full_view)
        self.full_view.hide()
        vbox(row, self.strip, on=self, margins=0, spacing=4)
        for button, key in ((self.add_reserve, RESERVES_KEY), (self.add_habitat, HABITAT_KEY)):
            button.clicked.connect(partial(self._add, key))
        self.delete.clicked.connect(lanes.delete_selected)
        self.full_view.clicked.connect(self.strip.reset_view)
        self.strip.zoom_changed.connect(self.full_view.setVisible)
        lanes.selection_changed.connect(self._refresh)
        lanes.notice.connect(self._show_notice)
        self._refresh()

    def show_problem(self, problem: str) -> None:
        self._problem = problem
        self._refresh()

    def _add(self, key: str, _checked: bool = False) -> None:
        self.strip.reset_view()  # so that the new one is in sight
        self._lanes.add(key)

    def _show_notice(self, notice: str) -> None:
        self._notice = notice
        self._refresh()

    def _refresh(self) -> None:
        self.delete.setEnabled(self._lanes.selected is not None)
        if self._problem:
            self.message.say(f"▲ {self._problem}", "bad")
        elif self._notice:
            self.message.say(self._notice)
        else:
            self.message.say(_HINT, "guide")
