"""An equilibrium as the tables of docs/outputs.md, each figure beside today's."""

from functools import cached_property

import pandas as pd

from ....engine.assignment.equilibrium import Assignment
from ....engine.optimise.search import Optimum
from ...runs.case import Case
from .. import PlanTables
from .fares import PostedFares
from .layout import Layout
from .plan import to_table
from .routes import routes_table
from .stops import fare_stops_table, segments_table, stops_table
from .zones import pairs_table, zones_table


class Tabulator:
    """Works out once what all of a case's plans share."""

    def __init__(self, case: Case) -> None:
        self._case, self._layout = case, Layout(case)

    def tables(self, plan: Assignment, optimum: Optimum | None) -> PlanTables:
        case, layout = self._case, self._layout
        fares = self._fares_today if plan is case.today else PostedFares(case.model, plan.plan)
        both = fares, self._fares_today
        file = case.network_file
        return PlanTables(
            routes=routes_table(
                layout, plan, *both, optimum.directions_at_bounds if optimum else {}
            ),
            fare_stops=fare_stops_table(layout, plan, *both),
            segments=segments_table(layout, plan),
            stops=stops_table(layout, plan),
            zones=zones_table(case, plan),
            pairs=self._pairs(plan),
            plan=to_table(case, plan.plan),
            network=file.carrying(plan.plan) if file else None,
        )

    def _pairs(self, plan: Assignment) -> pd.DataFrame:
        return pairs_table(self._case, plan).assign(km_today=self._km_today)

    @cached_property
    def _fares_today(self) -> PostedFares:
        return PostedFares(self._case.model, self._case.model.today)

    @cached_property
    def _km_today(self) -> pd.Series:
        today = self._case.today
        km = today.per_trip(today.choices.links.padded(today.costs.mean(today.rides.km)))
        return pd.Series(km).where(today.choices.connected)
