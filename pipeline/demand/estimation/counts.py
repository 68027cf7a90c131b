"""Turns the rows of a count table into sums over the model's calls."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from ....common.errors import InputError
from ....common.tables.labels import is_total, match_ids
from ....common.wording import count, counted
from ....schema.notices import Notice
from ..context import Context
from ..left_out import LeftOut
from ..readers.gtfs_ride import ALL_ROUTES
from ..readers.hourly import Hourly
from ..readers.places import (
    AMBIGUOUS,
    UNKNOWN_STOP,
    Places,
    find_routes,
    find_stops,
    find_through,
    read_lookup,
)

_UNKNOWN = {
    "stop": UNKNOWN_STOP,
    "route": "unknown route, or one with no service in the window",
    "trip": "unknown trip",
    "direction": "a direction_id other than 0 or 1",
}
_NO_CALL = {"boardings": "nothing picks up there", "alightings": "nothing sets down there"}
# A file with rows for less than this share of the vehicles' calls is probably of a sample.
_MOST_CALLS = 0.7


@dataclass(frozen=True, eq=False)
class Counts:
    """A period's counts, each as a sum over the model's calls.

    Attributes:
        table: a row for each count. Columns `kind` (boardings, alightings or load), `by` (stop or
            route), `place`, `direction` (0, 1, or -1 for both) and `counted`, in riders an hour.
            `route` is the row of the timetable's routes, for a count by route. `unplaced` are
            that route's further riders, at stops that it lacks in the feed. They are not fitted.
        calls: counts × calls; the share of each call's riders that a count saw.
        left_out: entries of `LeftOut`.
        boardings: the account of all the file's boardings.
    """

    table: pd.DataFrame
    calls: sparse.csr_array
    left_out: list[dict[str, Any]]
    boardings: LeftOut


def place_counts(context: Context, table: Hourly) -> Counts:
    with context.notes.reading("counts"):
        places = _find_places(context, table)
        rows = _counted_rows(context, table, places)
    riders, calls = table.figures.loc[rows], _describe_calls(context)
    accounts = {
        kind: LeftOut(table.file, kind, float(riders[kind].sum()))
        for kind in riders.columns.intersection(list(_NO_CALL))
    }
    parts = []
    for labels in _levels(table.labels.loc[rows], table.blank_means_all):
        own = {key: found for key, found in places.items() if key in labels}
        seen = _calls_of_rows(labels, own, calls)
        context.notes.warn(*_sample_warnings(table, seen))
        for kind, amounts in riders.loc[labels.index].items():
            seen_here = seen[seen[kind] & seen["row"].isin(amounts.dropna().index)]
            if kind in accounts:
                _add_left_out(accounts[kind], labels, own, amounts, seen_here["row"])
            for by in _totals_by(own, kind):
                parts.append(_sum_by(by, seen_here, labels, amounts, len(calls)))
    context.notes.warn(*(warning for one in accounts.values() for warning in one.warnings))
    if not any(one["counted"][one["kind"] == "boardings"].any() for one, _ in parts):
        raise accounts["boardings"].nothing_placed()
    frames, matrices = zip(*parts, strict=True)
    entries = [entry for one in accounts.values() for entry in one.entries]
    fitted = pd.concat(frames, ignore_index=True)
    return Counts(fitted, sparse.vstack(matrices, "csr"), entries, accounts["boardings"])


def share_of_departures(context: Context, table: Hourly) -> pd.DataFrame | float:
    """For each figure, the share of its route's departures that serve its stop in the period.

    It is a share of all departures if the row names no route. So a stop that a route serves only
    in the morning has all that day's riders then.
    """
    labels = table.labels
    if "stop" not in labels or table.blank_means_all:
        return 1.0
    calls, places = _describe_calls(context), _find_places(context.silenced(), table)
    seen = _calls_of_rows(labels, places, calls)
    at_stop = seen[list(table.figures)].mul(seen["frequency"], axis=0).groupby(seen["row"]).sum()
    lines = calls.drop_duplicates("trip")
    whole = lines["frequency"].sum()
    if "route" in labels:
        of_route = _calls_of_rows(labels, {"route": places["route"]}, lines)
        whole = of_route.groupby("row")["frequency"].sum().replace(0.0, whole)
    return at_stop.div(whole, axis=0).reindex(labels.index).fillna(0.0)


def _levels(labels: pd.DataFrame, blank_means_all: bool) -> list[pd.DataFrame]:
    """The rows that name the same kinds of place, each with just those columns."""
    if not blank_means_all:
        return [labels]
    given = labels != ""
    levels = (labels.loc[rows.index] for _, rows in given.groupby(list(given)))
    return [rows.loc[:, rows.iloc[0] != ""] for rows in levels]


def _sample_warnings(table: Hourly, seen: pd.DataFrame) -> list[str]:
    """Counters are often on only some vehicles, and without the feed's trip ids that is hidden."""
    if table.visits is None or seen.empty:
        return []
    recorded = table.visits[table.labels.index.isin(seen["row"])].sum()
    share = recorded / seen.drop_duplicates("call")["frequency"].sum()
    warning = (
        f"{table.file} has rows for {share:.0%} of the calls that the timetable makes at its "
        "stops. If it is a sample of the vehicles, the counts are that much too low."
    )
    return [Notice(warning, "counts")] if share < _MOST_CALLS else []


