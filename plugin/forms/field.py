"""The fields of a form, each of which edits one setting.

A field that is typed into shows in grey, while it is empty, what the engine will do.
"""

from collections.abc import Iterable, Mapping
from typing import Any

from qgis.gui import QgsCheckableComboBox
from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtGui import QWheelEvent
from qgis.PyQt.QtWidgets import QCheckBox, QComboBox, QHBoxLayout, QLabel, QLineEdit, QWidget

from ...schema.labels import LIMITS
from ..errors import Problem
from ..study import numerals
from ..study.feed import InspectedFeed
from ..study.kinds import Choice, Members, Number, NumberRange, Setting, Switch, Text
from ..study.model import EditableStudy
from ..text import tooltip, tr
from .parts import call_now_and_on

UNIT_COLUMN = "money/year"
REFUSED = "QLineEdit, QComboBox, QDateEdit { background: #ffd9d4; color: #000; }"

ASSUMED = "QLineEdit { font-style: italic; }"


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
    opening = pyqtSignal()

    def __init__(self, name: str = "", about: str = "") -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setToolTip(about)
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
        self.opening.emit()
        self.view().setMinimumWidth(min(self.view().sizeHintForColumn(0) + 30, 600))
        super().showPopup()


class TypedField(Field):
    def __init__(self, setting: Setting, study: EditableStudy) -> None:
        super().__init__(setting, study)
        self.label = setting.label
        self.edits: list[QLineEdit] = []

    def add_edit(self, default: str) -> QLineEdit:
        edit = QLineEdit()
        edit.setMinimumWidth(40)
        self.add_editor(edit, self.label)
        return self._watch(edit, default)

    def add_edit_with_list(self, default: str, suggestions: Iterable[str]) -> ComboBox:
        combo = ComboBox()
        combo.setEditable(True)
        combo.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
        combo.setCompleter(None)
        combo.addItems(["", *suggestions])
        combo.activated.connect(self._commit)
        self.add_editor(combo, self.label)
        self._watch(combo.lineEdit(), default)
        return combo

    def parse(self, texts: list[str]) -> Any:
        return texts[0].strip()

    def texts(self, value: Any) -> list[str]:
        return [value or ""]

    def refresh(self) -> None:
        for edit, text in zip(self.edits, self.texts(self.study.get(self.key))):
            edit.setText(text)
        if self.study.is_assumed(self.key):
            self._mark(ASSUMED, tr("An earlier run assumed this value. Type your own."))
        else:
            self._mark("", "")

    def _watch(self, edit: QLineEdit, default: str) -> QLineEdit:
        edit.setPlaceholderText(default)
        edit.editingFinished.connect(self._commit)
        self.edits.append(edit)
        return edit

    def _commit(self) -> None:
        texts = [edit.text() for edit in self.edits]
        if texts == self.texts(self.study.get(self.key)) and self.key not in self.study.mistakes:
            return
        try:
            self.study.set(self.key, self.parse(texts))
        except Problem as mistake:
            self.study.mistakes[self.key] = mistake.message
            self._mark(REFUSED, mistake.message)

    def _mark(self, style: str, reason: str) -> None:
        for edit in self.edits:
            edit.setStyleSheet(style)
            edit.setToolTip(tooltip(reason) if reason else "")


class TextField(TypedField):
    def __init__(self, setting: Text, study: EditableStudy) -> None:
        super().__init__(setting, study)
        self.add_edit(setting.default)

    def texts(self, value: Any) -> list[str]:
        """A list that came from a study file is shown whole, and stays until it is typed over."""
        return super().texts("; ".join(value) if isinstance(value, list) else value)


class NumberField(TypedField):
    def __init__(self, setting: Number, study: EditableStudy) -> None:
        super().__init__(setting, study)
        self.setting = setting
        if setting.words:
            self.add_edit_with_list(setting.default, setting.words.values())
        else:
            self.add_edit(setting.default)
        self.unit = self.add_unit(setting.unit)
        if setting.key in LIMITS and LIMITS[setting.key].is_total:
            call_now_and_on(self._show_time_unit, study.changed)

    def _show_time_unit(self) -> None:
        per = tr("{}/year") if self.study.is_annual else "{} *"
        self.unit.setText(per.format(self.setting.unit))

    def parse(self, texts: list[str]) -> Any:
        return numerals.parse(self.setting, texts[0])

    def texts(self, value: Any) -> list[str]:
        # `zones` is either a number or a file, which another field shows.
        is_file = isinstance(value, str) and not self.setting.words
        return [numerals.show(self.setting, None if is_file else value)]


