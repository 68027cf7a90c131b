"""From the columns of dates and times to each row's occasion and slot."""

import datetime as dt

import numpy as np
import pandas as pd

from .....common.arrays import Ints
from .....common.tables import dates, weekdays
from .....common.tables.dates import closed
from .....common.tables.labels import is_total
from .....gtfs_import.window import DAY, HOUR
from ..codes import groups_of, recoded
from ..columns import BLANKS, DATES, Column, with_role
from ..columns.headings import says
from ..reader_setup import ChoiceError, ReaderSetup
from . import DAWN, Timing
from .stamps import read_stamps

_SPAN_DAYS = {"a year": 364, "a month": 30, "a week": 7}
# Times under such headings are when something left, and not the start of a band of time.
_EVENTS = "trip departure depart dep arrival arrive scheduled schedule actual boarding tap"
_SHORTEST_BAND = 300


class TimingReader:
    """`cells` has the categorical cells of each column with a role of time."""

    def __init__(self, cells: dict[Column, pd.Series], length: int, setup: ReaderSetup) -> None:
        self._cells, self._length = _one_clock_per_role(cells), length
        self._near, self._setup = setup.timetable.date, setup
        self._stamps: dict[Column, pd.DataFrame] = {}
        self._names: dict[str, str] = {}
        self._span = ""

    def read(self, is_taps: bool) -> Timing:
        occasion, occasions = self._distinct(self._dates() | self._seasons_and_days())
        slot, slots = self._slots(is_taps)
        if "last" not in occasions:
            occasions["first"] = occasions["last"] = np.nan
        if "until" in occasions:
            occasions["last"] = occasions["until"].fillna(occasions["last"])
        occasions["days"] = self._days(occasions)
        occasions["season"] = occasions.get("season", "")
        is_daytime = ~(slots["start"] < DAWN).to_numpy()[slot]
        occasions["has_daytime"] = np.bincount(occasion[is_daytime], minlength=len(occasions)) > 0
        return Timing(occasions, slots, occasion, slot, self._names, self._span)

    def _first(self, *roles: str) -> Column | None:
        return next((one for role in roles for one in with_role(list(self._cells), role)), None)

    def _distinct(self, fields: dict[str, pd.Series]) -> tuple[Ints, pd.DataFrame]:
        group, firsts = groups_of(fields.values(), self._length)
        columns = {name: np.asarray(cells.iloc[firsts]) for name, cells in fields.items()}
        return group, pd.DataFrame(columns, index=range(len(firsts)))

    def _stamp_part(self, column: Column, part: str) -> pd.Series:
        """One part of each row's stamp. A cell that says nothing is refused, unless it is blank."""
        cells = self._cells[column]
        values = list(cells.cat.categories)
        if column not in self._stamps:
            table = read_stamps(column, values, self._setup)
            self._stamps[column] = table
            unread = (values[at] for at in table.index[table.isna().all(axis="columns")])
            odd = cells.isin([one for one in unread if one not in BLANKS and not is_total(one)])
            if odd.any():
                at = int(np.argmax(odd))
                raise ChoiceError(
                    f"{self._setup.file}, row {cells.index[at]}: {column.name} "
                    f"{cells.iloc[at][:40]!r} is not a date or time.",
                    column=column.name,
                )
        return recoded(cells, self._stamps[column][part].to_numpy())

    def _dates(self) -> dict[str, pd.Series]:
        column = self._first(*DATES, "month")
        if column is None:
            return {}
        self._names["dates"] = column.name
        if column.role == "month":
            self._names["month"] = column.name
        self._complete(column)
        first, last = self._stamp_part(column, "first"), self._stamp_part(column, "last")
        days = np.asarray(first.cat.categories)
        starts_months = all(dt.date.fromordinal(int(day)).day == 1 for day in days)
        is_monthly = starts_months and len(days) > 1 and not self._first("end_date", "timestamp")
        if says(column.name, "week") and not says(column.name, "day"):
            back = 6 * says(column.name, "end ending")
            first, last = recoded(first, days - back), recoded(first, days - back + 6)
        elif (column.role == "month" and not self._span) or is_monthly:
            self._names["month"] = column.name
            months = [_month_of(int(day)) for day in days]
            first, last = (recoded(first, [month[end] for month in months]) for end in (0, 1))
        fields = {"first": first, "last": last}
        if end := self._first("end_date"):
            fields["until"] = self._stamp_part(end, "last")
        return fields

    def _complete(self, column: Column) -> None:
        """Writes out in full a day that lacks its month, or a month that lacks its year."""
        cells, month, year = self._cells[column], self._first("month"), self._first("year")
        values = [one for one in cells.cat.categories if one and not is_total(one)]
        if values and values[0] in _SPAN_DAYS:
            self._span = values[0]
            last = self._near + dt.timedelta(_SPAN_DAYS[self._span] - 1)
            self._cells[column] = recoded(cells, [f"{self._near}..{last}"] * len(values))
            return
        is_day = column is not month and all(one.isdecimal() and len(one) < 3 for one in values)
        if not month or not (is_day or (column is month and all(map(dates.month_number, values)))):
            return
        parts = {"year": year, "month": month, "day": column if is_day else None}
        group, table = self._distinct({k: self._cells[v] for k, v in parts.items() if v})
        texts = [
            f"{row.get('year', self._near.year)}-{number:02}" + (f"-{row['day']}" if is_day else "")
            if (number := dates.month_number(row["month"]))
            else row["month"]
            for row in table.to_dict("records")
        ]
        numbered = pd.Series(pd.Categorical.from_codes(group, range(len(table))), cells.index)
        self._cells[column] = recoded(numbered, texts)

    def _seasons_and_days(self) -> dict[str, pd.Series]:
        fields = {}
        has_dates = "dates" in self._names and not self._span
        if not has_dates and (season := self._first("season", "year")):
            fields["season"], self._names["season"] = self._cells[season], season.name
        by_day = with_role(list(self._cells), "day_type", "runs_on")
        # As in "Weekday AM peak" and "Weekend".
        for column in with_role(list(self._cells), "time", "period"):
            by_day += [column] * all(map(weekdays.days_in, column.values or [""]))
        for number, column in enumerate(by_day):
            fields[f"days_{number}"] = self._days_of(column)
            if len(fields[f"days_{number}"].cat.categories):
                self._names.setdefault("day_type", column.name)
        return fields

    def _days_of(self, column: Column) -> pd.Series:
        cells = self._cells[column]
        labels = list(cells.cat.categories)
        if column.role == "runs_on":
            others = weekdays.EVERY_DAY - (weekdays.days_in(column.name) or 0)
            days = [{"0": others, "1": weekdays.EVERY_DAY}.get(label) for label in labels]
        else:
            days = weekdays.read_day_types(labels)
        said = dict(zip(labels, days, strict=True))
        if column.name.lower() == "service_id":
            said = {one: self._setup.feed.service_days(one) or own for one, own in said.items()}
        # A blank says nothing, while a label that is not understood must not pass for any day.
        unread = [-1 if label and own is None else own for label, own in said.items()]
        return recoded(cells, np.array(unread, float))

    def _days(self, occasions: pd.DataFrame) -> pd.Series:
        """The days of the week that all the columns allow."""
        said = occasions.filter(regex=r"^days_\d").astype(float)
        known = said.where(said >= 0)
        allowed = np.bitwise_and.reduce(known.fillna(weekdays.EVERY_DAY).to_numpy(int), axis=1)
        days = pd.Series(allowed & weekdays.EVERY_DAY, occasions.index, float)
        is_dated = occasions["first"] == occasions["last"]
        is_unread = (said < 0).any(axis="columns") & known.isna().all(axis="columns")
        return days.mask(is_unread & ~is_dated)

    def _clock(self) -> Column | None:
        found = sorted(with_role(list(self._cells), "time", "timestamp", "hour"), key=_clock_rank)
        dated = (one for one, stamps in self._stamps.items() if stamps["start"].any())
        return next(iter(found), None) or next(dated, None)

    def _slots(self, is_taps: bool) -> tuple[Ints, pd.DataFrame]:
        clock, end, period = self._clock(), self._first("end_time"), self._first("period")
        fields = {part: self._stamp_part(clock, part) for part in ("start", "end")} if clock else {}
        fields |= {"until": self._stamp_part(end, "start")} if end else {}
        fields |= {"period": self._cells[period]} if period else {}
        slot, found = self._distinct(fields)
        slots = found.reindex(columns=["start", "end", "until"]).astype(float)
        until = slots.pop("until").map(lambda at: closed(int(at)), na_action="ignore")
        slots["end"] = (until + DAY * (until <= slots["start"])).fillna(slots["end"])
        slots["period"] = found.get("period", "")
        if clock and slots["start"].notna().any():
            self._names["times"] = clock.name
            is_event = is_taps or says(clock.name, _EVENTS)
            band = 0 if is_event else _band_seconds(slots["start"][slots["end"].isna()].dropna())
            slots["end"] = slots["end"].fillna(slots["start"] + band)
        elif period:
            self._names["period"] = period.name
        return slot, slots


