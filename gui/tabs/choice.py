"""A tab that offers more than one model."""

from collections.abc import Sequence

from PySide6.QtWidgets import QComboBox, QStackedWidget

from gui.tabs.panel import Panel


class ModelChoice(QStackedWidget):
    """Each panel gets the chooser at the top of its inputs."""

    def __init__(self, panels: Sequence[Panel]) -> None:
        super().__init__()
        self.choosers = [QComboBox() for _ in panels]
        for panel, chooser in zip(panels, self.choosers, strict=True):
            chooser.addItems([one.model.title for one in panels])
            chooser.setAccessibleName("Model")
            chooser.activated.connect(self._choose)
            chooser.setCurrentIndex(self.addWidget(panel))
            panel.put_first(chooser)

    def _choose(self, index: int) -> None:
        for own, chooser in enumerate(self.choosers):
            chooser.setCurrentIndex(own)
        self.setCurrentIndex(index)
        self.choosers[index].setFocus()