class BoundsField(TypedField):
    def __init__(self, setting: NumberRange, study: EditableStudy) -> None:
        super().__init__(setting, study)
        self.default = setting.default
        self.bound = Number(setting.key, setting.label, setting.help)
        self.add_edit(numerals.show(self.bound, self.default[0]))
        self.row.addWidget(QLabel(tr("to")))
        self.add_edit(numerals.show(self.bound, self.default[1]))
        self.add_unit(setting.unit)

    def parse(self, texts: list[str]) -> Any:
        given = [numerals.parse(self.bound, text) for text in texts]
        if given == [None, None]:
            return None
        return [usual if bound is None else bound for bound, usual in zip(given, self.default)]

    def texts(self, value: Any) -> list[str]:
        return [numerals.show(self.bound, bound) for bound in value or (None, None)]


class ChoiceField(Field):
    def __init__(self, setting: Choice, study: EditableStudy) -> None:
        super().__init__(setting, study)
        self.values = list(setting.options)
        self.combo = ComboBox()
        self.combo.addItems(setting.options.values())
        self.combo.activated.connect(self._commit)
        self.add_editor(self.combo, setting.label)

    def refresh(self) -> None:
        value = self.study.get(self.key, self.values[0])
        if value not in self.values:
            self.values.append(value)
            self.combo.addItem(str(value))
        self.combo.setCurrentIndex(self.values.index(value))

    def _commit(self, index: int) -> None:
        self.study.set(self.key, self.values[index] if index else None)


class SwitchField(Field):
    def __init__(self, setting: Switch, study: EditableStudy) -> None:
        super().__init__(setting, study)
        self.box = QCheckBox(setting.label)
        self.box.clicked.connect(self._commit)
        self.add_editor(self.box, setting.label)

    def refresh(self) -> None:
        self.box.setChecked(self.study.get(self.key, False))

    def _commit(self, checked: bool) -> None:
        self.study.set(self.key, checked or None)


class SeveralField(Field):
    """A list with a tick box for each of `options()`."""

    def __init__(self, setting: Setting, study: EditableStudy, default: str) -> None:
        super().__init__(setting, study)
        self.combo = QgsCheckableComboBox()
        self.combo.setDefaultText(default)
        policy = QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
        self.combo.setSizeAdjustPolicy(policy)
        self.combo.checkedItemsChanged.connect(self._commit)
        self.add_editor(self.combo, setting.label)
        self._listed: dict[str, str] = {}

    def options(self) -> Mapping[str, str]:
        raise NotImplementedError

    def refresh(self) -> None:
        chosen, options = self.study.get(self.key, []), self.options()
        # What the study names stays in the list even if it is unknown, so it can be unticked.
        listed = {**options, **{name: name for name in chosen if name not in options}}
        if listed == self._listed and set(chosen) == set(self.combo.checkedItemsData()):
            return
        self._listed = listed
        self.combo.blockSignals(True)
        self.combo.clear()
        for value, label in listed.items():
            state = Qt.CheckState.Checked if value in chosen else Qt.CheckState.Unchecked
            self.combo.addItemWithCheckState(label, state, value)
        self.combo.setEditText(", ".join(self.combo.checkedItems()) or self.combo.defaultText())
        self.combo.blockSignals(False)

    def _commit(self) -> None:
        self.study.set(self.key, self.combo.checkedItemsData())


class MembersField(SeveralField):
    def __init__(self, setting: Members, study: EditableStudy, feed: InspectedFeed) -> None:
        super().__init__(setting, study, setting.default)
        self.of, self.feed = setting.of, feed
        feed.changed.connect(self.refresh)

    def options(self) -> Mapping[str, str]:
        return self.feed.names(self.of)
