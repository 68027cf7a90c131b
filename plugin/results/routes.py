"""Routes as riders know them: all directions, and all the `route_id`s of one group, together."""

from __future__ import annotations

from collections import Counter, defaultdict
from dataclasses import dataclass

from ..text import natural_order, tr
from .profiles import direction_key, route_title
from .reading import Row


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
