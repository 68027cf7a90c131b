"""Tells the columns that hold days or times from the others, by heading and by content."""

import re
from collections.abc import Sequence

from .....common.tables.dates import (
    LAST_HOUR,
    find_hours,
    month_number,
    numbered_stamp,
    read_clock,
    read_numbered_span,
    read_span,
    split_stamp,
)
from .....common.tables.labels import is_total
from .....common.tables.weekdays import days_in, names_only_days, read_day_types
from .....gtfs_import.window import DAY, HOUR
from . import BLANKS
from .headings import PERIODS, is_hourly, says, words_of

_DATE = "date dates day dt datum fecha data jour week servicedate"
_MONTH = "month months yearmonth yyyymm mes mois monat"
_YEAR = "year yr fy ano annee jahr"
_HOUR = "hour hr hh hora heure stunde uur"
_TIME = "time timestamp datetime clock zeit uhrzeit interval slot bin band timeband"
# A bare "time" over numbers may be the minutes that a trip takes.
_OF_DAY = "start begin from end depart departure dep arrival arrive board boarding tap entry of "
_OF_DAY += "timestamp slot bin band interval scheduled actual trip clock"
_DURATION = "travel dwell run running duration wait ride elapsed headway deployed delay journey"
_PERIOD = re.compile(r"period|day ?part|time ?(band|of day|slot|frame)|\btod\b|peak|franja")
_DAY_TYPE = re.compile(r"\b(day|days|dow|weekday|dia|jour|wochentag)\b|daytype|dayof|schedule")
_SEASON = re.compile(r"season|sign ?up|\b(pick|booking|quarter|semester|rating|fy|fiscal|bid)\b")
_SEASONS = "spring summer fall autumn winter"
_RECORD_KEEPING = re.compile(r"creat|updat|modif|export|extract|publish|import|upload|insert|birth")
_PLAIN = re.compile(r"\d+([.,]\d+)?([eE][+-]?\d\d?)?")
# A few stray cells, such as a footnote, do not change what a column is.
_MOST = 0.8
_ENOUGH_VALUES = 200


def time_role(name: str, values: list[str]) -> str | None:
    """One of `TIME_ROLES`, `ignore` for a time that is not the riders', or None."""
    cells = [cell for cell in values[:_ENOUGH_VALUES] if cell not in BLANKS]
    cells = [cell for cell in cells if not is_total(cell)] or cells
    if names_only_days(name) and set(values) <= {"0", "1"}:
        return "runs_on" if (days_in(name) or 0).bit_count() == 1 else None
    role = cells and (_by_content(name, cells) or _by_heading(name, cells))
    if role and (_RECORD_KEEPING.search(name.lower()) or says(name, _DURATION)):
        is_of_trips = role not in ("time", "hour") or says(name, "start departure hour")
        return role if is_of_trips and says(name, _DURATION) else "ignore"
    return role or None


def are_dates(values: list[str]) -> bool:
    return time_role("", values) in ("date", "timestamp")


def sounds_like_time(name: str) -> bool:
    return says(name, f"{_DATE} {_HOUR} {_TIME}") and not says(name, _DURATION)


def time_named(name: str) -> str | None:
    """`dates` or `times`, for a heading that can mean nothing else."""
    if _RECORD_KEEPING.search(name.lower()) or says(name, _DURATION):
        return None
    if says(name, "date timestamp datetime month"):
        return "dates"
    is_hour = says(name, "hour") and (not is_hourly(name) or words_of(name)[0] == "time")
    return "times" if is_hour or (says(name, "time") and says(name, _OF_DAY)) else None


