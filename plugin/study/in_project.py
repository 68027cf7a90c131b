"""Keeps the study in the QGIS project, with paths that move with it as its layers' do."""

from __future__ import annotations

import json
from typing import Any, Callable

from qgis.core import QgsProject

from .draft import with_paths
from .model import ROUND_NUMBERS, EditableStudy

SCOPE, KEY = "fareline", "state"
State = dict[str, Any]


def store(
    project: QgsProject, study: EditableStudy, runs: list[State], shown: State | None
) -> None:
    """Write the study, the view, and each run's `folder` and `settings` to the project."""
    state = {
        "settings": with_paths(study.settings(), project.writePath),
        "layers": study.layers,
        "runs": [_moved(run, project.writePath) for run in runs],
        "looking_at": shown,
    }
    # A project that never used Fareline carries no trace of it.
    used = study.settings() != ROUND_NUMBERS or study.layers or runs
    if used or project.readEntry(SCOPE, KEY)[1]:
        project.writeEntry(SCOPE, KEY, json.dumps(state))


def restore(project: QgsProject, study: EditableStudy) -> tuple[list[State], State | None]:
    """Fill the study from the project, and return the rest of what `store` was given."""
    text, found = project.readEntry(SCOPE, KEY)
    state: dict[str, Any] = json.loads(text) if found else {"settings": ROUND_NUMBERS}
    study.replace(with_paths(state["settings"], project.readPath), state.get("layers"))
    runs, shown = state.get("runs", []), state.get("looking_at")
    if only := state.get("shown"):  # An earlier version kept one run.
        settings = {} if only["outdated"] else state["settings"]
        runs = [{"folder": only["folder"], "settings": settings}]
        shown = {"plan": [0, only["plan"]], "view": only["view"]}
    return [_moved(run, project.readPath) for run in runs], shown


def _moved(run: State, change: Callable[[str], str]) -> State:
    return {**run, "folder": change(run["folder"]), "settings": with_paths(run["settings"], change)}
