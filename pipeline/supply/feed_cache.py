"""Imports a study's feeds, remembering the result so that a what-if need not wait for it."""

import hashlib
import os
import pickle  # nosec B403
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache, partial
from importlib.metadata import version
from pathlib import Path
from typing import Any, Literal, TypeVar

import platformdirs

from ... import common, gtfs_import, schema
from ...common.errors import InputError, concerning
from ...common.files import sha256, write_whole
from ...engine import network
from ...gtfs_import.fares import TodayFares, read_fares
from ...gtfs_import.feed import Feed, read_feed
from ...gtfs_import.feed.area import Area
from ...gtfs_import.feed.cutting import read_parts
from ...gtfs_import.timetable import Timetable
from ...gtfs_import.timetable.overview import describe
from ...gtfs_import.window import PeriodRequest, Window
from ...schema.notices import Notice
from ..settings.service import ServiceSettings
from ..settings.study import Study

_MOST_ENTRIES = 12

Checksum = Callable[[Path], str]
Cached = TypeVar("Cached")


@dataclass(frozen=True, eq=False)
class Imported:
    """A timetable and its fares for each period. `feed_keys` are the feeds' study keys."""

    timetables: tuple[Timetable, ...]
    fares: tuple[TodayFares, ...]
    overview: dict[str, Any]
    feed_keys: tuple[str, ...] = ()

    @property
    def warnings(self) -> list[str]:
        of_fares = (warning for fares in self.fares for warning in fares.warnings)
        distinct = dict.fromkeys([*self.timetables[0].warnings, *of_fares])
        return [Notice(warning, *self.feed_keys) for warning in distinct]


def import_feeds(study: Study, checksum: Checksum = sha256, source_key: str = "source") -> Imported:
    """Import the study's feeds. `source_key` is the setting that the user gave the first one in."""
    checksum = cache(checksum)

    def imported() -> Imported:
        feeds = read_feeds(study, checksum, source_key)
        timetables = timetables_of(study, feeds)
        return Imported(timetables, fares_of(feeds, timetables), describe(feeds, timetables))

    keys = sorted(set(ServiceSettings.model_fields) - {"source", "extra_feeds", "area"})
    feed_keys = (source_key, "extra_feeds") if study.extra_feeds else (source_key,)
    with concerning(*feed_keys):
        found = _cached(imported, study, [*keys, "has_year"], checksum)
    return replace(found, feed_keys=feed_keys)


def read_feeds(study: Study, checksum: Checksum = sha256, source_key: str = "source") -> list[Feed]:
    """Read the study's feeds. A part cut by area or agency is cached, to serve for any day."""
    if not (study.area or study.only_agencies):
        with concerning(source_key):
            first = read_feed(study.source, study.encoding)
        with concerning("extra_feeds"):
            return [first, *(read_feed(path, study.encoding) for path in study.extra_feeds)]
    paths = (study.source, *study.extra_feeds)
    cut = partial(read_parts, paths, study.encoding, _area(study), study.only_agencies)
    return _cached(cut, study, ["encoding", "only_agencies"], checksum)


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
            "periods with windows of their own.",
            "window",
            cause,
            "periods",
        )
    if not isinstance(study.periods, dict) or not study.periods:
        return "week" if study.has_year else None
    return [
        PeriodRequest(name, one.day, _window(one.window), one.days_per_year, one.off_peak)
        for name, one in study.periods.items()
    ]


def _window(text: str | None) -> Window | None:
    return Window.parse(text) if text else None


def _area(study: Study) -> Area | None:
    if isinstance(study.area, Path):
        with concerning("area"):
            return Area.of_file(study.area)
    return Area.of_box(*study.area) if study.area else None


def _cached(
    work: Callable[[], Cached], study: Study, keys: list[str], checksum: Checksum
) -> Cached:
    """The cached result of `work`. If the cache fails in any way, the work is simply done."""
    folder = Path(os.environ.get("FARELINE_CACHE") or platformdirs.user_cache_dir("fareline"))
    entry = None
    with suppress(Exception):
        entry = folder / _key(study, keys, checksum)
        # Only this user's own runs write to the cache.
        cached: Cached = pickle.loads(entry.read_bytes())  # nosec B301
        with suppress(OSError):
            entry.touch()
        return cached
    done = work()
    if entry:
        with suppress(OSError):
            _store(done, entry)
    return done


def _key(study: Study, keys: list[str], checksum: Checksum) -> str:
    """A file name that hashes the feeds, the area, the settings and the importer's own code."""
    # By its shape, since a shapefile is several files and each copy of a layer has other bytes.
    place = (area.shape.wkb, area.crs) if (area := _area(study)) else None
    feeds = [(path.name, checksum(path)) for path in (study.source, *study.extra_feeds)]
    folders = (Path(package.__path__[0]) for package in (schema, common, network, gtfs_import))
    files = [file for folder in folders for file in sorted(folder.rglob("*.py"))]
    code = [sha256(file) for file in (*files, Path(__file__))]
    libraries = [version(name) for name in ("numpy", "pandas", "shapely", "pyproj")]
    identity = repr([feeds, place, [getattr(study, key) for key in keys], code, libraries])
    return f"{hashlib.sha256(identity.encode()).hexdigest()[:32]}.feed"


def _store(content: object, entry: Path) -> None:
    folder = entry.parent
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    write_whole(entry, pickle.dumps(content, pickle.HIGHEST_PROTOCOL))
    for old in sorted(folder.glob("*.feed"), key=lambda file: file.stat().st_mtime)[
        :-_MOST_ENTRIES
    ]:
        old.unlink()
