"""Who gains and who loses: the `zones` and `pairs` tables."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd

from ....common.arrays import Floats, ratio, sum_by
from ....engine.assignment.equilibrium import Flows
from ....engine.assignment.year import YearAssignment
from ...runs.case import Case
from .layout import Columns, beside_today

# The least share by which a mean fare must change to count. Changes of route shift it a little.
NOTICEABLE = 0.01


def mean_over_riders(year: YearAssignment, of: Callable[[Flows], Floats]) -> Floats:
    """Each pair's mean over its riders of all periods and classes; NaN if it has no path."""
    connected = np.array([period.connected for period in year.periods])
    values = np.where(connected, year.stacked(lambda period: period.pair_mean(of)), 0.0)
    if len(values) == 1:
        return np.where(connected[0], values[0], np.nan)
    trips = year.model.weights[:, None] * year.stacked(lambda period: period.pair_trips)
    weights = np.where(trips.any(axis=0), trips, connected)
    return ratio((weights * values).sum(axis=0), weights.sum(axis=0), np.nan)


class PairFigures(NamedTuple):
    """Trips, mean fare, mean cost and surplus for each pair of zones, in the mean hour."""

    trips: Floats
    fare: Floats
    cost: Floats
    surplus: Floats

    @staticmethod
    def of(year: YearAssignment) -> "PairFigures":
        weights = year.model.weights
        return PairFigures(
            trips=weights @ year.stacked(lambda period: period.pair_trips),
            fare=mean_over_riders(year, lambda flows: flows.pair_fare),
            cost=mean_over_riders(year, lambda flows: flows.pair_cost),
            surplus=weights
            @ year.stacked(lambda period: period.total(lambda flows: flows.pair_surplus)),
        )


def zones_table(
    case: Case, year: YearAssignment, today: PairFigures, plan: PairFigures
) -> pd.DataFrame:
    origin = case.model.periods[0].demand.origin

    def by_origin(per_pair: Floats) -> Floats:
        return sum_by(origin, per_pair, len(case.zones))

    def trips_and_fares(of: PairFigures) -> Columns:
        trips, paid = by_origin(of.trips), by_origin(of.trips * np.nan_to_num(of.fare))
        return {"trips": trips, "average_fare": ratio(paid, trips, np.nan)}

    def share_of_today(sign: int) -> Floats:
        """The share of today's trips that pay more (1) or less (-1).

        Each period and class counts by itself, since some pay more while others pay less.
        """
        changed = np.zeros(len(origin))
        for weight, before, after in zip(
            year.model.weights, case.today.periods, year.periods, strict=True
        ):
            for old, new in zip(before.classes, after.classes, strict=True):
                noticed = (
                    sign * (new.pair_fare - old.pair_fare) > NOTICEABLE * old.pair_fare + 1e-12
                )
                changed += weight * old.pair_trips * (after.connected & noticed)
        return ratio(by_origin(changed), by_origin(today.trips), np.nan)

    periods = zip(case.today.periods, year.periods, strict=True)
    stranded = year.model.weights @ [old.pair_trips * ~new.connected for old, new in periods]
    return case.zones.reset_index(drop=True).assign(
        **beside_today(trips_and_fares(plan), trips_and_fares(today)),
        share_paying_more=share_of_today(1),
        share_paying_less=share_of_today(-1),
        surplus_change=by_origin(plan.surplus - today.surplus),
        trips_without_path=by_origin(stranded),
    )


def pairs_table(case: Case, today: PairFigures, plan: PairFigures) -> pd.DataFrame:
    def figures(of: PairFigures) -> Columns:
        return {"trips": of.trips, "fare": of.fare, "cost": of.cost}

    demand, zone_id = case.model.periods[0].demand, case.zones["zone_id"].array
    ends = {"origin": zone_id.take(demand.origin), "destination": zone_id.take(demand.destination)}
    return pd.DataFrame(ends | beside_today(figures(plan), figures(today)))
