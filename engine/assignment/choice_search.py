"""Compiled search for the links that riders consider on their way to one destination."""

from typing import NamedTuple

import numpy as np

from ...common.arrays import Bools, Floats, Ints, group_starts
from ..threads import kernel
from .links import Links

# Distances that differ by less are equal, whatever rounding did to them.
TIE = 1e-9
# Every link is at least this long, so that crossing one always brings a rider nearer.
SHORTEST = 1e-6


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


class GraphIndex:
    """The order of a `Graph`, which is the same whatever its links' lengths.

    With `bundle_by_call`, the links that board a line at one call form a bundle.
    """

    def __init__(self, links: Links, bundle_by_call: bool) -> None:
        self._entering = np.argsort(links.head, kind="stable")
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
        self._handicap, self.bundle_count = TIE * place_in_bundle, len(bundle_start)
        self._unmeasured = Graph(
            first_entering=group_starts(links.head, nodes).astype(np.uint32),
            entering_tail=links.tail[self._entering],
            entering_length=np.empty(0),
            first_bundle=group_starts(tail[order][bundle_start], nodes).astype(np.uint32),
            first_leaving=first_leaving.astype(np.uint32),
            leaving_link=leaving.astype(np.uint32),
            leaving_head=links.head[leaving],
            leaving_length=np.empty(0),
        )

    def graph(self, length: Floats) -> Graph:
        length, graph = np.maximum(length, SHORTEST), self._unmeasured
        leaving = length[graph.leaving_link] + self._handicap
        return graph._replace(entering_length=length[self._entering], leaving_length=leaving)


@kernel
def find_choices(graph: Graph, destination: int, origins: Ints) -> tuple[Ints, Bools]:
    """The links that lead nearer to `destination` and that riders from `origins` can reach.

    Returns them farthest tail first, which is a topological order, and which origins have a path.
    """
    first_bundle, first_leaving, links, heads, lengths = graph[3:]
    distance, nearest_first = _shortest_paths(graph, destination)
    reached = np.zeros(len(distance), np.bool_)
    reached[origins] = True
    # Lines that share a link may each find it their best, and it must count once.
    chosen = np.zeros(len(links), np.bool_)
    choices = np.empty(len(first_leaving), np.uint32)
    count = 0
    for node in nearest_first[::-1]:
        if not reached[node]:
            continue
        for bundle in range(first_bundle[node], first_bundle[node + 1]):
            best, least = np.uint64(first_leaving[bundle]), np.inf
            for entry in range(first_leaving[bundle], first_leaving[bundle + 1]):
                through = lengths[entry] + distance[heads[entry]]
                best = np.uint64(entry) if through < least else best
                least = min(least, through)
            if distance[heads[best]] < distance[node] - TIE and not chosen[links[best]]:
                choices[count] = links[best]
                chosen[links[best]] = reached[heads[best]] = True
                count += 1
    return choices[:count].copy(), np.isfinite(distance[origins])


@kernel
def _shortest_paths(graph: Graph, destination: int) -> tuple[Floats, Ints]:
    """Dijkstra's distances to `destination`, and the nodes with a path, nearest first.

    SciPy's search holds the interpreter lock and does not give the order.
    """
    first_entering, tails, lengths = graph[:3]
    node_count = len(first_entering) - 1
    distance = np.full(node_count, np.inf)
    settled = np.empty(node_count, np.uint32)
    # A binary heap of nodes with their distances beside them, and each node's place in it.
    heap, keys = np.empty(node_count + 1, np.uint32), np.full(node_count + 1, np.inf)
    place = np.full(node_count, -1, np.int32)
    distance[destination], heap[0], keys[0] = 0.0, destination, 0.0
    waiting, count = 1, 0
    while waiting:
        node, here = heap[0], keys[0]
        settled[count] = node
        count += 1
        waiting -= 1
        last, key, at = heap[waiting], keys[waiting], 0
        keys[waiting] = np.inf
        while 2 * at + 1 < waiting:
            child = 2 * at + 1 + (keys[2 * at + 2] < keys[2 * at + 1])
            if keys[child] >= key:
                break
            heap[at], keys[at], place[heap[child]] = heap[child], keys[child], at
            at = child
        if waiting:
            heap[at], keys[at], place[last] = last, key, at

        for entry in range(first_entering[node], first_entering[node + 1]):
            tail, through = tails[entry], here + lengths[entry]
            if through < distance[tail]:
                distance[tail], at = through, place[tail]
                if at < 0:
                    at, waiting = waiting, waiting + 1
                while at > 0 and keys[(at - 1) >> 1] > through:
                    parent = (at - 1) >> 1
                    heap[at], keys[at], place[heap[parent]] = heap[parent], keys[parent], at
                    at = parent
                heap[at], keys[at], place[tail] = tail, through, at
    return distance, settled[:count]
