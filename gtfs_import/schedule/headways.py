"""When each trip leaves, as spans of even headway. A timetabled trip is a span of one departure."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
import pandas as pd

from ...common.wording import counted
from ..feed import Feed, fields
from ..window import DAY

_FILE = "frequencies.txt"
_COLUMNS = ["trip", "start", "end", "headway"]


def read_headways(feed: Feed, trips: pd.DataFrame, warnings: list[str]) -> pd.DataFrame:
    """Columns `trip` (row of `trips`), `start`, `end` and `headway`, in seconds of the service day.

    The trip leaves at `start` and every `headway` after it, strictly before `end`.
    """
    table = feed.table("frequencies", "trip_id", "start_time", "end_time", "headway_secs")
    start, end = (fields.seconds(table[column], _FILE) for column in ("start_time", "end_time"))
    periods = pd.DataFrame(
        {
            "trip": fields.rows_of(trips["trip_id"], table["trip_id"]),
            "start": start,
            "end": np.where(end < start, end + DAY, end),
            "headway": np.round(fields.numbers(table["headway_secs"], _FILE)),
        },
        index=table.index,
    )
    strays = ~table["trip_id"].isin(feed.tables["trips"]["trip_id"])
    sound = ~strays
    for faulty, reason in (
        (strays, "an unknown trip"),
        (~(periods["headway"] > 0), "a zero, negative or blank headway"),
        (~(periods["end"] > periods["start"]), "no time between start and end"),
    ):
        rows = (f"row {row}: trip {trip}" for row, trip in table["trip_id"][faulty].items())
        warnings += counted(f"Left out {{}} of {_FILE} with {reason}", "row", rows)
        sound &= ~faulty

    timetabled = np.setdiff1d(np.arange(len(trips)), periods["trip"])
    leaves = trips["start"].to_numpy()[timetabled]
    once = pd.DataFrame({"trip": timetabled, "start": leaves, "end": leaves + 1, "headway": 1})
    periods = periods[sound & (periods["trip"] >= 0)]
    # Any headway longer than its period means one departure.
    periods = periods.assign(headway=np.minimum(periods["headway"], periods["end"]))
    periods = _without_overlaps(periods.astype(np.int64), trips["trip_id"], warnings)
    return pd.DataFrame(np.vstack([once, periods]).astype(np.int64), columns=_COLUMNS)


def _without_overlaps(
    periods: pd.DataFrame, trip_ids: pd.Series, warnings: list[str]
) -> pd.DataFrame:
    periods = periods.sort_values(_COLUMNS, ascending=[True, True, False, False])
    overlaps = (periods["trip"].diff() == 0) & (periods["start"] < periods["end"].shift())
    affected = periods["trip"].isin(periods["trip"][overlaps])
    sentence = f"Periods in {_FILE} overlap for {{}}; the later one applies while it lasts"
    warnings += counted(sentence, "trip", trip_ids.iloc[periods["trip"][overlaps]])
    pieces = [piece for _, own in periods[affected].groupby("trip") for piece in _pieces(own)]
    return pd.concat([periods[~affected], pd.DataFrame(pieces, columns=_COLUMNS, dtype=np.int64)])


def _pieces(periods: pd.DataFrame) -> Iterator[tuple[int, int, int, int]]:
    """Cut one trip's sorted periods so that only the one that began last is in force."""
    trip, start, end, headway = periods.to_numpy().T
    for since, until in pairwise(np.union1d(start, end)):
        for last in np.flatnonzero((start <= since) & (since < end))[-1:]:
            next_departure = since + (start[last] - since) % headway[last]
            if next_departure < until:
                yield trip[last], next_departure, until, headway[last]
