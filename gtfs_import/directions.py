"""Sorts a route's runs into its two directions where the feed does not."""

from collections.abc import Sequence

import numpy as np

from ..engine.arrays import Floats, Ints
from .runs import Run
from .schedule import NO_DIRECTION

# Comparing with a few long runs is as good as with all, and rail routes have hundreds.
_REFERENCES = 8


def infer_directions(runs: Sequence[Run], group: Ints, xy: Floats) -> list[int]:
    """0 or 1 for each run of one route. `runs` come longest first; `group` and `xy` are by stop."""
    directions = [run.direction for run in runs]
    settled = [number for number, way in enumerate(directions) if way != NO_DIRECTION]
    for number, run in enumerate(runs):
        if run.direction != NO_DIRECTION:
            continue
        votes = np.zeros(2)
        for other in settled[:_REFERENCES]:
            sign = 1 if directions[other] == 0 else -1
            votes += sign * _agreement(run.stops, runs[other].stops, group, xy)
        by_order, by_heading = votes
        directions[number] = int((by_order or by_heading) < 0)
        settled.append(number)
    return directions


def _agreement(ours: Ints, theirs: Ints, group: Ints, xy: Floats) -> Floats:
    """Two measures that are positive for runs going the same way: by order and by heading."""
    our_places, their_places = _passed_once(group[ours]), _passed_once(group[theirs])
    _, here, there = np.intersect1d(our_places, their_places, return_indices=True)
    by_order = np.sign(np.diff(there[np.argsort(here)])).sum()
    by_heading = (xy[ours[-1]] - xy[ours[0]]) @ (xy[theirs[-1]] - xy[theirs[0]])
    return np.array([by_order, by_heading])


def _passed_once(places: Ints) -> Ints:
    """A place that is passed twice says nothing about order."""
    _, which, counts = np.unique(places, return_inverse=True, return_counts=True)
    return np.compress(counts[which] == 1, places)
