"""What set-up tried and what each try said, for the user to pass on."""

from __future__ import annotations

import platform
import re
from collections.abc import Iterator
from contextlib import contextmanager

from qgis.core import Qgis
from qgis.PyQt.QtCore import QT_VERSION_STR, QSysInfo

from ..errors import Problem
from .source import version


class FatalProblem(Problem):
    """A failure that another Python would meet too."""


class Attempts:
    def __init__(self) -> None:
        self.failures: list[tuple[str, Problem]] = []

    @contextmanager
    def trying(self, name: str) -> Iterator[None]:
        """Record a failure and go on, unless another Python would fail in the same way."""
        try:
            yield
        except Problem as problem:
            self.failures.append((name, problem))
            if isinstance(problem, FatalProblem):
                raise Problem(problem.message, self.report()) from None

    def report(self) -> str:
        versions = (
            f"Fareline {version()}, QGIS {Qgis.QGIS_VERSION}, Qt {QT_VERSION_STR}, "
            f"Python {platform.python_version()}, "
            f"{QSysInfo.prettyProductName()} on {QSysInfo.currentCpuArchitecture()}"
        )
        tries = (
            f"{number}. {name}\n{problem.message}\n{problem.details}".strip()
            for number, (name, problem) in enumerate(self.failures, 1)
        )
        # An installer may repeat the address of a proxy or a mirror, with its password.
        return re.sub(r"://[^/\s]+@", "://…@", "\n\n".join([versions, *tries]))