def _totals_by(places: dict[str, Places], kind: str) -> list[str]:
    """Riders take the first vehicle, so no demand can set one route's share of a stop."""
    if "stop" not in places:
        return ["route"] if kind == "boardings" else []
    return ["stop", "route"] if "route" in places and kind == "boardings" else ["stop"]


def _describe_calls(context: Context) -> pd.DataFrame:
    """Each call's stop, route, pattern (as `trip`) and direction, and what can be counted there."""
    timetable = context.service.timetable
    patterns = timetable.patterns
    pattern = np.repeat(np.arange(len(patterns)), [len(one.stops) for one in patterns])
    directions = [timetable.directions[one.direction] for one in patterns]
    route = np.array([direction.route for direction in directions])[pattern]
    runs = context.service.today.frequency[pattern] > 0
    goes_on = runs & (np.diff(pattern, append=-1) == 0)
    came = runs & (np.diff(pattern, prepend=-1) == 0)
    columns = {
        "call": np.arange(len(pattern)),
        "stop": context.service.call_stop,
        "route": route,
        "route_id": timetable.routes["route_id"].to_numpy()[route],
        "trip": pattern,
        "direction": np.array([direction.direction for direction in directions])[pattern],
        "trip_share": np.array([1 / max(len(one.trip_ids), 1) for one in patterns])[pattern],
        "frequency": context.service.today.frequency[pattern],
        "boardings": goes_on & np.concatenate([one.can_board for one in patterns]),
        "alightings": came & np.concatenate([one.can_alight for one in patterns]),
        "load": goes_on,
    }
    return pd.DataFrame(columns)


def _calls_of_rows(
    labels: pd.DataFrame, places: dict[str, Places], calls: pd.DataFrame
) -> pd.DataFrame:
    """The calls that each `row` saw, with the `share` of their riders and its own `cell`.

    Rows that mean the same thing, however spelled, have the same `cell` and `<key>_place`.
    """
    keys = list(places)
    meant = pd.DataFrame({key: labels[key].map(places[key].rows) for key in keys}).dropna()
    for key in keys:
        written = labels[key][meant.index] if key == "trip" else meant[key]
        meant[f"{key}_place"] = pd.factorize(written)[0]
    meant["cell"] = meant.groupby([f"{key}_place" for key in keys]).ngroup()
    for key in keys:
        meant = meant.explode(key)
    seen = meant.astype(np.intp).rename_axis("row").reset_index().merge(calls, on=keys)
    seen["share"] = seen["trip_share"] if "trip" in places else 1.0
    if not places.keys() & {"trip", "direction"}:
        seen["direction"] = -1
    return seen


def _add_left_out(
    left_out: LeftOut,
    labels: pd.DataFrame,
    places: dict[str, Places],
    amounts: pd.Series,
    placed: pd.Series,
) -> None:
    lost = ~labels.index.isin(placed)
    for key, found in places.items():
        unknown = lost & ~labels[key].isin(found.rows.keys())
        ambiguous = labels[key].isin(found.ambiguous)
        for cause, which in (_UNKNOWN[key], unknown & ~ambiguous), (AMBIGUOUS, unknown & ambiguous):
            left_out.add(cause, amounts[which], labels[key][which])
        lost = lost & ~unknown
    left_out.add(_NO_CALL[left_out.what], amounts[lost], labels[next(iter(places))][lost])


def _sum_by(
    by: str, seen: pd.DataFrame, labels: pd.DataFrame, amounts: pd.Series, call_count: int
) -> tuple[pd.DataFrame, sparse.csr_array]:
    """The counts of each stop or route, by direction where that is known, and their calls."""
    is_labelled = by in labels
    place = seen[f"{by}_place"] if is_labelled else seen["route"]
    seen = seen.assign(count=seen.groupby([place, seen["direction"]]).ngroup())
    rows = seen.drop_duplicates("row")
    names = labels[by][rows["row"]].to_numpy() if is_labelled else rows["route_id"]
    table = rows.assign(place=names, counted=amounts[rows["row"]].to_numpy())
    firsts = dict.fromkeys(["place", "direction", "route"], "first")
    table = table.groupby("count").agg(firsts | {"counted": "sum"})
    table["unplaced"] = 0.0
    if by == "route" and is_labelled:
        lost = amounts.drop(rows["row"]).groupby(labels[by]).sum()
        table["unplaced"] = table["place"].drop_duplicates().map(lost)
    cells = seen.drop_duplicates(["cell", "call"])
    calls = sparse.csr_array(
        (cells["share"], (cells["count"], cells["call"])), shape=(len(table), call_count)
    )
    return table.fillna({"unplaced": 0.0}).assign(kind=amounts.name, by=by), calls


def _find_places(context: Context, table: Hourly) -> dict[str, Places]:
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


def _counted_rows(context: Context, table: Hourly, places: dict[str, Places]) -> pd.Index:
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
