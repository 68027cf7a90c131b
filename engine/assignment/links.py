"""The graph that riders cross: attractive-line links (section 2.1) and walks."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...common.arrays import Bools, Floats, Ints, sum_by
from ..network.lines import Network, Walks
from ..network.rides import Rides
from .behaviour import Behaviour


@dataclass(frozen=True)
class Nodes:
    """Node numbers come in blocks; each attribute is the first number of a block.

    A stop's own number stands for having got off there. With walking, waiting at the stop is a
    second node, so that at most one walk lies between two rides. With a transfer discount,
    waiting for a trip's first ride is a third, so that links know which fare applies.
    """

    waiting: int
    first_waiting: int
    origin: int
    destination: int
    count: int

    @staticmethod
    def of(network: Network, behaviour: Behaviour) -> "Nodes":
        stops, zones = network.stop_count, network.zone_count
        waiting = stops if behaviour.rules.walking else 0
        first_waiting = waiting + (stops if behaviour.transfer_discount else 0)
        origin = first_waiting + stops
        return Nodes(waiting, first_waiting, origin, origin + zones, origin + 2 * zones)


@dataclass(frozen=True, eq=False)
class Links:
    """Ride links, then walk links.

    Attributes:
        rides: the rides of each ride link's attractive lines, link after link.
        ride_link: the link of each of those rides.
        discounted: the ride links that follow a transfer and pay the discounted fare.
        walk_minutes, walk_cost: of each walk link; the cost includes any transfer penalty.
    """

    nodes: Nodes
    tail: Ints
    head: Ints
    rides: Rides
    ride_link: Ints
    discounted: Bools
    walk_minutes: Floats
    walk_cost: Floats

    def __len__(self) -> int:
        return len(self.tail)

    @property
    def ride_link_count(self) -> int:
        return len(self.discounted)

    @cached_property
    def first_ride(self) -> Ints:
        return np.flatnonzero(np.diff(self.ride_link, prepend=-1))

    def total(self, per_ride: Floats) -> Floats:
        """Add up over the rides of each ride link."""
        return sum_by(self.ride_link, per_ride, self.ride_link_count)

    def padded(self, per_ride_link: Floats) -> Floats:
        """Extend to all links, with zero for the walks."""
        return np.concatenate([per_ride_link, np.zeros(len(self.walk_cost))])

    def only(self, kept: Bools) -> "Links":
        """These links alone, numbered anew in the same order."""
        kept_ride_links, kept_walks = np.split(kept, [self.ride_link_count])
        kept_rides = kept[self.ride_link]
        return replace(
            self,
            tail=self.tail[kept],
            head=self.head[kept],
            rides=self.rides[kept_rides],
            ride_link=(np.cumsum(kept) - 1)[self.ride_link[kept_rides]],
            discounted=self.discounted[kept_ride_links],
            walk_minutes=self.walk_minutes[kept_walks],
            walk_cost=self.walk_cost[kept_walks],
        )


def build_links(network: Network, rides: Rides, behaviour: Behaviour, frequency: Floats) -> Links:
    """Merge the lines that join the same two stops, and add the walks."""
    nodes = Nodes.of(network, behaviour)
    if not frequency.all():
        rides = rides[frequency[rides.line] > 0]
    if behaviour.rules.prune_slow_lines:
        rides = rides[_attractive(rides, behaviour, frequency)]

    starts_link = np.diff(rides.stop_pair, prepend=-1) != 0
    ride_link = np.cumsum(starts_link) - 1
    from_stop, head = np.divmod(rides.stop_pair[starts_link], network.stop_count)
    tail = nodes.first_waiting + from_stop
    discounted = np.zeros(len(tail), bool)
    if behaviour.transfer_discount:
        rides = rides[np.tile(np.arange(len(rides)), 2)]
        ride_link = np.concatenate([ride_link, ride_link + len(tail)])
        tail, head = np.concatenate([tail, nodes.waiting + from_stop]), np.tile(head, 2)
        discounted = np.concatenate([discounted, ~discounted])

    walk_tail, walk_head, walk_minutes = _walk_links(network, nodes, behaviour.rules.walking)
    is_transfer = (walk_tail < nodes.origin) & (walk_head < nodes.origin)
    return Links(
        nodes=nodes,
        tail=np.concatenate([tail, walk_tail]).astype(np.uint32),
        head=np.concatenate([head, walk_head]).astype(np.uint32),
        rides=rides,
        ride_link=ride_link,
        discounted=discounted,
        walk_minutes=walk_minutes,
        walk_cost=behaviour.value_of_walk * walk_minutes + behaviour.transfer_penalty * is_transfer,
    )


def _attractive(rides: Rides, behaviour: Behaviour, frequency: Floats) -> Bools:
    """Take lines fastest first while that lowers wait plus ride (Chriqui and Robillard)."""
    taken: Bools = np.diff(rides.stop_pair, prepend=-1) != 0
    has_slower = np.append(~taken[1:], False)
    latest = np.flatnonzero(taken & has_slower)
    combined = frequency[rides.line[latest]]
    mean_ride = rides.minutes[latest]

    def cost(combined: Floats, mean_ride: Floats) -> Floats:
        wait = behaviour.wait_minutes(combined)
        return behaviour.value_of_wait * wait + behaviour.value_of_ride * mean_ride

    # Each round offers every undecided stop pair its next fastest line.
    while len(latest):
        offered = latest + 1
        added = frequency[rides.line[offered]]
        more = combined + added
        slower = mean_ride + added / more * (rides.minutes[offered] - mean_ride)
        taken[offered] = cost(more, slower) < cost(combined, mean_ride)
        undecided = taken[offered] & has_slower[offered]
        latest, combined, mean_ride = offered[undecided], more[undecided], slower[undecided]
    return taken


def _walk_links(network: Network, nodes: Nodes, walking: bool) -> tuple[Ints, Ints, Floats]:
    """Tail, head and minutes of access, egress and transfer links."""
    if walking:
        connectors, transfers = network.connectors, network.transfers
        stops = np.arange(network.stop_count)
        groups = [
            (stops, nodes.waiting + stops, np.zeros(len(stops))),
            (transfers.start, nodes.waiting + transfers.stop, transfers.minutes),
        ]
    else:
        zones = np.flatnonzero(network.nearest_stop >= 0)
        connectors = Walks(zones, network.nearest_stop[zones], np.zeros(len(zones)))
        groups = []
    zone, stop, minutes = connectors.start, connectors.stop, connectors.minutes
    groups.append((nodes.origin + zone, nodes.first_waiting + stop, minutes))
    groups.append((stop, nodes.destination + zone, minutes))
    tail, head, minutes = map(np.concatenate, zip(*groups, strict=True))
    return tail, head, minutes
