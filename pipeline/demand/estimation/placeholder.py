"""Trips where the study has no table of them.

A gravity model, over people or else over service, sends them to large places that are cheap to
reach.
"""

from collections.abc import Sequence
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

import numpy as np
from scipy.spatial.distance import cdist

from ....common.arrays import Floats, Ints, min_by, ratio, sum_by
from ....common.errors import InputError, concerning
from ....common.size import check_size
from ....engine.assignment.equilibrium import Flows
from ....engine.assignment.model import Model
from ....gtfs_import.window import HOUR
from ....schema.notices import Notice
from ..context import MAX_PAIRS, Context, Trips, model_of_pairs, with_trips
from ..profile import PROFILE, homebound_share, relative_demand
from ..zones import Zones, cluster, cluster_zones, usual_zone_count
from ..zones.access import connect_zones, merge_zones
from ..zones.file import read_zones
from ..zones.stop_groups import describe_groups


class Masses(NamedTuple):
    """Each zone makes trips in proportion to `homes`, and draws them by `activities`.

    Attributes:
        homebound_share: the share of trips that run the other way, back to the homes.
    """

    homes: Floats
    activities: Floats
    homebound_share: float = 0.0


def gravity_pairs(
    xy: Floats, masses: Masses, walk_metres: float, setting: str
) -> tuple[Ints, Ints]:
    """The origins and destinations that can have trips, sorted by destination.

    People walk between zones within `walk_metres`, unless the network is no larger than that.
    `setting` is the one to lower if there are too many zones.
    """
    with concerning(setting):
        check_size(len(xy) ** 2, MAX_PAIRS, "pairs of zones", f"Lower {setting}.")
    outbound = np.outer(masses.activities > 0, masses.homes > 0)
    share = masses.homebound_share
    possible = (outbound & (share < 1)) | (outbound.T & (share > 0))
    np.fill_diagonal(possible, False)
    too_far_to_walk = possible & (cdist(xy, xy) > walk_metres)
    destination, origin = np.nonzero(too_far_to_walk if too_far_to_walk.any() else possible)
    if not len(origin):
        raise InputError("Trips need two zones within reach of a stop; check zones.", "zones")
    return origin, destination


def gravity_shares(empty: Flows, masses: Masses, decay_minutes: float) -> Floats:
    """Each pair's share of all trips, given an assignment of none.

    A place's pull falls by a factor of e with each `decay_minutes` of generalised cost.
    """
    origin, destination = empty.demand.origin, empty.demand.destination
    remoteness = empty.pair_cost / (empty.behaviour.value_of_ride * decay_minutes)
    share = masses.homebound_share
    trips = (1 - share) * _spread(origin, destination, masses, remoteness)
    if share:
        trips += share * _spread(destination, origin, masses, remoteness)
    return trips / (float(trips.sum()) or 1.0)


def _spread(home: Ints, away: Ints, masses: Masses, remoteness: Floats) -> Floats:
    """Share out each home zone's trips among the places that it can reach."""
    count = len(masses.homes)
    remoteness = np.where(masses.activities[away] > 0, remoteness, np.inf)
    # Measuring from each zone's nearest place keeps exp from underflowing.
    nearest = np.nan_to_num(min_by(home, remoteness, count), posinf=0.0)
    pull = masses.activities[away] * np.exp(nearest[home] - remoteness)
    return pull * ratio(masses.homes, sum_by(home, pull, count))[home]


def estimate_trips(contexts: Sequence[Context], stop_riders: Floats | None) -> Trips:
    """`stop_riders` are those counted at each stop group, if any were."""
    context = contexts[0]
    study, notes, path = context.study, context.notes, context.zones_file
    with notes.reading("zones"):
        zones = _zones_of_file(context, path) if path else _zones_of_stops(context, stop_riders)
        masses, basis = _masses(contexts, zones)
    models, minutes = _empty_models(contexts, zones, masses), notes.setting("gravity_minutes")
    if not any(model.connected.any() for model in models):
        cause = "No two zones are joined by the service; check zones and access_metres."
        raise InputError(cause, "zones", "access_metres")
    empty = [model.assign(model.today).riders for model in models]
    shares = [gravity_shares(*pair, minutes) for pair in zip(empty, masses, strict=True)]
    description = f"a gravity model over {len(zones):,} zones, weighted by {basis}"
    if study.counts:
        status = "Where the counts leave it open, the demand is a placeholder"
    elif study.ridership or study.annual_boardings:
        status = "Apart from its total, the demand is a placeholder"
    else:
        status = "The demand is a placeholder, not a forecast"
    notes.assume("demand", f"{status}: {description}.")
    source = "service" if basis == "service" else "zones"
    periods = zip(models, shares, _totals(contexts, empty, shares), strict=True)
    models = [with_trips(model, total * own) for model, own, total in periods]
    return Trips(models, zones, source, description)


