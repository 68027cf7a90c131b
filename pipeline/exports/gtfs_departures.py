"""From a planned frequency to whole departures in the window."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ...engine.arrays import Ints
from ...gtfs_import.window import Window

_MINUTE = 60


def departure_count(frequency: float, window: Window) -> int:
    """The nearest whole number, but a route that runs keeps at least one departure."""
    return max(round(frequency * window.hours), 1) if frequency > 0 else 0


def share_out(total: int, weights: Sequence[int]) -> Ints:
    """Whole numbers in proportion to the weights, by largest remainder."""
    shares, remainders = np.divmod(total * np.array(weights), sum(weights))
    shares[np.argsort(-remainders, kind="stable")[: total - shares.sum()]] += 1
    return np.asarray(shares)


def even_departures(
    today: Sequence[pd.DataFrame], counts: Sequence[int], window: Window
) -> list[tuple[str, int]]:
    """The trip to copy and the second at which it leaves, evenly spaced through the window.

    `today` holds each pattern's departures and `counts` how many it is to have. A new departure
    copies one from the same part of the window, which keeps running times and patterns in turn.
    """
    turns = []
    for departures, count in zip(today, counts, strict=True):
        ordered = departures.sort_values("seconds")[["seconds", "trip_id"]].to_numpy()
        for share in (np.arange(count) + 0.5) / max(count, 1):
            # Patterns with one departure each, as on a railway, tie and keep today's order.
            turns.append((share, *ordered[int(share * len(ordered))]))
    if not turns:
        return []
    headway = (window.end - window.start) / len(turns)
    lead = (min(departures["seconds"].min() for departures in today) - window.start) % headway
    step = _MINUTE if headway >= 2 * _MINUTE else 1
    return [
        (trip_id, window.start + int((lead + number * headway) // step) * step)
        for number, (_, _, trip_id) in enumerate(sorted(turns))
    ]
