"""Finds a Python that can hold the engine."""

from __future__ import annotations

import json
import os
import shutil
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from ..errors import Problem
from .process import Launcher
from .progress import Watcher

# Versions with wheels of every dependency come first: a new Python waits months for numba's.
VERSIONED_NAMES = ("python3.12", "python3.13", "python3.11", "python3.10", "python3.14")
# A program started from the desktop often has none of these on its PATH.
USUAL_FOLDERS = ("~/.local/bin", "~/.cargo/bin", "/opt/homebrew/bin", "/usr/local/bin")
PROBE = """
import importlib.util, json, sys
has = lambda name: importlib.util.find_spec(name) is not None
print(json.dumps([sys.version_info[:2], has("ensurepip"), has("pip"), has("fareline")]))
"""


@dataclass(frozen=True)
class Interpreter:
    path: Path
    version: tuple[int, int]
    has_ensurepip: bool
    has_pip: bool
    has_engine: bool


def probe(path: Path, launcher: Launcher, watcher: Watcher) -> Interpreter | None:
    """What the program at `path` can do, or None if it is not a working Python 3."""
    try:
        finished = launcher.run([path, "-c", PROBE], watcher)
        version, *abilities = json.loads(finished.stdout)
    except (Problem, ValueError, TypeError):
        return None
    return Interpreter(path, tuple(version), *abilities)


def installed_pythons(launcher: Launcher, watcher: Watcher) -> Iterator[Interpreter]:
    """QGIS's own first. Each is started only if the one before it would not do."""
    candidates = [*_beside_qgis(), *_on_path(launcher), *_from_installers(launcher)]
    for path in dict.fromkeys(path for path in candidates if path.is_file()):
        interpreter = probe(path, launcher, watcher)
        if interpreter:
            yield interpreter


def find_program(name: str, launcher: Launcher) -> Path | None:
    usual = (str(Path(folder).expanduser()) for folder in USUAL_FOLDERS)
    found = shutil.which(name, path=os.pathsep.join([launcher.environment.get("PATH", ""), *usual]))
    return Path(found) if found else None


def _beside_qgis() -> list[Path]:
    """On Windows and macOS `sys.executable` is QGIS itself, and must never be started."""
    prefix, programs = Path(sys.base_prefix), Path(sys.executable).parent
    versioned = f"python3.{sys.version_info.minor}"
    return [
        prefix / "python.exe",
        prefix / "bin" / versioned,
        programs / "bin" / "python3",
        programs / "python",
        programs / versioned,
    ]


def _on_path(launcher: Launcher) -> list[Path]:
    found = (find_program(name, launcher) for name in (*VERSIONED_NAMES, "python3", "python"))
    return [path for path in found if path]


def _from_installers(launcher: Launcher) -> list[Path]:
    """python.org's installers leave the PATH alone, and QGIS on Windows replaces it."""
    found = list(Path("/Library/Frameworks/Python.framework").glob("Versions/3.*/bin/python3"))
    for variable, pattern in (("LOCALAPPDATA", "Programs/Python/"), ("PROGRAMFILES", "")):
        if variable in launcher.environment:
            found += Path(launcher.environment[variable]).glob(pattern + "Python3*/python.exe")
    return found
