"""Keeps riders aboard from one trip into the next, where either of them is new.

A new trip is in no block, since scheduling vehicles is another job. It goes on as the trip that it
copies did, by an in-seat transfer to the next departure of the same pattern.
"""

import datetime as dt
from collections.abc import Iterator, Sequence

import pandas as pd

from ....gtfs_import.schedule import Schedule
from ....gtfs_import.schedule.blocks import NO_TRIP
from ....gtfs_import.window import DAY, Window
from .edits import TripEdits
from .source import StudiedFeeds
from .ways import Ways

_LONGEST_WAIT = 30 * 60.0


def link_through_rides(
    studied: StudiedFeeds,
    ways: Ways,
    date: dt.date,
    replaced: list[tuple[pd.DataFrame, pd.DataFrame]],
    edits: Sequence[TripEdits],
) -> Iterator[str]:
    """Add in-seat transfers, and yield the routes on which most through rides are lost.

    `replaced` holds the old and the new departures of one date.
    """
    old, new = (pd.concat(parts, ignore_index=True) for parts in zip(*replaced, strict=True))
    for feed, (schedule, trips) in enumerate(zip(studied.schedules, ways.trips, strict=True)):
        arrivals, departures = _unlinked_trips(
            schedule, trips, date, old[old["feed"] == feed], new[new["feed"] == feed]
        )
        if arrivals.empty:
            continue
        links = pd.merge_asof(
            arrivals.sort_values("time"),
            departures.sort_values("time"),
            on="time",
            by="pattern",
            direction="forward",
            tolerance=_LONGEST_WAIT,
        )
        # Of two vehicles that could run a departure, the one that came last does.
        made = links["to_id"].notna() & ~links["by_headway"]
        made &= ~links["to_id"].where(made).duplicated(keep="last")
        for from_id, to_id in links.loc[made, ["from_id", "to_id"]].to_numpy():
            edits[feed].link(from_id, to_id)
        share = made.groupby(links["route"]).mean()
        yield from schedule.routes["route_id"].iloc[share.index[share < 0.5]]


def _unlinked_trips(
    schedule: Schedule, trips: pd.DataFrame, date: dt.date, old: pd.DataFrame, new: pd.DataFrame
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The arrivals whose vehicle needs a next trip, and the departures that could be one."""
    day = schedule.departures(date, Window(0, DAY))
    kept = day[~day["trip"].isin(old["trip"])]
    kept, old, new = (
        schedule.vehicles_after(date, part[["trip", "seconds", "days_back"]].assign(id=part[name]))
        for part, name in ((kept, "trip_id"), (old, "trip_id"), (new, "new_id"))
    )
    arriving = pd.concat([new, kept[kept["stays_on"].isin(old["trip"])]])
    # A loop that is given by headway follows itself with no transfer to say so.
    arriving = arriving[
        (arriving["stays_on"] != NO_TRIP) & arriving["stays_on"].ne(arriving["trip"])
    ]
    own = trips.iloc[arriving["trip"]]
    arrivals = pd.DataFrame(
        {
            "from_id": arriving["id"].to_numpy(),
            "time": arriving["seconds"].to_numpy(float) + (own["end"] - own["start"]).to_numpy(),
            "pattern": trips["pattern"].to_numpy()[arriving["stays_on"].to_numpy(int)],
            "route": own["route"].to_numpy(),
            "by_headway": own["by_headway"].to_numpy(),
        }
    )
    leaving = pd.concat([new, kept[kept["trip"].isin(old["stays_on"])]])
    own = trips.iloc[leaving["trip"]]
    departures = pd.DataFrame(
        {
            "to_id": leaving["id"].to_numpy(),
            "time": leaving["seconds"].to_numpy(float),
            "pattern": own["pattern"].to_numpy(),
        }
    )
    return arrivals, departures[~own["by_headway"].to_numpy()]
