"""Where runs are written. Each has a new folder, so no file that QGIS holds open is replaced."""

import re
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path

from qgis.core import QgsProject, QgsSettings
from qgis.PyQt.QtCore import QStandardPaths

from ..errors import Problem
from ..text import numbered, tr

SETTING = "fareline/results_folder"


def results_root() -> Path:
    """Where runs go: the chosen folder, or else beside the project or in Documents."""
    documents = QStandardPaths.writableLocation(QStandardPaths.StandardLocation.DocumentsLocation)
    usual = Path(QgsProject.instance().homePath() or documents) / "Fareline results"
    return (usual / Path(chosen_root()).expanduser()).absolute()


def chosen_root() -> str:
    return str(QgsSettings().value(SETTING, ""))


def choose_root(folder: str) -> None:
    QgsSettings().setValue(SETTING, folder)


def source_name(source: str) -> str:
    """A name for a run's folder. A feed called `gtfs` takes that of its own folder."""
    path = Path(source)
    name = path.parent.name if path.stem.lower() in ("gtfs", "google_transit") else path.stem
    return re.sub(r"[^\w-]+", "-", name)[:40].strip("-") or "run"


@contextmanager
def new_folder(parent: Path, name: str) -> Iterator[Path]:
    """A folder named with the time. It is removed if the work in it fails or is cancelled."""
    names = numbered(f"{name}-{datetime.now():%Y%m%d-%H%M%S}", "{}-{}")
    folder = next(parent / one for one in names if not (parent / one).exists())
    try:
        folder.mkdir(parents=True)
    except OSError as error:
        message = tr("Nothing can be written to {}: {}.").format(parent, error.strerror)
        raise Problem(message) from None
    try:
        yield folder
    except BaseException:
        shutil.rmtree(folder, ignore_errors=True)
        raise
