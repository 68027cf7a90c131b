"""Copies a loaded layer to a file that the engine can read.

A copy serves for any provider, and has the layer's filter, joins and unsaved edits.
"""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransformContext,
    QgsFeatureRequest,
    QgsFeatureSource,
    QgsFields,
    QgsVectorFileWriter,
    QgsVectorLayer,
    QgsVectorLayerFeatureSource,
    QgsWkbTypes,
)

from ..errors import Problem
from ..runtime.progress import Watcher
from ..text import tr


@dataclass(frozen=True)
class Snapshot:
    """A layer's features, captured on the main thread so that any thread can write them."""

    features: Any
    fields: QgsFields
    geometry: QgsWkbTypes.Type
    crs: QgsCoordinateReferenceSystem

    @classmethod
    def of(cls, layer: QgsVectorLayer, spatial: bool) -> Snapshot:
        geometry = layer.wkbType() if spatial else QgsWkbTypes.Type.NoGeometry
        return cls(QgsVectorLayerFeatureSource(layer), layer.fields(), geometry, layer.crs())

    @classmethod
    def of_source(cls, source: QgsFeatureSource, spatial: bool) -> Snapshot:
        """A snapshot of a Processing source, which is already safe on its thread."""
        geometry = source.wkbType() if spatial else QgsWkbTypes.Type.NoGeometry
        return cls(source, source.fields(), geometry, source.sourceCrs())

    def write(self, stem: Path, watcher: Watcher) -> Path:
        """Write a GeoPackage, or CSV for a table without geometry, and return its path."""
        spatial = self.geometry != QgsWkbTypes.Type.NoGeometry
        path = stem.with_name(stem.name + (".gpkg" if spatial else ".csv"))
        path.parent.mkdir(parents=True, exist_ok=True)
        writer = self._writer(path, spatial)
        for feature in self.features.getFeatures(QgsFeatureRequest()):
            watcher.check()
            if not writer.addFeature(feature):
                break
        if writer.hasError() != QgsVectorFileWriter.WriterError.NoError:
            message = tr("A layer could not be copied to {}.").format(path)
            raise Problem(message, writer.errorMessage())
        return path

    def _writer(self, path: Path, spatial: bool) -> QgsVectorFileWriter:
        options = QgsVectorFileWriter.SaveVectorOptions()
        options.driverName = "GPKG" if spatial else "CSV"
        options.fileEncoding = "UTF-8"
        # A layer's own `fid` stays an ordinary column: it may repeat, or be the zones' id.
        options.layerOptions = ["FID=fareline_row"] if spatial else []
        context = QgsCoordinateTransformContext()
        return QgsVectorFileWriter.create(
            str(path), self.fields, self.geometry, self.crs, context, options
        )
