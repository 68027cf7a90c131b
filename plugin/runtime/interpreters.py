"""Finds a Python that can hold the engine."""

from __future__ import annotations

import json
import os
import shutil
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from ..errors import Problem
from ..text import tr
from .process import Launcher
from .progress import Watcher

# Versions with wheels of every dependency come first: a new Python waits months for numba's.
VERSIONED_NAMES = ("python3.12", "python3.13", "python3.11", "python3.10", "python3.14")
# A program started from the desktop often has none of these on its PATH.
USUAL_FOLDERS = ("~/.local/bin", "~/.cargo/bin", "/opt/homebrew/bin", "/usr/local/bin")
PROBE = (
    "import importlib.util as u, json, os, sys; "
    "print(json.dumps([sys.version_info[:2], os.path.realpath(sys.executable), "
    "*(bool(u.find_spec(name)) for name in ('ensurepip', 'pip', 'fareline'))]))"
)


@dataclass(frozen=True)
class Interpreter:
    """A Python and what it has. `program` is what `path` starts, through any link or wrapper."""

    path: Path
    version: tuple[int, int]
    program: str
    has_ensurepip: bool
    has_pip: bool
    has_engine: bool

    @property
    def name(self) -> str:
        return tr("Python {}.{} at {}").format(*self.version, self.path)

    @property
    def identity(self) -> tuple[str, bool]:
        """What tells two apart. An environment has its base's program, but maybe not its pip."""
        return self.program, self.has_pip


def probe(path: Path, launcher: Launcher, watcher: Watcher) -> Interpreter:
    """What the program at `path` can do. Raises a Problem if it is not a working Python 3."""
    finished = launcher.run([path, "-c", PROBE], watcher)
    try:
        version, *facts = json.loads(finished.stdout.rpartition("\n")[2])
        return Interpreter(path, tuple(version), *facts)
    except (ValueError, TypeError):
        raise Problem(tr("{} is not a working Python.").format(path), finished.transcript) from None


def python_paths(launcher: Launcher) -> list[Path]:
    """The Pythons on this computer, with QGIS's own first."""
    paths = dict.fromkeys([*_beside_qgis(), *_on_path(launcher), *_from_installers(launcher)])
    if sys.platform == "darwin":
        # It is too old, and starting it can bring up an offer to install Apple's developer tools.
        paths.pop(Path("/usr/bin/python3"), None)
    # Unlike Path's, this does not fail on a folder that the user may not read.
    return [path for path in paths if os.path.isfile(path)]  # noqa: PTH113


def find_uv(launcher: Launcher) -> Path | None:
    """The uv that an earlier set-up fetched, or else the user's."""
    fetched = [str(launcher.folder / "uv" / name) for name in ("bin", "Scripts")]
    return _find_program("uv", launcher, fetched)


def _find_program(name: str, launcher: Launcher, first: Sequence[str] = ()) -> Path | None:
    usual = (str(Path(folder).expanduser()) for folder in USUAL_FOLDERS)
    folders = [*first, launcher.environment.get("PATH", ""), *usual]
    found = shutil.which(name, path=os.pathsep.join(folders))
    return Path(found) if found else None


def _beside_qgis() -> list[Path]:
    """Where QGIS's Python may be. On Windows and macOS, `sys.executable` is QGIS itself."""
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
    found = (_find_program(name, launcher) for name in (*VERSIONED_NAMES, "python3", "python"))
    return [path for path in found if path]


def _from_installers(launcher: Launcher) -> list[Path]:
    """The Pythons from python.org's installers, which are often not on QGIS's PATH."""
    found = list(Path("/Library/Frameworks/Python.framework").glob("Versions/3.*/bin/python3"))
    for variable, pattern in (("LOCALAPPDATA", "Programs/Python/"), ("PROGRAMFILES", "")):
        if variable in launcher.environment:
            found += Path(launcher.environment[variable]).glob(pattern + "Python3*/python.exe")
    return found
