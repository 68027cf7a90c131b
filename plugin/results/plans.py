"""What the dock lists: runs, their plans, and the plans that the user has edited from those.

A run's name and edits are kept in the project, and in the run's own folder. The folder's copy is
written at every edit, so it outlives a project that was not saved.
"""

from __future__ import annotations

import json
from contextlib import suppress
from itertools import chain, count
from math import isclose
from pathlib import Path
from typing import Any, cast

from ...schema.labels import SCENARIO
from ...schema.summary import PlanFigures
from ..errors import Problem
from ..runtime.engine import notices_in
from ..study.draft import write_whole
from ..study.rewording import in_dock_words
from ..text import tr
from .reading import ResultsFolder, Row, TimeSpan
from .wording import plan_name

# The study's `what_if`: changes by route id.
WhatIf = dict[str, dict[str, Any]]

EDITS = "edits.json"


class ListedRun:
    """A folder of results, with its name and the plans edited from it.

    Attributes:
        settings: the dock's settings when the run was made or opened, to notice later changes.
        own_plans: the plans in its folder, by key.
        kept: the edits that its search had to keep. Further edits of its plans add to them.
    """

    def __init__(self, results: ResultsFolder, name: str, settings: Row) -> None:
        self.results, self.name, self.settings = results, name, settings
        self.span = TimeSpan.of(results.summary)
        self.kept: WhatIf = {}
        self.own_plans = {key: ListedPlan(self, key) for key in results.plans}
        self.edited: list[EditedPlan] = []

    @property
    def plans(self) -> list[ListedPlan]:
        return [*self.own_plans.values(), *self.edited]

    @property
    def main_plan(self) -> ListedPlan:
        return self.own_plans[self.results.main_plan]

    def keep(self, what_if: WhatIf) -> None:
        self.kept = what_if
        for plan in self.own_plans.values():
            plan.what_if = what_if if "search" in plan.figures else {}

    def begin_editing(self, start: ListedPlan) -> EditedPlan:
        taken = {plan.name for plan in self.plans}
        names = (tr("Edit {}").format(number) for number in count(1))
        name = next(name for name in names if name not in taken)
        self.edited.append(EditedPlan(self, start.key, name, start.what_if))
        return self.edited[-1]


class ListedPlan:
    """A plan that a run found or evaluated. `key` is its name in the run's files."""

    def __init__(self, run: ListedRun, key: str) -> None:
        self.run, self.key, self.name = run, key, plan_name(key)
        self.what_if: WhatIf = {}

    @property
    def figures(self) -> PlanFigures:
        """The plan's entry in `summary.json`."""
        return self.run.results.plans[self.key]

    @property
    def today(self) -> PlanFigures:
        return self.run.results.plans["today"]

    @property
    def is_ready(self) -> bool:
        return True

    @property
    def is_editable(self) -> bool:
        """Whether it is a plan for today's network, on which edits are evaluated."""
        return self.key != SCENARIO


class EditedPlan(ListedPlan):
    """A plan that the user has made by editing the run's plan `key`.

    Attributes:
        answer: the engine's last answer, with the `what_if` that it was for. It also
            holds the `frequencies` and `zone_trips` that a map of differences needs.
    """

    def __init__(self, run: ListedRun, key: str, name: str, what_if: WhatIf) -> None:
        super().__init__(run, key)
        self.name, self.what_if = name, what_if
        self.answer: Row = {}
        self.redo_stack: list[WhatIf] = []
        self.undo_stack: list[WhatIf] = []

    @property
    def figures(self) -> PlanFigures:
        """The engine's last figures. They lag behind until `is_ready`, and begin empty."""
        return cast(PlanFigures, self.answer.get("plan", {}))

    @property
    def today(self) -> PlanFigures:
        return self.answer.get("today") or super().today

    @property
    def start(self) -> PlanFigures:
        return self.answer.get("start") or super().figures

    @property
    def is_ready(self) -> bool:
        return self.answer.get("what_if") == self.what_if

    @property
    def faults(self) -> list[str]:
        """The limits that it breaks, and why its figures may not be trusted."""
        flags = [flag["text"] for flag in self.answer.get("flags", [])]
        return [*map(in_dock_words, notices_in(self.answer, "warnings")), *flags]

    @property
    def inputs_have_changed(self) -> bool:
        """Whether the engine no longer finds what the run found, as after a change of input."""
        pairs = (self.today, super().today), (self.start, super().figures)
        return not all(
            isclose(now[key], then[key], rel_tol=1e-5)
            for now, then in pairs
            for key in ("trips", "revenue", "operating_cost")
        )

    def change_to(self, what_if: WhatIf) -> None:
        self.undo_stack.append(self.what_if)
        self.what_if, self.redo_stack = what_if, []

    def undo(self) -> None:
        self.redo_stack.append(self.what_if)
        self.what_if = self.undo_stack.pop()

    def redo(self) -> None:
        self.undo_stack.append(self.what_if)
        self.what_if = self.redo_stack.pop()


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
        given = [*change.get("headways", {}).values(), change.get("headway", 0)]
        headways = chain(*(one if isinstance(one, list) else [one] for one in given))
        numbers = [*fares, change.get("fare_factor", 0)]
        numbers += [one for one in headways if one not in ("closed", "today")]
        if not all(isinstance(number, (int, float)) for number in numbers):
            raise TypeError
    return dict(what_if)
