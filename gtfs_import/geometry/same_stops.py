"""Finds the stops of one feed in another, whose ids may differ."""

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from ...common.arrays import Ints

# A stop that keeps its id may have been surveyed again, or moved round a corner. Any further, and
# the id has gone to another stop.
_SAME_ID_METRES = 200.0
_SAME_PLACE_METRES = 80.0


def same_stops(stops: pd.DataFrame, others: pd.DataFrame) -> Ints:
    """For each stop, its row in `others`, or -1. Both tables have `x` and `y` in one CRS."""
    xy, other_xy = stops[["x", "y"]].to_numpy(), others[["x", "y"]].to_numpy()
    by_id = pd.Index(others["stop_id"]).get_indexer(stops["stop_id"])
    has_stayed = (by_id >= 0) & (np.linalg.norm(xy - other_xy[by_id], axis=1) <= _SAME_ID_METRES)
    metres, nearest = KDTree(other_xy).query(xy)
    return np.where(has_stayed, by_id, np.where(metres <= _SAME_PLACE_METRES, nearest, -1))
