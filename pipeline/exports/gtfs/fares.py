"""A plan's fares as a feed's fare files.

The rules are written afresh for every route, since an old rule left beside them would win
wherever it was cheaper. They are always in Fares v1, and also in v2 where v1 cannot say it all.
"""

from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise

import numpy as np
import pandas as pd

from ....common.arrays import Ints
from ....common.wording import counted
from ....gtfs_import.fares import NO_CURRENCY
from ....gtfs_import.feed import Feed, fields
from ....gtfs_import.feed.schema import FARES_V2
from ....gtfs_import.window import DAY, Period
from .calendars import Calendars, clock
from .days import PlanDays
from .fare_files import v1_tables, v2_tables
from .prices import NO_KIND, PriceList
from .rides import RIDE
from .source import SourceFeed, StudiedFeeds
from .tickets import Transfers

# ISO 4217's code for "no currency". Validators refuse any amount of it in Fares v2.
_STAND_IN_CURRENCY = "USD"
_FROM_DEPARTURE_TO_DEPARTURE = "1"
# Files that state fares, or refer to the old fares and zones by id.
_SUPERSEDED = (
    *sorted({*FARES_V2, "fare_media"} - {"route_networks", "stop_areas"}),
    *("fare_rider_categories", "farezone_attributes"),
)
_SUPERSEDED_BY_V2 = ("areas", "networks", "route_networks", "stop_areas")

# A list of prices by its number, from one second of the day until another.
_Spell = tuple[int, int, int]


def fare_tables(
    studied: StudiedFeeds,
    source: SourceFeed,
    lists: list[PriceList],
    transfers: Transfers,
    currency: str | None,
    when: tuple[PlanDays, Calendars],
    warnings: list[str],
) -> dict[str, pd.DataFrame | None]:
    """The tables that change, with None for those that go."""
    feed, zones = source.feed, lists[0].zones
    names = timeframe_names(lists) if len(lists) > 1 else [""]
    rules = [
        _fewest_rules(one).assign(timeframe=name) for one, name in zip(lists, names, strict=True)
    ]
    every_rule = pd.concat(rules, ignore_index=True)
    has_discounts = _has_discounts(every_rule, transfers)
    needs_v2 = len(lists) > 1 or has_discounts

    superseded = (*_SUPERSEDED, *(_SUPERSEDED_BY_V2 if needs_v2 else ()))
    tables: dict[str, pd.DataFrame | None] = {
        name: None for name in superseded if f"{name}.txt" in feed.members
    }
    if tables:
        files = ", ".join(f"{name}.txt" for name in tables)
        warnings.append(f"The plan's fares take the place of {files}.")
    if currency is None:
        stand_in = f", and in {_STAND_IN_CURRENCY} where Fares v2 needs a real one" * needs_v2
        warnings.append(
            f"The feed names no currency, so fares are written in {NO_CURRENCY}{stand_in}."
        )
    warnings += _unpriced_routes(source)
    if has_discounts:
        warnings += _inexact_transfers(studied, every_rule, transfers)

    time_limit = _time_limit(studied, feed, warnings if has_discounts else [])
    peak = min(range(len(lists)), key=lambda number: lists[number].is_off_peak)
    tables |= v1_tables(feed, rules[peak], zones, transfers, currency or NO_CURRENCY, time_limit[0])
    if needs_v2:
        currency = currency or _STAND_IN_CURRENCY
        tables |= v2_tables(feed, every_rule, zones, transfers, currency, time_limit, warnings)
    if len(lists) > 1:
        tables["timeframes"] = timeframes_table(lists, studied.periods, *when)
    return tables


def _fewest_rules(prices: PriceList) -> pd.DataFrame:
    """One rule for a route or boarding stop that has one price, and else one for each ride."""
    rides, rules = prices.rides, []
    terms = rides.columns.drop(RIDE).tolist()
    # A ride with no known fare must not gain one from its neighbours' rule.
    rides = rides.assign(terms=rides.groupby(terms, dropna=False).ngroup())
    for scope in (RIDE[:1], RIDE[:2]) if prices.zones is None else ():
        within = rides.groupby(scope, sort=False)["terms"]
        is_uniform = within.transform("min") == within.transform("max")
        rules.append(rides.loc[is_uniform, [*scope, *terms]].drop_duplicates(scope))
        rides = rides[~is_uniform]
    listed = pd.concat([*rules, rides[[*RIDE, *terms]]], ignore_index=True).dropna(subset="price")
    return listed.fillna(dict.fromkeys(RIDE, "")).sort_values("route_id", kind="stable")


def _has_discounts(rules: pd.DataFrame, transfers: Transfers) -> bool:
    rules = rules[rules["kind"] != NO_KIND]
    reducible = rules["kind"][rules["reducible"] > 0].unique()
    return bool((transfers.paid[np.ix_(rules["kind"].unique(), reducible)] < 1).any())


