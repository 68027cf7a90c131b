"""What each ride or journey of a feed costs under a plan, at each time of the week."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from ....common.arrays import Floats, Ints
from ....common.wording import counted
from ....engine.fares import DISTANCE, Fares, FareStructure, Terms, structure_in
from ....engine.fares.structure import Amounts
from ....gtfs_import.fares.pricing import possible_rides
from ....schema.labels import DIRECTION_KEY
from ...results import PlanTables
from ...runs.plan_table import FARE_TERMS, OFF_PEAK
from .rides import RIDE, list_rides, published_journeys, published_rides
from .source import SourceFeed, StudiedFeeds
from .tickets import Transfers

_DECIMALS = 6
# Every distinct price is a row of fare_attributes.txt, and a city has a million distances.
_DISTANCE_DECIMALS = 4
NO_KIND = -1


@dataclass(frozen=True, eq=False)
class PriceList:
    """The prices of some periods.

    Attributes:
        rides: the columns of `RIDE`; `price`, NaN if unknown; `reducible`, the part of it to which
            a transfer discount applies; and `kind`, as in `Transfers`, or `NO_KIND`.
        zones: for journey fares, whose rides have no route, the zone of each stop by its id.
            Otherwise each stop is its own zone.
    """

    rides: pd.DataFrame
    is_off_peak: bool
    periods: list[int]
    zones: pd.Series | None = None


class Pricer:
    """Prices one feed's rides under any plan, and works out once what all plans share."""

    def __init__(self, studied: StudiedFeeds, source: SourceFeed) -> None:
        self._studied, self._source = studied, source
        self._own = studied.feed_of_direction == source.number
        self._published: dict[int, pd.DataFrame] = {}

    @cached_property
    def transfers(self) -> Transfers:
        return Transfers.of(self._studied.services[0].prices.tickets)

    def repriced(self, plan: PlanTables, today: PlanTables) -> set[str]:
        """The feed's own ids of those of its routes whose fares the plan changes."""
        terms = plan.plan.columns.intersection(["fare", *FARE_TERMS, OFF_PEAK])
        same = np.isclose(plan.plan[terms], today.plan[terms], 1e-9, 0, equal_nan=True)
        routes = self._studied.timetable.routes
        changed = routes["route_id"].isin(plan.plan["route_id"][~same.all(axis=1)])
        ids = routes["feed_route_id"][changed & (routes["feed"] == self._source.number)]
        return set(self._studied_id.index[self._studied_id.isin(ids)])

    @cached_property
    def _studied_id(self) -> pd.Series:
        """For each route id of the feed, that of the version which was studied, or else its own."""
        routes, ids = self._studied.timetable.routes, self._source.schedule.routes["route_id"]
        own = ids.where(ids.isin(routes["feed_route_id"][routes["feed"] == self._source.number]))
        version = own.groupby(self._source.first_version).transform("first")
        return own.fillna(version).fillna(ids).set_axis(ids)

    def price_lists(
        self, plan: PlanTables, repriced: set[str], warnings: list[str]
    ) -> list[PriceList]:
        """The plan's distinct price lists. The first also covers hours that are in no period."""
        periods, (fares, factor) = self._studied.periods, _fares_in(plan, self._studied)
        # Hours outside the standard week are off-peak. The user's own periods may leave out a peak.
        study = self._studied.study
        quiet = study.has_year and not isinstance(study.periods, dict)
        like_rest = next((n for n, one in enumerate(periods) if one.off_peak == quiet), 0)
        cases = {self._fare_regime(like_rest, quiet, factor): list[int]()}
        for number, period in enumerate(periods):
            cases.setdefault(self._fare_regime(number, period.off_peak, factor), []).append(number)
        lists: list[PriceList] = []
        for (number, is_reduced), own in cases.items():
            posted = fares.times(factor) if is_reduced else fares
            journeys = self._journeys(plan, posted, number, warnings)
            rides, zones = journeys or (self._rides(posted, number, repriced, warnings), None)
            if same := next((one for one in lists if one.rides.equals(rides)), None):
                same.periods.extend(own)
            else:
                is_off_peak = is_reduced or (bool(own) and all(periods[n].off_peak for n in own))
                lists.append(PriceList(rides, is_off_peak, own, zones))
        return lists

    def _fare_regime(self, number: int, off_peak: bool, factor: Floats) -> tuple[int, bool]:
        """The first period with this one's fares today, and whether the off-peak factor applies."""
        varies = "timeframes" in self._source.feed.tables
        return number if varies else 0, off_peak and bool((factor != 1).any())

    def _journeys(
        self, plan: PlanTables, fares: Fares, period: int, warnings: list[str]
    ) -> tuple[pd.DataFrame, pd.Series] | None:
        """Fares between zones, and each stop's zone, or None if rides are priced one by one."""
        service = self._studied.services[period]
        open_ways = set(map(tuple, plan.routes.query("frequency > 0")[DIRECTION_KEY].to_numpy()))
        running = np.flatnonzero([key in open_ways for key in self._studied.keys])
        if not service.prices.journey or not fares.price_journeys(np.zeros(0), running):
            return None
        if not (today := published_journeys(self._source, service.timetable)):
            warnings.append(
                "Not all of the feed's service has journey fares, so the plan's are written for "
                "each ride, with free transfers."
            )
            return None
        priced = fares.price_journeys(today.prices.ravel(), running)
        price = np.round(priced.fare if priced else np.nan, _DECIMALS)
        names = np.array([f"Z{zone + 1}" for zone in range(len(today.prices))], object)
        ends = {"origin_id": names.repeat(len(names)), "destination_id": np.tile(names, len(names))}
        rides = pd.DataFrame({"route_id": "", **ends, "price": price, "reducible": 0.0})
        served = np.unique(self._source.schedule.calls["stop"])
        stop_ids = self._source.schedule.stops["stop_id"][served]
        zones = pd.Series(names[today.zones[served]], stop_ids)
        in_use = rides["origin_id"].isin(zones) & rides["destination_id"].isin(zones)
        return rides[in_use].assign(kind=NO_KIND), zones

    def _rides(
        self, fares: Fares, period: int, repriced: set[str], warnings: list[str]
    ) -> pd.DataFrame:
        """All the feed's rides: those that were studied, and those of other hours and days."""
        planned = self._planned(fares, period).sort_values("price", kind="stable")
        is_repeat = planned.duplicated(RIDE)
        warnings += counted(
            "GTFS has one fare for a pair of stops, so the lowest is written where {} can be "
            "ridden between them in two ways",
            "route",
            planned["route_id"][is_repeat & ~planned.duplicated([*RIDE, "price"])].sort_values(),
        )
        if period not in self._published:
            when = self._studied.services[period].timetable
            self._published[period] = published_rides(self._source, when)
        rides = self._published[period].rename(columns={"price": "published"})
        own_ids = rides["route_id"].to_numpy()
        rides = rides.assign(route_id=self._studied_id[own_ids].to_numpy())
        rides = rides.merge(planned[~is_repeat], how="left", on=RIDE)
        is_repriced = rides["route_id"].isin(repriced)
        guessed = _extrapolated(rides).where(is_repriced | rides["published"].isna())
        price = rides["price"].fillna(guessed)
        warnings += counted(
            "Rides that run only outside the hours studied keep the feed's fare, if any, on {}",
            "route",
            rides["route_id"][is_repriced & price.isna()],
        )
        price = price.fillna(rides["published"])
        reducible, kind = rides["reducible"].fillna(price), self._kinds(rides, warnings)
        return rides[RIDE].assign(route_id=own_ids, price=price, reducible=reducible, kind=kind)

    def _planned(self, fares: Fares, period: int) -> pd.DataFrame:
        """A row for each ride of each pattern that was studied."""
        services, transfers = self._studied.services, self.transfers
        timetable, least, priced = services[period].timetable, transfers.paid.min(), []
        for number, pattern in enumerate(timetable.patterns):
            if self._own[pattern.direction]:
                board, alight = np.nonzero(possible_rides(pattern))
                structure, terms = fares[pattern.direction]
                terms = terms._replace(level=np.asarray(terms.level)[pattern.positions[board]])
                km = np.append(0, np.cumsum(pattern.km))
                today = services[period].prices.tables[number][board, alight]
                legs = np.broadcast_to(services[0].prices.legs[number], (len(km), len(km)))
                columns = _priced(structure, terms, km[alight] - km[board], today, least)
                columns["kind"] = transfers.kind_of_leg[legs[board, alight]]
                priced.append((pattern, columns))
        return list_rides(timetable, priced)

    def _kinds(self, rides: pd.DataFrame, warnings: list[str]) -> pd.Series:
        """Each ride's kind for transfers. One not studied takes its route's or agency's usual."""
        kind, paid = rides["kind"], self.transfers.paid
        if len(paid) == 1:
            return kind.fillna(0).astype(int)
        warnings += counted(
            "Rides that run only outside the hours studied take the usual transfer rules of their "
            "route or agency, on {}",
            "route",
            rides["route_id"][kind.isna()],
        )
        agencies = self._source.schedule.routes.set_index("route_id")["agency_id"]
        for scope in (rides["route_id"], rides["route_id"].map(agencies)):
            usual = rides["kind"].groupby(scope).agg(lambda own: next(iter(own.mode()), np.nan))
            kind = kind.fillna(scope.map(usual))
        return kind.fillna(NO_KIND).astype(int)


