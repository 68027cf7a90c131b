"""The fares of one direction of the chosen route, for the dock's fields and the map's menu."""

from ...schema.labels import BY_BOARDING_STOP
from ..errors import Problem
from ..results.plans import WhatIf
from ..results.reading import Row
from ..results.routes import direction_key
from ..results.shown import Shown
from ..text import tr
from . import what_if
from .editor import Editor
from .what_if import Breaks


class EditableFares:
    """One direction's fares, to read and edit. They are the peak's, on which off-peak fares depend.

    Attributes:
        stops: its rows of `fare_stops`, by `sequence`; those of a peak, if it runs in one.
        breaks: the fare from each stop where one begins. Empty if fares depend on the ride.
    """

    def __init__(self, shown: Shown, editor: Editor, direction: tuple[object, ...]) -> None:
        if shown.current is None or shown.tables is None:
            raise Problem(tr("Choose a route first."))
        self._editor = editor
        route, off_peak = shown.route_with(str(direction[0])), shown.current.run.span.off_peak
        own = [row for row in (route.rows if route else ()) if direction_key(row) == direction]
        own.sort(key=lambda row: (row.get("period") in off_peak, row.get("period") != shown.period))
        self.row = row = own[0]
        rows = shown.tables.rows("fare_stops", route_id=row["route_id"], period=row.get("period"))
        own = [row for row in rows if direction_key(row) == direction]
        self._rows = sorted(own, key=lambda row: row["sequence"])
        self.stops: dict[int, Row] = {row["sequence"]: row for row in self._rows}
        self.is_edited = what_if.has_breaks(editor.what_if, self.row)
        by_stop = self.is_edited or self.row["fare_structure"] in BY_BOARDING_STOP
        self.breaks: Breaks = what_if.breaks(editor.what_if, self._rows) if by_stop else {}

    def with_breaks(self, edits: WhatIf, breaks: Breaks) -> WhatIf:
        return what_if.with_breaks(edits, self._rows, breaks)

    def add_break(self, sequence: int) -> None:
        self._set(what_if.with_new_break(self.breaks, sequence))

    def move_break(self, old: int, new: int) -> None:
        self._set({**self._without(old), new: self.breaks[old]})

    def remove_break(self, sequence: int) -> None:
        self._set(self._without(sequence))

    def set_fare(self, sequence: int, fare: float) -> None:
        self._set({**self.breaks, sequence: fare})

    def _without(self, sequence: int) -> Breaks:
        return {start: fare for start, fare in self.breaks.items() if start != sequence}

    def _set(self, breaks: Breaks) -> None:
        self._editor.change_to(self.with_breaks(self._editor.what_if, breaks))
