"""The columns of `fare_stops` and `routes` with which the styles show fares.

A chosen route's labels are callouts, set apart from each other at every scale and each led to its
stop. QGIS would overlap or drop them where fares change at several stops in one town centre.
"""

import re
from functools import cache, lru_cache
from itertools import groupby

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray

from ....common.arrays import Floats, Ints
from ....schema.labels import BY_BOARDING_STOP, DIRECTION_KEY
from .classes import FARE_COLOURS
from .geometry import roughly_in_metres
from .labels import letters, shortened, widest_scales

Texts = NDArray[np.object_]

# At this scale and closer, every label that fits is shown.
EVERY_LABEL_SCALE = 4000

_SYMBOLS = {"EUR": "€", "GBP": "£", "INR": "₹", "JPY": "¥", "KRW": "₩", "USD": "$"}

# A stop in metres; its label's width in millimetres; the sides that the label prefers, 1 for right
# and for above, or -1; and how many rows it would move to stay on its side.
Callout = tuple[float, float, float, float, float, float]

# Each layout serves from its scale down to the next.
_SCALES = [2000 * 2**step for step in range(10, -1, -1)]
# In millimetres: from a stop to its label, a label's height, and a stop's width.
_GAP, _HEIGHT, _STOP = 4.5, 8.2, 3.5
_ROWS = (0.5, -0.5, 1.5, -1.5, 2.5, -2.5, 3.5, -3.5, 4.5, -4.5)


_SYMBOLS |= {"AUD": "A$", "BRL": "R$", "CAD": "C$", "HKD": "HK$", "MXN": "MX$", "NZD": "NZ$"}
_LONGEST_HEADSIGN, _LONGEST_STOP_NAME = 18, 32
# The words before the place in a headsign such as "North to Downtown".
_UP_TO_PLACE = re.compile(r"^(.* )?to ", re.I)
_LETTER_MM, _MARGIN_MM = 1.65, 2.0
_MIDDLE_SHARE, _INWARD_ROWS = 0.3, 4


def fare_labels(
    stops: gpd.GeoDataFrame, routes: pd.DataFrame, currency: str | None
) -> pd.DataFrame:
    """The label columns of `fare_stops`, which are filled where a fare section starts.

    `label` and `label_scale` are for the whole network, and `chosen_label` and `label_places` for
    when their route is chosen.
    """
    key, lonlat = ["period", *DIRECTION_KEY], shapely.get_coordinates(stops.geometry)
    # The table has no row for a direction's last stop, so the one before keeps its heading.
    goes_on = stops["sequence"].diff(-1).to_numpy() < 0
    ahead = np.diff(lonlat, axis=0, append=lonlat[-1:]) * goes_on[:, None]
    east, north = np.where(goes_on[:, None], ahead, np.roll(ahead, 1, axis=0)).T
    starts = stops.assign(lon=lonlat[:, 0], lat=lonlat[:, 1], east=east, north=north)
    starts["inward"] = _inward(lonlat, stops.groupby(["period", "route_ids"]).ngroup())
    starts = starts[stops["section_start"].astype(bool) & stops["fare"].notna()]
    terms = routes.set_index(key)[["frequency", "fare_structure", "headsign"]]
    starts = pd.DataFrame(starts).join(terms, on=key).query("frequency > 0")
    # On zooming out, the labels of first sections go first, and then those of quiet stops.
    starts = starts.iloc[np.lexsort((-starts["boardings_today"], starts["section"] == 1))]
    labels, chosen = _texts(starts, currency)
    places, scales = starts[["lon", "lat"]].to_numpy(), np.zeros(len(starts), np.int64)
    for period, rows in starts.groupby("period").indices.items():
        # The larger the network, the more of the map is left to its lines.
        room = float(np.interp((routes["period"] == period).sum(), [20, 60], [0.8, 2.0]))
        scales[rows] = widest_scales(places[rows], labels[rows], room)
    texts = {"label": labels, "chosen_label": chosen, "label_places": _callouts(starts, chosen)}
    widest = pd.Series(np.maximum(scales, EVERY_LABEL_SCALE), starts.index)
    columns = pd.DataFrame(texts, starts.index, dtype=object).reindex(stops.index, fill_value="")
    return columns.assign(label_scale=widest.reindex(stops.index, fill_value=0))


def fare_shades(stops: pd.DataFrame) -> Ints:
    """For each stop, its fare's place among those of its line, as an index of `FARE_COLOURS`."""
    line = stops.groupby(["period", "route_ids"]).ngroup()
    rank = stops["fare"].round(6).groupby(line).rank(method="dense") - 1
    share = (rank / rank.groupby(line).transform("max")).fillna(0.5)
    return np.asarray((share * (len(FARE_COLOURS) - 1)).round(), int)


def _texts(starts: pd.DataFrame, currency: str | None) -> tuple[Texts, Texts]:
    """Each label's text on the map of the whole network, and when its route is chosen."""
    decimals = _decimals(starts["fare"].to_numpy())
    symbol = _SYMBOLS.get(currency, f"{currency} ") if currency else ""
    labels, chosen = np.full((2, len(starts)), "", object)
    # The `route_id`s of one line often have their stops and fares in common.
    is_repeat = starts.duplicated(["period", "route_ids", "stop_id", "headsign", "fare"])
    said = starts[["route_name", "stop_name", "headsign", "fare_structure", "fare"]].to_numpy()
    for row in np.flatnonzero(~is_repeat):
        route, stop, headsign, structure, amount = said[row]
        fare = f"{'' if structure in BY_BOARDING_STOP else 'up to '}{symbol}{amount:,.{decimals}f}"
        place = _UP_TO_PLACE.sub("", headsign or "")
        towards = f" to {shortened(place, _LONGEST_HEADSIGN)}" if place else ""
        labels[row] = f"{shortened(route)}{towards}: {fare}"
        chosen[row] = f"{shortened(stop, _LONGEST_STOP_NAME)}\n{fare}{towards}"
    return labels, chosen


