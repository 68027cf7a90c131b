"""Labels that the page sets over a map, so that the browser draws every script as text."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely

from ...common.arrays import Bools, Floats
from ..results.maps.labels import letters, shortened, shown_at
from .featured_plan import FeaturedPlan
from .map_frame import MapFrame

# In the frame's tenths of a millimetre.
_LETTER_WIDTH, _PADDING, _HEIGHT = 14, 22, 36


class MapLabel(NamedTuple):
    """A text and the place of its middle, in per cent of the map from the left and the top."""

    text: str
    left: float
    top: float


def route_of_hops(featured: FeaturedPlan) -> np.ndarray:
    """For each hop, the route that it belongs to, whichever `route_id`s make that up."""
    return np.asarray(featured.tables.routes["route_group"])[featured.hop_direction]


def route_labels(featured: FeaturedPlan, frame: MapFrame, marked: Bools) -> list[MapLabel]:
    """Label each route where fewest others run, and then towards its middle."""
    hops, direction = featured.tables.segments[marked], featured.hop_direction[marked]
    sharing = hops.groupby("from_stop_id")["route_id"].transform("nunique").to_numpy()
    names, starts, wanted = hops["route_name"].to_numpy(), frame.hop_starts[marked], []
    for both_ways in hops.groupby(route_of_hops(featured)[marked], sort=False).indices.values():
        rows = both_ways[direction[both_ways] == direction[both_ways[0]]]
        best = np.lexsort((abs(np.arange(len(rows)) - len(rows) / 2), sharing[rows]))
        wanted.append((shortened(str(names[rows[0]])), starts[rows[best]]))
    return _placed(frame, wanted)


def street_labels(corridors: pd.DataFrame, frame: MapFrame) -> list[MapLabel]:
    """The routes of each street, where the QGIS layer has them at this scale."""
    wanted = [
        (label, frame.place(shapely.get_coordinates(point)))
        for line, label, places in corridors[["geometry", "label", "label_places"]].to_numpy()
        for point in shown_at(line, places, frame.scale)
        if label
    ]
    return _placed(frame, wanted)


def _placed(frame: MapFrame, wanted: Iterable[tuple[str, Floats]]) -> list[MapLabel]:
    """Put each text in the first of its places that is free, or leave it out."""
    labels: list[MapLabel] = []
    taken: list[tuple[float, float, float]] = []
    for text, places in wanted:
        half = (_PADDING + _LETTER_WIDTH * letters(text)) / 2
        for x, y in places.tolist():
            clear = all(abs(x - a) > half + other or abs(y - b) > _HEIGHT for a, b, other in taken)
            if clear and half < x < frame.width - half:
                taken.append((x, y, half))
                left, top = 100 * x / frame.width, 100 * (1 - y / frame.height)
                labels.append(MapLabel(text, round(left, 1), round(top, 1)))
                break
    return labels
