"""Takes an area, or some agencies, out of feeds that may be far too large to hold.

A trip is kept whole if it calls in the area. One pass over `stop_times.txt` finds those trips, and
a second takes their rows, so the file may be in any order. Every other file is then cut to the
rows that these trips need, which leaves a feed that could have been published by itself.
"""

from collections.abc import Collection, Mapping, Sequence, Set
from contextlib import ExitStack
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from ...common.arrays import Bools, Ints
from ...common.earth import is_placed
from ...common.errors import InputError
from ...common.tables.encoding import check_encoding
from ...common.wording import counted, examples
from ...schema.notices import Notice
from . import Cut, Feed, feed_name, feed_of, fields, within_memory
from .agencies import AGENCY_COLUMNS, agency_titles, route_agencies, run_by
from .archive import open_members
from .area import Area
from .streamed import StreamedFeed

# The ids that are kept, by the name of their column.
Ids = dict[str, set[str]]

# These tables are cut by one id. Any other keeps the rows whose `_REFERENCES` are blank or kept.
_CUT_BY = {
    "stops": "stop_id",
    "routes": "route_id",
    "trips": "trip_id",
    "frequencies": "trip_id",
    "shapes": "shape_id",
    "calendar": "service_id",
    "calendar_dates": "service_id",
}
_REFERENCES = {"agency_id": "agency_id", "fare_id": "fare_id"} | {
    f"{end}{id}": id for id in ("stop_id", "route_id", "trip_id") for end in ("", "from_", "to_")
}
_RULE_REFERENCES = {"route_id": "route_id", "origin_id": "zone_id", "destination_id": "zone_id"}
_TRANSLATED = {
    "agency": "agency_id",
    "stops": "stop_id",
    "routes": "route_id",
    "trips": "trip_id",
    "stop_times": "trip_id",
}
_OTHER_SERVICES = {"timeframes": "service_id", "booking_rules": "prior_notice_service_id"}


def read_parts(
    paths: Sequence[Path], encoding: str | None, area: Area | None, agencies: Sequence[str]
) -> list[Feed]:
    """Of each feed, the trips that call in the area and are run by one of the agencies."""
    if encoding is not None:
        check_encoding(encoding)
    with ExitStack() as opened:
        opened.enter_context(within_memory(paths[0]))
        sources = [
            StreamedFeed(path, opened.enter_context(open_members(path)), encoding) for path in paths
        ]
        routes = pd.concat(map(_read_routes, sources), keys=range(len(sources)))
        routes["chosen"] = run_by(routes, agencies) if agencies else True
        for number, source in enumerate(sources):
            if not (own := routes.loc[number])["chosen"].any():
                raise InputError(
                    f"only_agencies names no agency of {source.path.name}, which has "
                    f"{examples(agency_titles(own))}; name one, or leave that feed out.",
                    "only_agencies",
                )
        return [_cut(source, routes.loc[n], area) for n, source in enumerate(sources)]


def _read_routes(source: StreamedFeed) -> pd.DataFrame:
    routes = source.whole("routes", "route_id", "agency_id")
    if routes.empty:
        raise InputError(f"{source.path.name}: routes.txt has no rows, and a feed needs it.")
    agencies = route_agencies(routes, source.whole("agency", *AGENCY_COLUMNS))
    return routes.assign(**agencies, feed=feed_name(source.path))


def _cut(source: StreamedFeed, routes: pd.DataFrame, area: Area | None) -> Feed:
    inside, unreadable = _stops_inside(source, area) if area else (set(), [])
    calling, hashes = _trips_calling(source, inside) if area else (None, None)
    trips, trip_count, running, unlisted = _choose_trips(source, routes, calling)
    agencies = agency_titles(routes[routes["route_id"].isin(running)])
    filters = {} if area and routes["chosen"].all() else {"only_agencies": " of only_agencies"}
    if area:
        filters["area"] = " calling in the area"
    which = "".join(filters.values())
    if trips.empty:
        others = f" Those that run there are {examples(agencies)}." if area and agencies else ""
        raise InputError(f"{source.path.name} has no trips{which}.{others}", *filters)

    ids: Ids = {column: set(trips[column]) - {""} for column in trips}
    kept_routes = routes[routes["route_id"].isin(ids["route_id"])]
    # The calls of a trip that trips.txt lacks stay, so that they are reported.
    stops = _keep_calls(source, ids["trip_id"] | unlisted, hashes)
    ids |= _with_stations(source, stops)
    ids["agency_id"] = set(kept_routes["agency_id"])
    for name, column in _OTHER_SERVICES.items():
        ids["service_id"].update(source.whole(name, column)[column])
    _keep_the_rest(source, ids)

    kept = f"{len(kept_routes):,} of {len(routes):,} routes"
    kept += f" and {len(trips):,} of {trip_count:,} trips"
    if (agency_count := routes["agency_id"].nunique()) > 1:
        kept = f"{kept_routes['agency_id'].nunique():,} of {agency_count:,} agencies, {kept}"
    said = f"Kept the trips{which} and left out the rest. Over all days that is {kept}."
    route_ids = tuple(routes["route_id"])
    cut = Cut(area, kept, route_ids, tuple(agencies), source.row_numbers, source.faults)
    warnings = [Notice(said, *filters), *unreadable, *source.warnings]
    return feed_of(source.path, source.members, source.encoding, warnings, cut)


