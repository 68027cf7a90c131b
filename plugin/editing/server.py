"""The process `fareline serve`, as docs/command-line.md describes it. Main thread only."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any

from qgis.PyQt.QtCore import QObject, QProcess, pyqtSignal

from ..runtime.engine import Engine, event_in
from ..runtime.process import Finished, decoded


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
