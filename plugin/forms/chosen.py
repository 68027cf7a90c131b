"""Fields that are chosen from a list."""

from __future__ import annotations

from collections.abc import Mapping

from qgis.gui import QgsCheckableComboBox
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QCheckBox, QComboBox

from ..study.feed import InspectedFeed
from ..study.kinds import Choice, Members, Setting, Switch
from ..study.model import EditableStudy
from .field import ComboBox, Field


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
        return self.feed.findings.names(self.of)
