"""Compiled search for the links that riders consider on their way to each destination.

A trip has few rides, so Bellman and Ford's method settles in a few rounds. Unlike Dijkstra's, it
does the same for every destination, so the processor can work on a batch of them at once.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ...common.arrays import Bools, Floats, Ints, group_starts
from ..threads import kernel
from .links import Links

# Distances that differ by less are equal, whatever rounding did to them.
TIE = 1e-9
# Every link is at least this long, so that crossing one always brings a rider nearer.
SHORTEST = 1e-6
# The destinations that are searched together.
BATCH = 32
NONE = -1
# Unsigned counters spare every lookup the test for a negative index.
_ZERO, _ONE = np.uint64(0), np.uint64(1)


class Graph(NamedTuple):
    """Links indexed by the node that they enter, and by the node that they leave.

    Links leave a node in bundles. Riders consider only the best link of each bundle.
    """

    first_entering: Ints
    entering_tail: Ints
    entering_length: Floats
    first_bundle: Ints
    first_leaving: Ints
    leaving_link: Ints
    leaving_head: Ints
    leaving_length: Floats
    head: Ints


class GraphIndex:
    """The sorted indices of a `Graph`, which can be reused whatever its links' lengths.

    With `bundle_by_call`, the links that board a line at one call form a bundle.
    """

    def __init__(self, links: Links, bundle_by_call: bool) -> None:
        self._entering = np.argsort(links.head, kind="stable").astype(np.uint32)
        leaving = bundle = np.arange(len(links))
        if bundle_by_call:
            walks = leaving[links.ride_link_count :]
            leaving = np.concatenate([links.ride_link, walks])
            bundle = np.concatenate([links.rides.board, walks])
        tail = links.tail[leaving]
        key = tail.astype(np.int64) << 32 | bundle
        order = np.argsort(key, kind="stable")
        leaving, nodes = leaving[order], links.nodes.total
        bundle_start = np.flatnonzero(np.diff(key[order], prepend=-1))
        first_leaving = np.append(bundle_start, len(leaving))
        # Of equally good links the first wins, so that rounding never decides where riders get off.
        place_in_bundle = np.arange(len(leaving)) - np.repeat(bundle_start, np.diff(first_leaving))
        self._place, self.bundle_count = place_in_bundle.astype(np.uint32), len(bundle_start)
        self._unmeasured = Graph(
            first_entering=group_starts(links.head, nodes).astype(np.uint32),
            entering_tail=links.tail[self._entering],
            entering_length=np.empty(0),
            first_bundle=group_starts(tail[order][bundle_start], nodes).astype(np.uint32),
            first_leaving=first_leaving.astype(np.uint32),
            leaving_link=leaving.astype(np.int32),
            leaving_head=links.head[leaving],
            leaving_length=np.empty(0),
            head=links.head,
        )

    def graph(self, length: Floats) -> Graph:
        length, graph = np.maximum(length, SHORTEST), self._unmeasured
        leaving = length[graph.leaving_link] + TIE * self._place
        return graph._replace(entering_length=length[self._entering], leaving_length=leaving)


class ChoiceSet(NamedTuple):
    """One destination's choices in topological order.

    Its nodes are numbered anew from 0, so that a loading's work stays in the processor's cache.

    Attributes:
        origin, connected: for each of its pairs.
    """

    link: Ints
    tail: Ints
    head: Ints
    origin: Ints
    destination: int
    node_count: int
    connected: Bools


def find_choices(graph: Graph, destinations: Ints, origins: Sequence[Ints]) -> Iterator[ChoiceSet]:
    """For each destination, the links that lead nearer and that its riders can reach."""
    distance = _distances(graph, destinations)
    best = _best_of_bundles(graph, distance)
    for column, own in enumerate(origins):
        link, tail, head, number, count = _in_order(
            graph.first_bundle, graph.head, best, np.uint32(column), own
        )
        # A destination that nobody reaches gets the spare number.
        end = min(number[destinations[column]], count)
        connected = np.isfinite(distance[own, column])
        yield ChoiceSet(link, tail, head, number[own], end, count + 1, connected)


@kernel
def _distances(graph: Graph, destinations: Ints) -> Floats:
    """The shortest distance from each node (rows) to each destination."""
    first_entering, tails, lengths = graph[:3]
    distance = np.full((len(first_entering) - 1, len(destinations)), np.inf)
    moved, here = np.zeros(len(distance), np.bool_), np.empty(len(destinations))
    for k, destination in enumerate(destinations):
        distance[destination, k], moved[destination] = 0.0, True
    while moved.any():
        for node in range(len(distance) - 1, -1, -1):
            if not moved[node]:
                continue
            moved[node] = False
            for k in range(len(here)):
                here[k] = distance[node, k]
            for entry in range(first_entering[node], first_entering[node + 1]):
                there, length, nearer = distance[tails[entry]], lengths[entry], 0
                for k in range(len(here)):
                    through, known = here[k] + length, there[k]
                    nearer += through < known
                    there[k] = through if through < known else known
                moved[tails[entry]] |= nearer > 0
    return distance


@kernel
def _best_of_bundles(graph: Graph, distance: Floats) -> Ints:
    """Each bundle's (rows) best link to each destination; `NONE` if that leads no nearer."""
    first_bundle, first_leaving, links, heads, lengths = graph[3:8]
    batch = distance.shape[1]
    best = np.empty((len(first_leaving) - 1, batch), np.int32)
    least, left = np.empty(batch), np.empty(batch)
    for node in range(len(distance)):
        here = distance[node]
        for bundle in range(first_bundle[node], first_bundle[node + 1]):
            taken, first, end = best[bundle], first_leaving[bundle], first_leaving[bundle + 1]
            there, length, link = distance[heads[first]], lengths[first], links[first]
            for k in range(batch):
                least[k], left[k], taken[k] = length + there[k], there[k], link
            for entry in range(first + 1, end):
                there, length, link = distance[heads[entry]], lengths[entry], links[entry]
                for k in range(batch):
                    through = length + there[k]
                    is_better = through < least[k]
                    taken[k] = link if is_better else taken[k]
                    left[k] = there[k] if is_better else left[k]
                    least[k] = through if is_better else least[k]
            for k in range(batch):
                taken[k] = taken[k] if left[k] < here[k] - TIE else NONE
    return best


