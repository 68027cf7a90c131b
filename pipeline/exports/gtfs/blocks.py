"""Gives a plan's trips their `block_id`s, and says where riders may stay aboard between them.

A trip has one block on all its days, and any part of a block can still be run. So the days that
were studied are scheduled first, and each other day schedules only the trips that remain.
"""

import datetime as dt
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ....common.arrays import Bools, Ints
from ....common.wording import counted
from ....gtfs_import.feed import fields
from ....gtfs_import.schedule.blocks import IN_SEAT, NO_TRIP, NOT_IN_SEAT, through_running
from ...timetabling.blocks import Blocks, schedule_vehicles
from ...timetabling.trips import UNKNOWN
from .calendars import Calendars, NewIds
from .source import SourceFeed
from .timetables import Timetables


@dataclass(frozen=True, eq=False)
class Blocker:
    """Schedules the vehicles of one feed."""

    source: SourceFeed
    timetables: Timetables
    calendars: Calendars

    def schedule(
        self, every: pd.DataFrame, edited: Ints, warnings: list[str]
    ) -> tuple[pd.Series, pd.DataFrame]:
        """Each trip's block by its id, and rows to add to `transfers.txt`.

        Args:
            every: the plan's trips. Each has its `copy_id` and its service `days_id`, the `trip_id`
                that it is or copies, and the time at which it `leaves` if that is new.
            edited: the days on which trips change. On others, the feed's own blocks stay.
        """
        trips = self._described(every)
        by_headway, trips = trips[trips["by_headway"]], trips[~trips["by_headway"]]
        sentence = (
            "A trip in frequencies.txt stands for several vehicles, so there is no block_id on {}"
        )
        warnings += counted(sentence, "route", self._route_ids(by_headway))
        given = self.source.feed.table("trips", "trip_id", "block_id").set_index("trip_id")[
            "block_id"
        ]
        block, ids, links = given.reindex(every["copy_id"], fill_value=""), NewIds(given), []
        for day, runs in self._days(trips, edited):
            own = trips[runs & ((day in edited) | (trips["block_id"] == ""))]
            own = self._with_onward(own.sort_values("start", kind="stable", ignore_index=True), day)
            for blocks in self._blocks(own) if len(own) else ():
                pool = own.iloc[blocks.trips.row].reset_index(drop=True)
                names = [ids.after("block") for _ in range(blocks.vehicles)]
                block[pool["copy_id"].to_numpy()] = np.array(names)[blocks.block]
                links.append(_links(pool, blocks))
        return block, self._transfers(links, warnings)

    def _described(self, every: pd.DataFrame) -> pd.DataFrame:
        """With the schedule's columns, at the new times. Trips that cannot be run are left out."""
        schedule = self.source.schedule
        every = every.assign(trip=fields.rows_of(schedule.trips["trip_id"], every["trip_id"]))
        placed = self.timetables.trips[self.source.number].add_prefix("studied_")
        trips = every[every["trip"] >= 0].join(schedule.trips.drop(columns="trip_id"), on="trip")
        trips = trips.join(placed, on="trip").reset_index(drop=True)
        start = trips["leaves"].astype(float).fillna(trips["start"]).astype(int)
        return trips.assign(start=start, end=trips["end"] + start - trips["start"], seconds=start)

    def _days(self, trips: pd.DataFrame, edited: Ints) -> Iterator[tuple[int, Bools]]:
        """Days in the order of scheduling, each with the trips that no earlier one has."""
        service, ids = pd.factorize(trips["days_id"])
        days_of = [self.calendars.days_of(one) for one in ids]
        days = np.unique(np.concatenate([edited, *days_of]))
        runs = np.array([np.isin(days, own) for own in days_of]).reshape(len(ids), len(days))
        studied = [one.date.toordinal() for one in self.timetables.timetabler.timetables]
        priority = 1 + 2 * np.isin(days, edited) + np.isin(days, studied)
        left = np.bincount(service, minlength=len(ids))
        while (count := left @ runs).any():
            best = np.lexsort((count, priority * (count > 0)))[-1]
            yield int(days[best]), (runs[:, best] & (left > 0))[service]
            left[runs[:, best]] = 0

    def _with_onward(self, trips: pd.DataFrame, day: int) -> pd.DataFrame:
        """With `stays_as`, the line that riders stay aboard into today, and `Trips`' columns."""
        timetables, date = self.timetables, dt.date.fromordinal(day)
        after = self.source.schedule.vehicles_after(date, trips[["trip"]].assign(days_back=0))
        stays_on, lines = (
            after["stays_on"].to_numpy(int),
            timetables.trips[self.source.number]["line"],
        )
        stays_as = np.where(stays_on == NO_TRIP, UNKNOWN, lines.to_numpy()[stays_on])
        trips = trips.assign(line=trips["studied_line"], stays_as=stays_as)
        periods = [n for n, days in enumerate(timetables.days.of_period) if day in days]
        usual = timetables.timetabler.usual_onward(trips, periods)
        return trips.assign(onward=np.where(usual == UNKNOWN, stays_as, usual))

    def _blocks(self, table: pd.DataFrame) -> Iterator[Blocks]:
        """The blocks of each pool. A route that was not studied shares no vehicles."""
        timetabler, is_studied = self.timetables.timetabler, table["studied_route"] != UNKNOWN
        trips = timetabler.trips_of(table.assign(route=table["studied_route"], direction=UNKNOWN))
        trips = replace(trips, layover=np.where(is_studied, trips.layover, np.nan))
        pool = np.where(is_studied, timetabler.scheduler.pool[trips.route], -1 - table["route"])
        for rows in pd.Series(pool).groupby(pool).indices.values():
            yield schedule_vehicles(trips[rows], timetabler.scheduler.least_layover)

    def _transfers(self, links: list[pd.DataFrame], warnings: list[str]) -> pd.DataFrame:
        """Rows for the links that a reader would otherwise take wrongly from the blocks."""
        if not links:
            return pd.DataFrame()
        table = pd.concat(links, ignore_index=True)
        through = table[table["stays_as"] != UNKNOWN]
        share = through["stays"].groupby(self._route_ids(through).to_numpy()).mean()
        sentence = "Most riders who stay aboard today from one trip into the next must change on {}"
        warnings += counted(sentence, "route", share.index[share < 0.5])
        stated = self.source.feed.table("transfers", "from_trip_id", "to_trip_id")
        table = table[table["stays"] != table["seems_to"]]
        rows = pd.DataFrame({"from_trip_id": table["copy_id"], "to_trip_id": table["next_id"]})
        rows["transfer_type"] = np.where(table["stays"], str(IN_SEAT), str(NOT_IN_SEAT))
        return rows[
            ~pd.MultiIndex.from_frame(rows.iloc[:, :2]).isin(pd.MultiIndex.from_frame(stated))
        ]

    def _route_ids(self, trips: pd.DataFrame) -> pd.Series:
        return self.source.schedule.routes["route_id"].iloc[trips["route"]]


def _links(trips: pd.DataFrame, blocks: Blocks) -> pd.DataFrame:
    """The trips with the `next_id` of their vehicles.

    `stays` says whether riders stay aboard into that, and `seems_to` whether the block implies it.
    """
    following = blocks.following
    goes_on = following != UNKNOWN
    stays = (
        goes_on
        & (trips["stays_as"].to_numpy() == blocks.trips.line[following])
        & (blocks.empty_km == 0)
    )
    seems_to = trips.index.isin(through_running(trips, pd.Series(following)[goes_on]).index)
    return trips.assign(
        next_id=trips["copy_id"].to_numpy()[following], stays=stays, seems_to=seems_to
    )
