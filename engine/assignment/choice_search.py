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
BATCH = 32
NONE = -1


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


def find_choices(
    graph: Graph, destinations: Ints, origins: Sequence[Ints]
) -> Iterator[tuple[Ints, Bools]]:
    """For each destination, the links that lead nearer and that riders from its origins can reach.

    They come in topological order, and with which of the origins have a path.
    """
    distance = _distances(graph, destinations)
    for number, (best, own) in enumerate(
        zip(_best_of_bundles(graph, distance), origins, strict=True)
    ):
        yield _in_order(graph, best, own), np.isfinite(distance[own, number])


@kernel
def _distances(graph: Graph, destinations: Ints) -> Floats:
    """From each node (rows) to each destination."""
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
    """For each destination (rows), the best entry of each bundle; `NONE` if it leads no nearer."""
    first_bundle, first_leaving, _, heads, lengths = graph[3:]
    batch = distance.shape[1]
    best = np.empty((batch, len(first_leaving) - 1), np.int32)
    least, left, taken = np.empty(batch), np.empty(batch), np.empty(batch, np.int64)
    for node in range(len(distance)):
        here = distance[node]
        for bundle in range(first_bundle[node], first_bundle[node + 1]):
            first = np.int64(first_leaving[bundle])
            there = distance[heads[first]]
            for k in range(batch):
                least[k], left[k], taken[k] = lengths[first] + there[k], there[k], first
            for entry in range(first + 1, np.int64(first_leaving[bundle + 1])):
                there, length = distance[heads[entry]], lengths[entry]
                for k in range(batch):
                    through = length + there[k]
                    is_better = through < least[k]
                    taken[k] = entry if is_better else taken[k]
                    left[k] = there[k] if is_better else left[k]
                    least[k] = through if is_better else least[k]
            for k in range(batch):
                best[k, bundle] = taken[k] if left[k] < here[k] - TIE else NONE
    return best


@kernel
def _in_order(graph: Graph, best: Ints, origins: Ints) -> Ints:
    """Follow `best` from the origins, and then order what was reached by Kahn's method.

    Each list is written to first and lengthened after, which spares an unpredictable branch.
    """
    first_bundle, _, links, heads, _ = graph[3:]
    nodes = len(first_bundle) - 1
    queue, entries = np.empty(nodes + 1, np.uint32), np.empty(len(best) + 1, np.uint32)
    span, entering = np.empty((nodes, 2), np.int32), np.zeros(nodes, np.int32)
    is_origin, starts = np.zeros(nodes, np.bool_), 0
    for origin in origins:
        queue[starts] = origin
        starts += not is_origin[origin]
        is_origin[origin] = True
    done, queued, count = 0, starts, 0
    while done < queued:
        node, done = queue[done], done + 1
        span[node, 0] = count
        for bundle in range(first_bundle[node], first_bundle[node + 1]):
            entries[count] = best[bundle]
            count += best[bundle] != NONE
        span[node, 1] = count
        for k in range(span[node, 0], count):
            queue[queued] = head = heads[entries[k]]
            queued += entering[head] == 0
            entering[head] += 1

    # Lines that share a link may each find it their best, and it must count once.
    choices, chosen = np.empty(count + 1, np.uint32), np.zeros(len(links), np.bool_)
    done, queued, count = 0, starts, 0
    while done < queued:
        node, done = queue[done], done + 1
        for k in range(span[node, 0], span[node, 1]):
            choices[count] = link = links[entries[k]]
            count += not chosen[link]
            chosen[link] = True
            queue[queued] = head = heads[entries[k]]
            entering[head] -= 1
            queued += entering[head] == 0
    return choices[:count]
