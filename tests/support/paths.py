"""The paper's model written out path by path, sharing no code with the engine."""

from collections import defaultdict
from itertools import combinations, pairwise

import networkx as nx
import numpy as np
from scipy.special import logsumexp, softmax


class PathModel:
    def __init__(self, content):
        self.content, self.parameters = content, content["parameters"]
        self.rides = defaultdict(list)
        for route in content["routes"]:
            for i, j in combinations(range(len(route["stops"])), 2):
                self.rides[route["stops"][i], route["stops"][j]].append((route, i, j))
        self.graph = nx.DiGraph()
        for link, rides in self.rides.items():
            self.graph.add_edge(*link, weight=min(sum(r["minutes"][i:j]) for r, i, j in rides))

    def paths(self, origin, destination):
        """The efficient paths, each as a list of links."""
        left = nx.shortest_path_length(self.graph, target=destination, weight="weight")
        if origin not in left:
            return []
        efficient = nx.DiGraph(
            (a, b) for a, b in self.graph.edges if b in left and left[b] < left[a] - 1e-9
        )
        return [list(pairwise(p)) for p in nx.all_simple_paths(efficient, origin, destination)]

    def choose(self, pair, cost):
        """A pair's paths, their logit shares, and its trips."""
        paths, theta = self.paths(pair["origin"], pair["destination"]), self.parameters["theta"]
        if not paths:
            return [], [], 0.0
        utility = np.array([-theta * sum(cost[link] for link in path) for path in paths])
        trips = max(0.0, pair["base"] + pair["slope"] * logsumexp(utility) / theta)
        return paths, softmax(utility), trips

    def flows(self, cost):
        flow = dict.fromkeys(self.rides, 0.0)
        for pair in self.content["demand"]:
            paths, shares, trips = self.choose(pair, cost)
            for path, share in zip(paths, shares, strict=True):
                for link in path:
                    flow[link] += share * trips
        return flow

    def costs(self, flow, fare_factor=1.0):
        """Eq. 3."""
        p, cost = self.parameters, {}
        for link, rides in self.rides.items():
            frequency = sum(r["frequency"] for r, _, _ in rides)
            capacity = sum(r["frequency"] * r["capacity"] for r, _, _ in rides)
            competing = {
                (a, b)
                for r, i, j in rides
                for a in r["stops"][: i + 1]
                for b in r["stops"][j + 1 :]
            }
            load = flow[link] + sum(flow[other] for other in competing)
            riding = sum(
                r["frequency"]
                * (p["value_of_ride"] * sum(r["minutes"][i:j]) + fare_factor * _fare(r, i, j))
                for r, i, j in rides
            )
            crowding = p["crowding_minutes"] * (load / capacity) ** p["crowding_power"]
            cost[link] = riding / frequency + p["value_of_wait"] * (60 / frequency + crowding)
        return cost


def _fare(route, i, j):
    if "stop_fares" in route:
        return route["stop_fares"][i]
    return route["fare"] if "fare" in route else route["fare_per_km"] * sum(route["km"][i:j])
