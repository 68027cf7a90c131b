"""Choice sets: the links that riders consider towards each destination (assumption A11)."""

from dataclasses import dataclass
from functools import cached_property
from hashlib import sha256
from itertools import chain, pairwise
from typing import NamedTuple
from weakref import WeakValueDictionary

import numpy as np

from ...common.arrays import Bools, Floats, Ints
from ...common.size import check_memory, check_size
from ..network.lines import Network
from ..network.rides import Rides, list_rides
from ..network.tickets import PAY_EVERY_RIDE
from ..network.timing import with_shared_spans, with_timed_changes
from ..plan import PeriodPlan
from ..threads import in_parallel
from .behaviour import Behaviour, Rules
from .choice_search import BATCH, ChoiceSet, GraphIndex, find_choices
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


class _Candidates(NamedTuple):
    """Every link of the lines that run, before any is chosen."""

    links: Links
    graph_index: GraphIndex
    competing: CompetingLinks | None


class LinkBuilder:
    """Builds one network's links, which change only when a line closes."""

    def __init__(self, network: Network, rules: Rules) -> None:
        self.network, self._rules = network, rules
        self._built: dict[bool, tuple[bytes, _Candidates]] = {}

    @cached_property
    def rides(self) -> Rides:
        return list_rides(self.network)

    @cached_property
    def _timed(self) -> tuple[Network, Rides]:
        network, rides = with_timed_changes(self.network, self.rides)
        return network, with_shared_spans(network, rides)

    def at(self, frequency: Floats, rides_pay: bool) -> _Candidates:
        # Tickets mean nothing to those who do not pay by the ride, but the paper's crowding
        # needs every class on the same links.
        with_tickets = rides_pay or not self._rules.on_board_crowding
        running = frequency > 0
        if self._built.get(with_tickets, (None,))[0] != running.tobytes():
            self._built[with_tickets] = running.tobytes(), self._build(running, with_tickets)
        return self._built[with_tickets][1]

    def _build(self, running: Bools, with_tickets: bool) -> _Candidates:
        (network, rides), rules = self._timed, self._rules
        if not (is_open := running[rides.line] & running[network.calls.line[rides.alight]]).all():
            rides = rides[is_open]
        tickets = network.tickets if with_tickets else PAY_EVERY_RIDE
        links = build_links(network, rides, tickets, rules.walking)
        competing = None if rules.on_board_crowding else CompetingLinks(network, links)
        return _Candidates(links, GraphIndex(links, rules.prune_alighting), competing)


class ChoiceBuilder:
    """Builds one class's choice sets for a plan's own fares and frequencies.

    It caches the latest choice sets, and any others that are still referenced.
    """

    def __init__(
        self, links: LinkBuilder, behaviour: Behaviour, demand: Demand, threads: int
    ) -> None:
        self._links, self._network = links, links.network
        self._behaviour, self._demand, self._threads = behaviour, demand, threads
        self._built = WeakValueDictionary[object, Choices]()
        self._latest: Choices | None = None

    def at(self, plan: PeriodPlan, rides_pay: bool) -> Choices:
        key: object = (plan.frequency > 0).tobytes()
        if self._behaviour.rules.prune_alighting:
            key = plan.service_key, rides_pay and plan.fares.key
        self._latest = self._built.get(key)
        if self._latest is None:
            self._latest = self._built[key] = self._by_lengths(plan, rides_pay)
        return self._latest

    def _by_lengths(self, plan: PeriodPlan, rides_pay: bool) -> Choices:
        """The choice sets, cached by link lengths, which different fare structures may share."""
        candidates = self._links.at(plan.frequency, rides_pay)
        length = self._lengths(candidates.links, plan, rides_pay)
        key = (plan.frequency > 0).tobytes(), rides_pay, sha256(length.data).digest()
        found = self._built[key] = self._built.get(key) or self._build(candidates, length)
        return found

    def _build(self, candidates: _Candidates, length: Floats) -> Choices:
        links, index, competing = candidates
        sets = self._search(links, index, length)
        if competing:
            return Choices(links, competing, self._loader(sets))

        # Many links are nobody's choice; dropping them shortens every later pass.
        chosen = np.zeros(len(links), bool)
        chosen[sets.link] = True
        links = links.only(chosen)
        sets = sets._replace(link=(np.cumsum(chosen) - 1).astype(np.uint32)[sets.link])
        return Choices(links, OnBoard(self._network, links.rides), self._loader(sets))

    def _loader(self, sets: Sets) -> Loader:
        return Loader(sets, self._behaviour.theta, self._threads_for(len(sets.link)))

    def _threads_for(self, work: int) -> int:
        return max(1, min(self._threads, work // LINKS_PER_THREAD))

    def _lengths(self, links: Links, plan: PeriodPlan, rides_pay: bool) -> Floats:
        """What "nearer" is measured in: generalised cost, or minutes on the fastest line."""
        if not self._behaviour.rules.prune_alighting:
            return np.concatenate([links.rides.minutes[links.first_ride], links.walk_minutes])
        threads = self._threads_for(len(links.rides))
        return LinkCosts(links, self._behaviour, plan, rides_pay, threads).uncrowded

    def _search(self, links: Links, index: GraphIndex, length: Floats) -> Sets:
        demand, nodes = self._demand, links.nodes
        zones, first_pair = np.unique(demand.destination, return_index=True)
        first_pair = np.append(first_pair, len(demand.destination))
        remedy = "Use fewer zones."
        check_size(len(zones) * len(links), MAX_ZONES_TIMES_LINKS, "zones × links", remedy)
        graph, likely_choices = index.graph(length), len(zones) * index.bundle_count / 2
        check_size(likely_choices, MAX_CHOICES, "choices", remedy)
        check_memory(len(demand.origin), likely_choices, remedy)
        origin = nodes.origin + demand.origin.astype(np.intp)
        destination = nodes.destination + zones.astype(np.intp)

        origins = [origin[start:end] for start, end in pairwise(first_pair.tolist())]

        def search(batch: Ints) -> list[ChoiceSet]:
            return [*find_choices(graph, destination[batch], [origins[one] for one in batch])]

        # Neighbours settle in the same rounds, and feeds tend to list nearby stops together.
        order = np.argsort(self._network.nearest_stop[zones], kind="stable")
        batches = np.split(order, range(BATCH, len(order), BATCH))
        threads = self._threads_for(len(zones) * len(links) // 5)
        searched = [*chain(*in_parallel(search, batches, threads))]
        sets = Sets.of([searched[place] for place in np.argsort(order)])
        if not self._behaviour.rules.walking:
            stop = self._network.nearest_stop
            sets.connected[stop[demand.origin] == stop[demand.destination]] = False
        return sets
