"""Labels that the page sets over a map, so that the browser draws every script as text."""

from collections.abc import Iterable
from typing import NamedTuple

from ...engine.arrays import Floats
from .sheet import Sheet

# In the sheet's tenths of a millimetre.
_LETTER_WIDTH, _PADDING, _HEIGHT = 14, 22, 36
_MOST_LABELS = 45
_LONGEST = 14


class Label(NamedTuple):
    """Its middle, in per cent of the map from the left and from the top."""

    text: str
    left: float
    top: float


def place_labels(sheet: Sheet, wanted: Iterable[tuple[str, Floats]]) -> list[Label]:
    """Each text takes the first of its places that is free, or is left out."""
    labels: list[Label] = []
    taken: list[tuple[float, float, float]] = []
    for whole, places in wanted:
        text = whole if len(whole) <= _LONGEST else f"{whole[: _LONGEST - 1]}…"
        # Chinese and Japanese characters are twice as wide.
        half = (_PADDING + _LETTER_WIDTH * sum(1 + (letter >= "\u2e80") for letter in text)) / 2
        for x, y in places.tolist():
            clear = all(abs(x - a) > half + other or abs(y - b) > _HEIGHT for a, b, other in taken)
            if clear and half < x < sheet.width - half:
                taken.append((x, y, half))
                left, top = 100 * x / sheet.width, 100 * (1 - y / sheet.height)
                labels.append(Label(text, round(left, 1), round(top, 1)))
                break
        if len(labels) == _MOST_LABELS:
            break
    return labels
