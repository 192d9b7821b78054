"""The small dialog behind "I don't know this": it asks for something else, and works the input out."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QFormLayout, QWidget

from engine.base.errors import InputError
from engine.base.parameters import Number
from engine.base.text import exact
from engine.library.entry import with_estimate
from engine.session import Session
from engine.species.estimates import ESTIMATORS, Estimator
from gui.session.document import Document
from gui.widgets.fields import Chooser
from gui.widgets.form import Row
from gui.widgets.labels import Text, localised
from gui.widgets.layouts import STRETCH, vbox

_WIDTH_IN_LINES = 27


class Outcome(NamedTuple):
    session: Session  # with the input set
    result: str
    explanation: str


class Way(NamedTuple):
    """One thing that the user may know, and what follows from it. `work_out` may raise InputError."""

    known: Number
    usual: float
    work_out: Callable[[Session, float], Outcome]


class WorkOutDialog(QDialog):
    def __init__(self, parent: QWidget, document: Document, wanted: str, ways: Sequence[Way]) -> None:
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle(f"Work out: {wanted}")
        self._document = document
        self._wanted = wanted
        self._ways = ways
        self._values = [way.usual for way in ways]
        self._outcome: Outcome | None = None
        self.known = Chooser("What you know")
        self.known.offer({str(index): way.known.label for index, way in enumerate(ways)}, "0")
        self.rows = [Row(way.known.label, way.known, self._enter) for way in ways]
        self.meaning = Text(tone="guide")
        self.outcome = Text(bold=True)
        self.explanation = Text()
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel, self)
        self.use = buttons.addButton("&Use It", QDialogButtonBox.ButtonRole.AcceptRole)
        self.use.setDefault(True)

        choice = QFormLayout()
        choice.addRow("I know its", self.known)
        choice.setRowVisible(self.known, len(ways) > 1)
        vbox(choice, *self.rows, self.meaning, self.outcome, self.explanation, STRETCH, buttons, on=self)
        self.setFixedWidth(_WIDTH_IN_LINES * self.fontMetrics().height())

        for row in self.rows:
            row.complaint_changed.connect(self._show_outcome)
        self.known.activated.connect(self._show_way)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        self._show_way()

    @property
    def row(self) -> Row:
        return self.rows[self.known.currentIndex()]

    def _show_way(self) -> None:
        for row, way, value in zip(self.rows, self._ways, self._values, strict=True):
            row.show_value(way.known, value, afresh=True)
            row.setVisible(row is self.row)
        self.meaning.setText(localised(self._ways[self.known.currentIndex()].known.help))
        self._show_outcome()
        self.row.editor.setFocus(Qt.FocusReason.TabFocusReason)

    def _enter(self, _key: str, value: object, _gesture: object) -> None:
        index = self.known.currentIndex()
        known = self._ways[index].known
        self._values[index] = known.check(value) or 0.0
        self.row.show_value(known, self._values[index], afresh=False)
        self._show_outcome()

    def _show_outcome(self) -> None:
        index = self.known.currentIndex()
        self._outcome = None
        problem = ""
        try:
            if not self.row.typing_problem:
                self._outcome = self._ways[index].work_out(self._document.session, self._values[index])
        except InputError as error:
            problem = f"▲ {error.problem}"
        self.outcome.say(
            localised(self._outcome.result if self._outcome else problem), "bad" if problem else ""
        )
        self.explanation.setText(localised(self._outcome.explanation) if self._outcome else "")
        self.use.setEnabled(self._outcome is not None)
        if layout := self.layout():
            self.setMinimumHeight(layout.totalHeightForWidth(self.width()))

    def accept(self) -> None:
        self.row.commit_typing()
        if self._outcome:
            self._document.apply(self._outcome.session, self._wanted)
            super().accept()


def ways_to_know(key: str, wanted: Number) -> list[Way]:
    """For a key of the species, such as "growth.r0"."""

    def way(estimator: Estimator) -> Way:
        def work_out(session: Session, known: float) -> Outcome:
            estimated = estimator.estimate(known, session.species)
            result = f"{wanted.label}: {exact(estimated.value)} {wanted.unit}".rstrip()
            if estimated.span:
                low, high = map(exact, estimated.span)
                result += f", with a range of {low} to {high}"
            return Outcome(with_estimate(session, key, estimated), f"{result}.", estimated.source.note)

        return Way(estimator.known, estimator.usual, work_out)

    return [way(estimator) for estimator in ESTIMATORS.get(key, ())]
