"""File dialogs that open where the last one was left."""

from __future__ import annotations

from pathlib import Path

from qgis.core import QgsSettings
from qgis.PyQt.QtWidgets import QFileDialog, QWidget

from ..text import tr

LAST_FOLDER = "fareline/last_folder"


def open_file(parent: QWidget, title: str, patterns: str, follow_links: bool = True) -> Path | None:
    filters = f"{title} ({patterns});;" + tr("All files (*)")
    dialog = QFileDialog(parent, title, _last_folder(), filters)
    dialog.setFileMode(QFileDialog.FileMode.ExistingFile)
    dialog.setOption(QFileDialog.Option.DontResolveSymlinks, not follow_links)
    return _answer(dialog)


def save_file(parent: QWidget, title: str, name: str) -> Path | None:
    """Ask where to save. The suffix of `name` is added before asking to replace a file."""
    suffix = Path(name).suffix
    dialog = QFileDialog(parent, title, _last_folder(), f"*{suffix}")
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.setDefaultSuffix(suffix)
    dialog.selectFile(name)
    return _answer(dialog)


def choose_folder(parent: QWidget, title: str, start: Path | None = None) -> Path | None:
    chosen = QFileDialog.getExistingDirectory(parent, title, str(start or _last_folder()))
    return _remembered(chosen)


def _answer(dialog: QFileDialog) -> Path | None:
    chosen = dialog.selectedFiles()[0] if dialog.exec() else ""
    dialog.deleteLater()
    return _remembered(chosen)


def _last_folder() -> str:
    return str(QgsSettings().value(LAST_FOLDER, str(Path.home())))


def _remembered(chosen: str) -> Path | None:
    if not chosen:
        return None
    QgsSettings().setValue(LAST_FOLDER, str(Path(chosen).parent))
    return Path(chosen)
