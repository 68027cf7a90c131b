"""When each list of prices applies. Together their timeframes cover every hour of every day."""

from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise

import numpy as np
import pandas as pd

from ....common.arrays import Ints
from ....gtfs_import.window import DAY, Period
from .calendars import Calendars, clock
from .days import PlanDays
from .prices import PriceList

# A list of prices by its number, from one second of the day until another.
_Spell = tuple[int, int, int]


def timeframe_names(lists: Sequence[PriceList]) -> list[str]:
    names = ["off_peak" if one.is_off_peak else "peak" for one in lists]
    return [name if names.count(name) == 1 else f"{name}_{n}" for n, name in enumerate(names, 1)]


def timeframes_table(
    lists: Sequence[PriceList], periods: Sequence[Period], days: PlanDays, calendars: Calendars
) -> pd.DataFrame:
    """The rows of timeframes.txt. Hours after 24:00 move to the next day, as GTFS requires."""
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
