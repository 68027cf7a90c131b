"""A group of settings as a box that folds."""

from __future__ import annotations

from typing import Callable

from qgis.gui import QgsCollapsibleGroupBoxBasic
from qgis.PyQt.QtWidgets import QFormLayout, QLabel, QWidget

from ..study import kinds
from ..study.feed import InspectedFeed
from ..study.model import EditableStudy
from ..text import tr
from .field import (
    BoundsField,
    ChoiceField,
    Field,
    MembersField,
    NumberField,
    SwitchField,
    TextField,
)
from .parts import call_now_and_on
from .tables import ColumnField, ColumnsField, TableField

FIELDS: dict[type[kinds.Setting], Callable[..., Field]] = {
    kinds.Text: TextField,
    kinds.Number: NumberField,
    kinds.Numbers: NumberField,
    kinds.NumberRange: BoundsField,
    kinds.Choice: ChoiceField,
    kinds.Switch: SwitchField,
    kinds.Table: TableField,
    kinds.ColumnName: ColumnField,
    kinds.ColumnNames: ColumnsField,
}
LABEL_COLUMN = "Route-choice sensitivity"


def make_field(setting: kinds.Setting, study: EditableStudy, feed: InspectedFeed) -> Field:
    if isinstance(setting, kinds.Members):
        field: Field = MembersField(setting, study, feed)
    else:
        field = FIELDS[type(setting)](setting, study)
    field.refresh()
    return field


class Box(QgsCollapsibleGroupBoxBasic):
    """A form whose labels line up with those of the other boxes."""

    def __init__(self, title: str, folded: bool = False) -> None:
        super().__init__(title)
        self.form = QFormLayout(self)
        self.form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        self.form.setVerticalSpacing(4)
        self.setCollapsed(folded)

    def add(self, text: str, widget: QWidget) -> None:
        label = QLabel(text)
        label.setBuddy(widget)
        label.setToolTip(widget.toolTip())
        label.setMinimumWidth(label.fontMetrics().horizontalAdvance(LABEL_COLUMN))
        self.form.addRow(label, widget)


class Section(Box):
    """A box of fields. While it is folded, its title counts the settings that are given."""

    def __init__(
        self, group: kinds.Group, study: EditableStudy, feed: InspectedFeed, folded: bool = False
    ) -> None:
        super().__init__(group.title, folded)
        self._title, self._study = group.title, study
        self._keys = {setting.key for setting in group.settings}
        for setting in group.settings:
            if isinstance(setting, kinds.Entries):
                continue
            field = make_field(setting, study, feed)
            self.add("" if isinstance(setting, kinds.Switch) else setting.label, field)
        call_now_and_on(self._retitle, study.changed, self.collapsedStateChanged)

    def add_setting(self, key: str, label: str, widget: QWidget) -> None:
        """Add a setting that has a widget of its own kind, such as a button for a dialog."""
        self._keys.add(key)
        self.add(label, widget)
        self._retitle()

    def _retitle(self) -> None:
        given = len(self._keys.intersection([*self._study.settings(), *self._study.layers]))
        counted = tr("{} ({} set)").format(self._title, given)
        self.setTitle(counted if given and self.isCollapsed() else self._title)
