"""Trips where the study has no table of them: a gravity model over people, or over service."""

from pathlib import Path

import numpy as np

from ....common.arrays import Floats
from ....common.errors import InputError
from ....engine.assignment.equilibrium import Assignment
from ....engine.assignment.model import Model
from ....gtfs_import.window import HOUR
from ..context import Context, Trips, with_trips
from ..pairs import model_of_pairs
from ..zones import Zones, cluster_zones, usual_zone_count
from ..zones.access import connect_zones, merge_zones
from ..zones.clusters import cluster
from ..zones.file import read_zones
from .gravity import Masses, gravity_pairs, gravity_shares


def estimate_trips(context: Context, counted_stops: bool) -> Trips:
    """With `counted_stops`, zones are as small as they can be, so that each count can be met."""
    study, notes, path = context.study, context.notes, context.zones_file
    zones = _zones_of_file(context, path) if path else _zones_of_stops(context, counted_stops)
    masses, basis = _masses(context, zones)
    model, empty = _empty_model(context, zones, masses)
    shares = gravity_shares(empty, masses, notes.setting("gravity_minutes"))
    description = f"a gravity model over {len(zones):,} zones, weighted by {basis}"
    if study.counts:
        status = "Where the counts leave it open, the demand is a placeholder"
    elif study.ridership:
        status = "Apart from its total, the demand is a placeholder"
    else:
        status = "The demand is a placeholder, not a forecast"
    notes.assume("demand", f"{status}: {description}.")
    source = "service" if basis == "service" else "zones"
    trips = shares * _total(context, empty, shares)
    return Trips(with_trips(model, trips), zones, source, description)


def _zones_of_stops(context: Context, counted_stops: bool) -> Zones:
    study, groups = context.study, context.groups
    usual = min(study.max_zones, len(groups) if counted_stops else usual_zone_count(groups))
    count = context.notes.setting("zones", usual)
    if count < 2:
        raise InputError("Trips need at least two zones; raise zones or max_zones.")
    if count > len(groups):
        context.notes.warn(f"zones is {count:,}, but the stops form only {len(groups):,} places.")
    member = cluster(groups.xy, groups.service, count)
    return cluster_zones(context.service.timetable, groups, member, study.access_metres)


def _zones_of_file(context: Context, path: Path) -> Zones:
    study, notes = context.study, context.notes
    table = read_zones(path, study, notes)
    crs = context.service.timetable.crs
    zones = connect_zones(table, crs, context.groups, study.access_metres, path.name)
    sizes = [column for column in ("population", "jobs") if column in table]
    if len(far := table.drop(zones.table.index)):
        lost = " and ".join(f"{far[column].sum():,.0f} {column}" for column in sizes)
        notes.warn(
            f"Left out {len(far):,} of the {len(table):,} zones of {path.name}"
            f"{f', with {lost}' if lost else ''}: no stop is within {study.access_metres:g} m."
        )
    if len(zones) <= study.max_zones:
        return zones
    merged = merge_zones(zones, zones.table[sizes].to_numpy(float).sum(axis=1), study.max_zones)
    notes.warn(f"Merged {len(zones):,} zones of {path.name} into {len(merged):,} (max_zones).")
    return merged


def _masses(context: Context, zones: Zones) -> tuple[Masses, str]:
    """And what they are. Population stands in for jobs that are not given, and the reverse."""
    table, groups = zones.table, context.groups
    given = [column for column in ("population", "jobs") if column in table]
    for column in given:
        if not table[column].any():
            raise InputError(f"The zones within reach of a stop have no {column}.")
    if not given:
        if context.zones_file:
            context.notes.warn(
                f"{context.zones_file.name} has no population or jobs column; name them with "
                "population_field and jobs_field."
            )
        return Masses(zones.total(groups.departures), zones.total(groups.arrivals)), "service"
    homebound = 0.0
    if len(given) == 2:
        morning = context.service.timetable.window.start < 12 * HOUR
        usual = (0.0, "mornings lead to work") if morning else ()
        homebound = context.notes.setting("homebound_share", *usual)
    homes, activities = table[given[0]].to_numpy(), table[given[-1]].to_numpy()
    return Masses(homes, activities, homebound), " and ".join(given)


def _empty_model(context: Context, zones: Zones, masses: Masses) -> tuple[Model, Assignment]:
    remedy = "Lower max_zones." if context.zones_file else "Lower zones."
    origin, destination = gravity_pairs(zones.xy, masses, context.study.access_metres, remedy)
    model = model_of_pairs(context, zones, origin, destination)
    connected = model.choices.at(model.today.frequency).connected
    # Dropping pairs means searching again, which pays only where most have no path.
    if 0 < connected.mean() < 0.5:
        model = model_of_pairs(context, zones, origin[connected], destination[connected])
    return model, model.assign(model.today)


def _total(context: Context, empty: Assignment, shares: Floats) -> float:
    study = context.study
    if study.counts:
        # Any level will do, as the fit starts by scaling to the counts.
        return 1.0
    if study.ridership:
        return study.ridership
    rate: float = context.notes.setting("boardings_per_vehicle_hour")
    boardings_per_trip = np.sum(empty.flow_of(shares)[: empty.choices.links.ride_link_count])
    return rate * context.service.vehicle_hours / float(boardings_per_trip)
