"""The map's layers, with the columns that their styles need and QGIS would be slow to compute."""

from functools import cached_property, lru_cache
from itertools import pairwise

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from scipy import sparse

from ....common.arrays import Bools, Ints, sum_by
from ....schema.labels import DIRECTION_KEY
from .. import PERIOD_TABLES, PlanTables, headway, running_frequency
from .corridors import Corridors, find_corridors
from .fare_labels import fare_labels, fare_shades
from .geometry import cut_at_stops
from .labels import along_lines, shortened
from .lanes import FEW_LANES, lay_lanes

DRAWING_COLUMNS = (
    *("lanes", "bands", "route_ids", "load_inside"),
    *("label", "chosen_label", "label_scale", "label_places"),
)
HOP_KEY = PERIOD_TABLES["segments"]
_MOST_NAMES, _MOST_LETTERS = 4, 12
_MOST_STREETS = 0.9
_FEW_DIRECTIONS = 50


class Drawing:
    """The lines, lanes and corridors of today's network, which all plans and periods share.

    Attributes:
        directions: a row for each, by its key; those that run most in the busiest period first.
        busiest_period: the period with the most departures an hour today.
    """

    def __init__(self, routes: gpd.GeoDataFrame, segments: gpd.GeoDataFrame) -> None:
        service = routes.groupby("period", sort=False)["frequency_today"].sum()
        self.busiest_period: str = service.idxmax()
        # Results that were saved before routes had groups have no `route_group`.
        line = routes.get("route_group", routes["route_id"])
        peak = routes["frequency_today"].where(routes["period"] == self.busiest_period, 0.0)
        order = np.argsort(-peak.groupby(line).transform("max"), kind="stable")
        ranked = routes.assign(line=line).iloc[order]
        self.directions = ranked.drop_duplicates(DIRECTION_KEY).set_index(DIRECTION_KEY)
        names = self.directions.reset_index()[["route_id", "route_name"]]
        self._routes = list(names.itertuples(index=False, name=None))
        self._hops_today = segments
        hops = segments.drop_duplicates(HOP_KEY)
        hops = hops.assign(row=rows_in(self.directions.index, hops))
        self._hops = hops.sort_values(["row", "sequence"], kind="stable").set_index(HOP_KEY)
        ids = self.directions.index.to_frame()["route_id"].groupby(self.directions["line"])
        self._route_ids = ids.transform(lambda own: _between_bars(list(own.unique()))).to_numpy()

    def routes(self, routes: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
        """The `routes` layer, with each line cut into parts at its stops and changes of lane."""
        lines = self._lines[0].iloc[rows_in(self.directions.index, routes)].set_axis(routes.index)
        drawn = routes.assign(**lines.drop(columns="geometry"), route_ids=self.route_ids(routes))
        drawn[routes.geometry.name] = gpd.GeoSeries(lines["geometry"], crs=routes.crs)
        return drawn

    def route_ids(self, table: pd.DataFrame) -> np.ndarray:
        """For each row, all the `route_id`s that make up its route, between bars."""
        return np.asarray(self._route_ids[rows_in(self.directions.index, table)])

    def bands(self, routes: pd.DataFrame, stops: pd.DataFrame) -> list[str]:
        """For each row of `routes`, a digit for each part of its line: the shade of its fare."""
        route = rows_in(pd.MultiIndex.from_frame(routes[["period", *DIRECTION_KEY]]), stops)
        digits = np.full((len(routes), stops["sequence"].max() + 1), ord("0"), np.uint8)
        digits[route, stops["sequence"]] += fare_shades(stops).astype(np.uint8)
        sequences = (self._lines[1][row] for row in rows_in(self.directions.index, routes))
        return [own[parts].tobytes().decode() for own, parts in zip(digits, sequences, strict=True)]

    def corridors(self, segments: pd.DataFrame) -> gpd.GeoDataFrame:
        """The `corridors` layer: for each period of the segments, the streets served today."""
        row, periods = rows_in(self._hops.index, segments), segments["period"].to_numpy()
        tables = []
        running = [running_frequency(segments, suffix) for suffix in ("", "_today")]
        service = np.column_stack([segments[["frequency", "frequency_today"]], *running])
        for period in pd.unique(periods):
            own = periods == period
            by_hop = [sum_by(row[own], one, len(self._hops)) for one in service[own].T]
            frequency, today, *running = map(self.streets.combined, by_hop)
            routes = self._routes_along(by_hop[0] > 0)
            columns = {
                "period": period,
                "route_names": [names for names, _, _ in routes],
                "frequency": frequency,
                "frequency_today": today,
                "headway": headway(running[0]),
                "headway_today": headway(running[1]),
                "route_ids": [ids for _, ids, _ in routes],
                "label": [label for _, _, label in routes],
                "label_places": self._corridor_labels,
                "geometry": self.streets.lines,
            }
            tables.append(pd.DataFrame(columns))
        table = pd.concat(tables).query("frequency_today > 0").reset_index(drop=True)
        return gpd.GeoDataFrame(table, crs=4326)

    @cached_property
    def streets(self) -> Corridors:
        lines, today = self._hops.geometry.to_numpy(), self._hops_today
        bends = pd.Series(shapely.get_num_points(lines) > 2)
        has_shape = bends.groupby(self._hops["row"].to_numpy()).transform("any").to_numpy()
        # An arbitrary number for each service, so that no two sets of them have the same sum.
        # These numbers order the corridors, which the name of a lone period must not affect.
        period = today["period"] if today["period"].nunique() > 1 else ""
        frequency = today["frequency_today"].round(6)
        service = today[DIRECTION_KEY].assign(period=period, frequency=frequency)
        marks = pd.util.hash_pandas_object(service, index=False).to_numpy() >> np.uint64(32)
        of_hop = sum_by(rows_in(self._hops.index, today), marks.astype(float), len(lines))
        return find_corridors(lines, has_shape, of_hop.astype(np.int64))

    @cached_property
    def lanes_needed(self) -> int:
        """How many lanes each side of a street needs in the busiest period, on most streets."""
        today = self._hops_today
        rows = rows_in(self._hops.index, today[today["period"] == self.busiest_period])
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
    def _lines(self) -> tuple[pd.DataFrame, list[Ints]]:
        """By direction: its line and columns, and the stop that each part of the line follows."""
        lines, lanes = lay_lanes(self.directions.geometry.to_numpy())
        hops = self._hops.reset_index()
        lines, source, sequences = cut_at_stops(
            lines, hops.geometry.to_numpy(), hops["row"].to_numpy(), hops["sequence"].to_numpy()
        )
        labels = self.directions["route_name"].map(shortened).tolist()
        digits = ["".join(own[n] for n in parts) for own, parts in zip(lanes, source, strict=True)]
        columns = {"lanes": digits, "label": labels, "label_places": along_lines(lines, labels)}
        return pd.DataFrame({"geometry": lines, **columns}), sequences

    @cached_property
    def _corridor_labels(self) -> list[str]:
        """Where each corridor's label goes. Long ones choose first, with room for any period's."""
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
            _street_routes(tuple(self._routes[row] for row in rows[start:end]))
            for start, end in pairwise(along.indptr.tolist())
        ]


