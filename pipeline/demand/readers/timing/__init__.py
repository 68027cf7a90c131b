"""When each row of a table was counted, and which rows belong to a period.

Many rows share their days and their time of day, so each row has only the number of an *occasion*
and of a *slot*, and all the reasoning is done on those two short tables.
"""

from dataclasses import dataclass

import pandas as pd

from .....common.arrays import Ints
from .....gtfs_import.window import HOUR

# Rides before this end the evening before, though their date is the next day's.
DAWN = 4 * HOUR


@dataclass(frozen=True, eq=False)
class Timing:
    """The distinct days (occasions) and times of day (slots) of a table's rows.

    Attributes:
        occasions: `first` and `last` day (NaN if undated), `days` of the week (NaN if unreadable),
            the `season` of undated rows, and `has_daytime`: whether it has any row from `DAWN` on.
        slots: `start` and `end` in seconds (NaN if untimed; the same for an instant), and `period`.
        occasion, slot: each row's.
        names: of the column behind `dates`, `month`, `season`, `day_type`, `times` and `period`,
            for those that the table has. It is blank where a heading or title stands for one.
        span: `a year`, `a month` or `a week`, where figures are totals over one that has no dates.
    """

    occasions: pd.DataFrame
    slots: pd.DataFrame
    occasion: Ints
    slot: Ints
    names: dict[str, str]
    span: str

    @property
    def has_days(self) -> bool:
        return bool(self.names.keys() & {"dates", "day_type"})

    @property
    def has_times(self) -> bool:
        return "times" in self.names
