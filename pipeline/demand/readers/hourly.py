"""From a table's rows to the riders of one hour of a period."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from ....common.arrays import Bools, Floats, Ints, sum_by
from ....common.tables.labels import is_total, match_ids
from ....common.wording import count, counted, examples
from ....gtfs_import.window import Period
from .codes import groups_of, has_repeats, key_of, recoded, values_in
from .places import find_routes, find_stops
from .reader_setup import ChoiceError, NotCoveredError, ReaderSetup, listed
from .records import Records
from .timing.days import DayChooser, KeptDays
from .timing.hours import HourChooser, KeptHours

_AS_AN_HOUR = "taken as riders an hour, with no times and no scale given"
# A stop or route this busy has no day without riders, so a day without rows was not counted.
_NEVER_EMPTY = 10


@dataclass(frozen=True, eq=False)
class Hourly:
    """Riders an hour in one period.

    Attributes:
        labels: a row for each place or pair, indexed by its first row in the file. Columns
            `origin` and `destination`, or some of `stop`, `route`, `direction` and `trip`.
        figures: `trips` and perhaps `slope`; or `boardings` and perhaps `alightings` and `load`.
            NaN is not counted.
        kept: the sentence that says which rows these are, and what was done with them.
        headings: by role, the names of the columns, which may tell how places are named.
        visits: vehicle calls an hour that each place's rows record, if there is a row for each.
        blank_means_all, sums: as in `Records`.
        is_spread: whether the figures are a whole day's, shared out as departures are.
    """

    file: str
    labels: pd.DataFrame
    figures: pd.DataFrame
    kept: str
    headings: dict[str, str]
    visits: Floats | None = None
    blank_means_all: bool = False
    sums: frozenset[str] = frozenset()
    is_spread: bool = False


class HourlyMaker:
    def __init__(self, records: Records, setup: ReaderSetup) -> None:
        self.records, self._timing = records, records.timing
        self._setup, self._feed = setup, setup.feed
        self.is_hourly = records.measure == "hourly" or setup.per == "hour"
        self._days = DayChooser(records.timing, records.chosen, setup)
        self._hours = HourChooser(records.timing, records.chosen, setup, "route" in records.labels)

    @cached_property
    def is_by_trip(self) -> bool:
        """Whether the rows' trips, rather than their times, say which are in a window."""
        labels = self.records.labels
        if "trip" not in labels or not self._timing.has_times:
            return "trip" in labels
        own = self._feed.single_trip_ids
        return 2 * len(match_ids(trips := values_in(labels["trip"]), own)) >= len(trips)

    def make(self, period: Period, names: Sequence[str], insist: bool) -> Hourly:
        """Keep the period's rows, weigh each to an average day's hour, and add them by place."""
        records, timing, by_trip = self.records, self._timing, self.is_by_trip
        if records.labels.empty:
            raise self._setup.no_riders()
        days = self._days.choose(period, insist)
        hours, kept = self._keep(period, names, days, insist)
        check_repeats(records, kept, self._setup)

        keys = [key for key in records.labels if by_trip or key != "trip"]
        labels, are_totals = records.labels.loc[kept, keys], self._are_totals(days, hours)
        day_count = self._day_count(days, kept, keys, by_trip)
        # An average stands for each of its days, while a total already holds them all.
        repeats = np.where(are_totals | (self._is_dated & ~days.is_span), 1, days.count)
        weight = hours.factor[timing.slot[kept]] * (self._setup.scale or 1.0)
        weight *= repeats[timing.occasion[kept]]
        weight /= day_count
        if hours.follows_routes:
            weight *= self._window_shares(labels, period)

        place, firsts = groups_of((labels[key] for key in keys), len(labels))
        places = labels.iloc[firsts].astype(object)
        sums = {
            kind: _sum_by(place, figure.to_numpy()[kept], weight)
            for kind, figure in records.figures.items()
        }
        has_visits = {"stop", "trip"} <= set(records.labels) and records.measure != "taps"
        return Hourly(
            self._setup.file,
            places,
            pd.DataFrame(sums, places.index),
            self._sentence(days, hours, kept, day_count, are_totals),
            records.headings,
            _sum_by(place, np.ones(len(place)), weight) if has_visits and not by_trip else None,
            records.blank_means_all,
            records.sums,
            hours.follows_routes,
        )

    def _keep(
        self, period: Period, names: Sequence[str], days: KeptDays, insist: bool
    ) -> tuple[KeptHours, Bools]:
        timing, by_trip = self._timing, self.is_by_trip
        on_days = (days.count > 0)[timing.occasion]
        self._warn_of_unread(on_days, by_trip)
        if by_trip:
            kept = on_days & self._rows_in_window(period, on_days)
            return self._hours.by_trip(period.window), kept
        present = np.zeros(len(timing.slots), bool)
        present[timing.slot[on_days]] = True
        hours = self._hours.choose(period, names, present, self.is_hourly, insist)
        return hours, on_days & (hours.factor > 0)[timing.slot]

    def _day_count(self, days: KeptDays, kept: Bools, keys: list[str], by_trip: bool) -> Floats:
        """For each kept row, or one for all. A pair with no row on some day had no trips then."""
        records = self.records
        if self._setup.table == "demand" or records.measure == "taps" or days.count.sum() <= 1:
            return np.array([days.count.sum()])
        units = [records.labels["trip"]] if by_trip else [self._one_spelling(key) for key in keys]
        return _days_counted(records, days, units, by_trip)[kept]

    @property
    def _is_dated(self) -> bool:
        return "dates" in self._timing.names

    def _are_totals(self, days: KeptDays, hours: KeptHours) -> Bools:
        """For each occasion. A scale that stands for the hours is for the figure as written."""
        is_scaled = self._setup.scale is not None and not hours.is_measured
        is_total = self.records.measure in ("total", "taps") and not is_scaled
        return days.is_span & is_total

    def _rows_in_window(self, period: Period, on_days: Bools) -> Bools:
        trips, file = self.records.labels["trip"], self._setup.file
        ids, labels = self._feed.trips_in(period.date, period.window), values_in(trips[on_days])
        inside = match_ids(labels, list(dict.fromkeys(ids)))
        if not inside:
            error = NotCoveredError if match_ids(labels, self._feed.trip_ids) else ChoiceError
            raise error(
                f"The column {self.records.headings['trip']} of {file} names no trip of the "
                f"window, whose trip_ids are {examples(ids)}. To add up all its rows instead, "
                "set counts_trip_field = none.",
                "counts_trip_field",
            )
        outside = [label for label in labels if label not in inside and not is_total(label)]
        sentence = f"Left out the counts of {{}} of {file} not starting in the window"
        self._setup.notes.warn(*counted(sentence, "trip", outside))
        return np.asarray(trips.isin(list(inside)))

    def _window_shares(self, labels: pd.DataFrame, period: Period) -> Floats | float:
        if "route" not in labels:
            return float(self._feed.shares(period.date, period.window, [""])[0])
        routes = labels["route"].cat
        shares = self._feed.shares(period.date, period.window, list(routes.categories))
        return np.asarray(shares[routes.codes])

    def _one_spelling(self, key: str) -> pd.Series:
        """A column's labels, alike for the spellings of one stop or route."""
        cells, timetable, setup = self.records.labels[key], self._setup.timetable, self._setup
        labels, heading = list(cells.cat.categories), self.records.headings.get(key, "")
        if key == "stop":
            found = find_stops(labels, timetable.stops, setup.study.stop_key, heading, setup.file)
        elif key == "route":
            found = find_routes(labels, timetable.routes, heading, setup.file)
        else:
            return cells
        return recoded(cells, [str(found.rows.get(label, label.casefold())) for label in labels])

    def _warn_of_unread(self, on_days: Bools, by_trip: bool) -> None:
        """Rows whose day or time is blank or not understood. Those of totals go without saying."""
        timing, records = self._timing, self.records
        occasions, slots = timing.occasions, timing.slots
        lacks_day = occasions["days"].isna() | (occasions["first"].isna() & self._is_dated)
        lost = lacks_day.to_numpy()[timing.occasion]
        if timing.has_times and not by_trip:
            lost |= on_days & slots["start"].isna().to_numpy()[timing.slot]
        if not lost.any():
            return
        lost &= (records.figures.iloc[:, 0] > 0).to_numpy()
        for cells in map(records.labels.get, records.labels):
            lost &= ~cells.isin([one for one in values_in(cells[lost]) if is_total(one)]).to_numpy()
        sentence = f"Left out {{}} of {self._setup.file} with no day or time that is understood"
        self._setup.notes.warn(*counted(sentence, "row", records.labels.index[lost]))

    def _sentence(
        self, days: KeptDays, hours: KeptHours, kept: Bools, day_count: Floats, are_totals: Bools
    ) -> str:
        records, setup = self.records, self._setup
        filters = [f"{name} = {value}" for name, value in setup.where]
        which = ", ".join(filter(None, (setup.file, *filters, days.words, hours.words)))
        rows = records.labels.index[kept]
        taken = len(rows) if records.labels.index.is_unique else rows.nunique()
        steps = ["each one rider"] * (records.measure == "taps")
        steps += self._averaging(days, day_count, bool(are_totals[days.count > 0].any()))
        steps += [hours.how] if hours.how else []
        if setup.scale is not None:
            steps.append(f"times {setup.scale:g}")
        elif not hours.how:
            steps.append("already an hour's" if self.is_hourly else _AS_AN_HOUR)
        return f"{which}: {taken:,} of {count(records.row_count, 'row')}, {', '.join(steps)}."

    def _averaging(self, days: KeptDays, day_count: Floats, are_totals: bool) -> list[str]:
        least, most = (round(float(number), 1) for number in (day_count.min(), day_count.max()))
        number = f"{most:g}" if least == most else f"{least:g} to {most:g}"
        if are_totals and days.is_mixed:
            whole = self._timing.span or "all their days"
            return [f"totals over {whole} shared out as the feed's departures are, 1 in {number}"]
        if are_totals:
            return [f"totals averaged over {number} days"]
        occasions = int((days.count > 0).sum())
        if self._is_dated and not days.is_span.any():
            return [f"averaged over {number} days"] * (occasions > 1)
        return [f"the mean of {occasions} averages, weighted by their days"] * (occasions > 1)


