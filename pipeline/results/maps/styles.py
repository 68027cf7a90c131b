"""QGIS styles for the layers, from the templates in resources/styles."""

import math
import uuid
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cache

import geopandas as gpd
import jinja2
import numpy as np
import shapely

from ....common.resources import escaping_environment
from ....common.round_numbers import round_below
from .. import PlanTables
from . import classes
from .classes import Band
from .drawing import Drawing, drawing_of
from .fare_labels import EVERY_LABEL_SCALE
from .geometry import roughly_in_metres
from .lanes import FEW_LANES, LANES

# Each layer's default style comes first.
PLAN_STYLES = {
    "routes": ("frequency", "change"),
    "corridors": ("frequency",),
    "fare_stops": ("fares",),
    "segments": ("load",),
    "stops": ("boardings",),
    "zones": ("change",),
}
NETWORK_STYLES = {"routes": ("frequency",), "corridors": ("frequency",), "stops": ("stops",)}

_WIDEST_BAND_MM = 7
# Lines keep their full width of a millimetre while they cover at most this share of the map,
# and the outermost lane is at most this far from its street.
_MOST_INK = 0.12
_WIDEST_LANES_METRES = 180
_ANY_SCALE, _STREET_CORNER_SCALE = 10**9, 2000


@dataclass(frozen=True)
class Legend:
    """What the styles of all plans share, so that their maps can be compared.

    Attributes:
        detail_scale: beyond this scale the network is crowded, and symbols shrink.
        lane_scale: beyond this scale lanes cannot be told apart, and corridors take their place.
        least_zoom: the least share of their size to which symbols shrink.
        period: the one that is shown until another is chosen.
        riders_per_mm: the load that makes a band one millimetre wide.
    """

    detail_scale: int
    lane_scale: int
    least_zoom: float
    period: str
    boardings: tuple[Band, ...] = ()
    trip_change: tuple[Band, ...] = ()
    riders_per_mm: float = 1.0


def network_legend(drawing: Drawing) -> Legend:
    lanes = drawing.lanes_needed
    by_lanes = 1000 * _WIDEST_LANES_METRES // min(lanes, LANES)
    lane_scale = by_lanes if lanes <= FEW_LANES else _STREET_CORNER_SCALE
    return Legend(
        detail_scale=int(max(min(_scale_by_ink(drawing.directions), by_lanes), 15_000)),
        lane_scale=_ANY_SCALE if drawing.is_simple else lane_scale,
        # A metropolis needs hairlines, in which a town's few routes would be lost.
        least_zoom=round(float(np.interp(len(drawing.directions), [50, 500], [0.55, 0.35])), 2),
        period=drawing.busiest_period,
    )


def plans_legend(by_name: Mapping[str, PlanTables]) -> Legend:
    """A legend whose classes suit all these plans."""
    plans, street = by_name.values(), ["period", "from_stop_id", "to_stop_id"]
    fullest = max(plan.segments.groupby(street)["load"].sum().max() for plan in plans)
    return replace(
        network_legend(drawing_of(by_name["today"])),
        boardings=classes.boarding_bands(plan.stops["boardings"] for plan in plans),
        trip_change=classes.trip_change_bands(
            100 * (plan.zones["trips"] / plan.zones["trips_today"] - 1) for plan in plans
        ),
        riders_per_mm=round_below(max(2 * fullest / _WIDEST_BAND_MM, 1)),
    )


def render_styles(
    layers: Mapping[str, gpd.GeoDataFrame],
    names: Mapping[str, Iterable[str]],
    legend: Legend,
    stored_as: Callable[[str], str] = str,
) -> dict[str, dict[str, str]]:
    """QML by layer and style. `stored_as` gives a column's name in the file.

    No text from a feed enters a style: labels and tips read it from the columns.
    """
    return {
        layer: {
            style: _render(f"{layer}.{style}", table, legend, stored_as) for style in names[layer]
        }
        for layer, table in layers.items()
    }


def _render(
    template: str, table: gpd.GeoDataFrame, legend: Legend, stored_as: Callable[[str], str]
) -> str:
    columns = {column: stored_as(column) for column in table.columns.drop(table.geometry.name)}
    shown, chosen = "TRUE", "FALSE"
    # The file of a study with one period has no such column, and nor has any `zones` layer.
    if "period" in columns:
        period = f"coalesce(nullif(@fareline_period, ''), {_quoted(legend.period)})"
        # The prefix makes QGIS compare text, so that periods called 1 and 01 stay distinct.
        shown = f"""'_' || "{columns["period"]}" = '_' || {period}"""
    one_chosen = "coalesce(@fareline_route, '') <> ''"
    if "route_ids" in columns:
        is_listed = f"""strpos("{columns["route_ids"]}", concat('|', @fareline_route, '|')) > 0"""
        chosen = f"({one_chosen} AND {is_listed})"
    qml = _templates().get_template(f"{template}.qml.jinja")
    return qml.render(
        legend=legend,
        columns=columns,
        field=lambda column: f'"{columns[column]}"',
        # Agrees with `classes.by_whole_minutes`.
        by_whole_minutes=f'''coalesce(60 / max(round("{columns.get("headway")}"), 1), 0)''',
        is_points=bool((table.geom_type == "Point").all()),
        zoom=f"clamp({legend.least_zoom}, sqrt({legend.detail_scale} / @map_scale), 1)",
        in_period=shown,
        one_chosen=f"({one_chosen})",
        chosen=chosen,
    ).strip()


def _scale_by_ink(routes: gpd.GeoDataFrame) -> float:
    """The scale at which lines a millimetre wide would cover `_MOST_INK` of the network's area."""
    lonlat, part = shapely.get_coordinates(shapely.get_parts(routes.geometry), return_index=True)
    xy = roughly_in_metres(lonlat)
    length = np.hypot(*np.diff(xy, axis=0).T)[np.diff(part) == 0].sum()
    area = shapely.convex_hull(shapely.linestrings(xy)).area
    return float(_MOST_INK * area / max(length / 1000, 1))


@cache
def _templates() -> jinja2.Environment:
    environment = escaping_environment("styles")
    environment.globals |= {
        "classes": classes,
        "on_map": _on_map,
        "every_label_scale": EVERY_LABEL_SCALE,
    }
    environment.filters |= {"rgba": _rgba, "within": _within, "rule_key": _rule_key}
    return environment


def _on_map(table: str) -> str:
    """A QGIS expression for whether a layer of this table is on the map too.

    A layer's id is its original name and a UUID.
    """
    ids = "coalesce(array_to_string(@map_layer_ids), '')"
    return f"regexp_match({ids}, '{table}_[0-9a-f]{{8}}_') > 0"


def _quoted(text: str) -> str:
    """The text as a string literal of a QGIS expression."""
    return "'" + text.replace("\\", "\\\\").replace("'", "''") + "'"


def _rgba(colour: str, opacity: float = 1.0) -> str:
    return ",".join(map(str, [*bytes.fromhex(colour[1:]), round(255 * opacity)]))


def _within(value: str, band: Band) -> str:
    """The QGIS expression that agrees with `classes.classify`."""
    shown = f"round({value}, {classes.DECIMALS})"
    limits = ((">=", band.low), ("<", band.high))
    return " AND ".join(f"{shown} {sign} {end}" for sign, end in limits if math.isfinite(end))


def _rule_key(label: str) -> str:
    return f"{{{uuid.uuid5(uuid.NAMESPACE_OID, label)}}}"
