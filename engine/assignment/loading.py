"""Logit loading with elastic demand and no list of paths (eqs. 10-16), and its derivative.

For one destination, give each choice the weight w = exp(−θ × cost). Two passes then do all:

    onward[i]  the summed weight of the paths from node i to the destination (backward pass)
    arrived[i] the flow through node i, divided by onward[i] (forward pass)

The logsum cost from i is −ln(onward[i]) / θ, and a choice from i to j carries
arrived[i] × w × onward[j]. Neither pass branches or divides, which is what makes them fast. Each
step reads all that it needs before it writes, or the compiler would have to read it again.
"""

from collections.abc import Sequence
from copy import copy
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...common.arrays import Bools, Floats, Ints
from ..threads import in_parallel, kernel
from .choice_search import ChoiceSet
from .demand import Demand

# Below this, a sum of weights is too near to underflow to be trusted.
TINY = 1e-200


class Sets(NamedTuple):
    """Every destination's `ChoiceSet`, end to end. `node_count` is that of the largest."""

    destination: Ints
    first_choice: Ints
    link: Ints
    tail: Ints
    head: Ints
    first_pair: Ints
    origin: Ints
    connected: Bools
    node_count: int

    @staticmethod
    def of(each: Sequence[ChoiceSet]) -> "Sets":
        link, tail, head, origin, destination, counts, connected = zip(*each, strict=True)
        node = np.uint16 if max(counts) <= 2**16 else np.uint32
        return Sets(
            destination=np.array(destination, node),
            first_choice=np.cumsum([0, *map(len, link)]),
            link=np.concatenate(link),
            tail=np.concatenate(tail, dtype=node),
            head=np.concatenate(head, dtype=node),
            first_pair=np.cumsum([0, *map(len, origin)]),
            origin=np.concatenate(origin, dtype=node),
            connected=np.concatenate(connected),
            node_count=int(max(counts)),
        )


class Loading(NamedTuple):
    """Riders an hour on each link; trips an hour and logsum cost of each pair."""

    flow: Floats
    trips: Floats
    logsum: Floats


class _Graph(NamedTuple):
    cost: Floats
    weight: Floats
    theta: float


# The link, tail and head of each of one destination's choices.
_Own = tuple[Ints, Ints, Ints]


class _Scratch(NamedTuple):
    """The weights of one destination's choices, and the shift applied to each node's costs."""

    weight: Floats
    shift: Floats


class Loader:
    """Loads demand onto fixed choice sets, splitting the destinations between threads."""

    def __init__(self, sets: Sets, theta: float, threads: int) -> None:
        self.sets, self.threads, self._theta = sets, threads, theta
        even_shares = np.linspace(0, len(sets.link), threads + 1)[1:-1]
        cuts = np.searchsorted(sets.first_choice, even_shares).tolist()
        self._parts = list(pairwise([0, *cuts, len(sets.destination)]))

    def with_theta(self, theta: float) -> "Loader":
        """A loader of the same choice sets, with another logit scale."""
        if theta == self._theta:
            return self
        other = copy(self)
        other._theta = theta
        return other

    def load(self, cost: Floats, demand: Demand) -> Loading:
        graph, curves = self._graph(cost), (demand.base, demand.slope, demand.exponential)
        trips, logsum = np.zeros(len(demand.base)), np.full(len(demand.base), np.inf)
        flow, *others = in_parallel(
            lambda part: _load(graph, self.sets, part, curves, trips, logsum), self._parts
        )
        return Loading(sum(others, flow), trips, logsum)

    def differentiate(
        self, cost: Floats, trips: Floats, trips_slope: Floats, d_cost: Floats, d_trips: Floats
    ) -> tuple[Floats, Floats]:
        """How flows and logsums move when link costs move by `d_cost` and `d_trips` are added.

        Flows are the gradient of riders' surplus, so their Jacobian by link costs is symmetric,
        and this also serves for its transpose.
        """
        graph, pairs = self._graph(cost), (trips, trips_slope, d_trips)
        d_logsum = np.zeros(len(trips))
        d_flow, *others = in_parallel(
            lambda part: _differentiate(graph, self.sets, part, d_cost, pairs, d_logsum),
            self._parts,
        )
        return sum(others, d_flow), d_logsum

    def _graph(self, cost: Floats) -> _Graph:
        return _Graph(cost, np.exp(-self._theta * cost), float(self._theta))


