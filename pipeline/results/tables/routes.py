"""The `routes` table: a row for each route and direction."""

import numpy as np
import pandas as pd

from ....common.arrays import Bools, Floats, max_by, ratio, sum_by
from ....engine.assignment.equilibrium import Assignment
from .. import headway
from .fares import PricedPeriod
from .layout import Columns, TableRows, beside_today


def routes_table(
    rows: TableRows, fares: PricedPeriod, fares_today: PricedPeriod, held: dict[str, Bools]
) -> pd.DataFrame:
    """One period's rows. `held` says, for each kind of bound, which directions sit on it."""
    plan, today = fares.assignment, fares_today.assignment
    network = today.network
    service = beside_today(_service(rows, plan), _service(rows, today))

    def mean_run(per_line: Floats) -> Floats:
        weight = np.maximum(today.plan.frequency, 1e-9)
        return network.by_direction(weight * per_line) / network.by_direction(weight)

    return rows.routes.assign(
        owned=network.by_direction(network.owned * 1.0) > 0,
        **service,
        frequency_change=100 * (ratio(service["frequency"], service["frequency_today"], 1.0) - 1),
        length_km=mean_run(network.km),
        run_minutes=mean_run(network.minutes),
        fare_structure=fares.structure,
        **beside_today(_fare_range(fares), _fare_range(fares_today)),
        **fares.terms[["fare_per_km", "boarding_charge", "fare_cap"]],
        sections=fares.sections,
        **beside_today(_performance(rows, plan), _performance(rows, today)),
        at_bound=[
            ", ".join(name for name in held if held[name][row])
            for row in range(network.direction_count)
        ],
    )


def _service(rows: TableRows, plan: Assignment) -> Columns:
    """Frequency and headways. `route_headway` is the busier way's, which a what-if sets."""
    frequency = plan.network.by_direction(plan.plan.frequency)
    route, side = pd.factorize(rows.routes["route_group"])[0], rows.case.side
    way = np.unique(route * (side.max() + 1) + side, return_inverse=True)[1]
    busier = max_by(route, sum_by(way, frequency, len(way))[way], route.max() + 1)[route]
    return {"frequency": frequency, "headway": headway(frequency), "route_headway": headway(busier)}


def _fare_range(fares: PricedPeriod) -> Columns:
    return {"fare_min": fares.lowest, "fare_max": fares.highest}


def _performance(rows: TableRows, plan: Assignment) -> Columns:
    network, frequency = plan.network, plan.plan.frequency
    boardings, revenue, cost, fleet = map(
        network.by_direction,
        (
            plan.line_boardings,
            plan.line_revenue,
            frequency * network.cost_per_departure,
            frequency * network.hours_per_departure,
        ),
    )
    route_fleet = pd.Series(fleet).groupby(rows.routes["route_group"]).transform("sum")
    call_direction = network.direction[network.calls.line]
    return {
        "average_fare": ratio(revenue, boardings, np.nan),
        "boardings": boardings,
        "revenue": revenue,
        "operating_cost": cost,
        "profit": revenue - cost,
        "fleet": fleet,
        "route_fleet": np.ceil(route_fleet.to_numpy() - 1e-6).astype(int),
        "load_factor": max_by(call_direction, plan.call_load_factor, network.direction_count),
    }
