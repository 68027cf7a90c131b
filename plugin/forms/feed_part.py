"""The part of a large feed that is studied: an area, and some of the agencies that run there."""

from __future__ import annotations

from collections.abc import Mapping
from typing import cast

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCsException,
    QgsProject,
)
from qgis.gui import QgsMapCanvas

from ..errors import Problem
from ..session import Session
from ..study.catalogue import BY_KEY, GROUPS, TABLES
from ..study.kinds import Group, Members
from ..text import tooltip, tr
from .chosen import MembersField
from .field import Field
from .parts import button
from .section import Section
from .tables import TableField


class FeedPart(Section):
    """The box for the area and agencies. It starts folded, since most feeds are of one town."""

    def __init__(self, session: Session) -> None:
        study, feed, canvas = session.study, session.feed, session.iface.mapCanvas()
        super().__init__(Group(GROUPS["part"].title, ()), study, feed, folded=True)
        self.from_map = button(
            tr("Use the map's view"),
            tr("Take the box that the map shows now as the area."),
            lambda: session.attempt(lambda: study.set("area", _box_in_view(canvas))),
        )
        agencies = cast(Members, BY_KEY["only_agencies"])
        self._add_field(_AreaField(TABLES["area"], study))
        self.add("", self.from_map)
        self._add_field(_AgenciesField(agencies, study, feed))

    def _add_field(self, field: Field) -> None:
        field.refresh()
        self.add_setting(field.key, BY_KEY[field.key].label, field)


class _AreaField(TableField):
    """A polygon layer or file, or a box."""

    def refresh(self) -> None:
        super().refresh()
        self.combo.setItemText(0, tr("the whole feed"))
        self.combo.setToolTip("")
        if isinstance(box := self.study.get(self.key), list):
            self.combo.insertItem(1, ", ".join(f"{degrees:.2f}" for degrees in box))
            self.combo.setCurrentIndex(1)
            self.combo.setToolTip(tooltip(tr("West {}, south {}, east {}, north {}").format(*box)))


class _AgenciesField(MembersField):
    def options(self) -> Mapping[str, str]:
        return {name: name for name in self.feed.findings.facts.get("agency_choices", [])}


def _box_in_view(canvas: QgsMapCanvas) -> list[float]:
    """West, south, east and north, in degrees."""
    crs, degrees = canvas.mapSettings().destinationCrs(), QgsCoordinateReferenceSystem("EPSG:4326")
    nowhere = Problem(tr("Add a base map or a layer, and zoom to the town first."), fields=["area"])
    if not crs.isValid() or canvas.extent().isEmpty():
        raise nowhere
    try:
        transform = QgsCoordinateTransform(crs, degrees, QgsProject.instance())
        box = transform.transformBoundingBox(canvas.extent(), handle180Crossover=True)
    except QgsCsException:
        raise nowhere from None
    return [
        round(edge, 5) for edge in (box.xMinimum(), box.yMinimum(), box.xMaximum(), box.yMaximum())
    ]
