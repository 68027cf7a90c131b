"""Starts the dock's jobs on the engine, and says how they ended."""

from __future__ import annotations

from functools import partial
from typing import Callable

from qgis.PyQt.QtCore import QObject, pyqtSignal

from ..messages import Messages
from ..text import tr
from .engine import Engine
from .installation import Installation, State
from .progress import Watcher
from .setup import set_up
from .tasks import Result, Worker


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
