"""The Results page, and what can be done from it."""

import json

import pytest
import qgis.utils
from qgis.core import QgsCoordinateReferenceSystem, QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QDialog
from user import (
    choose,
    choose_in,
    drop,
    layers,
    message,
    pause,
    press,
    summary,
    type_into,
    use_toolbar,
    variable,
    visible_layers,
)


def column(table, index):
    return [table.item(row, index).text() for row in range(table.rowCount())]


def legend(layer):
    return [item.label() for item in layer.renderer().legendSymbolItems()]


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
    type_into(panel, "max_fleet", "25")
    press(panel, panel.bar.optimise)
    (limit,) = summary(next(results_root.iterdir()))["plans"]["flat"]["limits"]
    said = panel.results.plans.findings.text()
    assert "The ceiling on the fleet binds at 25.0 vehicles. One more vehicle is worth " in said
    assert float(said.split("about ")[1].split()[0]) == pytest.approx(
        limit["shadow_price"], rel=0.01
    )


def test_switching_plan_switches_the_map_and_keeps_the_classes(results, sample_results):
    classes, count = legend(layers()["Frequency"]), len(layers())
    mine = QgsProject.instance().addMapLayer(QgsVectorLayer("Point", "Mine", "memory"), False)
    QgsProject.instance().layerTreeRoot().findGroups()[0].addLayer(mine)
    choose(results.choices.plan, "Today")
    assert len(layers()) == count + 1 and "Mine" in layers()
    assert legend(layers()["Frequency"]) == classes
    revenue = sum(route["revenue"] for route in layers()["Frequency"].getFeatures())
    assert revenue == pytest.approx(summary(sample_results)["plans"]["today"]["revenue"])


def test_each_view_shows_its_own_styled_layer(results):
    for view, shown in (
        ("Change in", "Change in frequency"),
        ("Load", "Load"),
        ("Board", "Boardings"),
    ):
        choose(results.choices.view, view)
        assert visible_layers()[0] == shown
    assert legend(layers()["Change in frequency"]) != legend(layers()["Frequency"])
    assert all(any(legend(layer)) for layer in layers().values())


def test_a_route_is_one_row_and_is_charted_with_its_stops(panel, results):
    shown, tab = panel.session.shown, results.routes
    results.tabs.setCurrentWidget(tab)
    assert column(tab.table, 0)[0] == "1  Highcombe – Otterby" and tab.table.rowCount() == 8
    tab.table.sortItems(5, Qt.SortOrder.DescendingOrder)
    profits = [float(text.replace("−", "-").replace(",", "")) for text in column(tab.table, 5)]
    assert profits == sorted(profits, reverse=True)
    tab.table.selectRow(0)
    out, back = shown.route.directions()
    fares = min(out["fare_min"], back["fare_min"]), max(out["fare_max"], back["fare_max"])
    assert column(tab.table, 3)[0] == "{:.2f}–{:.2f}".format(*fares)
    assert variable("fareline_route") == out["route_id"]

    choose(tab.direction, f"To {back['headsign']}")
    proposed, today = tab.charts.ladder.chart.series
    assert max(fare for _, fare in proposed.points) == back["fare_max"]
    assert max(fare for _, fare in today.points) == back["fare_max_today"]
    assert tab.charts.loads.chart.series[0].points[-1][0] == pytest.approx(back["length_km"])
    assert dict(tab.charts.ladder.chart.places)[0] == out["headsign"]

    choose(results.choices.plan, "Flat")
    assert variable("fareline_route") == out["route_id"]
    assert len({fare for _, fare in tab.charts.ladder.chart.series[0].points}) == 1
    tab.table.clearSelection()
    assert shown.route is None and not variable("fareline_route")


def test_a_narrow_table_keeps_today_and_the_plan_shown_whole(results):
    table = results.plans.table
    table.setFixedWidth(table.verticalHeader().width() + 170)
    choose(results.choices.plan, "Distance")
    pause()
    seen = [i for i in range(table.columnCount()) if not table.isColumnHidden(i)]
    assert {0, 2} <= set(seen) and len(seen) < 4
    assert all(table.columnWidth(i) >= table.sizeHintForColumn(i) for i in seen)
    assert table.horizontalHeader().length() <= table.viewport().width()
    table.setMinimumWidth(0)
    table.setMaximumWidth(10_000)


def test_opening_results_leaves_the_users_view_and_settings(panel, results, sample_results):
    project, canvas = QgsProject.instance(), qgis.utils.iface.mapCanvas()
    project.setCrs(QgsCoordinateReferenceSystem("EPSG:3857"))
    canvas.zoomByFactor(0.3)
    pause()
    view = canvas.extent()
    layers()["Frequency"].setSubsetString("route_id = '1'")
    layers()["Frequency"].setOpacity(0.4)
    assert len(panel.session.shown.tables.rows("routes")) == 16
    choose(results.choices.plan, "Flat")
    drop(panel, sample_results)
    assert project.crs().authid() == "EPSG:3857" and canvas.extent() == view
    assert layers()["Frequency"].featureCount() == 2 and layers()["Frequency"].opacity() == 0.4
    assert len(panel.session.shown.routes) == 8 and results.choices.run.count() == 1


def test_any_two_plans_are_compared_in_the_table_and_on_the_map(panel, results, run_folder):
    panel.session.open_results(run_folder)
    panel.session.rename(panel.session.shown.current.run, "Second")
    choose(results.choices.plan, "Today")
    panel.session.shown.choose_route(panel.session.shown.routes[0])
    choose(results.plans.against, "Flat of ")
    assert not variable("fareline_route")
    assert results.choices.view.currentText() == "Change in frequency"
    plans, table = summary(run_folder)["plans"], results.plans.table
    change = plans["today"]["revenue"] - plans["flat"]["revenue"]
    assert [table.item(1, i).text().replace("−", "-") for i in range(3)] == [
        f"{value:,.0f}" for value in (plans["flat"]["revenue"], plans["today"]["revenue"], change)
    ]
    (name,) = visible_layers()
    assert name.startswith("Change in frequency, against Flat of")
    assert not any("today" in label for label in legend(layers()[name]))
    flat = QgsVectorLayer(f"{run_folder / 'flat.gpkg'}|layername=routes").getFeatures()
    expected = [100 * (row["frequency_today"] / row["frequency"] - 1) for row in flat]
    drawn = [row["frequency_change"] for row in layers()[name].getFeatures()]
    assert drawn == pytest.approx(expected) and any(drawn)


def test_bounds_that_decide_are_said_and_no_plan_is_best(panel, run_folder):
    for said in (["The bounds decide."], []):
        written = summary(run_folder) | {"bounds_decide": said}
        (run_folder / "summary.json").write_text(json.dumps(written))
        panel.session.open_results(run_folder)
        assert panel.results.plans.bounds.text() == "".join(said)
        assert ("(best)" in panel.results.choices.plan.currentText()) == (not said)


def test_a_plan_that_did_not_converge_is_marked_everywhere(panel, run_folder):
    folder = run_folder
    written = summary(folder)
    written["plans"]["flat"]["converged"] = False
    (folder / "summary.json").write_text(json.dumps(written))
    panel.session.open_results(folder)
    choose(panel.results.choices.plan, "Flat")
    assert "Did not converge: Flat" in message()
    assert panel.results.failures.isVisible()
    assert "not converged" in QgsProject.instance().layerTreeRoot().findGroups()[0].name()


def test_a_folder_without_results_is_refused(panel, tmp_path):
    use_toolbar(panel, "Open results", tmp_path)
    assert "holds no Fareline results" in message()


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
