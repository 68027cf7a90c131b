"""What a run produces. docs/outputs.md describes every figure and column."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from ...schema.labels import SCENARIO
from ...schema.summary import Summary
from ..settings.study import Study


@dataclass(frozen=True, eq=False)
class PlanTables:
    """One plan beside today.

    For a feed, all but `pairs` and `plan` are GeoDataFrames in longitude and latitude.

    Attributes:
        plan: the plan table, which `--plan` evaluates again.
        network: for a network file, that file's content carrying this plan.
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
    """The content of `summary.json`, the study as resolved, and each plan's tables by name."""

    summary: Summary
    study: Study
    plans: dict[str, PlanTables]

    @property
    def ok(self) -> bool:
        """Whether every plan asked for was found, and converged."""
        converged = all(plan["converged"] for plan in self.summary["plans"].values())
        return converged and not self.summary["infeasible"]

    def is_scenario(self, plan: str) -> bool:
        """Whether a plan is another network. In older results, a plan table may have its name."""
        return plan == SCENARIO and self.study.scenario is not None

    @property
    def changes(self) -> pd.DataFrame:
        """The rows of a review's `changes.csv`."""
        plans = self.summary["plans"].items()
        rows = [{"plan": name} | row for name, plan in plans for row in plan.get("changes", [])]
        columns = ["plan", "rank", "route_id", "change", "trips", "net_cost", "robust"]
        return pd.DataFrame(rows, columns=columns)
