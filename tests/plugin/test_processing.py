"""The algorithms: from the console, in a model, and from qgis_process."""

import json
import os
import shutil
import subprocess
from pathlib import Path

import processing
import pytest
from qgis.core import (
    QgsApplication,
    QgsProcessingException,
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsProcessingModelChildParameterSource,
    QgsProject,
    QgsVectorLayer,
)
from user import layers, summary


def test_every_algorithm_has_help_and_a_dialog(sample_study):
    algorithms = QgsApplication.processingRegistry().providerById("fareline").algorithms()
    assert {"importgtfs", "assign", "optimize", "export"} <= {one.name() for one in algorithms}
    for algorithm in algorithms:
        assert len(algorithm.shortHelpString()) > 80
        dialog = processing.createAlgorithmDialog(algorithm.id(), {"INPUT": str(sample_study)})
        # A value that the user never chose would override their study file's.
        given = {key for key, value in dialog.createProcessingParameters().items() if value}
        assert given <= {"INPUT", "OUTPUT", "ADD_LAYERS", "FORMATS", "CRS"}
        assert dialog.createProcessingParameters().get("OBJECTIVE") is None
        dialog.deleteLater()


def test_import_loads_styled_layers_and_will_not_overwrite_them(panel, sample_study, tmp_path):
    parameters = {"INPUT": str(sample_study.parent / "gtfs"), "OUTPUT": str(tmp_path)}
    found = processing.runAndLoadResults("fareline:importgtfs", dict(parameters))
    assert found["ROUTES"] == 8 and layers()["Stops"].featureCount() == found["STOPS"]
    assert any(
        "an hour" in one.label() for one in layers()["Routes"].renderer().legendSymbolItems()
    )
    with pytest.raises(QgsProcessingException, match="is open in QGIS"):
        processing.run("fareline:importgtfs", parameters)


@pytest.mark.parametrize("given_as", [QgsVectorLayer, str])
def test_parameters_win_over_the_study_file(sample_study, sample_results, tmp_path, given_as):
    demand = given_as(str(sample_study.parent / "demand.csv"))
    parameters = {"INPUT": str(sample_study), "DEMAND": demand, "DEMAND_SCALE": 0.5}
    found = processing.run("fareline:assign", {**parameters, "OUTPUT": str(tmp_path)})
    today = summary(sample_results)["plans"]["today"]
    assert found["TRIPS"] == pytest.approx(today["trips"] / 2)
    assert found["OPERATING_COST"] == pytest.approx(today["operating_cost"])
    assert not QgsProject.instance().mapLayers()


def test_a_model_exports_what_it_has_assigned(sample_study, tmp_path):
    source = QgsProcessingModelChildParameterSource
    steps = {
        "assign": {"INPUT": source.fromStaticValue(str(sample_study))},
        "export": {
            "INPUT": source.fromChildOutput("assign", "OUTPUT"),
            "FORMATS": source.fromStaticValue([2]),
        },
    }
    model = QgsProcessingModelAlgorithm("chain")
    for name, sources in steps.items():
        step = QgsProcessingModelChildAlgorithm(f"fareline:{name}")
        step.setChildId(name)
        for parameter, value in sources.items():
            step.addParameterSources(parameter, [value])
        model.addChildAlgorithm(step)
    model.childAlgorithm("export").addParameterSources(
        "OUTPUT", [source.fromStaticValue(str(tmp_path))]
    )
    processing.run(model, {})
    assert list(tmp_path.glob("*.xlsx"))


def test_bad_input_fails_with_its_cause(sample_study, tmp_path):
    parameters = {"INPUT": str(sample_study), "WINDOW": "morning", "OUTPUT": str(tmp_path)}
    with pytest.raises(QgsProcessingException, match="morning"):
        processing.run("fareline:optimize", parameters)


def test_qgis_process_optimises_without_a_window(sample_study, tmp_path):
    program = shutil.which("qgis_process.bin") or "qgis_process"
    profiles = Path(QgsApplication.qgisSettingsDirPath()).parents[1]
    environment = os.environ | {
        "QGIS_CUSTOM_CONFIG_PATH": str(profiles),
        "QT_QPA_PLATFORM": "offscreen",
    }

    def run(*arguments):
        finished = subprocess.run(
            [program, *arguments], env=environment, cwd=tmp_path, capture_output=True
        )
        assert finished.returncode == 0, finished.stderr.decode()
        return finished.stdout

    shutil.copytree(sample_study.parent, tmp_path / "town")
    given = ["INPUT=town/study.toml", "OUTPUT=out", "FARES=1", "MAX_FLEET=today"]
    found = json.loads(run("--json", "run", "fareline:optimize", "--", *given))["results"]
    plans = summary(tmp_path / "out")["plans"]
    assert found["PLAN"] == "flat" and found["PROFIT"] == pytest.approx(plans["flat"]["profit"])
    assert found["FLEET"] <= plans["today"]["fleet"] * 1.001
    assert Path(found["REPORT"]).is_file()