@kernel
def _in_order(
    first_bundle: Ints, head_of: Ints, best: Ints, column: np.uint32, origins: Ints
) -> tuple[Ints, Ints, Ints, Ints, int]:
    """Follow a column of `best` from the origins, and order what was reached by Kahn's method.

    Gives each choice's link, tail and head, each node's new number, and how many have one.
    Each list is written to first and lengthened after, which spares an unpredictable branch.
    """
    nodes = len(first_bundle) - 1
    queue, first_link = np.empty(nodes + 1, np.uint32), np.zeros(nodes + 1, np.uint32)
    links, heads = np.empty(len(best) + 1, np.uint32), np.empty(len(best) + 1, np.uint32)
    entering, last_entered_by = np.zeros(nodes, np.int32), np.full(nodes, NONE, np.int32)
    number, starts = np.full(nodes, nodes, np.uint32), _ZERO
    for origin in origins:
        queue[starts], number[origin] = origin, min(number[origin], starts)
        starts += np.uint64(number[origin] == starts)
    done, reached, count = _ZERO, starts, _ZERO
    while done < reached:
        node, done, offered = queue[done], done + _ONE, count
        for bundle in range(first_bundle[node], first_bundle[node + 1]):
            links[offered] = best[bundle, column]
            offered += np.uint64(best[bundle, column] != NONE)
        for k in range(count, offered):
            links[count] = link = links[k]
            queue[reached] = head = head_of[link]
            heads[count] = number[head] = own = min(number[head], reached)
            reached += np.uint64(own == reached)
            # Lines that share a link may each find it their best, and it must count once.
            is_new, last_entered_by[own] = last_entered_by[own] != link, link
            entering[own] += is_new
            count += np.uint64(is_new)
        first_link[done] = count

    ordered = np.empty((3, count), np.uint32)
    for start in range(starts):
        queue[start] = start
    done, queued, count = _ZERO, starts, _ZERO
    while done < queued:
        tail, done = queue[done], done + _ONE
        for k in range(first_link[tail], first_link[tail + 1]):
            queue[queued] = head = heads[k]
            ordered[0, count], ordered[1, count], ordered[2, count] = links[k], tail, head
            count += _ONE
            entering[head] -= 1
            queued += np.uint64(entering[head] == 0)
    return ordered[0], ordered[1], ordered[2], number, int(reached)
