"""A study made ready to run: the engine's model, and the names behind its numbers."""

from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from ...common.arrays import Ints
from ...engine.assignment.equilibrium import Assignment
from ...engine.assignment.model import Model
from ...gtfs_import.timetable import Timetable
from ..settings.operator import RouteSettings
from ..supply.network_file import NetworkFile


@dataclass(frozen=True, eq=False)
class Case:
    """One source with its settings applied.

    Attributes:
        today: the model's equilibrium under today's plan.
        directions: a row for each of the engine's directions. Columns `route_id`, `direction`,
            `variant` (0, or the pattern's number where the `paper` preset splits a direction),
            `route_name`, `headsign`, `agency_id`, `mode`, `colour` and `optimised`.
        stops: `stop_id` and `stop_name`, and for a feed `lon` and `lat`.
        position_stop: the row of `stops` at each of the engine's fare positions.
        zones: a row for each of the engine's zones. Columns `zone_id`, `zone_name`, perhaps
            `population` and `jobs`, and `group_<name>` for each population group. For a feed,
            a GeoDataFrame in longitude and latitude.
        route_settings: by route id, after merging the study, its modes and its route table.
        typical_fare: the usual price of a ride today; above zero.
        currency: an ISO code, or None where money is in fare units or the file's own.
        timetable: for a feed; its patterns are the engine's lines, in the same order.
        demand_report: how demand was made and how well it fits, for `summary.json`.
    """

    model: Model
    today: Assignment
    directions: pd.DataFrame
    stops: pd.DataFrame
    position_stop: Ints
    zones: pd.DataFrame
    route_settings: dict[str, RouteSettings]
    typical_fare: float
    currency: str | None = None
    timetable: Timetable | None = None
    network_file: NetworkFile | None = None
    demand_report: dict[str, Any] = field(default_factory=dict)
