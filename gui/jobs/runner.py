"""Runs the engine's generators in worker threads.

Workers never touch Qt. They leave their newest update on the job, and the GUI thread collects it,
so a flood of updates costs one redraw, and a job that was replaced has no way to deliver.
"""

import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from PySide6.QtCore import QObject, QTimer, Signal

from engine.base.errors import InputError
from engine.base.memory_limit import memory_limited
from engine.base.progress import Cancelled, Stage, Update, checkpoint, heard_by, stopped_by
from engine.warm_up import warm_up, warm_up_the_rest

Work = Callable[[], Iterator[Update[Any]]]
State = Literal["idle", "running", "done", "cancelled", "failed"]

_THREADS = 5  # one for each thing a tab shows and one to compile, so that the answer never queues
_COLLECT_MS = 4  # between looks for updates: well within one frame
_PREPARING_MS = 50  # the same, while only the solvers are loading
_FIRST_PARTIAL_S = 0.06  # quicker work is shown once, whole
_URGENT_PARTIAL_S = 0.012  # the same, for the answer
_NEXT_PARTIAL_S = 0.12  # between redraws of work in progress
_TURN_S = 0.003  # after drawing for this long, the user's input comes first
_REPORT_S = 0.05  # between reports of progress to the status bar
_READY_POLL_S = 0.02  # between looks for a cancel while the solvers load
_BEFORE_COMPILING_S = 0.3  # that the loops wait for the first answer
_RIGHT_OF_WAY_S = 0.08  # Python runs one thread at a time, so plots wait this long for the answer


class Progress(NamedTuple):
    """Steps of a task. Both are 0 until its first update."""

    done: int
    total: int


@dataclass
class _Job:
    """One run of some work: all that a worker and the GUI thread share."""

    stop: threading.Event = field(default_factory=threading.Event)
    delivered: threading.Event = field(
        default_factory=threading.Event
    )  # its first update is shown, or never will be
    latest: Update[Any] | None = None
    stage: Stage | None = None

    def hear(self, stage: Stage | None) -> None:
        self.stage = stage

    def run(self, work: Work, ready: threading.Event, ahead: "_Job | None") -> None:
        try:
            with stopped_by(self.stop), heard_by(self.hear), memory_limited():
                while not ready.wait(_READY_POLL_S):
                    checkpoint()
                if ahead:
                    ahead.delivered.wait(_RIGHT_OF_WAY_S)
                checkpoint()
                for update in work():
                    self.latest = update
                    checkpoint()
        except Cancelled:
            pass  # kept on the future, its traceback would hold on to every array of the work
        finally:
            if self.latest is None or self.stop.is_set():
                self.delivered.set()


class Runner(QObject):
    """The thread pool, and the state of all work for the status bar."""

    changed = Signal()
    crashed = Signal(object)  # an unexpected exception

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.tasks: list[Task] = []
        self._pool = ThreadPoolExecutor(_THREADS, "holdfast-worker")
        self._ready = threading.Event()
        self._closing = threading.Event()
        self._warmed = False
        self._urgent: _Job | None = None
        self._futures: list[Future[None]] = []
        self._reported: object = None
        self._report_due = 0.0
        self._warming: Future[None] | None = None
        self._timer = QTimer(self, interval=_COLLECT_MS)
        self._timer.timeout.connect(self._collect)

    @property
    def preparing(self) -> bool:
        """Whether solvers are still loading or compiling."""
        return self._warming is not None and not self._warmed

    @property
    def running(self) -> list["Task"]:
        return [task for task in self.tasks if task.state == "running"]

    def submit(self, job: _Job, work: Work, urgent: bool) -> Future[None]:
        if self._warming is None:
            self._warming = self._pool.submit(_warm_up, self._closing, self._ready, lambda: self._urgent)
        if not self._timer.isActive() or self._timer.interval() != _COLLECT_MS:
            self._timer.start(_COLLECT_MS)
        if urgent:
            self._urgent = job
        future = self._pool.submit(job.run, work, self._ready, None if urgent else self._urgent)
        self._futures = [future, *(one for one in self._futures if not one.done())]
        return future

    @property
    def busy(self) -> bool:
        """Whether any thread is still at work, if only to wind up a job that was cancelled."""
        return not all(one.done() for one in self._futures)

    def forget(self, task: "Task") -> None:
        task.set_aside()
        self.tasks.remove(task)

    def cancel_all(self) -> None:
        for task in self.running:
            task.cancel()

    @property
    def closed(self) -> bool:
        return self._closing.is_set()

    def close(self) -> None:
        self._closing.set()
        self.cancel_all()
        self._timer.stop()
        self._pool.shutdown(wait=False, cancel_futures=True)

    def wait(self) -> None:
        """After `close`, wait for the threads to end. Only compiling can delay that, by a few seconds."""
        self._pool.shutdown()

    def _collect(self) -> None:
        if self.preparing and self._warming and self._warming.done():
            self._warmed = True
            if (error := self._warming.exception()) and not isinstance(error, Cancelled):
                self.crashed.emit(error)
        began = time.monotonic()
        for task in sorted(self.running, key=lambda task: (not task.urgent, task.due)):
            task.collect()
            if time.monotonic() > began + _TURN_S:
                break
        if not (self.running or self.preparing):
            self._timer.stop()
        elif not self.running:
            self._timer.setInterval(_PREPARING_MS)
        state = self.preparing, [(task, task.state, task.progress, task.stage) for task in self.running]
        if state != self._reported and (not self.running or time.monotonic() > self._report_due):
            self._reported = state
            self._report_due = time.monotonic() + _REPORT_S
            self.changed.emit()


