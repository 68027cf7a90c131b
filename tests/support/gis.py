"""GDAL's and QGIS's own programs, which read the results as a user's would."""

import json
import os
import shutil
import subprocess
from functools import cache
from pathlib import Path

import pytest

QGIS_PYTHON = os.environ.get("QGIS_PYTHON", "/usr/bin/python3")


def ogrinfo(*arguments):
    """What ogrinfo prints. Any warning fails the test."""
    _require(shutil.which("ogrinfo"), "ogrinfo")
    return _output(["ogrinfo", "-ro", *arguments], quiet=True)


def open_in_qgis(*uris):
    """For each layer, or dict of arguments to its `view`, what qgis_probe.py finds."""
    _require(_has_qgis(), "QGIS")
    probe = Path(__file__).with_name("qgis_probe.py")
    return json.loads(_output([QGIS_PYTHON, probe, json.dumps(uris, default=str)]))


def _output(command, quiet=False):
    environment = os.environ | {"QT_QPA_PLATFORM": "offscreen"}
    done = subprocess.run(command, capture_output=True, encoding="utf-8", env=environment)
    assert done.returncode == 0, done.stderr
    assert not (quiet and done.stderr), done.stderr
    return done.stdout


@cache
def _has_qgis():
    command = [QGIS_PYTHON, "-I", "-c", "import qgis.core"]
    return shutil.which(QGIS_PYTHON) and not subprocess.run(command, capture_output=True).returncode


def _require(present, name):
    if not present:
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(f"{name} is not installed")
