"""Imports a study's feeds, remembering the result so that a what-if need not wait for it."""

import hashlib
import os
import pickle  # nosec B403
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from typing import Any, Literal

import platformdirs

from ... import common, gtfs_import
from ...common.checksum import sha256
from ...common.errors import InputError
from ...common.files import write_whole
from ...engine import network
from ...gtfs_import.fares import TodayFares, read_fares
from ...gtfs_import.feed import Feed, read_feed
from ...gtfs_import.timetable import Timetable
from ...gtfs_import.timetable.overview import describe
from ...gtfs_import.window import PeriodRequest, Window
from ..settings.service import ServiceSettings
from ..settings.study import Study

KEPT = 12


@dataclass(frozen=True, eq=False)
class Imported:
    """A timetable and its fares for each period."""

    timetables: tuple[Timetable, ...]
    fares: tuple[TodayFares, ...]
    overview: dict[str, Any]

    @property
    def warnings(self) -> list[str]:
        of_fares = (warning for fares in self.fares for warning in fares.warnings)
        return list(dict.fromkeys([*self.timetables[0].warnings, *of_fares]))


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
    feeds = [read_feed(path, study.encoding) for path in (study.source, *study.extra_feeds)]
    timetables = timetables_of(study, feeds)
    return Imported(timetables, fares_of(feeds, timetables), describe(feeds, timetables))


def fares_of(feeds: Sequence[Feed], timetables: Sequence[Timetable]) -> tuple[TodayFares, ...]:
    if any("timeframes" in feed.tables for feed in feeds):
        return tuple(read_fares(feeds, timetable) for timetable in timetables)
    return (read_fares(feeds, timetables[0]),) * len(timetables)


def timetables_of(study: Study, feeds: Sequence[Feed]) -> tuple[Timetable, ...]:
    # Slow to load, and not needed when the cache has the feed.
    from ...gtfs_import.timetable.build import build_timetables

    return build_timetables(
        feeds,
        date=study.date,
        window=_window(study.window),
        periods=_periods(study),
        group_metres=study.group_metres,
        walk_metres=study.walk_metres,
    )


def _periods(study: Study) -> Literal["week"] | list[PeriodRequest] | None:
    if study.has_year and study.window:
        cause = "periods" if study.periods else study.annual_figures[0]
        raise InputError(
            f"With {cause} the study covers a year, not one window; leave window out, or define "
            "periods with windows of their own."
        )
    if not isinstance(study.periods, dict) or not study.periods:
        return "week" if study.has_year else None
    return [
        PeriodRequest(name, one.day, _window(one.window), one.days_per_year, one.off_peak)
        for name, one in study.periods.items()
    ]


def _window(text: str | None) -> Window | None:
    return Window.parse(text) if text else None


def _key(study: Study, checksum: Callable[[Path], str]) -> str:
    """Covers the feeds' content, the settings, and the code that imports and unpickles."""
    feeds = [(path.name, checksum(path)) for path in (study.source, *study.extra_feeds)]
    keys = sorted(set(ServiceSettings.model_fields) - {"source", "extra_feeds"} | {"has_year"})
    folders = (Path(package.__path__[0]) for package in (common, network, gtfs_import))
    files = [file for folder in folders for file in sorted(folder.rglob("*.py"))]
    code = [sha256(file) for file in (*files, Path(__file__))]
    libraries = [version(name) for name in ("numpy", "pandas", "shapely", "pyproj")]
    identity = repr([feeds, [getattr(study, key) for key in keys], code, libraries])
    return f"{hashlib.sha256(identity.encode()).hexdigest()[:32]}.feed"


def _store(imported: Imported, entry: Path) -> None:
    folder = entry.parent
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    write_whole(entry, pickle.dumps(imported, pickle.HIGHEST_PROTOCOL))
    for old in sorted(folder.glob("*.feed"), key=lambda file: file.stat().st_mtime)[:-KEPT]:
        old.unlink()
