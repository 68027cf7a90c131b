"""Finding Python, the child's environment, and running a program."""

import json
import sys
from pathlib import Path

import pytest
from qgis.core import QgsNetworkAccessManager
from qgis.PyQt.QtNetwork import QNetworkProxy

from fareline.plugin.errors import Cancelled, Problem
from fareline.plugin.runtime.installation import child_environment
from fareline.plugin.runtime.installers import probe, python_paths
from fareline.plugin.runtime.process import Launcher
from fareline.plugin.runtime.progress import Watcher

PYTHON = Path("/usr/bin/python3")


@pytest.fixture
def launcher(tmp_path):
    return Launcher(tmp_path, child_environment())


def test_qgis_own_variables_do_not_reach_the_child(tmp_path):
    leaks = ["PYTHONHOME", "PYTHONPATH", "PYTHONEXECUTABLE", "PROJ_LIB", "PROJ_DATA", "GDAL_DATA"]
    inherited = dict.fromkeys([*leaks, "PIP_TARGET"], "/qgis") | {"KEPT": "é"}
    show = "import json, os; print(json.dumps(dict(os.environ)))"
    finished = Launcher(tmp_path, child_environment(inherited)).run([PYTHON, "-c", show], Watcher())
    seen = json.loads(finished.stdout)
    assert seen["KEPT"] == "é" and "/qgis" not in seen.values()


def test_qgis_proxy_is_passed_on():
    network = QgsNetworkAccessManager.instance()
    usual = network.fallbackProxy(), network.excludeList(), network.noProxyList()
    proxy = QNetworkProxy(QNetworkProxy.ProxyType.HttpProxy, "localhost", 3128, "a b", "c@d")
    network.setFallbackProxyAndExcludes(proxy, [], ["http://mirror.example.org/simple"])
    try:
        variables = child_environment({})
    finally:
        network.setFallbackProxyAndExcludes(*usual)
    assert (
        variables["https_proxy"] == variables["HTTPS_PROXY"] == "http://a%20b:c%40d@localhost:3128"
    )
    assert variables["no_proxy"] == "mirror.example.org"
    assert "https_proxy" not in child_environment({})


def test_arguments_reach_the_program_untouched(launcher):
    words, lines = ["two words", "$HOME", "a;b", 'é"天'], []
    echo = "import sys; print(*sys.argv[1:], sep='\\n', end='')"
    launcher.run([PYTHON, "-c", echo, *words], Watcher(), lines.append)
    assert lines == words


def test_a_program_that_ignores_the_request_to_stop_is_killed(launcher):
    stubborn = "import os, signal as s; s.signal(15, s.SIG_IGN); print(os.getpid()); s.pause()"
    ids = []
    with pytest.raises(Cancelled):
        launcher.run([PYTHON, "-c", stubborn], Watcher(is_cancelled=lambda: bool(ids)), ids.append)
    assert not Path("/proc", ids[0]).exists()


def test_python_is_found_where_the_executable_is_qgis(launcher, monkeypatch, tmp_path):
    monkeypatch.setattr(sys, "executable", str(tmp_path / "qgis-bin.exe"))
    assert probe(python_paths(launcher)[0], launcher, Watcher()).version == sys.version_info[:2]


def test_another_program_is_not_taken_for_python(launcher):
    with pytest.raises(Problem, match="not a working Python"):
        probe(Path("/bin/echo"), launcher, Watcher())
