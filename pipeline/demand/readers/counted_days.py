"""Over how many days each stop, route or trip was counted, since surveys miss some."""

import numpy as np
import pandas as pd

from ....common.arrays import Floats, sum_by
from .codes import groups_of
from .records import Records
from .timing.days import Days

# A stop or route this busy has no day without riders, so a day without rows was not counted.
_NEVER_EMPTY = 10


def days_counted(records: Records, days: Days, units: list[pd.Series], by_trip: bool) -> Floats:
    """For each row. `units` are the columns that together say what was counted.

    A quiet stop with no row on some date had no riders then, unless the file writes its zeros.
    """
    occasion, everyday = records.timing.occasion, days.count.sum()
    unit, firsts = groups_of(units, len(occasion))
    boardings = records.figures["boardings"].to_numpy()
    seen = (days.count > 0)[occasion] & ~np.isnan(boardings)
    _, once = groups_of([pd.Series(unit[seen]), pd.Series(occasion[seen])], int(seen.sum()))
    own = sum_by(unit[seen][once], days.count[occasion[seen][once]], len(firsts))
    figures = records.figures.drop(columns="load", errors="ignore")
    writes_zeros = not (figures > 0).any(axis="columns").all()
    is_daily = "dates" in records.timing.names and not days.is_span.any()
    if is_daily and not (writes_zeros or by_trip):
        own[sum_by(unit[seen], boardings[seen], len(firsts)) < _NEVER_EMPTY * own] = everyday
    return np.asarray(np.where(own > 0, own, everyday)[unit])
