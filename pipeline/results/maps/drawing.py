"""The map's layers, with columns for the styles that QGIS could not work out in time."""

from functools import cached_property, lru_cache
from itertools import pairwise

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS
from scipy import sparse

from ....common.arrays import Bools, Ints, ratio, sum_by
from ....schema.labels import DIRECTION_KEY
from .. import PlanTables
from .corridors import Corridors, find_corridors
from .fare_labels import fare_labels, fare_shades
from .geometry import cut_at_stops
from .labels import along_lines, shortened
from .lanes import FEW_LANES, lay_lanes

DRAWING_COLUMNS = (
    *("lanes", "bands", "route_ids", "load_inside"),
    *("label", "chosen_label", "label_scale", "label_places"),
)
HOP_KEY = [*DIRECTION_KEY, "sequence", "to_stop_id"]
_MOST_NAMES, _MOST_LETTERS = 4, 12
_MOST_STREETS = 0.9
_FEW_DIRECTIONS = 50


class Drawing:
    """What depends only on today's network, and so is the same in every plan and period.

    Attributes:
        directions: a row for each, by its key; those that run most in the busiest period first.
        busiest_period: None if there is only one.
    """

    def __init__(self, routes: gpd.GeoDataFrame, segments: gpd.GeoDataFrame) -> None:
        service = routes["frequency_today"].groupby(_periods(routes), sort=False).sum()
        self.busiest_period: str | None = service.idxmax() if "period" in routes else None
        line = routes.get("route_group", routes["route_id"])
        peak = routes["frequency_today"].where(_periods(routes) == service.idxmax(), 0.0)
        ranked = routes.assign(line=line).iloc[
            np.argsort(-peak.groupby(line).transform("max"), kind="stable")
        ]
        self.directions = ranked.drop_duplicates(DIRECTION_KEY).set_index(DIRECTION_KEY)
        self._routes = list(
            zip(
                self.directions.index.get_level_values(0),
                self.directions["route_name"],
                strict=True,
            )
        )
        self._hops_today = segments
        hops = segments.drop_duplicates(HOP_KEY)
        hops = hops.assign(row=_rows(self.directions.index, hops))
        self._hops = hops.sort_values(["row", "sequence"], kind="stable").set_index(HOP_KEY)
        ids = self.directions.index.to_frame()["route_id"].groupby(self.directions["line"])
        self._route_ids = ids.transform(lambda own: _listed(list(own.unique()))).to_numpy()

    def routes(self, routes: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
        """Cut into parts at stops and changes of lane, with the columns that go by part."""
        laid = self._laid[0].iloc[_rows(self.directions.index, routes)].set_axis(routes.index)
        drawn = routes.assign(**laid.drop(columns="geometry"), route_ids=self.route_ids(routes))
        drawn[routes.geometry.name] = gpd.GeoSeries(laid["geometry"], crs=routes.crs)
        return drawn

    def route_ids(self, table: pd.DataFrame) -> np.ndarray:
        """For each row, all the ids of its line."""
        return np.asarray(self._route_ids[_rows(self.directions.index, table)])

    def bands(self, routes: pd.DataFrame, stops: pd.DataFrame) -> list[str]:
        """For each row of `routes`, a digit for each part of its line: the shade of its fare."""
        route = _rows(pd.MultiIndex.from_frame(routes[["period", *DIRECTION_KEY]]), stops)
        digits = np.full((len(routes), stops["sequence"].max() + 1), ord("0"), np.uint8)
        digits[route, stops["sequence"]] += fare_shades(stops).astype(np.uint8)
        sequences = (self._laid[1][row] for row in _rows(self.directions.index, routes))
        return [own[parts].tobytes().decode() for own, parts in zip(digits, sequences, strict=True)]

    def corridors(self, segments: pd.DataFrame) -> gpd.GeoDataFrame:
        """For each period that the segments are of, those that have service today."""
        row, periods, tables = self._hop_rows(segments), _periods(segments).to_numpy(), []
        service = segments[["frequency", "frequency_today"]].to_numpy(float)
        for period in pd.unique(periods):
            own = periods == period
            planned, today = (sum_by(row[own], one, len(self._hops)) for one in service[own].T)
            frequency, routes = self.streets.combined(planned), self._routes_along(planned > 0)
            columns = {
                "route_names": [names for names, _, _ in routes],
                "frequency": frequency,
                "frequency_today": self.streets.combined(today),
                "headway": ratio(np.full(len(frequency), 60.0), frequency, np.nan),
                "route_ids": [ids for _, ids, _ in routes],
                "label": [label for _, _, label in routes],
                "label_places": self._corridor_labels,
                "geometry": self.streets.lines,
            }
            tables.append(pd.DataFrame({"period": period, **columns} if period else columns))
        table = pd.concat(tables).query("frequency_today > 0").reset_index(drop=True)
        return gpd.GeoDataFrame(table, crs=4326)

    @cached_property
    def streets(self) -> Corridors:
        lines, today = self._hops.geometry.to_numpy(), self._hops_today
        has_shape = pd.Series(shapely.get_num_points(lines) > 2).groupby(
            self._hops["row"].to_numpy()
        )
        # An arbitrary number for each service, so that no two sets of them have the same sum.
        service = today[DIRECTION_KEY].assign(
            period=_periods(today), frequency=today["frequency_today"].round(6)
        )
        marks = pd.util.hash_pandas_object(service, index=False).to_numpy() >> np.uint64(32)
        of_hop = sum_by(self._hop_rows(today), marks.astype(float), len(lines)).astype(np.int64)
        return find_corridors(lines, has_shape.transform("any").to_numpy(), of_hop)

    def _hop_rows(self, segments: pd.DataFrame) -> Ints:
        return _rows(self._hops.index, segments)

    @cached_property
    def lanes_needed(self) -> int:
        """On each side of a street in the busiest period, for most of the routes' length."""
        today = self._hops_today
        rows = self._hop_rows(today[_periods(today) == (self.busiest_period or "")])
        lanes = self.streets.combined(np.bincount(rows, minlength=len(self._hops)).astype(float))
        weights = lanes * shapely.length(self.streets.lines)
        if not weights.any():
            return 1
        return int(np.quantile(lanes, _MOST_STREETS, weights=weights, method="inverted_cdf"))

    @property
    def is_simple(self) -> bool:
        """Whether its lanes can be told apart with the whole network in view."""
        return self.lanes_needed <= FEW_LANES and len(self.directions) <= _FEW_DIRECTIONS

    @cached_property
    def _laid(self) -> tuple[pd.DataFrame, list[Ints]]:
        """By direction: its line and columns, and the stop that each part of the line follows."""
        lines, lanes = lay_lanes(self.directions.geometry.to_numpy())
        hops = self._hops.reset_index()
        lines, source, sequences = cut_at_stops(
            lines, hops.geometry.to_numpy(), hops["row"].to_numpy(), hops["sequence"].to_numpy()
        )
        labels = self.directions["route_name"].map(shortened).tolist()
        columns = {
            "geometry": lines,
            "lanes": [
                "".join(own[n] for n in parts) for own, parts in zip(lanes, source, strict=True)
            ],
            "label": labels,
            "label_places": along_lines(lines, labels),
        }
        return pd.DataFrame(columns), sequences

    @cached_property
    def _corridor_labels(self) -> list[str]:
        """Long corridors are labelled first, with room for the routes of any period."""
        lines = self.streets.lines
        labels = [label for _, _, label in self._routes_along(np.ones(len(self._hops), bool))]
        order = np.argsort(-shapely.length(lines), kind="stable")
        places = along_lines(lines[order], [labels[n] for n in order])
        return [places[n] for n in np.argsort(order)]

    def _routes_along(self, runs: Bools) -> list[tuple[str, str, str]]:
        """For each corridor, the routes whose hops run: their names, their ids, and its label."""
        hops, shape = np.flatnonzero(runs), (len(runs), len(self.directions))
        of_hop = sparse.csr_array((np.ones(len(hops)), (hops, self._hops["row"].iloc[hops])), shape)
        along = sparse.csr_array((self.streets.hops[0] + self.streets.hops[1]) @ of_hop)
        along.sort_indices()
        rows = along.indices.tolist()
        return [
            _described(tuple(self._routes[row] for row in rows[start:end]))
            for start, end in pairwise(along.indptr.tolist())
        ]


@lru_cache(maxsize=2)
def drawing_of(today: PlanTables) -> Drawing:
    """Only today's columns are read, so the tables of any plan will do, if of all its periods."""
    return Drawing(today.routes, today.segments)


def map_layers(
    tables: PlanTables, today: PlanTables, currency: str | None, crs: CRS | None
) -> dict[str, gpd.GeoDataFrame]:
    """A plan's layers. A period has the same rows and lines in every plan.

    `tables` may hold only some of the periods.
    """
    drawing = drawing_of(today)
    routes = drawing.routes(tables.routes)
    stops = tables.fare_stops.assign(route_ids=drawing.route_ids(tables.fare_stops))
    hops = tables.segments.assign(route_ids=drawing.route_ids(tables.segments))
    timed_routes, timed_stops = (one.assign(period=_periods(one)) for one in (routes, stops))
    loads = hops["load"].groupby([_periods(hops), hops["from_stop_id"], hops["to_stop_id"]])
    layers = {
        "routes": routes.assign(bands=drawing.bands(timed_routes, timed_stops)),
        "corridors": drawing.corridors(hops),
        "fare_stops": stops.assign(**fare_labels(timed_stops, timed_routes, currency)),
        "segments": hops.assign(load_inside=loads.cumsum() - hops["load"]),
        "stops": tables.stops,
        "zones": tables.zones,
    }
    return layers if crs is None else {name: table.to_crs(crs) for name, table in layers.items()}


def _periods(table: pd.DataFrame) -> pd.Series:
    return table["period"] if "period" in table else pd.Series("", table.index)


def _rows(index: pd.MultiIndex, table: pd.DataFrame) -> Ints:
    return np.asarray(index.get_indexer(pd.MultiIndex.from_frame(table[index.names])))


def _listed(ids: list[str]) -> str:
    """With a bar on each side of each, so that a style can look for a whole id."""
    return f"|{'|'.join(ids)}|"


@lru_cache(maxsize=2**15)  # A street has the same routes in most periods and plans.
def _described(routes: tuple[tuple[str, str], ...]) -> tuple[str, str, str]:
    """The label has as many names as there is room for, and says how many more there are."""
    ids, names = (list(dict.fromkeys(route[part] for route in routes)) for part in (0, 1))
    shown = [shortened(name) for name in names[:_MOST_NAMES]]
    while len(shown) > 1 and len("".join(shown)) > _MOST_LETTERS:
        shown.pop()
    more = f" +{len(names) - len(shown)}" if len(names) > len(shown) else ""
    return ", ".join(names), _listed(ids), " · ".join(shown) + more
