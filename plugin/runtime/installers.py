"""Finds a Python that can hold the engine, and the commands that install it there."""

from __future__ import annotations

import json
import os
import shutil
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Union

from ..errors import Problem
from ..text import tr
from .process import Launcher
from .progress import Watcher
from .source import oldest_python

# Versions with wheels of every dependency come first: a new Python waits months for numba's.
VERSIONED_NAMES = ("python3.12", "python3.13", "python3.11", "python3.10", "python3.14")
# A program started from the desktop often has none of these on its PATH.
USUAL_FOLDERS = ("~/.local/bin", "~/.cargo/bin", "/opt/homebrew/bin", "/usr/local/bin")
PROBE = (
    "import importlib.util as u, json, os, sys; "
    "print(json.dumps([sys.version_info[:2], os.path.realpath(sys.executable), "
    "*(bool(u.find_spec(name)) for name in ('ensurepip', 'pip', 'fareline'))]))"
)

Command = list[Union[str, Path]]
PYTHON_FOR_UV = "3.12"
# Compiling fails slowly on a planner's computer, so take the newest release that has a wheel.
# These two are plain Python, and come without one.
WHEELS_ONLY = ("--only-binary", ":all:", "--no-binary", "fareline", "--no-binary", "json2html")
# Byte-compiling every module takes far longer than compiling those that are used, on first import.
PIP_INSTALL = ("install", "--no-compile", "--no-input", "--progress-bar", "off", *WHEELS_ONLY)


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


class LacksVenv(Problem):
    """A Python cannot make environments, which the user can easily put right."""


@dataclass(frozen=True)
class Installer:
    """The commands that build an environment, in the order `create`, `add_pip`, `install`."""

    name: str
    create: Command
    install: Command
    add_pip: Command | None = None


def python_in(environment: Path) -> Path:
    return environment / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def installer_for(python: Interpreter, uv: Path | None, environment: Path) -> Installer:
    """The installer that uses this Python. Raises a Problem that says why, if none can."""
    if python.version < oldest_python():
        raise Problem(tr("The engine needs Python {}.{} or later.").format(*oldest_python()))
    target = python_in(environment)
    # pip comes later: `venv` would hide the reason why an environment cannot run it.
    create: Command = [python.path, "-m", "venv", "--without-pip", environment]
    if python.has_ensurepip:
        install: Command = [target, "-m", "pip", *PIP_INSTALL]
        return Installer(python.name, create, install, [target, "-m", "ensurepip"])
    # Debian leaves ensurepip out, but uv or its pip can fill an environment from outside.
    if uv:
        return Installer(python.name, create, _uv_install(uv, environment))
    if python.has_pip:
        install = [python.path, "-m", "pip", "--python", target, *PIP_INSTALL]
        return Installer(python.name, create, install)
    raise LacksVenv(
        tr(
            "{} cannot make environments. Install its venv package (on Debian and Ubuntu: "
            "sudo apt install python3-venv), then set up the engine again."
        ).format(python.path)
    )


def with_own_python(uv: Path, environment: Path) -> Installer:
    """The installer for which uv downloads a Python, unless it already has."""
    own = ("--python-preference", "only-managed", "--python", PYTHON_FOR_UV)
    name = tr("Python {} from uv").format(PYTHON_FOR_UV)
    return Installer(name, [uv, "venv", *own, environment], _uv_install(uv, environment))


def fetching_uv(python: Interpreter, folder: Path) -> Command:
    """The command that fetches uv. It needs no environment, and works with an old Python."""
    return [python.path, "-m", "pip", *PIP_INSTALL, "--upgrade", "--target", folder, "uv"]


def _uv_install(uv: Path, environment: Path) -> Command:
    return [uv, "pip", "install", "--python", python_in(environment), *WHEELS_ONLY]
