"""What the study pages share: controls on the left, and results on the right."""

from PySide6.QtCore import Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QBoxLayout, QWidget

from engine.base.results import Answer
from engine.session import Session
from gui.jobs.live import Live
from gui.session.document import Document
from gui.widgets.layouts import Part, hbox, vbox
from gui.widgets.scrolling import ScrollingArea

_CONTROLS_DIGITS = 43  # the controls' width, in digits
# In lines of text: the results' least width beside the controls, and the least heights when under them.
_RESULTS_WIDTH = 19
_CONTROLS_HEIGHT = 12
_RESULTS_HEIGHT = 22


class Study(QWidget):
    """A page that asks more of a tab's model than its one answer.

    A subclass sets `live`, and passes its controls and results to `lay_out`.
    """

    complaint_changed = Signal()
    edited = Signal(str, object, object)  # key, value and gesture, from a click on a plot
    live: Live

    def __init__(self, document: Document, section: str) -> None:
        super().__init__()
        self.document = document
        self.section = section

    def lay_out(self, *controls: Part, results: QWidget) -> None:
        self._controls = ScrollingArea(vbox(*controls, margins=(2, 0, 8, 6)))
        self._results = results
        self._layout = hbox(self._controls, (results, 1), on=self, margins=(0, 0, 0, 4))
        self.setMinimumWidth(1)

    def resizeEvent(self, event: QResizeEvent) -> None:
        """Short of room, the results go under the controls."""
        width = self.fontMetrics().horizontalAdvance("0") * _CONTROLS_DIGITS
        em = self.fontMetrics().height()
        if self.width() >= width + _RESULTS_WIDTH * em:
            self._layout.setDirection(QBoxLayout.Direction.LeftToRight)
            self._controls.setMinimumSize(width, 0)
            self._controls.setMaximumWidth(width)
            self._results.setMinimumHeight(0)
        else:
            self._layout.setDirection(QBoxLayout.Direction.TopToBottom)
            self._controls.setMinimumSize(0, _CONTROLS_HEIGHT * em)
            self._controls.setMaximumWidth(self.maximumWidth())
            self._results.setMinimumHeight(_RESULTS_HEIGHT * em)

    def follow(self, afresh: bool) -> None:
        raise NotImplementedError

    def take_input(self, key: str) -> None:
        """The user asked for this study of one input."""

    def take_answer(self, answer: Answer, whole: bool) -> None:
        """The tab has a new answer, or part of one."""

    def as_on_screen(self, session: Session) -> Session:
        """The session with any choice that this page shows but the user has never edited."""
        return session

    def commit_typing(self) -> None:
        pass

    def has_bad_text(self) -> bool:
        return False
