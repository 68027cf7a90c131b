"""A copy of the study's settings, and how it is written to a file for the engine."""

import json
import os
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Callable

from qgis.PyQt.QtCore import QIODevice, QSaveFile

from ..errors import Problem
from ..runtime.progress import ProgressReport, Watcher
from ..text import numbered, tr
from .catalogue import PATH_KEYS
from .snapshot import Snapshot

# What the dock sent. The engine writes `study.toml` beside it, with every setting resolved.
REQUEST = "request.toml"


@dataclass(frozen=True)
class Draft:
    """Settings with full paths, and the layers that stand for files. Safe on any thread."""

    settings: Mapping[str, Any]
    layers: Mapping[str, Snapshot] = field(default_factory=dict)

    def write(self, path: Path, watcher: Watcher) -> Path:
        """Write the study file, and beside it a folder with a copy of each layer."""
        settings = dict(self.settings)
        for key, snapshot in self.layers.items():
            watcher.report(ProgressReport(tr("Copying layers"), 0))
            settings[key] = str(snapshot.write(_unused_stem(path, key), watcher))
        portable = with_paths(settings, lambda file: _relative_if_inside(file, path.parent))
        write_whole(path, as_toml(portable))
        return path


def with_paths(settings: Mapping[str, Any], change: Callable[[str], str]) -> dict[str, Any]:
    """The settings with `change` made to every path."""

    def changed(value: Any) -> Any:
        if isinstance(value, list):
            return [changed(item) for item in value]
        return change(value) if isinstance(value, str) else value

    return {key: changed(value) if key in PATH_KEYS else value for key, value in settings.items()}


def _unused_stem(study: Path, key: str) -> Path:
    """A new name for a layer's copy. An earlier one may be open, or an input of results."""
    folder = study.with_name(f"{study.stem}-layers")
    _refuse_link(folder)
    return next(folder / one for one in numbered(key, "{}-{}") if not any(folder.glob(f"{one}.*")))


def _refuse_link(path: Path) -> None:
    """Refuse to write through a link, or a Windows junction, which could lead anywhere."""
    in_place = Path(os.path.realpath(path.parent), path.name)
    if path.is_symlink() or Path(os.path.realpath(path)) != in_place:
        raise Problem(tr("{} is a link, and Fareline writes nothing through links.").format(path))


def _relative_if_inside(file: str, folder: Path) -> str:
    path = Path(os.path.normpath(file))
    return path.relative_to(folder).as_posix() if path.is_relative_to(folder) else file


def write_whole(path: Path, text: str) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    _refuse_link(path)
    file = QSaveFile(str(path))
    if file.open(QIODevice.OpenModeFlag.WriteOnly):
        file.write(text.encode())
    if not (file.isOpen() and file.commit()):
        raise Problem(tr("{} could not be written: {}.").format(path, file.errorString()))


def as_toml(settings: Mapping[str, Any]) -> str:
    """The standard library cannot write TOML. Reading it is left to the engine."""
    return "\n".join(_toml_table(settings, ())).lstrip() + "\n"


def _toml_table(table: Mapping[str, Any], path: tuple[str, ...]) -> Iterator[str]:
    tables = {key: value for key, value in table.items() if isinstance(value, dict)}
    values = {k: value for k, value in table.items() if k not in tables and value is not None}
    if path and (values or not tables):
        yield f"\n[{'.'.join(map(_toml_key, path))}]"
    for key, value in values.items():
        yield f"{_toml_key(key)} = {_toml_value(value)}"
    for key, inner in tables.items():
        yield from _toml_table(inner, (*path, key))


def _toml_key(key: str) -> str:
    return key if re.fullmatch(r"[A-Za-z0-9_-]+", key) else _toml_value(key)


def _toml_value(value: Any) -> str:
    """A value in TOML. JSON's text is valid there, except for the DEL character."""
    return json.dumps(value, ensure_ascii=False, allow_nan=False).replace("\x7f", "\\u007f")
