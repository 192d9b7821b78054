"""The buttons that choose between a tab's plots and its studies."""

from PySide6.QtCore import Signal
from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QHBoxLayout, QToolButton, QWidget

from gui.widgets.labels import tooltip

MODES = {
    "plots": ("Plots", "This tab's own plots."),
    "uncertainty": ("Uncertainty", "Give inputs a low and a high value, and see how sure the answer is."),
    "sweep": ("Sweep", "Plot any result against any one input."),
    "compare": ("Compare", "Pin settings as scenarios, and see them side by side."),
}


class ModeBar(QWidget):
    chosen = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self.group, self.buttons = QActionGroup(self), dict[str, QToolButton]()
        self._layout = QHBoxLayout(self)
        self._layout.setContentsMargins(0, 0, 8, 2)
        self._layout.setSpacing(2)
        for index, (name, (label, meaning)) in enumerate(MODES.items(), 1):
            action = self.group.addAction(f"&{label}")
            action.setCheckable(True)
            action.setData(name)
            action.setShortcut(QKeySequence(f"Ctrl+{index}"))
            action.setToolTip(tooltip(meaning))
            self._add(name, action)
        self.group.triggered.connect(lambda action: self.chosen.emit(action.data()))

    def add_command(self, name: str, label: str, action: QAction) -> None:
        action.setIconText(label)
        self._add(name, action)

    def fit_into(self, room: int) -> None:
        """Short of room, the commands give way, and then the modes. The menus have them all."""
        widths = {name: button.sizeHint().width() + 2 for name, button in self.buttons.items()}
        for name, button in self.buttons.items():
            button.setVisible(sum(map(widths.__getitem__, MODES if name in MODES else widths)) + 10 <= room)

    def _add(self, name: str, action: QAction) -> None:
        self.buttons[name] = button = QToolButton()
        button.setDefaultAction(action)
        self._layout.addWidget(button)

    def mark(self, mode: str) -> None:
        self.buttons[mode].defaultAction().setChecked(True)
