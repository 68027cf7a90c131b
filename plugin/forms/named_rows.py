"""Edits a study's table whose rows the user names: periods, or classes of rider."""

from __future__ import annotations

from collections.abc import Sequence

from qgis.PyQt.QtWidgets import QDialogButtonBox, QWidget

from ..errors import Problem
from ..study.kinds import Setting, Text
from ..text import tr
from .by_route import ByRouteDialog, ByRouteTable, Entries

NAME = Text("name", tr("Name"), tr("Empty the name to remove the row."))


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
