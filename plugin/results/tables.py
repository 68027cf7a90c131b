"""A plan's layers as tables: those in its GeoPackage, or a copy in memory that follows edits."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from qgis.core import QgsExpression, QgsFeatureRequest, QgsVectorLayer

from .reading import Row, open_layer, rows_of

NAMES = ("routes", "fare_stops", "segments", "stops", "zones")
# Older results lack these.
OPTIONAL = ("corridors",)
# For one table, by column: the `rows` that change, counted from 0, and their `values`.
Cells = Mapping[str, Mapping[str, list[Any]]]


class Tables:
    """A plan's tables, opened apart from the map's layers so that filters there change nothing."""

    def __init__(self, geopackage: Path) -> None:
        self._geopackage = geopackage
        stored = stored_styles(geopackage)
        names = [*NAMES, *(name for name in OPTIONAL if name in stored)]
        self._layers = {name: open_layer(geopackage, name) for name in names}
        self.styles = {name: stored.get(name, {}) for name in names}

    def rows(self, name: str, **texts: str | None) -> list[Row]:
        """The rows of a table whose columns hold these texts. None stands for any text."""
        wanted = {column: text for column, text in texts.items() if text is not None}
        request = QgsFeatureRequest()
        for column, text in wanted.items():
            request.combineFilterExpression(f"{column} = {QgsExpression.quotedString(text)}")
        # To QGIS, '1' and '01' are equal.
        rows = rows_of(self._layers[name], request)
        return [row for row in rows if wanted.items() <= row.items()]

    def layer(self, name: str) -> QgsVectorLayer:
        """A new layer of a table, without its style."""
        return open_layer(self._geopackage, name)


class LiveTables(Tables):
    """A plan's tables in memory, which take the cells that each edit changes."""

    def __init__(self, geopackage: Path) -> None:
        super().__init__(geopackage)
        self._layers = {name: in_memory(layer) for name, layer in self._layers.items()}

    def layer(self, name: str) -> QgsVectorLayer:
        return in_memory(self._layers[name])

    def change(self, changes: Mapping[str, Cells]) -> None:
        for name in changes.keys() & self._layers.keys():
            change_cells(self._layers[name], changes[name])


def stored_styles(geopackage: Path) -> dict[str, dict[str, str]]:
    """The QML of a GeoPackage's styles, by table and name.

    QGIS's own way to list them opens the file for writing, which breaks layers that have it open.
    """
    styles: dict[str, dict[str, str]] = defaultdict(dict)
    for row in rows_of(open_layer(geopackage, "layer_styles"), QgsFeatureRequest()):
        styles[row["f_table_name"]][row["styleName"]] = row["styleQML"]
    return dict(styles)


def in_memory(layer: QgsVectorLayer) -> QgsVectorLayer:
    copy = layer.materialize(QgsFeatureRequest())
    copy.setCustomProperty("skipMemoryLayersCheck", 1)
    return copy


def change_cells(layer: QgsVectorLayer, cells: Cells) -> None:
    """Write cells to a layer in memory, whose features are numbered from 1 in order."""
    by_feature: dict[int, dict[int, Any]] = defaultdict(dict)
    for column, changed in cells.items():
        field = layer.fields().indexOf(column)
        for row, value in zip(changed["rows"], changed["values"]):
            by_feature[row + 1][field] = value
    layer.dataProvider().changeAttributeValues(dict(by_feature))