def _callouts(starts: pd.DataFrame, texts: Texts) -> Texts:
    """Place the labels of a chosen route, by choice on the side where their direction is drawn.

    Near a route's eastern or western end it turns inward, so that the map's edge does not cut it.
    """
    lonlat, places = starts[["lon", "lat"]].to_numpy(), np.full(len(starts), "", object)
    widths = [_MARGIN_MM + _LETTER_MM * max(map(letters, text.split("\n"))) for text in texts]
    right, above = np.where(starts["north"] >= 0, 1, -1), np.where(starts["east"] < 0, 1, -1)
    inward, rises = starts["inward"].to_numpy(), starts["east"] * starts["north"] > 0
    clear_of_the_line = np.where(rises, -inward, inward)
    sides = np.where(inward != 0, [inward, clear_of_the_line], [right, above])
    terms = np.column_stack([widths, *sides, _INWARD_ROWS * np.abs(inward)])
    for line in starts.groupby(["period", "route_ids"]).indices.values():
        rows = line[texts[line] != ""]
        callouts = np.hstack([roughly_in_metres(lonlat[rows]), terms[rows]])
        places[rows] = lay_out(tuple(map(tuple, callouts.tolist())))
    return places


def _inward(lonlat: Floats, lines: pd.Series) -> Ints:
    """1 for a stop well to the west of its line's middle, -1 for one to the east, and else 0."""
    xy = roughly_in_metres(lonlat)
    by_line = pd.DataFrame(xy).groupby(lines.to_numpy())
    low, high = (by_line.transform(end).to_numpy() for end in ("min", "max"))
    to_middle = ((low + high) / 2 - xy)[:, 0]
    is_outer = np.abs(to_middle) > _MIDDLE_SHARE * (high - low).max(axis=1) / 2
    return np.asarray(np.sign(to_middle) * is_outer, int)


def _decimals(fares: Floats) -> int:
    """How many decimals to show: two, unless fares run to hundreds or stay below one."""
    dearest = fares.max(initial=0)
    if dearest >= 100 and (fares[fares > 0].min() >= 50 or not (fares % 1).any()):
        return 0
    return 3 if dearest < 1 and not np.allclose(fares, fares.round(2)) else 2


@lru_cache(maxsize=4096)  # Most periods have the same fares, and an edit changes one route's.
def lay_out(callouts: tuple[Callout, ...]) -> list[str]:
    """Each label's offsets, as `widest scale:right:down` in mm, from the closest scale outwards.

    Offsets of 0 mean that there is no room. Earlier labels have first choice.
    """
    by_scale = [_offsets(callouts, scale) for scale in _SCALES]
    laid = []
    for offsets in zip(*by_scale, strict=True):
        runs = groupby(zip(_SCALES, offsets, strict=True), key=lambda pair: pair[1])
        widest = [(next(run)[0], *offset) for offset, run in runs]
        laid.append(" ".join(f"{scale}:{x:g}:{-y:g}" for scale, x, y in reversed(widest)))
    return laid


def _offsets(callouts: tuple[Callout, ...], scale: int) -> list[tuple[float, float]]:
    """Each label's offset from its stop at one scale, in mm to the right and up."""
    stops = [(1000 * x / scale, 1000 * y / scale) for x, y, *_ in callouts]
    # Each box is its stop's place, its middle's offset from there, and its width and height.
    taken = [(x, y, 0.0, 0.0, _STOP, _STOP) for x, y in stops]
    offsets = []
    for (x, y), (_, _, width, right, above, detour) in zip(stops, callouts, strict=True):
        reach = width + 2 * _GAP, _HEIGHT * (2 * max(_ROWS) + 1)
        near = [
            _overlapping(x - at_x, its_x, width + wide)
            + _overlapping(y - at_y, its_y, _HEIGHT + tall)
            for at_x, at_y, its_x, its_y, wide, tall in taken
            if abs(at_y - y) < reach[1] and abs(at_x - x) < reach[0] + wide
        ]
        across = {side: side * (_GAP + width / 2) for side in (right, -right)}
        blocked = {
            side: [(low, high) for west, east, low, high in near if west < middle < east]
            for side, middle in across.items()
        }
        offset = 0.0, 0.0
        for row, turn in _choices(detour):
            side, up = turn * right, above * row * (_HEIGHT + 0.1)
            if not any(low < up < high for low, high in blocked[side]):
                taken.append((x, y, across[side], up, width, _HEIGHT))
                offset = side * _GAP, round(up, 1)
                break
        offsets.append(offset)
    return offsets


@cache
def _choices(detour: float) -> list[tuple[float, int]]:
    """Each row on the preferred side (1) and on the other (-1), the best first."""
    choices = [(row, turn) for row in _ROWS for turn in (1, -1)]
    return sorted(choices, key=lambda choice: abs(choice[0]) + detour * (choice[1] < 0))


def _overlapping(apart: float, other_offset: float, sizes: float) -> tuple[float, float]:
    """The offsets on one axis that overlap another box, at this scale or up to twice as close."""
    least, most = (apart, 2 * apart) if apart > 0 else (2 * apart, apart)
    return other_offset - sizes / 2 - most, other_offset + sizes / 2 - least
