"""Optimise, progress and Cancel, in sight from every page."""

from __future__ import annotations

import textwrap
from functools import partial
from typing import cast

from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QHBoxLayout, QProgressBar, QVBoxLayout, QWidget

from ..errors import Problem
from ..forms.parts import ALARM, Note, button, row
from ..runtime.installation import Installation, State
from ..runtime.progress import Progress
from ..session import Session
from ..text import tr


class RunBar(QWidget):
    optimising = pyqtSignal()

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self.evaluate = button(
            tr("Evaluate today"),
            tr("Model today's service without changing it."),
            partial(session.attempt, partial(session.solve, "assign", tr("Evaluating today"))),
        )
        self.optimise = button(
            "", tr("Find the best fares and frequencies."), partial(session.attempt, self._optimise)
        )
        self.optimise.setStyleSheet("QPushButton { font-weight: bold; }")
        # The message bar shows only the first line of a long cause.
        self.failure = Note(style=ALARM)
        self.stage, self.progress = Note(), QProgressBar()
        self.cancel = button(tr("Cancel"), tr("Stop the engine."), self._cancel)
        self._idle, self._working = (
            row(self.evaluate, self.optimise),
            row(self.progress, self.cancel),
        )
        cast(QHBoxLayout, self._working.layout()).setStretch(0, 3)
        column = QVBoxLayout(self)
        column.setContentsMargins(6, 2, 6, 4)
        for widget in (self.failure, self._idle, self.stage, self._working):
            column.addWidget(widget)
        session.runner.busy_changed.connect(self._refresh)
        session.runner.engine_changed.connect(self._refresh)
        session.runner.progressed.connect(self._show_progress)
        session.runner.failed.connect(self._show_failure)
        session.shown.changed.connect(self.failure.hide)
        self._refresh()

    def _optimise(self) -> None:
        self.session.solve("optimize", tr("Optimising"))
        if Installation.current().state is not State.READY:
            self.session.runner.set_up()
        self.optimising.emit()

    def _cancel(self) -> None:
        self.cancel.setEnabled(False)
        self.stage.say(tr("Stopping the engine"))
        self.session.runner.cancel()

    def _refresh(self) -> None:
        busy, ready = self.session.runner.busy, Installation.current().state is State.READY
        self.optimise.setText(tr("Optimise") if ready else tr("Set up and optimise"))
        self.cancel.setEnabled(True)
        self.stage.say("")
        self.failure.say("")
        self._idle.setVisible(not busy)
        self._working.setVisible(busy)

    def _show_progress(self, progress: Progress) -> None:
        if self.session.runner.busy and self.cancel.isEnabled():
            self.stage.say(progress.stage)
            self.progress.setValue(round(100 * progress.fraction))

    def _show_failure(self, problem: Problem) -> None:
        self.failure.say(textwrap.shorten(problem.message, 500, placeholder="…"))
