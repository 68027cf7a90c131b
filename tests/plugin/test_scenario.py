"""Another network, from the dock and from Processing."""

import shutil

import processing
import pytest
from user import layers, pause, press, type_into, wait_for_engine


@pytest.fixture
def proposed(sample_study, tmp_path):
    """The sample town, with another id and name for route 1."""
    feed = shutil.copytree(sample_study.parent / "gtfs", tmp_path / "proposed")
    for table in ("routes", "trips"):
        rows = [line.split(",") for line in (feed / f"{table}.txt").read_text().splitlines()]
        named = [n for n, name in enumerate(rows[0]) if name in ("route_id", "route_short_name")]
        cells = ([f"X{c}" if n in named and c == "1" else c for n, c in enumerate(r)] for r in rows)
        (feed / f"{table}.txt").write_text("\n".join(map(",".join, cells)))
    return feed


def test_the_dock_evaluates_a_scenario(panel, proposed):
    session, box = panel.session, panel.run.scenario
    session.open_sample()
    wait_for_engine(panel)
    assert box.isCollapsed() and not box.evaluate.isEnabled()
    type_into(panel, "scenario", str(proposed))
    press(panel, box.evaluate)
    assert session.shown.plan == "scenario" and session.shown.results.report.is_file()
    status = {row["route_id"]: row["status"] for row in layers()["Frequency"].getFeatures()}
    assert (status["X1"], status["1"], status["2"]) == ("new", "removed", "kept")


def test_assign_takes_a_scenario(sample_study, proposed, tmp_path):
    feed = shutil.make_archive(proposed, "zip", proposed)
    parameters = {"INPUT": str(sample_study), "SCENARIO": feed, "OUTPUT": str(tmp_path / "out")}
    assert processing.run("fareline:assign", parameters)["PLAN"] == "scenario"


def test_the_dock_sets_the_forecast_beside_counts(panel, proposed, sample_study, tmp_path):
    """The riders afterwards are today's, and the network is today's too."""
    panel.session.open_sample()
    wait_for_engine(panel)
    type_into(panel, "scenario", str(proposed))
    type_into(panel, "observed", str(shutil.copy(sample_study.parent / "demand.csv", tmp_path)))
    press(panel, panel.run.scenario.evaluate)
    tabs, counts = panel.results.tabs, panel.results.observed
    assert tabs.isTabVisible(tabs.indexOf(counts))
    tabs.setCurrentWidget(counts)
    pause()
    assert "the forecast is 0.0% off" in counts.findings.text()
    assert counts.table.item(0, 1).text() == counts.table.item(0, 3).text()
