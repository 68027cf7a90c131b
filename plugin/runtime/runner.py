"""Runs work in QGIS's task manager, and hands the outcome back on the main thread."""

from __future__ import annotations

import threading
import traceback
from functools import partial
from typing import Any, Callable, TypeVar

from qgis.core import QgsApplication, QgsTask
from qgis.PyQt.QtCore import QObject, QTimer, pyqtSignal

from ..compat import quiet_task_flags
from ..errors import Cancelled, Problem
from ..messages import Messages
from ..text import tr
from .engine import Engine
from .installation import Installation, State
from .progress import ProgressReport, Watcher
from .setup import set_up

Result = TypeVar("Result")
Work = Callable[[Watcher], Result]


class _Task(QgsTask):
    reported = pyqtSignal(object)

    def __init__(self, title: str, work: Work[Any]) -> None:
        super().__init__(title, quiet_task_flags())
        self._work = work
        self.working = threading.Lock()
        self.result: Any = None
        self.failure: Problem | Cancelled | None = Cancelled()

    def run(self) -> bool:
        watcher = Watcher(self._report, self.isCanceled)
        with self.working:
            try:
                watcher.check()
                self.result, self.failure = self._work(watcher), None
            except (Problem, Cancelled) as failure:
                self.failure = failure
            except Exception as error:  # QGIS would drop it without a word.
                self.failure = Problem(tr("That failed: {}").format(error), traceback.format_exc())
        return self.failure is None

    def _report(self, progress: ProgressReport) -> None:
        self.setProgress(100 * progress.fraction)
        self.reported.emit(progress)


class Worker(QObject):
    """Does one piece of work at a time. Starting another abandons the first."""

    busy_changed = pyqtSignal()
    progressed = pyqtSignal(object)
    failed = pyqtSignal(object)
    cancelled = pyqtSignal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._current: _Task | None = None
        # QGIS does not keep a task's Python half alive.
        self._unfinished: dict[_Task, Callable[[Any], None]] = {}

    @property
    def busy(self) -> bool:
        return self._current is not None

    def start(self, title: str, work: Work[Result], then: Callable[[Result], None]) -> None:
        self.abandon()
        task = self._current = _Task(title, work)
        self._unfinished[task] = then
        task.reported.connect(self.progressed)
        task.taskCompleted.connect(self._finish)
        task.taskTerminated.connect(self._finish)
        self.busy_changed.emit()
        self.progressed.emit(ProgressReport(title, 0))
        QgsApplication.taskManager().addTask(task)

    def cancel(self) -> None:
        if self._current is not None:
            self._current.cancel()

    def abandon(self) -> None:
        """Cancel the work, and ignore its outcome."""
        task, self._current = self._current, None
        if task is not None:
            task.cancel()
            self.busy_changed.emit()

    def shut_down(self) -> None:
        """Abandon the work, and wait until every process that it started has ended."""
        self.abandon()
        for task in list(self._unfinished):
            with task.working:
                pass

    def _finish(self) -> None:
        task: _Task = self.sender()
        then = self._unfinished.pop(task)
        if task is not self._current:
            return
        self._current = None
        self.busy_changed.emit()
        if isinstance(task.failure, Problem):
            self.failed.emit(task.failure)
        elif task.failure:
            self.cancelled.emit()
        else:
            try:
                then(task.result)
            except Problem as problem:
                self.failed.emit(problem)


class DelayedWorker(Worker):
    """A worker that waits a moment before it calls `begin`, so that quick changes cost one run."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.timer = QTimer(self, singleShot=True, interval=200)
        self.timer.timeout.connect(self.begin)

    def begin(self) -> None:
        raise NotImplementedError

    @property
    def pending(self) -> bool:
        return self.busy or bool(self.timer.isActive())

    def shut_down(self) -> None:
        self.timer.stop()
        super().shut_down()


class Runner(Worker):
    """The worker for the dock's jobs. A job waits if the engine has yet to be set up."""

    engine_changed = pyqtSignal()

    def __init__(self, messages: Messages, parent: QObject) -> None:
        super().__init__(parent)
        self._messages = messages
        self._waiting: Callable[[], None] | None = None
        self._setting_up = False
        self.failed.connect(messages.problem)
        self.cancelled.connect(self._note_cancelled)
        self.busy_changed.connect(self._note_idle)
        self.engine_changed.connect(self._run_waiting_job)

    def run(
        self, title: str, job: Callable[[Engine, Watcher], Result], then: Callable[[Result], None]
    ) -> None:
        installation = Installation.current()
        if installation.state is not State.READY:
            self._waiting = partial(self.run, title, job, then)
            if not self._setting_up:
                self._messages.info(tr("Press Set up engine, and Fareline will go on from there."))
        elif self.is_free():
            self._messages.clear()
            self.start(title, partial(job, installation.engine()), then)

    def is_free(self) -> bool:
        """Whether a job can start. If not, the user is told so."""
        if self.busy:
            self._messages.info(tr("Fareline is busy. Wait for it, or press Cancel."))
        return not self.busy

    def set_up(self, download_python: bool = False) -> None:
        if self.is_free():
            self._messages.clear()
            work = partial(set_up, Installation.current(), download_python=download_python)
            self.start(tr("Setting up the engine"), work, self._note_ready)
            self._setting_up = True

    def drop_job(self) -> None:
        """Abandon the job of a study that is being closed. A set-up of the engine goes on."""
        self._waiting = None
        if not self._setting_up:
            self.abandon()

    def _note_ready(self, _: None) -> None:
        self._messages.success(tr("The engine is ready."))
        self.engine_changed.emit()

    def _note_cancelled(self) -> None:
        self._waiting = None
        self._messages.info(tr("Cancelled."))

    def _note_idle(self) -> None:
        self._setting_up = self._setting_up and self.busy

    def _run_waiting_job(self) -> None:
        waiting, self._waiting = self._waiting, None
        if waiting:
            waiting()