def _stops_inside(source: StreamedFeed, area: Area) -> tuple[set[str], list[str]]:
    """The ids of the stops in the area, and a warning about any whose position is unreadable."""
    inside, unplaced, corners, fault, illegible = set[str](), [], [], "", list[str]()
    for stops in source.scan("stops", "stop_id", "parent_station", "stop_lon", "stop_lat"):
        try:
            lon, lat = (fields.numbers(stops[axis], "stops.txt") for axis in stops.columns[2:])
        except InputError as error:
            # It ends the study only if that stop is kept, and then `feed_of` finds it again.
            fault = fault or f" {error}"
            lon, bad_lon = fields.legible_numbers(stops["stop_lon"])
            lat, bad_lat = fields.legible_numbers(stops["stop_lat"])
            illegible.extend(stops["stop_id"][bad_lon | bad_lat])
        placed = is_placed(lon, lat)
        unplaced.append(stops[~placed])
        if placed.any():
            lon, lat = lon[placed], lat[placed]
            inside.update(stops["stop_id"][placed][area.holds(lon, lat)])
            corners += [(lon.min(), lat.min()), (lon.max(), lat.max())]
    if not inside:
        box = [*np.min(corners, axis=0), *np.max(corners, axis=0)] if corners else []
        span = ",".join(f"{degrees:.2f}" for degrees in box)
        hint = f" Its stops lie within {span} (west, south, east, north)." if span else ""
        raise InputError(f"No stop of {source.path.name} is in the area.{hint}{fault}", "area")
    # A stop with no position takes its station's.
    stops = pd.concat(unplaced)
    inside.update(stops["stop_id"][_among(stops["parent_station"], inside)])
    sentence = "Took {} whose position cannot be read to be outside the area"
    return inside - {""}, counted(sentence, "stop", illegible, "area")


def _trips_calling(source: StreamedFeed, stops: Set[str]) -> tuple[set[str], list[Ints]]:
    """The trips that call at these stops, and `_hashes` of the trip id of every row read."""
    trips, hashes = set[str](), []
    for calls in source.scan("stop_times", "trip_id", "stop_id"):
        trip_ids = calls["trip_id"].to_numpy()
        trips.update(trip_ids[_among(calls["stop_id"], stops)])
        hashes.append(_hashes(trip_ids.tolist()))
    return trips, hashes


def _hashes(ids: Collection[str]) -> Ints:
    """A 32-bit hash of each id. The ids of every row of a large feed would not fit in memory."""
    return np.fromiter(map(hash, ids), np.int64, len(ids)).astype(np.int32)


def _choose_trips(
    source: StreamedFeed, routes: pd.DataFrame, calling: Set[str] | None
) -> tuple[pd.DataFrame, int, set[str], set[str]]:
    """Choose the trips to keep.

    Returns them, the number of trips in the feed, the routes of any agency that call in the area,
    and the ids in `calling` that trips.txt lacks.
    """
    chosen, is_every_route = set(routes["route_id"][routes["chosen"]]), routes["chosen"].all()
    kept, count, running, unlisted = [], 0, set[str](), set(calling or ()) - {""}
    for piece in source.scan("trips", "trip_id", "route_id", "service_id", "shape_id"):
        named = piece[piece["trip_id"] != ""]
        count += len(named)
        trips = named if calling is None else named[_among(named["trip_id"], calling)]
        running.update(trips["route_id"])
        unlisted.difference_update(trips["trip_id"])
        # A trip of an unknown route stays, so that it is reported.
        kept.append(trips if is_every_route else trips[_among(trips["route_id"], chosen)])
    return pd.concat(kept).drop_duplicates(), count, running, unlisted


