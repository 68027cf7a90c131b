"""Builds the private environment. QGIS's own packages are neither seen nor changed."""

from __future__ import annotations

import shutil
from pathlib import Path
from tempfile import TemporaryDirectory

from qgis.PyQt.QtCore import QLockFile

from ..errors import Problem
from ..text import tr
from .engine import Engine
from .installation import Installation
from .installers import Command, choose_installer, python_in
from .interpreters import find_program, installed_pythons
from .process import Finished, Launcher
from .progress import Progress, Watcher
from .source import copy_source, fingerprint

# pip does not say how many packages there will be. This only paces the progress bar.
USUAL_PACKAGES = 60
NETWORK_SIGNS = ("ProxyError", "ConnectionError", "SSLError", "timed out", "Failed to fetch")


def set_up(installation: Installation, watcher: Watcher) -> None:
    installation.launcher.folder.mkdir(parents=True, exist_ok=True)
    lock = QLockFile(str(installation.launcher.folder / "setup.lock"))
    lock.setStaleLockTime(0)
    if not lock.tryLock(0):
        raise Problem(tr("The engine is already being set up, perhaps by another QGIS window."))
    try:
        with TemporaryDirectory(prefix="fareline-") as scratch:
            _install(installation, Path(scratch) / "source", watcher.part(0, 0.7))
            _compile(installation, Path(scratch) / "demo", watcher.part(0.7, 1))
        installation.stamp.write_text(fingerprint(), encoding="utf-8")
    finally:
        lock.unlock()


def _install(installation: Installation, source: Path, watcher: Watcher) -> None:
    launcher, environment = installation.launcher, installation.environment
    watcher.report(Progress(tr("Looking for Python"), 0))
    pythons = installed_pythons(launcher, watcher)
    installer = choose_installer(pythons, find_program("uv", launcher), environment)
    watcher.report(Progress(tr("Making a private environment"), 0.03))
    # Afresh even for an upgrade: kernels compiled from the old source could otherwise live on.
    installation.stamp.unlink(missing_ok=True)
    shutil.rmtree(environment, ignore_errors=True)
    _run_step(installer.create, launcher, watcher)
    copy_source(source)
    watcher.report(Progress(tr("Fetching packages"), 0.1))
    _run_step([*installer.install, source], launcher, watcher.part(0.1, 1))


def _run_step(command: Command, launcher: Launcher, watcher: Watcher) -> None:
    collected = 0

    def relay(line: str) -> None:
        nonlocal collected
        if line.startswith("Collecting "):
            collected += 1
            fraction = 0.6 * min(collected / USUAL_PACKAGES, 1)
            watcher.report(Progress(tr("Fetching {}").format(line.split()[1]), fraction))
        elif line.startswith("Installing collected"):
            watcher.report(Progress(tr("Installing packages"), 0.65))

    finished = launcher.run(command, watcher, relay)
    if finished.status != 0:
        raise Problem(_why(finished), finished.transcript)


def _why(finished: Finished) -> str:
    if any(sign in finished.stderr for sign in NETWORK_SIGNS):
        return tr(
            "The engine's packages could not be downloaded. Check the connection, and the proxy "
            "under Settings, Options, Network. Then set up the engine again."
        )
    last_words = "".join(finished.stderr.strip().splitlines()[-1:])
    return tr("The engine could not be installed. You can try again. {}").format(last_words)


def _compile(installation: Installation, output: Path, watcher: Watcher) -> None:
    """Optimising the sample town compiles the kernels, and proves that the engine works."""
    watcher = watcher.part(0, 1, tr("Compiling the engine"))
    watcher.report(Progress("", 0))
    engine = Engine(python_in(installation.environment), installation.launcher)
    engine.run(["demo"], output, watcher)
