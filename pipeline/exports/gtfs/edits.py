"""Changes to a feed's trips on certain days, and the GTFS tables that say the same."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cache

import numpy as np
import pandas as pd

from ....common.arrays import Ints
from ....gtfs_import.feed import fields
from ....gtfs_import.window import DAY, Window
from .blocks import Blocker
from .calendars import Calendars, NewIds, clock
from .days import DaysAlike
from .headway_rows import HeadwayRow, as_headway_rows, outside
from .source import SourceFeed

# A window of some days, and how many days earlier the service day of a trip in it began.
_Cut = tuple[DaysAlike, Window, int]
# The start and end of each spell, in seconds of the service day, in which a trip does not run.
_Gaps = list[tuple[int, int]]

_TIMES = ("arrival_time", "departure_time")
_NAMING_TRIPS = {
    "trips": ["trip_id"],
    "stop_times": ["trip_id"],
    "frequencies": ["trip_id"],
    "transfers": ["from_trip_id", "to_trip_id"],
    "attributions": ["trip_id"],
    "translations": ["record_id"],
}


class TripEdits:
    """Collects the trips to withdraw from one feed and to add to it.

    A withdrawn trip keeps its id and its other days, if it has any. A new trip copies an old one.
    """

    def __init__(self, source: SourceFeed, calendars: Calendars) -> None:
        self._source, self._feed, self._calendars = source, source.feed, calendars
        self._trips = self._feed.table("trips")
        headways = self._feed.table("frequencies", "trip_id", "exact_times")
        self._exact_times = dict(headways.to_numpy().tolist())
        self._ids = NewIds(self._trips["trip_id"])
        self._cuts: dict[str, set[_Cut]] = {}
        self._copies: list[tuple[str, str, str, float]] = []
        self._headways: list[dict[str, str]] = []
        self._added: dict[tuple[str, Window, int], dict[DaysAlike, list[int]]] = {}

    def withdraw(self, trip_id: str, days: DaysAlike, window: Window, days_back: int) -> None:
        """Take a trip out of a window on some days. One given by headway still runs outside it."""
        self._cuts.setdefault(trip_id, set()).add((days, window, days_back))

    def add(
        self, trip_id: str, days: DaysAlike, window: Window, days_back: int, leaves: int
    ) -> None:
        """Run a copy of a trip at another time of a window. Times come in order.

        The copy has the trip's own service day, unless it would leave before that begins.
        """
        back = max(days_back, -(leaves // DAY))
        self._added.setdefault((trip_id, window, back), {}).setdefault(days, []).append(leaves)

    def _copy(self, trip_id: str, days: Ints, leaves: float) -> str:
        copy_id = self._ids.after(trip_id)
        self._copies.append((trip_id, copy_id, self._calendars.service_on(days), leaves))
        return copy_id

    def _copy_by_headway(self, trip_id: str, days: Ints, runs: Iterable[HeadwayRow]) -> None:
        copy_id = self._copy(trip_id, days, np.nan)
        self._headways += [
            {
                "trip_id": copy_id,
                "start_time": clock(start),
                "end_time": clock(end),
                "headway_secs": str(headway),
                "exact_times": self._exact_times[trip_id],
            }
            for start, end, headway in runs
        ]

    def _copy_added(self) -> None:
        """One copy serves all the days that have the same departure."""
        for (trip_id, window, back), by_days in self._added.items():
            by_headway, days_of = trip_id in self._exact_times, defaultdict(list)
            for days, times in by_days.items():
                for own in [times] if by_headway else [[time] for time in times]:
                    days_of[tuple(own)].append(days.numbers)
            for key, parts in days_of.items():
                numbers, later = np.sort(np.concatenate(parts)) - back, back * DAY
                if by_headway:
                    rows = as_headway_rows(list(key), window)
                    runs = [(start + later, end + later, gap) for start, end, gap in rows]
                    self._copy_by_headway(trip_id, numbers, runs)
                else:
                    self._copy(trip_id, numbers, key[0] + later)

    def tables(
        self, blocker: Blocker, needs_blocks: bool, warnings: list[str]
    ) -> dict[str, pd.DataFrame]:
        """The GTFS tables that the edits change. Call it once, when all edits are made.

        If it `needs_blocks`, trips that have none are given them even where nothing else changes.
        """
        trips = self._source.schedule.trips if needs_blocks else None
        lacks_blocks = (
            trips is not None and ((trips["block_id"] == "") & ~trips["by_headway"]).any()
        )
        if not (self._cuts or self._added or lacks_blocks):
            return {}
        self._copy_added()
        services = dict(self._withdraw_all())
        gone = self._cuts.keys() - services.keys()
        moved = self._trips["trip_id"].map(services)
        copies = pd.DataFrame(self._copies, columns=["trip_id", "copy_id", "days_id", "leaves"])
        copies = copies.astype({"trip_id": object})
        old = {name: self._feed.table(name) for name in _NAMING_TRIPS}
        old["trips"]["service_id"] = old["trips"]["service_id"].where(moved.isna(), moved)
        stays = old["trips"][~old["trips"]["trip_id"].isin(gone)]
        every = pd.concat(
            [stays.assign(copy_id=stays["trip_id"], days_id=stays["service_id"]), copies]
        )
        edited = [alike.numbers - back for own in self._cuts.values() for alike, _, back in own]
        edited += [days.numbers - back for (*_, back), own in self._added.items() for days in own]
        blocks, links = blocker.schedule(
            every[copies.columns], np.unique(np.concatenate([np.empty(0, int), *edited])), warnings
        )
        added = {
            "trips": self._copied_trips(copies),
            "stop_times": _copied_calls(copies, old["stop_times"]),
            "frequencies": pd.DataFrame(self._headways),
            "transfers": links,
        }
        tables = {}
        for name, table in old.items():
            kept = _without_trips(table, name, gone)
            if len(kept) < len(table) or name in ("trips", "frequencies"):
                tables[name] = kept
            if len(new := added.get(name, ())):
                tables[name] = pd.concat([kept, pd.DataFrame(new, dtype=object)], ignore_index=True)
        tables["trips"] = tables["trips"].assign(block_id=tables["trips"]["trip_id"].map(blocks))
        return tables | {"frequencies": _with_exact_ends(tables["frequencies"])}

    def _withdraw_all(self) -> Iterator[tuple[str, str]]:
        """Yield each trip that keeps some days, with its new service.

        What a trip given by headway runs outside the windows is added back as a copy.
        """
        schedule, split = self._source.schedule, cache(self._split_days)
        trips = schedule.trips[schedule.trips["trip_id"].isin(self._cuts)]
        runs, rows = schedule.headways.to_numpy()[:, 1:], schedule.headways.groupby("trip").indices
        for trip, trip_id, service_id in trips[["trip_id", "service_id"]].itertuples():
            for gaps, days in split(service_id, frozenset(self._cuts[trip_id])):
                if not gaps:
                    yield trip_id, self._calendars.service_on(days)
                elif left := outside(runs[rows[trip]].tolist(), gaps):
                    self._copy_by_headway(trip_id, days, left)

    def _split_days(self, service_id: str, cuts: frozenset[_Cut]) -> list[tuple[_Gaps, Ints]]:
        """A service's days, in sets on which the same hours are cut out."""
        days = self._calendars.days_of(service_id)
        cut_on = defaultdict(list)
        for alike, window, back in cuts:
            cut_on[window.start + back * DAY, window.end + back * DAY].append(alike.numbers - back)
        gaps = sorted(cut_on)
        is_cut = np.array([np.isin(days, np.concatenate(cut_on[gap])) for gap in gaps])
        kinds, kind = np.unique(is_cut, axis=1, return_inverse=True)
        return [
            ([gap for gap, cut in zip(gaps, own, strict=True) if cut], days[kind.ravel() == number])
            for number, own in enumerate(kinds.T)
        ]

    def _copied_trips(self, copies: pd.DataFrame) -> pd.DataFrame:
        trips = copies.merge(self._trips, on="trip_id")
        trips = trips.assign(trip_id=trips["copy_id"], service_id=trips["days_id"])
        # A new trip has no train number.
        return trips[self._trips.columns.drop("trip_short_name", errors="ignore")]