def _keep_calls(source: StreamedFeed, trips: Set[str], hashes: list[Ints] | None) -> set[str]:
    """Keep these trips' rows of stop_times.txt, and return the stops that they call at."""
    stops = set[str]()

    def wanted(calls: pd.DataFrame) -> Bools:
        own = _among(calls["trip_id"], trips)
        stops.update(calls["stop_id"].to_numpy()[own])
        return own

    candidates = None
    if hashes is not None:
        own = pd.Index(_hashes(trips)).unique()
        candidates = np.flatnonzero(np.concatenate([own.get_indexer(one) >= 0 for one in hashes]))
    source.keep("stop_times", ("trip_id", "stop_id"), wanted, candidates)
    return stops - {""}


def _with_stations(source: StreamedFeed, called: Set[str]) -> Ids:
    """The stops, with their stations and all that is in them, and their fare zones."""
    pieces = source.scan("stops", "stop_id", "parent_station", "zone_id")
    stops, kept = pd.concat(pieces), set(called)
    # A boarding area is within a platform, which is within a station.
    up, down = ("stop_id", "parent_station"), ("parent_station", "stop_id")
    for known, joined in (up, up, down, down):
        kept |= set(stops[joined][_among(stops[known], kept)]) - {""}
    return {"stop_id": kept, "zone_id": set(stops["zone_id"][_among(stops["stop_id"], kept)])}


def _keep_the_rest(source: StreamedFeed, ids: Ids) -> None:
    # With one agency, the other files may name it in any way.
    if len(source.whole("agency", *AGENCY_COLUMNS)) < 2:
        del ids["agency_id"]
    ids["fare_id"] = _fares_in_use(source, ids)
    for file in sorted(source.files.keys() - source.members.keys()):
        name = file.removesuffix(".txt")
        if column := _CUT_BY.get(name):
            source.keep(name, [column], partial(_all_among, allowed={column: ids[column]}))
        elif name == "translations":
            source.keep(name, ["table_name", "record_id"], partial(_translates, ids=ids))
        elif file != name and (allowed := _references(source, name, ids)):
            source.keep(name, list(allowed), partial(_all_among, allowed=allowed))
        else:
            source.keep_whole(file)


def _fares_in_use(source: StreamedFeed, ids: Ids) -> set[str]:
    """The fares to keep. One that has lost all its rules goes, or it would apply everywhere."""
    allowed = _blank_or_kept(_RULE_REFERENCES | {"contains_id": "zone_id"}, ids)
    ruled, applying = set[str](), set[str]()
    for rules in source.scan("fare_rules", "fare_id", *allowed):
        ruled.update(rules["fare_id"])
        applying.update(rules["fare_id"][_all_among(rules, allowed)])
    fares = source.whole("fare_attributes", "fare_id", "agency_id")
    of_others = ~_all_among(fares, _blank_or_kept({"agency_id": "agency_id"}, ids))
    return (set(fares["fare_id"]) - ruled | applying) - set(fares["fare_id"][of_others])


def _references(source: StreamedFeed, name: str, ids: Ids) -> Ids:
    """The ids that each of a table's columns may hold in a row that is kept.

    `contains_id` is not among the columns, because a fare's rows of it apply only all together.
    """
    references = _REFERENCES | (_RULE_REFERENCES if name == "fare_rules" else {})
    columns = source.columns(name)
    return _blank_or_kept({one: references[one] for one in columns if one in references}, ids)


def _blank_or_kept(references: Mapping[str, str], ids: Ids) -> Ids:
    return {column: {"", *ids[kind]} for column, kind in references.items() if kind in ids}


def _translates(rows: pd.DataFrame, ids: Ids) -> Bools:
    wanted = np.ones(len(rows), bool)
    for table, records in _blank_or_kept(_TRANSLATED, ids).items():
        wanted &= (rows["table_name"] != table).to_numpy() | _among(rows["record_id"], records)
    return wanted


def _all_among(rows: pd.DataFrame, allowed: Ids) -> Bools:
    wanted = np.ones(len(rows), bool)
    for column, ids in allowed.items():
        wanted &= _among(rows[column], ids)
    return wanted


def _among(cells: pd.Series, ids: Set[str]) -> Bools:
    """As `Series.isin`, but without building a hash table of the ids again for every piece."""
    return np.fromiter(map(ids.__contains__, cells.to_numpy().tolist()), bool, len(cells))
