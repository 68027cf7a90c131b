"""Where labels go, and up to which scale. Worked out here, they stay put as the map is moved."""

from collections.abc import Iterable, Sequence
from functools import lru_cache

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy.spatial import KDTree

from ....common.arrays import Floats, Ints, sum_by
from .geometry import Geometries, roughly_in_metres

_LONGEST_NAME = 12
# In metres on paper: a letter's width, a label's margin and height, and the gap between repeats.
_LETTER, _MARGIN, _LINE, _BETWEEN_REPEATS = 0.0017, 0.007, 0.008, 0.07
_WIDEST_SCALE = 50_000_000
_LEAST_SPACING_METRES, _MOST_PLACES = 300.0, 4000


def shortened(text: str, longest: int = _LONGEST_NAME) -> str:
    """Cut a long text at the end of a word, or within one if that would lose over half."""
    if len(text) <= longest:
        return text
    words = text[:longest].rpartition(" ")[0].rstrip(" ,-–(")
    return f"{words if 2 * len(words) >= longest - 2 else text[: longest - 1]}…"


@lru_cache(maxsize=2**14)
def letters(text: str) -> int:
    """A text's width in letters. Chinese and Japanese characters count twice."""
    return sum(1 + (letter >= "\u2e80") for letter in text)


def along_lines(lines: Geometries, texts: Sequence[str]) -> list[str]:
    """For each line, its labels as `part:share of the part's length:widest scale`.

    Every line gets a label, where fewest others are near, before any gets a second. Earlier lines
    come first.
    """
    if not len(lines):
        return []
    parts, line = shapely.get_parts(lines, return_index=True)
    lonlat, part = shapely.get_coordinates(parts, return_index=True)
    steps = np.hypot(*np.diff(roughly_in_metres(lonlat), axis=0).T) * (np.diff(part) == 0)
    length = np.maximum(sum_by(part[1:], steps, len(parts)), 1e-3)
    whole, ends = sum_by(line, length, len(lines)), np.cumsum(length)
    spacing = max(_LEAST_SPACING_METRES, ends[-1] / _MOST_PLACES)
    counts = np.ceil(whole / spacing).astype(int)
    owner = np.repeat(np.arange(len(lines)), counts)
    nth = np.arange(len(owner)) - (np.cumsum(counts) - counts)[owner]
    # Steps of the golden ratio spread any number of places evenly.
    along = (np.cumsum(whole) - whole)[owner] + whole[owner] * ((0.5 + 0.618034 * nth) % 1)
    on = np.searchsorted(ends, along).clip(max=len(parts) - 1)
    share = (1 - (ends[on] - along) / length[on]).round(2)
    points = shapely.line_interpolate_point(parts[on], share, normalized=True)
    places, names = shapely.get_coordinates(points), np.array(texts, object)[owner]
    clearest_first = np.lexsort((_others_near(places, names, spacing), owner))
    order = clearest_first[np.argsort(nth, kind="stable")]
    owner, on, share = owner[order], on[order], share[order]
    scales = widest_scales(places[order], names[order])
    number = on - np.searchsorted(line, owner) + 1
    found: list[list[str]] = [[] for _ in lines]
    for row in np.flatnonzero(scales):
        found[owner[row]].append(f"{number[row]}:{share[row]:g}:{scales[row]}")
    return [" ".join(own) for own in found]


def _others_near(lonlat: Floats, names: NDArray[np.object_], metres: float) -> Ints:
    """For each place, how many of another name are this near."""
    pairs = KDTree(roughly_in_metres(lonlat)).query_pairs(metres, output_type="ndarray")
    unlike = pairs[names[pairs[:, 0]] != names[pairs[:, 1]]]
    return np.bincount(unlike.ravel(), minlength=len(names))


def shown_at(line: shapely.MultiLineString, places: str, scale: float) -> list[shapely.Point]:
    """Where a line is labelled at this scale, given its places from `along_lines`."""
    entries = (place.split(":") for place in places.split())
    return [
        line.geoms[int(part) - 1].interpolate(float(share), normalized=True)
        for part, share, widest in entries
        if int(widest) >= scale
    ]


def widest_scales(lonlat: Floats, texts: Iterable[str], room: float = 1.0) -> Ints:
    """The scale up to which each label is clear of all earlier ones that are shown.

    A label takes `room` times its own size.
    """
    return _widest_scales(lonlat.tobytes(), tuple(texts), room)


@lru_cache(maxsize=32)  # Most periods have the same labels, and an edit changes few.
def _widest_scales(places: bytes, texts: tuple[str, ...], room: float) -> Ints:
    if not texts:
        return np.zeros(0, np.int64)
    x, y = roughly_in_metres(np.frombuffer(places).reshape(-1, 2)).T
    half = room * (_MARGIN + _LETTER * np.array([letters(text) for text in texts])) / 2
    kind = np.unique(texts, return_inverse=True)[1]
    widest = np.zeros(len(texts))
    for n in range(len(texts)):
        is_repeat = kind[:n] == kind[n]
        across = abs(x[:n] - x[n]) / np.maximum(half[:n] + half[n], is_repeat * _BETWEEN_REPEATS)
        up = abs(y[:n] - y[n]) / np.where(is_repeat, _BETWEEN_REPEATS, room * _LINE)
        meet = np.maximum(across, up)
        widest[n] = meet.min(initial=_WIDEST_SCALE, where=meet < widest[:n])
    return widest.astype(np.int64)
