"""Runs in QGIS's interpreter: opens layers, and prints as JSON what each style makes of them."""

import json
import os
import sys
from itertools import combinations

from qgis import core
from qgis.PyQt.QtCore import QSize
from qgis.PyQt.QtXml import QDomDocument


def probe(uri):
    if not isinstance(uri, str):
        return view(**uri)
    layer = core.QgsVectorLayer(uri)
    assert layer.isValid(), uri
    found = {"crs": layer.crs().authid(), "styles": {"default": describe(layer)}}
    count, ids, names, *_ = layer.listStylesInDatabase()
    for style_id, name in list(zip(ids, names, strict=True))[: max(count, 0)]:
        document = QDomDocument()
        document.setContent(layer.getStyleFromDatabase(style_id)[0])
        assert layer.importNamedStyle(document)[0], name
        found["styles"][name] = describe(layer)
    return found


def view(path, tables, variables=None, scale=None):
    """Layers on one map: the classes drawn of each, its labels, and what Identify shows."""
    layers = [core.QgsVectorLayer(f"{path}|layername={table}", table) for table in tables]
    for layer in layers:
        core.QgsExpressionContextUtils.setLayerVariables(layer, variables or {})
    settings = map_settings(layers, scale)
    found = {
        layer.name(): {"classes": describe(layer, settings)["classes"], "named": identified(layer)}
        for layer in layers
    }
    return found | draw(settings)


def identified(layer):
    shown = (n for n in layer.attributeList() if layer.editorWidgetSetup(n).type() != "Hidden")
    return [layer.attributeDisplayName(n) for n in shown]


def describe(layer, settings=None):
    settings = settings or map_settings([layer])
    context = core.QgsRenderContext.fromMapSettings(settings)
    # Close enough for every rule to apply.
    context.setRendererScale(1000)
    scope = context.expressionContext()
    scope.appendScope(core.QgsExpressionContextUtils.layerScope(layer))
    renderer = layer.renderer().clone()
    renderer.startRender(context, layer.fields())
    legend = {
        item.ruleKey(): item.label() for item in renderer.legendSymbolItems() if item.symbol()
    }
    classes, tips = [], []
    for feature in layer.getFeatures():
        scope.setFeature(feature)
        keys = renderer.legendKeysForFeature(feature, context)
        classes.append([legend[key] for key in keys if key in legend])
        tips.append(core.QgsExpression.replaceExpressionText(layer.mapTipTemplate(), scope))
    needed = set(renderer.usedAttributes(context))
    renderer.stopRender(context)
    return {
        "legend": list(legend.values()),
        "classes": classes,
        "tips": tips,
        "missing_fields": sorted(needed - set(layer.fields().names())),
        **draw(settings),
    }


def map_settings(layers, scale=None):
    settings, layer = core.QgsMapSettings(), layers[0]
    settings.setLayers(layers)
    settings.setDestinationCrs(layer.crs())
    settings.setOutputSize(QSize(900, 700))
    settings.setExtent(layer.extent().buffered(layer.extent().width() / 5))
    if scale:
        settings.setExtent(settings.visibleExtent().scaled(scale / settings.scale()))
    context = core.QgsExpressionContext()
    context.appendScope(core.QgsExpressionContextUtils.mapSettingsScope(settings))
    settings.setExpressionContext(context)
    return settings


def draw(settings):
    job = core.QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    image, placed = job.renderedImage(), job.takeLabelingResults()
    blank = image.copy()
    blank.fill(settings.backgroundColor())
    labels = placed.labelsWithinRect(settings.visibleExtent())
    pairs = combinations((label.labelRect for label in labels), 2)
    return {
        "draws": image != blank,
        "labels": sorted(label.labelText for label in labels),
        "labels_overlap": any(one.intersects(other) for one, other in pairs),
    }


if __name__ == "__main__":
    application = core.QgsApplication([], False)
    application.initQgis()
    print(json.dumps([probe(uri) for uri in json.loads(sys.argv[1])]), flush=True)
    # QGIS can crash while Python takes it apart.
    os._exit(0)
