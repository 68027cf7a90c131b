"""Calls the `fareline` command line, as docs/command-line.md describes it."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

from ...schema.notices import Notice, restored
from ..errors import Problem
from ..text import tr
from .process import Finished, Launcher
from .progress import ProgressReport, Watcher

DONE, BAD_INPUT, UNSETTLED = 0, 2, 3


@dataclass(frozen=True)
class CommandOutcome:
    """How a command ended. It is not `settled` if a plan did not converge or has no solution."""

    folder: Path
    settled: bool
    warnings: list[Notice]


@dataclass(frozen=True)
class Engine:
    """An interpreter that has the engine. Its methods block, so call them from a task."""

    python: Path
    launcher: Launcher

    def run(
        self, arguments: Sequence[str | Path], folder: Path, watcher: Watcher
    ) -> CommandOutcome:
        """Run a command that writes files in `folder`."""

        def relay(line: str) -> None:
            event = event_in(line)
            if event.get("event") == "progress":
                known = event.keys() & {one.name for one in fields(ProgressReport)}
                watcher.report(ProgressReport(**{key: event[key] for key in known}))

        finished = self.launcher.run(self.command([*arguments, "-o", folder]), watcher, relay)
        done = _events(finished, "done")
        # Windows gives status 3 to a program that aborts, so the status alone is not enough.
        if finished.status not in (DONE, UNSETTLED) or not done:
            raise self.problem(finished)
        return CommandOutcome(folder, finished.status == DONE, notices_in(done[-1], "warnings"))

    def ask(self, arguments: Sequence[str | Path], watcher: Watcher) -> dict[str, Any]:
        """Run a command that prints one JSON object."""
        finished = self.launcher.run(self.command(arguments), watcher)
        answer = event_in(finished.stdout.rpartition("\n")[2])
        if finished.status != DONE or not answer:
            raise self.problem(finished)
        return answer

    def command(self, arguments: Sequence[str | Path]) -> list[str | Path]:
        return [self.python, "-m", "fareline", *arguments, "--progress", "json"]

    def problem(self, finished: Finished) -> Problem:
        """Why a command failed. The message is a `Notice` if the engine gave the reason."""
        if errors := _events(finished, "error"):
            message: str = failure_in(errors[-1])
        elif finished.status == BAD_INPUT and finished.stderr.strip():
            message = finished.stderr.strip()
        elif "No module named" in finished.stderr:
            message = tr(
                "{} lacks the engine, or part of it. Open Engine in the Fareline panel."
            ).format(self.python)
        elif finished.status is None:
            message = tr(
                "The engine stopped unexpectedly. If memory ran out, try fewer zones or a "
                "shorter window. Earlier results are as they were."
            )
        else:
            message = tr("The engine failed. The log has the details.")
        return Problem(message, finished.transcript)


def notices_in(content: Mapping[str, Any], *keys: str) -> list[Notice]:
    """The sentences under these keys of the engine's JSON, with what each concerns.

    What earlier releases wrote has no `notices`, so its sentences come back as they are.
    """
    records = content.get("notices", [])
    return [restored(sentence, records) for key in keys for sentence in content.get(key, [])]


def failure_in(event: Mapping[str, Any]) -> Notice:
    """The message of an `error` or a `refused` event, with the settings that it concerns."""
    return Notice(event["message"], *event.get("settings", ()))


def _events(finished: Finished, kind: str) -> list[dict[str, Any]]:
    events = map(event_in, finished.stdout.split("\n"))
    return [event for event in events if event.get("event") == kind]


def event_in(text: str) -> dict[str, Any]:
    """The JSON object on a line, or an empty one for anything else that was printed."""
    try:
        event = json.loads(text)
    except ValueError:
        return {}
    return event if isinstance(event, dict) else {}
