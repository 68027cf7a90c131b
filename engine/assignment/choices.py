"""Choice sets: the links that riders consider towards each destination (assumption A11)."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...common.arrays import Bools, Floats, Ints
from ...common.size import check_memory, check_size
from ..network.lines import Network
from ..network.rides import Rides, list_rides
from ..plan import Plan
from ..threads import in_parallel
from .behaviour import Behaviour
from .choice_search import find_choices, index_graph
from .costs import LinkCosts
from .crowding import CompetingLinks, Crowding, OnBoard
from .demand import Demand
from .links import Links, build_links
from .loading import Loader, Sets

MAX_ZONES_TIMES_LINKS = 20_000_000_000
MAX_CHOICES = 500_000_000
# With less work than this for each, threads cost more than they save.
LINKS_PER_THREAD = 100_000


@dataclass(frozen=True, eq=False)
class Choices:
    """Links and choice sets. While they stay fixed, flows are smooth in the plan."""

    links: Links
    crowding: Crowding
    loader: Loader

    @property
    def connected(self) -> Bools:
        """The pairs of zones with a path."""
        return self.loader.sets.connected

    @property
    def count(self) -> int:
        return len(self.loader.sets.link)


class ChoiceBuilder:
    """Builds the choice sets for given frequencies, and remembers the latest.

    Sets are judged at today's fares: by assumption A10, fares do not change them.
    """

    def __init__(
        self, network: Network, behaviour: Behaviour, demand: Demand, today: Plan, threads: int
    ) -> None:
        self._network, self._behaviour, self._demand = network, behaviour, demand
        self._today, self._threads = today, threads
        self._built: dict[bytes, Choices] = {}

    @cached_property
    def rides(self) -> Rides:
        return list_rides(self._network)

    def at(self, frequency: Floats) -> Choices:
        rules = self._behaviour.rules
        frequency_matters = rules.prune_slow_lines or rules.prune_alighting
        key = (frequency if frequency_matters else frequency > 0).tobytes()
        if key not in self._built:
            self._built = dict(list(self._built.items())[-1:]) | {key: self._build(frequency)}
        return self._built[key]

    def _build(self, frequency: Floats) -> Choices:
        network, rules = self._network, self._behaviour.rules
        links = build_links(network, self.rides, self._behaviour, frequency)
        competing = None if rules.on_board_crowding else CompetingLinks(network, links)
        sets = self._search(links, self._lengths(links, frequency))
        if competing:
            return Choices(links, competing, self._loader(links, sets))

        # Many links are nobody's choice; dropping them shortens every later pass.
        chosen = np.zeros(len(links), bool)
        chosen[sets.link] = True
        links = links.only(chosen)
        sets = sets._replace(link=(np.cumsum(chosen) - 1).astype(np.uint32)[sets.link])
        return Choices(links, OnBoard(network, links), self._loader(links, sets))

    def _loader(self, links: Links, sets: Sets) -> Loader:
        threads = self._threads_for(len(sets.link))
        return Loader(links, sets, self._behaviour.theta, threads)

    def _threads_for(self, work: int) -> int:
        return max(1, min(self._threads, work // LINKS_PER_THREAD))

    def _lengths(self, links: Links, frequency: Floats) -> Floats:
        """What "nearer" is measured in: generalised cost, or minutes on the fastest line."""
        if not self._behaviour.rules.prune_alighting:
            return np.concatenate([links.rides.minutes[links.first_ride], links.walk_minutes])
        plan = replace(self._today, frequency=frequency)
        rides_pay = self._demand.journey_fare is None
        return LinkCosts(self._network, links, self._behaviour, plan, rides_pay).uncrowded

    def _search(self, links: Links, length: Floats) -> Sets:
        demand, nodes = self._demand, links.nodes
        zones, first_pair = np.unique(demand.destination, return_index=True)
        first_pair = np.append(first_pair, len(demand.destination))
        remedy = "Use fewer zones."
        check_size(len(zones) * len(links), MAX_ZONES_TIMES_LINKS, "zones × links", remedy)
        graph = index_graph(links, length, self._behaviour.rules.prune_alighting)
        likely_choices = len(zones) * len(graph.first_leaving) / 2
        check_size(likely_choices, MAX_CHOICES, "choices", remedy)
        check_memory(len(demand.origin), likely_choices, remedy)
        origin = nodes.origin + demand.origin.astype(np.intp)
        destination = nodes.destination + zones.astype(np.intp)

        def search(part: Ints) -> list[tuple[Ints, Bools]]:
            return [
                find_choices(graph, destination[d], origin[first_pair[d] : first_pair[d + 1]])
                for d in part
            ]

        parts = np.array_split(np.arange(len(zones)), self._threads_for(len(zones) * len(links)))
        found = [result for part in in_parallel(search, parts) for result in part]
        connected = np.concatenate([has_path for _, has_path in found])
        if not self._behaviour.rules.walking:
            stop = self._network.nearest_stop
            connected &= stop[demand.origin] != stop[demand.destination]
        return Sets(
            destination=destination,
            first_choice=np.cumsum([0, *(len(choices) for choices, _ in found)]),
            link=np.concatenate([choices for choices, _ in found]),
            first_pair=first_pair,
            origin=origin.astype(np.uint32),
            connected=connected,
        )