def _clock_rank(column: Column) -> tuple[bool, ...]:
    """The model knows a vehicle trip by when it starts."""
    is_second_best = (says(column.name, word) for word in ("arrival", "schedule scheduled"))
    return not column.set_by, not says(column.name, "trip"), column.role == "hour", *is_second_best


def _one_clock_per_role(cells: dict[Column, pd.Series]) -> dict[Column, pd.Series]:
    """Of several times or timestamps, the best, with its blanks filled from the others."""
    cells = dict(cells)
    for role in "time", "timestamp":
        own = sorted((one for one in with_role(list(cells), role) if one.name), key=_clock_rank)
        for other in own[1:]:
            best, spare = cells[own[0]], cells.pop(other)
            if (is_blank := best.isin(BLANKS).to_numpy()).any():
                values = best.cat.categories.union(spare.cat.categories, sort=False)
                best, spare = (one.cat.set_categories(values) for one in (best, spare))
                cells[own[0]] = best.mask(is_blank, spare.array)
    return cells


def _band_seconds(starts: pd.Series) -> int:
    """How long each band of time lasts, where times fall on a regular step; else 0."""
    seconds = np.unique(starts.to_numpy(int))
    gaps = np.diff(seconds)
    if len(gaps) > 1 and len(set(gaps)) == 1 and gaps[0] <= 4 * HOUR:
        step = int(gaps[0])
    else:
        step = int(np.gcd.reduce(np.r_[gaps, seconds[:1], HOUR]))
    is_regular = len(gaps) and (step == HOUR or (gaps == step).mean() >= 0.5)
    return step if is_regular and step >= _SHORTEST_BAND else 0


def _month_of(day: int) -> dates.Span:
    date = dt.date.fromordinal(day)
    return dates.span_of(date.year, date.month) or (day, day)
