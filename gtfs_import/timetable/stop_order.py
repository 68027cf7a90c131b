"""Merges the stop sequences of one direction into a single order that all of them follow."""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

import networkx as nx
import numpy as np

from ...common.arrays import Ints

# A stop, and which of its places in the order this is.
_Visit = tuple[int, int]


def merge_orders(sequences: Sequence[Ints]) -> tuple[Ints, list[Ints]]:
    """The merged stops, and where each sequence's calls are in it. Give the longest first.

    A stop is listed again only if a sequence passes it twice or two disagree about order.
    """
    if len(sequences) == 1:
        return sequences[0], [np.arange(len(sequences[0]))]
    precedes = nx.DiGraph()
    paths = [_add(precedes, sequence.tolist()) for sequence in sequences]
    order = _in_order(precedes)
    position = {visit: number for number, visit in enumerate(order)}
    stops = np.array([stop for stop, _ in order])
    return stops, [np.array([position[visit] for visit in path]) for path in paths]


def _add(precedes: nx.DiGraph, stops: list[int]) -> list[_Visit]:
    path = _number_visits(stops, Counter())
    new_steps = [step for step in pairwise(path) if not precedes.has_edge(*step)]
    new_visits = [visit for visit in path if visit not in precedes]
    precedes.add_edges_from(new_steps)
    if new_steps and not nx.is_directed_acyclic_graph(precedes):
        precedes.remove_edges_from(new_steps)
        precedes.remove_nodes_from(new_visits)
        path = _align(stops, _in_order(precedes))
        nx.add_path(precedes, path)
    return path


def _number_visits(stops: list[int], seen: Counter[int]) -> list[_Visit]:
    visits = []
    for stop in stops:
        visits.append((stop, seen[stop]))
        seen[stop] += 1
    return visits


def _in_order(precedes: nx.DiGraph) -> list[_Visit]:
    """Sort the visits topologically. Ties go to the earliest added, to keep branches together."""
    age = {visit: number for number, visit in enumerate(precedes)}
    return list(nx.lexicographical_topological_sort(precedes, key=age.__getitem__))


def _align(stops: list[int], order: list[_Visit]) -> list[_Visit]:
    """Reuse as many visits as can keep their order (a longest common subsequence); add the rest."""
    listed = np.array([stop for stop, _ in order])
    common = np.zeros((len(stops) + 1, len(order) + 1), dtype=np.int32)
    for call, stop in enumerate(stops):
        best = np.maximum(common[call, 1:], common[call, :-1] + (listed == stop))
        common[call + 1, 1:] = np.maximum.accumulate(best)

    seen = Counter(stop for stop, _ in order)
    path, end = [], len(order)
    for call in range(len(stops), 0, -1):
        if common[call, end] == common[call - 1, end]:
            path += _number_visits([stops[call - 1]], seen)
        else:
            end = int(np.argmax(common[call] == common[call, end])) - 1
            path.append(order[end])
    return path[::-1]
