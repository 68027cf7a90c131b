"""Trips from an origin-destination table, placed on stops or on the zones of a file."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from ...common.arrays import sum_by
from ...common.errors import InputError
from ...common.size import check_size
from ...common.tables.labels import is_total
from ...engine.assignment.model import Model
from .context import Context, Trips
from .left_out import LeftOut
from .pairs import MAX_PAIRS, model_of_pairs
from .readers.lookup import find_through, read_lookup
from .readers.places import AMBIGUOUS, UNKNOWN_STOP, Places, find_stops, find_zones
from .readers.trip_file import read_trips
from .readers.trip_table import TripTable
from .zones import Zones, cluster_zones, stop_zones
from .zones.access import connect_zones
from .zones.clusters import cluster
from .zones.file import read_zones

_REMEDY = "Check the table's ids, demand_lookup, zones, the date and the window."


@dataclass(frozen=True, eq=False)
class _Zoning:
    """The zone of each label that has one, and why the others have none.

    Attributes:
        zones: None if no label is understood.
        noun: what the zones are: `stop` or `zone`.
        unknown: what it means that a label is not understood.
    """

    zones: Zones | None
    zone_of: dict[str, int]
    places: Places
    noun: str
    unknown: str = UNKNOWN_STOP


def place_trips(context: Context, path: Path) -> Trips:
    study, notes = context.study, context.notes
    table = read_trips(path, study, notes)
    if study.demand_scale == 1:
        notes.assume("demand_scale", "With no scale given, the table is taken as trips an hour.")
    zoning = _choose_zones(context, table)
    notes.warn(*zoning.places.warnings)
    pairs = _without_totals(table, zoning.places)
    for column in pairs.columns.intersection(["trips", "slope"]):
        pairs[column] *= study.demand_scale

    left_out = LeftOut(table.file, "trips", float(pairs["trips"].sum()))
    pairs = _between_zones(pairs, zoning, left_out)
    if zoning.zones is None or pairs.empty:
        raise left_out.nothing_placed(_REMEDY)
    model = _model_of(context, zoning.zones, pairs, left_out)
    notes.warn(*left_out.warnings)
    source = "curves" if table.has_curves else "table"
    description = f"{table.file}, between {len(zoning.zones):,} {zoning.noun}s"
    return Trips([model], zoning.zones, source, description, left_out.entries)


def _choose_zones(context: Context, table: TripTable) -> _Zoning:
    study, timetable, path = context.study, context.service.timetable, context.zones_file
    meanings = read_lookup(study.demand_lookup, table.labels, context.notes.warn)

    def find(labels: Collection[str]) -> Places:
        return find_stops(labels, timetable.stops, study.stop_key, table.heading, table.file)

    if path is None:
        return _zones_of_stops(context, find_through(meanings, find))
    listed = read_zones(path, study, context.notes)
    places = find_through(meanings, partial(find_zones, zones=listed, file=table.file))
    if not places.rows and (stops := find_through(meanings, find)).rows:
        context.notes.warn(f"{path.name} is not used: {table.file} names stops, not its zones.")
        return _zones_of_stops(context, stops)
    zones = connect_zones(listed, timetable.crs, context.groups, study.access_metres, path.name)
    number = {row: number for number, row in enumerate(zones.table.index)}
    for label, rows in places.rows.items():
        if len(rows) > 1:
            raise InputError(f"demand_lookup puts {label!r} in several zones.")
    zone_of = {label: number[row] for label, (row,) in places.rows.items() if row in number}
    return _Zoning(zones, zone_of, places, "zone", "unknown zone")


def _zones_of_stops(context: Context, places: Places) -> _Zoning:
    """A zone for each place that the table names, unless the study asks for fewer."""
    timetable, groups, count = context.service.timetable, context.groups, context.study.zones
    group = timetable.stops["group"].to_numpy()
    in_order = sorted(places.rows.items(), key=lambda item: item[1])
    reach = {label: frozenset(group[list(rows)]) for label, rows in in_order}
    first_stops = {reach[label]: rows for label, rows in reversed(in_order)}
    if isinstance(count, int) and count < len(first_stops):
        member = cluster(groups.xy, groups.service, count)
        zones = cluster_zones(timetable, groups, member, context.study.access_metres)
        zone_of = {label: int(member[min(own)]) for label, own in reach.items()}
        return _Zoning(zones, zone_of, places, "zone")
    number = {own: number for number, own in enumerate(dict.fromkeys(reach.values()))}
    stops = [first_stops[own] for own in number]
    zone_of = {label: number[own] for label, own in reach.items()}
    return _Zoning(stop_zones(timetable, groups, stops) if stops else None, zone_of, places, "stop")


def _without_totals(table: TripTable, places: Places) -> pd.DataFrame:
    unknown = table.labels - places.rows.keys()
    totals = [label for label in unknown if is_total(label) or label in table.sums]
    pairs = table.pairs
    return pairs[~pairs["origin"].isin(totals) & ~pairs["destination"].isin(totals)].copy()


def _between_zones(pairs: pd.DataFrame, zoning: _Zoning, left_out: LeftOut) -> pd.DataFrame:
    """The rows that join two different zones, which are added as `from_zone` and `to_zone`."""
    places, origin, destination = zoning.places, pairs["origin"], pairs["destination"]
    pairs["from_zone"], pairs["to_zone"] = (
        origin.map(zoning.zone_of),
        destination.map(zoning.zone_of),
    )
    lost = (pairs["from_zone"].isna() | pairs["to_zone"].isna()).to_numpy()
    culprit = origin.where(pairs["from_zone"].isna(), destination)[lost]
    ambiguous, known = culprit.isin(places.ambiguous), culprit.isin(places.rows.keys())
    causes = {
        zoning.unknown: ~ambiguous & ~known,
        AMBIGUOUS: ambiguous,
        "no stop within access_metres": known,
    }
    for cause, which in causes.items():
        left_out.add(cause, pairs["trips"][lost][which.to_numpy()], culprit[which.to_numpy()])
    same = (pairs["from_zone"] == pairs["to_zone"]).to_numpy()
    left_out.add(f"the same {zoning.noun} at both ends", pairs["trips"][same], origin[same])
    return pairs[~lost & ~same].astype({"from_zone": np.intp, "to_zone": np.intp})


def _model_of(context: Context, zones: Zones, pairs: pd.DataFrame, left_out: LeftOut) -> Model:
    """Rows that join the same zones add up. Pairs with no path are left with no trips."""
    check_size(len(pairs), MAX_PAIRS, "pairs in demand", "Merge its zones.")
    key = (pairs["to_zone"] * len(zones) + pairs["from_zone"]).to_numpy()
    distinct, pair_of_row = np.unique(key, return_inverse=True)
    destination, origin = np.divmod(distinct, len(zones))
    model = model_of_pairs(context, zones, origin, destination)
    connected = model.connected[pair_of_row]
    stranded = pairs[~connected]
    names = stranded["origin"] + " to " + stranded["destination"]
    left_out.add("no path in the window", stranded["trips"], names)
    if not connected.any():
        raise left_out.nothing_placed(_REMEDY)
    base, slope = (
        sum_by(pair_of_row, np.asarray(pairs.get(column, 0.0)) * connected, len(distinct))
        for column in ("trips", "slope")
    )
    return model.with_demand(replace(model.demand, base=base, slope=slope))
