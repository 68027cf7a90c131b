"""Brings back a run's name and edited plans: from the project, and from the run's own folder.

The folder's copy is written at every edit, so it outlives a project that was not saved.
"""

from __future__ import annotations

import json
from contextlib import suppress
from pathlib import Path
from typing import Any

from ..errors import Problem
from ..study.draft import write_whole
from .plans import EditedPlan, Run
from .run import Results, Row

EDITS = "edits.json"


def state_of(run: Run) -> Row:
    """For the project, which also keeps each edited plan's last figures."""
    answers = {plan.name: plan.answer for plan in run.edited}
    more = {"settings": run.settings, "answers": answers, "profits": _profits(run)}
    return {"folder": str(run.results.folder), **_users_work(run), **more}


def save_edits(run: Run) -> None:
    """A folder that cannot be written to is no fault: the project still has them."""
    with suppress(Problem, OSError):
        if run.results.folder.is_dir():
            write_whole(run.results.folder / EDITS, json.dumps(_users_work(run), indent=1))


def open_run(state: Row) -> Run:
    """`state` needs a `folder`, and may have the rest of `state_of`. Raises Problem."""
    results = Results.open(Path(state["folder"]))
    run = Run(results, state.get("name", results.folder.name), state.get("settings", {}))
    _take_up(run, state)
    with suppress(OSError, ValueError, RecursionError):
        _take_up(run, json.loads((results.folder / EDITS).read_text(encoding="utf-8")))
    if state.get("profits") == _profits(run):
        for plan in run.edited:
            answer = state["answers"].get(plan.name, {})
            plan.answer = answer if answer.get("what_if") == plan.what_if else {}
    return run


def _users_work(run: Run) -> Row:
    edited = [{"name": one.name, "start": one.key, "what_if": one.what_if} for one in run.edited]
    return {"name": run.name, "kept": run.kept, "edited": edited}


def _profits(run: Run) -> list[float]:
    """These change if the study is run again into the same folder."""
    return [plan["profit"] for plan in run.results.plans.values()]


def _take_up(run: Run, work: Any) -> None:
    """The file may be anyone's, so what is not as `_users_work` writes it is passed over."""
    with suppress(KeyError, TypeError, AttributeError):
        edited = [
            EditedPlan(run, one["start"], str(one["name"]), _checked(one["what_if"]))
            for one in work["edited"]
            if one["start"] in run.found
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
