"""What each vehicle does after a trip: how long it stands, and whether its riders may stay on."""

import numpy as np
import pandas as pd

from ...common.arrays import Bools
from ..feed import Feed, fields

NO_TRIP = -1
# Seconds. A longer gap in a block is taken to be spent in the depot.
_LONGEST_LAYOVER = 60 * 60
# Seconds. Riders stay aboard through no longer a layover, unless the feed says that they may.
_LONGEST_STAY = 10 * 60
# About 100 m. Trips that end and start this close together do so at one place.
_SAME_PLACE_DEGREES = 0.001
IN_SEAT, NOT_IN_SEAT = 4, 5


def follow_vehicles(feed: Feed, trips: pd.DataFrame, running: Bools) -> pd.DataFrame:
    """What the vehicle does after each trip, on a day when the trips marked are `running`.

    Columns `layover` (seconds until its block's next trip, or NaN), `stays_on` (the trip that
    riders may stay aboard into, or `NO_TRIP`) and `stay` (the seconds that they wait for that).
    """
    day = trips[running].drop_duplicates(["route", "timing", "start"])
    in_block = _next_in_block(day[(day["block_id"] != "") & ~day["by_headway"]])
    gap = _gaps(trips, in_block)
    layover = gap.where(gap.between(0, _LONGEST_LAYOVER)).reindex(trips.index)

    unblocked = day[~day.index.isin(in_block.index) & ((day["block_id"] == "") | day["by_headway"])]
    likely = pd.concat([through_running(trips, in_block), _next_round_loop(unblocked)])
    stated, barred = _stated_in_seat_transfers(feed, trips, day.index)
    likely = likely[[pair not in barred for pair in likely.items()]]
    stays_on = pd.concat([stated, likely]).groupby(level=0).first()
    stay = _gaps(trips, stays_on).clip(lower=0).mask(trips["by_headway"], 0.0)
    return pd.DataFrame(
        {
            "layover": layover,
            "stays_on": stays_on.reindex(trips.index, fill_value=NO_TRIP).astype(int),
            "stay": stay.reindex(trips.index, fill_value=0.0),
        }
    )


def _next_in_block(day: pd.DataFrame) -> pd.Series:
    ordered = day.sort_values(["block_id", "start"])
    block, rows = ordered["block_id"].to_numpy(), ordered.index.to_numpy()
    same = block[1:] == block[:-1]
    return pd.Series(rows[1:][same], rows[:-1][same], dtype=int)


def _gaps(trips: pd.DataFrame, following: pd.Series) -> pd.Series:
    starts = trips["start"].to_numpy()[following.to_numpy(int)]
    return pd.Series(
        starts - trips["end"].to_numpy()[following.index.to_numpy(int)], following.index
    )


def through_running(trips: pd.DataFrame, following: pd.Series) -> pd.Series:
    """The links of `following` whose next trip leaves soon, nearby, and is not the way back."""
    one, other = trips.loc[following.index], trips.loc[following.to_numpy()]
    is_loop = _meet(one, "last", one, "first")
    turns_back = _meet(other, "last", one, "first") | (
        one["route"].to_numpy() == other["route"].to_numpy()
    )
    same_way = one["direction"].to_numpy() == other["direction"].to_numpy()
    turns_back &= ~(is_loop & (same_way | (one["route"].to_numpy() != other["route"].to_numpy())))
    soon = _gaps(trips, following).between(0, _LONGEST_STAY).to_numpy()
    return following[soon & _meet(one, "last", other, "first") & ~turns_back]


def _next_round_loop(day: pd.DataFrame) -> pd.Series:
    """Link each loop trip that has no block to one that leaves just after it arrives."""
    loops = day[_meet(day, "last", day, "first")].reset_index(names="row")
    key, by_headway = ["route", "direction", "first_stop"], loops["by_headway"]
    timed = loops[~by_headway]
    leaving = timed[[*key, "start", "row"]].rename(columns={"start": "end", "row": "next"})
    found = pd.merge_asof(
        timed.sort_values("end"),
        leaving.sort_values("end"),
        on="end",
        by=key,
        direction="forward",
        tolerance=float(_LONGEST_STAY),
    ).dropna(subset="next")
    rows = [*found["row"], *loops["row"][by_headway]]
    return pd.Series(
        [*found["next"], *loops["row"][by_headway]], pd.Index(rows, dtype=int), dtype=int
    )


def _meet(one: pd.DataFrame, end: str, other: pd.DataFrame, other_end: str) -> Bools:
    here, there = (
        trips[[f"{which}_lon", f"{which}_lat"]].to_numpy()
        for trips, which in ((one, end), (other, other_end))
    )
    return np.asarray(np.abs(here - there).max(axis=1, initial=0) < _SAME_PLACE_DEGREES)


def _stated_in_seat_transfers(
    feed: Feed, trips: pd.DataFrame, running: pd.Index
) -> tuple[pd.Series, set[tuple[int, int]]]:
    """The in-seat transfers of `transfers.txt`, and the pairs of trips for which it denies one."""
    table = feed.table("transfers", "from_trip_id", "to_trip_id", "transfer_type")
    kind = pd.to_numeric(table["transfer_type"], errors="coerce").to_numpy()
    before, after = (
        fields.rows_of(trips["trip_id"], table[c]) for c in ("from_trip_id", "to_trip_id")
    )
    runs = np.isin(before, running) & np.isin(after, running)
    allowed, denied = runs & (kind == IN_SEAT), runs & (kind == NOT_IN_SEAT)
    barred = set(zip(before[denied].tolist(), after[denied].tolist(), strict=True))
    return pd.Series(after[allowed], before[allowed], dtype=int), barred
