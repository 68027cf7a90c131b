"""A model of fixed trips between pairs of zones."""

from dataclasses import replace

import numpy as np

from ...engine.arrays import Floats, Ints
from ...engine.demand import Demand
from ...engine.model import Model, Solver
from ...engine.network import Network
from ...gtfs_import.wording import counted
from ..notes import Notes
from ..supply.service import Service
from .stop_groups import StopGroups
from .zones import Zones

MAX_PAIRS = 25_000_000


def model_of_pairs(
    service: Service,
    groups: StopGroups,
    zones: Zones,
    pairs: tuple[Ints, Ints],
    solver: Solver,
    notes: Notes,
) -> Model:
    """A model with no trips yet. `pairs` are origins and destinations, sorted by destination."""
    walks = zones.connectors
    network = service.network(len(zones), walks.zone, walks.group, walks.metres)
    origin, destination = pairs
    nothing = np.zeros(len(origin))
    fares = _journey_fares(service, groups, zones, network, pairs, notes)
    demand = Demand(origin, destination, nothing, nothing, journey_fare=fares)
    return Model(network, service.behaviour, demand, service.today, solver)


def with_trips(model: Model, trips: Floats) -> Model:
    """The same pairs, and so the same choice sets, with these fixed trips."""
    return model.with_demand(replace(model.demand, base=trips))


def _journey_fares(
    service: Service,
    groups: StopGroups,
    zones: Zones,
    network: Network,
    pairs: tuple[Ints, Ints],
    notes: Notes,
) -> Floats | None:
    if service.prices.journey is None:
        return None
    walks = zones.connectors
    if walks.metres.any() and len(np.unique(walks.zone)) < len(walks.zone):
        notes.assume("journey_stops", "A journey pays the fare between its zones' nearest stops.")
    origin, destination = (groups.main_stop[network.nearest_stop[zone]] for zone in pairs)
    fares = service.prices.journey(origin, destination)
    unknown = np.isnan(fares)
    if not unknown.any():
        return fares
    ids = service.timetable.stops["stop_id"].to_numpy()
    journeys = ids[origin[unknown]] + " to " + ids[destination[unknown]]
    notes.warn(*counted("The feed has no fare for {}, so today_fare applies", "journey", journeys))
    basis = "the typical fare, for journeys with no known fare"
    return np.where(unknown, notes.setting("today_fare", service.prices.typical, basis), fares)
