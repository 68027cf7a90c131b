"""Trips from an origin-destination table, placed on stops or on the zones of a file."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from ...common.arrays import Floats, Ints, ratio, sum_by
from ...common.errors import InputError, concerning
from ...common.size import check_size
from ...common.tables.labels import is_total
from ...common.wording import counted
from ...engine.assignment.model import Model
from ...schema.notices import Notice
from .by_period import Tables, periods_sharing_a_day
from .context import MAX_PAIRS, Context, Trips, hour_weights, model_of_pairs
from .left_out import LeftOut
from .profile import PROFILE, fill_uncovered, spread_over_day
from .readers.hourly import Hourly
from .readers.places import (
    AMBIGUOUS,
    UNKNOWN_STOP,
    Places,
    find_stops,
    find_through,
    find_zones,
    read_lookup,
)
from .zones import Zones, cluster, cluster_zones, stop_zones
from .zones.access import connect_zones
from .zones.file import read_zones

# The figures that are one class's trips have this before its name.
CLASS_PREFIX = "class "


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


def place_trips(contexts: Sequence[Context], tables: Tables) -> Trips:
    """With several periods, what is left out is counted in their mean hour."""
    context, table = contexts[0], _stacked(contexts, tables)
    zones, noun, pairs, left_out = _placed(context, table)
    models, shares = _models_of(contexts, tables, zones, pairs, left_out)
    context.notes.warn(*left_out.warnings)
    source = "curves" if "slope" in pairs else "table"
    description = f"{table.file}, between {len(zones):,} {noun}s"
    return Trips(models, zones, source, description, left_out.entries, shares)


def _stacked(contexts: Sequence[Context], tables: Tables) -> Hourly:
    """All periods' rows, with their `period`. Each counts for its period's share of the hours."""
    weights = hour_weights(contexts, list(tables))
    labels = [table.labels.assign(period=number) for number, table in tables.items()]
    figures = pd.concat(one.figures * w for one, w in zip(tables.values(), weights, strict=True))
    return replace(next(iter(tables.values())), labels=pd.concat(labels), figures=figures)


def account_for_trips(context: Context, table: Hourly) -> LeftOut:
    """What `place_trips` would leave out, short of looking for paths."""
    *_, left_out = _placed(context, table)
    context.notes.warn(*left_out.warnings)
    return left_out


def _placed(context: Context, table: Hourly) -> tuple[Zones, str, pd.DataFrame, LeftOut]:
    pairs = table.labels.assign(**{kind: own.to_numpy() for kind, own in table.figures.items()})
    blank = pairs.index[pairs["trips"].isna() & (pairs["destination"] != "")]
    sentence = f"Left out {{}} of {table.file} with no number of trips"
    pairs = pairs[pairs["trips"] > 0]
    labels = {*pairs["origin"].unique(), *pairs["destination"].unique()}
    with context.notes.reading("demand"):
        context.notes.warn(*counted(sentence, "row", blank))
        zoning = _choose_zones(context, table, labels)
        context.notes.warn(*zoning.places.warnings)
    pairs = _without_totals(pairs, labels - zoning.places.rows.keys(), table.sums)
    left_out = LeftOut(table.file, "trips", float(pairs["trips"].sum()))
    pairs = _between_zones(pairs, zoning, left_out)
    if zoning.zones is None or pairs.empty:
        raise left_out.nothing_placed()
    return zoning.zones, zoning.noun, pairs, left_out


def _choose_zones(context: Context, table: Hourly, labels: set[str]) -> _Zoning:
    study, timetable, path = context.study, context.service.timetable, context.zones_file
    meanings = read_lookup(study.demand_lookup, labels, context.notes)
    heading = table.headings["origin"]

    def find(labels: Collection[str]) -> Places:
        return find_stops(labels, timetable.stops, study.stop_key, heading, table.file)

    if path is None:
        return _zones_of_stops(context, find_through(meanings, find))
    with context.notes.reading("zones"):
        listed = read_zones(path, study, context.notes)
    places = find_through(meanings, partial(find_zones, zones=listed, file=table.file))
    if not places.rows and (stops := find_through(meanings, find)).rows:
        unused = f"{path.name} is not used: {table.file} names stops, not its zones."
        context.notes.warn(Notice(unused, "zones"))
        return _zones_of_stops(context, stops)
    zones = connect_zones(listed, timetable.crs, context.groups, study.access_metres, path.name)
    number = {row: number for number, row in enumerate(zones.table.index)}
    for label, rows in places.rows.items():
        if len(rows) > 1:
            raise InputError(f"demand_lookup puts {label!r} in several zones.", "demand_lookup")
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


def _without_totals(pairs: pd.DataFrame, unknown: set[str], sums: frozenset[str]) -> pd.DataFrame:
    unlabelled = pairs["trips"][(pairs["origin"] == "") & (pairs["destination"] == "")]
    if np.isclose(unlabelled.sum(), pairs["trips"].sum() / 2, rtol=0.01):
        sums |= {""}
    totals = [label for label in unknown if is_total(label) or label in sums]
    return pairs[~pairs["origin"].isin(totals) & ~pairs["destination"].isin(totals)].copy()


def _between_zones(pairs: pd.DataFrame, zoning: _Zoning, left_out: LeftOut) -> pd.DataFrame:
    """The rows that join two different zones, which are added as `from_zone` and `to_zone`."""
    places, origin, destination = zoning.places, pairs["origin"], pairs["destination"]
    pairs["from_zone"] = origin.map(zoning.zone_of)
    pairs["to_zone"] = destination.map(zoning.zone_of)
    lost = (pairs["from_zone"].isna() | pairs["to_zone"].isna()).to_numpy()
    lost_end = origin.where(pairs["from_zone"].isna(), destination)[lost]
    ambiguous, known = lost_end.isin(places.ambiguous), lost_end.isin(places.rows.keys())
    causes = {
        zoning.unknown: ~ambiguous & ~known,
        AMBIGUOUS: ambiguous,
        Notice("no stop within access_metres", "access_metres"): known,
    }
    for cause, which in causes.items():
        left_out.add(cause, pairs["trips"][lost][which.to_numpy()], lost_end[which.to_numpy()])
    same = (pairs["from_zone"] == pairs["to_zone"]).to_numpy()
    left_out.add(f"the same {zoning.noun} at both ends", pairs["trips"][same], origin[same])
    return pairs[~lost & ~same].astype({"from_zone": np.intp, "to_zone": np.intp})


def _models_of(
    contexts: Sequence[Context],
    tables: Tables,
    zones: Zones,
    pairs: pd.DataFrame,
    left_out: LeftOut,
) -> tuple[list[Model], dict[str, Floats]]:
    """Rows that join the same zones add up. Pairs with no path are left with no trips."""
    key = (pairs["to_zone"] * len(zones) + pairs["from_zone"]).to_numpy()
    distinct, days, known = np.unique(key), periods_sharing_a_day(tables, contexts), list(tables)
    needs_profile = bool(days) or len(known) < len(contexts)
    if needs_profile:
        distinct = np.union1d(distinct, _reversed(distinct, len(zones)))
    with concerning("demand"):
        check_size(len(distinct), MAX_PAIRS, "pairs in demand", "Merge its zones.")
    destination, origin = np.divmod(distinct, len(zones))
    models = [model_of_pairs(context, zones, origin, destination) for context in contexts]
    connected = np.array([model.connected for model in models])

    has_path = connected.copy()
    for day in days:
        has_path[day] = connected[day].any(axis=0)
    cell = pairs["period"].to_numpy() * len(distinct) + np.searchsorted(distinct, key)
    is_placed = has_path.ravel()[cell]
    stranded = pairs[~is_placed]
    names = stranded["origin"] + " to " + stranded["destination"]
    cause = f"no path in the {'period' if contexts[1:] else 'window'}"
    left_out.add(cause, stranded["trips"], names)
    if not is_placed.any():
        raise left_out.nothing_placed()

    kinds = ["trips", "slope", *(column for column in pairs if column.startswith(CLASS_PREFIX))]
    amounts = [
        sum_by(cell, np.asarray(pairs.get(k, 0.0)) * is_placed, connected.size) for k in kinds
    ]
    trips = np.reshape(amounts, (len(kinds), *connected.shape))
    trips[:, known] /= hour_weights(contexts, known)[:, None]
    if needs_profile:
        services = [context.service for context in contexts]
        back = np.searchsorted(distinct, _reversed(distinct, len(zones)))
        for day in days:
            spread_over_day(trips, back, services, connected, day)
        fill_uncovered(trips, back, services, known)
        contexts[0].notes.assume("profile", PROFILE)
    base, slope, *of_classes = trips * connected
    shares = {
        k.removeprefix(CLASS_PREFIX): ratio(own, base).clip(0, 1)
        for k, own in zip(kinds[2:], of_classes, strict=True)
    }
    curves = zip(models, base, slope, strict=True)
    return [one.with_demand(replace(one.demand, base=b, slope=s)) for one, b, s in curves], shares


def _reversed(key: Ints, zone_count: int) -> Ints:
    destination, origin = np.divmod(key, zone_count)
    return np.asarray(origin * zone_count + destination)
