"""A trip table or counts as the engine reads them, with lists to change roles and filters."""

from __future__ import annotations

import re
from functools import partial
from typing import Any

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QColor
from qgis.PyQt.QtWidgets import (
    QAbstractItemView,
    QHeaderView,
    QTableWidget,
    QTableWidgetItem,
    QWidget,
)

from ..forms.field import ComboBox
from ..forms.parts import ALARM, CAUTION, Note, bullets, stack
from ..results.figures import amount
from ..study.model import EditableStudy
from ..text import tooltip, tr

NAME, ROLE, KEEP, FIRST_ROW = range(4)
MOST_LINES = 12
# Settings that name one column for a role. A choice made here replaces them.
FIELD_OF_ROLE = {
    "origin": "origin_field",
    "destination": "destination_field",
    "trips": "trips_field",
    "stop": "counts_place_field",
    "trip": "counts_trip_field",
    "boardings": "boardings_field",
    "alightings": "alightings_field",
}


class FilePreview(QWidget):
    """The file is shown on its side, a line for each column, since the dock is narrow."""

    def __init__(self, key: str, study: EditableStudy) -> None:
        super().__init__()
        self.key, self.study = key, study
        self._file: dict[str, Any] | None = None
        self.status, self.total, self.kept = Note(), Note(style="font-weight: bold"), Note()
        self.problem, self.warnings = Note(style=ALARM), Note(style=CAUTION)
        self.table = QTableWidget()
        self.table.verticalHeader().hide()
        self.table.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.table.setSelectionMode(QAbstractItemView.SelectionMode.NoSelection)
        self.table.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        self.table.setWordWrap(False)
        parts = self.status, self.problem, self.total, self.kept, self.table, self.warnings
        stack(self, *parts, margins=(0, 2, 0, 6))
        self.table.hide()

    def show_file(self, file: dict[str, Any] | None, status: str) -> None:
        """While there is a `status`, the lists stay but the figures are out of date."""
        current = {} if status else file or {}
        problem = current.get("problem") or {}
        self.status.say(status)
        self.problem.say(_in_dock_words(problem))
        self.total.say(_total(current) if current.get("per_hour") is not None else "")
        self.kept.say("\n".join(filter(None, [current.get("kept"), *current.get("assumed", [])])))
        self.warnings.say(bullets(current.get("warnings", [])))
        if file is not self._file:
            self._file = file
            self._fill(file or {"columns": [], "rows": []}, problem.get("column"))

    def _fill(self, file: dict[str, Any], culprit: str | None) -> None:
        table, columns, rows = self.table, file["columns"], file["rows"]
        table.setVisible(bool(columns))
        table.setRowCount(0)
        table.setRowCount(len(columns))
        table.setColumnCount(FIRST_ROW + len(rows))
        firsts = [tr("Row {}").format(number + 1) for number in range(len(rows))]
        table.setHorizontalHeaderLabels([tr("Column"), tr("Role"), tr("Keep"), *firsts])
        for line, column in enumerate(columns):
            texts = {NAME: column["name"], **{FIRST_ROW + n: r[line] for n, r in enumerate(rows)}}
            if file["is_matrix"]:
                texts[ROLE] = tr(file["roles"][column["role"]])
            else:
                table.setCellWidget(line, ROLE, self._role_list(column, file["roles"]))
                table.setCellWidget(line, KEEP, self._value_list(column))
            for place, text in texts.items():
                table.setItem(line, place, _item(text, bool(culprit) and column["name"] == culprit))
        table.setColumnHidden(KEEP, bool(file.get("is_matrix")))
        self._fit()
        for line in (n for n, column in enumerate(columns) if culprit == column["name"]):
            table.scrollToItem(table.item(line, NAME))

    def _fit(self) -> None:
        table, letter = self.table, self.fontMetrics().averageCharWidth()
        line = self.fontMetrics().height() + 8
        table.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        table.verticalHeader().setDefaultSectionSize(line)
        table.resizeColumnsToContents()
        for place in range(table.columnCount()):
            fitted = min(table.columnWidth(place), 17 * letter)
            table.setColumnWidth(place, {ROLE: 17 * letter, KEEP: 12 * letter}.get(place, fitted))
        bars = table.horizontalHeader().sizeHint(), table.horizontalScrollBar().sizeHint()
        around = sum(bar.height() for bar in bars) + 2 * table.frameWidth()
        table.setFixedHeight(around + line * min(table.rowCount(), MOST_LINES))

    def _role_list(self, column: dict[str, Any], roles: dict[str, str]) -> ComboBox:
        combo = _list(tr("Role of {}").format(column["name"]))
        for role, label in roles.items():
            combo.addItem(tr(label), role)
        combo.setCurrentIndex(combo.findData(column["role"]))
        if column["set_by"]:
            combo.addItem(tr("as detected"), "")
        combo.activated.connect(partial(self._choose_role, column, combo))
        return combo

    def _value_list(self, column: dict[str, Any]) -> ComboBox | None:
        chosen = self._values("where", column["name"])
        if len(column["values"]) < 2 and not chosen:
            return None
        combo = _list(tr("Rows to keep, by {}").format(column["name"]))
        combo.addItem(tr("any"), [])
        for value in column["values"]:
            combo.addItem(value, [value])
        if chosen and combo.findData(chosen) < 0:
            combo.addItem(", ".join(chosen), chosen)
        combo.setCurrentIndex(max(combo.findData(chosen), 0) if chosen else 0)
        combo.activated.connect(partial(self._choose_value, column["name"], combo))
        return combo

    def _choose_role(self, column: dict[str, Any], combo: ComboBox) -> None:
        role, key = combo.currentData(), f"{self.key}_roles"
        others = self._without("roles", column["name"])
        if role in FIELD_OF_ROLE:
            others = [entry for entry in others if entry.partition("=")[2] != role]
        replaced = filter(None, [column["set_by"], FIELD_OF_ROLE.get(role)])
        changes: dict[str, Any] = dict.fromkeys(replaced)
        changes[key] = [*others, *([f"{column['name']}={role}"] if role else [])]
        self.study.update(changes)

    def _choose_value(self, name: str, combo: ComboBox) -> None:
        entries = [f"{name}={value}" for value in combo.currentData()]
        self.study.set(f"{self.key}_where", [*self._without("where", name), *entries])

    def _values(self, setting: str, name: str) -> list[str]:
        entries = self.study.get(f"{self.key}_{setting}", [])
        return [entry.partition("=")[2] for entry in entries if _is_about(entry, name)]

    def _without(self, setting: str, name: str) -> list[str]:
        """The entries for the file's other columns. One for no column could never be undone."""
        names = [one["name"] for one in (self._file or {})["columns"] if one["name"] != name]
        entries = self.study.get(f"{self.key}_{setting}", [])
        return [entry for entry in entries if any(_is_about(entry, other) for other in names)]


