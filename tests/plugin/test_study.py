"""The forms, the study file and the project all hold the same settings."""

import json
import shutil

import pytest
from qgis.core import QgsProject, QgsVectorLayer
from qgis.gui import QgsCheckableComboBox
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QApplication, QComboBox, QPushButton, QWidget
from user import (
    choose,
    choose_in,
    drop,
    field,
    layers,
    message,
    press,
    summary,
    type_into,
    use_toolbar,
    wait_for_engine,
)

from fareline.plugin.dock import sweep
from fareline.plugin.study import catalogue
from fareline.plugin.study.kinds import Choice
from support.shared import shared

STUDY = """
source = "a feed.json"
tolerance = 1e-8
theta = 0.15
transfer_discount = 0.5
fare_bounds = [0.8, 1.2]
max_fare_rise = 0.07
max_fleet = "today"
[routes."10 \\"é\\".x"]
lock_fare = false
[assumed]
theta = 0.15
[from_source]
journey_fares = true
transfer_discount = 0.5
"""
SCHEMA = """
import json
from fareline.pipeline.settings.study import Study
print(json.dumps(Study.model_json_schema()))
"""


def test_every_field_is_a_setting_of_the_engine(command_line):
    schema = json.loads(command_line("-c", SCHEMA))
    keys, tables = schema["properties"], schema["$defs"]
    for setting in catalogue.SETTINGS:
        assert setting.key in keys and setting.help
        if isinstance(setting, Choice):
            assert next(iter(setting.options)) == keys[setting.key]["default"]
    assert set(sweep.OVER.options) - {None} <= set(keys)
    assert {s.key for s in catalogue.ROUTE_SETTINGS} == set(tables["RouteSettings"]["properties"])
    assert {s.key for s in catalogue.CLASS_SETTINGS} == set(tables["ClassSettings"]["properties"])
    assert {key for key, one in keys.items() if '"path"' in json.dumps(one)} == set(
        catalogue.PATH_KEYS
    )


def test_round_numbers_are_on_in_a_new_study(panel):
    assert panel.session.study.settings() == {"max_sections": 4, "fare_step": "auto"}
    assert field(panel, "fare_step").text() == "to suit the fare"


def test_a_study_survives_loading_and_saving(panel, tmp_path, command_line):
    (tmp_path / "a feed.json").write_text("{}")
    (tmp_path / "in.toml").write_text(STUDY, encoding="utf-8")
    use_toolbar(panel, "Open study", tmp_path / "in.toml")
    assert field(panel, "max_fare_rise").text() == "7"
    assert field(panel, "max_fleet").text() == "as today"
    assert field(panel, "transfer_discount").text() == ""
    assert "assumed" in field(panel, "theta").toolTip()

    type_into(panel, "fare_yield", "85")
    type_into(panel, "headways", "7.5, 10; 15")
    choose_in(panel, "objective", "welfare")
    choose_in(panel, "journey_fares", "for each ride")
    use_toolbar(panel, "Save study", tmp_path / "out")
    given, saved = (
        json.loads(command_line("-m", "fareline", "study", tmp_path / name))
        for name in ("in.toml", "out.toml")
    )
    edits = {"fare_yield": 0.85, "headways": [7.5, 10, 15], "objective": "welfare"}
    del given["from_source"], given["transfer_discount"]
    assert saved == given | edits | {"journey_fares": False}
    assert str(tmp_path) not in (tmp_path / "out.toml").read_text()


def test_settings_and_results_come_back_with_a_project_that_moved(panel, sample_results, tmp_path):
    project, session, home = QgsProject.instance(), panel.session, tmp_path / "here"
    shutil.copytree(sample_results, home / "run")
    session.study.update({"counts": str(home / "counts.csv"), "cost_per_km": 2.5})
    session.open_results(home / "run")
    choose(panel.results.choices.plan, "Flat")
    count = len(project.mapLayers())
    assert project.write(str(home / "town.qgz"))
    project.clear()
    assert field(panel, "cost_per_km").text() == "" and session.shown.results is None

    home = home.rename(tmp_path / "there")
    assert project.read(str(home / "town.qgz"))
    assert field(panel, "cost_per_km").text() == "2.5"
    assert session.study.get("counts") == str(home / "counts.csv")
    assert panel.results.choices.plan.currentText() == "Flat"
    choose(panel.results.choices.plan, "Today")
    assert len(project.mapLayers()) == count and "today.gpkg" in layers()["Frequency"].source()


