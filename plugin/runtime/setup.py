"""Builds the private environment. QGIS's own packages are neither seen nor changed.

Many a Python starts well and then makes an environment that does not. So each is tried in turn,
and its environment is tested before anything is downloaded.
"""

from __future__ import annotations

import platform
import re
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory

from qgis.core import Qgis
from qgis.PyQt.QtCore import QT_VERSION_STR, QLockFile, QSysInfo

from ..errors import Problem
from ..text import tr
from .engine import Engine
from .installation import Installation
from .installers import (
    PYTHON_FOR_UV,
    Command,
    Installer,
    Interpreter,
    LacksVenv,
    fetching_uv,
    find_uv,
    installer_for,
    probe,
    python_in,
    python_paths,
    with_own_python,
)
from .process import Finished, Launcher
from .progress import ProgressReport, Watcher
from .socks import without_socks
from .source import copy_source, fingerprint, version

# The parts of the standard library that pip, the engine and its packages cannot do without, and
# that load a library of their own. Not sqlite3, which a venv of OSGeo4W's Python cannot load.
TEST = "import asyncio, bz2, ctypes, decimal, hashlib, mmap, pyexpat, ssl, unicodedata, uuid, zlib"
# pip does not say how many packages there will be. This only paces the progress bar.
USUAL_PACKAGES = 70
# The words of older pip, of newer pip, and of uv.
NETWORK_SIGNS = (
    *("connection broken", "ProxyError", "ConnectionError", "SSLError", "timed out"),
    *("connection-failed", "connection-timeout", "ssl-verification", "ssl certificate"),
    *("Failed to fetch", "error sending request"),
)
FULL_DISK_SIGNS = ("No space left", "not enough space")


class NoPython(Problem):
    """No Python on this computer would do, but one that is downloaded may."""


def set_up(installation: Installation, watcher: Watcher, download_python: bool = False) -> None:
    home = installation.launcher.folder
    variables = {"UV_PYTHON_INSTALL_DIR": str(home / "python"), **installation.launcher.environment}
    with _locked(home), TemporaryDirectory() as scratch, without_socks(variables) as variables:
        _SetUp(installation, Launcher(home, variables), Path(scratch), watcher).run(download_python)
        installation.stamp.write_text(fingerprint(), encoding="utf-8")


@contextmanager
def _locked(home: Path) -> Iterator[None]:
    home.mkdir(parents=True, exist_ok=True)
    lock = QLockFile(str(home / "setup.lock"))
    lock.setStaleLockTime(0)
    if not lock.tryLock(0):
        raise Problem(tr("The engine is already being set up, perhaps by another QGIS window."))
    try:
        yield
    finally:
        lock.unlock()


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


@dataclass(frozen=True)
class _SetUp:
    installation: Installation
    launcher: Launcher
    scratch: Path
    watcher: Watcher
    attempts: Attempts = field(default_factory=Attempts)

    def run(self, download_python: bool) -> None:
        environment = self.installation.environment
        self.watcher.report(ProgressReport(tr("Looking for Python"), 0))
        copy_source(self.scratch / "source")
        uv = find_uv(self.launcher)
        if download_python:
            uv = uv or self._fetch_uv()
        else:
            for python in self._pythons():
                with self.attempts.trying(python.name):
                    return self._build(installer_for(python, uv, environment))
        if uv:
            installer = with_own_python(uv, environment)
            with self.attempts.trying(installer.name):
                return self._build(installer)
        raise self._failure(could_download=not (uv or download_python))

    def _pythons(self) -> Iterator[Interpreter]:
        """Each distinct working Python. One is probed only when those before it have failed."""
        seen = set()
        for path in python_paths(self.launcher):
            python = None
            with self.attempts.trying(str(path)):
                python = probe(path, self.launcher, self.watcher)
            if python and python.identity not in seen:
                seen.add(python.identity)
                yield python

    def _fetch_uv(self) -> Path | None:
        self.watcher.report(ProgressReport(tr("Fetching {}").format("uv"), 0.01))
        for python in self._pythons():
            with self.attempts.trying(tr("Fetching uv with {}").format(python.name)):
                self._step(fetching_uv(python, self.launcher.folder / "uv"))
                return find_uv(self.launcher)
        return None

    def _build(self, installer: Installer) -> None:
        environment = self.installation.environment
        self.watcher.report(ProgressReport(tr("Trying {}").format(installer.name), 0.02))
        # Afresh even for an upgrade: kernels compiled from the old source could otherwise live on.
        self.installation.stamp.unlink(missing_ok=True)
        shutil.rmtree(environment, ignore_errors=True)
        self._step(installer.create)
        self._step([python_in(environment), "-c", TEST])
        if installer.add_pip:
            self._step(installer.add_pip)
        self.watcher.report(ProgressReport(tr("Fetching packages"), 0.07))
        engine_and_dask = f"fareline[dask] @ {(self.scratch / 'source').as_uri()}"
        self._step([*installer.install, engine_and_dask], self.watcher.part(0.07, 0.7))
        # Optimising the sample town compiles the kernels, and proves that the engine works.
        compiling = self.watcher.part(0.7, 1, tr("Compiling the engine"))
        compiling.report(ProgressReport("", 0))
        engine = Engine(python_in(environment), self.launcher)
        engine.run(["demo"], self.scratch / "demo", compiling)

    def _step(self, command: Command, bar: Watcher | None = None) -> None:
        collected = 0

        def relay(line: str) -> None:
            nonlocal collected
            if bar and line.startswith("Collecting "):
                collected += 1
                fraction = 0.6 * min(collected / USUAL_PACKAGES, 1)
                bar.report(ProgressReport(tr("Fetching {}").format(line.split()[1]), fraction))
            elif bar and line.startswith("Installing collected"):
                bar.report(ProgressReport(tr("Installing packages"), 0.65))

        finished = self.launcher.run(command, self.watcher, relay)
        if finished.status != 0:
            raise _step_problem(finished)

    def _failure(self, could_download: bool) -> Problem:
        for _, problem in self.attempts.failures:
            if isinstance(problem, LacksVenv):
                return Problem(problem.message, self.attempts.report())
        if could_download:
            message = tr(
                "No Python on this computer could run the engine. Choose Download a Python, or "
                "install Python {} from python.org and set up the engine again."
            )
        else:
            message = tr(
                "The engine could not be set up. Install Python {} from python.org and try again, "
                "or copy the report and send it to Fareline's maintainers."
            )
        kind = NoPython if could_download else Problem
        return kind(message.format(PYTHON_FOR_UV), self.attempts.report())


def _step_problem(finished: Finished) -> Problem:
    said = finished.stdout + finished.stderr
    if any(sign in said for sign in FULL_DISK_SIGNS):
        message = tr("The disk is full. Free 1 GB, then set up the engine again.")
    elif any(sign in said for sign in NETWORK_SIGNS):
        message = tr(
            "The engine's packages could not be downloaded. Check the connection, and the proxy "
            "under Settings, Options, Network. Then set up the engine again."
        )
    else:
        return Problem(tr("This step failed:"), finished.transcript)
    return FatalProblem(message, finished.transcript)
