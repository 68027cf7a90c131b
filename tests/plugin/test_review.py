"""The review, its periods and its year."""

import csv

import processing
import pytest
from qgis.PyQt.QtWidgets import QApplication
from user import (
    choose,
    choose_in,
    layers,
    press,
    summary,
    type_in,
    type_into,
    variable,
    wait_for_engine,
)

from support.shared import ROOT

TOWN = ROOT / "tests" / "formats" / "1-feed" / "town.zip"


def test_a_review_of_own_periods_is_read_and_edited(panel, results_root):
    session, page = panel.session, panel.results
    session.open(TOWN)
    panel.feed.reader.shut_down()
    choose_in(panel, "periods", "my own")
    dialog = QApplication.activeModalWidget()
    for row, (name, window) in enumerate([("first", "6-8am"), ("second", "8-10am")]):
        dialog.table.item(row, 0).setText(name)
        dialog.table.item(row, 2).setText(window)
    dialog.accept()
    panel.feed.reader.shut_down()
    type_into(panel, "annual_boardings", "90000")
    assert panel.bar.review.isVisible() and not panel.bar.optimise.isVisible()
    press(panel, panel.bar.review)

    plans = summary(next(results_root.iterdir()))["plans"]
    assert panel.run.found.text().count("Found") == 3
    assert [page.choices.run.currentText(), page.choices.plan.currentText()] == [
        "Review 1",
        "More riders",
    ]
    assert plans["today"]["year"]["boardings"] == pytest.approx(90_000, rel=0.005)
    assert page.plans.table.item(6, 0).text() == "90,000"
    assert "a year" in page.plans.units.text()
    assert page.tabs.tabBar().tabRect(page.tabs.indexOf(page.changes)).width() > 0
    choose(page.choices.period, "Second")
    assert variable("fareline_period") == "second"

    choose(page.choices.plan, "Most profit")
    page.tabs.setCurrentWidget(page.changes)
    changes, table = plans["most_profit"]["changes"], page.changes.table
    assert table.rowCount() == len(changes) > 0
    row, change = next(one for one in enumerate(changes) if one[1]["headways"])
    assert table.item(row, 0).text().startswith(change["title"])
    assert table.item(row, 1).text().startswith("−") and change["own_trips"] < 0
    table.selectRow(row)
    route_id = change["route_id"]
    assert variable("fareline_route") == route_id
    assert page.changes.periods.item(0, 2).text() == change["headways"][0]["after"]

    page.show_route()
    first = session.shown.route.headway("first")
    type_in(page.edit.headways.edits["second"], "7")
    wait_for_engine(panel)
    rows = [row for row in layers()["Frequency"].getFeatures() if row["route_id"] == route_id]
    assert {row["period"]: row["headway"] for row in rows} == pytest.approx(
        {"first": first, "second": 7}
    )
    assert any("Headways are not round" in fault for fault in session.editor.plan.faults)

    type_in(page.edit.headways.edits["second"], "10/20")
    wait_for_engine(panel)
    rows = [row for row in layers()["Frequency"].getFeatures() if row["route_id"] == route_id]
    by_direction = {row["direction"]: row["headway"] for row in rows if row["period"] == "second"}
    assert by_direction == pytest.approx({0: 10, 1: 20})
    assert page.edit.headways.edits["second"].text() == "10/20"


def test_processing_reviews_and_returns_the_plan_asked_for(tmp_path):
    given = {"INPUT": str(TOWN), "WINDOW": "7-9am", "MAX_CHANGES": "1", "SHOW": 2}
    found = processing.run("fareline:review", {**given, "OUTPUT": str(tmp_path)})
    assert found["PLAN"] == "most_profit" and "most_profit.gpkg" in found["ROUTES_LAYER"]
    with (tmp_path / "changes.csv").open(encoding="utf-8-sig") as file:
        changes = [row for row in csv.DictReader(file) if row["plan"] == "most_profit"]
    assert len(changes) == 1 and found["CHANGES"] == str(tmp_path / "changes.csv")
