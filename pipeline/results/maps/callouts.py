"""Sets one route's fare labels apart from each other at every scale, each led to its stop.

QGIS would overlap or drop them where fares change at several stops in one town centre.
"""

from functools import cache, lru_cache
from itertools import groupby

# A stop in metres; its label's width in millimetres; the sides that the label prefers, 1 for right
# and for above, or -1; and how many rows it would move to stay on its side.
Callout = tuple[float, float, float, float, float, float]

# Each layout serves from its scale down to the next.
_SCALES = [2000 * 2**step for step in range(10, -1, -1)]
# In millimetres: from a stop to its label, a label's height, and a stop's width.
_GAP, _HEIGHT, _STOP = 4.5, 8.2, 3.5
_ROWS = (0.5, -0.5, 1.5, -1.5, 2.5, -2.5, 3.5, -3.5, 4.5, -4.5)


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
