"""The buttons that choose between a tab's plots and its studies."""

from collections.abc import Callable
from typing import NamedTuple

from PySide6.QtCore import Signal
from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QToolButton, QWidget

from gui.jobs.runner import Runner
from gui.session.document import Document
from gui.studies.compare import ComparePage
from gui.studies.page import Study
from gui.studies.sweep import SweepPage
from gui.studies.uncertainty import UncertaintyPage
from gui.widgets.buttons import Toggle
from gui.widgets.labels import tooltip
from gui.widgets.layouts import hbox


class Mode(NamedTuple):
    """One thing that a tab can show under its answer."""

    label: str
    help: str
    study: Callable[[Document, Runner, str], Study] | None = None  # makes its page, for a section


PLOTS = "plots"
MODES = {
    PLOTS: Mode("Plots", "This tab's own plots."),
    "uncertainty": Mode(
        "Uncertainty", "Give inputs a low and a high value, and see how sure the answer is.", UncertaintyPage
    ),
    "sweep": Mode("Sweep", "Plot any result against any one input.", SweepPage),
    "compare": Mode("Compare", "Pin settings as scenarios, and see them side by side.", ComparePage),
}
_SPACING = 2  # pixels
_MARGINS = 10


class ModeBar(QWidget):
    """A button for each mode, and after them the commonest commands."""

    chosen = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self.group = QActionGroup(self)
        self.buttons = dict[str, QToolButton]()
        self._layout = hbox(on=self, margins=(0, 0, 8, 2), spacing=_SPACING)
        for index, (name, mode) in enumerate(MODES.items(), 1):
            action = self.group.addAction(f"&{mode.label}")
            action.setCheckable(True)
            action.setData(name)
            action.setShortcut(QKeySequence(f"Ctrl+{index}"))
            action.setToolTip(tooltip(mode.help))
            self._add(name, action)
        self.group.triggered.connect(lambda action: self.chosen.emit(action.data()))

    def add_command(self, name: str, label: str, action: QAction) -> None:
        action.setIconText(label)
        self._add(name, action)

    def fit_into(self, room: int) -> None:
        """Short of room, the commands give way, and then the modes. The menus have them all."""
        widths = {name: button.sizeHint().width() + _SPACING for name, button in self.buttons.items()}
        modes_fit = sum(widths[name] for name in MODES) + _MARGINS <= room
        all_fit = sum(widths.values()) + _MARGINS <= room
        for name, button in self.buttons.items():
            button.setVisible(modes_fit if name in MODES else all_fit)

    def _add(self, name: str, action: QAction) -> None:
        self.buttons[name] = button = Toggle()
        button.setDefaultAction(action)
        self._layout.addWidget(button)

    def mark(self, mode: str) -> None:
        self.buttons[mode].defaultAction().setChecked(True)