@kernel
def _load(
    graph: _Graph,
    sets: Sets,
    part: tuple[int, int],
    curves: tuple[Floats, Floats, bool],
    trips: Floats,
    logsum: Floats,
) -> Floats:
    base, slope, exponential = curves
    flow = np.zeros(len(graph.cost))
    weight, shift = scratch = _new_scratch(sets)
    onward, arrived = np.empty(sets.node_count), np.empty(sets.node_count)
    for d in range(*part):
        link, tail, head = _backward_pass(graph, sets, d, scratch, onward)
        arrived[:] = 0.0
        for pair in range(sets.first_pair[d], sets.first_pair[d + 1]):
            if sets.connected[pair]:
                origin = sets.origin[pair]
                cost = logsum[pair] = shift[origin] - np.log(onward[origin]) / graph.theta
                if exponential:
                    trips[pair] = base[pair] * np.exp(-slope[pair] * cost)
                else:
                    trips[pair] = max(0.0, base[pair] - slope[pair] * cost)
                arrived[origin] += trips[pair] / onward[origin]
        for k in range(len(link)):
            j, taken = head[k], link[k]
            passed, beyond = arrived[tail[k]] * weight[k], onward[j]
            arrived[j] += passed
            flow[taken] += passed * beyond
    return flow


@kernel
def _differentiate(
    graph: _Graph,
    sets: Sets,
    part: tuple[int, int],
    d_cost: Floats,
    pairs: tuple[Floats, Floats, Floats],
    d_logsum: Floats,
) -> Floats:
    """`_load` line by line under the product rule (eqs. 27-29)."""
    trips, trips_slope, d_trips = pairs
    d_flow = np.zeros(len(graph.cost))
    weight, _ = scratch = _new_scratch(sets)
    d_weight, d_log_weight = np.empty_like(weight), -graph.theta * d_cost
    onward, arrived = np.empty(sets.node_count), np.empty(sets.node_count)
    d_onward, d_arrived = np.empty_like(onward), np.empty_like(arrived)
    for d in range(*part):
        link, tail, head = _backward_pass(graph, sets, d, scratch, onward)
        d_onward[:], arrived[:], d_arrived[:] = 0.0, 0.0, 0.0
        for k in range(len(link) - 1, -1, -1):
            i, j, w = tail[k], head[k], weight[k]
            d_weight[k] = d_w = d_log_weight[link[k]] * w
            d_onward[i] += d_w * onward[j] + w * d_onward[j]
        for pair in range(sets.first_pair[d], sets.first_pair[d + 1]):
            if sets.connected[pair]:
                origin = sets.origin[pair]
                growth = d_onward[origin] / onward[origin]
                d_logsum[pair] = -growth / graph.theta
                more_trips = d_trips[pair] + trips_slope[pair] * d_logsum[pair]
                arrived[origin] += trips[pair] / onward[origin]
                d_arrived[origin] += (more_trips - trips[pair] * growth) / onward[origin]
        for k in range(len(link)):
            i, j, taken, w = tail[k], head[k], link[k], weight[k]
            passed, d_passed = arrived[i] * w, d_arrived[i] * w + arrived[i] * d_weight[k]
            d_carried = d_passed * onward[j] + passed * d_onward[j]
            arrived[j] += passed
            d_arrived[j] += d_passed
            d_flow[taken] += d_carried
    return d_flow


@kernel
def _new_scratch(sets: Sets) -> _Scratch:
    return _Scratch(np.empty(np.diff(sets.first_choice).max()), np.empty(sets.node_count))


@kernel
def _backward_pass(graph: _Graph, sets: Sets, d: int, scratch: _Scratch, onward: Floats) -> _Own:
    """Fill `scratch` and `onward` for destination `d`, and return its choices."""
    start, end = sets.first_choice[d], sets.first_choice[d + 1]
    link, tail, head = own = sets.link[start:end], sets.tail[start:end], sets.head[start:end]
    (weight, shift), destination = scratch, sets.destination[d]
    _sum_paths(own, graph.weight, destination, weight, onward)

    underflowed = False
    for pair in range(sets.first_pair[d], sets.first_pair[d + 1]):
        origin = sets.origin[pair]
        shift[origin] = 0.0
        underflowed |= sets.connected[pair] and onward[origin] < TINY
    if underflowed:
        by_detour = _weigh_against_cheapest(graph, own, destination, shift)
        each = np.arange(len(link)).astype(link.dtype)
        _sum_paths((each, tail, head), by_detour, destination, weight, onward)
    return own


@kernel
def _sum_paths(
    own: _Own, link_weight: Floats, destination: int, weight: Floats, onward: Floats
) -> None:
    link, tail, head = own
    onward[:] = 0.0
    onward[destination] = 1.0
    for k in range(len(link) - 1, -1, -1):
        i, j = tail[k], head[k]
        weight[k] = w = link_weight[link[k]]
        onward[i] += w * onward[j]


@kernel
def _weigh_against_cheapest(graph: _Graph, own: _Own, destination: int, cheapest: Floats) -> Floats:
    """Weigh each choice by its detour, so that the cheapest path weighs 1 however large θ is."""
    link, tail, head = own
    cheapest[:] = np.inf
    cheapest[destination] = 0.0
    for k in range(len(link) - 1, -1, -1):
        cheapest[tail[k]] = min(cheapest[tail[k]], graph.cost[link[k]] + cheapest[head[k]])
    weight = np.empty(len(link))
    for k in range(len(link)):
        detour = graph.cost[link[k]] + cheapest[head[k]] - cheapest[tail[k]]
        weight[k] = np.exp(-graph.theta * detour)
    return weight