def _priced(
    structure: FareStructure, terms: Terms, km: Floats, today: Floats, least_paid: float
) -> dict[str, Floats | Ints]:
    """The `price` and `reducible` of rides. `least_paid` is the share left by the best discount."""
    full, reduced = (structure.price(terms, km, today, paid)[0] for paid in (1.0, least_paid))
    reducible = (full - reduced) / (1 - least_paid) if least_paid < 1 else full
    decimals = _DISTANCE_DECIMALS if structure is DISTANCE else _DECIMALS
    return {"price": np.round(full, decimals), "reducible": np.round(reducible, decimals)}


def _extrapolated(rides: pd.DataFrame) -> pd.Series:
    """Fares for rides of other hours: their route's, or else their stop's, if it has just one."""
    found = []
    for scope in (RIDE[:1], RIDE[:2]):
        planned = rides.groupby(scope, sort=False)["price"]
        lowest = planned.transform("min")
        found.append(lowest.where(lowest == planned.transform("max")))
    return found[0].fillna(found[1])


def _fares_in(plan: PlanTables, studied: StudiedFeeds) -> tuple[Fares, Floats]:
    """The fares that a plan table gives, and each direction's off-peak factor."""
    by_stop = dict(iter(plan.plan.dropna(subset="sequence").groupby(DIRECTION_KEY)))
    directions, factors = [], []
    for rows in (by_stop[key] for key in studied.keys):
        cells: dict[str, Amounts] = dict(rows[["fare", *FARE_TERMS]].iloc[0].dropna())
        if "fare" in cells:
            # The table has no row for the last stop.
            cells["fare"] = np.append(rows["fare"], rows["fare"].iloc[-1])
        directions.append(structure_in(cells))
        factors.append(rows[OFF_PEAK].iloc[0] if OFF_PEAK in rows else 1.0)
    return Fares.of(studied.services[0].today.fares.first_position, directions), np.array(factors)
