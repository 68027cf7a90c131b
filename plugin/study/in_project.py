"""Keeps the study in the QGIS project, with paths that move with it as its layers' do."""

from __future__ import annotations

import json
from typing import Any

from qgis.core import QgsProject

from .draft import with_paths
from .model import ROUND_NUMBERS, Study

SCOPE, KEY = "fareline", "state"


def store(project: QgsProject, study: Study, shown: dict[str, Any] | None) -> None:
    """`shown` says which results are on the map. Its `folder` is a path."""
    state = {
        "settings": with_paths(study.settings(), project.writePath),
        "layers": study.layers,
        "shown": shown and {**shown, "folder": project.writePath(shown["folder"])},
    }
    # A project that never used Fareline carries no trace of it.
    used = study.settings() != ROUND_NUMBERS or study.layers or shown
    if used or project.readEntry(SCOPE, KEY)[1]:
        project.writeEntry(SCOPE, KEY, json.dumps(state))


def restore(project: QgsProject, study: Study) -> dict[str, Any] | None:
    """Fill the study from the project, and return what was shown."""
    text, found = project.readEntry(SCOPE, KEY)
    state: dict[str, Any] = json.loads(text) if found else {"settings": ROUND_NUMBERS}
    study.replace(with_paths(state["settings"], project.readPath), state.get("layers"))
    shown = state.get("shown")
    return {**shown, "folder": project.readPath(shown["folder"])} if shown else None
