"""A run's results, seen from the one plan that the report describes in full."""

from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ...common.arrays import Ints
from ...schema.labels import DIRECTION_KEY, PER
from ..results import PlanTables, Results
from ..results.periods import annual_results
from .formats import Money, fare_decimals, number

Figures = dict[str, Any]

# A gain below this share of today's money, or trips, is within the search's own tolerance.
_NEGLIGIBLE_GAIN = 1e-5


class FeaturedPlan:
    """Attributes:

    name: the best plan found, a review's first, or else the last plan evaluated.
    results: with totals for a year, if the study is of one. `by_period` has them as they came.
    plan, today: their figures in the summary.
    per: "a year" or "an hour".
    """

    def __init__(self, by_period: Results) -> None:
        self.by_period, results = by_period, annual_results(by_period)
        self.results, self.summary, self.study = results, results.summary, results.study
        self.plans: dict[str, Figures] = self.summary["plans"]
        self.reviewed = [name for name, plan in self.plans.items() if "changes" in plan]
        self.name: str = self.summary["recommended"] or [*self.reviewed, *reversed(self.plans)][0]
        self.has_year = "year" in self.plans["today"]
        self.per = PER["year" if self.has_year else "hour"]
        self.plan, self.today = self.plans[self.name], self.plans["today"]
        self.tables: PlanTables = results.plans[self.name]
        self.objective: str = self.plan.get("objective", self.summary["objective"])
        self.is_scenario = results.is_scenario(self.name)
        self.is_feed = self.summary["date"] is not None

    @cached_property
    def money(self) -> Money:
        fares = self.tables.routes[["fare_max", "fare_max_today"]].to_numpy(float)
        typical = float(np.median(fares[fares > 0])) if (fares > 0).any() else 1.0
        unit = self.summary["currency"] or ("fare units" if self.is_feed else "")
        return Money(unit, fare_decimals(typical))

    @property
    def gain(self) -> float:
        return float(self.plan["gain"]["total"]) if "gain" in self.plan else 0.0

    @property
    def gain_unit(self) -> str:
        return "trips" if self.objective == "ridership" else self.money.unit

    def gained(self, amount: float) -> str:
        """An amount of the objective, with its unit."""
        return f"{number(amount)} {self.gain_unit}".strip()

    @property
    def beats_today(self) -> bool:
        sizes = ["trips"] if self.objective == "ridership" else ["revenue", "operating_cost"]
        return bool(self.gain > _NEGLIGIBLE_GAIN * max(self.today[key] for key in sizes))

    @cached_property
    def broken_today(self) -> list[str]:
        """The limits that plans had to keep and today's service does not."""
        return [
            limit["name"]
            for limit in self.plan.get("limits", [])
            if not np.isclose(limit["today"], limit["limit"], 1e-7)
            and (limit["today"] > limit["limit"]) == limit["name"].startswith("max")
        ]

    @property
    def is_recommended(self) -> bool:
        """The best plan found may still be worse than doing nothing."""
        return "search" in self.plan and (self.beats_today or bool(self.broken_today))

    @property
    def label(self) -> str:
        """What columns and legends call the plan."""
        if self.is_recommended or self.reviewed:
            return "Proposed"
        if self.is_scenario:
            return "Scenario"
        return "Best found" if "search" in self.plan else "Plan"

    @cached_property
    def hop_direction(self) -> Ints:
        """For each segment, its row of `routes`."""
        return _rows(self.tables.routes, self.tables.segments, DIRECTION_KEY)

    @cached_property
    def hop_stop(self) -> Ints:
        """For each segment, the row of `fare_stops` that it leaves."""
        return _rows(self.tables.fare_stops, self.tables.segments, [*DIRECTION_KEY, "sequence"])


def _rows(table: pd.DataFrame, wanted: pd.DataFrame, key: list[str]) -> Ints:
    index = pd.MultiIndex.from_frame(table[key])
    return np.asarray(index.get_indexer(pd.MultiIndex.from_frame(wanted[key])))
