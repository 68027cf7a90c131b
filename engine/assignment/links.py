"""The graph that riders cross: attractive-line links (section 2.1) and walks.

A node is a stop and the ticket held there, so that each link knows what its rides pay. With
walking there are two such nodes, for having got off and for waiting, so that at most one walk lies
between two rides.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...common.arrays import Bools, Floats, Ints, sum_by
from ...common.size import check_size
from ..network.lines import Network, Walks
from ..network.rides import MAX_RIDES, Rides
from ..network.tickets import NO_TICKET, Tickets
from .behaviour import Behaviour

ABSENT = -1


class Nodes(NamedTuple):
    """The numbers of the graph's nodes.

    Attributes:
        alighted, waiting: the node of each ticket (rows) and stop, or `ABSENT`.
        origin, destination: the first of a block of nodes, one for each zone.
    """

    alighted: Ints
    waiting: Ints
    origin: int
    destination: int
    total: int


@dataclass(frozen=True, eq=False)
class Links:
    """The graph's links: first the ride links, then the walk links.

    Attributes:
        rides: the rides of each ride link, link after link.
        ride_link, paid: the link of each of those rides, and the share of its fare that it pays.
        walk_minutes, is_transfer: of each walk link.
    """

    nodes: Nodes
    tail: Ints
    head: Ints
    rides: Rides
    ride_link: Ints
    paid: Floats
    walk_minutes: Floats
    is_transfer: Bools

    def __len__(self) -> int:
        return len(self.tail)

    @property
    def ride_link_count(self) -> int:
        return len(self.tail) - len(self.walk_minutes)

    @cached_property
    def first_ride(self) -> Ints:
        return np.flatnonzero(np.diff(self.ride_link, prepend=-1))

    def walk_cost(self, behaviour: Behaviour) -> Floats:
        walking = behaviour.value_of_walk * self.walk_minutes
        return walking + behaviour.transfer_penalty * self.is_transfer

    def total(self, per_ride: Floats) -> Floats:
        """Add up over the rides of each ride link."""
        return sum_by(self.ride_link, per_ride, self.ride_link_count)

    def only(self, kept: Bools) -> "Links":
        """These links alone, numbered anew in the same order."""
        kept_walks, kept_rides = kept[self.ride_link_count :], np.flatnonzero(kept[self.ride_link])
        return replace(
            self,
            tail=self.tail[kept],
            head=self.head[kept],
            rides=self.rides[kept_rides],
            ride_link=(np.cumsum(kept) - 1)[self.ride_link[kept_rides]],
            paid=self.paid[kept_rides],
            walk_minutes=self.walk_minutes[kept_walks],
            is_transfer=self.is_transfer[kept_walks],
        )


def build_links(network: Network, rides: Rides, tickets: Tickets, walking: bool) -> Links:
    """Merge the rides that join the same two nodes, and add the walks."""
    if tickets.paid.shape[1] == 1:
        rides = replace(rides, leg=np.zeros(len(rides), np.int32))
    changes = _changes(network, walking)
    nodes = _number_nodes(network, rides, tickets, changes, walking)
    ride, ticket = _rides_by_ticket(network, rides, tickets, nodes)
    # Without tickets that is every ride once, and a city's are too many to copy.
    rides = rides if np.array_equal(ride, np.arange(len(rides))) else rides[ride]
    from_stop, to_stop = np.divmod(rides.stop_pair, network.stop_count)
    tail = nodes.waiting[ticket, from_stop]
    head = nodes.alighted[tickets.after[ticket, rides.leg], to_stop]
    starts_link = (np.diff(tail, prepend=ABSENT) != 0) | (np.diff(head, prepend=ABSENT) != 0)

    walk_tail, walk_head, walk_minutes = _walk_links(network, nodes, changes, walking)
    return Links(
        nodes=nodes,
        tail=np.concatenate([tail[starts_link], walk_tail]).astype(np.uint32),
        head=np.concatenate([head[starts_link], walk_head]).astype(np.uint32),
        rides=rides,
        ride_link=np.cumsum(starts_link) - 1,
        paid=tickets.paid[ticket, rides.leg],
        walk_minutes=walk_minutes,
        is_transfer=(walk_tail < nodes.origin) & (walk_head < nodes.origin),
    )


def _changes(network: Network, walking: bool) -> Walks:
    """The transfers from a stop where riders get off to a stop where they may wait next."""
    walks = network.transfers if walking else Walks()
    elsewhere = [*network.barred_stops, *walks.start[walks.start == walks.stop]]
    here = np.setdiff1d(np.arange(network.stop_count), elsewhere)
    return Walks(
        np.concatenate([here, walks.start]),
        np.concatenate([here, walks.stop]),
        np.concatenate([np.zeros(len(here)), walks.minutes]),
    )


def _number_nodes(
    network: Network, rides: Rides, tickets: Tickets, changes: Walks, walking: bool
) -> Nodes:
    """Number the nodes. A stop gets one only for each ticket that can be held there."""
    from_stop, to_stop = np.divmod(rides.stop_pair, network.stop_count)
    alighted, waiting, followed = np.zeros((3, len(tickets), network.stop_count), bool)
    waiting[NO_TICKET] = True
    while (fresh := waiting & ~followed).any():
        followed |= fresh
        for ticket in np.flatnonzero(fresh.any(axis=1)):
            taken = fresh[ticket, from_stop]
            alighted[tickets.after[ticket, rides.leg[taken]], to_stop[taken]] = True
        held, change = np.nonzero(alighted[:, changes.start])
        waiting[held, changes.stop[change]] = True

    def numbered(exists: Bools, first: int) -> Ints:
        return np.where(exists, first + np.cumsum(exists).reshape(exists.shape) - 1, ABSENT)

    # Without walking, getting off is waiting, unless riders may not change there.
    is_barred = np.isin(range(network.stop_count), network.barred_stops)
    apart = alighted if walking else alighted & is_barred
    waiting_node = numbered(waiting, int(apart.sum()))
    alighted_node = np.where(alighted & ~apart, waiting_node, numbered(apart, 0))
    origin, zones = int(apart.sum() + waiting.sum()), network.zone_count
    return Nodes(alighted_node, waiting_node, origin, origin + zones, origin + 2 * zones)


def _rides_by_ticket(
    network: Network, rides: Rides, tickets: Tickets, nodes: Nodes
) -> tuple[Ints, Ints]:
    """Each ride with each ticket that can be held where it begins, link after link."""
    from_stop, exists = rides.stop_pair // network.stop_count, nodes.waiting != ABSENT
    count = float(exists.sum(axis=0)[from_stop].sum())
    check_size(count, 2 * MAX_RIDES, "rides with one ticket or another", "Study fewer routes.")
    found = []
    for ticket, after in enumerate(tickets.after):
        own = np.flatnonzero(exists[ticket, from_stop])
        if np.ptp(after):
            own = own[np.lexsort((after[rides.leg[own]], rides.stop_pair[own]))]
        found.append(own)
    return np.concatenate(found), np.repeat(np.arange(len(found)), list(map(len, found)))


def _walk_links(
    network: Network, nodes: Nodes, changes: Walks, walking: bool
) -> tuple[Ints, Ints, Floats]:
    """Tail, head and minutes of transfer, access and egress links."""
    connectors, groups = network.connectors, []
    if walking:
        ticket, change = np.nonzero(nodes.alighted[:, changes.start] != ABSENT)
        start = nodes.alighted[ticket, changes.start[change]]
        groups.append((start, nodes.waiting[ticket, changes.stop[change]], changes.minutes[change]))
    else:
        zones = np.flatnonzero(network.nearest_stop >= 0)
        connectors = Walks(zones, network.nearest_stop[zones], np.zeros(len(zones)))
    zone, stop, minutes = connectors.start, connectors.stop, connectors.minutes
    groups.append((nodes.origin + zone, nodes.waiting[NO_TICKET, stop], minutes))
    ticket, way = np.nonzero(nodes.alighted[:, stop] != ABSENT)
    groups.append((nodes.alighted[ticket, stop[way]], nodes.destination + zone[way], minutes[way]))
    tail, head, minutes = map(np.concatenate, zip(*groups, strict=True))
    return tail, head, minutes
