"""A run's results, seen from the one plan that the report describes in full."""

from functools import cached_property

import numpy as np

from ...common.arrays import Ints
from ...schema.annual import annual_summary
from ...schema.labels import DIRECTION_KEY, PER
from ..results import Results
from ..results.maps.drawing import rows_in
from ..results.periods import annual_plans
from .formats import Money, fare_decimals, number

# A gain below this share of today's money, or trips, is within the search's own tolerance.
_NEGLIGIBLE_GAIN = 1e-5


class FeaturedPlan:
    """The plan that the report describes in full, with the run's other results at hand.

    Attributes:
        name: the best plan found, a review's first, or else the last plan evaluated.
        results: the run's results, with figures per hour.
        summary, plans, all_tables: the summary, and each plan's figures and tables. Their totals
            are for a year, if the study is of one.
        plan, tables, today: the featured plan's figures and tables, and today's figures.
        reviewed: the names of a review's plans.
        per: "a year" or "an hour".
    """

    def __init__(self, results: Results) -> None:
        self.results, self.study = results, results.study
        self.summary, self.all_tables = annual_summary(results.summary), annual_plans(results)
        self.plans = self.summary["plans"]
        self.has_periods = len(results.period_names) > 1
        self.reviewed = [name for name, plan in self.plans.items() if "changes" in plan]
        self.name: str = self.summary["recommended"] or [*self.reviewed, *reversed(self.plans)][0]
        self.has_year = "year" in self.plans["today"]
        self.per = PER["year" if self.has_year else "hour"]
        self.plan, self.today = self.plans[self.name], self.plans["today"]
        self.tables = self.all_tables[self.name]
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

    def with_gain_unit(self, amount: float) -> str:
        """An amount of the objective, with its unit."""
        return f"{number(amount)} {self.gain_unit}".strip()

    @property
    def beats_today(self) -> bool:
        money = max(self.today["revenue"], self.today["operating_cost"])
        size = self.today["trips"] if self.objective == "ridership" else money
        return bool(self.gain > _NEGLIGIBLE_GAIN * size)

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
        """Whether to recommend the plan. The best one found may still be worse than today."""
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
        return rows_in(self.tables.routes.set_index(DIRECTION_KEY).index, self.tables.segments)

    @cached_property
    def hop_stop(self) -> Ints:
        """For each segment, the row of `fare_stops` that it leaves."""
        stops = self.tables.fare_stops.set_index([*DIRECTION_KEY, "sequence"])
        return rows_in(stops.index, self.tables.segments)
