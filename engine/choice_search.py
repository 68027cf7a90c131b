"""Compiled search for the links that riders consider on their way to one destination."""

from typing import NamedTuple

import numpy as np

from .arrays import Bools, Floats, Ints, group_starts
from .links import Links
from .threads import kernel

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


def index_graph(links: Links, length: Floats, bundle_by_call: bool) -> Graph:
    """With `bundle_by_call`, the links that board a line at one call form a bundle."""
    length = np.maximum(length, SHORTEST)
    entering = np.argsort(links.head, kind="stable")

    leaving = bundle = np.arange(len(links))
    if bundle_by_call:
        walks = leaving[links.ride_link_count :]
        leaving = np.concatenate([links.ride_link, walks])
        bundle = np.concatenate([links.rides.board, walks])
    tail = links.tail[leaving]
    key = tail.astype(np.int64) << 32 | bundle
    order = np.argsort(key, kind="stable")
    leaving = leaving[order]
    bundle_start = np.flatnonzero(np.diff(key[order], prepend=-1))
    return Graph(
        first_entering=group_starts(links.head, links.nodes.count).astype(np.uint32),
        entering_tail=links.tail[entering],
        entering_length=length[entering],
        first_bundle=group_starts(tail[order][bundle_start], links.nodes.count).astype(np.uint32),
        first_leaving=np.append(bundle_start, len(leaving)).astype(np.uint32),
        leaving_link=leaving.astype(np.uint32),
        leaving_head=links.head[leaving],
        leaving_length=length[leaving],
    )


@kernel
def find_choices(graph: Graph, destination: int, origins: Ints) -> tuple[Ints, Bools]:
    """The links that lead nearer to `destination` and that riders from `origins` can reach.

    Returns them farthest tail first, which is a topological order, and which origins have a path.
    """
    distance, nearest_first = _shortest_paths(graph, destination)
    reached = np.zeros(len(distance), np.bool_)
    reached[origins] = True
    choices = np.empty(len(graph.first_leaving), np.uint32)
    count = 0
    for node in nearest_first[::-1]:
        if not reached[node]:
            continue
        node_start = count
        for bundle in range(graph.first_bundle[node], graph.first_bundle[node + 1]):
            best = _best_of_bundle(graph, bundle, distance)
            link, head = graph.leaving_link[best], graph.leaving_head[best]
            nearer = distance[head] < distance[node] - TIE
            # Lines that share a link may each find it their best.
            if nearer and not (reached[head] and link in choices[node_start:count]):
                choices[count] = link
                count += 1
                reached[head] = True
    return choices[:count].copy(), np.isfinite(distance[origins])


@kernel
def _best_of_bundle(graph: Graph, bundle: int, distance: Floats) -> int:
    best, least = graph.first_leaving[bundle], np.inf
    for entry in range(graph.first_leaving[bundle], graph.first_leaving[bundle + 1]):
        through = graph.leaving_length[entry] + distance[graph.leaving_head[entry]]
        if through < least - TIE:
            best, least = entry, through
    return int(best)


@kernel
def _shortest_paths(graph: Graph, destination: int) -> tuple[Floats, Ints]:
    """Dijkstra's distances to `destination`, and the nodes with a path, nearest first.

    SciPy's search holds the interpreter lock and does not give the order.
    """
    node_count = len(graph.first_entering) - 1
    distance = np.full(node_count, np.inf)
    settled = np.empty(node_count, np.uint32)
    heap = np.empty(node_count, np.uint32)
    place = np.full(node_count, -1, np.int32)
    distance[destination], heap[0] = 0.0, destination
    waiting, count = 1, 0
    while waiting:
        node = settled[count] = heap[0]
        count += 1
        waiting -= 1
        _sink(heap, place, distance, heap[waiting], waiting)
        here = distance[node]
        for entry in range(graph.first_entering[node], graph.first_entering[node + 1]):
            tail = graph.entering_tail[entry]
            through = here + graph.entering_length[entry]
            if through < distance[tail]:
                distance[tail] = through
                if place[tail] < 0:
                    place[tail] = waiting
                    waiting += 1
                _rise(heap, place, distance, tail)
    return distance, settled[:count]


@kernel
def _rise(heap: Ints, place: Ints, distance: Floats, node: int) -> None:
    at = place[node]
    while at > 0 and distance[heap[(at - 1) >> 1]] > distance[node]:
        heap[at] = heap[(at - 1) >> 1]
        place[heap[at]] = at
        at = (at - 1) >> 1
    heap[at], place[node] = node, at


@kernel
def _sink(heap: Ints, place: Ints, distance: Floats, node: int, size: int) -> None:
    at, child = 0, 1
    while child < size:
        child += distance[heap[min(child + 1, size - 1)]] < distance[heap[child]]
        if distance[heap[child]] >= distance[node]:
            break
        heap[at] = heap[child]
        place[heap[at]] = at
        at, child = child, 2 * child + 1
    heap[at], place[node] = node, at
