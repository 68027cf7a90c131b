"""Which routes share a fare today.

A feed need not say so, since many list the same price once for each route. Routes therefore share a
fare if they charge alike, unless that is a coincidence among routes with fares of their own.
"""

import numpy as np
import pandas as pd

from ....common.arrays import Floats, Ints
from ...network.lines import Network
from ...network.rides import Rides

# Sectional fares are each route's own if two routes are less likely than this to start alike.
_COINCIDENCE = 0.25


def shared_fares(network: Network, rides: Rides, fare: Floats) -> tuple[Ints, Ints]:
    """Routes, each with the number of a price that it charges. Equal numbers mean a shared fare.

    A route's price is its full fare if that is known on boarding. If its fares depend on the ride,
    its prices are its lowest fare, and the fare between each pair of its stops.
    """
    stop = network.calls.stop
    ends = {"board": stop[rides.board], "alight": stop[rides.alight]}
    paid = pd.DataFrame({"route": network.route[rides.line], **ends, "fare": fare.round(6)})
    paid = paid.assign(position=rides.position)[fare > 0]
    by_route = paid.groupby("route")["fare"]
    lowest, highest = by_route.min(), by_route.max()
    by_ride = (paid.groupby(["route", "position"])["fare"].nunique() > 1).groupby("route").any()
    price = lowest.where(by_ride, highest)

    routes, alike = len(price), price.value_counts()
    is_sectional = ~by_ride & (lowest < highest)
    if is_sectional.mean() > 0.5 and alike @ (alike - 1) < _COINCIDENCE * routes * (routes - 1):
        return np.empty(0, int), np.empty(0, int)
    whole_routes = price.reset_index().assign(board=-1, alight=-1)
    prices = pd.concat([whole_routes, paid[paid["route"].map(by_ride).astype(bool)]])
    return prices["route"].to_numpy(), prices.groupby([*ends, "fare"]).ngroup().to_numpy()
