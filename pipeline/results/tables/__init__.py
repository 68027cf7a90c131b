"""An equilibrium as the tables of docs/outputs.md, each figure beside today's."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
import pandas as pd

from ....common.arrays import Bools, Floats
from ....engine.assignment.year import YearAssignment
from ....engine.fares import SECTIONAL
from ....engine.optimise.search import Optimum
from ...runs.case import Case
from .. import PlanTables, without_lone_period
from .fares import PricedPeriod
from .layout import Columns, TableRows
from .plan import to_table
from .routes import operations, routes_table
from .stops import fare_stops_table, segments_table, stops_table
from .zones import PairFigures, mean_over_riders, pairs_table, zones_table


class Tabulator:
    """Makes the tables of any plan of one case, and works out once what all its plans share."""

    def __init__(self, case: Case) -> None:
        self._case, self._rows = case, TableRows(case)

    def tables(self, plan: YearAssignment, optimum: Optimum | None) -> PlanTables:
        case, file = self._case, self._case.network_file
        at_bounds = optimum.directions_at_bounds if optimum else {}
        pairs, by_stop = PairFigures.of(plan), bool(optimum and optimum.structure is SECTIONAL)
        layers = self.layers(plan, range(len(plan.periods)), pairs, at_bounds)
        return PlanTables(
            **without_lone_period(layers, case.period_names),
            pairs=pairs_table(case, self._pairs_today, pairs).assign(km_today=self._km_today),
            plan=self._plan_table(plan),
            network=file.carrying(plan.periods[0].plan, by_stop) if file else None,
        )

    def layers(
        self,
        plan: YearAssignment,
        periods: Sequence[int],
        pairs: PairFigures,
        at_bounds: dict[str, Bools],
    ) -> dict[str, pd.DataFrame]:
        """The tables that a map shows, with the rows of these periods.

        `at_bounds` says, for each kind of bound, which directions sit on it in each period.
        """
        parts: dict[str, list[pd.DataFrame]] = {}
        for number in periods:
            held = {bound: rows[number] for bound, rows in at_bounds.items()}
            tables = self.period_tables(number, plan, held)
            for name, table in (_with_service(tables) if self._case.timetables else tables).items():
                table.insert(0, "period", self._case.period_names[number])
                parts.setdefault(name, []).append(table)
        layers = {name: pd.concat(own, ignore_index=True) for name, own in parts.items()}
        return layers | {"zones": zones_table(self._case, plan, self._pairs_today, pairs)}

    def _plan_table(self, plan: YearAssignment) -> pd.DataFrame:
        return to_table(self._case, plan.plan)

    def period_tables(
        self, period: int, year: YearAssignment, held: dict[str, Bools]
    ) -> dict[str, pd.DataFrame]:
        """One period's tables. They have every direction, stop and hop, even those not running."""
        rows, today, plan = self._rows, self._today[period], year.periods[period]
        operated = operations(self._case, year, period), self._operated_today[period]
        own = today if plan is today.assignment else PricedPeriod(self._case.model, period, plan)
        return {
            "routes": routes_table(rows, own, today, *operated, held),
            "fare_stops": fare_stops_table(rows, own, today),
            "segments": segments_table(rows, plan, today.assignment),
            "stops": stops_table(rows, plan, today.assignment),
        }

    @cached_property
    def _today(self) -> list[PricedPeriod]:
        periods = enumerate(self._case.today.periods)
        return [PricedPeriod(self._case.model, number, today) for number, today in periods]

    @cached_property
    def _operated_today(self) -> list[Columns]:
        case = self._case
        return [operations(case, case.today, number) for number in range(len(case.today.periods))]

    @cached_property
    def _pairs_today(self) -> PairFigures:
        return PairFigures.of(self._case.today)

    @cached_property
    def _km_today(self) -> Floats:
        return mean_over_riders(self._case.today, lambda flows: flows.over_rides(flows.rides.km))


def _with_service(tables: dict[str, pd.DataFrame]) -> dict[str, pd.DataFrame]:
    """Drop the directions and hops that run neither today nor in the plan."""
    routes, stops, hops = tables["routes"], tables["fare_stops"], tables["segments"]
    runs, hop_runs = (
        (one["frequency"] + one["frequency_today"]).to_numpy() > 0 for one in (routes, hops)
    )
    # A scenario's route may run only in hours that today has no period for.
    runs |= routes["operating_cost"].to_numpy() > 0
    stop_runs = runs[np.cumsum(stops["sequence"].to_numpy() == 1) - 1]
    kept = {"routes": routes[runs], "fare_stops": stops[stop_runs], "segments": hops[hop_runs]}
    return tables | kept
