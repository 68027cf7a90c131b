"""The rows of the result tables and their geometry, which are the same under every plan."""

from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ....common.arrays import Floats, Ints, sum_by
from ....schema.labels import DIRECTION_KEY
from ...runs.case import Case

Columns = dict[str, Any]
ROUTE_KEYS = [*DIRECTION_KEY, "route_name"]


class TableRows:
    """The identifying columns and geometry of each table, and sums from calls to its rows."""

    def __init__(self, case: Case) -> None:
        self.case, self.network = case, case.model.network
        calls = self.network.calls
        self._departing = np.setdiff1d(np.arange(len(calls.line)), self.network.first_call[1:] - 1)
        ends = calls.position[self._departing].astype(np.int64) << 32
        _, sample, self._segment = np.unique(
            ends | calls.position[self._departing + 1], return_index=True, return_inverse=True
        )
        self._sample_hop: Ints = sample

    def by_position(self, per_call: Floats) -> Floats:
        return sum_by(self.network.calls.position, per_call, self.network.first_position[-1])

    def by_segment(self, per_call: Floats) -> Floats:
        """Add up a figure of the hop that leaves each call."""
        return sum_by(self._segment, per_call[self._departing], len(self._sample_hop))

    def leaving(self, per_call: Floats) -> Floats:
        """Add up a figure of each call by position, leaving out the lines that end there."""
        position = self.network.calls.position[self._departing]
        return sum_by(position, per_call[self._departing], self.network.first_position[-1])

    @cached_property
    def routes(self) -> pd.DataFrame:
        routes = self.case.directions.reset_index(drop=True)
        if not self.case.timetable:
            return routes
        from ..maps.geometry import direction_geometries

        return _with_geometry(routes, direction_geometries(self.case.timetable))

    @cached_property
    def stops(self) -> pd.DataFrame:
        stops = self.case.stops.reset_index(drop=True)
        if not self.case.timetable:
            return stops
        import shapely

        points = shapely.points(stops["lon"], stops["lat"])
        return _with_geometry(stops[["stop_id", "stop_name"]], points)

    @cached_property
    def positions(self) -> pd.DataFrame:
        direction = self.network.position_direction
        table = self.stops.iloc[self.case.position_stop].reset_index(drop=True)
        first = self.network.first_position[direction]
        table.insert(0, "sequence", np.arange(len(direction)) - first + 1)
        for place, key in enumerate(ROUTE_KEYS):
            table.insert(place, key, self.case.directions[key].to_numpy()[direction])
        return table.assign(km=self._position_km)

    @cached_property
    def segments(self) -> pd.DataFrame:
        start, end, km = self._segment_ends
        stop_id = self.case.stops["stop_id"].to_numpy()[self.case.position_stop]
        table = pd.DataFrame(self.positions[[*ROUTE_KEYS, "sequence"]]).iloc[start]
        table = table.reset_index(drop=True)
        table = table.assign(from_stop_id=stop_id[start], to_stop_id=stop_id[end], length_km=km)
        if not self.case.timetable:
            return table
        hops = [hop for pattern in self.case.timetable.patterns for hop in pattern.hops]
        return _with_geometry(table, [hops[hop] for hop in self._sample_hop])

    @cached_property
    def _segment_ends(self) -> tuple[Ints, Ints, Floats]:
        calls, call = self.network.calls, self._departing[self._sample_hop]
        return calls.position[call], calls.position[call + 1], calls.km[call + 1] - calls.km[call]

    @property
    def _position_km(self) -> Floats:
        """The km to each stop. It is the longest way, since patterns may start midway or branch."""
        km = [0.0] * int(self.network.first_position[-1])
        for start, end, length in zip(*(part.tolist() for part in self._segment_ends), strict=True):
            km[end] = max(km[end], km[start] + length)
        return np.asarray(pd.Series(km).groupby(self.network.position_direction).cummax())


def _with_geometry(table: pd.DataFrame, geometry: Any) -> pd.DataFrame:
    import geopandas

    return geopandas.GeoDataFrame(table, geometry=list(geometry), crs="EPSG:4326")


def beside_today(plan: Columns, today: Columns) -> Columns:
    """Each column of `plan`, followed by today's under the same name with `_today`."""
    columns = {}
    for name, values in plan.items():
        columns[name], columns[f"{name}_today"] = values, today[name]
    return columns
