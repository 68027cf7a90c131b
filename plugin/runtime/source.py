"""The engine's source, which ships inside the plugin."""

import hashlib
import re
import shutil
from functools import cache
from pathlib import Path

from ..files import ROOT

PARTS = (
    "pyproject.toml",
    "README.md",
    "LICENSE",
    "py.typed",
    "__init__.py",
    "__main__.py",
    "common",
    "engine",
    "gtfs_import",
    "pipeline",
    "resources",
    "schema",
)


def source_files() -> list[Path]:
    """The engine's files, relative to the plugin's folder."""
    paths = (path for part in PARTS for path in [ROOT / part, *(ROOT / part).rglob("*")])
    files = (path.relative_to(ROOT) for path in paths if path.is_file())
    return sorted(path for path in files if "__pycache__" not in path.parts)


@cache
def fingerprint() -> str:
    """A hash of the source, which changes with any upgrade even if the version does not."""
    digest = hashlib.sha256()
    for path in source_files():
        digest.update(path.as_posix().encode() + (ROOT / path).read_bytes())
    return digest.hexdigest()


def copy_source(folder: Path) -> None:
    """Copy the source for pip to build in, since the plugin's folder may be read-only."""
    for path in source_files():
        (folder / path).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(ROOT / path, folder / path)


def version() -> str:
    return str(re.findall(r'\nversion = "(.+)"', _project())[0])


def oldest_python() -> tuple[int, int]:
    major, minor = re.findall(r'requires-python = ">=(\d+)\.(\d+)', _project())[0]
    return int(major), int(minor)


def _project() -> str:
    return (ROOT / "pyproject.toml").read_text(encoding="utf-8")
