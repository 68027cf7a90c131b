"""Working on the map. Each engine takes seconds to start, so each test goes a long way with one."""

import json
import os
import shutil
import signal

import pytest
import qgis.utils
from qgis.core import QgsGeometry, QgsPointXY, QgsProject
from user import (
    choose,
    click_map,
    engine_processes,
    layers,
    message,
    open_panel,
    pick,
    press,
    summary,
    type_in,
    variable,
    wait_for_engine,
    wait_until,
)

from fareline.plugin.results.plans import open_run
from fareline.plugin.results.reading import ResultsFolder
from support.shared import ROOT

FIGURES = ("profit", "revenue", "trips", "boardings", "fleet")


def stop_named(name, route_id="1"):
    stops = layers()["Fares"].getFeatures()
    return next(s for s in stops if (s["stop_name"], s["route_id"]) == (name, route_id)).geometry()


def sections(panel):
    rows = panel.results.edit.fares.sections
    return [(row.stop.currentText(), row.fare.text()) for row in rows if row.isVisible()]


def on_map(column, route_id="1"):
    rows = layers()["Frequency"].getFeatures()
    return [row[column] for row in rows if row["route_id"] == route_id]


def set_headway(panel, text):
    type_in(panel.results.edit.headways.edits[panel.session.shown.period], text)


def test_a_click_chooses_a_route_or_offers_those_that_overlap(panel, results):
    shown, menu = panel.session.shown, panel.tool.menu
    results.tabs.setCurrentWidget(results.routes)
    click_map(stop_named("Otterby"))
    assert variable("fareline_route") == "1" and not menu.isVisible()
    assert results.routes.table.selectedItems()[0].text().startswith("1 ")

    corner = layers()["Frequency"].extent()
    click_map(QgsGeometry.fromPointXY(QgsPointXY(corner.xMinimum(), corner.yMinimum())))
    assert shown.route is None and not results.routes.table.selectedItems()

    click_map(stop_named("Guildhall"))
    assert len(menu.actions()) > 1
    pick(menu, "4 ")
    assert shown.route.ids == ["4"] and not engine_processes()


def test_edits_follow_at_once_and_equal_the_command_lines(
    panel, run_folder, results_root, command_line, tmp_path
):
    session, page = panel.session, panel.results
    session.open_results(run_folder)
    choose(page.choices.plan, "Flat")
    flat = summary(run_folder)["plans"]["flat"]
    click_map(stop_named("Otterby"))
    assert page.tabs.currentWidget() is page.edit
    ((_, fare),) = sections(panel)

    set_headway(panel, "5")
    wait_for_engine(panel)
    plan, (engine,) = session.editor.plan, engine_processes()
    assert on_map("frequency") == pytest.approx([12, 12]) and plan.name == "Edit 1"
    against_flat = [cell.text() for cell in page.edit.totals.cells[3]]
    assert against_flat[0] == "against Flat"
    assert against_flat[3] == f"+{plan.figures['vehicles'] - flat['vehicles']}"
    assert "runs every 5 minutes, and the study allows 7.5 to 30" in page.edit.flags.text()

    click_map(stop_named("Brickfields"))
    pick(panel.tool.menu, "Start a new fare")
    type_in(page.edit.fares.sections[1].fare, "1.25")
    click_map(stop_named("Alder Park"))
    pick(panel.tool.menu, "Move the break at Brickfields")
    wait_for_engine(panel)
    assert sections(panel) == [("Otterby", fare), ("Alder Park", "1.25")]
    assert on_map("fare_min")[0] == 1.25 and on_map("sections") == [2, 1]
    assert "Alder Park" in dict(page.edit.charts.ladder.chart.places).values()
    streets = layers()["Frequency by street"].getFeatures()
    assert {round(row["frequency"]) for row in streets if row["route_ids"] == "|1|"} == {12}
    with_break = plan.figures

    click_map(stop_named("Alder Park"))
    pick(panel.tool.menu, "Remove this fare break")
    choose(page.edit.route, "7 ")
    page.edit.closed.click()
    wait_for_engine(panel)
    assert on_map("sections") == [1, 1] and on_map("frequency", "7") == [0, 0]
    assert "have no path" in page.edit.flags.text()
    for action in (panel.toolbar.undo,) * 3 + (panel.toolbar.redo,):
        action.trigger()
    choose(page.edit.route, "2 ")
    page.edit.locked.click()
    wait_for_engine(panel)
    assert plan.figures["profit"] == pytest.approx(with_break["profit"], rel=1e-8)
    assert sum(row["profit"] for row in layers()["Frequency"].getFeatures()) == pytest.approx(
        with_break["profit"]
    )
    assert engine_processes() == [engine] and not panel.toolbar.redo.isEnabled()
    assert session.shown.current.run.own_plans["flat"].figures == flat

    locked = on_map("frequency", "2") + on_map("fare_max", "2")
    press(panel, panel.bar.rest)
    assert page.choices.run.currentText() == "Edit 1, rest optimised" and not engine_processes()
    assert on_map("frequency") == pytest.approx([12, 12]) and on_map("fare_min")[0] == 1.25
    assert on_map("frequency", "2") + on_map("fare_max", "2") == pytest.approx(locked)
    assert session.shown.current.figures["profit"] >= with_break["profit"]

    (rest,) = results_root.iterdir()
    table = shutil.copy(rest / "what_if.plan.csv", tmp_path / "mine.csv")
    study = run_folder / "study.toml"
    command_line("-m", "fareline", "assign", study, "--plan", table, "-o", tmp_path / "again")
    # Processing returns the layers and figures of this plan.
    assert ResultsFolder.open(tmp_path / "again").main_plan == "mine"
    again = summary(tmp_path / "again")["plans"]["mine"]
    assert [again[key] for key in FIGURES] == pytest.approx([with_break[k] for k in FIGURES], 1e-7)


