"""Finds the stops, routes and trips that the rows of a count table name."""

from functools import partial

import pandas as pd

from ....common.errors import InputError
from ....common.tables.labels import is_total, match_ids
from ....common.wording import count, counted
from ..context import Context
from ..readers.gtfs_ride import ALL_ROUTES
from ..readers.hourly import Hourly
from ..readers.lookup import find_through, read_lookup
from ..readers.places import Places, find_routes, find_stops


def find_places(context: Context, table: Hourly) -> dict[str, Places]:
    """For each label column, what its labels mean. A trip's rows are patterns."""
    study, timetable, labels = context.study, context.service.timetable, table.labels
    finders = {
        "stop": partial(find_stops, stops=timetable.stops, key=study.stop_key),
        "route": partial(find_routes, routes=timetable.routes),
    }
    places = {}
    for key in labels.columns.intersection(list(finders)):
        # A lookup that is there for stops could hold a route's id by chance.
        for_stops = "stop" in labels or study.demand
        lookup = None if key == "route" and for_stops else study.demand_lookup
        meanings = read_lookup(lookup, set(labels[key]), context.notes)
        find = partial(finders[key], heading=table.headings.get(key, ""), file=table.file)
        places[key] = find_through(meanings, find)
        context.notes.warn(*places[key].warnings)
    if table.blank_means_all and set(labels.get("route", ())) == {ALL_ROUTES}:
        places["route"] = Places({ALL_ROUTES: tuple(range(len(timetable.routes)))})
    if "trip" in labels:
        places["trip"] = _find_trips(context, table)
    if "direction" in labels:
        places["direction"] = Places(match_ids(labels["direction"], ["0", "1"]))
    return places


def counted_rows(context: Context, table: Hourly, places: dict[str, Places]) -> pd.Index:
    """The rows that are not totals."""
    labels = table.labels
    kept = pd.Series(True, labels.index)
    for key, found in places.items():
        unknown = set(labels[key]) - found.rows.keys()
        kept &= ~labels[key].isin([label for label in unknown if is_total(label)])
    for kind in table.figures.columns.drop("load", errors="ignore"):
        blank = labels.index[kept & table.figures[kind].isna()]
        sentence = f"Took the blank {kind} in {{}} of {table.file} as not counted"
        context.notes.warn(*counted(sentence, "row", blank))
    return labels.index[kept]


def _find_trips(context: Context, table: Hourly) -> Places:
    patterns = context.service.timetable.patterns
    ids = [trip for pattern in patterns for trip in pattern.trip_ids]
    pattern_of = [number for number, pattern in enumerate(patterns) for _ in pattern.trip_ids]
    found = match_ids(table.labels["trip"], ids)
    for label, trips in found.items():
        if len(trips) > 1:
            raise InputError(f"{table.file}: several feeds have a trip {label!r} in the window.")
    if uncounted := len(ids) - len(set(found.values())):
        context.notes.warn(
            f"{table.file} has no counts for {count(uncounted, 'trip')} of the window's "
            f"{len(ids):,}; trips with the same stops are taken to be equally busy."
        )
    return Places({label: (pattern_of[trip],) for label, (trip,) in found.items()})
