"""Takes edits, has the engine work them out, and puts its answers on the map.

The edits live in the dock, and each request says all of them. So the engine can be ended at any
moment, and nothing is lost.
"""

from __future__ import annotations

import json
import shutil
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingUtils, QgsProject
from qgis.PyQt.QtCore import QObject, QProcess, pyqtSignal

from ...schema.labels import REVIEW_PLANS
from ...schema.notices import Notice
from ..errors import Problem
from ..messages import Messages
from ..results.difference import extract
from ..results.plans import EditedPlan, ListedPlan, ListedRun, WhatIf, save_edits
from ..results.reading import Row
from ..results.shown import Shown
from ..results.tables import LiveTables
from ..runtime.engine import Engine, event_in, failure_in
from ..runtime.installation import Installation
from ..runtime.process import Finished, decoded
from ..runtime.progress import ProgressReport
from ..study.rewording import in_dock_words
from ..text import capitalised, tr
from .what_if import with_setting

ANSWER_KEYS = ("today", "start", "plan", "warnings", "notices", "flags")


@dataclass(frozen=True)
class EditRequest:
    """One request to the engine. `map` is the folder in which it is to write its first map."""

    plan: ListedPlan
    what_if: WhatIf
    map: Path | None


class Editor(QObject):
    """Applies edits to the plan shown. `halted` says why the engine has stopped, if it has."""

    state_changed = pyqtSignal()
    progressed = pyqtSignal(object)

    def __init__(self, shown: Shown, messages: Messages, parent: QObject) -> None:
        super().__init__(parent)
        self._shown, self._messages = shown, messages
        self.halted = ""
        self._server: ServeProcess | None = None
        self._run: ListedRun | None = None
        self._tables: LiveTables | None = None
        self._asked: EditRequest | None = None
        self._answered: EditRequest | None = None
        self._has_crashed = False

    @property
    def plan(self) -> EditedPlan | None:
        return self._shown.current if isinstance(self._shown.current, EditedPlan) else None

    @property
    def what_if(self) -> WhatIf:
        """The edits of the plan shown, to which the next edit adds."""
        current = self._shown.current
        return current.what_if if current else {}

    @property
    def is_behind(self) -> bool:
        """Whether the figures or the map lack an edit."""
        return self.plan is not None and not (self.plan.is_ready and self._shown.is_drawn)

    @property
    def busy(self) -> bool:
        return self.is_behind and self._asked is not None

    def change_to(self, what_if: WhatIf) -> None:
        """Make an edit. The first edit of a run's plan starts a new plan beside it."""
        current = self._shown.current
        if current is None or what_if == self.what_if:
            return
        plan = self.plan or current.run.begin_editing(current)
        plan.change_to(what_if)
        self._edited(plan)

    def set(self, key: str, value: object) -> None:
        """Set one key of the chosen route's edits. None takes it back."""
        if route := self._shown.route:
            self.change_to(with_setting(self.what_if, route, key, value))

    def undo(self) -> None:
        if self.plan and self.plan.undo_stack:
            self.plan.undo()
            self._edited(self.plan)

    def redo(self) -> None:
        if self.plan and self.plan.redo_stack:
            self.plan.redo()
            self._edited(self.plan)

    def warm_up(self) -> None:
        """Load the study while the user looks at a route. Only an edit reports a failure."""
        current = self._shown.current
        if current is None or not current.is_editable or self.plan is not None:
            return
        if self._shown.route and current.run is not self._run:
            with suppress(Problem):
                self._ask(current)

    def catch_up(self) -> None:
        """Ask the engine to evaluate the plan shown, if its figures or map lack an edit."""
        self.halted = ""
        try:
            if self._shown.current is None or self._shown.current.run is not self._run:
                self.stop()
            if self.plan and self.is_behind and self._asked is None:
                self._ask(self.plan)
        except Problem as problem:
            self._halt(problem)
        self.state_changed.emit()

    def cancel(self) -> None:
        self.stop()
        self.halted = tr("Cancelled.") if self.is_behind else ""
        self.state_changed.emit()

    def stop_if_idle(self) -> None:
        """Free the engine's memory, unless an edit is waiting for it."""
        if not self.busy:
            self.stop()

    def stop(self) -> None:
        """End the engine. The layers on the map stay as they are."""
        if self._server is not None:
            self._server.stop()
        if self._asked and self._asked.map:
            shutil.rmtree(self._asked.map, ignore_errors=True)
        self._server = self._run = self._tables = self._asked = self._answered = None

    def _edited(self, plan: EditedPlan) -> None:
        self._messages.clear()
        save_edits(plan.run)
        QgsProject.instance().setDirty(True)
        self._shown.note_edit(plan)
        self.catch_up()

    def _ask(self, plan: ListedPlan) -> None:
        results = plan.run.results
        if self._server is None or plan.run is not self._run:
            self.stop()
            self._run = plan.run
            self._server = ServeProcess(Installation.current().engine(), results.study, self)
            self._server.event_received.connect(self._handle_event)
            self._server.died.connect(self._recover)
            self.progressed.emit(ProgressReport(tr("Starting the engine"), 0))
        folder = None if self._tables else Path(QgsProcessingUtils.generateTempFilename("map"))
        self._asked = EditRequest(plan, plan.what_if, folder)
        base = None if plan.key == "today" else str(results.plan_table(plan.key))
        review = (plan.key if plan.key in REVIEW_PLANS else "today") if results.is_review else None
        question = {"what_if": plan.what_if, "what_if_base": base, "review": review}
        self._server.send({**question, "map": folder and str(folder)})

    def _handle_event(self, event: Row) -> None:
        asked, kind = self._asked, event.get("event")
        try:
            if kind == "progress":
                # The engine counts loading as a tenth of a run. Here it is the whole wait.
                fraction = min(0.2 + 8 * event["fraction"], 1)
                self.progressed.emit(ProgressReport(event["stage"], fraction))
            elif kind == "ready":
                self.progressed.emit(ProgressReport(tr("Working out the edit"), 0.9))
            elif kind == "stale":
                self.stop()
                self.catch_up()
            elif kind == "plan" and asked:
                self._take(asked, event)
            elif kind == "refused" and asked:
                self._refuse(asked, failure_in(event))
        except Problem as problem:
            self.stop()
            self._halt(problem)

    def _take(self, asked: EditRequest, answer: Row) -> None:
        if asked.map:
            self._tables = LiveTables(asked.map / "what_if.gpkg")
            shutil.rmtree(asked.map, ignore_errors=True)
        self._asked, self._answered, self._has_crashed = None, asked, False
        if self._tables:
            self._tables.change(answer["changes"])
            if isinstance(asked.plan, EditedPlan):
                kept = {key: answer[key] for key in ANSWER_KEYS if key in answer}
                asked.plan.answer = {**kept, **extract(self._tables), "what_if": asked.what_if}
            if asked.plan is self.plan:
                self._shown.follow_edit(self._tables, answer["changes"])
        self.catch_up()

    def _refuse(self, asked: EditRequest, reason: Notice) -> None:
        """Handle a refused edit, by taking it back if the plan was valid before it."""
        self._asked, plan = None, self.plan
        problem = Problem(capitalised(in_dock_words(reason).removeprefix("what_if: ")))
        if plan is None or asked.plan is not plan or asked.what_if != plan.what_if:
            self.catch_up()
        elif self._was_valid(plan):
            plan.what_if = plan.undo_stack.pop()
            if not plan.undo_stack and not plan.answer:
                self._shown.remove(plan)
            save_edits(plan.run)
            self._shown.changed.emit()
            self.catch_up()
            self._messages.warning(tr("That edit was not made. {}").format(problem.message))
        else:
            self._halt(problem)

    def _was_valid(self, plan: EditedPlan) -> bool:
        """Whether it could be worked out before its last edit."""
        if not plan.undo_stack:
            return False
        before = plan.undo_stack[-1]
        is_start = before == plan.run.own_plans[plan.key].what_if
        return is_start or bool(self._answered and self._answered.what_if == before)

    def _recover(self, problem: Problem, is_explained: bool) -> None:
        """Handle the engine's exit. After a first crash it is started once more."""
        run = self._run
        self.stop()
        if not self.is_behind:
            self._run = run if is_explained else None
        elif is_explained or self._has_crashed:
            self._halt(problem)
        else:
            self._has_crashed = True
            self.catch_up()

    def _halt(self, problem: Problem) -> None:
        self.halted, self._has_crashed = problem.message, False
        self._messages.problem(problem)
        self.state_changed.emit()


