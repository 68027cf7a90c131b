"""What a run produces. docs/outputs.md describes every figure and column."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ...common.arrays import Bools, Floats, Ints, ratio
from ...schema.labels import DIRECTION_KEY, SCENARIO
from ...schema.summary import Summary, changes_in
from ..settings.study import Study

# The tables that have rows for each period, and the columns that identify a row within one period.
PERIOD_TABLES = {
    "routes": DIRECTION_KEY,
    "fare_stops": [*DIRECTION_KEY, "sequence"],
    "segments": [*DIRECTION_KEY, "sequence", "to_stop_id"],
    "stops": ["stop_id"],
}


@dataclass(frozen=True, eq=False)
class PlanTables:
    """The tables of one plan. A column such as `fare` has today's value beside it, as `fare_today`.

    Riders and money are per hour, and money is in the study's currency. Frequencies are in vehicles
    an hour, headways in minutes and lengths in km. If the study has several periods, the first four
    tables have a `period` column and rows for each, and `zones` and `pairs` are for the mean hour.
    For a feed, the first five tables are GeoDataFrames in longitude and latitude.

    Attributes:
        routes: service, fares, boardings, revenue, cost and fleet, by route and direction.
        fare_stops: the fare, boardings and load at each stop of each direction but its last.
        segments: the frequency and load on each hop between two stops of a direction.
        stops: boardings and alightings at each stop, over all routes.
        zones: trips, mean fare and change in riders' surplus, by the zone where trips start.
        pairs: trips, mean fare and generalised cost, by origin and destination zone.
        plan: the plan's frequencies and fares, as a table that the `plan` setting reads.
        network: for a network file, that file's content with this plan's frequencies and fares.

    Example:
        routes = fareline.optimize("feed.zip").plans["flat"].routes
        print(routes[["route_name", "headway_today", "headway"]])
    """

    routes: pd.DataFrame
    fare_stops: pd.DataFrame
    segments: pd.DataFrame
    stops: pd.DataFrame
    zones: pd.DataFrame
    pairs: pd.DataFrame
    plan: pd.DataFrame
    network: dict[str, Any] | None = None


@dataclass(frozen=True, eq=False)
class Results:
    """What `fareline.review`, `fareline.optimize` and `fareline.assign` return.

    Attributes:
        summary: the content of `summary.json`. `summary["plans"][name]` holds a plan's totals, with
            trips and money per hour. In a study of a year, its key `year` holds them per year.
        study: the settings of the run, with the values that it assumed filled in.
        plans: each plan's `PlanTables` by name, beginning with "today".

    Example:
        results = fareline.assign("feed.zip", what_if={"7": {"headway": 10}})
        if results.ok:
            print(results.summary["plans"]["what_if"]["trips"], "trips an hour")
    """

    summary: Summary
    study: Study
    plans: dict[str, PlanTables]

    @property
    def ok(self) -> bool:
        """Whether every plan asked for was found, and converged."""
        converged = all(plan["converged"] for plan in self.summary["plans"].values())
        return converged and not self.summary["infeasible"]

    def is_scenario(self, plan: str) -> bool:
        """Whether this plan is the `scenario` feed, and not a plan table that has the same name."""
        return plan == SCENARIO and self.study.scenario is not None

    @property
    def changes(self) -> pd.DataFrame:
        """The rows of a review's `changes.csv`."""
        rows = [
            {**row, "plan": name, "what_if": row["what_if"] and json.dumps(row["what_if"])}
            for name, plan in self.summary["plans"].items()
            for row in changes_in(plan)
        ]
        columns = ["plan", "rank", "route_id", "change", "trips", "net_cost", "robust"]
        own = ["own_trips", "own_net_cost", "own_vehicles", "what_if"]
        return pd.DataFrame(rows, columns=[*columns, *own])

    @property
    def period_names(self) -> list[str]:
        """The study's periods. A study of one window, or of a network file, has only "window"."""
        return [period["name"] for period in self.summary.get("periods", [])] or ["window"]

    @cached_property
    def by_period(self) -> dict[str, PlanTables]:
        """As `plans`, but with the `period` column even if the study has only one period."""
        return {name: with_period(plan, self.period_names) for name, plan in self.plans.items()}


def headway(frequency: Floats) -> Floats:
    """Minutes between vehicles, from vehicles an hour. It is NaN where nothing runs."""
    return ratio(np.full(len(frequency), 60.0), frequency, np.nan)


def with_period(tables: PlanTables, periods: Sequence[str]) -> PlanTables:
    """Put back the column that `without_lone_period` drops. Reports and exports rely on it."""
    if len(periods) > 1:
        return tables
    named = {name: getattr(tables, name).assign(period=periods[0]) for name in PERIOD_TABLES}
    return replace(tables, **named)


def without_lone_period(
    tables: Mapping[str, pd.DataFrame], periods: Sequence[str]
) -> dict[str, pd.DataFrame]:
    """Tables as users get them, which is with no `period` column if the study has only one."""
    dropped = [] if len(periods) > 1 else ["period"]
    return {name: table.drop(columns=dropped, errors="ignore") for name, table in tables.items()}


def direction_headways(direction: Ints, running: Floats, on_trunk: Bools) -> Floats:
    """From each line's direction and running frequency, the headway at the route's busiest stop.

    A direction that never passes there has that of all its lines.
    """
    passing, own = (np.bincount(direction, one) for one in (running * on_trunk, running))
    return headway(np.where(passing > 0, passing, own))


def running_frequency(table: pd.DataFrame, suffix: str = "") -> Floats:
    """Each row's vehicles an hour while it runs. `suffix` is "_today" for today's.

    Older results give their hops no headway, and then this is their frequency.
    """
    frequency: Floats = table[f"frequency{suffix}"].to_numpy(float)
    if f"headway{suffix}" not in table:
        return frequency
    return np.asarray(np.where(frequency > 0, 60 / table[f"headway{suffix}"].to_numpy(float), 0.0))