def test_no_edit_is_lost_and_nothing_is_left_running(panel, tmp_path):
    """On the results of the first release."""
    folder = shutil.copytree(ROOT / "tests" / "formats" / "1-feed", tmp_path / "run")
    session, page, project = panel.session, panel.results, QgsProject.instance()
    session.open_results(folder)
    page.show_route()
    choose(page.edit.route, "1 ")

    set_headway(panel, "10")
    wait_until(panel.bar.cancel.isVisible)
    panel.bar.cancel.click()
    assert not engine_processes() and page.resume.isVisible()
    press(panel, page.resume)
    assert on_map("frequency") == pytest.approx([6, 6]) and not page.resume.isVisible()

    (engine,) = engine_processes()
    os.kill(engine, signal.SIGSTOP)
    set_headway(panel, "6")
    assert session.editor.busy and not page.edit.totals.isEnabled()
    os.kill(engine, signal.SIGKILL)
    wait_for_engine(panel)
    assert on_map("headway") == pytest.approx([6, 6]) and len(engine_processes()) == 1

    page.edit.closed.click()
    choose(page.edit.route, "2 ")
    wait_for_engine(panel)
    page.edit.closed.click()
    wait_for_engine(panel)
    assert "not made. Every route is closed" in message() and not page.edit.closed.isChecked()

    (engine,), study = engine_processes(), folder / "study.toml"
    study.write_text(study.read_text().replace("# cost_per_km =", "cost_per_km = 3"))
    panel.toolbar.undo.trigger()
    wait_for_engine(panel)
    assert engine_processes() != [engine] and "An input has changed" in page.caution.text()
    session.rename(session.editor.plan, "Every six")
    figures = session.editor.plan.figures

    assert project.write(str(tmp_path / "town.qgz"))
    assert qgis.utils.unloadPlugin("fareline") and not engine_processes()
    project.clear()
    assert qgis.utils.loadPlugin("fareline") and qgis.utils.startPlugin("fareline")
    assert project.read(str(tmp_path / "town.qgz"))
    session = qgis.utils.plugins["fareline"].session
    assert session.editor.plan.figures == figures and not engine_processes()
    panel = open_panel()
    wait_for_engine(panel)
    assert panel.results.choices.plan.currentText() == "Every six"
    assert on_map("headway") == pytest.approx([6, 6])

    project.clear()
    assert not engine_processes()
    session.open_results(folder.rename(tmp_path / "moved"))
    (plan,) = session.shown.current.run.edited
    assert (plan.name, plan.what_if) == ("Every six", {"1": {"headway": 6}})


def test_the_edits_that_an_earlier_release_saved_come_back(tmp_path):
    formats = ROOT / "tests" / "formats"
    folder = shutil.copytree(formats / "1-review", tmp_path / "run")
    file = shutil.copyfile(formats / "1-review.edits.json", folder / "edits.json")
    saved, run = json.loads(file.read_text()), open_run({"folder": str(folder)})
    assert run.name == "Spring review"
    assert [(plan.name, plan.key, plan.what_if) for plan in run.edited] == [
        (one["name"], one["start"], one["what_if"]) for one in saved["edited"]
    ]


def test_a_scenario_is_shown_but_not_edited(panel):
    town = str(ROOT / "tests" / "formats" / "1-feed" / "town.zip")
    panel.session.study.replace({"source": town, "scenario": town})
    panel.feed.reader.shut_down()
    press(panel, panel.bar.evaluate)
    page = panel.results
    page.show_route()
    choose(page.edit.route, "1 ")
    assert page.choices.plan.currentText() == "Scenario" and page.edit.charts.isVisible()
    assert not page.edit.headways.isVisible() and "edit its feed" in page.edit.hint.text()
    assert not engine_processes()