def _sum_by(place: Ints, figure: Floats, weight: Floats) -> Floats:
    """NaN for a place with no figure in any row."""
    is_counted = ~np.isnan(figure)
    total = np.bincount(place, np.where(is_counted, figure, 0) * weight)
    return np.where(np.bincount(place, is_counted) > 0, total, np.nan)


def _days_counted(
    records: Records, days: KeptDays, units: list[pd.Series], by_trip: bool
) -> Floats:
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


def check_repeats(records: Records, kept: Bools, setup: ReaderSetup) -> None:
    """Warn of rows of one place and time. Refuse them if they differ in an unknown column."""
    is_taps, timing = records.measure == "taps", records.timing
    if is_taps and not setup.adds_all_rows:
        return
    kept = kept & records.figures.iloc[:, 0].notna().to_numpy()
    known = [*(records.labels[key] for key in records.labels), records.part]
    known += [pd.Series(timing.occasion, copy=False), pd.Series(timing.slot, copy=False)]
    key = key_of((cells[kept] for cells in known), int(kept.sum()))
    if not has_repeats(key):
        return
    place, firsts = groups_of([pd.Series(key, copy=False)], len(key))
    differing = {}
    for name, cells in records.unclear.items():
        codes = cells.cat.codes.to_numpy()[kept]
        if (codes != codes[firsts][place]).any():
            differing[name] = values_in(cells[kept])
    if differing and not setup.adds_all_rows:
        name, values = min(differing.items(), key=lambda item: len(item[1]))
        choose, add = setup.suggest("where", name, values[0]), setup.suggest("roles", name, "part")
        raise ChoiceError(
            f"Rows of one place in {setup.file} differ in {name} ({listed(values)}), which is not "
            f"understood, so they cannot be added up. Choose with {choose}; or, if they are "
            f"different riders on the same day, use {add}.",
            choose,
            add,
            column=name,
        )
    for name, values in differing.items():
        setup.warn(
            f"Added up rows of {setup.file} that differ in {name} ({examples(values)}), as "
            f"{setup.scale_key} is given with no {setup.table}_where.",
            setup.scale_key,
            f"{setup.table}_where",
        )
    if not differing and not is_taps:
        which = "of its pair" if setup.table == "demand" else "for the same place"
        sentence = f"Added {{}} of {setup.file} to an earlier one {which}"
        setup.notes.warn(*counted(sentence, "row", records.labels.index[kept].delete(firsts)))
