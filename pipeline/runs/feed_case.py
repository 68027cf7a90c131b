"""From a timetable and the operator's own data to a study that is ready to run."""

import numpy as np

from ...engine.assignment.model import Solver
from ...gtfs_import.fares import TodayFares
from ...gtfs_import.timetable import Timetable
from ..demand.context import Context
from ..demand.today import model_riders
from ..settings.notes import Notes
from ..settings.study import Study
from ..supply.service import build_service
from .case import Case


def build_feed_case(
    study: Study, timetable: Timetable, fares: TodayFares, solver: Solver, notes: Notes
) -> Case:
    """Model today's service and its riders, noting every default that this takes."""
    service = build_service(study, timetable, fares, notes)
    riders = model_riders(Context(study, service, solver, notes))
    timetable = service.timetable
    return Case(
        model=riders.model,
        today=riders.today,
        directions=service.directions,
        stops=timetable.stops[["stop_id", "stop_name", "lon", "lat"]],
        position_stop=np.concatenate([direction.stops for direction in timetable.directions]),
        zones=riders.zones.table.reset_index(drop=True),
        route_settings=service.route_settings,
        typical_fare=service.prices.typical,
        currency=fares.currency,
        timetable=timetable,
        demand_report=riders.report,
    )
