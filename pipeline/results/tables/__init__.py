"""An equilibrium as the tables of docs/outputs.md, each figure beside today's."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
import pandas as pd

from ....common.arrays import Bools, Floats
from ....engine.assignment.equilibrium import Assignment
from ....engine.assignment.year import YearAssignment
from ....engine.fares import SECTIONAL
from ....engine.optimise.search import Optimum
from ...runs.case import Case
from .. import PlanTables
from .fares import PostedFares
from .layout import Layout
from .plan import to_table
from .routes import routes_table
from .stops import fare_stops_table, segments_table, stops_table
from .zones import PairFigures, mean_over_riders, pairs_table, zones_table


class Tabulator:
    """Works out once what all of a case's plans share."""

    def __init__(self, case: Case) -> None:
        self._case, self._layout = case, Layout(case)

    def tables(self, plan: YearAssignment, optimum: Optimum | None) -> PlanTables:
        case, file = self._case, self._case.network_file
        held = optimum.directions_at_bounds if optimum else {}
        pairs, by_stop = PairFigures.of(plan), bool(optimum and optimum.structure is SECTIONAL)
        return PlanTables(
            **self._layers(plan, range(len(plan.periods)), held, pairs),
            pairs=pairs_table(case, self._pairs_today, pairs).assign(km_today=self._km_today),
            plan=self._plan_table(plan),
            network=file.carrying(plan.periods[0].plan, by_stop) if file else None,
        )

    def layers(self, plan: YearAssignment, periods: Sequence[int]) -> dict[str, pd.DataFrame]:
        """Only what a map shows, and only these periods' rows of it."""
        return self._layers(plan, periods, {}, PairFigures.of(plan))

    def _layers(
        self,
        plan: YearAssignment,
        periods: Sequence[int],
        held: dict[str, Bools],
        pairs: PairFigures,
    ) -> dict[str, pd.DataFrame]:
        case = self._case
        by_period = {
            case.period_names[number]: self.period_tables(
                number, plan.periods[number], {name: rows[number] for name, rows in held.items()}
            )
            for number in periods
        }
        if case.timetables:
            by_period = {name: _with_service(own) for name, own in by_period.items()}
        layers = _stacked(by_period) if len(plan.periods) > 1 else by_period.popitem()[1]
        return layers | {"zones": zones_table(case, plan, self._pairs_today, pairs)}

    def _plan_table(self, plan: YearAssignment) -> pd.DataFrame:
        return to_table(self._case, plan.plan)

    def period_tables(
        self, period: int, plan: Assignment, held: dict[str, Bools]
    ) -> dict[str, pd.DataFrame]:
        """With a row for every direction, stop and hop, whether or not it runs in the period."""
        layout, today, fares_today = (
            self._layout,
            self._case.today.periods[period],
            self._fares_today[period],
        )
        fares = fares_today if plan is today else PostedFares(self._case.model, period, plan.plan)
        return {
            "routes": routes_table(layout, plan, today, fares, fares_today, held),
            "fare_stops": fare_stops_table(layout, plan, today, fares, fares_today),
            "segments": segments_table(layout, plan, today),
            "stops": stops_table(layout, plan, today),
        }

    @cached_property
    def _fares_today(self) -> list[PostedFares]:
        periods = enumerate(self._case.today.periods)
        return [PostedFares(self._case.model, number, today.plan) for number, today in periods]

    @cached_property
    def _pairs_today(self) -> PairFigures:
        return PairFigures.of(self._case.today)

    @cached_property
    def _km_today(self) -> Floats:
        return mean_over_riders(self._case.today, lambda flows: flows.over_rides(flows.rides.km))


def _with_service(tables: dict[str, pd.DataFrame]) -> dict[str, pd.DataFrame]:
    """Without the directions and hops that run neither today nor in the plan."""
    routes, stops, hops = tables["routes"], tables["fare_stops"], tables["segments"]
    runs, hop_runs = (
        (one["frequency"] + one["frequency_today"]).to_numpy() > 0 for one in (routes, hops)
    )
    stop_runs = runs[np.cumsum(stops["sequence"].to_numpy() == 1) - 1]
    kept = {"routes": routes[runs], "fare_stops": stops[stop_runs], "segments": hops[hop_runs]}
    return tables | kept


def _stacked(by_period: dict[str, dict[str, pd.DataFrame]]) -> dict[str, pd.DataFrame]:
    parts: dict[str, list[pd.DataFrame]] = {}
    for period, tables in by_period.items():
        for name, table in tables.items():
            table.insert(0, "period", period)
            parts.setdefault(name, []).append(table)
    return {name: pd.concat(own, ignore_index=True) for name, own in parts.items()}
