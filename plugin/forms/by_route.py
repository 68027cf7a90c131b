"""Edits a study's tables: those by route or mode, and those whose rows the user names."""

from collections.abc import Mapping, Sequence
from typing import Any

from qgis.gui import QgsFilterLineEdit
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QHeaderView,
    QTableWidget,
    QTableWidgetItem,
    QWidget,
)

from ..errors import Problem
from ..study import numerals
from ..study.kinds import Members, Number, Setting, Switch, Text
from ..text import tooltip, tr
from .parts import ALARM, Note, stack

Entries = dict[str, dict[str, Any]]
Button = QDialogButtonBox.StandardButton

NAME = Text("name", tr("Name"), tr("Empty the name to remove the row."))


class ByRouteTable(QTableWidget):
    """A row for each id, and a column for each setting. An empty cell changes nothing."""

    def __init__(
        self, names: Mapping[str, str], columns: Sequence[Setting], given: Entries
    ) -> None:
        # An id that the feed lacks keeps its row, so that it can be cleared.
        self.names = {**names, **{id_: id_ for id_ in given if id_ not in names}}
        self.columns, self._given = columns, given
        super().__init__(len(self.names), len(columns))
        self.setVerticalHeaderLabels(self.names.values())
        self.verticalHeader().setMaximumWidth(260)
        self.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        least = self.fontMetrics().horizontalAdvance("x" * 11)
        self.horizontalHeader().setMinimumSectionSize(least)
        self.setAlternatingRowColors(True)
        for column, setting in enumerate(columns):
            self.setHorizontalHeaderItem(column, _heading(setting))
            for row, id_ in enumerate(self.names):
                self.setItem(row, column, _cell(setting, given.get(id_, {}).get(setting.key)))

    def add_row(self, id_: str) -> None:
        self.names[id_] = id_
        self.setRowCount(len(self.names))
        for column, setting in enumerate(self.columns):
            self.setItem(len(self.names) - 1, column, _cell(setting, None))

    def row_title(self, row: int) -> str:
        return list(self.names.values())[row]

    def entries(self) -> Entries:
        """The table's settings by id. Raises Problem for a cell that is not a number."""
        entries = {id_: self._entry(row, id_) for row, id_ in enumerate(self.names)}
        return {id_: entry for id_, entry in entries.items() if entry}

    def show_only(self, text: str) -> None:
        for row, (id_, name) in enumerate(self.names.items()):
            self.setRowHidden(row, text.casefold() not in f"{id_} {name}".casefold())

    def clear_cells(self) -> None:
        self._given = {}
        for column, setting in enumerate(self.columns):
            for row in range(self.rowCount()):
                self.setItem(row, column, _cell(setting, None))

    def _entry(self, row: int, id_: str) -> dict[str, Any]:
        entry = dict(self._given.get(id_, {}))
        for column, setting in enumerate(self.columns):
            try:
                value = _value(setting, self.item(row, column))
            except Problem as mistake:
                self.setCurrentCell(row, column)
                raise Problem(f"{self.row_title(row)}, {mistake.message}") from None
            # A route's `false` overrides its mode's `true`, so one that was given is kept.
            if value is not None or entry.get(setting.key) is not False:
                entry[setting.key] = value
        return {key: value for key, value in entry.items() if value is not None}


class ByRouteDialog(QDialog):
    """A dialog round a `ByRouteTable`. Once it is accepted, `entries` holds the new table."""

    def __init__(self, parent: QWidget, title: str, hint: str, table: ByRouteTable) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.table = table
        self.entries: Entries = {}
        self.mistake = Note(style=ALARM)
        self.search = search = QgsFilterLineEdit()
        search.setShowSearchIcon(True)
        search.setPlaceholderText(tr("Find by name or id"))
        search.textChanged.connect(table.show_only)
        self.buttons = QDialogButtonBox(Button.Ok | Button.Cancel | Button.Reset)
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)
        self.buttons.button(Button.Reset).clicked.connect(table.clear_cells)
        stack(self, Note(hint), search, table, self.mistake, self.buttons)
        self.resize(min(380 + 80 * table.columnCount(), 1300), 480)

    def accept(self) -> None:
        # Moving the focus closes an open editor, which puts its text in the cell.
        self.buttons.button(Button.Ok).setFocus()
        try:
            self.entries = self.table.entries()
        except Problem as mistake:
            self.mistake.say(mistake.message)
        else:
            super().accept()


def _heading(setting: Setting) -> QTableWidgetItem:
    unit = f"\n({setting.unit})" if isinstance(setting, Number) else ""
    heading = QTableWidgetItem(setting.label.replace(" ", "\n", 1) + unit)
    default = getattr(setting, "default", "")
    if_empty = [tr("If empty: {}.").format(default)] if default else []
    heading.setToolTip(tooltip("\n".join([setting.help, *if_empty])))
    return heading


def _cell(setting: Setting, value: Any) -> QTableWidgetItem:
    if isinstance(setting, Switch):
        cell = QTableWidgetItem()
        cell.setFlags(cell.flags() & ~Qt.ItemFlag.ItemIsEditable)
        cell.setCheckState(Qt.CheckState.Checked if value else Qt.CheckState.Unchecked)
        return cell
    if isinstance(value, list) and isinstance(setting, Members):
        return QTableWidgetItem("; ".join(value))
    return QTableWidgetItem(numerals.show(setting, value) if isinstance(setting, Number) else value)


def _value(setting: Setting, cell: QTableWidgetItem) -> Any:
    if isinstance(setting, Switch):
        return cell.checkState() == Qt.CheckState.Checked or None
    if isinstance(setting, Number):
        return numerals.parse(setting, cell.text())
    if isinstance(setting, Members):
        return [name.strip() for name in cell.text().split(";") if name.strip()] or None
    return cell.text().strip() or None


class NamedTable(ByRouteTable):
    """A table whose first column is the row's name. It always ends in an empty row."""

    def __init__(self, columns: Sequence[Setting], given: Entries) -> None:
        rows = {str(n): {NAME.key: name, **given[name]} for n, name in enumerate(given, 1)}
        super().__init__({}, [NAME, *columns], rows)
        self.verticalHeader().hide()
        self._keep_a_row_free()
        self.itemChanged.connect(self._keep_a_row_free)

    def entries(self) -> Entries:
        named: Entries = {}
        for entry in super().entries().values():
            name = entry.pop(NAME.key, None)
            if name in named:
                raise Problem(tr("Two rows are called “{}”.").format(name))
            if name:
                named[name] = entry
        return named

    def begin_a_row(self) -> None:
        self.setCurrentCell(self.rowCount() - 1, 0)
        self.editItem(self.currentItem())

    def row_title(self, row: int) -> str:
        return str(self.item(row, 0).text())

    def _keep_a_row_free(self) -> None:
        if not self.rowCount() or self.item(self.rowCount() - 1, 0).text():
            self.blockSignals(True)
            self.add_row(str(self.rowCount() + 1))
            self.blockSignals(False)


class NamedDialog(ByRouteDialog):
    def __init__(self, parent: QWidget, title: str, hint: str, table: NamedTable) -> None:
        super().__init__(parent, title, hint, table)
        self.search.hide()
        add = self.buttons.addButton(tr("Add a row"), QDialogButtonBox.ButtonRole.ActionRole)
        add.clicked.connect(table.begin_a_row)
        self.resize(self.width(), 420)