@lru_cache(maxsize=2)
def drawing_of(today: PlanTables) -> Drawing:
    """The drawing of a network. Any plan's tables will do, if they have all its periods."""
    return Drawing(today.routes, today.segments)


def map_layers(
    tables: PlanTables, today: PlanTables, currency: str | None
) -> dict[str, gpd.GeoDataFrame]:
    """A plan's layers. A period has the same rows and lines in every plan.

    `tables` may hold only some of the periods.
    """
    drawing = drawing_of(today)
    routes = drawing.routes(tables.routes)
    stops = tables.fare_stops.assign(route_ids=drawing.route_ids(tables.fare_stops))
    hops = tables.segments.assign(route_ids=drawing.route_ids(tables.segments))
    loads = hops.groupby(["period", "from_stop_id", "to_stop_id"])["load"]
    return {
        "routes": routes.assign(bands=drawing.bands(routes, stops)),
        "corridors": drawing.corridors(hops),
        "fare_stops": stops.assign(**fare_labels(stops, routes, currency)),
        "segments": hops.assign(load_inside=loads.cumsum() - hops["load"]),
        "stops": tables.stops,
        "zones": tables.zones,
    }


def rows_in(index: pd.MultiIndex, table: pd.DataFrame) -> Ints:
    """For each row of `table`, its place in `index`, whose levels are columns of the table."""
    return np.asarray(index.get_indexer(pd.MultiIndex.from_frame(table[index.names])))


def _between_bars(ids: list[str]) -> str:
    """Join ids as `|a|b|`, so that a style can search for a whole id."""
    return f"|{'|'.join(ids)}|"


@lru_cache(maxsize=2**15)  # A street has the same routes in most periods and plans.
def _street_routes(routes: tuple[tuple[str, str], ...]) -> tuple[str, str, str]:
    """The names, ids and label of a street's routes. The label counts names that do not fit."""
    ids, names = (list(dict.fromkeys(route[part] for route in routes)) for part in (0, 1))
    shown = [shortened(name) for name in names[:_MOST_NAMES]]
    while len(shown) > 1 and len("".join(shown)) > _MOST_LETTERS:
        shown.pop()
    more = f" +{len(names) - len(shown)}" if len(names) > len(shown) else ""
    return ", ".join(names), _between_bars(ids), " · ".join(shown) + more
