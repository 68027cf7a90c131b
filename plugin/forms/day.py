"""The service day: a typical weekday, or one chosen from those that the feed covers."""

from __future__ import annotations

from qgis.PyQt.QtCore import QDate, Qt
from qgis.PyQt.QtWidgets import QCheckBox, QDateEdit

from ..study.catalogue import BY_KEY
from ..study.feed import InspectedFeed
from ..study.model import EditableStudy
from ..text import tr
from .field import Field

DATE = BY_KEY["date"]
ISO = Qt.DateFormat.ISODate


class DayField(Field):
    def __init__(self, study: EditableStudy, feed: InspectedFeed) -> None:
        super().__init__(DATE, study)
        self.feed = feed
        self.day = QDateEdit()
        self.day.setCalendarPopup(True)
        self.day.setDisplayFormat("ddd yyyy-MM-dd")
        self.day.setKeyboardTracking(False)
        self.day.dateChanged.connect(self._commit)
        self.typical = QCheckBox(tr("typical"))
        self.typical.clicked.connect(self._commit)
        self.add_editor(self.day, DATE.label)
        self.row.addWidget(self.typical)
        feed.changed.connect(self.refresh)
        self.refresh()

    def refresh(self) -> None:
        facts, chosen = self.feed.findings.facts, self.study.get(self.key)
        shown = chosen or facts.get("date")
        # The study's own day stays in range even if the feed lacks it, so that it is seen.
        days = [day for day in (facts.get("first_date"), facts.get("last_date"), shown) if day]
        earliest, latest = (min(days), max(days)) if facts else ("1900-01-01", "2999-12-31")
        self.day.blockSignals(True)
        self.day.setDateRange(QDate.fromString(earliest, ISO), QDate.fromString(latest, ISO))
        self.day.setSpecialValueText("" if shown else tr("from the feed"))
        self.day.setDate(QDate.fromString(shown or earliest, ISO))
        self.day.blockSignals(False)
        self.day.setEnabled(bool(chosen))
        self.typical.setChecked(not chosen)

    def _commit(self) -> None:
        day = QDate.currentDate() if self.day.specialValueText() else self.day.date()
        self.study.set(self.key, None if self.typical.isChecked() else day.toString(ISO))
