"""Puts the stops and routes of several feeds into single tables, with ids that stay unique."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from ...common.arrays import Ints
from ...schema.notices import Notice
from ..feed import Feed
from ..schedule import Schedule
from ..schedule.trip_groups import TripGroup
from .pairing import service_of_routes


def feed_names(feeds: Sequence[Feed]) -> list[str]:
    """The feeds' names, numbered where they clash, as downloads called `gtfs.zip` do."""
    uses = Counter(feed.name for feed in feeds)
    return [
        feed.name if uses[feed.name] == 1 else f"{feed.name}-{number}"
        for number, feed in enumerate(feeds, start=1)
    ]


def all_route_ids(feeds: Sequence[Feed]) -> tuple[str, ...]:
    """With and without the feed's name, which an id that several feeds have cannot do without."""
    ids = [
        pd.Series(feed.cut.route_ids, dtype=object)
        if feed.cut
        else feed.table("routes")["route_id"]
        for feed in feeds
    ]
    qualified = [f"{name}:" + own for name, own in zip(feed_names(feeds), ids, strict=True)]
    return tuple(pd.concat([pd.concat(ids).drop_duplicates(keep=False), *qualified]))


def from_feed(feeds: Sequence[Feed], number: int, warnings: Sequence[str]) -> list[str]:
    """One feed's warnings, under its name if there are several feeds."""
    prefix = f"{feed_names(feeds)[number]}: " if len(feeds) > 1 else ""
    return [Notice(warning).after(prefix) for warning in warnings]


def join_feeds(
    schedules: Sequence[Schedule], trip_groups: Sequence[TripGroup]
) -> tuple[pd.DataFrame, pd.DataFrame, list[TripGroup]]:
    """The stops and routes that the trips use, and the trip groups renumbered to match.

    All three are sorted, so that the order of a file's rows changes nothing.
    """
    names = feed_names([schedule.feed for schedule in schedules])
    stops, stop_rows = _join(
        [schedule.stops for schedule in schedules],
        [(trips.feed, trips.stops) for trips in trip_groups],
        "stop_id",
        names,
    )
    routes, route_rows = _join(
        [schedule.routes.join(service_of_routes(schedule)) for schedule in schedules],
        [(trips.feed, np.array([trips.route])) for trips in trip_groups],
        "route_id",
        names,
    )
    routes["agency_id"] = _qualified(routes, "agency_id", names)
    renumbered = [
        replace(
            trips,
            stops=stop_rows[trips.feed][trips.stops],
            route=int(route_rows[trips.feed][trips.route]),
        )
        for trips in trip_groups
    ]
    renumbered.sort(
        key=lambda trips: (trips.route, -len(trips.stops), trips.stops.tolist(), trips.trip_ids)
    )
    return stops, routes, renumbered


def _join(
    tables: list[pd.DataFrame], uses: list[tuple[int, Ints]], key: str, names: list[str]
) -> tuple[pd.DataFrame, list[Ints]]:
    """The used rows of each feed's table, and for each feed where its rows went."""
    parts, new_rows, count = [], [], 0
    for feed, table in enumerate(tables):
        used = {row for user, rows in uses if user == feed for row in rows.tolist()}
        ids = table[key].tolist()
        rows = sorted(used, key=lambda row: _natural(ids[row]))
        parts.append(table.iloc[rows].assign(feed=feed))
        new_rows.append(np.full(len(table), -1))
        new_rows[feed][rows] = count + np.arange(len(rows))
        count += len(rows)
    joined = pd.concat([part for part in parts if len(part)], ignore_index=True)
    joined.insert(1, f"feed_{key}", joined[key])
    joined[key] = _qualified(joined, key, names)
    return joined, new_rows


def _natural(name: str) -> tuple[str, str]:
    """Sorts route 2 before route 10."""
    return re.sub("[0-9]+", lambda digits: digits[0].zfill(12), name), name


def _qualified(table: pd.DataFrame, key: str, names: list[str]) -> pd.Series:
    ids = table[key]
    prefixes = np.array([f"{name}:" for name in names], dtype=object)[table["feed"]]
    # A second round is for the feed whose own id looks like another's qualified one.
    for _ in range(2):
        shared = table["feed"].groupby(ids).transform("nunique") > 1
        ids = ids.mask(shared, prefixes + ids)
    return ids
