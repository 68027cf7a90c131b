"""The ways to make a private environment and install into it."""

from __future__ import annotations

import os
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Union

from ..errors import Problem
from ..text import tr
from .interpreters import Interpreter
from .source import oldest_python

Command = list[Union[str, Path]]
PYTHON_FOR_UV = "3.12"
# Without a wheel pip would try to compile, which fails slowly on a planner's computer.
# Byte-compiling every module takes far longer than compiling those that are used, on first import.
PIP_INSTALL = ("install", "--prefer-binary", "--no-compile", "--no-input", "--progress-bar", "off")


@dataclass(frozen=True)
class Installer:
    """`install` still needs what to install."""

    create: Command
    install: Command


def python_in(environment: Path) -> Path:
    return environment / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def choose_installer(
    pythons: Iterable[Interpreter], uv: Path | None, environment: Path
) -> Installer:
    """Raises a Problem that says what to install, if nothing here will do."""
    target = python_in(environment)
    recent = []
    for python in pythons:
        if python.version < oldest_python():
            continue
        if python.has_ensurepip:
            return Installer(
                [python.path, "-m", "venv", environment], [target, "-m", "pip", *PIP_INSTALL]
            )
        recent.append(python)
    if uv:
        base = recent[0].path if recent else PYTHON_FOR_UV
        return Installer(
            [uv, "venv", "--python", base, environment], [uv, "pip", "install", "--python", target]
        )
    # Debian leaves ensurepip out, but its pip can fill an environment from outside.
    for python in recent:
        if python.has_pip:
            return Installer(
                [python.path, "-m", "venv", "--without-pip", environment],
                [python.path, "-m", "pip", "--python", target, *PIP_INSTALL],
            )
    raise Problem(_what_to_install(recent))


def _what_to_install(recent: list[Interpreter]) -> str:
    if recent:
        return tr(
            "{} cannot make environments. Install its venv package (on Debian and Ubuntu: "
            "sudo apt install python3-venv), then set up the engine again."
        ).format(recent[0].path)
    return tr(
        "The engine needs Python {}.{} or later, and none was found. Install Python {} from "
        "python.org, or uv, then set up the engine again."
    ).format(*oldest_python(), PYTHON_FOR_UV)
