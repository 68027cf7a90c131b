"""A plan's frequencies as trips of a feed, on the studied day alone."""

import datetime as dt
from collections.abc import Sequence

import numpy as np
import pandas as pd

from ....common.arrays import Ints
from ....common.wording import counted
from ....gtfs_import.timetable import Pattern
from ....gtfs_import.window import DAY, Window
from ...results import PlanTables
from ...settings.labels import DIRECTION_KEY
from .edits import TripEdits
from .source import Source

_MINUTE = 60


def service_tables(
    source: Source, plan: PlanTables, warnings: list[str]
) -> dict[str, pd.DataFrame]:
    """The tables that change. A direction that keeps its number of departures is left alone."""
    window = source.timetable.window
    frequencies = plan.routes.set_index(DIRECTION_KEY)["frequency"].to_dict()
    edits = TripEdits(source.feed)
    rounded, thinned = [], []
    for key, patterns in source.patterns.items():
        total = departure_count(frequencies[key], window)
        today = [pattern.departures for pattern in patterns]
        counts = share_out(total, today).tolist()
        if counts != today:
            _replace_departures(source, patterns, counts, edits)
        if abs(total - frequencies[key] * window.hours) > 0.01:
            rounded.append(key[0])
        if total and not all(counts):
            thinned.append(key[0])
    warnings += counted("Frequencies are rounded to whole departures on {}", "route", rounded)
    warnings += counted("Too few departures are left for every pattern of {}", "route", thinned)
    return edits.tables()


def _replace_departures(
    source: Source, patterns: Sequence[Pattern], counts: Sequence[int], edits: TripEdits
) -> None:
    """Patterns that the feed gives by headway stay so; the others get timetabled trips."""
    date, window = source.timetable.date, source.timetable.window
    timetabled, timetabled_counts = [], []
    for pattern, count in zip(patterns, counts, strict=True):
        today = source.departures[source.departures["trip_id"].isin(pattern.trip_ids)]
        _withdraw(source, today, edits)
        templates = today["trip_id"][today["trip_id"].map(edits.has_headways)]
        if templates.empty:
            timetabled.append(today)
            timetabled_counts.append(count)
        elif count:
            headway = max((window.end - window.start) // count, 1)
            period = (window.start, window.start + count * headway, headway)
            edits.add_by_headway(templates.mode()[0], date, [period])
    for trip_id, seconds in even_departures(timetabled, timetabled_counts, window):
        edits.add_timetabled(trip_id, date, seconds)


def _withdraw(source: Source, departures: pd.DataFrame, edits: TripEdits) -> None:
    """Take these trips off their service day, and put back what they run outside the window."""
    window, periods = source.timetable.window, source.schedule.headways
    runs = departures[["trip", "trip_id", "days_back"]].drop_duplicates()
    for trip, trip_id, days_back in runs.itertuples(index=False):
        day = source.timetable.date - dt.timedelta(days_back)
        edits.withdraw(trip_id, day)
        opens, closes = window.start + days_back * DAY, window.end + days_back * DAY
        outside = []
        for _, start, end, headway in periods[periods["trip"] == trip].to_numpy().tolist():
            resumes = max(start, closes + (start - closes) % headway)
            outside += [(start, min(end, opens), headway), (resumes, end, headway)]
        if outside := [period for period in outside if period[0] < period[1]]:
            edits.add_by_headway(trip_id, day, outside)


def departure_count(frequency: float, window: Window) -> int:
    """The nearest whole number, but a route that runs keeps at least one departure."""
    return max(round(frequency * window.hours), 1) if frequency > 0 else 0


def share_out(total: int, weights: Sequence[int]) -> Ints:
    """Whole numbers in proportion to the weights, by largest remainder."""
    shares, remainders = np.divmod(total * np.array(weights), sum(weights))
    shares[np.argsort(-remainders, kind="stable")[: total - shares.sum()]] += 1
    return np.asarray(shares)


def even_departures(
    today: Sequence[pd.DataFrame], counts: Sequence[int], window: Window
) -> list[tuple[str, int]]:
    """The trip to copy and the second at which it leaves, evenly spaced through the window.

    `today` holds each pattern's departures and `counts` how many it is to have. A new departure
    copies one from the same part of the window, which keeps running times and patterns in turn.
    """
    turns = []
    for departures, count in zip(today, counts, strict=True):
        ordered = departures.sort_values("seconds")[["seconds", "trip_id"]].to_numpy()
        for share in (np.arange(count) + 0.5) / max(count, 1):
            # Patterns with one departure each, as on a railway, tie and keep today's order.
            turns.append((share, *ordered[int(share * len(ordered))]))
    if not turns:
        return []
    headway = (window.end - window.start) / len(turns)
    lead = (min(departures["seconds"].min() for departures in today) - window.start) % headway
    step = _MINUTE if headway >= 2 * _MINUTE else 1
    return [
        (trip_id, window.start + int((lead + number * headway) // step) * step)
        for number, (_, _, trip_id) in enumerate(sorted(turns))
    ]
