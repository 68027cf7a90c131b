"""A study made ready to run: the engine's model, and the names behind its numbers."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd

from ...common.arrays import Bools, Floats, Ints, sum_by
from ...engine.assignment.year import YearAssignment, YearModel
from ...gtfs_import.timetable import Timetable
from ..demand.classes import RiderGroup
from ..settings.operator import RouteSettings
from ..supply.network_file import NetworkFile

if TYPE_CHECKING:
    from ...gtfs_import.fares import TodayFares
    from ..demand.zones import Zones
    from ..supply.service import Service
    from ..timetabling import Timetabler
    from ..timetabling.costing import BlockCosts


class Basis(NamedTuple):
    """What a feed's periods were modelled from. A scenario starts from it."""

    services: "list[Service]"
    fares: "TodayFares"
    zones: "Zones"


@dataclass(frozen=True, eq=False)
class Case:
    """One source with its settings applied.

    Attributes:
        today: the model's equilibrium under today's plan.
        classes: one for each of the engine's classes of rider.
        directions: a row for each of the engine's directions. Columns `route_id`, `direction`,
            `variant` (0, or the pattern's number where the `paper` preset splits a direction),
            `route_name`, `headsign`, `agency_id`, `mode`, `colour`, `route_group` and `optimised`.
        way: for each direction; equal for those whose departures make up one headway.
        stops: `stop_id` and `stop_name`, and for a feed `lon` and `lat`.
        position_stop: the row of `stops` at each of the engine's fare positions.
        zones: a row for each of the engine's zones. Columns `zone_id`, `zone_name`, perhaps
            `population` and `jobs`, and `group_<name>` for each population group. For a feed,
            a GeoDataFrame in longitude and latitude.
        route_settings: by route id, after merging the study, its modes and its route table.
        typical_fare: the usual price of a ride today; above zero.
        currency: an ISO code, or None where money is in fare units or the file's own.
        timetables: for a feed, each period's. Their patterns are the engine's lines.
        block_costs: for a feed, unless the study has the `paper` preset.
        has_year: whether the periods stand for a year, and limits are annual.
        demand_report: how demand was made and how well it fits, for `summary.json`.
    """

    model: YearModel
    today: YearAssignment
    classes: list[RiderGroup]
    directions: pd.DataFrame
    way: Ints
    stops: pd.DataFrame
    position_stop: Ints
    zones: pd.DataFrame
    route_settings: dict[str, RouteSettings]
    typical_fare: float
    currency: str | None = None
    timetables: tuple[Timetable, ...] = ()
    block_costs: "BlockCosts | None" = None
    has_year: bool = False
    network_file: NetworkFile | None = None
    demand_report: dict[str, Any] = field(default_factory=dict)
    basis: Basis | None = None

    @property
    def timetable(self) -> Timetable | None:
        """The first period's timetable, for the stops and routes that all periods share."""
        return self.timetables[0] if self.timetables else None

    @property
    def timetabler(self) -> "Timetabler | None":
        return self.block_costs.timetabler if self.block_costs else None

    @property
    def period_names(self) -> list[str]:
        return [timetable.period.name for timetable in self.timetables] or ["window"]

    @property
    def hours(self) -> float:
        """The hours of service in a year, or 1 if the study is not of a year."""
        return sum(one.period.hours_per_year for one in self.timetables) if self.has_year else 1.0

    @property
    def side(self) -> Ints:
        """As `way`, but the `paper` preset's patterns of one direction count as one."""
        is_split = self.directions["variant"].any()
        return self.directions["direction"].to_numpy() if is_split else self.way

    @property
    def version(self) -> Ints:
        """For each direction; equal for one route's, whichever ids it has in different weeks."""
        if not (timetable := self.timetable):
            return np.asarray(pd.factorize(self.directions["route_id"])[0])
        rows = [direction.route for direction in timetable.directions]
        return np.asarray(timetable.routes.groupby(["feed", "version_of"]).ngroup())[rows]

    def way_frequency(self, per_line: Floats) -> Floats:
        """For each direction, the frequency of all that run its way along its route."""
        way = self.way[self.model.network.direction]
        return sum_by(way, per_line, int(self.way.max()) + 1)[self.way]

    def charges(self, fare: Floats) -> Bools:
        """For each direction, whether any of its rides has a fare, given that of each ride."""
        network = self.model.network
        paid = network.direction[self.model.rides.line[fare > 0]]
        return np.bincount(paid, minlength=network.direction_count) > 0
