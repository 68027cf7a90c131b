"""Reads the values of one column of dates or times."""

from contextlib import suppress

import numpy as np
import pandas as pd

from .....common.tables import dates
from .....common.tables.dates import find_hours
from .....common.tables.labels import is_total
from .....common.tables.weekdays import names_only_days
from .....gtfs_import.window import DAY, HOUR
from ..columns import BLANKS, Column
from ..columns.headings import says
from ..columns.times import numbered_clock
from ..reader_setup import ChoiceError, ReaderSetup

# Dates that all lie this close to the day studied were surely meant to.
_NEAR_DAYS = 45


def read_stamps(column: Column, values: list[str], setup: ReaderSetup) -> pd.DataFrame:
    """A row for each value: its `first` and `last` day, and its `start` and `end` in seconds.

    What a value does not say is NaN. So is the `end` of an instant.
    """
    is_stamp = column.role == "timestamp"
    split = [(is_stamp and dates.numbered_stamp(one)) or dates.split_stamp(one) for one in values]
    stamps = pd.DataFrame(split, columns=list(dates.Stamp._fields))
    code, texts = pd.factorize(stamps["date"].to_numpy(object))
    has_dates = column.role not in ("time", "hour", "end_time") or stamps["seconds"].notna().any()
    spans = _spans(column, list(texts), setup) if has_dates else [None] * len(texts)
    table = pd.DataFrame([span or (None, None) for span in spans], dtype=float).iloc[code]
    table = table.set_axis(["first", "last"], axis="columns").reset_index(drop=True)
    table["start"], table["end"] = stamps["seconds"].astype(float), np.nan
    if (in_utc := (stamps["offset"] == 0) & table["first"].notna()).any():
        _to_local(table, in_utc, column, setup)
    if column.role in ("time", "hour", "end_time"):
        _read_hours(table, column, values)
    return table


def _spans(column: Column, texts: list[str], setup: ReaderSetup) -> list[dates.Span | None]:
    """Whether days come before months is settled by the whole column."""
    day_first, month_first = (
        [dates.read_span(text, order) or dates.read_numbered_span(text) for text in texts]
        for order in (True, False)
    )
    readings = {"date_dmy": day_first, "date_mdy": month_first}
    if day_first == month_first or column.role in readings:
        return readings.get(column.role, day_first)
    if day_first.count(None) != month_first.count(None):
        return min(readings.values(), key=lambda spans: spans.count(None))
    near = setup.timetable.date
    close = [
        role
        for role, spans in readings.items()
        if all(abs(span[0] - near.toordinal()) <= _NEAR_DAYS for span in spans if span)
    ]
    example = next(t for t, a, b in zip(texts, day_first, month_first, strict=True) if a != b)
    if len(close) != 1:
        options = [setup.suggest("roles", column.name, role) for role in readings]
        raise ChoiceError(
            f"{setup.file}: {column.name} {example!r} could have the day or the month first; say "
            f"which with {options[0]} or {options[1]}.",
            *options,
            column=column.name,
        )
    setup.assume(
        "dates",
        f"Dates such as {example} in {setup.file} are read with the "
        f"{'day' if close == ['date_dmy'] else 'month'} first, which puts them near {near}.",
    )
    return readings[close[0]]


def _to_local(table: pd.DataFrame, which: pd.Series, column: Column, setup: ReaderSetup) -> None:
    seconds = (table["first"][which] - dates.UNIX_EPOCH) * DAY + table["start"][which]
    instants = pd.to_datetime(seconds, unit="s", utc=True)
    zone = None
    with suppress(LookupError, ValueError):
        instants, zone = instants.dt.tz_convert(setup.feed.time_zone), setup.feed.time_zone
    if not zone:
        raise ChoiceError(
            f"{setup.file}: {column.name} is in UTC, and the feed's agency_timezone is not known.",
            column=column.name,
        )
    local = (instants.dt.tz_localize(None) - pd.Timestamp(0)).dt.total_seconds()
    table.loc[which, "first"] = table.loc[which, "last"] = dates.UNIX_EPOCH + local // DAY
    table.loc[which, "start"] = local % DAY
    setup.assume("zone", f"The times of {setup.file} are in UTC, and are moved to {zone}.")


def _read_hours(table: pd.DataFrame, column: Column, values: list[str]) -> None:
    """Adds the ranges, and the times that are plain numbers."""
    unread = table.index[table["start"].isna()]
    cells = {at: values[at] for at in unread if values[at] not in BLANKS}
    cells = {at: cell for at, cell in cells.items() if not is_total(cell)}
    is_hours = column.role == "hour"
    if seconds := numbered_clock(column.name, list(cells.values())):
        table.loc[list(cells), "start"] = [seconds.get(cell, np.nan) for cell in cells.values()]
        is_hours |= column.role == "time" and all(len(cell) < 3 for cell in seconds)
    for at, cell in cells.items():
        if hours := find_hours(cell, bare=True) or (names_only_days(cell) and (0, DAY)):
            table.loc[at, ["start", "end"]] = hours
    if is_hours and not (table["start"] % HOUR).any():
        table.loc[table["end"].isna(), "start"] -= HOUR * says(column.name, "ending")
        table["end"] = table["end"].fillna(table["start"] + HOUR)
