"""The trips of one day, as arrays."""

from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np
import pandas as pd

from ...common.arrays import Bools, Floats, Ints
from ...gtfs_import.timetable.day import PLACES
from ...gtfs_import.window import Window

# In place of a number that is not known, such as the line of a trip outside every period.
UNKNOWN = -1


@dataclass(frozen=True, eq=False)
class Trips:
    """Trips in order of leaving. Times are in seconds.

    Attributes:
        row: of the table that they came from. A new trip has the row of the trip that it copies.
        places: the longitude and latitude of the first stop, and then those of the last.
        line: equal for trips that make the same calls.
        onward: the line that its vehicle usually goes on as with riders aboard, or `UNKNOWN`.
        direction: the study's number for its `route_id` and direction.
        way: equal for the trips that make up one headway.
        whole_way, to_trunk: as in `LineWays`.
        route: equal for all the ways of a route.
        layover: the least stand after the trip where the study gives one, and otherwise NaN.
        by_headway: whether `frequencies.txt` gives it, so that it need not leave on the minute.
    """

    row: Ints
    leaves: Ints
    length: Ints
    places: Floats
    line: Ints
    onward: Ints
    direction: Ints
    way: Ints
    whole_way: Ints
    to_trunk: Floats
    route: Ints
    layover: Floats
    by_headway: Bools

    @staticmethod
    def of(table: pd.DataFrame) -> "Trips":
        """From a table with `seconds`, `start`, `end`, the `PLACES` and the fields after those."""
        return Trips(
            np.arange(len(table)),
            table["seconds"].to_numpy(np.int64),
            (table["end"] - table["start"]).to_numpy(np.int64),
            table[PLACES].to_numpy(float),
            *(table[field.name].to_numpy() for field in fields(Trips)[4:]),
        )

    @staticmethod
    def joined(parts: "Sequence[Trips]") -> "Trips":
        """All these trips, in order of leaving."""
        trips = Trips(
            *map(np.concatenate, zip(*(vars(one).values() for one in parts), strict=True))
        )
        return trips[np.lexsort((trips.row, trips.leaves))]

    def __len__(self) -> int:
        return len(self.row)

    def __getitem__(self, which: Ints | Bools | slice) -> "Trips":
        return Trips(*(column[which] for column in vars(self).values()))

    @property
    def arrives(self) -> Ints:
        return self.leaves + self.length

    def within(self, window: Window) -> "Trips":
        return self[within(self.leaves, window)]

    def same_as(self, other: "Trips") -> bool:
        return np.array_equal(self.row, other.row) and np.array_equal(self.leaves, other.leaves)


def within(times: Ints, window: Window) -> slice:
    """The part of these sorted times that lies in a window."""
    return slice(*times.searchsorted([window.start, window.end]).tolist())


def nearest(times: Ints, wanted: Ints) -> Ints:
    """For each wanted time, the place of the nearest of these sorted ones."""
    return np.searchsorted((times[1:] + times[:-1]) / 2, wanted)
