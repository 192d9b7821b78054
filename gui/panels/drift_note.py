"""The line under the drift field that says when other tabs have another current."""

from PySide6.QtWidgets import QToolButton, QWidget

from engine.base.text import exact, number
from engine.settings import SECTIONS
from engine.studies.currents import drift_to_share, drifts, with_drift_everywhere
from gui.session.document import Document, example
from gui.widgets.form import Row
from gui.widgets.labels import Text, localised, tooltip
from gui.widgets.layouts import hbox


class DriftNote(QWidget):
    """Takes no room while the tabs agree. Its button gives them all one drift, as one undo step."""

    def __init__(self, document: Document, section: str, row: Row) -> None:
        super().__init__()
        self._document = document
        self._section = section
        self.label = Text(tone="guide")
        self.button = QToolButton()
        hbox((self.label, 1), self.button, on=self, margins=(0, 2, 0, 0))
        row.grid.addWidget(self, row.grid.rowCount(), 0, 1, row.grid.columnCount())
        self.hide()
        self.button.clicked.connect(self._use_everywhere)

    def _offered(self) -> float | None:
        return drift_to_share(self._document.session, self._section, example())

    def follow(self) -> None:
        offered = self._offered()
        self.setVisible(offered is not None)
        if offered is None:
            return
        found = drifts(self._document.session)
        self.label.setText(
            "Other tabs differ." if offered == found[self._section] else "Another tab differs."
        )
        self.button.setText(localised(f"Use {_short(offered)} km on all"))
        self.button.setAccessibleName(localised(f"Use a drift of {exact(offered)} km on all tabs"))
        each = (localised(f"{SECTIONS[name].title}: {exact(drift)} km") for name, drift in found.items())
        self.setToolTip(tooltip("Each tab has its own drift.", *each))

    def _use_everywhere(self) -> None:
        if (offered := self._offered()) is not None:
            self._document.apply(with_drift_everywhere(self._document.session, offered), "Drift on all tabs")


def _short(drift: float) -> str:
    """As typed, unless rounding makes it shorter."""
    return min(exact(drift), number(drift), key=len)
