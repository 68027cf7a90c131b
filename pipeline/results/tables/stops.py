"""The tables along routes: `fare_stops`, `segments` and `stops`."""

import pandas as pd

from ....common.arrays import ratio, sum_by
from ....engine.assignment.equilibrium import Assignment
from .. import headway
from .fares import PricedPeriod
from .layout import Columns, TableRows, beside_today


def fare_stops_table(rows: TableRows, plan: PricedPeriod, today: PricedPeriod) -> pd.DataFrame:
    def riders(of: Assignment) -> Columns:
        return {
            "boardings": rows.by_position(of.call_boardings),
            "alightings": rows.by_position(of.call_alightings),
            "load": rows.leaving(of.call_load),
            "capacity": rows.leaving(of.call_capacity),
        }

    table = rows.positions.assign(
        fare=plan.at_stop,
        fare_today=today.at_stop,
        section=plan.section,
        section_start=plan.section_start,
        **beside_today(riders(plan.assignment), riders(today.assignment)),
    )
    return table.drop(index=rows.network.first_position[1:] - 1).reset_index(drop=True)


def segments_table(rows: TableRows, plan: Assignment, today: Assignment) -> pd.DataFrame:
    def loads(of: Assignment) -> Columns:
        load = rows.by_segment(of.call_load)
        return {
            "frequency": rows.by_segment(of.plan.frequency[rows.network.calls.line]),
            "headway": headway(rows.by_segment(of.plan.running_frequency[rows.network.calls.line])),
            "load": load,
            "load_factor": ratio(load, rows.by_segment(of.call_capacity)),
        }

    return rows.segments.assign(**beside_today(loads(plan), loads(today)))


def stops_table(rows: TableRows, plan: Assignment, today: Assignment) -> pd.DataFrame:
    stop, count = rows.case.position_stop[rows.network.calls.position], len(rows.stops)

    def riders(of: Assignment) -> Columns:
        return {
            "boardings": sum_by(stop, of.call_boardings, count),
            "alightings": sum_by(stop, of.call_alightings, count),
        }

    return rows.stops.assign(**beside_today(riders(plan), riders(today)))
