"""The fare sections of the chosen direction: where each begins, and what it costs."""

from __future__ import annotations

from functools import partial

from qgis.PyQt.QtCore import QLocale
from qgis.PyQt.QtWidgets import QCheckBox, QHBoxLayout, QLabel, QToolButton, QWidget

from ..editing import what_if
from ..editing.fares import EditableFares
from ..forms.field import ComboBox
from ..forms.parts import Note, RefreshOnSignal, stack, tool_button
from ..results import figures
from ..results.routes import direction_key
from ..session import Session
from ..study import numerals
from ..study.kinds import Number
from ..text import tooltip, tr
from .number_edit import NumberEdit

FARE = Number("fare", tr("Fare"), tr("What a rider pays who boards at this stop, or after it."))
FLAT = Number("fare", tr("Flat fare"), tr("One fare for any ride, in place of these."))
CHANGE = Number(
    "fare_factor", tr("Change in fares"), tr("On all of the route's fares."), percent=True
)


class SectionRow(QWidget):
    """One fare section's editors. `start` is the `sequence` of the stop where it begins."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.start = 0
        about = tooltip(tr("Where this fare begins. Choose another stop to move it."))
        self.fare, self.stop = NumberEdit(session, FARE, 0), ComboBox(about=about)
        self.remove = _small_button("−", tr("Remove this fare break."))
        policy = self.remove.sizePolicy()
        policy.setRetainSizeWhenHidden(True)
        self.remove.setSizePolicy(policy)
        _side_by_side(self, self.fare, QLabel(tr("from")), self.stop, self.remove)


class FareEditor(QWidget):
    def __init__(self, session: Session, direction: ComboBox) -> None:
        super().__init__()
        self.session, self.shown, self.editor = session, session.shown, session.editor
        self.sections: list[SectionRow] = []
        self.both_ways = QCheckBox(tr("both ways"))
        self.both_ways.setToolTip(tooltip(tr("A flat fare that you type is for every direction.")))
        self.add = _small_button("+", tr("Add a fare break. Or click a stop on the map."))
        self.add.clicked.connect(self._add)
        self.note = Note()
        self.change, self.flat = NumberEdit(session, CHANGE, -1), NumberEdit(session, FLAT, 0)
        self.change.typed.connect(self._scale)
        self.flat.typed.connect(partial(self._set_fare, 1))
        self._fares_by_ride, heading = QWidget(), QWidget()
        by, flat = QLabel(tr("Change all by")), QLabel(tr("%, or charge a flat"))
        _side_by_side(self._fares_by_ride, by, self.change, flat, self.flat).addStretch()
        _side_by_side(heading, QLabel(tr("Fares")), direction, self.both_ways, self.add)
        parts = heading, self.note, self._fares_by_ride
        self._column = stack(self, *parts, margins=(0, 0, 0, 0), spacing=2)
        self._route_ids: list[str] = []
        RefreshOnSignal(self, self._refresh, self.shown.changed, self.shown.chosen)

    def type_at(self, sequence: int) -> None:
        """Give the focus to the fare of the section that begins at this stop."""
        edits = [one.fare for one in self.sections if one.start == sequence and one.isVisible()]
        edit = edits[0] if edits else self.flat
        edit.window().activateWindow()
        edit.setFocus()
        edit.selectAll()

    def _fares(self) -> EditableFares:
        return EditableFares(self.shown, self.editor, self.shown.direction or ())

    def _refresh(self) -> None:
        route = self.shown.route
        if route is None:
            return
        fares = self._fares()
        self._list_sections(fares)
        self.add.setEnabled(0 < len(fares.breaks) < len(fares.stops))
        self.both_ways.setVisible(len(fares.breaks) <= 1 < len(route.directions()))
        if route.ids != self._route_ids:
            self._route_ids = route.ids
            ranges = {(row["fare_min"], row["fare_max"]) for row in route.directions()}
            self.both_ways.setChecked(len(ranges) == 1)
        self._fares_by_ride.setVisible(not fares.breaks)
        factor = what_if.setting(self.editor.what_if, route, "fare_factor")
        change = numerals.show(CHANGE, round((factor or 1) - 1, 6))
        self.change.show_value(change, factor is not None)
        self.note.say(self._remark(fares))

    def _remark(self, fares: EditableFares) -> str:
        if not fares.breaks:
            span = figures.fare_range(fares.row["fare_min"], fares.row["fare_max"])
            return tr("Fares depend on the ride: {}.").format(span)
        route = self.shown.route
        now = route.in_period(self.shown.period) if route else []
        dearest = [row["fare_max"] for row in now if direction_key(row) == self.shown.direction]
        is_reduced = dearest and dearest != [fares.row["fare_max"]]
        return tr("These are the peak's fares. This period's differ.") if is_reduced else ""

    def _list_sections(self, fares: EditableFares) -> None:
        """Show a row for each section. Rows are reused, so that typing keeps the focus."""
        while len(self.sections) < len(fares.breaks):
            self.sections.append(self._new_row())
        starts = sorted(fares.breaks)
        for section in self.sections[len(starts) :]:
            section.hide()
        for section, before, start, after in zip(
            self.sections, [0, *starts], starts, [*starts[1:], max(fares.stops) + 1]
        ):
            between = [n for n in fares.stops if before < n < after] if before else [start]
            section.start = start
            section.stop.offer({n: fares.stops[n]["stop_name"] for n in between}, start)
            section.remove.setVisible(bool(before))
            section.fare.show_value(_written(fares.breaks[start]), fares.is_edited)
            section.show()

    def _new_row(self) -> SectionRow:
        section = SectionRow(self.session)
        section.fare.typed.connect(lambda fare: self._set_fare(section.start, fare))
        section.fare.entered.connect(lambda: self._point_to(section.start))
        section.stop.chosen.connect(lambda stop: self._move(section.start, stop))
        section.remove.clicked.connect(lambda: self._fares().remove_break(section.start))
        self._column.addWidget(section)
        return section

    def _point_to(self, sequence: int) -> None:
        if stop := self._fares().stops.get(sequence):
            self.shown.choose_direction(stop, stop)

    def _move(self, old: int, new: int) -> None:
        if new != old:
            self._fares().move_break(old, new)
            self._point_to(new)

    def _add(self) -> None:
        """Add a fare break at the chosen stop, or else in the middle of the longest section."""
        fares, chosen = self._fares(), self.shown.stop
        ends = [*sorted(fares.breaks), max(fares.stops) + 1]
        start, end = max(zip(ends, ends[1:]), key=lambda pair: pair[1] - pair[0])
        is_free = chosen and chosen["sequence"] not in fares.breaks
        sequence = chosen["sequence"] if chosen and is_free else (start + end) // 2
        fares.add_break(sequence)
        self.type_at(sequence)

    def _set_fare(self, sequence: int, fare: float | None) -> None:
        if fare is None:
            return
        if self.both_ways.isVisible() and self.both_ways.isChecked():
            edits = self.editor.what_if
            for row in self.shown.route.directions() if self.shown.route else ():
                fares = EditableFares(self.shown, self.editor, direction_key(row))
                edits = fares.with_breaks(edits, {1: fare})
            self.editor.change_to(edits)
        else:
            self._fares().set_fare(sequence, fare)

    def _scale(self, change: float | None) -> None:
        self.editor.set("fare_factor", round(1 + change, 12) if change else None)


def _written(fare: float) -> str:
    """A fare as it can be typed, with no thousands separator."""
    return figures.fare(fare).replace(QLocale().groupSeparator(), "")


def _small_button(text: str, about: str) -> QToolButton:
    made = tool_button(text, about)
    made.setFixedWidth(made.fontMetrics().height() + 8)
    return made


def _side_by_side(parent: QWidget, *widgets: QWidget) -> QHBoxLayout:
    layout = QHBoxLayout(parent)
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setSpacing(4)
    for widget in widgets:
        layout.addWidget(widget, 1 if isinstance(widget, ComboBox) else 0)
    return layout
