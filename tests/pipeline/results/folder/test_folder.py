import errno
import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from fareline.common.errors import InputError
from fareline.pipeline.results.folder import check_writable, recover, replacing

OLD = {"summary.json": "old", "flat.gpkg": "old", "distance.gpkg": "old", "flat_shp/a.shp": "old"}
NEW = {"summary.json": "new", "flat.gpkg": "newer", "flat_csv/a.csv": "new"}

# Publishes NEW, and is killed outright at the given rename.
KILLED_RUN = f"""
import os, sys
from pathlib import Path
from fareline.pipeline.results.folder import replacing
left, rename = iter(range(int(sys.argv[2]))), Path.rename
Path.rename = lambda *paths: os._exit(9) if next(left, None) is None else rename(*paths)
with replacing(Path(sys.argv[1])) as staging:
    for name, text in {NEW}.items():
        (staging / name).parent.mkdir(exist_ok=True)
        (staging / name).write_text(text)
"""


def fill(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(text)


def publish(folder, files):
    with replacing(folder) as staging:
        fill(staging, files)


def contents(folder):
    names = (path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file())
    return {name: (folder / name).read_text() for name in names if not name.startswith(".")}


@pytest.fixture
def out(tmp_path):
    publish(tmp_path / "out", OLD)
    return tmp_path / "out"


def test_a_new_run_takes_the_place_of_all_earlier_files(out):
    publish(out, NEW)
    assert contents(out) == NEW
    assert [path.name for path in out.iterdir() if path.is_dir()] == ["flat_csv"]


def test_exports_join_the_results_and_go_with_them(out):
    publish(out, {"flat.gtfs.zip": "feed"})
    assert contents(out) == OLD | {"flat.gtfs.zip": "feed"}
    publish(out, NEW)
    assert contents(out) == NEW


def test_the_users_files_stay(out):
    own = {"notes.txt": "mine", "flat_shp/mine.shp": "mine", "distance.gpkg": "since edited"}
    fill(out, own)
    publish(out, NEW)
    assert contents(out) == NEW | own


def test_the_users_file_steps_aside_for_a_result_of_the_same_name(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for text in ("first", "second"):
        fill(tmp_path, {"study.toml": text})
        publish(Path(), NEW | {"study.toml": "resolved"})
    kept = {"study.kept-1.toml": "first", "study.kept-2.toml": "second"}
    assert contents(tmp_path) == NEW | kept | {"study.toml": "resolved"}


@pytest.mark.parametrize("read", ["flat_shp/a.shp", "flat_shp"])
def test_an_earlier_result_that_the_run_read_stays(out, read):
    summary = {"summary.json": json.dumps({"inputs": [{"path": str(out / read)}]})}
    publish(out, summary)
    assert contents(out) == summary | {"flat_shp/a.shp": "old"}


@pytest.mark.parametrize("error", [KeyboardInterrupt, ValueError])
def test_a_failed_run_changes_nothing(out, error):
    before = sorted(out.parent.rglob("*"))
    for folder in (out, out.parent / "new" / "deeper"):
        with pytest.raises(error), replacing(folder) as staging:
            fill(staging, NEW)
            raise error
    assert sorted(out.parent.rglob("*")) == before
    assert contents(out) == OLD


def test_a_full_disk_is_one_clear_error(out):
    with pytest.raises(InputError, match=r"cannot be written to .*No space left"), replacing(out):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
    assert contents(out) == OLD


def test_a_locked_file_is_named_and_the_earlier_results_come_back(out, monkeypatch):
    rename = Path.rename

    def as_on_windows(source, target):
        if source == out / "flat.gpkg":
            raise PermissionError
        return rename(source, target)

    monkeypatch.setattr(Path, "rename", as_on_windows)
    with pytest.raises(InputError, match=r"flat\.gpkg is locked"):
        publish(out, NEW)
    assert contents(out) == OLD


def test_a_geopackage_with_unsaved_edits_is_not_replaced(out):
    fill(out, {"flat.gpkg-wal": "edits"})
    with pytest.raises(InputError, match=r"flat\.gpkg is being edited"):
        publish(out, NEW)
    fill(out, {"flat.gpkg-wal": "", "flat.gpkg-shm": "index"})
    publish(out, NEW)
    assert contents(out) == NEW


def test_ctrl_c_waits_until_the_files_are_in_place(out, monkeypatch):
    rename = Path.rename

    def interrupted(source, target):
        signal.raise_signal(signal.SIGINT)
        return rename(source, target)

    monkeypatch.setattr(Path, "rename", interrupted)
    with pytest.raises(KeyboardInterrupt):
        publish(out, NEW)
    assert contents(out) == NEW


@pytest.mark.slow
@pytest.mark.parametrize("renames", range(len(OLD) + len(NEW) + 2))
def test_a_kill_while_publishing_mixes_nothing_and_is_undone(out, renames):
    assert subprocess.run([sys.executable, "-c", KILLED_RUN, out, str(renames)]).returncode == 9
    left = contents(out)
    assert left.items() <= OLD.items() or left.items() <= NEW.items()
    assert "summary.json" not in left or left == OLD
    recover(out)
    assert contents(out) == OLD
    assert [path.name for path in out.iterdir() if path.is_dir()] == ["flat_shp"]


def test_two_runs_cannot_write_to_one_folder(out):
    with replacing(out) as staging:
        fill(staging, NEW)
        with pytest.raises(InputError, match="another run"):
            publish(out, OLD)
    assert contents(out) == NEW


def test_checking_a_folder_leaves_nothing_behind(tmp_path):
    check_writable(tmp_path / "a" / "b")
    check_writable(tmp_path)
    assert list(tmp_path.iterdir()) == []


def test_a_denied_folder_is_refused_at_the_first_try(tmp_path, monkeypatch):
    """Windows calls such a folder writable, so `tempfile` tries two billion names in it."""
    tries = []

    def denied(path, *arguments, **options):
        tries.append(path)
        raise PermissionError(errno.EACCES, "Access is denied")

    monkeypatch.setattr(Path, "open", denied)
    with pytest.raises(InputError, match="Access is denied"):
        check_writable(tmp_path)
    assert len(tries) == 1


@pytest.mark.parametrize("name", ["file", "file/below", "x" * 300])
def test_a_folder_that_cannot_be_made_is_refused(tmp_path, name):
    fill(tmp_path, {"file": "mine"})
    with pytest.raises(InputError, match="cannot be written"):
        check_writable(tmp_path / name)
    assert contents(tmp_path) == {"file": "mine"}
