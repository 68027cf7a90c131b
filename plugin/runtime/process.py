"""Runs a program to its end, on whichever thread calls it.

QProcess takes arguments as a list, so no shell sees them, and opens no console on Windows.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Callable

from qgis.PyQt.QtCore import QByteArray, QProcess, QProcessEnvironment

from ..errors import Problem
from ..text import tr
from .progress import Watcher

POLL_MS = 100
# Compiled code does not see a request to stop, and on Windows none is delivered.
GRACE_MS = 3000


@dataclass(frozen=True)
class Finished:
    """A program's output and exit `status`, which is None if it crashed or was killed."""

    command: list[str]
    status: int | None
    stdout: str
    stderr: str

    @property
    def transcript(self) -> str:
        ending = "crashed" if self.status is None else f"exit status {self.status}"
        parts = (" ".join(self.command), self.stdout[-4000:], self.stderr[-8000:], f"({ending})")
        return "\n".join(part.strip() for part in parts if part.strip())


@dataclass(frozen=True)
class Launcher:
    """Starts programs in one folder, with one environment."""

    folder: Path
    environment: Mapping[str, str]

    def run(
        self,
        command: Sequence[str | Path],
        watcher: Watcher,
        on_line: Callable[[str], None] = lambda line: None,
    ) -> Finished:
        words = [str(word) for word in command]
        process = self.start(words)
        try:
            stdout = _read_to_end(process, watcher, on_line)
        finally:
            _stop(process)
        crashed = process.exitStatus() == QProcess.ExitStatus.CrashExit
        stderr = decoded(process.readAllStandardError())
        return Finished(words, None if crashed else process.exitCode(), stdout, stderr)

    def start(self, words: list[str], with_input: bool = False) -> QProcess:
        variables = QProcessEnvironment()
        for name, value in self.environment.items():
            variables.insert(name, value)
        self.folder.mkdir(parents=True, exist_ok=True)
        process = QProcess()
        process.setProcessEnvironment(variables)
        process.setWorkingDirectory(str(self.folder))
        if not with_input:
            process.setStandardInputFile(QProcess.nullDevice())
        process.start(words[0], words[1:])
        if not process.waitForStarted():
            raise Problem(tr("{} could not be started.").format(words[0]), process.errorString())
        return process


def _read_to_end(process: QProcess, watcher: Watcher, on_line: Callable[[str], None]) -> str:
    lines: list[str] = []
    running = True
    while running:
        process.waitForFinished(POLL_MS)
        watcher.check()
        running = process.state() != QProcess.ProcessState.NotRunning
        while process.canReadLine() or (not running and process.bytesAvailable()):
            lines.append(decoded(process.readLine()).rstrip("\r\n"))
            on_line(lines[-1])
    return "\n".join(lines)


def _stop(process: QProcess) -> None:
    if process.state() == QProcess.ProcessState.NotRunning:
        return
    process.terminate()
    if not process.waitForFinished(GRACE_MS):
        process.kill()
        process.waitForFinished()


def decoded(output: QByteArray) -> str:
    return bytes(output).decode("utf-8", errors="replace")
