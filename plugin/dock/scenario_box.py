"""The feed of another network, to evaluate with today's riders."""

from __future__ import annotations

from functools import partial

from qgis.gui import QgsFileWidget

from ..forms.field import Field
from ..forms.parts import button
from ..forms.section import Section
from ..session import Session
from ..study.kinds import Group, Text
from ..study.model import EditableStudy
from ..text import tr

SCENARIO = Text(
    "scenario",
    tr("Proposed feed"),
    tr("A GTFS feed with other routes, stops or fares. Review and Optimise leave it out."),
)


class ScenarioBox(Section):
    def __init__(self, session: Session) -> None:
        super().__init__(Group(tr("Another network"), ()), session.study, session.feed, folded=True)
        self.evaluate = button(
            tr("Evaluate beside today"),
            tr("Forecast how today's riders would use the proposed feed."),
            partial(session.attempt, partial(session.solve, "assign", tr("Evaluating"))),
        )
        self.add_setting(SCENARIO.key, SCENARIO.label, _FeedField(session.study))
        self.add("", self.evaluate)
        session.study.changed.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        self.evaluate.setEnabled(bool(self._study.get(SCENARIO.key)))


class _FeedField(Field):
    def __init__(self, study: EditableStudy) -> None:
        super().__init__(SCENARIO, study)
        self._file = QgsFileWidget()
        self._file.setFilter(tr("GTFS feeds") + " (*.zip);;" + tr("All files (*)"))
        self._file.lineEdit().setPlaceholderText(tr("none"))
        self._file.fileChanged.connect(self._commit)
        self.add_editor(self._file, SCENARIO.label)
        self.refresh()

    def refresh(self) -> None:
        if self._file.filePath() != self.study.get(self.key, ""):
            self._file.setFilePath(self.study.get(self.key, ""))

    def _commit(self, path: str) -> None:
        if path != self.study.get(self.key, ""):
            self.study.set(self.key, path)
