"""Flow sensitivities by name of route and stop."""

import math

import numpy as np
import pandas as pd

from ...common.arrays import ratio
from ...common.errors import FarelineError, InputError
from ...engine.assignment.gradient import flow_sensitivity
from ...engine.assignment.year import YearAssignment
from .case import Case
from .plan_editor import PlanEditor


def flow_sensitivities(
    case: Case,
    year: YearAssignment,
    route_id: str,
    to: str,
    direction: int | None,
    stop_id: str | None,
) -> pd.DataFrame:
    """A row for each ride link, named by the stops of its fastest line."""
    if len(year.periods) > 1 or len(case.classes) > 1:
        raise InputError("Flow sensitivities are for one window and one class of riders.")
    (at,), flows = year.periods, year.periods[0].riders
    network, links = at.network, flows.choices.links
    wanted = PlanEditor(case, year.plan).directions(
        route_id, math.nan if direction is None else direction
    )
    lines = np.isin(network.direction, wanted)
    call_stop = case.stops["stop_id"].to_numpy()[case.position_stop[network.calls.position]]

    rides, fare_yield = links.rides, flows.behaviour.fare_yield
    cap = at.plan.fares.cap[network.direction[rides.line]]
    responds = fare_yield * (
        (flows.costs.fares.slope != 0) | (flows.costs.fares.fare < fare_yield * cap)
    )
    d_frequency, d_fare = np.zeros(len(lines)), np.zeros(len(rides))
    if to == "frequency":
        total = network.by_direction(at.plan.frequency)[network.direction]
        d_frequency = lines * ratio(at.plan.frequency, total)
    elif to == "fare_per_km":
        d_fare = responds * lines[rides.line] * rides.km
    elif to == "fare":
        calls = lines[network.calls.line] & (stop_id is None or call_stop == stop_id)
        if not calls.any():
            raise InputError(f"Route {route_id} does not call at {stop_id!r}.")
        d_fare = responds * links.paid * calls[rides.board]
    else:
        raise InputError(f"{to!r} is not a decision; use frequency, fare or fare_per_km.")
    if to != "frequency" and flows.journey_fare is not None:
        raise InputError(
            "One route's fare has no meaning with journey_fares; set it to false.", "journey_fares"
        )

    sensitivity, outcome = flow_sensitivity(at, d_frequency, d_fare)
    if not (outcome.converged and at.outcome.converged):
        raise FarelineError("The equilibrium or its derivative did not converge.")
    fastest, ride_links = links.rides[links.first_ride], slice(links.ride_link_count)
    return pd.DataFrame(
        {
            "from_stop": call_stop[fastest.board],
            "to_stop": call_stop[fastest.alight],
            "flow": flows.link_flow[ride_links],
            "cost": flows.link_cost[ride_links],
            "sensitivity": sensitivity,
        }
    )
