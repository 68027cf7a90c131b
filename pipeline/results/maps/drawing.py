"""The columns that exist only for the styles, because QGIS could not work them out in time."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ....common.arrays import Floats
from ...settings.labels import BY_BOARDING_STOP, DIRECTION_KEY
from .geometry import in_metres
from .lanes import lay_lanes

DRAWING_COLUMNS = ("lanes", "label", "label_scale", "load_inside")

_SYMBOLS = {"EUR": "€", "GBP": "£", "INR": "₹", "JPY": "¥", "KRW": "₩", "USD": "$"}
_SYMBOLS |= {"AUD": "A$", "BRL": "R$", "CAD": "C$", "HKD": "HK$", "MXN": "MX$", "NZD": "NZ$"}
_ARROWS = "↑↗→↘↓↙←↖"
_LONGEST_ROUTE_NAME = 12
# On paper, each label gets a cell this wide and high to itself.
_LABEL_CELL_METRES = np.array([0.034, 0.017])
_LABEL_SCALES = 1000 * 2 ** np.arange(0, 15, 0.5)
_EVERY_LABEL_SCALE = 4000
_LABELS_PER_STOP = 3


def with_lanes(routes: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """Adds `lanes`, and a `label` on one direction of each route.

    Today's frequency sets the order of the lanes, so a route keeps its place in every plan.
    """
    frequency = routes.get("frequency_today", routes["frequency"])
    order = np.argsort(-frequency.groupby(routes["route_id"]).transform("max"), kind="stable")
    lines, lanes = lay_lanes(tuple(routes.geometry.iloc[order]))
    back = np.argsort(np.asarray(order))
    label = routes["route_name"].map(_shortened).mask(routes["route_id"].duplicated(), "")
    laid = routes.assign(lanes=[lanes[row] for row in back], label=label)
    laid[routes.geometry.name] = gpd.GeoSeries([lines[r] for r in back], routes.index, routes.crs)
    return laid


def with_stacked_loads(segments: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """Adds `load_inside`: the load of the routes whose bands lie between this and the street."""
    loads = segments["load"].groupby([segments["from_stop_id"], segments["to_stop_id"]])
    return segments.assign(load_inside=loads.cumsum() - segments["load"])


def with_fare_labels(
    stops: gpd.GeoDataFrame, routes: pd.DataFrame, segments: gpd.GeoDataFrame, currency: str | None
) -> gpd.GeoDataFrame:
    """Adds `label` where a section starts, and `label_scale`, up to which there is room for it."""
    stops = stops.reset_index(drop=True)
    of_route = stops[DIRECTION_KEY].merge(routes, how="left", on=DIRECTION_KEY)
    shown = stops["section_start"].astype(bool) & stops["fare"].notna()
    shown &= of_route["frequency"] > 0
    starts = stops[shown]
    varies = ~of_route["fare_structure"][shown].isin(BY_BOARDING_STOP)
    decimals = _decimals(starts["fare"].to_numpy())
    symbol = _SYMBOLS.get(currency, f"{currency} ") if currency else ""
    labels = [
        f"{_shortened(name)} {arrow} {'up to ' if up_to else ''}{symbol}{fare:,.{decimals}f}"
        for name, arrow, up_to, fare in zip(
            starts["route_name"], _arrows(starts, segments), varies, starts["fare"], strict=True
        )
    ]
    return stops.assign(
        label=pd.Series(labels, starts.index, dtype=object).reindex(stops.index, fill_value=""),
        label_scale=_label_scales(starts).reindex(stops.index, fill_value=0),
    )


def _decimals(fares: Floats) -> int:
    """Cents, except in currencies where fares run to hundreds or stay below one."""
    dearest = fares.max(initial=0)
    if dearest >= 100 and (fares[fares > 0].min() >= 50 or not (fares % 1).any()):
        return 0
    return 3 if dearest < 1 and not np.allclose(fares, fares.round(2)) else 2


def _shortened(name: str) -> str:
    return name if len(name) <= _LONGEST_ROUTE_NAME else f"{name[: _LONGEST_ROUTE_NAME - 1]}…"


def _arrows(stops: gpd.GeoDataFrame, segments: gpd.GeoDataFrame) -> list[str]:
    """Which way vehicles leave each stop, since both directions often share its place."""
    key = [*DIRECTION_KEY, "sequence"]
    hops = stops[key].merge(segments.drop_duplicates(key), how="left", on=key)
    lines = hops[segments.geometry.name].to_numpy()
    start, end = (shapely.get_point(lines, which) for which in (0, -1))
    east = (shapely.get_x(end) - shapely.get_x(start)) * np.cos(np.radians(shapely.get_y(start)))
    eighths = np.arctan2(east, shapely.get_y(end) - shapely.get_y(start)) / (np.pi / 4)
    return ["·" if np.isnan(eighth) else _ARROWS[round(eighth) % 8] for eighth in eighths]


def _label_scales(starts: gpd.GeoDataFrame) -> pd.Series:
    """Zooming out, each cell keeps one label: a change of fare first, then the busiest stop.

    While most stops have a cell to themselves, a stop's other routes are labelled too.
    """
    if starts.empty:
        return pd.Series(dtype=np.int64)
    ranked = starts.iloc[np.lexsort((-starts["boardings"], starts["section"] == 1))]
    places = in_metres(shapely.get_coordinates(ranked.geometry))
    places -= places.min(axis=0)
    stop, names = pd.factorize(ranked["stop_id"])
    is_fellow = ranked.groupby(stop).cumcount().to_numpy() < _LABELS_PER_STOP
    widest = np.full(len(ranked), _EVERY_LABEL_SCALE)
    for scale in _LABEL_SCALES[_LABEL_SCALES > _EVERY_LABEL_SCALE]:
        column, row = (places // (_LABEL_CELL_METRES * scale)).astype(np.int64).T
        _, winners = np.unique(column << 32 | row, return_index=True)
        widest[winners] = round(scale)
        if len(winners) > 0.6 * len(names):
            widest[is_fellow & np.isin(stop, stop[winners])] = round(scale)
    return pd.Series(widest, ranked.index, dtype=np.int64)
