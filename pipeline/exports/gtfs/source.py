"""The feeds behind a set of results, read again and matched to the results' routes."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import pandas as pd

from ....common.checksum import sha256
from ....common.errors import InputError
from ....gtfs_import.feed import Feed, read_feed
from ....gtfs_import.schedule import Schedule, read_schedule
from ....gtfs_import.timetable import Pattern, Timetable
from ...results import Results
from ...settings.labels import DIRECTION_KEY
from ...supply.feed_cache import timetables_of
from ...supply.lines import Key, direction_keys, split_by_pattern
from .rides import published_rides


@dataclass(frozen=True, eq=False)
class Source:
    """One feed of a study.

    Attributes:
        timetable: of all the study's feeds together.
        patterns: this feed's, by the direction of the results that they belong to.
    """

    feed: Feed
    timetable: Timetable
    patterns: dict[Key, list[Pattern]]

    @cached_property
    def schedule(self) -> Schedule:
        return read_schedule(self.feed)

    @cached_property
    def departures(self) -> pd.DataFrame:
        return self.schedule.listed_departures(self.timetable.date, self.timetable.window)

    @cached_property
    def rides(self) -> pd.DataFrame:
        return published_rides(self.schedule, self.timetable)


def read_sources(results: Results) -> list[Source]:
    study = results.study
    paths = (study.source, *study.extra_feeds)
    for path in paths:
        _refuse_changed(path, results)
    feeds = [read_feed(path, study.encoding) for path in paths]
    (timetable,) = timetables_of(study, feeds)
    timetable, keys = _keyed(timetable, split=study.model == "paper")
    routes = results.plans["today"].routes
    if set(keys) != set(routes[DIRECTION_KEY].itertuples(index=False, name=None)):
        raise InputError("The feed no longer gives the routes of these results; run them again.")

    sources = [Source(feed, timetable, {}) for feed in feeds]
    feed_of_route = timetable.routes["feed"].tolist()
    for pattern in timetable.patterns:
        source = sources[feed_of_route[timetable.directions[pattern.direction].route]]
        source.patterns.setdefault(keys[pattern.direction], []).append(pattern)
    return sources


def _refuse_changed(path: Path, results: Results) -> None:
    if not path.exists():
        raise InputError(f"The gtfs export needs the source feed, and {path} is no longer there.")
    if sha256(path) not in {entry["sha256"] for entry in results.summary["inputs"]}:
        raise InputError(
            f"{path} has changed since these results were made; run the study again to export "
            "them as gtfs."
        )


def _keyed(timetable: Timetable, split: bool) -> tuple[Timetable, list[Key]]:
    """The timetable as the study saw it, and the key of each of its directions."""
    if split:
        timetable = split_by_pattern(timetable)
    return timetable, direction_keys(timetable, split)
