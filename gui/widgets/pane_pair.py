"""Two panes side by side, or one at a time where there is no room for both."""

from functools import partial

from PySide6.QtCore import QSize
from PySide6.QtGui import QResizeEvent, QShowEvent
from PySide6.QtWidgets import QSplitter, QToolButton

from gui.widgets.pane import Pane

_ROOM_FOR_BOTH = 50  # lines of text, as a width


class PanePair(QSplitter):
    def __init__(self, panes: tuple[Pane, Pane]) -> None:
        super().__init__(childrenCollapsible=False)
        self._panes, self._front, self.switches = panes, 1, (QToolButton(), QToolButton())
        for index, (pane, switch) in enumerate(zip(panes, self.switches, strict=True)):
            self.addWidget(pane)
            pane.currentChanged.connect(self._arrange)
            switch.setAccessibleName("The other views")
            switch.clicked.connect(partial(self._switch_to, 1 - index))
            pane.setCornerWidget(switch)
            switch.hide()
        self.setSizes([9000, 10000])

    def bring_forward(self, pane: Pane) -> None:
        self._front = self._panes.index(pane)
        self._arrange()

    def _switch_to(self, index: int) -> None:
        self.bring_forward(self._panes[index])
        self.switches[index].setFocus()

    def _arrange(self) -> None:
        narrow = self.isVisible() and self.width() < _ROOM_FOR_BOTH * self.fontMetrics().height()
        for index, pane in enumerate(self._panes):
            pane.setVisible(not narrow or index == self._front)
            other = self._panes[1 - index]
            self.switches[index].setText(f"{other.tabText(other.currentIndex())}… ▸")
            self.switches[index].setVisible(narrow)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._arrange()

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._arrange()

    def minimumSizeHint(self) -> QSize:
        return self._panes[0].minimumSizeHint().expandedTo(self._panes[1].minimumSizeHint())