class ServeProcess(QObject):
    """A running `fareline serve`. Requests wait until it is ready, and it ends if QGIS does."""

    event_received = pyqtSignal(object)
    # Emitted with a Problem, and whether the engine itself named the cause.
    died = pyqtSignal(object, bool)

    def __init__(self, engine: Engine, study: Path, parent: QObject) -> None:
        """Raises Problem if it cannot be started."""
        self._engine, self._command = engine, [str(one) for one in engine.command(["serve", study])]
        self._process = engine.launcher.start(self._command, with_input=True)
        super().__init__(parent)
        self._error = ""
        self._process.setParent(self)
        self._process.readyReadStandardOutput.connect(self._read)
        self._process.finished.connect(self._explain)

    def send(self, request: dict[str, Any]) -> None:
        self._process.write(json.dumps(request).encode() + b"\n")

    def stop(self) -> None:
        """Kill the process. Nothing is lost, since the dock holds all the edits."""
        self.blockSignals(True)
        self._process.kill()
        self._process.waitForFinished()
        self.deleteLater()

    def _read(self) -> None:
        while self._process.canReadLine():
            line = decoded(self._process.readLine())
            event = event_in(line)
            if event.get("event") == "error":
                self._error = line
            elif event:
                self.event_received.emit(event)

    def _explain(self, status: int, how: QProcess.ExitStatus) -> None:
        self._read()
        known = None if how == QProcess.ExitStatus.CrashExit else status
        stderr = decoded(self._process.readAllStandardError())
        problem = self._engine.problem(Finished(self._command, known, self._error, stderr))
        self.died.emit(problem, bool(self._error))
