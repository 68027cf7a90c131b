"""What every field shares."""

from __future__ import annotations

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QWheelEvent
from qgis.PyQt.QtWidgets import QComboBox, QHBoxLayout, QLabel, QWidget

from ..study.kinds import Setting
from ..study.model import Study
from ..text import tooltip, tr

UNIT_COLUMN = "money/km"


class Field(QWidget):
    """Shows one setting, and writes to the study only when the user edits it."""

    def __init__(self, setting: Setting, study: Study) -> None:
        super().__init__()
        self.key, self.study = setting.key, study
        self.watched = {setting.key}
        self.setObjectName(setting.key)
        self.setToolTip(tooltip(f"{setting.help}\n" + tr("Study key: {}").format(setting.key)))
        self.row = QHBoxLayout(self)
        self.row.setContentsMargins(0, 0, 0, 0)
        study.changed.connect(self._refresh_if_affected)

    def add_editor(self, editor: QWidget, label: str) -> None:
        editor.setAccessibleName(label)
        self.setFocusProxy(editor)
        self.row.addWidget(editor, 1)

    def add_unit(self, unit: str) -> None:
        label = QLabel(unit)
        label.setMinimumWidth(label.fontMetrics().horizontalAdvance(UNIT_COLUMN))
        self.row.addWidget(label)

    def refresh(self) -> None:
        raise NotImplementedError

    def _refresh_if_affected(self, keys: list[str]) -> None:
        if self.watched.intersection(keys):
            self.refresh()


class ComboBox(QComboBox):
    """Never widens the dock, and does not change when the page is scrolled across it."""

    def __init__(self) -> None:
        super().__init__()
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(6)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()

    def showPopup(self) -> None:
        self.view().setMinimumWidth(min(self.view().sizeHintForColumn(0) + 30, 600))
        super().showPopup()
