"""The list of further feeds that are studied with the first."""

from __future__ import annotations

from pathlib import Path

from qgis.PyQt.QtWidgets import QListWidget

from ..study.model import EditableStudy
from ..text import tr
from . import dialogs
from .parts import button, row
from .section import Box

KEY = "extra_feeds"


class MoreFeeds(Box):
    def __init__(self, study: EditableStudy) -> None:
        super().__init__("", folded=True)
        self.study = study
        self.list = QListWidget()
        self.list.setMaximumHeight(4 * self.fontMetrics().height())
        self.list.setToolTip(tr("Other operators' feeds of the same place."))
        self.join = button(tr("Add…"), tr("Add a GTFS zip to the study."), self._add)
        self.remove = button(tr("Remove"), tr("Remove the selected feed."), self._remove)
        self.form.addRow(self.list)
        self.form.addRow(row(self.join, self.remove))
        study.changed.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        names = [Path(feed).name for feed in self.study.get(KEY, [])]
        self.setTitle(tr("More feeds ({})").format(len(names)) if names else tr("More feeds"))
        self.list.clear()
        self.list.addItems(names)
        self.list.setCurrentRow(len(names) - 1)

    def _add(self) -> None:
        feed, feeds = dialogs.open_file(self, tr("GTFS feed"), "*.zip"), self.study.get(KEY, [])
        if feed and str(feed) not in (*feeds, self.study.get("source")):
            self.study.set(KEY, [*feeds, str(feed)])

    def _remove(self) -> None:
        feeds = enumerate(self.study.get(KEY, []))
        self.study.set(KEY, [feed for i, feed in feeds if i != self.list.currentRow()])
