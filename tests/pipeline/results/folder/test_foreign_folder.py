"""Nothing in a results folder from someone else makes Fareline touch a file outside it."""

import json
import shutil
import subprocess
import sys
from contextlib import suppress

import pytest

import fareline
from fareline.common.errors import InputError
from fareline.pipeline.results.folder import write_sample_town
from support.cli import run_cli
from support.feeds import small_town
from support.networks import crossing
from support.networks import saved as saved_network

WORK = ".fareline-work"


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    folder = tmp_path_factory.mktemp("written")
    fareline.assign(small_town().write(folder / "town.zip"), folder / "out", export="csv")
    return folder / "out"


@pytest.fixture
def theirs(tmp_path, written):
    return shutil.copytree(written, tmp_path / "theirs")


@pytest.fixture(autouse=True)
def mine(tmp_path, theirs, monkeypatch):
    """The user's own folder. Every test ends by checking all that lies outside `theirs`."""
    folder = shutil.copytree(theirs, tmp_path / "mine")
    for name in ("notes.txt", "journal", "new/notes.txt", "old/notes.txt"):
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text("[]")
    (folder / "empty").mkdir()
    monkeypatch.chdir(folder)

    def outside():
        paths = (path for path in tmp_path.rglob("*") if not path.is_relative_to(theirs))
        return {p: (p.stat().st_mtime_ns, p.is_file() and p.read_bytes()) for p in paths}

    before = outside()
    yield folder
    assert outside() == before


def link(path, target):
    path.parent.mkdir(parents=True, exist_ok=True)
    shutil.rmtree(path, ignore_errors=True)
    path.unlink(missing_ok=True)
    path.symlink_to(target)


def leave_journal(folder, content):
    (folder / WORK).mkdir(exist_ok=True)
    (folder / WORK / "journal").write_text(json.dumps(content))


@pytest.mark.parametrize(
    "moves",
    [
        [[f"{WORK}/old/x", "../mine/notes.txt"]],
        [[f"{WORK}/old/x", "MINE/notes.txt"]],
        [[f"{WORK}/old/x", "link/notes.txt"]],
        [["../mine/planted", "study.toml"]],
        [["link/planted", "study.toml"]],
        [["study.toml", "../mine/empty/x"]],
        # Undone last first, these put a link where there was none when the journal was read.
        [[f"{WORK}/old/x", "moved/notes.txt"], ["moved", "link"]],
        [[WORK, "link"], ["aside", WORK]],
        [["", "."]],
        [["a\0", "b"]],
        [[1, 2]],
        [["one"]],
        None,
    ],
)
def test_a_journal_that_leads_outside_or_is_damaged_is_refused(theirs, mine, capsys, moves):
    link(theirs / "link", mine)
    leave_journal(theirs, json.loads(json.dumps(moves).replace("MINE", mine.as_posix())))
    run = run_cli(capsys, "export", theirs, "--export", "csv")
    assert run.status == 2 and ("journal is damaged" in run.err or "is a link" in run.err)
    shutil.rmtree(theirs / WORK)
    assert run_cli(capsys, "export", theirs, "--export", "csv").status == 0


@pytest.mark.parametrize("name", ["new", "old", "lock", "journal.draft"])
def test_a_journal_cannot_move_a_link_into_the_work_folder(theirs, mine, name):
    link(theirs / "link", mine)
    leave_journal(theirs, [[f"{WORK}/{name}", "link"]])
    with suppress(InputError):
        fareline.export(theirs, export="csv")
    assert (theirs / "today_csv" / "routes.csv").is_file()


@pytest.mark.parametrize("target", ["", "notes.txt", "missing"])
@pytest.mark.parametrize("name", ["", "new", "old", "lock", "journal"])
def test_a_link_in_the_work_folder_is_refused(theirs, mine, name, target):
    link(theirs / WORK / name, mine / target)
    with pytest.raises(InputError, match="is a link"):
        fareline.export(theirs, export="csv")


def test_a_lock_that_is_also_the_users_file_is_refused(theirs, mine):
    (theirs / WORK).mkdir()
    (theirs / WORK / "lock").hardlink_to(mine / "notes.txt")
    with pytest.raises(InputError, match="is a link"):
        fareline.export(theirs, export="csv")


def test_a_manifest_claims_only_files_inside(theirs, mine, written):
    link(theirs / "link", mine)
    manifest = theirs / ".fareline-files.json"
    listed = json.loads(manifest.read_text())
    # The last is inside, but would be discarded to a place outside.
    round_about = "../" * len(theirs.parts) + str(theirs / "plans.csv").lstrip("/")
    names = ["../mine/plans.csv", str(mine / "plans.csv"), "link/plans.csv", "\0", round_about]
    manifest.write_text(json.dumps(listed | dict.fromkeys(names, listed["plans.csv"])))
    fareline.assign(written.parent / "town.zip", theirs)
    assert set(json.loads(manifest.read_text())).isdisjoint(names)
    assert not (theirs / "plans.csv").exists()


