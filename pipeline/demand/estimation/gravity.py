"""A gravity model: trips go to large places that are cheap to reach."""

from typing import NamedTuple

import numpy as np
from scipy.spatial.distance import cdist

from ....common.arrays import Floats, Ints, min_by, ratio, sum_by
from ....common.errors import InputError, concerning
from ....common.size import check_size
from ....engine.assignment.equilibrium import Flows
from ..pairs import MAX_PAIRS


class Masses(NamedTuple):
    """Each zone makes trips in proportion to `homes`, and draws them by `activities`.

    Attributes:
        homebound_share: the share of trips that run the other way, back to the homes.
    """

    homes: Floats
    activities: Floats
    homebound_share: float = 0.0


def gravity_pairs(
    xy: Floats, masses: Masses, walk_metres: float, setting: str
) -> tuple[Ints, Ints]:
    """The origins and destinations that can have trips, sorted by destination.

    People walk between zones within `walk_metres`, unless the network is no larger than that.
    `setting` is the one to lower if there are too many zones.
    """
    with concerning(setting):
        check_size(len(xy) ** 2, MAX_PAIRS, "pairs of zones", f"Lower {setting}.")
    outbound = np.outer(masses.activities > 0, masses.homes > 0)
    share = masses.homebound_share
    possible = (outbound & (share < 1)) | (outbound.T & (share > 0))
    np.fill_diagonal(possible, False)
    too_far_to_walk = possible & (cdist(xy, xy) > walk_metres)
    destination, origin = np.nonzero(too_far_to_walk if too_far_to_walk.any() else possible)
    if not len(origin):
        raise InputError("Trips need two zones within reach of a stop; check zones.", "zones")
    return origin, destination


def gravity_shares(empty: Flows, masses: Masses, decay_minutes: float) -> Floats:
    """Each pair's share of all trips, given an assignment of none.

    A place's pull falls by a factor of e with each `decay_minutes` of generalised cost.
    """
    origin, destination = empty.demand.origin, empty.demand.destination
    remoteness = empty.pair_cost / (empty.behaviour.value_of_ride * decay_minutes)
    share = masses.homebound_share
    trips = (1 - share) * _spread(origin, destination, masses, remoteness)
    if share:
        trips += share * _spread(destination, origin, masses, remoteness)
    return trips / (float(trips.sum()) or 1.0)


def _spread(home: Ints, away: Ints, masses: Masses, remoteness: Floats) -> Floats:
    """Share out each home zone's trips among the places that it can reach."""
    count = len(masses.homes)
    remoteness = np.where(masses.activities[away] > 0, remoteness, np.inf)
    # Measuring from each zone's nearest place keeps exp from underflowing.
    nearest = np.nan_to_num(min_by(home, remoteness, count), posinf=0.0)
    pull = masses.activities[away] * np.exp(nearest[home] - remoteness)
    return pull * ratio(masses.homes, sum_by(home, pull, count))[home]
