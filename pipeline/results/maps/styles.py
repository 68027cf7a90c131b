"""QGIS styles for the layers, from the templates in resources/styles."""

import math
import uuid
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cache

import geopandas as gpd
import jinja2
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from ....common.resources import escaping_environment
from ....common.round_numbers import round_below
from .. import PlanTables, Results
from ..periods import in_period
from . import classes
from .classes import Band
from .drawing import with_fare_labels, with_lanes, with_stacked_loads
from .geometry import in_metres

# Each layer's default style comes first.
PLAN_STYLES = {
    "routes": ("frequency", "change"),
    "fare_stops": ("fares",),
    "segments": ("load",),
    "stops": ("boardings",),
    "zones": ("change",),
}
NETWORK_STYLES = {"routes": ("frequency",), "stops": ("stops",)}

_WIDEST_BAND_MM = 7
# Lines keep their full width of a millimetre while they cover at most this share of the map,
# and the outermost lane is at most this far from its street.
_MOST_INK = 0.12
_WIDEST_LANES_METRES = 180


@dataclass(frozen=True)
class Legend:
    """What the styles of all plans share, so that their maps can be compared.

    Attributes:
        detail_scale: beyond this scale the network is crowded, and symbols shrink.
        least_zoom: the share of their size to which they shrink.
        riders_per_mm: the load that makes a band one millimetre wide.
    """

    frequency: tuple[Band, ...]
    detail_scale: int
    least_zoom: float
    boardings: tuple[Band, ...] = ()
    trip_change: tuple[Band, ...] = ()
    riders_per_mm: float = 1.0
    has_closed_routes: bool = False


def network_legend(routes: gpd.GeoDataFrame) -> Legend:
    return Legend(
        classes.frequency_bands([routes["frequency"]]), _detail_scale(routes), _least_zoom(routes)
    )


def results_legend(results: Results) -> Legend:
    plans = list(results.plans.values())
    fullest = max(
        plan.segments.groupby(["from_stop_id", "to_stop_id"])["load"].sum().max() for plan in plans
    )
    return Legend(
        frequency=classes.frequency_bands(plan.routes["frequency"] for plan in plans),
        detail_scale=_detail_scale(with_lanes(plans[0].routes)),
        least_zoom=_least_zoom(plans[0].routes),
        boardings=classes.boarding_bands(plan.stops["boardings"] for plan in plans),
        trip_change=classes.trip_change_bands(
            100 * (plan.zones["trips"] / plan.zones["trips_today"] - 1) for plan in plans
        ),
        riders_per_mm=round_below(max(2 * fullest / _WIDEST_BAND_MM, 1)),
        has_closed_routes=any((plan.routes["frequency"] == 0).any() for plan in plans),
    )


def map_layers(
    tables: PlanTables, currency: str | None, crs: CRS | None
) -> dict[str, gpd.GeoDataFrame]:
    """A plan's layers, with the further columns that their styles read."""
    periods = tables.routes["period"].unique() if "period" in tables.routes else [""]
    drawn = [_drawn(in_period(tables, period), currency) for period in periods]
    layers = {name: pd.concat([one[name] for one in drawn], ignore_index=True) for name in drawn[0]}
    layers["zones"] = tables.zones
    return layers if crs is None else {name: table.to_crs(crs) for name, table in layers.items()}


def _drawn(tables: PlanTables, currency: str | None) -> dict[str, gpd.GeoDataFrame]:
    return {
        "routes": with_lanes(tables.routes),
        "fare_stops": with_fare_labels(tables.fare_stops, tables.routes, tables.segments, currency),
        "segments": with_stacked_loads(tables.segments),
        "stops": tables.stops,
    }


def render_styles(
    layers: Mapping[str, gpd.GeoDataFrame],
    names: Mapping[str, Iterable[str]],
    legend: Legend,
    stored_as: Callable[[str], str] = str,
) -> dict[str, dict[str, str]]:
    """QML by layer and style. `stored_as` gives a column's name in the file.

    No text from a feed enters a style: labels and tips read it from the columns.
    """
    shared = {
        "legend": legend,
        "field": lambda column: f'"{stored_as(column)}"',
        "zoom": f"clamp({legend.least_zoom}, sqrt({legend.detail_scale} / @map_scale), 1)",
    }
    return {
        layer: {style: _render(f"{layer}.{style}", table, shared) for style in names[layer]}
        for layer, table in layers.items()
    }


def _render(template: str, table: gpd.GeoDataFrame, shared: Mapping[str, object]) -> str:
    is_points = bool((table.geom_type == "Point").all())
    qml = _templates().get_template(f"{template}.qml.jinja")
    return qml.render(shared, columns=set(table.columns), is_points=is_points).strip()


def _least_zoom(routes: gpd.GeoDataFrame) -> float:
    """A metropolis needs hairlines, in which a town's few routes would be lost."""
    return round(float(np.interp(len(routes), [50, 500], [0.55, 0.35])), 2)


def _detail_scale(routes: gpd.GeoDataFrame) -> int:
    lonlat, part = shapely.get_coordinates(shapely.get_parts(routes.geometry), return_index=True)
    xy = in_metres(lonlat)
    length = np.hypot(*np.diff(xy, axis=0).T)[np.diff(part) == 0].sum()
    area = shapely.convex_hull(shapely.linestrings(xy)).area
    by_ink = _MOST_INK * area / max(length / 1000, 1)
    by_lanes = 1000 * _WIDEST_LANES_METRES / (1 + int(max("".join(routes["lanes"]))))
    return int(max(min(by_ink, by_lanes), 15_000))


@cache
def _templates() -> jinja2.Environment:
    environment = escaping_environment("styles")
    environment.globals["classes"] = classes
    environment.filters |= {"rgba": _rgba, "within": _within, "rule_key": _rule_key}
    return environment


def _rgba(colour: str, opacity: float = 1.0) -> str:
    return ",".join(map(str, [*bytes.fromhex(colour[1:]), round(255 * opacity)]))


def _within(value: str, band: Band) -> str:
    """The QGIS expression that agrees with `classes.classify`."""
    shown = f"round({value}, {classes.DECIMALS})"
    limits = ((">=", band.low), ("<", band.high))
    return " AND ".join(f"{shown} {sign} {end}" for sign, end in limits if math.isfinite(end))


def _rule_key(label: str) -> str:
    return f"{{{uuid.uuid5(uuid.NAMESPACE_OID, label)}}}"
