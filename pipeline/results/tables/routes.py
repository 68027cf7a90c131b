"""The `routes` table: a row for each route and direction."""

from collections import defaultdict

import numpy as np
import pandas as pd

from ....common.arrays import Bools, Floats, max_by, ratio, sum_by
from ....engine.assignment.equilibrium import Assignment
from ....engine.assignment.year import YearAssignment
from ....gtfs_import.window import HOUR
from ...runs.case import Case
from .. import direction_headways, headway
from .fares import PricedPeriod
from .layout import Columns, TableRows, beside_today


def routes_table(
    rows: TableRows,
    fares: PricedPeriod,
    fares_today: PricedPeriod,
    operated: Columns,
    operated_today: Columns,
    held: dict[str, Bools],
) -> pd.DataFrame:
    """One period's rows.

    `operated` comes from `operations`. `held` says, for each kind of bound, which directions sit
    on it.
    """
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
        **beside_today(_performance(plan, operated), _performance(today, operated_today)),
        at_bound=[
            ", ".join(name for name in held if held[name][row])
            for row in range(network.direction_count)
        ],
    )


def operations(case: Case, year: YearAssignment, period: int) -> Columns:
    """The columns of one period that also depend on a plan's other periods, or on its trips."""
    network, timetabler = year.network, case.timetabler
    cost, fleet = (
        network.by_direction(one[period]) for one in (year.operations.cost, year.operations.fleet)
    )
    columns: Columns = {"operating_cost": cost, "fleet": fleet}
    if not timetabler:
        total = pd.Series(fleet).groupby(case.directions["route_group"].to_numpy()).transform("sum")
        return columns | {"route_fleet": np.ceil(total.to_numpy() - 1e-6).astype(int)}
    ways, count = timetabler.trips(year.plan)[timetabler.day_of[period]], network.direction_count
    route = np.zeros(count, int)
    route[network.direction] = timetabler.route
    columns["route_fleet"] = timetabler.scheduler.route_fleets(period, ways)[route]
    times = defaultdict[int, list[int]](list)
    for way in np.unique(timetabler.way[year.plan.frequency[period] > 0]).tolist():
        trips = ways[way].within(timetabler.windows[period])
        for direction, leaves in zip(trips.direction.tolist(), trips.leaves.tolist(), strict=True):
            times[direction].append(leaves)
    for name, end in ("first_departure", min), ("last_departure", max):
        clocks = [_clock(end(times[one])) if one in times else "" for one in range(count)]
        columns[name] = np.array(clocks, object)
    return columns


def _clock(seconds: int) -> str:
    """As in GTFS, the hours go on past 24:00."""
    return f"{seconds // HOUR:02}:{seconds // 60 % 60:02}"


def _service(rows: TableRows, plan: Assignment) -> Columns:
    """Frequency and headways. `route_headway` is the busier way's, which a what-if sets."""
    network, running = plan.network, plan.plan.running_frequency
    passes = np.array([line.on_trunk for line in network.lines])
    on_trunk, frequency = map(network.by_direction, (running * passes, plan.plan.frequency))
    route, side = pd.factorize(rows.routes["route_group"])[0], rows.case.side
    way = np.unique(route * (side.max() + 1) + side, return_inverse=True)[1]
    busier = max_by(route, sum_by(way, on_trunk, len(way))[way], route.max() + 1)[route]
    own = direction_headways(network.direction, running, passes)
    return {"frequency": frequency, "headway": own, "route_headway": headway(busier)}


def _fare_range(fares: PricedPeriod) -> Columns:
    return {"fare_min": fares.lowest, "fare_max": fares.highest}


def _performance(plan: Assignment, operated: Columns) -> Columns:
    network = plan.network
    boardings, revenue = map(network.by_direction, (plan.line_boardings, plan.line_revenue))
    call_direction = network.direction[network.calls.line]
    return {
        "average_fare": ratio(revenue, boardings, np.nan),
        "boardings": boardings,
        "revenue": revenue,
        "operating_cost": operated["operating_cost"],
        "profit": revenue - operated["operating_cost"],
        **operated,
        "load_factor": max_by(call_direction, plan.call_load_factor, network.direction_count),
    }
