"""Brings back a run's name and edited plans: from the project, and from the run's own folder.

The folder's copy is written at every edit, so it outlives a project that was not saved.
"""

import json
from contextlib import suppress
from pathlib import Path
from typing import Any

from ..errors import Problem
from ..study.draft import write_whole
from .plans import EditedPlan, ListedRun
from .reading import ResultsFolder, Row

EDITS = "edits.json"


def state_of(run: ListedRun) -> Row:
    """What the QGIS project stores of a run, including each edited plan's last figures."""
    answers = {plan.name: plan.answer for plan in run.edited}
    more = {"settings": run.settings, "answers": answers, "profits": _profits(run)}
    return {"folder": str(run.results.folder), **_name_and_edits(run), **more}


def save_edits(run: ListedRun) -> None:
    """Write `edits.json`, if the folder allows it. The project holds the edits too."""
    with suppress(Problem, OSError):
        if run.results.folder.is_dir():
            write_whole(run.results.folder / EDITS, json.dumps(_name_and_edits(run), indent=1))


def open_run(state: Row) -> ListedRun:
    """Open the run in `state["folder"]`, with any other keys of `state_of`. Raises Problem."""
    results = ResultsFolder.open(Path(state["folder"]))
    run = ListedRun(results, state.get("name", results.folder.name), state.get("settings", {}))
    _restore_edits(run, state)
    with suppress(OSError, ValueError, RecursionError):
        _restore_edits(run, json.loads((results.folder / EDITS).read_text(encoding="utf-8")))
    if state.get("profits") == _profits(run):
        for plan in run.edited:
            answer = state["answers"].get(plan.name, {})
            plan.answer = answer if answer.get("what_if") == plan.what_if else {}
    return run


def _name_and_edits(run: ListedRun) -> Row:
    edited = [{"name": one.name, "start": one.key, "what_if": one.what_if} for one in run.edited]
    return {"name": run.name, "kept": run.kept, "edited": edited}


def _profits(run: ListedRun) -> list[float]:
    """The plans' profits, which show whether the folder has been written again since."""
    return [plan["profit"] for plan in run.results.plans.values()]


def _restore_edits(run: ListedRun, work: Any) -> None:
    """Give the run its saved name and edits. Anything malformed is ignored."""
    with suppress(KeyError, TypeError, AttributeError):
        edited = [
            EditedPlan(run, one["start"], str(one["name"]), _checked(one["what_if"]))
            for one in work["edited"]
            if one["start"] in run.own_plans
        ]
        run.keep(_checked(work["kept"]))
        run.name, run.edited = str(work["name"]), edited


def _checked(what_if: Any) -> dict[str, Row]:
    for change in what_if.values():
        fares = [fare for breaks in change.get("fares", {}).values() for fare in breaks.values()]
        headways = [one for one in change.get("headways", {}).values() if one != "closed"]
        numbers = [*fares, *headways, change.get("headway", 0), change.get("fare_factor", 0)]
        if not all(isinstance(number, (int, float)) for number in numbers):
            raise TypeError
    return dict(what_if)
