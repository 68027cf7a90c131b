"""Routes as riders know them, and the fare ladder and load profile of each direction."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Callable

from qgis.PyQt.QtCore import Qt

from ...schema.labels import BY_BOARDING_STOP, DIRECTION_KEY
from ..text import natural_order, tr
from .chart import BLUE, GREY, Chart, Point, Series
from .reading import Row
from .wording import plan_name

# Capacity far above the load would flatten the profile, and says only that there is room.
CAPACITY_IN_VIEW = 2.0


@dataclass(frozen=True)
class RouteGroup:
    """One route: its rows of the `routes` layer in every period, and its destinations."""

    rows: list[Row]
    ends: list[str]

    @property
    def ids(self) -> list[str]:
        return sorted({row["route_id"] for row in self.rows})

    @property
    def name(self) -> str:
        return " / ".join(dict.fromkeys(route_title(row) for row in self.directions()))

    @property
    def title(self) -> str:
        """The route's name and destinations, since a number alone may not tell two apart."""
        where = tr("to {}").format(*self.ends) if len(self.ends) == 1 else " – ".join(self.ends[:2])
        return f"{self.name}  {where}".strip()

    def in_period(self, period: str | None) -> list[Row]:
        return [row for row in self.rows if row.get("period") == period]

    def directions(self) -> list[Row]:
        """One row for each direction, whichever periods it runs in."""
        found = {direction_key(row): row for row in reversed(self.rows)}
        return [found[key] for key in sorted(found)]

    def headway(self, period: str | None, suffix: str = "") -> float | None:
        """Minutes between vehicles in the busier direction, or None if the route does not run."""
        # Older results have no `route_headway`.
        rows = self.in_period(period)
        minutes = (row.get(f"route_headway{suffix}", row[f"headway{suffix}"]) for row in rows)
        return min(filter(None, minutes), default=None)


def routes_in(rows: list[Row]) -> list[RouteGroup]:
    groups = defaultdict(list)
    for row in rows:
        groups[row.get("route_group") or row["route_id"]].append(row)
    ends = [sorted({row["headsign"] for row in own if row["headsign"]}) for own in groups.values()]
    # The end that fewer routes share comes first, since a long title is cut short.
    shared = Counter(end for own in ends for end in own)
    routes = map(RouteGroup, groups.values(), (sorted(own, key=shared.__getitem__) for own in ends))
    return sorted(routes, key=lambda route: natural_order(route.title))


@dataclass(frozen=True)
class Profile:
    """One direction's row of `routes`, and its rows of `fare_stops` in order, for charts."""

    plan: str
    money: str
    route: Row
    stops: list[Row]
    end_km: float

    @property
    def pays_by_boarding_stop(self) -> bool:
        return self.route["fare_structure"] in BY_BOARDING_STOP

    def fare_ladder(self, colour: str = BLUE) -> Chart:
        title = tr("Fare, {}") if self.pays_by_boarding_stop else tr("Dearest fare, {}")
        return Chart(title.format(self.money), tr("km"), self._against_today("fare", colour))

    def load_profile(self, colour: str = BLUE) -> Chart:
        series = self._against_today("load", colour)
        fullest = max((load for _, load in series[0].points), default=0)
        capacity = self.along("capacity")
        if capacity and 0 < max(places for _, places in capacity) <= CAPACITY_IN_VIEW * fullest:
            series.append(Series(tr("Places"), capacity, colour, Qt.PenStyle.DotLine))
        return Chart(tr("Load, riders/h"), tr("km"), series)

    def _against_today(self, column: str, colour: str) -> list[Series]:
        proposed = Series(plan_name(self.plan), self.along(column), colour)
        if self.plan == "today":
            return [proposed]
        today = self.along(f"{column}_today")
        return [proposed, Series(plan_name("today"), today, GREY, Qt.PenStyle.DashLine)]

    def along(self, column: str) -> list[Point]:
        points = [(stop["km"], stop[column]) for stop in self.stops if stop[column] is not None]
        return [*points, (self.end_km, points[-1][1])] if points else []


def direction_key(row: Row) -> tuple[object, ...]:
    return tuple(row[column] for column in DIRECTION_KEY)


def profiles_in(rows: Callable[[str], Iterable[Row]], plan: str, money: str) -> list[Profile]:
    """A profile for each direction. `rows` gives the rows of the layer that it is asked for."""
    stops = defaultdict(list)
    for stop in rows("fare_stops"):
        stops[direction_key(stop)].append(stop)
    hop_km = {(direction_key(hop), hop["sequence"]): hop["length_km"] for hop in rows("segments")}
    profiles = []
    for route in rows("routes"):
        key = direction_key(route)
        ordered = sorted(stops[key], key=lambda stop: stop["sequence"])
        ends = (stop["km"] + hop_km.get((key, stop["sequence"]), 0) for stop in ordered)
        profiles.append(Profile(plan, money, route, ordered, max(ends, default=0)))
    return profiles


def route_title(route: Row) -> str:
    return str(route["route_name"] or route["route_id"])


def heading_for(route: Row) -> str:
    if route["headsign"]:
        return tr("to {}").format(route["headsign"])
    return tr("direction {}").format(route["direction"])