def _copied_calls(copies: pd.DataFrame, original: pd.DataFrame) -> pd.DataFrame:
    calls = copies.merge(original, on="trip_id")
    order = fields.numbers(calls["stop_sequence"], "stop_times.txt")
    calls = calls.iloc[np.lexsort((order, pd.factorize(calls["copy_id"])[0]))]
    columns = [column for column in _TIMES if column in calls]
    times = {c: pd.Series(fields.seconds(calls[c], "stop_times.txt"), calls.index) for c in columns}
    departs = times[columns[-1]].fillna(times[columns[0]])
    start = departs.groupby(calls["copy_id"]).transform("first")
    for column, seconds in times.items():
        # Some feeds start again from 00:00 in the middle of a trip.
        elapsed = (seconds - start).mask(seconds - start < -DAY / 2, seconds - start + DAY)
        moved = (calls["leaves"].fillna(start) + elapsed).clip(lower=0)
        calls[column] = moved.map({time: clock(int(time)) for time in moved.dropna().unique()})
    return calls.assign(trip_id=calls["copy_id"])[original.columns]


def _without_trips(table: pd.DataFrame, name: str, gone: set[str]) -> pd.DataFrame:
    names_one = table.reindex(columns=_NAMING_TRIPS[name]).isin(gone).any(axis="columns")
    if "table_name" in table:
        names_one &= table["table_name"].isin(["trips", "stop_times"])
    return table[~names_one]


def _with_exact_ends(headways: pd.DataFrame) -> pd.DataFrame:
    """End each `exact_times` row a second before a departure would be due, as GTFS requires."""
    if "exact_times" not in headways:
        return headways
    file, cells = "frequencies.txt", headways.fillna("")
    start, end = (fields.seconds(cells[column], file) for column in ("start_time", "end_time"))
    headway = fields.numbers(cells["headway_secs"], file)
    is_due = (end > start) & (headway > 1) & (cells["exact_times"] == "1").to_numpy()
    is_due[is_due] = (end - start)[is_due] % headway[is_due] == 0
    cells.loc[is_due, "end_time"] = [clock(int(seconds) - 1) for seconds in end[is_due]]
    return cells
