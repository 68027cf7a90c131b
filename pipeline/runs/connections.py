"""Today's timed connections by name, and the plans that break them."""

from collections.abc import Iterator, Mapping

import numpy as np

from ...common.wording import count, examples
from ...engine.assignment.year import YearAssignment
from ...schema.labels import SCENARIO
from ...schema.notices import Notice
from ...schema.summary import ConnectionRecord
from .case import Case


def list_connections(
    case: Case, plans: Mapping[str, YearAssignment], scenario: Case | None = None
) -> list[ConnectionRecord]:
    """A record for each stop and pair of routes, whichever directions meet there."""
    if not (timetabler := case.timetabler):
        return []
    broken = {
        name: set(timetabler.broken(timetabler.trips(year.plan)))
        for name, year in plans.items()
        if year.network is case.model.network
    }
    if scenario and scenario.timetabler:
        broken[SCENARIO] = scenario.timetabler.lost()
    timetable, found = case.timetables[0], dict[object, ConnectionRecord]()
    waits: dict[object, list[float]] = {}
    route_of_line = case.directions[["route_id", "route_name"]].to_numpy()[timetabler.direction]
    names, ids = (timetable.stops[column].to_numpy() for column in ("stop_name", "stop_id"))

    for one in (one for own in timetabler.connections for one in own):
        (from_line, _), (line, call) = one.arriving.calls[0], one.leaving.calls[0]
        (from_id, from_name), (to_id, to_name) = route_of_line[[from_line, line]]
        stop = timetable.patterns[line].stops[call]
        key = from_id, to_id, one.leaving.group
        record = found[key] = found.get(key) or ConnectionRecord(
            from_route_id=from_id,
            to_route_id=to_id,
            from_route_name=from_name,
            to_route_name=to_name,
            stop_name=names[stop] or ids[stop],
            periods=[],
            wait_minutes=0.0,
            broken_by=[],
        )
        today = timetabler.days[timetabler.day_of[one.period]].ways
        waits.setdefault(key, []).append(timetabler.meetings(one, today).wait / 60)
        record["wait_minutes"] = round(float(np.mean(waits[key])), 1)
        record["periods"] = list(dict.fromkeys([*record["periods"], case.period_names[one.period]]))
        breaking = (name for name in broken if one in broken[name])
        record["broken_by"] = list(dict.fromkeys([*record["broken_by"], *breaking]))
    return list(found.values())


def broken_connections(records: list[ConnectionRecord]) -> Iterator[str]:
    """A warning for each plan that breaks any of these connections."""
    for name in dict.fromkeys(name for record in records for name in record["broken_by"]):
        own = [
            f"route {one['from_route_name']} to route {one['to_route_name']} at {one['stop_name']}"
            for one in records
            if name in one["broken_by"]
        ]
        said = f"Under {name}, riders lose {count(len(own), 'timed connection')}: {examples(own)}."
        yield Notice(said, plans=[name])
