"""From the zip in an empty profile to a map of the optimal plan, with a real engine set-up."""

import os
import sys

import pytest
import qgis.utils
from qgis.core import QgsGraduatedSymbolRenderer, QgsProject, QgsRuleBasedRenderer
from user import layers, message, press, summary, visible_layers, wait_for_engine, wait_until

from fareline.plugin.runtime.installation import Installation, State


def test_from_an_empty_profile_to_the_map(panel, results_root, monkeypatch):
    named = os.environ["FARELINE_PYTHON"]
    monkeypatch.delenv("FARELINE_PYTHON")
    monkeypatch.setenv("PYTHONHOME", "/qgis/has/its/own")
    panel.session.runner.engine_changed.emit()
    installation = Installation.current()
    assert panel.banner.isVisible() and installation.state is State.MISSING

    interrupt_the_set_up(panel, installation)
    press(panel, panel.feed.sample)
    assert "Set up engine" in message()
    press(panel, panel.banner.set_up)
    assert installation.state is State.READY, message()
    assert not panel.banner.isVisible()
    assert list(installation.environment.glob("lib/*/site-packages/distributed"))
    assert "8 routes" in panel.feed.found.text()
    assert visible_layers() == ["Stops", "Frequency", "Frequency by street"]
    assert QgsProject.instance().crs().authid().startswith("EPSG:326")

    press(panel, panel.bar.optimise)
    (folder,) = results_root.iterdir()
    check_the_results(panel, summary(folder))
    assert not {"numba", "geopandas", "fareline.engine", "fareline.pipeline"} & set(sys.modules)

    installation.stamp.write_text("an earlier version's")
    panel.session.runner.engine_changed.emit()
    assert panel.banner.isVisible() and "upgraded" in panel.banner.offer.text()
    monkeypatch.setenv("FARELINE_PYTHON", named)
    panel.session.runner.engine_changed.emit()


def interrupt_the_set_up(panel, installation):
    panel.banner.set_up.click()
    wait_until(lambda: installation.environment.exists() or not panel.session.runner.busy)
    panel.bar.cancel.click()
    wait_for_engine(panel)
    assert message() == "Cancelled."
    assert installation.state is State.MISSING and panel.banner.set_up.isEnabled()


def check_the_results(panel, written):
    best = written["plans"][written["recommended"]]
    assert panel.tabs.currentWidget() is panel.results
    assert [series.name for series in panel.run.curve.chart.series] == [
        "Flat",
        "Distance",
        "Sectional",
    ]
    assert best["profit"] > written["plans"]["today"]["profit"]
    headline = panel.results.plans.headline.text()
    assert f"+{best['gain']['total']:,.0f} EUR" in headline
    assert f"{abs(best['trips'] / written['plans']['today']['trips'] - 1):.1%})" in headline
    assert panel.results.plans.assumed.text().count("•") >= len(written["assumed"]) > 0

    assert visible_layers() == ["Fares", "Frequency", "Frequency by street"]
    routes, fares = layers()["Frequency"], layers()["Fares"]
    assert isinstance(routes.renderer(), (QgsRuleBasedRenderer, QgsGraduatedSymbolRenderer))
    assert any("Every 11–15 min" in item.label() for item in routes.renderer().legendSymbolItems())
    assert sum(route["profit"] for route in routes.getFeatures()) == pytest.approx(best["profit"])
    assert fares.labelsEnabled()
    assert 1 < max(stop["section"] for stop in fares.getFeatures()) <= 4
    canvas = qgis.utils.iface.mapCanvas()
    assert canvas.extent().contains(
        canvas.mapSettings().layerExtentToOutputExtent(routes, routes.extent())
    )
