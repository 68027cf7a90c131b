"""A model of the pairs of zones that have trips."""

import numpy as np

from ...common.arrays import Floats, Ints
from ...common.errors import concerning
from ...common.size import check_size
from ...common.wording import counted
from ...engine.assignment.demand import Demand
from ...engine.assignment.model import Model, RiderClass
from ...engine.network.lines import Network
from ...schema.notices import Notice
from .context import Context
from .zones import Zones

MAX_ZONES = 20_000
MAX_PAIRS = 25_000_000


def model_of_pairs(context: Context, zones: Zones, origin: Ints, destination: Ints) -> Model:
    """A model with no trips yet. The pairs must be sorted by destination."""
    remedy = "Set zones to a lower number, or a coarser file."
    with concerning("zones"):
        check_size(len(zones), MAX_ZONES, "zones", remedy)
    service, walks = context.service, zones.connectors
    network = service.network(len(zones), walks.zone, walks.group, walks.metres)
    nothing = np.zeros(len(origin))
    fares = _journey_fares(context, network, origin, destination)
    demand = Demand(origin, destination, nothing, nothing, journey_fare=fares)
    return Model(network, [RiderClass(service.behaviour, demand)], service.today, context.solver)


def _journey_fares(
    context: Context, network: Network, origin: Ints, destination: Ints
) -> Floats | None:
    prices, notes, walks = context.service.prices, context.notes, network.connectors
    if prices.journey is None:
        return None
    if walks.minutes.any() and len(walks.start) > network.zone_count:
        notes.assume("journey_stops", "A journey pays the fare between its zones' nearest stops.")
    stop = context.groups.main_stop[network.nearest_stop]
    first, last = stop[origin], stop[destination]
    fares = prices.journey(first, last)
    unknown = np.isnan(fares)
    if not unknown.any():
        return fares
    ids = context.service.timetable.stops["stop_id"].to_numpy(object)
    journeys = ids[first[unknown]] + " to " + ids[last[unknown]]
    (warning,) = counted("The feed has no fare for {}, so today_fare applies", "journey", journeys)
    notes.warn(Notice(warning, "today_fare"))
    basis = "the typical fare, for journeys with no known fare"
    return np.where(unknown, notes.setting("today_fare", prices.typical, basis), fares)
