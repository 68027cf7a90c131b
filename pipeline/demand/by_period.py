"""Asks a file of riders about each of a study's periods."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace

import pandas as pd

from ...common.errors import InputError
from ...common.wording import listed
from ...gtfs_import.window import MORNING_PEAK, Period
from ...schema.labels import PERIODS, period_in_words
from .context import Context
from .profile import productivity
from .readers.hourly import Hourly
from .readers.reader_setup import NotCoveredError
from .readers.rider_file import RiderFile
from .readers.timing.hours import is_all_day

# By the number of each period that the file covers.
Tables = dict[int, Hourly]

# Taken as an hour's, a total with more riders than this for each bus must be a day's.
_TOO_MANY_FOR_AN_HOUR, _CLEAR_FACTOR = 150.0, 2.5
# The words by which a file's periods are known, and where they go if a week has no such period.
_WORDS = {
    "early": ("early|pre.?am", "am_peak"),
    "night": ("night|owl|late", "evening"),
    "evening": ("eve", "pm_peak"),
    "midday": ("mid|inter|base|school", "am_peak"),
    "am_peak": (r"\bam|morning", "midday"),
    "pm_peak": (r"\bpm|afternoon", "midday"),
}


def usual_period(contexts: Sequence[Context]) -> int:
    """The one that a single hour's figures are taken to be of: the weekday's morning peak."""

    def fit(context: Context) -> tuple[bool, bool, bool, float]:
        period, middle = context.period, (MORNING_PEAK.start + MORNING_PEAK.end) // 2
        has_peak = period.window.start <= middle < period.window.end
        return (
            period.day_type == "weekday",
            not period.days.variant,
            has_peak,
            context.service.bus_hours,
        )

    return max(range(len(contexts)), key=lambda number: fit(contexts[number]))


def guess_unit(file: RiderFile, contexts: Sequence[Context]) -> str:
    """`hour` or `day`, for a file that leaves its time open."""
    context, key = contexts[usual_period(contexts)], f"{file.TABLE}_per"
    total = float(file.hourly(context.period).figures.iloc[:, 0].sum())
    crowding = total / context.service.bus_hours / _TOO_MANY_FOR_AN_HOUR
    unit = "day" if crowding > 1 else "hour"
    context.notes.setting(key, unit, f"{file.name} does not say, and {total:,.0f} riders suit that")
    if 1 / _CLEAR_FACTOR < crowding < _CLEAR_FACTOR:
        file.setup.warn(f"{file.name} could be of an hour or of a day; say which with {key}.", key)
    return unit


def read_periods(file: RiderFile, contexts: Sequence[Context]) -> Tables:
    if len(contexts) == 1:
        return {0: file.for_one_window()}
    basis, usual = file.basis, usual_period(contexts)
    periods = {number: context.period for number, context in enumerate(contexts)}
    if basis.day_types is None and basis.hours != "trips":
        periods = {n: one for n, one in periods.items() if one.day_type == periods[usual].day_type}
    if basis.hours == "none":
        periods = {usual: periods[usual]}
    names = _names_in_file(file, contexts[0], periods) if basis.hours == "periods" else {}

    tables: Tables = {}
    for number, period in periods.items():
        with suppress(NotCoveredError):
            if names.get(number) or basis.hours != "periods":
                tables[number] = file.hourly(period, names.get(number, ()))
    if not tables:
        tables[usual] = file.hourly(periods[usual], names.get(usual, ()), insist=True)
    example = usual if usual in tables else next(iter(tables))
    file.setup.assume("kept", f"For the {_named(contexts, [example])}, read {tables[example].kept}")
    if others := [number for number in range(len(contexts)) if number not in tables]:
        file.setup.assume(
            "uncovered",
            f"{file.name} has nothing for the {_named(contexts, others)}, so its riders are "
            "carried over to them by the usual profile.",
        )
    return tables


def shared_among_periods(
    tables: Tables, contexts: Sequence[Context], served: Callable[[int], pd.DataFrame | float]
) -> Tables:
    """Counts of whole days lean towards the busy periods, and each row keeps its day's total.

    `served` gives a period's further weight for each figure.
    """
    peaked = dict(tables)
    for day in periods_sharing_a_day(tables, contexts):
        weighted = {
            n: tables[n].figures * productivity(contexts[n].service) * served(n) for n in day
        }
        before, after = (
            pd.concat([own[n] * contexts[n].period.window.hours for n in day])
            .groupby(level=0)
            .sum()
            for own in ({n: tables[n].figures for n in day}, weighted)
        )
        factor = (before / after).where(after > 0)
        for n, figures in weighted.items():
            # A figure that no period serves stays as it is, to be reported as left out.
            shared = (figures * factor.loc[figures.index]).fillna(tables[n].figures)
            peaked[n] = replace(tables[n], figures=shared)
    return peaked


def periods_sharing_a_day(tables: Tables, contexts: Sequence[Context]) -> list[list[int]]:
    """For each day whose total is shared among several periods, those periods."""
    by_date: dict[object, list[int]] = {}
    for number in (number for number, table in tables.items() if table.is_spread):
        by_date.setdefault(contexts[number].period.date, []).append(number)
    return [day for day in by_date.values() if len(day) > 1]


def _names_in_file(
    file: RiderFile, context: Context, periods: dict[int, Period]
) -> dict[int, Sequence[str]]:
    study, found = context.study, [name for name in file.basis.period_names if name]
    if isinstance(study.periods, dict):
        return {n: study.periods[p.name].file_periods or [p.name] for n, p in periods.items()}
    own = {period.usual_name for period in periods.values()}
    meant = {}
    for label in (label for label in found if not is_all_day(label)):
        spelled = re.sub(r"[\W\d_]+", " ", label).casefold()
        name = next((name for name, (words, _) in _WORDS.items() if re.search(words, spelled)), "")
        if not name:
            raise InputError(
                f"The hours of the period {label!r} of {file.name} are not known. Define the "
                "study's periods, and name the file's in their file_periods.",
                "periods",
            )
        meant[label] = name if name in own else _WORDS[name][1]
    pairs = ", ".join(f"{label} is the {PERIODS[name]}" for label, name in meant.items())
    file.setup.assume("periods", f"In {file.name}, {pairs}.")

    def belongs(name: str, period: Period) -> bool:
        if period.day_type == "weekday":
            return name == period.usual_name
        is_night = name == "night" and f"{period.day_type}_night" in own
        return is_night == period.usual_name.endswith("night")

    return {n: [k for k, name in meant.items() if belongs(name, p)] for n, p in periods.items()}


def _named(contexts: Sequence[Context], numbers: Sequence[int]) -> str:
    names = [contexts[number].period.name for number in numbers]
    return listed([period_in_words(name) for name in names]) + " period" + "s" * (len(names) > 1)
