"""Which interpreter runs the engine, and whether it is ready."""

from __future__ import annotations

import os
from dataclasses import dataclass
from enum import Enum, auto
from pathlib import Path

from qgis.core import QgsApplication, QgsSettings

from ..errors import Problem
from ..text import tr
from .engine import Engine
from .environment import child_environment
from .installers import python_in
from .process import Launcher
from .source import fingerprint

VARIABLE = "FARELINE_PYTHON"
SETTING = "fareline/python"


class State(Enum):
    READY = auto()
    MISSING = auto()
    OUTDATED = auto()


@dataclass(frozen=True)
class Installation:
    """Where the engine is: in the interpreter that the user has `named`, or else a private one."""

    launcher: Launcher
    named: Path | None

    @classmethod
    def current(cls) -> Installation:
        """The installation now. Call this on the main thread; any thread may use the result."""
        home = Path(QgsApplication.qgisSettingsDirPath()).absolute() / "fareline"
        named = os.environ.get(VARIABLE) or QgsSettings().value(SETTING, "")
        # Not resolved: an environment's interpreter is a link that leads out of it.
        python = Path(named).expanduser().absolute() if named else None
        return cls(Launcher(home, child_environment()), python)

    @property
    def environment(self) -> Path:
        return self.launcher.folder / "env"

    @property
    def stamp(self) -> Path:
        """The file with the source's fingerprint. It is written last, when set-up has succeeded."""
        return self.environment / "fareline-source.sha256"

    @property
    def state(self) -> State:
        if self.named:
            return State.READY
        if not (self.stamp.is_file() and python_in(self.environment).is_file()):
            return State.MISSING
        current = self.stamp.read_text(encoding="utf-8") == fingerprint()
        return State.READY if current else State.OUTDATED

    def engine(self) -> Engine:
        if self.state is not State.READY:
            raise Problem(
                tr(
                    "Fareline's engine is not set up for this version. Press Set up engine in "
                    "the Fareline panel, run fareline:setup, or set FARELINE_PYTHON."
                )
            )
        return Engine(self.named or python_in(self.environment), self.launcher)


def name_interpreter(python: Path | None) -> None:
    QgsSettings().setValue(SETTING, str(python or ""))
