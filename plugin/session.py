"""What the user is working on: a study, its results, and the work in hand."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import Callable

from qgis.core import QgsProject
from qgis.gui import QgisInterface
from qgis.PyQt.QtCore import QObject, pyqtSignal

from . import jobs
from .errors import Problem
from .files import SAMPLE_STUDY
from .messages import Messages
from .results import wording
from .results.folders import results_root
from .results.run import Results
from .results.shown import Shown
from .runtime.runner import Runner
from .study import in_project
from .study.feed import Feed
from .study.model import ROUND_NUMBERS, Study
from .text import tr

# Changing these does not make the results out of date.
AFTER_THE_RUN = {"what_if", "what_if_base", "over", "values", "dask"}


class Session(QObject):
    """It follows the QGIS project whether or not the dock has been opened."""

    results_arrived = pyqtSignal()

    def __init__(self, iface: QgisInterface) -> None:
        super().__init__()
        self.iface = iface
        self.messages = Messages(iface)
        self.study, self.feed = Study(self), Feed(self)
        self.shown = Shown(iface, self)
        self.runner = Runner(self.messages, self)
        self.study.changed.connect(self._note_change)
        project = QgsProject.instance()
        project.writeProject.connect(self._store)
        project.readProject.connect(self._restore)
        project.cleared.connect(self._restore)
        self._restore()

    def close(self) -> None:
        self._store()
        self.runner.shut_down()
        self.shown.map.highlight(None)
        self.messages.clear()

    def attempt(self, action: Callable[[], object]) -> None:
        """Do something that the user asked for, and tell them if it cannot be done."""
        try:
            action()
        except Problem as problem:
            self.messages.problem(problem)

    def open(self, path: Path) -> None:
        """A study file, a folder of results, or a feed."""
        if path.suffix.lower() == ".toml":
            self._load_study(path, {})
        elif (path / "summary.json").is_file():
            self.open_results(path)
        else:
            self._leave_results()
            if Path(self.study.get("source", "")).is_relative_to(SAMPLE_STUDY.parent):
                self.study.replace(ROUND_NUMBERS)
            self.study.choose_feed(path)

    def open_sample(self) -> None:
        self._load_study(SAMPLE_STUDY, ROUND_NUMBERS)

    def open_results(self, folder: Path) -> None:
        results = Results.open(folder)
        self.shown.clear()
        self.show(results)

    def new_study(self) -> None:
        self._leave_results()
        self.study.replace(ROUND_NUMBERS)

    def solve(self, command: str, title: str) -> None:
        """Run `assign` or `optimize` on the study."""
        job = partial(jobs.solve, command, self.study.draft(), results_root())
        self.runner.run(title, job, partial(self._show_solved, self.study.settings()))

    def show(self, results: Results) -> None:
        self.shown.show(results)
        self.results_arrived.emit()
        failures = wording.failures(results)
        if failures:
            self.messages.warning(" ".join(failures))

    def _show_solved(self, settings: dict[str, object], results: Results) -> None:
        self.show(results)
        if settings != self.study.settings():
            self.shown.mark_outdated()

    def _load_study(self, file: Path, defaults: dict[str, object]) -> None:
        def adopt(settings: dict[str, object]) -> None:
            self._leave_results()
            self.study.replace({**defaults, **settings})

        self.runner.run(tr("Reading the study"), partial(jobs.read_study, file), adopt)

    def _leave_results(self) -> None:
        self.runner.drop_job()
        self.shown.clear()

    def _note_change(self, keys: list[str]) -> None:
        QgsProject.instance().setDirty(True)
        if not set(keys) <= AFTER_THE_RUN:
            self.shown.mark_outdated()

    def _store(self) -> None:
        in_project.store(QgsProject.instance(), self.study, self.shown.state())

    def _restore(self) -> None:
        self.runner.drop_job()
        project = QgsProject.instance()
        self.study.changed.disconnect(self._note_change)
        shown = in_project.restore(project, self.study)
        self.study.changed.connect(self._note_change)
        self.attempt(partial(self.shown.resume, shown))
