"""Review, progress and Cancel, in sight from every page."""

import textwrap
from functools import partial
from typing import cast

from qgis.PyQt.QtCore import QTimer, pyqtSignal
from qgis.PyQt.QtWidgets import QHBoxLayout, QProgressBar, QWidget

from ..errors import Problem
from ..forms.parts import ALARM, Note, button, row, stack
from ..results.wording import time_left
from ..runtime.installation import Installation, State
from ..runtime.progress import ProgressReport
from ..session import Session
from ..text import tr

# An edit that is answered this soon needs no progress bar.
PROGRESS_DELAY_MS = 1500


class RunBar(QWidget):
    optimising = pyqtSignal()

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self.evaluate = button(
            "",
            tr("Model today's service, and any proposed feed, without changing them."),
            partial(session.attempt, partial(session.solve, "assign", tr("Evaluating"))),
        )
        self.optimise = button(
            tr("Optimise"),
            tr("Find the one best plan for the goal on this page, without a review's standards."),
            partial(session.attempt, partial(self._search, "optimize", tr("Optimising"))),
        )
        about = tr("Keep what you have edited or locked, and look for the best of everything else.")
        self.rest = button(tr("Optimise the rest"), about, partial(session.attempt, self._rest))
        self.review = button(
            "",
            tr("Find three plans that keep the usual standards, each with its changes ranked."),
            partial(session.attempt, partial(self._search, "review", tr("Reviewing"))),
        )
        self.review.setStyleSheet("QPushButton { font-weight: bold; }")
        self._offers_optimise = False
        # The message bar shows only the first line of a long cause.
        self.failure = Note(style=ALARM)
        self.stage, self.progress = Note(), QProgressBar()
        self.cancel = button(tr("Cancel"), tr("Stop the engine."), self._cancel)
        self._idle = row(self.evaluate, self.rest, self.optimise, self.review)
        self._working = row(self.progress, self.cancel)
        cast(QHBoxLayout, self._working.layout()).setStretch(0, 3)
        stack(self, self.failure, self._idle, self.stage, self._working, margins=(6, 2, 6, 4))
        session.runner.busy_changed.connect(self._refresh)
        session.runner.engine_changed.connect(self._refresh)
        session.runner.progressed.connect(self._show_progress)
        session.runner.failed.connect(self._show_failure)
        session.shown.changed.connect(self.failure.hide)
        session.study.changed.connect(self._show_state)
        session.editor.state_changed.connect(self._follow_editor)
        session.editor.progressed.connect(self._show_editor_progress)
        self._editor_progress = ProgressReport("", 0)
        self._progress_delay = QTimer(self, singleShot=True)
        self._progress_delay.timeout.connect(self._show_state)
        self._refresh()

    def offer_optimise(self, offered: bool) -> None:
        """Show or hide Optimise, which is offered only on the page that has its goal."""
        self._offers_optimise = offered
        self._show_state()

    def _search(self, command: str, title: str) -> None:
        self.session.solve(command, title)
        if Installation.current().state is not State.READY:
            self.session.runner.set_up()
        self.optimising.emit()

    def _rest(self) -> None:
        if plan := self.session.editor.plan:
            self.session.optimise_the_rest(plan)
            self.optimising.emit()

    def _cancel(self) -> None:
        self.cancel.setEnabled(False)
        self.stage.say(tr("Stopping the engine"))
        self.session.runner.cancel()
        self.session.editor.cancel()

    def _refresh(self) -> None:
        ready = Installation.current().state is State.READY
        self.review.setText(tr("Review") if ready else tr("Set up and review"))
        self.cancel.setEnabled(True)
        self.stage.say("")
        self.failure.say("")
        self._show_state()

    def _follow_editor(self) -> None:
        if self.session.editor.busy and not self._working.isVisible():
            self._progress_delay.start(PROGRESS_DELAY_MS)
        self._show_state()

    def _show_state(self) -> None:
        runner, editor = self.session.runner, self.session.editor
        is_slow = editor.busy and not self._progress_delay.isActive()
        has_scenario = self.session.study.get("scenario")
        self.evaluate.setText(tr("Evaluate scenario") if has_scenario else tr("Evaluate today"))
        self.optimise.setVisible(self._offers_optimise)
        self.rest.setVisible(editor.plan is not None and not self._offers_optimise)
        self._idle.setVisible(not (runner.busy or is_slow))
        self._working.setVisible(runner.busy or is_slow)
        if not runner.busy:
            self.cancel.setEnabled(True)
            self.stage.say(self._editor_progress.stage if is_slow else "")
            self.progress.setValue(round(100 * self._editor_progress.fraction))

    def _show_editor_progress(self, progress: ProgressReport) -> None:
        self._editor_progress = progress
        if self._working.isVisible():
            self._show_state()

    def _show_progress(self, progress: ProgressReport) -> None:
        if self.session.runner.busy and self.cancel.isEnabled():
            left = [time_left(progress.seconds_left)] if progress.seconds_left else []
            self.stage.say(", ".join([progress.stage, *left]))
            self.progress.setValue(round(100 * progress.fraction))

    def _show_failure(self, problem: Problem) -> None:
        self.failure.say(textwrap.shorten(problem.message, 500, placeholder="…"))