def test_a_loaded_layer_is_used_with_its_fields_and_filter(panel, sample_study, results_root):
    trips = QgsVectorLayer(str(sample_study.parent / "demand.csv"), "Survey", "ogr")
    origin, destination, count = trips.fields().names()
    trips.setSubsetString(f'CAST("{count}" AS float) > 2')
    QgsProject.instance().addMapLayer(trips)
    panel.session.open(sample_study.parent / "gtfs")
    choose_in(panel, "demand", "Survey")
    for key, column in ("origin", origin), ("destination", destination), ("trips", count):
        choose_in(panel, f"{key}_field", column)
    press(panel, panel.bar.evaluate)
    expected = sum(float(row[count]) for row in trips.getFeatures())
    (folder,) = results_root.iterdir()
    assert summary(folder)["plans"]["today"]["trips"] == pytest.approx(expected, rel=1e-6)
    assert "Survey" in layers()

    QgsProject.instance().removeMapLayer(trips)
    assert "removed" in field(panel, "demand", QComboBox).currentText()
    press(panel, panel.bar.evaluate)
    assert "no longer available" in message()


def test_zones_come_from_a_scratch_layer_in_any_crs(panel, results, sample_study, results_root):
    import processing

    moved = {"INPUT": layers()["Boardings"], "TARGET_CRS": "EPSG:3857", "OUTPUT": "memory:Homes"}
    homes = processing.run("native:reprojectlayer", moved)["OUTPUT"]
    QgsProject.instance().addMapLayer(homes)
    panel.session.open(sample_study.parent / "gtfs")
    choose_in(panel, "zones", "Homes")
    for key, column in ("zone_id", "stop_id"), ("population", "boardings"), ("jobs", "alightings"):
        choose_in(panel, f"{key}_field", column)
    type_into(panel, "ridership", "900")
    press(panel, panel.bar.evaluate)
    assert summary(next(results_root.iterdir()))["plans"]["today"]["trips"] == pytest.approx(900)
    zones = {
        zone["zone_id"]: zone["population"] for zone in layers()["Change by zone"].getFeatures()
    }
    assert zones == pytest.approx({one["stop_id"]: one["boardings"] for one in homes.getFeatures()})


def test_routes_are_chosen_and_locked_by_name(panel):
    press(panel, panel.feed.sample)
    routes, study = field(panel, "optimize_routes", QgsCheckableComboBox), panel.session.study
    ids = list(panel.session.feed.names("routes"))
    routes.toggleItemCheckState(1)
    assert study.get("optimize_routes") == [ids[1]]

    panel.findChild(QPushButton, "routes").click()
    dialog = QApplication.activeModalWidget()
    dialog.table.item(0, 0).setCheckState(Qt.CheckState.Checked)
    dialog.table.item(2, 3).setText("dear")
    dialog.accept()
    assert dialog.isVisible() and "“dear” is not a number" in dialog.mistake.text()
    dialog.table.item(2, 3).setText("2.4")
    keys = [setting.key for setting in dialog.table.columns]
    for key in ("ticket_group", "route_group"):
        dialog.table.item(0, keys.index(key)).setText("red")
    dialog.accept()
    assert study.get("routes") == {
        ids[0]: {"lock_fare": True, "ticket_group": "red", "route_group": "red"},
        ids[2]: {"max_fare": 2.4},
    }

    drop(panel, shared("feeds/porto-alegre.zip"), shared("feeds/trensurb.zip"))
    wait_for_engine(panel)
    assert set(study.settings()) == {"source", "extra_feeds", "max_sections", "fare_step"}
    assert len(panel.session.feed.names("agencies")) > 1


def test_classes_start_from_the_feeds_rider_categories(panel):
    panel.session.feed.facts = {"rider_categories": {"senior": 0.5, "child": 0.0}}
    panel.findChild(QPushButton, "classes").click()
    dialog = QApplication.activeModalWidget()
    for row, column, text in (0, 1, "20"), (1, 0, ""), (2, 0, "pass"), (2, 1, "30"), (2, 4, "1.1"):
        dialog.table.item(row, column).setText(text)
    dialog.accept()
    assert panel.session.study.get("classes") == {
        "senior": {"share": 0.2, "fare_factor": 0.5},
        "pass": {"share": 0.3, "pass_price": 1.1},
    }


def test_periods_keep_the_names_that_a_file_has_for_them(panel):
    periods = {"peak": {"window": "07:00-09:00", "file_periods": ["AM PEAK", "Early, AM"]}}
    panel.session.study.set("periods", periods)
    choose_in(panel, "periods", "my own")
    QApplication.activeModalWidget().accept()
    assert panel.session.study.get("periods") == periods


def test_limits_say_the_time_that_they_are_for(panel):
    unit = panel.findChild(QWidget, "max_subsidy").unit
    assert unit.text() == "money *"
    type_into(panel, "annual_cost", "22,000,000")
    assert unit.text() == "money/year" and panel.session.study.get("annual_cost") == 22e6
