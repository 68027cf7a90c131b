"""Imports a study's feeds, remembering the result so that a what-if need not wait for it."""

import hashlib
import os
import pickle  # nosec B403
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from typing import Any

import platformdirs

from ... import common, gtfs_import
from ...common.checksum import sha256
from ...common.files import write_whole
from ...gtfs_import.fares import TodayFares, read_fares
from ...gtfs_import.feed import read_feed
from ...gtfs_import.timetable import Timetable
from ...gtfs_import.timetable.overview import describe
from ...gtfs_import.window import Window
from ..settings.service import ServiceSettings
from ..settings.study import Study

KEPT = 12


@dataclass(frozen=True, eq=False)
class Imported:
    timetable: Timetable
    fares: TodayFares
    overview: dict[str, Any]


def import_feeds(study: Study, checksum: Callable[[Path], str] = sha256) -> Imported:
    """The cache is only ever a short cut: whatever goes wrong with it, the feeds are read."""
    folder = Path(os.environ.get("FARELINE_CACHE") or platformdirs.user_cache_dir("fareline"))
    entry = None
    with suppress(Exception):
        entry = folder / _key(study, checksum)
        # Only this user's own runs write to the cache.
        cached: Imported = pickle.loads(entry.read_bytes())  # nosec B301
        return cached
    imported = _import(study)
    if entry:
        with suppress(OSError):
            _store(imported, entry)
    return imported


def _import(study: Study) -> Imported:
    # Slow to load, and not needed when the cache has the feed.
    from ...gtfs_import.timetable.build import build_timetable

    feeds = [read_feed(path, study.encoding) for path in (study.source, *study.extra_feeds)]
    timetable = build_timetable(
        feeds,
        date=study.date,
        window=Window.parse(study.window) if study.window else None,
        group_metres=study.group_metres,
        walk_metres=study.walk_metres,
    )
    return Imported(timetable, read_fares(feeds, timetable), describe(feeds, timetable))


def _key(study: Study, checksum: Callable[[Path], str]) -> str:
    """Covers the feeds' content, the settings, and the code that imports and unpickles."""
    feeds = [(path.name, checksum(path)) for path in (study.source, *study.extra_feeds)]
    keys = sorted(set(ServiceSettings.model_fields) - {"source", "extra_feeds"})
    folders = (Path(package.__path__[0]) for package in (common, gtfs_import))
    code = [sha256(file) for folder in folders for file in sorted(folder.rglob("*.py"))]
    libraries = [version(name) for name in ("numpy", "pandas", "shapely", "pyproj")]
    identity = repr([feeds, [getattr(study, key) for key in keys], code, libraries])
    return f"{hashlib.sha256(identity.encode()).hexdigest()[:32]}.feed"


def _store(imported: Imported, entry: Path) -> None:
    folder = entry.parent
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    write_whole(entry, pickle.dumps(imported, pickle.HIGHEST_PROTOCOL))
    for old in sorted(folder.glob("*.feed"), key=lambda file: file.stat().st_mtime)[:-KEPT]:
        old.unlink()
