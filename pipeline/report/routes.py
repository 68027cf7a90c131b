"""Routes ranked by what changes, with the flags that call for a second look."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...schema.labels import BOUNDS
from ..results import running_frequency
from ..results.periods import totals_in
from .directions import DirectionSheet, describe_directions
from .featured_plan import FeaturedPlan

# Up to this many routes all get a sheet on paper; in a larger network only the leading ones do.
_ALL_SHEETS_UP_TO = 30
_LEADING_SHEETS = 20
_MOST_LOSS_MAKERS = 10
# A load that shows as 100% is full, not overloaded.
_OVERLOADED = 1.005

_GREATEST = ["frequency", "load_factor", "fare_max", "route_fleet"]


@dataclass(frozen=True)
class RouteSheet:
    """What the report shows of one route.

    `figures` has the columns of `routes` for all directions together. `status` is what a scenario
    does to the route: `new`, `removed` or `rerouted`, or else empty.
    """

    rank: int
    route_id: str
    route_ids: list[str]
    mode: str
    name: str
    figures: dict[str, float]
    directions: list[DirectionSheet]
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
    routes: list[RouteSheet]

    @property
    def leading(self) -> list[RouteSheet]:
        few = len(self.routes) <= _ALL_SHEETS_UP_TO
        return self.routes if few else self.routes[:_LEADING_SHEETS]

    @property
    def others(self) -> list[RouteSheet]:
        """The routes that get no sheet on paper, in order of name so that one can be found."""
        rest = self.routes[len(self.leading) :]
        return sorted(rest, key=lambda route: _natural_order(route.name))

    @property
    def overloaded(self) -> list[RouteSheet]:
        found = (route for route in self.routes if route.overloaded)
        return sorted(found, key=lambda route: -route.figures["load_factor"])

    @property
    def losing_most(self) -> list[RouteSheet]:
        found = (route for route in self.routes if route.loses_most)
        return sorted(found, key=lambda route: route.figures["profit"])

    def with_status(self, status: str) -> list[RouteSheet]:
        found = (route for route in self.routes if route.status == status)
        return sorted(found, key=lambda route: _natural_order(route.name))

    @property
    def on_bounds(self) -> dict[str, list[RouteSheet]]:
        held = {bound: [one for one in self.routes if bound in one.bounds] for bound in BOUNDS}
        return {BOUNDS[bound]: routes for bound, routes in held.items() if routes}


def rank_routes(featured: FeaturedPlan) -> Ranking:
    """Rank routes by their change in revenue plus that in cost, the operator's own first."""
    table = pd.DataFrame(featured.tables.routes).reset_index(drop=True)
    # The `paper` preset gives each stopping pattern of a direction a row of its own.
    running = {f"frequency{suffix}": running_frequency(table, suffix) for suffix in ("", "_today")}
    frequencies = table.assign(**running).groupby(["route_id", "direction"])[list(running)]
    table = table.assign(changed=_money_changed(table), **frequencies.transform("sum"))
    by_route = table.groupby("route_group", sort=False)
    figures = by_route.agg(_aggregates(table)).sort_values(
        ["owned", "changed"], ascending=False, kind="stable"
    )
    directions, losers = describe_directions(featured), _losing_most(figures)
    columns = ("route_id", "route_name", "mode", "at_bound")
    ids, names, modes, at_bound = (table[key].tolist() for key in columns)
    routes, statuses = [], route_statuses(table)
    for rank, (route_id, own) in enumerate(figures.to_dict("index").items(), 1):
        rows = by_route.indices[route_id].tolist()
        routes.append(
            RouteSheet(
                rank=rank,
                route_id=route_id,
                route_ids=list(dict.fromkeys(ids[row] for row in rows)),
                mode=modes[rows[0]],
                name=names[rows[0]],
                figures=own,
                directions=[directions[row] for row in rows],
                owned=bool(own["owned"]),
                loses_most=route_id in losers,
                bounds={bound for row in rows for bound in at_bound[row].split(", ")},
                status=statuses.get(route_id, ""),
            )
        )
    return Ranking(routes)


def route_statuses(routes: pd.DataFrame) -> dict[str, str]:
    """The status of each `route_group` that a scenario changes. Losing a direction reroutes it."""
    if "status" not in routes:
        return {}
    own = routes.groupby("route_group")["status"]
    status = own.first().where(own.nunique() == 1, "rerouted")
    return dict(status[status != "kept"])


def _natural_order(name: str) -> str:
    """A key that sorts route 2 before route 10."""
    return re.sub(r"[0-9]+", lambda digits: digits[0].zfill(12), name.casefold())


def _money_changed(table: pd.DataFrame) -> pd.Series:
    """The size of the change in revenue plus that in cost, so that the two never cancel."""
    revenue, cost = (table[key] - table[f"{key}_today"] for key in ("revenue", "operating_cost"))
    return revenue.abs() + cost.abs()


def _aggregates(table: pd.DataFrame) -> dict[str, str]:
    """How each column of a route's directions is combined into the route's figure."""
    how = dict.fromkeys(_GREATEST, "max") | {"fare_min": "min"}
    how |= {f"{key}_today": way for key, way in how.items()}
    return how | dict.fromkeys([*totals_in(table), "changed"], "sum") | {"owned": "max"}


def _losing_most(figures: pd.DataFrame) -> set[str]:
    """The worst fifth of the operator's routes, as far as they lose money at all."""
    profit = figures.loc[figures["owned"].astype(bool), "profit"]
    count = int(np.clip(len(profit) // 5, 1, _MOST_LOSS_MAKERS))
    return set(profit[profit < 0].nsmallest(count).index)
