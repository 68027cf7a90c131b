"""Cancelling, an engine that dies, bad input, and unloading."""

import os
import signal
import zipfile

import qgis.utils
from qgis.core import QgsApplication
from qgis.gui import QgsMessageLogViewer
from qgis.PyQt.QtWidgets import QAction, QDockWidget, QPlainTextEdit, QPushButton, QWidget
from user import (
    drop,
    engine_processes,
    field,
    layers,
    message,
    open_panel,
    press,
    type_into,
    wait_for_engine,
    wait_until,
)

from fareline.plugin.messages import log
from fareline.plugin.study.rewording import in_dock_words
from fareline.schema.notices import Notice


def start_a_long_run(panel, sample_study):
    panel.session.study.replace({"source": str(sample_study.parent / "gtfs"), "effort": 1000})
    panel.feed.reader.shut_down()
    panel.bar.optimise.click()
    wait_until(lambda: panel.bar.progress.value() > 0 and engine_processes())


def test_cancel_ends_the_engine_and_keeps_earlier_results(
    panel, results, sample_study, results_root
):
    before = set(layers())
    start_a_long_run(panel, sample_study)
    press(panel, panel.bar.cancel)
    assert not engine_processes()
    assert message() == "Cancelled."
    assert not list(results_root.iterdir())
    assert set(layers()) == before
    assert "Settings have changed" in results.caution.text()
    assert panel.bar.review.isVisible()


def test_an_engine_that_dies_is_reported(panel, sample_study, results_root):
    start_a_long_run(panel, sample_study)
    os.kill(*engine_processes(), signal.SIGKILL)
    wait_for_engine(panel)
    assert "stopped unexpectedly" in message() and panel.bar.failure.text() == message()
    buttons = qgis.utils.iface.messageBar().currentItem().findChildren(QPushButton)
    assert [button.text() for button in buttons] == ["Copy report", "Show log"]
    assert panel.session.shown.results is None and not list(results_root.iterdir())


def test_a_bad_feed_is_named_as_plain_text(panel, tmp_path):
    feed = tmp_path / "<b>empty.zip"
    with zipfile.ZipFile(feed, "w") as archive:
        archive.writestr("stops.txt", "Not a feed.")
    drop(panel, feed)
    wait_for_engine(panel)
    assert "&lt;b&gt;empty.zip" in message() and "Traceback" not in message()
    assert "<b>empty.zip" in panel.feed.error.text()
    assert not layers()


def test_advice_names_a_field_and_its_choice():
    advice = Notice("Set journey_fares = false.", "journey_fares")
    assert in_dock_words(advice) == "Set “Fares are paid” = for each ride."


def test_the_log_shows_text_as_it_is():
    viewer = QgsMessageLogViewer()
    log("<b>one & two\nthree")
    first, second = viewer.findChild(QPlainTextEdit).toPlainText().splitlines()
    assert first.endswith("<b>one & two") and second.strip() == "three"


def test_a_wrong_file_displaces_nothing(panel, results, sample_study):
    panel.session.study.update({"source": "feed.zip", "date": "2026-03-11"})
    panel.feed.reader.shut_down()
    before = panel.session.study.settings(), set(layers())
    drop(panel, sample_study.parent / "demand.csv")
    assert "demand.csv is not a GTFS feed" in message()
    assert (panel.session.study.settings(), set(layers())) == before and results.isVisible()


def test_a_plan_table_that_has_moved_can_be_left_out(panel, sample_study, tmp_path):
    moved = {"what_if_base": str(tmp_path / "gone.plan.csv"), "what_if": {"1": {"headway": 9}}}
    panel.session.study.replace({"source": str(sample_study.parent / "gtfs"), **moved})
    panel.feed.reader.shut_down()
    panel.tabs.setCurrentWidget(panel.feed)
    press(panel, panel.bar.evaluate)
    assert "gone.plan.csv" in message() and panel.run.leave_out.isVisible()
    panel.run.leave_out.click()
    assert list(panel.session.study.settings()) == ["source"]


def test_an_interpreter_without_the_engine_is_reported(panel, monkeypatch):
    monkeypatch.setenv("FARELINE_PYTHON", "/usr/bin/python3")
    press(panel, panel.feed.sample)
    assert "/usr/bin/python3 lacks the engine" in message()


def test_a_missing_interpreter_is_reported(panel, monkeypatch, tmp_path):
    monkeypatch.setenv("FARELINE_PYTHON", str(tmp_path / "python"))
    press(panel, panel.feed.sample)
    assert "could not be started" in message()


def test_optimise_asks_for_a_feed(panel):
    press(panel, panel.bar.optimise)
    assert message() == "Choose a GTFS feed first."


def test_a_mistyped_number_stops_the_run(panel, sample_study, results_root):
    panel.session.study.set("source", str(sample_study.parent / "gtfs"))
    panel.feed.reader.shut_down()
    type_into(panel, "max_subsidy", "1,500")
    press(panel, panel.bar.optimise)
    assert "Most subsidy: “1,500” is not a number" in message()
    assert not results_root.exists()


def test_limits_that_conflict_are_named(panel, sample_study):
    limits = {"max_fleet": 1, "fares": "flat"}
    panel.session.study.replace({"source": str(sample_study.parent / "gtfs"), **limits})
    panel.feed.reader.shut_down()
    press(panel, panel.bar.optimise)
    assert "No plan" in message() and "“Largest fleet” = 1" in message()
    assert not layers()
    assert field(panel, "max_fleet").isVisible()
    assert "No plan" in panel.findChild(QWidget, "max_fleet").toolTip()


def test_unloading_during_a_run_leaves_nothing_and_reloading_works(panel, sample_study):
    window, registry = qgis.utils.iface.mainWindow(), QgsApplication.processingRegistry()
    start_a_long_run(panel, sample_study)

    assert qgis.utils.unloadPlugin("fareline")
    assert not engine_processes()
    assert registry.providerById("fareline") is None
    assert window.findChild(QDockWidget, "FarelinePanel") is None
    assert window.findChild(QAction, "FarelineAction") is None
    menus = qgis.utils.iface.pluginMenu().actions()
    assert not [menu for menu in menus if "Fareline" in menu.text()]

    assert qgis.utils.loadPlugin("fareline") and qgis.utils.startPlugin("fareline")
    reloaded = open_panel()
    wait_for_engine(reloaded)
    assert "8 routes" in reloaded.feed.found.text()
    assert reloaded.session.study.get("effort") == 1000
    assert registry.algorithmById("fareline:optimize") is not None
