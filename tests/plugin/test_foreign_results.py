"""Nothing in a results folder from someone else makes the plugin touch a file outside it."""

import json
import shutil

import processing
import pytest
from qgis.core import QgsProcessingException, QgsVectorLayer
from user import drop, layers, message, summary


@pytest.fixture
def theirs(sample_results, tmp_path):
    return shutil.copytree(sample_results, tmp_path / "theirs")


@pytest.fixture
def mine(sample_results, tmp_path):
    """The user's own folder, which must end each test as it began."""
    folder = shutil.copytree(sample_results, tmp_path / "mine")

    def state():
        return {path: path.stat().st_mtime_ns for path in [folder, *folder.rglob("*")]}

    before = state()
    yield folder
    assert state() == before


def test_a_plans_name_is_not_a_path(panel, theirs, mine):
    written = summary(theirs)
    written["plans"]["../mine/flat"] = written["plans"]["flat"]
    (theirs / "summary.json").write_text(json.dumps(written | {"recommended": "../mine/flat"}))
    drop(panel, theirs)
    assert "holds no Fareline results" in message() and not layers()


@pytest.mark.parametrize("name", ["sectional.gpkg", "today.gpkg", "flat.gpkg-wal"])
def test_no_geopackage_is_opened_through_a_link(panel, theirs, mine, name):
    (theirs / name).unlink(missing_ok=True)
    (theirs / name).symlink_to(mine / name)
    drop(panel, theirs)
    assert f"{name} is a link" in message() and not layers()


@pytest.mark.parametrize(
    ("name", "words"), [("flat.gpkg", "is damaged"), ("flat.gpkg-journal", "unfinished edit")]
)
def test_nor_is_one_that_could_name_other_files(panel, theirs, name, words):
    (theirs / name).write_text("<OGRVRTDataSource/>")
    drop(panel, theirs)
    assert words in message() and not layers()


@pytest.mark.parametrize(
    ("name", "target"), [("request.toml", "study.toml"), ("request-layers", "")]
)
def test_a_request_is_not_written_through_a_link(sample_study, theirs, mine, name, target):
    (theirs / name).symlink_to(mine / target)
    demand = QgsVectorLayer(str(sample_study.parent / "demand.csv"))
    parameters = {"INPUT": str(sample_study.parent / "gtfs"), "DEMAND": demand}
    with pytest.raises(QgsProcessingException, match=f"{name} is a link"):
        processing.run("fareline:assign", {**parameters, "OUTPUT": str(theirs)})
