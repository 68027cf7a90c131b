"""The tables along routes: `fare_stops`, `segments` and `stops`."""

import pandas as pd

from ....common.arrays import ratio, sum_by
from ....engine.assignment.equilibrium import Assignment
from .fares import PostedFares
from .layout import Columns, Layout, beside_today


def fare_stops_table(
    layout: Layout,
    plan: Assignment,
    today: Assignment,
    fares: PostedFares,
    fares_today: PostedFares,
) -> pd.DataFrame:
    def riders(of: Assignment) -> Columns:
        return {
            "boardings": layout.by_position(of.call_boardings),
            "alightings": layout.by_position(of.call_alightings),
            "load": layout.leaving(of.call_load),
            "capacity": layout.leaving(of.call_capacity),
        }

    table = layout.positions.assign(
        fare=fares.at_stop,
        fare_today=fares_today.at_stop,
        section=fares.section,
        section_start=fares.section_start,
        **beside_today(riders(plan), riders(today)),
    )
    return table.drop(index=layout.network.first_position[1:] - 1).reset_index(drop=True)


def segments_table(layout: Layout, plan: Assignment, today: Assignment) -> pd.DataFrame:
    def loads(of: Assignment) -> Columns:
        load = layout.by_segment(of.call_load)
        return {
            "frequency": layout.by_segment(of.plan.frequency[layout.network.calls.line]),
            "load": load,
            "load_factor": ratio(load, layout.by_segment(of.call_capacity)),
        }

    return layout.segments.assign(**beside_today(loads(plan), loads(today)))


def stops_table(layout: Layout, plan: Assignment, today: Assignment) -> pd.DataFrame:
    stop, count = layout.case.position_stop[layout.network.calls.position], len(layout.stops)

    def riders(of: Assignment) -> Columns:
        return {
            "boardings": sum_by(stop, of.call_boardings, count),
            "alightings": sum_by(stop, of.call_alightings, count),
        }

    return layout.stops.assign(**beside_today(riders(plan), riders(today)))
