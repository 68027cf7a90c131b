"""Runs work in QGIS's task manager, and hands the outcome back on the main thread."""

from __future__ import annotations

import threading
import traceback
from typing import Any, Callable, TypeVar

from qgis.core import QgsApplication, QgsTask
from qgis.PyQt.QtCore import QObject, QTimer, pyqtSignal

from ..compat import quiet_task_flags
from ..errors import Cancelled, Problem
from ..text import tr
from .progress import ProgressReport, Watcher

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
