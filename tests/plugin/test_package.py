"""The zip, as QGIS has it installed, meets the rules of plugins.qgis.org."""

import ast
import configparser
import re
import sys
import zipfile
from pathlib import Path

import pytest
import tomllib

from support.shared import ROOT

REQUIRED = "name qgisMinimumVersion description about version author email repository tracker"


@pytest.fixture(scope="module")
def archive(tmp_path_factory, command_line):
    built = command_line(ROOT / "tools" / "build_plugin.py", tmp_path_factory.mktemp("zip"))
    with zipfile.ZipFile(built.strip()) as opened:
        yield opened


def test_metadata_is_complete_and_names_every_dependency(archive):
    parser = configparser.ConfigParser()
    parser.read_string(archive.read("fareline/metadata.txt").decode())
    metadata = parser["general"]
    project = tomllib.loads(archive.read("fareline/pyproject.toml").decode())["project"]
    assert all(metadata[key] for key in REQUIRED.split())
    assert Path(archive.filename).name == f"fareline-{project['version']}.zip"
    assert f"fareline/{metadata['icon']}" in archive.namelist()
    needed = {re.match(r"[\w-]+", requirement)[0] for requirement in project["dependencies"]}
    assert needed - set(re.findall(r"[\w-]+", metadata["about"])) == set()


def test_it_holds_one_folder_of_text_with_a_licence(archive):
    names = archive.namelist()
    assert "fareline/LICENSE" in names and all(name.startswith("fareline/") for name in names)
    assert not [name for name in names if re.search(r"/\.|__pycache__|/tests/|\.mk$", name)]
    assert not [name for name in names if b"\0" in archive.read(name)]


def test_the_plugin_is_python_3_9_and_imports_only_qgis(archive):
    imported = set()
    for name in archive.namelist():
        if re.fullmatch(r"fareline/(plugin/.*|__init__)\.py", name):
            for node in ast.walk(ast.parse(archive.read(name), name, feature_version=(3, 9))):
                if isinstance(node, ast.Import):
                    imported |= {alias.name for alias in node.names}
                elif isinstance(node, ast.ImportFrom) and not node.level:
                    imported.add(node.module)
    assert {name.split(".")[0] for name in imported} - sys.stdlib_module_names == {"qgis"}
