"""Puts the stops and routes of several feeds into single tables, with ids that stay unique."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from ..engine.arrays import Ints
from .feed import Feed
from .runs import Run
from .schedule import Schedule


def feed_names(feeds: Sequence[Feed]) -> list[str]:
    """The feeds' names, numbered where they clash, as downloads called `gtfs.zip` do."""
    uses = Counter(feed.name for feed in feeds)
    return [
        feed.name if uses[feed.name] == 1 else f"{feed.name}-{number}"
        for number, feed in enumerate(feeds, start=1)
    ]


def from_feed(feeds: Sequence[Feed], number: int, warnings: Sequence[str]) -> list[str]:
    """One feed's warnings, under its name if there are several feeds."""
    prefix = f"{feed_names(feeds)[number]}: " if len(feeds) > 1 else ""
    return [prefix + warning for warning in warnings]


def join_feeds(
    schedules: Sequence[Schedule], runs: Sequence[Run]
) -> tuple[pd.DataFrame, pd.DataFrame, list[Run]]:
    """The stops and routes that the runs use, and the runs renumbered to match.

    All three are sorted, so that the order of a file's rows changes nothing.
    """
    names = feed_names([schedule.feed for schedule in schedules])
    stops, stop_rows = _join(
        [schedule.stops for schedule in schedules],
        [(run.feed, run.stops) for run in runs],
        "stop_id",
        names,
    )
    routes, route_rows = _join(
        [schedule.routes for schedule in schedules],
        [(run.feed, np.array([run.route])) for run in runs],
        "route_id",
        names,
    )
    routes["agency_id"] = _qualified(routes, "agency_id", names)
    renumbered = [
        replace(
            run, stops=stop_rows[run.feed][run.stops], route=int(route_rows[run.feed][run.route])
        )
        for run in runs
    ]
    renumbered.sort(key=lambda run: (run.route, -len(run.stops), run.stops.tolist(), run.trip_ids))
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
