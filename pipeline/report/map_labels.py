"""Labels that the page sets over a map, so that the browser draws every script as text."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ...common.arrays import Bools, Floats
from .featured_plan import FeaturedPlan
from .map_frame import MapFrame

# In the frame's tenths of a millimetre.
_LETTER_WIDTH, _PADDING, _HEIGHT = 14, 22, 36
_LONGEST = 14


class Label(NamedTuple):
    """Its middle, in per cent of the map from the left and from the top."""

    text: str
    left: float
    top: float


def route_labels(featured: FeaturedPlan, frame: MapFrame, marked: Bools) -> list[Label]:
    """Each name goes where fewest other routes run, and then towards the middle of its route."""
    hops, direction = featured.tables.segments[marked], featured.hop_direction[marked]
    sharing = hops.groupby("from_stop_id")["route_id"].transform("nunique").to_numpy()
    names, starts, wanted = hops["route_name"].to_numpy(), frame.hop_starts[marked], []
    for both_ways in hops.groupby("route_id", sort=False).indices.values():
        rows = both_ways[direction[both_ways] == direction[both_ways[0]]]
        best = np.lexsort((abs(np.arange(len(rows)) - len(rows) / 2), sharing[rows]))
        wanted.append((str(names[rows[0]]), starts[rows[best]]))
    return _placed(frame, wanted)


def _placed(frame: MapFrame, wanted: Iterable[tuple[str, Floats]]) -> list[Label]:
    """Each text takes the first of its places that is free, or is left out."""
    labels: list[Label] = []
    taken: list[tuple[float, float, float]] = []
    for whole, places in wanted:
        text = whole if len(whole) <= _LONGEST else f"{whole[: _LONGEST - 1]}…"
        # Chinese and Japanese characters are twice as wide.
        half = (_PADDING + _LETTER_WIDTH * sum(1 + (letter >= "\u2e80") for letter in text)) / 2
        for x, y in places.tolist():
            clear = all(abs(x - a) > half + other or abs(y - b) > _HEIGHT for a, b, other in taken)
            if clear and half < x < frame.width - half:
                taken.append((x, y, half))
                left, top = 100 * x / frame.width, 100 * (1 - y / frame.height)
                labels.append(Label(text, round(left, 1), round(top, 1)))
                break
    return labels
