"""Routes ranked by what changes, with the flags that call for a second look."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...schema.labels import BOUNDS
from .directions import Direction, describe_directions
from .featured_plan import FeaturedPlan

# Up to this many routes all get a sheet on paper; in a larger network only the leading ones do.
_ALL_SHEETS_UP_TO = 30
_LEADING_SHEETS = 20
_MOST_LOSS_MAKERS = 10
# A load that shows as 100% is full, not overloaded.
_OVERLOADED = 1.005

_ADDED = ["boardings", "revenue", "operating_cost", "profit"]
_GREATEST = ["frequency", "load_factor", "fare_max", "route_fleet"]


@dataclass(frozen=True)
class Route:
    """`figures` has the columns of `routes` for all directions together.

    `status` is what a scenario does to it: `new`, `removed` or `rerouted`, or else empty.
    """

    rank: int
    route_id: str
    route_ids: list[str]
    mode: str
    name: str
    figures: dict[str, float]
    directions: list[Direction]
    owned: bool
    loses_most: bool
    bounds: set[str]
    status: str

    @property
    def closed(self) -> bool:
        return self.figures["frequency"] == 0

    @property
    def overloaded(self) -> bool:
        return self.figures["load_factor"] > _OVERLOADED

    @property
    def overloaded_today(self) -> bool:
        return self.figures["load_factor_today"] > _OVERLOADED

    @property
    def destinations(self) -> str:
        return " / ".join(dict.fromkeys(one.headsign for one in self.directions if one.headsign))


@dataclass(frozen=True)
class Ranking:
    routes: list[Route]

    @property
    def leading(self) -> list[Route]:
        few = len(self.routes) <= _ALL_SHEETS_UP_TO
        return self.routes if few else self.routes[:_LEADING_SHEETS]

    @property
    def others(self) -> list[Route]:
        """By name, so that one can be found on paper."""
        return sorted(self.routes[len(self.leading) :], key=lambda route: _in_order(route.name))

    @property
    def overloaded(self) -> list[Route]:
        found = (route for route in self.routes if route.overloaded)
        return sorted(found, key=lambda route: -route.figures["load_factor"])

    @property
    def losing_most(self) -> list[Route]:
        found = (route for route in self.routes if route.loses_most)
        return sorted(found, key=lambda route: route.figures["profit"])

    def with_status(self, status: str) -> list[Route]:
        found = (route for route in self.routes if route.status == status)
        return sorted(found, key=lambda route: _in_order(route.name))

    @property
    def on_bounds(self) -> dict[str, list[Route]]:
        held = {
            bound: [route for route in self.routes if bound in route.bounds] for bound in BOUNDS
        }
        return {BOUNDS[bound]: routes for bound, routes in held.items() if routes}


def rank_routes(featured: FeaturedPlan) -> Ranking:
    """The operator's own routes first, by the change in revenue plus the change in cost."""
    table = pd.DataFrame(featured.tables.routes).reset_index(drop=True)
    # The `paper` preset gives each stopping pattern of a direction a row of its own.
    frequencies = table.groupby(["route_id", "direction"])[["frequency", "frequency_today"]]
    table = table.assign(moved=_money_moved(table), **frequencies.transform("sum"))
    by_route = table.groupby("route_group", sort=False)
    figures = by_route.agg(_aggregates()).sort_values(
        ["owned", "moved"], ascending=False, kind="stable"
    )
    directions, losers = describe_directions(featured), _losing_most(figures)
    columns = ("route_id", "route_name", "mode", "at_bound")
    ids, names, modes, at_bound = (table[key].tolist() for key in columns)
    routes, statuses = [], route_statuses(table)
    for rank, (route_id, own) in enumerate(figures.to_dict("index").items(), 1):
        rows = by_route.indices[route_id].tolist()
        held = {bound for row in rows for bound in at_bound[row].split(", ")}
        routes.append(
            Route(
                rank=rank,
                route_id=route_id,
                route_ids=list(dict.fromkeys(ids[row] for row in rows)),
                mode=modes[rows[0]],
                name=names[rows[0]],
                figures=own,
                directions=[directions[row] for row in rows],
                owned=bool(own["owned"]),
                loses_most=route_id in losers,
                bounds=held,
                status=statuses.get(route_id, ""),
            )
        )
    return Ranking(routes)


def route_statuses(routes: pd.DataFrame) -> dict[str, str]:
    """By `route_group`, for those that a scenario changes. Losing a direction is a rerouting."""
    if "status" not in routes:
        return {}
    own = routes.groupby("route_group")["status"]
    status = own.first().where(own.nunique() == 1, "rerouted")
    return dict(status[status != "kept"])


def _in_order(name: str) -> str:
    """Sorts 2 before 10."""
    return re.sub(r"[0-9]+", lambda digits: digits[0].zfill(12), name.casefold())


def _money_moved(table: pd.DataFrame) -> pd.Series:
    """Sizes are added, so that a change that pays for itself still counts as a change."""
    revenue, cost = (table[key] - table[f"{key}_today"] for key in ("revenue", "operating_cost"))
    return revenue.abs() + cost.abs()


def _aggregates() -> dict[str, str]:
    how = dict.fromkeys(_ADDED, "sum") | dict.fromkeys(_GREATEST, "max") | {"fare_min": "min"}
    return (
        how | {f"{key}_today": way for key, way in how.items()} | {"moved": "sum", "owned": "max"}
    )


def _losing_most(figures: pd.DataFrame) -> set[str]:
    """The worst fifth of the operator's routes, as far as they lose money at all."""
    profit = figures.loc[figures["owned"].astype(bool), "profit"]
    count = int(np.clip(len(profit) // 5, 1, _MOST_LOSS_MAKERS))
    return set(profit[profit < 0].nsmallest(count).index)
