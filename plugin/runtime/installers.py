"""The ways to make a private environment and install into it."""

from __future__ import annotations

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Union

from ..errors import Problem
from ..text import tr
from .interpreters import Interpreter
from .source import oldest_python

Command = list[Union[str, Path]]
PYTHON_FOR_UV = "3.12"
# Compiling fails slowly on a planner's computer, so take the newest release that has a wheel.
# These two are plain Python, and come without one.
WHEELS_ONLY = ("--only-binary", ":all:", "--no-binary", "fareline", "--no-binary", "json2html")
# Byte-compiling every module takes far longer than compiling those that are used, on first import.
PIP_INSTALL = ("install", "--no-compile", "--no-input", "--progress-bar", "off", *WHEELS_ONLY)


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
