"""The headways that a route may run at, and how its quieter way follows its busier one."""

from collections.abc import Sequence
from typing import Literal

import numpy as np

from ...common.arrays import Floats, Ints, sum_by

# A list of headways in minutes, or any whole number of minutes.
Headways = Literal["whole"] | tuple[float, ...]

MINUTES_A_DAY = 1440


def allowed_frequencies(headways: Headways) -> Floats:
    """The frequencies of these headways, rising."""
    minutes = np.arange(1, MINUTES_A_DAY + 1) if headways == "whole" else headways
    return np.unique(60 / np.asarray(minutes, float))


def way_totals(way: Ints, frequency: Floats) -> Floats:
    """For each line, the frequency of all the lines that run its way."""
    return sum_by(way, frequency, int(way.max()) + 1)[way]


def way_frequencies(
    today: Floats, busier: Floats, allowed: Sequence[Floats] = (), same_share: float = 1.0
) -> Floats:
    """The frequency of each way of a route (columns), for each one of its busier way (rows).

    A quieter way keeps in proportion to the busier one.

    Args:
        today: each way's frequency today.
        allowed: for each way, its only frequencies. It takes the nearest to its proportion.
        same_share: a way with at least this share of the busier one's departures today takes the
            same frequency, because the vehicles must come back.
    """
    new = np.outer(busier, today / today.max())
    for way, own in enumerate(allowed):
        new[:, way] = own[np.abs(np.log(new[:, [way]] / own)).argmin(axis=1)]
    return np.where(today >= same_share * today.max(), busier[:, None], new)
