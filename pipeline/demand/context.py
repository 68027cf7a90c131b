"""What every source of demand works with, and what each gives back."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from ...common.arrays import Floats, Ints
from ...common.errors import concerning
from ...common.size import check_size
from ...common.wording import counted
from ...engine.assignment.demand import Demand
from ...engine.assignment.model import Model, RiderClass, Solver
from ...engine.network.lines import Network
from ...gtfs_import.window import Period
from ..settings.notes import Notes
from ..settings.study import Study
from ..supply.service import Service
from .zones import Zones
from .zones.stop_groups import StopGroups, describe_groups

MAX_ZONES = 20_000
MAX_PAIRS = 25_000_000


@dataclass(frozen=True, eq=False)
class Context:
    """One period's. `groups` are of the whole study, so that its periods have the same zones."""

    study: Study
    service: Service
    groups: StopGroups
    solver: Solver
    notes: Notes

    @property
    def period(self) -> Period:
        return self.service.timetable.period

    def silenced(self) -> "Context":
        """With notes that go nowhere."""
        return replace(self, notes=Notes(self.study))

    @property
    def zones_file(self) -> Path | None:
        return self.study.zones if isinstance(self.study.zones, Path) else None


def contexts_of(
    study: Study, services: Sequence[Service], solver: Solver, notes: Notes
) -> list[Context]:
    groups = describe_groups(services)
    return [Context(study, service, groups, solver, notes) for service in services]


@dataclass(frozen=True, eq=False)
class Trips:
    """Today's trips between zones.

    Attributes:
        models: one for each period. Their demand is fixed, unless the source is `curves`.
        source: `table`, `curves`, `zones` or `service`, as docs/demand.md describes.
        left_out: entries of `LeftOut`.
        class_shares: for classes that the table tells apart, their share by period and pair.
    """

    models: list[Model]
    zones: Zones
    source: str
    description: str
    left_out: list[dict[str, Any]] = field(default_factory=list)
    class_shares: dict[str, Floats] = field(default_factory=dict)


def with_trips(model: Model, trips: Floats) -> Model:
    """The same pairs, and so the same choice sets, with these fixed trips."""
    return model.with_demand(replace(model.demand, base=trips))


def hour_weights(contexts: Sequence[Context], periods: Sequence[int]) -> Floats:
    """Each of these periods' share of their hours a year."""
    hours = np.array([contexts[number].period.hours_per_year for number in periods])
    return np.asarray(hours / hours.sum())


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
    sentence = "The feed has no fare for {}, so today_fare applies"
    notes.warn(*counted(sentence, "journey", journeys, "today_fare"))
    basis = "the typical fare, for journeys with no known fare"
    return np.where(unknown, notes.setting("today_fare", prices.typical, basis), fares)