def test_nothing_is_written_into_a_linked_folder(theirs, mine):
    link(theirs / "today_csv", mine / "today_csv")
    with pytest.raises(InputError, match="today_csv is a link"):
        fareline.export(theirs, export="csv")


@pytest.mark.slow
def test_links_that_bear_the_names_of_results_step_aside(theirs, mine, written):
    names = [path.name for path in theirs.iterdir() if path.is_file()]
    for name in [*names, "today.gpkg-shm", "today.gpkg-journal"]:
        link(theirs / name, mine / name)
    fareline.export(theirs, export="csv")
    fareline.assign(written.parent / "town.zip", theirs, export="csv")
    assert not any((theirs / name).is_symlink() for name in names)


@pytest.mark.parametrize("name", ["../mine/x", "x!planted", "..\\mine\\x", "C:x"])
def test_a_plans_name_is_not_a_path(theirs, name):
    summary = json.loads((theirs / "summary.json").read_text())
    summary["plans"][name] = summary["plans"]["today"]
    (theirs / "summary.json").write_text(json.dumps(summary))
    with pytest.raises(InputError, match=r"summary\.json is damaged"):
        fareline.export(theirs, export="gpkg")


def test_a_geopackage_that_points_to_another_file_is_not_followed(theirs, mine):
    source = f"<SrcDataSource>{mine / 'today.gpkg'}</SrcDataSource>"
    names = ("routes", "fare_stops", "segments", "stops", "zones")
    layers = "".join(f'<OGRVRTLayer name="{name}">{source}</OGRVRTLayer>' for name in names)
    (theirs / "today.gpkg").write_text(f"<OGRVRTDataSource>{layers}</OGRVRTDataSource>")
    with pytest.raises(InputError, match=r"today\.gpkg is damaged"):
        fareline.export(theirs, export="csv")


def test_a_study_file_names_no_place_to_write(theirs):
    study = theirs / "study.toml"
    study.write_text('output = "../mine"\n' + study.read_text())
    with pytest.raises(InputError, match="output"):
        fareline.export(theirs, export="csv")


@pytest.mark.slow
def test_the_zones_of_a_study_run_no_sql(theirs, mine, monkeypatch):
    """In a process of its own, since GDAL chooses its formats as it loads."""
    monkeypatch.delenv("OGR_SKIP", raising=False)
    source = f"<SrcDataSource>{theirs / 'today.gpkg'}</SrcDataSource>"
    layer = f"<OGRVRTLayer name='z'>{source}<SrcSQL>VACUUM INTO 'planted'</SrcSQL></OGRVRTLayer>"
    zones = theirs / "zones.gpkg"
    zones.write_text(f"<OGRVRTDataSource>{layer}</OGRVRTDataSource>")
    command = "assign", theirs / "study.toml", "--zones", zones, "-o", theirs
    run = subprocess.run([sys.executable, "-m", "fareline", *command], capture_output=True)
    assert b"zones.gpkg cannot be read" in run.stderr


@pytest.mark.slow
def test_a_sweep_saves_no_point_through_a_link(theirs, mine):
    network = saved_network(crossing(), theirs)
    options = {"fares": "flat", "over": "theta", "values": [0.5]}
    fareline.sweep(network, theirs, **options)
    (point,) = (theirs / "sweep_points").iterdir()
    for file in (point, point.with_suffix(".part")):
        link(file, mine / "missing")
    fareline.sweep(network, theirs, **options)
    link(point.parent, mine)
    with pytest.raises(InputError, match="sweep_points is a link"):
        fareline.sweep(network, theirs, **options)


@pytest.mark.parametrize("name", ["inputs", "inputs/gtfs"])
def test_the_demo_puts_no_input_in_a_linked_folder(theirs, mine, name):
    link(theirs / name, mine)
    with pytest.raises(InputError, match="is a link"):
        fareline.demo(theirs)


@pytest.mark.parametrize("target", ["notes.txt", "missing", "empty"])
def test_a_link_steps_aside_for_an_input_of_the_demo(theirs, mine, target):
    link(theirs / "inputs" / "study.toml", mine / target)
    assert not write_sample_town(theirs).is_symlink()


def test_the_folder_that_the_user_names_may_be_a_link(theirs, tmp_path_factory):
    shortcut = tmp_path_factory.mktemp("desktop") / "shortcut"
    shortcut.symlink_to(theirs)
    fareline.export(shortcut, export="xlsx")
    assert (theirs / "results.xlsx").is_file()
