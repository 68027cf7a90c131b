"""The state behind the dock: a study, its runs, and the job that is running."""

from __future__ import annotations

from functools import partial
from itertools import count
from pathlib import Path
from typing import Any, Callable

from qgis.core import QgsProject
from qgis.gui import QgisInterface
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ..schema.labels import FARE_STRUCTURES, REVIEW_PLANS
from . import jobs
from .editing.editor import Editor
from .editing.what_if import as_applied
from .errors import Problem
from .files import SAMPLE_STUDY
from .messages import Messages
from .results import wording
from .results.folders import results_root
from .results.plans import EditedPlan, ListedRun, open_run, save_edits, state_of
from .results.reading import ResultsFolder
from .results.shown import Shown
from .runtime.runner import Runner
from .study import in_project
from .study.catalogue import REVIEW_GROUPS
from .study.feed import InspectedFeed, check_feed
from .study.model import ROUND_NUMBERS, EditableStudy
from .text import numbered, tr

# Changing these does not make the results out of date.
SWEEP_KEYS = {"over", "values", "dask"}
# A run's name begins with one of these.
RUN_NAMES = {
    "assign": tr("Evaluation {}"),
    "optimize": tr("Optimisation {}"),
    "review": tr("Review {}"),
}


class Session(QObject):
    """The study and runs of the QGIS project, kept whether or not the dock has been opened."""

    results_arrived = pyqtSignal()
    refused = pyqtSignal(object)

    def __init__(self, iface: QgisInterface) -> None:
        super().__init__()
        self.iface = iface
        self.messages = Messages(iface)
        self.study, self.feed = EditableStudy(self), InspectedFeed(self)
        self.shown = Shown(iface, self)
        self.runner = Runner(self.messages, self)
        self.editor = Editor(self.shown, self.messages, self)
        self.study.changed.connect(self._note_change)
        self.runner.failed.connect(self.refused)
        project = QgsProject.instance()
        project.writeProject.connect(self._store)
        project.readProject.connect(self._restore)
        project.cleared.connect(self._restore)
        self._restore()

    def close(self) -> None:
        self._store()
        self.editor.stop()
        self.runner.shut_down()
        self.shown.map.mark()
        self.messages.clear()

    def attempt(self, action: Callable[[], object]) -> None:
        """Do something that the user asked for, and tell them if it cannot be done."""
        try:
            action()
        except Problem as problem:
            self.messages.problem(problem)
            self.refused.emit(problem)

    def open(self, path: Path, *more_feeds: Path) -> None:
        """Open a study file, a folder of results, or feeds. A refused path changes nothing."""
        if path.suffix.lower() == ".toml":
            self._load_study(path, {})
        elif (path / "summary.json").is_file():
            self.open_results(path)
        else:
            for feed in (path, *more_feeds):
                check_feed(feed)
            self._leave_results()
            if Path(self.study.get("source", "")).is_relative_to(SAMPLE_STUDY.parent):
                self.study.replace(ROUND_NUMBERS)
            self.study.choose_feed(path)
            if more_feeds:
                self.study.set("extra_feeds", [str(feed) for feed in more_feeds])

    def open_sample(self) -> None:
        self._load_study(SAMPLE_STUDY, ROUND_NUMBERS)

    def open_results(self, folder: Path) -> None:
        listed = [run for run in self.shown.runs if run.results.folder == folder]
        state = state_of(listed[0]) if listed else {"folder": folder}
        self._show(open_run({**state, "settings": self._settings()}))

    def new_study(self) -> None:
        self._leave_results()
        self.study.replace(ROUND_NUMBERS)

    def solve(self, command: str, title: str) -> None:
        """Run one of the engine's commands on the study."""
        job = partial(jobs.solve, command, self.study.draft(), results_root())
        self._run(title, job, partial(self._show_solved, self._settings()))

    def optimise_the_rest(self, plan: EditedPlan) -> None:
        """Optimise what the user has not edited, with any goal or limit changed since the run."""
        run, settings = plan.run, self._settings()
        is_same_feed = settings.get("source") == run.settings.get("source")
        keys = {setting.key for group in REVIEW_GROUPS for setting in group.settings}
        newer = {key: settings.get(key) for key in self.changed_since(run) & keys if is_same_feed}
        structure = {"fares": plan.key} if plan.key in FARE_STRUCTURES else {}
        goal = {"review_plans": [plan.key]} if plan.key in REVIEW_PLANS else structure
        changes = {**goal, **newer, "what_if": plan.what_if, "optimize_rest": True}
        name = tr("{}, rest optimised").format(plan.name)
        settings = {key: one for key, one in {**run.settings, **newer}.items() if one is not None}
        then = partial(self._show_solved, settings, name=name, kept=as_applied(plan.what_if))
        # An evaluation has no search of its own to repeat, and a review is the usual one.
        command = "optimize" if run.results.summary["command"] == "optimize" else "review"
        if run.results.summary["command"] == "assign" and not run.span.periods:
            # The edits are of this one window, which a review would widen to the week.
            when = {"day": run.results.summary["date"], "window": run.results.summary["window"]}
            changes.update(periods={"window": when}, window=None)
        job = partial(jobs.solve_edited, command, plan, changes, results_root())
        self._run(tr("Optimising the rest"), job, then)

    def save_as_run(self, plan: EditedPlan) -> None:
        # The plan's table has its own off-peak fares.
        changes = {"what_if": plan.what_if, "optimize_rest": None, "off_peak_factor": None}
        then = partial(self._show_solved, plan.run.settings, name=plan.name)
        job = partial(jobs.solve_edited, "assign", plan, changes, results_root())
        self._run(tr("Saving the plan"), job, then)

    def rename(self, listed: ListedRun | EditedPlan, name: str) -> None:
        run = listed if isinstance(listed, ListedRun) else listed.run
        others = self.shown.runs if listed is run else run.plans
        if any(other is not listed and other.name == name for other in others):
            raise Problem(tr("The name “{}” is taken.").format(name))
        listed.name = name
        self._save_edits(run)
        self.shown.retitle()

    def remove(self, listed: ListedRun | EditedPlan) -> None:
        self.shown.remove(listed)
        self._save_edits(listed if isinstance(listed, ListedRun) else listed.run)

    def changed_since(self, run: ListedRun) -> set[str]:
        now, then = self._settings(), run.settings
        return {key for key in {*now, *then} if now.get(key) != then.get(key)} - SWEEP_KEYS

    def _settings(self) -> dict[str, Any]:
        return {**self.study.settings(), **{f"{k} layer": v for k, v in self.study.layers.items()}}

    def _run(self, title: str, job: Any, then: Callable[[ResultsFolder], None]) -> None:
        self.editor.stop_if_idle()
        self.runner.run(title, job, then)

    def _show_solved(
        self, settings: dict[str, Any], results: ResultsFolder, name: str = "", kept: Any = None
    ) -> None:
        form = RUN_NAMES[results.summary["command"]]
        names = numbered(name, "{} {}") if name else map(form.format, count(1))
        taken = {run.name for run in self.shown.runs}
        run = ListedRun(results, next(one for one in names if one not in taken), settings)
        run.keep(kept or {})
        save_edits(run)
        self._show(run)

    def _show(self, run: ListedRun) -> None:
        self.shown.add(run)
        QgsProject.instance().setDirty(True)
        self.results_arrived.emit()
        if failures := wording.failures(run.results):
            self.messages.warning(" ".join(failures))

    def _load_study(self, file: Path, defaults: dict[str, object]) -> None:
        def adopt(settings: dict[str, object]) -> None:
            self._leave_results()
            self.study.replace({**defaults, **settings})

        self.runner.run(tr("Reading the study"), partial(jobs.read_study, file), adopt)

    def _leave_results(self) -> None:
        self.runner.drop_job()
        self.editor.stop()
        self.shown.clear()

    def _save_edits(self, run: ListedRun) -> None:
        save_edits(run)
        self._note_change()

    def _note_change(self) -> None:
        QgsProject.instance().setDirty(True)

    def _store(self) -> None:
        runs = [state_of(run) for run in self.shown.runs]
        in_project.store(QgsProject.instance(), self.study, runs, self.shown.state())

    def _restore(self) -> None:
        self.runner.drop_job()
        self.editor.stop()
        self.study.changed.disconnect(self._note_change)
        states, looking_at = in_project.restore(QgsProject.instance(), self.study)
        self.study.changed.connect(self._note_change)
        runs: dict[int, ListedRun] = {}
        for number, state in enumerate(states):
            try:
                runs[number] = open_run(state)
            except Problem as problem:
                advice = tr("If it has moved, find it with Open results.")
                self.messages.warning(f"{problem.message} {advice}")
        self.attempt(partial(self.shown.resume, runs, looking_at or {}))
