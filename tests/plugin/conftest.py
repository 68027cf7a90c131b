"""These tests run inside QGIS: see run.py."""

import os
import shutil
import subprocess
import sys
import traceback

import pytest
import qgis.utils
from qgis.core import QgsProject, QgsSettings
from user import open_panel, pause, wait_for_engine


def pytest_configure():
    if qgis.utils.iface is None:
        raise pytest.UsageError("The plugin's tests run inside QGIS: make test-plugin")


@pytest.fixture(autouse=True)
def no_exception_in_a_slot(monkeypatch):
    """Qt cannot pass these on, and QGIS would only show them."""
    raised = []
    monkeypatch.setattr(sys, "excepthook", lambda *error: raised.append(error))
    yield
    assert not raised, "".join(traceback.format_exception(*raised[0]))


@pytest.fixture
def results_root(tmp_path):
    root = tmp_path / "mes résultats"
    QgsSettings().setValue("fareline/results_folder", str(root))
    return root


@pytest.fixture
def panel(results_root):
    """The open dock, in an empty project."""
    qgis.utils.iface.mainWindow().resize(1366, 768)
    yield open_panel()
    QgsProject.instance().clear()
    qgis.utils.iface.messageBar().clearWidgets()
    wait_for_engine(open_panel())
    pause()


@pytest.fixture(scope="session")
def command_line():
    """Runs the engine without the plugin, and returns what it printed."""
    from fareline.plugin.runtime.installation import child_environment

    python, environment = os.environ["FARELINE_PYTHON"], child_environment()

    def run(*arguments):
        finished = subprocess.run([python, *arguments], env=environment, capture_output=True)
        assert finished.returncode == 0, finished.stderr.decode()
        return finished.stdout.decode()

    return run


@pytest.fixture(scope="session")
def sample_study():
    from fareline.plugin.files import SAMPLE_STUDY

    return SAMPLE_STUDY


@pytest.fixture(scope="session")
def sample_results(command_line, sample_study, tmp_path_factory):
    """The sample town as the command line optimises it."""
    folder = tmp_path_factory.mktemp("sample")
    command_line("-m", "fareline", "optimize", sample_study, "-o", folder)
    return folder


@pytest.fixture
def run_folder(sample_results, tmp_path):
    """A copy, for a test that names or edits the run, which is then written down there."""
    return shutil.copytree(sample_results, tmp_path / "run")


@pytest.fixture
def results(panel, sample_results):
    """The Results page, showing `sample_results`."""
    panel.session.open_results(sample_results)
    return panel.results
