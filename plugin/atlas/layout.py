"""Builds the layout, adds it and its layers to the project, and prints it. Main thread only."""

from __future__ import annotations

import secrets
from contextlib import suppress
from pathlib import Path

from qgis.core import (
    Qgis,
    QgsFeedback,
    QgsLayoutExporter,
    QgsLayoutItem,
    QgsLayoutItemLabel,
    QgsLayoutItemMap,
    QgsLayoutItemPage,
    QgsLayoutItemPicture,
    QgsLayoutItemScaleBar,
    QgsLayoutMeasurement,
    QgsLayoutObject,
    QgsLayoutPoint,
    QgsLayoutSize,
    QgsPrintLayout,
    QgsProject,
    QgsProperty,
    QgsRectangle,
    QgsScaleBarSettings,
    QgsTextFormat,
    QgsUnitTypes,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QColor

from ..compat import set_label_format
from ..errors import Cancelled, Problem
from ..results.layers import ROLE, local_crs
from ..results.reading import ResultsFolder, open_layer
from ..results.wording import plan_name
from ..text import numbered, tr
from .layers import page_layers, text_format
from .pages import TABLE

# Left, top, width and height in millimetres, on A4 landscape.
Frame = tuple[float, float, float, float]
MAP, CHARTS, SCALE_BAR = (10, 28, 121, 157), (137, 81, 150, 105), (13, 174, 40, 9)
LEFT, RIGHT = Qt.AlignmentFlag.AlignLeft, Qt.AlignmentFlag.AlignRight
CHART_FILE = "file_path(layer_property(@atlas_layerid, 'path')) || '/' || charts"


def add_atlas(
    project: QgsProject, results: ResultsFolder, plan: str, period: str | None, pages: Path
) -> QgsPrintLayout:
    """Add a new atlas to the project. Earlier ones stay, with the user's changes."""
    which = ", ".join(filter(None, (plan_name(plan), period)))
    names = numbered(tr("Fareline atlas: {}").format(which), "{} ({})")
    name = next(one for one in names if project.layoutManager().layoutByName(one) is None)
    coverage = open_layer(pages, TABLE, tr("Pages"))
    layers = page_layers(results.geopackage(plan), period)
    _add_hidden_group(project, name, [*layers, coverage])
    layout = QgsPrintLayout(project)
    layout.initializeDefaults()
    layout.setName(name)
    layout.pageCollection().page(0).setPageSize("A4", QgsLayoutItemPage.Orientation.Landscape)
    layout.atlas().setCoverageLayer(coverage)
    layout.atlas().setPageNameExpression("title")
    layout.atlas().setEnabled(True)
    _add_scale_bar(layout, _add_map(layout, layers))
    _add_charts(layout)
    _add_texts(layout)
    layout.undoStack().stack().clear()
    project.layoutManager().addLayout(layout)
    return layout


def _add_hidden_group(project: QgsProject, name: str, layers: list[QgsVectorLayer]) -> None:
    group = project.layerTreeRoot().addGroup(name)
    group.setItemVisibilityChecked(False)
    for layer in layers:
        layer.setCustomProperty(ROLE, "atlas")
        group.addLayer(project.addMapLayer(layer, False))
    group.setExpanded(False)


def _add_map(layout: QgsPrintLayout, layers: list[QgsVectorLayer]) -> QgsLayoutItemMap:
    view = QgsLayoutItemMap(layout)
    view.setCrs(local_crs(layers[-1].extent()))
    view.setLayers(layers)
    view.setKeepLayerSet(True)
    _place(layout, view, "map", MAP)
    # Every page keeps the proportions of the first extent.
    view.setExtent(QgsRectangle(0, 0, *MAP[2:]))
    view.setAtlasDriven(True)
    view.setAtlasScalingMode(QgsLayoutItemMap.AtlasScalingMode.Auto)
    view.setAtlasMargin(0.25)
    view.setFrameEnabled(True)
    view.setFrameStrokeColor(QColor("#999999"))
    view.setFrameStrokeWidth(QgsLayoutMeasurement(0.15))
    return view


def _add_scale_bar(layout: QgsPrintLayout, view: QgsLayoutItemMap) -> None:
    bar = QgsLayoutItemScaleBar(layout)
    bar.setLinkedMap(view)
    bar.setStyle("Line Ticks Up")
    bar.setUnits(QgsUnitTypes.DistanceUnit.DistanceKilometers)
    bar.setUnitLabel(tr("km"))
    bar.setNumberOfSegments(1)
    bar.setNumberOfSegmentsLeft(0)
    bar.setSegmentSizeMode(QgsScaleBarSettings.SegmentSizeMode.SegmentSizeFitWidth)
    bar.setMinimumBarWidth(12)
    bar.setMaximumBarWidth(32)
    bar.setBackgroundEnabled(True)
    bar.setHeight(1.2)
    bar.setLabelBarSpace(1)
    bar.setTextFormat(text_format(7))
    _place(layout, bar, "scale", SCALE_BAR)


def _add_charts(layout: QgsPrintLayout) -> None:
    picture = QgsLayoutItemPicture(layout)
    source = QgsLayoutObject.DataDefinedProperty.PictureSource
    picture.dataDefinedProperties().setProperty(source, QgsProperty.fromExpression(CHART_FILE))
    _place(layout, picture, "charts", CHARTS)


def _add_texts(layout: QgsPrintLayout) -> None:
    body, small = text_format(10), text_format(7, "#555555")
    texts: list[tuple[str, Frame, QgsTextFormat, Qt.AlignmentFlag]] = [
        ("title", (10, 10, 277, 9), text_format(17, bold=True), LEFT),
        ("subtitle", (10, 19.5, 277, 6), text_format(10, "#555555"), LEFT),
        ("figures", (137, 28, 70, 43), body, LEFT),
        ("today", (205, 28, 38, 43), body, RIGHT),
        ("planned", (245, 28, 42, 43), text_format(10, bold=True), RIGHT),
        ("flags", (137, 71.5, 150, 9), text_format(9, "#8c2d04"), LEFT),
        ("key", (10, 186, 121, 4), small, LEFT),
        ("footer", (10, 191, 262, 13), small, LEFT),
    ]
    for field, frame, style, side in texts:
        _add_label(layout, field, f'[% "{field}" %]', frame, style).setHAlign(side)
    number = "[% @atlas_featurenumber %] / [% @atlas_totalfeatures %]"
    _add_label(layout, "page", number, (272, 191, 15, 4), small).setHAlign(RIGHT)


def _add_label(
    layout: QgsPrintLayout, name: str, text: str, frame: Frame, style: QgsTextFormat
) -> QgsLayoutItemLabel:
    label = QgsLayoutItemLabel(layout)
    label.setText(text)
    label.setHAlign(LEFT)
    set_label_format(label, style)
    _place(layout, label, name, frame)
    return label


def _place(layout: QgsPrintLayout, item: QgsLayoutItem, name: str, frame: Frame) -> None:
    item.setId(name)
    layout.addLayoutItem(item)
    item.attemptMove(QgsLayoutPoint(*frame[:2]))
    item.attemptResize(QgsLayoutSize(*frame[2:]))


def export_pdf(layout: QgsPrintLayout, path: Path, feedback: QgsFeedback) -> None:
    """Print the atlas to `path`. Call it on the main thread, as QGIS does."""
    settings = QgsLayoutExporter.PdfExportSettings()
    settings.textRenderFormat = Qgis.TextRenderFormat.AlwaysText
    settings.forceVectorOutput = True
    failed = tr(
        "{} could not be written. Is it open in another program, or is its folder read-only?"
    ).format(path)
    # Not `tempfile`. On Windows it retries for hours in a folder that is denied, and a file made
    # in one of its folders stays closed to colleagues.
    unfinished = path.with_name(f"unfinished-{secrets.token_hex(8)}.pdf")
    try:
        unfinished.touch(exist_ok=False)
        export = QgsLayoutExporter.exportToPdf
        result, cause = export(layout.atlas(), str(unfinished), settings, feedback)
        if feedback.isCanceled():
            raise Cancelled
        if result != QgsLayoutExporter.ExportResult.Success:
            raise Problem(failed, cause)
        unfinished.replace(path)
    except OSError as error:
        raise Problem(failed, str(error)) from None
    finally:
        with suppress(OSError):
            unfinished.unlink()
