"""A plan's frequencies as trips of its feeds."""

import datetime as dt
from collections.abc import Sequence

import numpy as np
import pandas as pd

from ....common.arrays import Floats, Ints, ratio, sum_by
from ....common.wording import counted
from ....gtfs_import.window import Window
from ....schema.labels import DIRECTION_KEY
from ...results import PlanTables
from ...results.periods import in_period
from .edits import TripEdits
from .source import StudiedFeeds
from .spacing import as_headway_rows, departure_count, even_times, share_out, trips_to_copy
from .through_rides import link_through_rides
from .ways import Ways, WayTimetable


def edit_service(
    studied: StudiedFeeds, ways: Ways, plan: PlanTables, edits: Sequence[TripEdits]
) -> list[str]:
    """Add the plan's frequencies to the `edits` of each feed, and return warnings.

    A way that keeps its number of departures in a period is left alone in it.
    """
    lines = studied.timetable.routes["route_group"].to_numpy()
    lines = lines[[direction.route for direction in studied.timetable.directions]]
    directions_of = pd.Series(lines).groupby(ways.of_direction).indices
    rounded, thinned = [], []
    replaced: dict[dt.date, list[tuple[pd.DataFrame, pd.DataFrame]]] = {}
    for number, period in enumerate(studied.periods):
        today, planned = _departures(studied, plan, number)
        for way, own in directions_of.items():
            total = departure_count(planned[own].sum() / period.window.hours, period.window)
            if abs(total - planned[own].sum()) > 0.01:
                rounded.append(lines[own[0]])
            if np.array_equal(share_out(total, planned[own]), today[own]):
                continue
            factor = ratio(planned, today, total / today[own].sum())
            for timetable in ways.timetables(number, way):
                old = timetable.departures
                new = _replace(timetable, total, factor, period.window, edits)
                if period.date.toordinal() in timetable.days.numbers:
                    replaced.setdefault(period.date, []).append((old, new))
                    if 0 < new["pattern"].nunique() < old["pattern"].nunique():
                        thinned.append(lines[own[0]])
    broken = [
        route
        for date, pairs in replaced.items()
        for route in link_through_rides(studied, ways, date, pairs, edits)
    ]
    return [
        *counted("Frequencies are rounded to whole departures on {}", "route", rounded),
        *counted("Too few departures are left for every pattern of {}", "route", thinned),
        *counted(
            "Most riders who stay aboard today from one trip into the next must change on {}",
            "route",
            broken,
        ),
    ]


def _departures(studied: StudiedFeeds, plan: PlanTables, number: int) -> tuple[Floats, Floats]:
    """The number of departures of each direction within a period, today and as planned."""
    timetable = studied.services[number].timetable
    direction, counts = np.transpose([(p.direction, p.departures) for p in timetable.patterns])
    frequency = in_period(plan, timetable.period.name).routes.set_index(DIRECTION_KEY)["frequency"]
    planned = frequency.reindex(studied.keys, fill_value=0.0).to_numpy() * timetable.window.hours
    return sum_by(direction, counts.astype(float), len(planned)), planned


def _replace(
    timetable: WayTimetable, total: int, factor: Floats, window: Window, edits: Sequence[TripEdits]
) -> pd.DataFrame:
    """Replace a way's departures by `total` even ones, and return these.

    They are rows of today's with their own `seconds` and `new_id`. `factor` is the plan's frequency
    over today's, by direction.
    """
    listed, days = timetable.departures, timetable.days
    for feed, trip_id, back in zip(
        listed["feed"], listed["trip_id"], listed["days_back"], strict=True
    ):
        edits[feed].withdraw(trip_id, days, window, back)
    today = listed[~listed["duplicate"]]
    new = today.iloc[_to_copy(today, total, factor)].reset_index(drop=True)
    times = even_times(len(new), today["seconds"].min(), window, today["by_headway"].any())
    new_ids = np.empty(len(new), object)
    for (feed, trip_id, by_headway), rows in new.groupby(
        ["feed", "trip_id", "by_headway"], sort=False
    ).indices.items():
        edit, own = edits[feed], times[rows].tolist()
        if by_headway:
            new_ids[rows] = edit.add_by_headway(trip_id, days.numbers, as_headway_rows(own, window))
        else:
            new_ids[rows] = [edit.add_timetabled(trip_id, days.numbers, time) for time in own]
    return new.assign(seconds=times, new_id=new_ids)


def _to_copy(today: pd.DataFrame, total: int, factor: Floats) -> Ints:
    by_pattern = sorted(today.groupby(["direction", "pattern"]).indices.items())
    weights = np.array([factor[direction] * len(rows) for (direction, _), rows in by_pattern])
    # On another day, all that runs may be what the plan closes.
    counts = share_out(total if weights.any() else 0, weights)
    return trips_to_copy([rows for _, rows in by_pattern], counts, today["seconds"].to_numpy())
