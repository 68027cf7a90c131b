"""What every field shares."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtGui import QWheelEvent
from qgis.PyQt.QtWidgets import QComboBox, QHBoxLayout, QLabel, QWidget

from ..study.kinds import Setting
from ..study.model import EditableStudy
from ..text import tooltip, tr

UNIT_COLUMN = "money/year"
REFUSED = "QLineEdit, QComboBox, QDateEdit { background: #ffd9d4; color: #000; }"


class Field(QWidget):
    """Shows one setting, and writes to the study only when the user edits it."""

    def __init__(self, setting: Setting, study: EditableStudy) -> None:
        super().__init__()
        self.key, self.study = setting.key, study
        self.watched = {setting.key}
        self.setObjectName(setting.key)
        self._help = tooltip(f"{setting.help}\n" + tr("Study key: {}").format(setting.key))
        self.setToolTip(self._help)
        self.row = QHBoxLayout(self)
        self.row.setContentsMargins(0, 0, 0, 0)
        study.changed.connect(self._refresh_if_affected)

    def add_editor(self, editor: QWidget, label: str) -> None:
        editor.setAccessibleName(label)
        self.setFocusProxy(editor)
        self.row.addWidget(editor, 1)

    def add_unit(self, unit: str) -> QLabel:
        label = QLabel(unit)
        label.setMinimumWidth(label.fontMetrics().horizontalAdvance(UNIT_COLUMN))
        self.row.addWidget(label)
        return label

    def refresh(self) -> None:
        raise NotImplementedError

    def mark_refused(self, reason: str) -> None:
        """Colour the field and show the reason as its tooltip, until the setting is changed."""
        self.setStyleSheet(REFUSED)
        self.setToolTip(tooltip(reason))

    def _refresh_if_affected(self, keys: list[str]) -> None:
        if self.watched.intersection(keys):
            self.setStyleSheet("")
            self.setToolTip(self._help)
            self.refresh()


class ComboBox(QComboBox):
    """A combo box that never widens the dock, and ignores the mouse wheel.

    `chosen` gives the very object that was passed to `offer`, where Qt would give a copy.
    """

    chosen = pyqtSignal(object)

    def __init__(self) -> None:
        super().__init__()
        self._offered: list[tuple[Any, str]] = []
        self.activated.connect(self._announce)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(6)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)

    def offer(self, labels: Mapping[Any, str], value: Any = None) -> None:
        if list(labels.items()) != self._offered:
            self._offered = list(labels.items())
            self.clear()
            self.addItems(labels.values())
        self.show_value(value)

    def show_value(self, value: Any) -> None:
        values = [one for one, _ in self._offered]
        self.setCurrentIndex(values.index(value) if value in values else -1)

    def _announce(self, index: int) -> None:
        if self._offered:
            self.chosen.emit(self._offered[index][0])

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()

    def showPopup(self) -> None:
        self.view().setMinimumWidth(min(self.view().sizeHintForColumn(0) + 30, 600))
        super().showPopup()
