"""A row of named views, one click apart. Those that do not apply to the inputs are hidden."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from PySide6.QtCore import QSize
from PySide6.QtGui import QResizeEvent, QShowEvent
from PySide6.QtWidgets import QSplitter, QTabWidget, QToolButton, QWidget

from gui.widgets import theme
from gui.widgets.labels import tooltip

Applies = Callable[[Any], bool]  # from the tab's inputs
_ROOM_FOR_BOTH = 50  # lines of text, as a width


class _Page(NamedTuple):
    widget: QWidget
    applies: Applies | None  # None if it always does


class Pane(QTabWidget):
    def __init__(self, name: str) -> None:
        super().__init__()
        self.tabBar().setAccessibleName(name)
        self.tabBar().setFont(theme.font_for_tabs())
        self._pages: dict[str, _Page] = {}

    def add_page(
        self,
        name: str,
        label: str,
        page: QWidget,
        title: str = "",
        applies: Applies | None = None,
        at: int = -1,
    ) -> None:
        self._pages[name] = _Page(page, applies)
        self.setTabToolTip(self.insertTab(at, page, label), tooltip(title))

    @property
    def current_name(self) -> str:
        """If the page is a pane itself, that of its own page."""
        current = self.currentWidget()
        if isinstance(current, Pane):
            return current.current_name
        return next(name for name, page in self._pages.items() if page.widget is current)

    def label_around(self, widget: QWidget) -> str:
        """The label of the page that holds this widget, if one does."""
        pages = (page.widget for page in self._pages.values() if page.widget.isAncestorOf(widget))
        return next((self.tabText(self.indexOf(page)) for page in pages), "")

    def show_page(self, name: str) -> bool:
        """Returns whether it has that page."""
        if name in self._pages and self.isTabVisible(index := self.indexOf(self._pages[name].widget)):
            self.setCurrentIndex(index)
            return True
        for inner in self._inner_panes():
            if inner.show_page(name):
                self.setCurrentWidget(inner)
                return True
        return False

    def _inner_panes(self) -> list["Pane"]:
        return [page.widget for page in self._pages.values() if isinstance(page.widget, Pane)]

    def show_first(self) -> None:
        self.setCurrentIndex(next(index for index in range(self.count()) if self.isTabVisible(index)))

    def follow(self, inputs: object) -> None:
        current = self.currentIndex()
        for page, applies in self._pages.values():
            index = self.indexOf(page)
            if applies and applies(inputs) != self.isTabVisible(index):
                self.setTabVisible(index, applies(inputs))
        for inner in self._inner_panes():
            inner.follow(inputs)
        if not self.isTabVisible(current):
            self.show_first()

    def sizeHint(self) -> QSize:
        return self.minimumSizeHint()  # it takes whatever room is left


class PanePair(QSplitter):
    """Two panes side by side. When only one fits, a button in its corner switches to the other."""

    def __init__(self, left: Pane, right: Pane) -> None:
        super().__init__(childrenCollapsible=False)
        self._other = {left: right, right: left}
        self._front = right
        self.switches = {left: QToolButton(), right: QToolButton()}
        for pane, switch in self.switches.items():
            self.addWidget(pane)
            pane.currentChanged.connect(self._arrange)
            switch.setAccessibleName("The other views")
            switch.clicked.connect(partial(self._switch_to, self._other[pane]))
            pane.setCornerWidget(switch)
            switch.hide()
        self.setSizes([9000, 10000])  # only their ratio counts

    def bring_forward(self, pane: Pane) -> None:
        self._front = pane
        self._arrange()

    def _switch_to(self, pane: Pane) -> None:
        self.bring_forward(pane)
        self.switches[pane].setFocus()

    def _arrange(self) -> None:
        narrow = self.isVisible() and self.width() < _ROOM_FOR_BOTH * self.fontMetrics().height()
        for pane, switch in self.switches.items():
            pane.setVisible(not narrow or pane is self._front)
            pane.tabBar().setVisible(narrow or pane.count() > 1)  # the switch sits in its row
            other = self._other[pane]
            switch.setText(f"{other.tabText(other.currentIndex())}… ▸")
            switch.setVisible(narrow)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._arrange()

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._arrange()

    def minimumSizeHint(self) -> QSize:
        return self._front.minimumSizeHint().expandedTo(self._other[self._front].minimumSizeHint())