def _is_about(entry: str, name: str) -> bool:
    written, own = (re.sub(r"[\W_]+", "", text.lower()) for text in (entry.partition("=")[0], name))
    return written == own


def _list(name: str) -> ComboBox:
    combo = ComboBox(name)
    combo.setFrame(False)
    return combo


def _item(text: str, is_culprit: bool) -> QTableWidgetItem:
    item = QTableWidgetItem(text)
    item.setToolTip(tooltip(text))
    item.setFlags(Qt.ItemFlag.ItemIsEnabled)
    if is_culprit:
        item.setBackground(QColor("#ffd9d4"))
        item.setForeground(QColor("#6b1106"))
    return item


def _total(file: dict[str, Any]) -> str:
    total, placed = amount(file["per_hour"]), amount(file["placed_per_hour"])
    what = tr("{} trips an hour") if file["what"] == "trips" else tr("{} boardings an hour")
    return what.format(total) + ("" if placed == total else tr(", {} placed").format(placed))


def _in_dock_words(problem: dict[str, Any]) -> str:
    """The engine's message, naming the dock's lists and fields in place of options and keys."""
    message: str = problem.get("message", "")
    for suggestion in problem.get("suggestions", []):
        which = tr("Keep") if suggestion["setting"].endswith("_where") else tr("Role")
        column = suggestion["column"]
        words = tr("the {} list of {} below") if column else tr("the {} lists below")
        message = message.replace(suggestion["text"], words.format(which, column))
    for key in problem.get("settings", []):
        if key.endswith("_scale"):
            message = message.replace(key, tr("the scale above"))
    return message