def runner_of(widget: QObject) -> Runner:
    holder: QObject | None = widget
    while holder is not None:
        if runner := holder.findChild(Runner):
            return runner
        holder = holder.parent()
    raise LookupError("No window holds it.")


def _warm_up(
    closing: threading.Event, ready: threading.Event, first_answer: Callable[[], _Job | None]
) -> None:
    with stopped_by(closing):
        try:
            warm_up()
        finally:
            ready.set()
        if job := first_answer():  # the compiler would take the interpreter from it
            job.delivered.wait(_BEFORE_COMPILING_S)
        warm_up_the_rest()


class Task(QObject):
    """One thing to keep computed. Starting new work cancels the old."""

    updated = Signal(object)  # a partial or final value
    ended = Signal()

    def __init__(self, runner: Runner, label: str, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.label = label
        self.urgent = False  # others give way to it
        self.state: State = "idle"
        self.problem: InputError | None = None  # why it failed, if the user can cure that
        self._runner = runner
        self._job = _Job()
        self._future: Future[None] = Future()
        self._shown: Update[Any] | None = None
        self.due = 0.0  # when its next partial result may be shown
        runner.tasks.append(self)

    @property
    def progress(self) -> Progress:
        latest = self._job.latest
        return Progress(latest.done, latest.total) if latest else Progress(0, 0)

    @property
    def stage(self) -> Stage | None:
        """The long step that it is in, if any."""
        return self._job.stage

    def start(self, work: Work) -> None:
        if self._runner.closed:
            return
        was_idle = not self._runner.running
        self._job.stop.set()
        self._job = _Job()
        self._shown = None
        self.problem = None
        self.state = "running"
        self.due = time.monotonic() + (_URGENT_PARTIAL_S if self.urgent else _FIRST_PARTIAL_S)
        self._future = self._runner.submit(self._job, work, self.urgent)
        if was_idle:  # Cancel must work from now on, not from the timer's next report
            self._runner.changed.emit()

    def cancel(self, state: State = "cancelled") -> None:
        if self.state == "running":
            self._job.stop.set()
            self.state = state
            self.ended.emit()
            self._runner.changed.emit()

    def set_aside(self) -> None:
        """For work that nobody is looking at: stop it, and let the status bar forget it."""
        self.cancel("idle")
        self.state = "idle"
        self._runner.changed.emit()

    def collect(self) -> None:
        job = self._job
        done = self._future.done()
        latest = job.latest
        if latest is not None and latest is not self._shown and (done or time.monotonic() >= self.due):
            self._shown = latest
            self.updated.emit(latest.value)
            job.delivered.set()
            self.due = time.monotonic() + _NEXT_PARTIAL_S
        if not done or job is not self._job:
            return
        error = self._future.exception()
        self.state = "failed" if error else "done"
        if isinstance(error, InputError):
            self.problem = error
        elif error:
            self._runner.crashed.emit(error)
        self.ended.emit()
        self._runner.changed.emit()
