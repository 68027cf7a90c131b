"""Fields that are typed into. Empty, they show in grey what the engine will do."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from qgis.PyQt.QtWidgets import QComboBox, QLabel, QLineEdit

from ...schema.labels import LIMITS
from ..errors import Problem
from ..study import numerals
from ..study.kinds import Bounds, Number, Setting, Text
from ..study.model import EditableStudy
from ..text import tooltip, tr
from .field import REFUSED, ComboBox, Field

ASSUMED = "QLineEdit { font-style: italic; }"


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
            study.changed.connect(self._show_time_unit)
            self._show_time_unit()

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
    def __init__(self, setting: Bounds, study: EditableStudy) -> None:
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