def numbered_clock(name: str, cells: list[str]) -> dict[str, float]:
    """The seconds of plain numbers, which may be hours, 0730, seconds or parts of a day."""
    numbers = {cell: float(cell.replace(",", ".")) for cell in cells if _PLAIN.fullmatch(cell)}
    if not numbers or not _most([cell in numbers for cell in cells], 0.5):
        return {}
    most, values = max(numbers.values()), numbers.values()
    if not all(number.is_integer() for number in values):
        return {cell: round(DAY * share) for cell, share in numbers.items() if most < 1.25}
    if says(name, "min mins minute minutes"):
        return {cell: 60 * minutes for cell, minutes in numbers.items()}
    if _most([number <= LAST_HOUR for number in values], 0.5 if says(name, _HOUR) else 1):
        return {cell: HOUR * hours for cell, hours in numbers.items() if hours <= LAST_HOUR}
    as_written = most < 100 * LAST_HOUR and all(number % 100 < 60 for number in values)
    if as_written and not says(name, "sec secs seconds"):
        return {cell: HOUR * (n // 100) + 60 * (n % 100) for cell, n in numbers.items()}
    return numbers if 100 * LAST_HOUR <= most <= LAST_HOUR * HOUR else {}


def _by_content(name: str, cells: list[str]) -> str | None:
    stamps = [split_stamp(cell) for cell in cells]
    spans = [read_span(one.date) or read_span(one.date, False) for one in stamps]
    # Ids and counts can have eight digits too.
    is_other = all(map(str.isdecimal, cells)) and says(name, "id code") and not says(name, _DATE)
    is_dated = any(spans) and time_named(name) == "dates"
    if (_most(spans) or is_dated) and not is_other:
        if any(stamp.seconds for stamp in stamps):
            return "timestamp"
        is_months = all(span[0] < span[1] for span in spans if span)
        return "month" if is_months or (says(name, _MONTH) and not says(name, "day")) else "date"
    if _most([not one.date and one.seconds is not None for one in stamps]):
        return "hour" if says(name, _HOUR) else "time"
    is_timed = says(name, f"{_HOUR} {_TIME}") or bool(_PERIOD.search(_spaced(name)))
    hours = [find_hours(cell, bare=is_timed) or read_clock(cell) for cell in cells]
    if any(hours) and _most([names_only_days(cell) or hours[at] for at, cell in enumerate(cells)]):
        return "time"
    if _most([names_only_days(cell) for cell in cells]):
        return "day_type"
    if all(month_number(cell) and not cell.isdecimal() for cell in cells):
        return "month"
    if all(_is_only(cell, PERIODS | {"off", "day"}) for cell in cells):
        return "period"
    return "season" if all(_is_only(cell, frozenset(_SEASONS.split())) for cell in cells) else None


def _by_heading(name: str, cells: list[str]) -> str | None:
    heading = _spaced(name)
    is_dated = says(name, f"{_DATE} {_MONTH} {_YEAR} period")
    if is_dated and _most(spans := [read_numbered_span(cell) for cell in cells]):
        is_months = says(name, _MONTH) or any(span and span[0] < span[1] for span in spans)
        return "month" if is_months else "date"
    if is_dated and all(re.fullmatch(r"(19|20)\d\d", cell) for cell in cells):
        return "year"
    if says(name, _MONTH) and all(map(month_number, cells)):
        return "month"
    # Whole numbers of five digits are more likely seconds.
    is_stamped = _most(list(map(numbered_stamp, cells))) and max(map(len, cells)) > 5
    if says(name, f"{_DATE} {_TIME}") and is_stamped:
        return "timestamp"
    if says(name, _HOUR) and numbered_clock(name, cells):
        return "hour"
    if says(name, _TIME) and says(name, _OF_DAY) and numbered_clock(name, cells):
        return "time"
    if _DAY_TYPE.search(heading) or "service" in heading:
        known = [days is not None for days in read_day_types(cells)]
        if 2 * sum(known) >= len(known) and ("service" not in heading or max(map(len, cells)) > 2):
            return "day_type"
    # Programs disagree on which day is 1, so the user must choose, as among seasons.
    if says(name, "week weekday dow") and set(cells) <= set("01234567"):
        return "season"
    if _PERIOD.search(heading) and not time_named(name):
        return "period"
    is_season = _SEASON.search(heading) or (says(name, _YEAR) and not time_named(name))
    return "season" if is_season else None


def _spaced(name: str) -> str:
    return " ".join(words_of(name))


def _is_only(cell: str, known: frozenset[str]) -> bool:
    words = {word for word in words_of(cell) if not word.isdecimal()}
    return bool(words) and words <= known


def _most(fits: Sequence[object], share: float = _MOST) -> bool:
    return sum(map(bool, fits)) >= share * len(fits)
