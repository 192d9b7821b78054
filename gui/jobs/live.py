"""Keeps a widget in step with the inputs: computing only while visible, and looking stale when it is."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from PySide6.QtCore import QEvent, QObject, QTimer

from engine.base.progress import Update, workers_paused
from gui.jobs.runner import Runner, Task
from gui.widgets.result_view import ResultView

FIX_INPUT = "Out of date: correct the marked input."
_GRACE_MS = 150  # work quicker than this never dims the view, which would flicker during a drag


class Live(QObject):
    """One computed result and the views that show it."""

    def __init__(
        self,
        runner: Runner,
        label: str,
        compute: Callable[..., Iterator[Update[Any]]],
        *views: ResultView,
        keeps_partial: bool = False,
    ) -> None:
        """All the views show the one result. It is computed while the first is visible.

        If it `keeps_partial`, what has come before a cancel is a result in its own right.
        """
        super().__init__(views[0])
        self._views = list(views)
        self.task = Task(runner, label, self)
        self._runner = runner
        self._compute = compute
        self._keeps_partial = keeps_partial
        self._wanted: tuple[object, ...] | None = None
        self._started: tuple[object, ...] | None = None
        self._outdated = True  # the view shows the result of other inputs
        self._held = ""  # why the view is stale whatever is computed
        self._grace = QTimer(self, singleShot=True, interval=_GRACE_MS)
        self._grace.timeout.connect(self.mark)
        self.task.updated.connect(self._show)
        self.task.ended.connect(self.mark)
        views[0].installEventFilter(self)

    def add_view(self, view: ResultView) -> None:
        self._views.append(view)

    def want(self, *arguments: object) -> None:
        self._wanted = arguments
        self._refresh()

    @property
    def is_current(self) -> bool:
        """Whether what the views hold is for the inputs last wanted."""
        return self._wanted == self._started and not self._outdated

    def resume(self) -> None:
        if self.task.state == "cancelled":
            self._started = None
            self._refresh()

    def hold(self, reason: str) -> None:
        """Mark the view as stale for as long as there is a reason, such as bad text in a field."""
        if reason != self._held:
            self._held = reason
            self._runner.changed.emit()
            self.mark()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Show:
            self._refresh()
            self.mark()
        elif event.type() == QEvent.Type.Hide and self.task.state != "done" and not event.spontaneous():
            self._started = None  # it starts over when shown again
            self.task.set_aside()
        return False

    def _refresh(self) -> None:
        if self._wanted is None or self._wanted == self._started or not self._views[0].isVisible():
            return
        self._started = self._wanted
        self._outdated = True
        self.task.start(partial(self._compute, *self._wanted))
        for view in self._views:
            view.unfinished = True
        if not self._grace.isActive():
            self._grace.start()

    def _show(self, value: object) -> None:
        self._grace.stop()
        self._outdated = False
        with workers_paused():
            for view in self._views:
                view.show_result(value)
            self.mark()

    def mark(self) -> None:
        if self._held:
            note = self._held
        elif self.task.problem:
            note = FIX_INPUT
        elif self.task.state == "failed":
            note = "This could not be computed."
        elif self.task.state == "cancelled" and self._outdated:
            note = "Cancelled: out of date."
        elif self.task.state == "cancelled":
            note = "" if self._keeps_partial else "Cancelled: incomplete."
        else:
            note = "Computing…" if self._outdated else ""
        for view in self._views:
            view.unfinished = self.task.state == "running"
            view.set_stale(note)
