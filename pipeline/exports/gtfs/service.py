"""A plan's trips, on every day of the calendar, as edits to its feeds."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from ....common.arrays import Floats, ratio
from ....common.wording import counted
from ....gtfs_import.window import Window
from ....schema.labels import DIRECTION_KEY
from ...results import PlanTables
from ...runs.plan_table import HEADWAY_FACTOR
from ...timetabling import Timetabler
from ...timetabling.retiming import Target
from ...timetabling.spans import span_of
from ...timetabling.trips import UNKNOWN, Trips
from .edits import TripEdits
from .source import StudiedFeeds
from .timetables import DayTimetable, Timetables


def edit_service(
    studied: StudiedFeeds, timetables: Timetables, plan: PlanTables, edits: Sequence[TripEdits]
) -> list[str]:
    """Add the plan's trips to the `edits` of each feed, and return warnings."""
    timetabler, groups = timetables.timetabler, studied.services[0].directions["route_group"]
    frequency, reported = _service_of(studied, timetabler, plan)
    # The `paper` preset and older results know no headway but the mean over a whole period.
    factor, by_count = timetabler.headway_factor, HEADWAY_FACTOR not in plan.plan
    targets = {
        (period, way): timetabler.target(period, way, frequency[period], factor[period], by_count)
        for period, way in timetabler.changed(frequency / factor)
    }
    more, thinned = defaultdict[tuple[int, str], float](float), []
    for timetable in timetables.by_days if targets else ():
        today, own = timetable.day.ways, defaultdict(list)
        keys = [key for key in targets if key[0] in timetable.periods and key[1] in today]
        for period, way in keys:
            own[way].append(_for_day(targets[period, way], today[way]))
        ways = timetabler.retimed_day(timetable.day, timetable.periods, own)
        for period, way in keys:
            window, lines = timetabler.windows[period], timetabler.way == way
            old, new = today[way].within(window), ways[way].within(window)
            if not new.same_as(old):
                _replace(timetable, window, old, new, edits)
            if studied.periods[period].date.toordinal() in timetable.days.numbers:
                route = groups.iat[timetabler.direction[lines][0]]
                more[period, route] += len(new) - reported[period, lines].sum() * window.hours
                if 0 < len(set(new.line)) < len(set(old.line)):
                    thinned.append(route)
    rounded = [route for (_, route), trips in more.items() if abs(trips) > 0.01]
    return [
        *counted("Frequencies are rounded to whole departures on {}", "route", rounded),
        *counted("Too few departures are left for every pattern of {}", "route", thinned),
    ]


def _service_of(
    studied: StudiedFeeds, timetabler: Timetabler, plan: PlanTables
) -> tuple[Floats, Floats]:
    """The plan's frequency in each period (rows) and line, at today's headway factors.

    The second array has the departures an hour that the results give.
    """
    frequency, reported = timetabler.frequency.copy(), timetabler.frequency.copy()
    table, direction = plan.plan[plan.plan["frequency"].notna()], timetabler.direction
    for number, period in enumerate(studied.periods):
        rows = table[table["period"] == period.name] if "period" in table else table
        rows = rows.set_index(DIRECTION_KEY).reindex(studied.keys)
        planned, factor = (
            rows.reindex(columns=["frequency", HEADWAY_FACTOR]).to_numpy(float)[direction].T
        )
        today, running = (
            np.bincount(direction, one)[direction]
            for one in (frequency[number], frequency[number] / timetabler.headway_factor[number])
        )
        reported[number] *= ratio(np.nan_to_num(planned), today)
        frequency[number] *= ratio(
            np.nan_to_num(planned), np.where(np.isnan(factor), today, factor * running)
        )
    return frequency, reported


def _for_day(target: Target, day: Trips) -> Target:
    """The departures that give the target's headway on any day. A cut never adds to them."""
    if not (target.departures and (count := len(day.within(target.window)))):
        return target
    wanted = max(
        round(count * span_of(day.leaves, target.window).headway / target.headway + 1e-6), 1
    )
    return target._replace(departures=min(wanted, count) if target.is_cut else max(wanted, count))


def _replace(
    timetable: DayTimetable, window: Window, old: Trips, new: Trips, edits: Sequence[TripEdits]
) -> None:
    """Run one way's new trips in a window in place of its old ones, and keep those that stay."""
    rows, today = timetable.day.rows[int(old.way[0])], timetable.day.ways[int(old.way[0])]
    is_kept = (today.leaves[new.row] == new.leaves) & ~new.by_headway
    is_kept[is_kept] = np.diff(new.row[is_kept], prepend=UNKNOWN) != 0
    gone = rows[sorted(set(old.row.tolist()) - set(new.row[is_kept].tolist()))].tolist()
    gone += [
        row
        for row, line, leaves in timetable.duplicates
        if window.start <= leaves < window.end and line in old.line
    ]
    for feed, trip_id, back in (timetable.sources[row] for row in gone):
        edits[feed].withdraw(trip_id, timetable.days, window, back)
    for row, leaves in zip(rows[new.row[~is_kept]], new.leaves[~is_kept].tolist(), strict=True):
        feed, trip_id, back = timetable.sources[row]
        edits[feed].add(trip_id, timetable.days, window, back, leaves)
