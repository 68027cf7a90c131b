"""The feeds behind a set of results, read again and matched to the results' routes."""

import datetime as dt
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ....common.arrays import Bools, Ints
from ....common.errors import InputError, concerning
from ....common.files import sha256
from ....gtfs_import.feed import Feed
from ....gtfs_import.schedule import Schedule, read_schedule
from ....gtfs_import.schedule.trip_groups import TripGroup, group_trips
from ....gtfs_import.schedule.versions import first_versions
from ....gtfs_import.timetable import Timetable
from ....gtfs_import.window import Period
from ....schema.labels import DIRECTION_KEY
from ....schema.summary import Summary
from ...results import Results
from ...settings.file import with_settings
from ...settings.notes import Notes
from ...settings.study import Study
from ...supply.feed_cache import Checksum, fares_of, read_feeds, timetables_of
from ...supply.lines import Key
from ...supply.service import Service, build_services


@dataclass(frozen=True, eq=False)
class SourceFeed:
    """One feed of a study, on all its days. `number` is its place among the study's feeds."""

    feed: Feed
    number: int

    @cached_property
    def schedule(self) -> Schedule:
        return read_schedule(self.feed)

    @cached_property
    def running(self) -> tuple[pd.Index, Ints, Bools]:
        """Its services, its days, and whether each service (columns) runs on each day."""
        services = pd.Index(self.schedule.trips["service_id"].unique())
        days = self.schedule.daily_departures().index.to_numpy(np.int64)
        return services, days, self.schedule.calendar.running(services, days)

    @cached_property
    def first_version(self) -> Ints:
        return first_versions(self.schedule)

    @cached_property
    def trip_groups(self) -> list[TripGroup]:
        every_trip = pd.DataFrame({"trip": np.arange(len(self.schedule.trips))})
        return group_trips(self.schedule, self.number, [every_trip])


@dataclass(frozen=True, eq=False)
class StudiedFeeds:
    """A study's feeds, and the service and fares that it found in them for each period."""

    study: Study
    sources: list[SourceFeed]
    services: list[Service]

    @property
    def timetable(self) -> Timetable:
        """The first period's timetable, for the routes and stops that all periods share."""
        return self.services[0].timetable

    @property
    def periods(self) -> list[Period]:
        return [service.timetable.period for service in self.services]

    @property
    def schedules(self) -> list[Schedule]:
        return [source.schedule for source in self.sources]

    @cached_property
    def keys(self) -> list[Key]:
        """The key of each direction, as in the results' tables."""
        return _keys_in(self.services[0].directions)

    @cached_property
    def feed_of_direction(self) -> Ints:
        routes = [direction.route for direction in self.timetable.directions]
        return np.asarray(self.timetable.routes["feed"].iloc[routes])


def read_again(results: Results) -> StudiedFeeds:
    """Read the feeds that the results were made from. It fails if any input has changed."""
    study = with_settings(results.study.given(), {})
    area = study.area if isinstance(study.area, Path) else None
    checksum = cache(sha256)
    # A route table may hold today's fares, and groups of routes and tickets.
    files = [("source", study.source), *(("extra_feeds", path) for path in study.extra_feeds)]
    for key, path in (*files, ("area", area), ("route_table", study.route_table)):
        if path:
            with concerning(key):
                _refuse_changed(path, results, checksum)
    feeds = read_feeds(study, checksum)
    timetables = timetables_of(study.model_copy(update=_as_run(study, results.summary)), feeds)
    services = build_services(study, timetables, fares_of(feeds, timetables), Notes(study))
    studied = StudiedFeeds(study, [SourceFeed(feed, n) for n, feed in enumerate(feeds)], services)
    if set(studied.keys) != set(_keys_in(results.plans["today"].routes)):
        raise InputError("The feed no longer gives the routes of these results; run them again.")
    return studied


def _as_run(study: Study, summary: Summary) -> dict[str, Any]:
    """The days and hours that the run chose, which another version might choose differently."""
    if not study.has_year:
        return {"date": dt.date.fromisoformat(str(summary["date"])), "window": summary["window"]}
    periods = {
        period["name"]: {"day": period["date"]}
        | {key: v for key, v in period.items() if key in ("window", "days_per_year", "off_peak")}
        for period in summary["periods"]
    }
    return {"periods": with_settings({"source": study.source}, {"periods": periods}).periods}


def _keys_in(table: pd.DataFrame) -> list[Key]:
    return list(table[DIRECTION_KEY].itertuples(index=False, name=None))


def _refuse_changed(path: Path, results: Results, checksum: Checksum) -> None:
    if not path.exists():
        raise InputError(f"The gtfs export reads {path} again, and it is no longer there.")
    if checksum(path) not in {entry["sha256"] for entry in results.summary["inputs"]}:
        raise InputError(
            f"{path} has changed since these results were made; run the study again to export "
            "them as gtfs."
        )