def _unpriced_routes(source: SourceFeed) -> list[str]:
    """Warn of routes with no trip that the public can board, whose rides are not known."""
    feed, schedule = source.feed, source.schedule
    if not {"fare_attributes", "fare_leg_rules"} & feed.tables.keys():
        return []
    routes = schedule.routes["route_id"]
    unread = routes[routes.isin(feed.tables["trips"]["route_id"])]
    unread = unread[~unread.isin(routes.iloc[schedule.trips["route"]])]
    return counted(
        "No fare is written for {} of dial-a-ride or other unread trips", "route", unread
    )


def _inexact_transfers(
    studied: StudiedFeeds, rules: pd.DataFrame, transfers: Transfers
) -> Iterator[str]:
    """Warn wherever GTFS cannot express the model's transfer rules exactly."""
    # GTFS counts transfers only within one group of legs, which all save the same.
    limited = rules[rules["kind"].isin(np.flatnonzero(transfers.most > 0))]
    limited = limited[transfers.paid.diagonal()[limited["kind"]] > 0]
    if not transfers.exact or (limited.groupby("kind")["reducible"].nunique() > 1).any():
        yield (
            "A GTFS transfer knows only the ride before it, and these tickets also count zones or "
            "transfers, so trips of three or more rides may pay another fare than in the plan."
        )
    first, *others = (service.prices for service in studied.services)
    if any(not np.array_equal(one.tickets.paid, first.tickets.paid) for one in others):
        yield f"Transfers are written for all hours as they are in {studied.periods[0].name}."
    kinds: dict[int, set[int]] = {}
    for pattern, legs in zip(studied.timetable.patterns, first.legs, strict=True):
        own = kinds.setdefault(studied.feed_of_direction[pattern.direction], set())
        own.update(np.unique(transfers.kind_of_leg[legs]).tolist())
    if any(
        (transfers.paid[np.ix_(list(kinds[one]), list(kinds[other]))] < 1).any()
        for one in kinds
        for other in kinds.keys() - {one}
    ):
        yield "A feed's tickets cannot cover another feed's rides, so those transfers pay in full."


def _time_limit(studied: StudiedFeeds, feed: Feed, warnings: list[str]) -> tuple[str, str]:
    """The longest that the feed's tickets last, and its `duration_limit_type`; or blanks."""
    settings = studied.services[0].route_settings.values()
    if studied.study.transfer_discount is not None or any(one.ticket_group for one in settings):
        return "", ""
    file = "fare_transfer_rules"
    limits = feed.table(file, "duration_limit", "duration_limit_type")
    if limits.empty:
        file = "fare_attributes"
        fares = feed.table(file, "transfers", "transfer_duration").query("transfers != '0'")
        limits = fares[["transfer_duration"]].assign(type=_FROM_DEPARTURE_TO_DEPARTURE)
    seconds = fields.numbers(limits.iloc[:, 0], f"{file}.txt")
    seconds = np.where(seconds > 0, seconds, np.inf)
    if len(set(seconds)) > 1:
        warnings.append("The feed's tickets last for different times; all are given the longest.")
    if not len(seconds) or np.isinf(seconds.max()):
        return "", ""
    return f"{seconds.max():.0f}", limits.iloc[seconds.argmax(), 1] or _FROM_DEPARTURE_TO_DEPARTURE


def timeframe_names(lists: Sequence[PriceList]) -> list[str]:
    names = ["off_peak" if one.is_off_peak else "peak" for one in lists]
    return [name if names.count(name) == 1 else f"{name}_{n}" for n, name in enumerate(names, 1)]


def timeframes_table(
    lists: Sequence[PriceList], periods: Sequence[Period], days: PlanDays, calendars: Calendars
) -> pd.DataFrame:
    """When each price list applies. Hours after 24:00 move to the next day, as GTFS requires."""
    dates = np.union1d(days.with_service, days.with_service + 1)
    spells, holds = [], []
    for number, prices in enumerate(lists):
        for period in prices.periods:
            window = periods[period].window
            for late in range(1 + (window.end > DAY)):
                spells.append((number, window.start - late * DAY, window.end - late * DAY))
                holds.append(np.isin(dates - late, days.of_period[period]))
    kinds, kind = np.unique(holds, axis=1, return_inverse=True)
    days_of: dict[_Spell, list[Ints]] = {}
    for number, own in enumerate(kinds.T):
        for spell in _whole_day([one for one, held in zip(spells, own, strict=True) if held]):
            days_of.setdefault(spell, []).append(dates[kind.ravel() == number])
    names = timeframe_names(lists)
    rows = [
        (names[n], clock(start), clock(end), calendars.service_on(np.sort(np.concatenate(own))))
        for (n, start, end), own in sorted(days_of.items())
    ]
    columns = ["timeframe_group_id", "start_time", "end_time", "service_id"]
    return pd.DataFrame(rows, columns=columns)


def _whole_day(spells: list[_Spell]) -> Iterator[_Spell]:
    """Cover a day with spells. The first list fills the gaps, and equal neighbours are joined."""

    def list_in(hours: tuple[int, int]) -> int:
        return next((number for number, start, end in spells if start <= hours[0] < end), 0)

    edges = {0, DAY, *(edge for _, *ends in spells for edge in ends if 0 < edge < DAY)}
    for number, pieces in groupby(pairwise(sorted(edges)), list_in):
        starts, ends = zip(*pieces, strict=True)
        yield number, starts[0], ends[-1]
