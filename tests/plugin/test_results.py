"""The Results page, and what can be done from it."""

import json
import shutil

import pytest
import qgis.utils
from qgis.core import QgsCoordinateReferenceSystem, QgsProject, QgsVectorLayer
from qgis.gui import QgsRubberBand
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QApplication, QDialog
from user import (
    choose,
    choose_in,
    layers,
    message,
    press,
    summary,
    type_into,
    use_toolbar,
    visible_layers,
)


def column(table, index):
    return [table.item(row, index).text() for row in range(table.rowCount())]


def legend(layer):
    return [item.label() for item in layer.renderer().legendSymbolItems()]


def highlights():
    items = qgis.utils.iface.mapCanvas().scene().items()
    return [item for item in items if isinstance(item, QgsRubberBand) and item.numberOfVertices()]


def test_today_stands_beside_each_plan(panel, sample_results):
    use_toolbar(panel, "Open results", sample_results)
    table, plans = panel.results.plans.table, summary(sample_results)["plans"]
    assert table.columnCount() == len(plans) == 4
    for index, plan in enumerate(plans.values()):
        assert column(table, index)[1] == f"{plan['revenue']:,.0f}"


def test_a_binding_limit_is_given_its_worth(panel, results_root):
    press(panel, panel.feed.sample)
    choose_in(panel, "fares", "flat")
    type_into(panel, "fare_step", "")
    type_into(panel, "max_fleet", "28")
    press(panel, panel.bar.optimise)
    (limit,) = summary(next(results_root.iterdir()))["plans"]["flat"]["limits"]
    said = panel.results.plans.findings.text()
    assert "Largest fleet binds at 28.0. One more vehicle is worth about " in said
    assert float(said.split("about ")[1].split()[0]) == pytest.approx(
        limit["shadow_price"], rel=0.01
    )


def test_switching_plan_switches_the_map_and_keeps_the_classes(results, sample_results):
    classes = legend(layers()["Frequency"])
    mine = QgsProject.instance().addMapLayer(QgsVectorLayer("Point", "Mine", "memory"), False)
    QgsProject.instance().layerTreeRoot().findGroups()[0].addLayer(mine)
    choose(results.plan, "Today")
    assert len(QgsProject.instance().mapLayers()) == 7 and "Mine" in layers()
    assert legend(layers()["Frequency"]) == classes
    revenue = sum(route["revenue"] for route in layers()["Frequency"].getFeatures())
    assert revenue == pytest.approx(summary(sample_results)["plans"]["today"]["revenue"])


def test_each_view_shows_its_own_styled_layer(results):
    for view, shown in (
        ("Change in", "Change in frequency"),
        ("Load", "Load"),
        ("Board", "Boardings"),
    ):
        choose(results.view, view)
        assert visible_layers()[0] == shown
    assert legend(layers()["Change in frequency"]) != legend(layers()["Frequency"])
    assert all(any(legend(layer)) for layer in layers().values())


def test_a_chosen_route_is_highlighted_and_charted(results):
    table = results.routes.table
    table.sortItems(4, Qt.SortOrder.DescendingOrder)
    profits = [float(text.replace("−", "-").replace(",", "")) for text in column(table, 4)]
    assert profits == sorted(profits, reverse=True)
    table.selectRow(0)
    route = table.chosen()
    proposed, today = results.routes.ladder.chart.series
    assert max(fare for _, fare in proposed.points) == route["fare_max"]
    assert max(fare for _, fare in today.points) == route["fare_max_today"]
    assert results.routes.loads.chart.series[0].points[-1][0] == pytest.approx(route["length_km"])
    assert len(highlights()) == 1

    choose(results.plan, "Flat")
    assert table.chosen()["headsign"] == route["headsign"]
    assert len({fare for _, fare in results.routes.ladder.chart.series[0].points}) == 1
    table.clearSelection()
    assert not highlights()


def test_a_plan_that_did_not_converge_is_marked_everywhere(panel, sample_results, tmp_path):
    folder = shutil.copytree(sample_results, tmp_path / "run")
    written = summary(folder)
    written["plans"]["flat"]["converged"] = False
    (folder / "summary.json").write_text(json.dumps(written))
    panel.session.open_results(folder)
    choose(panel.results.plan, "Flat")
    assert "Did not converge: Flat" in message()
    assert panel.results.failures.isVisible()
    assert "not converged" in QgsProject.instance().layerTreeRoot().findGroups()[0].name()


def test_a_folder_without_results_is_refused(panel, tmp_path):
    use_toolbar(panel, "Open results", tmp_path)
    assert "holds no Fareline results" in message()


def test_a_what_if_stands_beside_the_optimum(panel, results, sample_results, results_root):
    choose(results.what_if.base, "Flat")
    results.what_if.edit.click()
    dialog = QApplication.activeModalWidget()
    changed, closed = list(dialog.table.names)[:2]
    dialog.table.item(0, 0).setText("9")
    dialog.table.item(1, 3).setCheckState(Qt.CheckState.Checked)
    dialog.accept()
    press(panel, results.what_if.evaluate)

    assert results.plan.currentText() == "What-if"
    frequency = {row["route_id"]: row["frequency"] for row in layers()["Frequency"].getFeatures()}
    assert frequency[changed] == pytest.approx(9) and frequency[closed] == 0
    before, after = summary(sample_results), summary(next(results_root.iterdir()))
    for name, plan in before["plans"].items():
        assert after["plans"][name]["profit"] == pytest.approx(plan["profit"], rel=1e-6)
    assert results.export.report.isEnabled()


def test_an_export_is_in_the_chosen_crs(panel, results, sample_results):
    results.export.crs.setCrs(QgsCoordinateReferenceSystem("EPSG:3857"))
    press(panel, results.export.buttons["shp"])
    assert "Exported" in message()
    (routes,) = sample_results.glob("export-shp-*/flat_shp/routes.shp")
    exported = QgsVectorLayer(str(routes))
    assert exported.crs().authid() == "EPSG:3857"
    assert exported.featureCount() == layers()["Frequency"].featureCount()


def test_a_sweep_gives_a_table_and_a_chart(panel, sample_study):
    panel.session.study.replace({"source": str(sample_study.parent / "gtfs"), "fares": "flat"})
    choose_in(panel, "over", "Fare elasticity")
    type_into(panel, "values", "-0.3; -0.9")
    press(panel, panel.run.sweep.start)
    dialog = panel.run.sweep.findChild(QDialog)
    assert column(dialog.table, 0) == ["-0.3", "-0.3", "-0.9", "-0.9"]
    assert column(dialog.table, 1) == ["Today", "Flat"] * 2
    _, inelastic, _, elastic = map(float, column(dialog.table, 7))
    assert inelastic > elastic
    assert not dialog.chart.pixmap.isNull()
    dialog.close()