def _zones_of_stops(context: Context, riders: Floats | None) -> Zones:
    """With counted `riders`, zones are as small as they can be, and smallest where most board.

    The fit can meet only a zone's total, since its riders choose their own stop.
    """
    study, groups, counted_stops = context.study, context.groups, riders is not None
    usual = min(study.max_zones, len(groups) if counted_stops else usual_zone_count(groups))
    count = context.notes.setting("zones", usual)
    if count < 2:
        cause = "Trips need at least two zones; raise zones or max_zones."
        raise InputError(cause, "zones", "max_zones")
    if count > len(groups):
        context.notes.warn(f"zones is {count:,}, but the stops form only {len(groups):,} places.")
    weight = groups.service
    if riders is not None:
        # Stops that were not counted keep some weight, by their service.
        weight = riders / riders.sum() + weight / weight.sum() / 10
    member = cluster(groups.xy, weight, count)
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
    warning = f"Merged {len(zones):,} zones of {path.name} into {len(merged):,} (max_zones)."
    notes.warn(Notice(warning, "max_zones"))
    return merged


def _masses(contexts: Sequence[Context], zones: Zones) -> tuple[list[Masses], str]:
    """Each period's, and what they are. Population stands in for jobs, or the reverse, at need."""
    table, context = zones.table, contexts[0]
    given = [column for column in ("population", "jobs") if column in table]
    for column in given:
        if not table[column].any():
            raise InputError(f"The zones within reach of a stop have no {column}.")
    if not given:
        if context.zones_file:
            warning = (
                f"{context.zones_file.name} has no population or jobs column; name them with "
                "population_field and jobs_field."
            )
            context.notes.warn(Notice(warning, "population_field", "jobs_field"))
        served = (describe_groups([one.service]) for one in contexts)
        masses = [Masses(zones.total(own.departures), zones.total(own.arrivals)) for own in served]
        return masses, "service"
    homes, activities = table[given[0]].to_numpy(), table[given[-1]].to_numpy()
    homebound = _homebound_shares(contexts) if len(given) == 2 else [0.0] * len(contexts)
    return [Masses(homes, activities, share) for share in homebound], " and ".join(given)


def _homebound_shares(contexts: Sequence[Context]) -> list[float]:
    study, notes = contexts[0].study, contexts[0].notes
    periods = [context.period for context in contexts]
    if len(periods) == 1 or study.homebound_share is not None:
        usual = (0.0, "mornings lead to work") if periods[0].window.start < 12 * HOUR else ()
        return [notes.setting("homebound_share", *usual)] * len(periods)
    notes.assume(
        "homebound_share", "Trips lead from homes to jobs early in the day, and come back later."
    )
    return [homebound_share(period) for period in periods]


def _empty_models(contexts: Sequence[Context], zones: Zones, masses: list[Masses]) -> list[Model]:
    """With the same pairs of zones in every period."""
    setting = "max_zones" if contexts[0].zones_file else "zones"
    homes, activities = np.mean([own[:2] for own in masses], axis=0)
    at_any_time = Masses(homes, activities, fmean(own.homebound_share for own in masses))
    walk_metres = contexts[0].study.access_metres
    origin, destination = gravity_pairs(zones.xy, at_any_time, walk_metres, setting)
    models = [model_of_pairs(context, zones, origin, destination) for context in contexts]
    connected = np.any([model.connected for model in models], axis=0)
    # Dropping pairs means searching again, which pays only where most have no path.
    if 0 < connected.mean() < 0.5:
        ends = origin[connected], destination[connected]
        return [model_of_pairs(context, zones, *ends) for context in contexts]
    return models


def _totals(contexts: Sequence[Context], empty: list[Flows], shares: list[Floats]) -> Floats:
    """Each period's trips an hour."""
    study, notes = contexts[0].study, contexts[0].notes
    services = [context.service for context in contexts]
    hours = np.array([service.timetable.period.hours_per_year for service in services])
    boardings = relative_demand(services)
    if len(services) > 1:
        notes.assume("profile", PROFILE)
    trips = ratio(boardings, np.array(list(map(_boardings_of, empty, shares))))
    if study.ridership and not study.counts:
        return study.ridership * trips / float(trips.max())
    if study.counts or study.annual_boardings:
        # Any level will do, as it is scaled to those figures.
        return trips
    supplied, basis = [service.vehicle_hours for service in services], "a placeholder"
    has_trains = any(service.bus_hours > 1.001 * service.vehicle_hours for service in services)
    if has_trains and study.boardings_per_vehicle_hour is None:
        supplied = [service.bus_hours for service in services]
        basis = "a placeholder for a bus; a train carries as much more as it costs"
    rate: float = notes.setting("boardings_per_vehicle_hour", basis=basis)
    return trips * rate * float(hours @ supplied) / float(hours @ boardings)


def _boardings_of(flows: Flows, trips: Floats) -> float:
    return float(flows.flow_of(trips)[: flows.choices.links.ride_link_count].sum())
