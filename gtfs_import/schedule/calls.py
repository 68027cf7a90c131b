"""`stop_times.txt` as numbers, in running order."""

import numpy as np
import pandas as pd

from ...common.arrays import Bools, Floats, Ints
from ...common.wording import counted
from ..feed import Feed, fields
from ..window import DAY

_FILE = "stop_times.txt"
_FLEX_COLUMNS = ("location_id", "location_group_id", "start_pickup_drop_off_window")
_NOT_ALLOWED, _BY_PHONE = 1, 2


def read_calls(
    feed: Feed, trip_ids: pd.Series, stop_ids: pd.Series, warnings: list[str]
) -> pd.DataFrame:
    """One row per call, sorted by trip and sequence and indexed by the file's row number.

    Columns `trip` and `stop` (positions among the ids, -1 if unknown), `sequence`, `arrival` and
    `departure` (seconds, NaN if both are blank), `can_board`, `can_alight`, `flexible`,
    `by_phone` (riders must book to be picked up) and
    `travelled` (`shape_dist_traveled`, still as text).
    """
    table = feed.table(
        "stop_times",
        *("trip_id", "stop_id", "stop_sequence", "arrival_time", "departure_time"),
        *("pickup_type", "drop_off_type", "shape_dist_traveled"),
    )
    arrival = fields.seconds(table["arrival_time"], _FILE)
    departure = fields.seconds(table["departure_time"], _FILE)
    pickup = fields.numbers(table["pickup_type"], _FILE)
    calls = pd.DataFrame(
        {
            "trip": fields.rows_of(trip_ids, table["trip_id"]),
            "stop": fields.rows_of(stop_ids, table["stop_id"]),
            "sequence": fields.numbers(table["stop_sequence"], _FILE),
            "arrival": np.where(np.isnan(arrival), departure, arrival),
            "departure": np.where(np.isnan(departure), arrival, departure),
            "can_board": pickup != _NOT_ALLOWED,
            "by_phone": pickup == _BY_PHONE,
            "can_alight": fields.numbers(table["drop_off_type"], _FILE) != _NOT_ALLOWED,
            "flexible": _is_flexible(feed.tables["stop_times"]),
            "travelled": table["shape_dist_traveled"],
        }
    )
    unknown = table["stop_id"][(calls["stop"] < 0) & ~calls["flexible"]]
    warnings += counted(f"{_FILE} names {{}} that stops.txt lacks", "stop", unknown)
    calls = calls.iloc[np.lexsort((calls["sequence"], calls["trip"]))]
    times = _past_midnight(calls[["arrival", "departure"]].to_numpy(), calls["trip"].to_numpy())
    return calls.assign(arrival=times[:, 0], departure=times[:, 1])


def _is_flexible(table: pd.DataFrame) -> Bools:
    return np.asarray((table.filter(_FLEX_COLUMNS).to_numpy() != "").any(axis=1))


def _past_midnight(times: Floats, trip: Ints) -> Floats:
    """Turn 23:50 followed by 00:10 into 23:50 and 24:10."""
    clock = times.flatten()
    timed = np.flatnonzero(~np.isnan(clock))
    trips = trip[timed // 2]
    continues = np.diff(trips, prepend=-2) == 0
    wraps = continues & (np.diff(clock[timed], prepend=0) < -DAY / 2)
    if wraps.any():
        clock[timed] += DAY * pd.Series(wraps).groupby(trips).cumsum().to_numpy()
    return clock.reshape(times.shape)
