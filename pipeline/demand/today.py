"""Today's trips, from whatever the study gives."""

from dataclasses import dataclass
from typing import Any

from ...engine.assignment import Assignment
from ...engine.calibration import pivot
from ...engine.model import Model, Solver
from ..notes import Notes
from ..settings.study import Study
from ..supply.service import Service
from .gravity import Masses, gravity_pairs, gravity_shares
from .pairs import model_of_pairs, with_trips
from .stop_groups import describe_groups
from .zones import Zones, cluster_zones, usual_zone_count


@dataclass(frozen=True, eq=False)
class Riders:
    model: Model
    today: Assignment
    zones: Zones
    report: dict[str, Any]


def model_riders(study: Study, service: Service, solver: Solver, notes: Notes) -> Riders:
    groups = describe_groups(service)
    count = notes.setting("zones", usual_zone_count(groups), "clusters of stops")
    zones = cluster_zones(service.timetable, groups, count, study.access_metres)
    masses = Masses(zones.total(groups.departures), zones.total(groups.arrivals))
    pairs = gravity_pairs(zones.xy, masses, study.access_metres, "Lower zones.")
    model = model_of_pairs(service, groups, zones, pairs, solver, notes)
    empty = model.assign(model.today)
    shares = gravity_shares(empty, masses, 30.0)
    notes.assume("demand", "The demand is a placeholder, not a forecast: a gravity model.")
    rate = notes.setting("boardings_per_vehicle_hour", 30.0, "a placeholder")
    boardings = empty.flow_of(shares)[: empty.choices.links.ride_link_count].sum()
    model = with_trips(model, shares * rate * service.vehicle_hours / boardings)
    fixed = model.assign(model.today)
    elasticity = notes.setting("fare_elasticity", -0.4, "a usual short-run value for buses")
    model = pivot(model, fixed, elasticity, study.demand_curve == "exponential")
    return Riders(model, model.assign(model.today, near=fixed), zones, {"source": "service"})
