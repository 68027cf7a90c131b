"""From a timetable and the operator's own data to a study that is ready to run."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...engine.assignment.model import Solver
from ...gtfs_import.fares import TodayFares
from ...gtfs_import.timetable import Timetable
from ..demand.annual import implausible_figures
from ..demand.classes import settle_classes
from ..demand.context import contexts_of
from ..demand.today import model_riders
from ..settings.notes import Notes
from ..settings.study import Study
from ..supply.service import Service, build_services
from .case import Basis, Case


def build_feed_case(
    study: Study,
    timetables: Sequence[Timetable],
    fares: Sequence[TodayFares],
    solver: Solver,
    notes: Notes,
) -> Case:
    """Model today's service and its riders, noting every default that this takes."""
    services = build_services(study, timetables, fares, notes)
    classes = settle_classes(study, fares[0].categories, notes)
    riders = model_riders(contexts_of(study, services, solver, notes), classes)
    notes.warn(*implausible_figures(riders.today, services))
    if study.currency and fares[0].currency not in (None, study.currency):
        notes.warn(
            f"The feed's fares are in {fares[0].currency}, and are shown as {study.currency}."
        )
    return Case(
        model=riders.today.model,
        today=riders.today,
        classes=classes,
        zones=riders.zones.table.reset_index(drop=True),
        typical_fare=services[0].prices.typical,
        currency=study.currency or fares[0].currency,
        has_year=study.has_year,
        demand_report=riders.report,
        basis=Basis(services, fares[0], riders.zones),
        **network_of(services),
    )


def network_of(services: Sequence[Service]) -> dict[str, Any]:
    """The fields of a case that name its routes and stops."""
    service, timetable = services[0], services[0].timetable
    return {
        "way": service.way,
        "directions": service.directions,
        "stops": timetable.stops[["stop_id", "stop_name", "lon", "lat"]],
        "position_stop": np.concatenate([direction.stops for direction in timetable.directions]),
        "route_settings": service.route_settings,
        "timetables": tuple(one.timetable for one in services),
        "block_costs": service.block_costs,
    }
