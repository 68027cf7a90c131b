"""The fields that say which service is studied: its day, periods, feeds, area and agencies."""

from __future__ import annotations

import datetime as dt
from collections.abc import Mapping
from pathlib import Path
from typing import cast

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCsException,
    QgsProject,
)
from qgis.gui import QgsMapCanvas
from qgis.PyQt.QtCore import QDate, Qt
from qgis.PyQt.QtWidgets import QCheckBox, QDateEdit, QListWidget

from ..errors import Problem
from ..session import Session
from ..study.catalogue import BY_KEY, GROUPS, PERIOD_SETTINGS, TABLES
from ..study.feed import InspectedFeed
from ..study.kinds import Choice, Group, Members
from ..study.model import EditableStudy
from ..text import tooltip, tr
from . import dialogs
from .by_route import Entries, NamedDialog, NamedTable
from .field import ComboBox, Field, MembersField
from .parts import button, call_now_and_on, row
from .section import Box, Section
from .tables import TableField

DATE = BY_KEY["date"]
ISO = Qt.DateFormat.ISODate

PERIODS = cast(Choice, BY_KEY["periods"])
OWN = "own"
HINT = tr(
    "A day is weekday, saturday, sunday, the name of a day, or a date. Hours that no period covers "
    "are left out of the year. Put a semicolon between a file's periods."
)

KEY = "extra_feeds"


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
        call_now_and_on(self.refresh, feed.changed)

    def refresh(self) -> None:
        facts, chosen = self.feed.facts, self.study.get(self.key)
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


class PeriodsField(Field):
    def __init__(self, study: EditableStudy, feed: InspectedFeed) -> None:
        super().__init__(PERIODS, study)
        self.feed = feed
        self.watched.add("window")
        self.combo = ComboBox()
        self.combo.chosen.connect(self._choose)
        self.add_editor(self.combo, PERIODS.label)
        self.refresh()

    def refresh(self) -> None:
        given = self.study.get(self.key)
        is_own = isinstance(given, dict)
        own = tr("my own periods ({})…").format(len(given)) if is_own else tr("my own periods…")
        # With neither periods nor a window, a review covers the week.
        usual = {} if given or self.study.get("window") else {None: tr("the week, in a review")}
        self.combo.offer({**PERIODS.options, **usual, OWN: own}, OWN if is_own else given)

    def _choose(self, choice: str | None) -> None:
        if choice == OWN:
            given = self.study.get(self.key)
            table = NamedTable(PERIOD_SETTINGS, given if isinstance(given, dict) else self._found())
            dialog = NamedDialog(self, PERIODS.label, HINT, table)
            dialog.accepted.connect(lambda: self._set(dialog.entries))
            dialog.rejected.connect(self.refresh)
            dialog.open()
        else:
            self._set(choice)

    def _set(self, periods: Entries | str | None) -> None:
        self.study.update({self.key: periods, **({"window": None} if periods else {})})

    def _found(self) -> Entries:
        """The periods of the feed as it was last read, for the user's own to start from."""
        days = {5: "saturday", 6: "sunday"}
        return {
            period["name"]: {
                "day": days.get(dt.date.fromisoformat(period["date"]).weekday(), "weekday"),
                "window": period["window"],
                "off_peak": period["off_peak"] or None,
            }
            for period in self.feed.facts.get("periods", [])
        }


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
        call_now_and_on(self._refresh, study.changed)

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


class FeedPart(Section):
    """The box for the area and agencies. It starts folded, since most feeds are of one town."""

    def __init__(self, session: Session) -> None:
        study, feed, canvas = session.study, session.feed, session.iface.mapCanvas()
        super().__init__(Group(GROUPS["part"].title, ()), study, feed, folded=True)
        self.from_map = button(
            tr("Use the map's view"),
            tr("Take the box that the map shows now as the area."),
            lambda: session.attempt(lambda: study.set("area", _box_in_view(canvas))),
        )
        agencies = cast(Members, BY_KEY["only_agencies"])
        self._add_field(_AreaField(TABLES["area"], study))
        self.add("", self.from_map)
        self._add_field(_AgenciesField(agencies, study, feed))

    def _add_field(self, field: Field) -> None:
        field.refresh()
        self.add_setting(field.key, BY_KEY[field.key].label, field)


class _AreaField(TableField):
    """A polygon layer or file, or a box."""

    def refresh(self) -> None:
        super().refresh()
        self.combo.setItemText(0, tr("the whole feed"))
        self.combo.setToolTip("")
        if isinstance(box := self.study.get(self.key), list):
            self.combo.insertItem(1, ", ".join(f"{degrees:.2f}" for degrees in box))
            self.combo.setCurrentIndex(1)
            self.combo.setToolTip(tooltip(tr("West {}, south {}, east {}, north {}").format(*box)))


class _AgenciesField(MembersField):
    def options(self) -> Mapping[str, str]:
        return {name: name for name in self.feed.facts.get("agency_choices", [])}


def _box_in_view(canvas: QgsMapCanvas) -> list[float]:
    """West, south, east and north, in degrees."""
    crs, degrees = canvas.mapSettings().destinationCrs(), QgsCoordinateReferenceSystem("EPSG:4326")
    nowhere = Problem(tr("Add a base map or a layer, and zoom to the town first."), fields=["area"])
    if not crs.isValid() or canvas.extent().isEmpty():
        raise nowhere
    try:
        transform = QgsCoordinateTransform(crs, degrees, QgsProject.instance())
        box = transform.transformBoundingBox(canvas.extent(), handle180Crossover=True)
    except QgsCsException:
        raise nowhere from None
    edges = box.xMinimum(), box.yMinimum(), box.xMaximum(), box.yMaximum()
    return [round(edge, 5) for edge in edges]
