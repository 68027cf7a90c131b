"""Cutting one town out of a larger feed, in the dock."""

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsGeometry,
    QgsProject,
    QgsRectangle,
    QgsVectorLayer,
)
from qgis.gui import QgsCheckableComboBox
from user import choose_in, field, press, wait_for_engine

TWO_TOWNS = """
import sys
from pathlib import Path
sys.path.insert(0, sys.argv[2])
from support.feeds import small_town
feed = small_town()
feed.agency("F", "Far Lines")
feed.stop("X", 60)
feed.stop("Y", 62)
feed.line("9", "XY", agency_id="F")
feed.write(Path(sys.argv[1]))
"""
# Around each town, in Web Mercator.
WEST, EAST = (
    QgsRectangle(2224e3, 1117e3, 2235e3, 1123e3),
    QgsRectangle(2285e3, 1117e3, 2291e3, 1121e3),
)


def routes(panel):
    wait_for_engine(panel)
    return list(panel.session.feed.names("routes"))


def test_the_area_is_the_map_view_or_a_layer(panel, command_line, tmp_path, request):
    command_line("-c", TWO_TOWNS, tmp_path / "country.zip", request.path.parents[1])
    panel.session.open(tmp_path / "country.zip")
    assert routes(panel) == ["1", "2", "9"]
    agencies = field(panel, "only_agencies", QgsCheckableComboBox)
    assert [agencies.itemText(n) for n in range(agencies.count())] == ["Far Lines", "Town Transit"]

    canvas = panel.session.iface.mapCanvas()
    canvas.setDestinationCrs(QgsCoordinateReferenceSystem("EPSG:3857"))
    canvas.setExtent(WEST)
    panel.feed.part.setCollapsed(False)
    press(panel, panel.feed.part.from_map)
    assert routes(panel) == ["1", "2"]
    assert "2 of 3 routes" in panel.feed.warnings.text()

    layer, town = QgsVectorLayer("Polygon?crs=EPSG:3857", "Far town", "memory"), QgsFeature()
    town.setGeometry(QgsGeometry.fromRect(EAST))
    layer.dataProvider().addFeatures([town])
    QgsProject.instance().addMapLayer(layer)
    choose_in(panel, "area", "Far town")
    assert routes(panel) == ["9"]

    panel.feed.part.setCollapsed(True)
    QgsProject.instance().removeMapLayer(layer)
    panel.session.study.set("window", "08:00-09:00")
    wait_for_engine(panel)
    assert "no longer available" in panel.feed.error.text() and not panel.feed.part.isCollapsed()
