"""Who gains and who loses: the `zones` and `pairs` tables."""

import numpy as np
import pandas as pd

from ....common.arrays import Floats, ratio, sum_by
from ....engine.assignment.equilibrium import Assignment
from ...runs.case import Case
from .layout import Columns, beside_today

# A mean fare shifts a little whenever riders change routes; that is not paying more.
NOTICEABLE = 0.01


def zones_table(case: Case, plan: Assignment) -> pd.DataFrame:
    today, demand = case.today, case.model.demand

    def by_origin(per_pair: Floats) -> Floats:
        return sum_by(demand.origin, per_pair, len(case.zones))

    def trips_and_fares(of: Assignment) -> Columns:
        trips = by_origin(of.pair_trips)
        paid = by_origin(of.pair_trips * of.pair_fare)
        return {"trips": trips, "average_fare": ratio(paid, trips, np.nan)}

    def share_of_today(change: Floats) -> Floats:
        changed = plan.choices.connected & (change > NOTICEABLE * today.pair_fare + 1e-12)
        return ratio(by_origin(today.pair_trips * changed), by_origin(today.pair_trips), np.nan)

    surplus, surplus_today = (demand.surplus(of.pair_trips, of.pair_cost) for of in (plan, today))
    return case.zones.reset_index(drop=True).assign(
        **beside_today(trips_and_fares(plan), trips_and_fares(today)),
        share_paying_more=share_of_today(plan.pair_fare - today.pair_fare),
        share_paying_less=share_of_today(today.pair_fare - plan.pair_fare),
        surplus_change=by_origin(surplus - surplus_today),
    )


def pairs_table(case: Case, plan: Assignment) -> pd.DataFrame:
    def figures(of: Assignment) -> Columns:
        return {
            "trips": of.pair_trips,
            "fare": np.where(of.choices.connected, of.pair_fare, np.nan),
            "cost": np.where(of.choices.connected, of.pair_cost, np.nan),
        }

    demand, zone_id = case.model.demand, case.zones["zone_id"].array
    ends = {"origin": zone_id.take(demand.origin), "destination": zone_id.take(demand.destination)}
    return pd.DataFrame(ends | beside_today(figures(plan), figures(case.today)))
