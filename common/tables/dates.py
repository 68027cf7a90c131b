"""Reads dates, months and times of day, however a program or a person wrote them.

Days are `datetime.date.toordinal` numbers, and a span is its first and last day. Times are seconds
after midnight.
"""

import calendar
import datetime as dt
import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from .weekdays import names_only_days

_HOUR, _DAY = 3600, 86400
# Service days run on past midnight, to about this hour.
LAST_HOUR = 30

_CLOCK = (
    r"(\d{1,2})(?:[:h.]?([0-5]\d)(?::([0-5]\d)(?:[.,]\d+)?)?|h)?\s*(?:([ap])\.?m?\b\.?)?"
    r"(?:\s*(?:hrs?|uhr)\b)?"
)
_ONE = re.compile(rf"(?:(1) day, )?{_CLOCK}", re.IGNORECASE)
_RANGE = re.compile(rf"(?<![\d:./-]){_CLOCK}\s*(?:-|–|—|to|~)\s*{_CLOCK}(?![\d:/-])", re.IGNORECASE)
_MARKED = re.compile(r"\d[:h]\d\d|\dh\b|\d\s*[ap]\.?m?\b", re.IGNORECASE)

Span = tuple[int, int]

_MONTHS = (
    "january jan janvier enero ene janeiro januar",
    "february feb fevrier febrero fevereiro fev februar",
    "march mar mars marzo marco marz",
    "april apr avril abril abr",
    "may mai mayo maio",
    "june jun juin junio junho juni",
    "july jul juillet julio julho juli",
    "august aug aout agosto ago",
    "september sep sept septembre septiembre setembro",
    "october oct octobre octubre outubro oktober okt",
    "november nov novembre noviembre novembro",
    "december dec decembre diciembre dic dezembro dezember dez",
)
_MONTH_OF_WORD = {word: n for n, words in enumerate(_MONTHS, 1) for word in words.split()}
_FILLERS = {"st", "nd", "rd", "th", "of", "de", "m", "年", "月", "日"}
_YEARS = range(1990, 2100)
_STAMP = re.compile(
    r"(.{6,}?),?[T ]\s*(\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)?(?:\s*[AaPp]\.?[Mm]\.?)?)"
    r"\s*(Z|UTC|[+-]\d\d(?::?\d\d)?)?"
)
# Spreadsheets give a time of day the date from which they count.
_NO_DATE = ("1899-12-3", "1900-01-0", "1970-01-01")
UNIX_EPOCH = dt.date(1970, 1, 1).toordinal()
_SPREADSHEET_EPOCH = dt.date(1899, 12, 30).toordinal()


@lru_cache(maxsize=100_000)
def read_clock(text: str) -> int | None:
    """The seconds of `7:30`, `07:30:15`, `7.30 pm` or `7h30`. None for a bare number."""
    match = _ONE.fullmatch(text.strip("()"))
    if not match or not _MARKED.search(text):
        return None
    seconds = _seconds(*match.groups()[1:])
    return None if seconds is None else seconds + _DAY * bool(match[1])


def find_hours(text: str, bare: bool = False) -> tuple[int, int] | None:
    """The range in `AM Peak (6-9am)` or `07:00-07:59`. With `bare`, also `6-9` and `0600-0900`."""
    text = re.sub(r"(?i)\bmidnight\b", "12am", re.sub(r"(?i)\bnoon\b", "12pm", text))
    match = _RANGE.search(text)
    if not match or not (bare or _MARKED.search(match[0])):
        return None
    first, last = match.groups()[:4], match.groups()[4:]
    start, end = _seconds(*first), _seconds(*last)
    if start is None or end is None:
        return None
    # The "pm" of "3-6pm" is for both ends, and that of "9-3pm" is not.
    if last[3] and not first[3] and start + _DAY // 2 < end:
        start += _DAY // 2
    # In "PM peak (3-6)", the "PM" is for both ends too.
    elif not (first[3] or last[3]) and end <= _DAY // 2 and re.search(r"(?i)\bpm\b", text):
        start, end = start + _DAY // 2, end + _DAY // 2
    end = closed(end)
    return start, end + _DAY * (end <= start)


def closed(end: int) -> int:
    """Round up the end of a range that is written as 08:59 or 08:59:59, to 09:00."""
    return end - end % 60 + 60 if end // 60 % 5 == 4 else end


def _seconds(hour: str, minute: str | None, second: str | None, half: str | None) -> int | None:
    hours = int(hour)
    if hours > (12 if half else LAST_HOUR):
        return None
    if half:
        hours = hours % 12 + 12 * (half.lower() == "p")
    return hours * _HOUR + int(minute or 0) * 60 + int(second or 0)


class Stamp(NamedTuple):
    """A date as text, and a time of day. `offset` is the seconds ahead of UTC, if stated."""

    date: str
    seconds: int | None
    offset: int | None = None


def split_stamp(text: str) -> Stamp:
    """The date, still as text, and the time of day. Either may be lacking."""
    if not (match := _STAMP.fullmatch(text)):
        seconds = read_clock(text)
        return Stamp(text if seconds is None else "", seconds)
    date, clock, zone = match.groups()
    offset = None
    if zone:
        digits = re.sub(r"\D", "", zone).ljust(4, "0")
        offset = (int(digits[:2]) * 3600 + int(digits[2:]) * 60) * (-1 if zone[0] == "-" else 1)
    return Stamp("" if date.startswith(_NO_DATE) else date, read_clock(clock), offset)


def numbered_stamp(text: str) -> Stamp | None:
    """Seconds since 1970, or a spreadsheet's days since 1900 with a fraction."""
    if re.fullmatch(r"[12]\d{9}", text):
        epoch, seconds, offset = UNIX_EPOCH, int(text), 0
    elif re.fullmatch(r"[3-6]\d{4}([.,]\d+)?", text):
        epoch, offset = _SPREADSHEET_EPOCH, None
        seconds = round(86400 * float(text.replace(",", ".")))
    else:
        return None
    return Stamp(str(dt.date.fromordinal(epoch + seconds // 86400)), seconds % 86400, offset)


@lru_cache(maxsize=100_000)
def read_span(text: str, day_first: bool = True) -> Span | None:
    """A date, a month with its year, or two of either with `..` or `to` between them.

    `day_first` settles only the likes of 03/04/2026.
    """
    if len(ends := re.split(r"\.\.|\s(?:to|-|–)\s", text)) == 2:
        first, last = (read_span(end.strip(), day_first) for end in ends)
        if first and last:
            return (first[0], last[1]) if first[0] <= last[1] else None
    if compact := re.fullmatch(r"(\d{4})(\d\d)(\d\d)(?:\.0)?", text):
        return span_of(*map(int, compact.groups()))
    parts = [part for part in _parts(text) if part not in _FILLERS and not names_only_days(part)]
    numbers = [part for part in parts if part.isdecimal()]
    named = [_MONTH_OF_WORD.get(part, 0) for part in parts if not part.isdecimal()]
    if len(parts) not in (2, 3) or len(named) > 1 or ":" in text or max(map(len, parts)) > 10:
        return None
    if named:
        year, *day = numbers if len(numbers[0]) == 4 else numbers[::-1]
        return span_of(_year(year), named[0], *map(int, day))
    if len(numbers) == 2:
        year, month = sorted(numbers, key=len, reverse=True)
        # 2026.3 is a number.
        is_month = len(year) == 4 and not re.fullmatch(r"\d{4}[.,]\d+|\d[.,]\d+", text)
        return span_of(int(year), int(month)) if is_month else None
    if len(numbers[0]) == 4:
        return span_of(*map(int, numbers))
    if len(numbers[2]) not in (2, 4) or not re.fullmatch(r"\D*\d+([./-])\d+\1\d+\D*", text):
        return None
    one, two = numbers[:2] if day_first or "." in text else numbers[1::-1]
    return span_of(_year(numbers[2]), int(two), int(one))


def read_numbered_span(text: str) -> Span | None:
    """Read a number under a date heading: a month (202603), or a spreadsheet's day (46092)."""
    if month := re.fullmatch(r"(\d{4})[.]?(\d\d)", text):
        return span_of(int(month[1]), int(month[2]))
    if re.fullmatch(r"[3-6]\d{4}(\.0)?", text):
        return (_SPREADSHEET_EPOCH + int(text[:5]),) * 2
    return None


def month_number(text: str) -> int | None:
    """The month, from 1 to 12, that `3`, `March` or `03-Mar` names."""
    numbers = {
        int(part[:9]) if part.isdecimal() else _MONTH_OF_WORD.get(part, 0) for part in _parts(text)
    }
    return numbers.pop() if len(numbers) == 1 and 1 <= min(numbers) <= 12 else None


def span_of(year: int, month: int, day: int | None = None) -> Span | None:
    if year not in _YEARS or not 1 <= month <= 12:
        return None
    before, length = dt.date(year, month, 1).toordinal() - 1, calendar.monthrange(year, month)[1]
    if day is None:
        return before + 1, before + length
    return (before + day, before + day) if 1 <= day <= length else None


def describe_span(first: int, last: int) -> str:
    """`2026-03-11`, `March 2026`, or `2026-01-05 to 2026-03-11`."""
    start, end = dt.date.fromordinal(first), dt.date.fromordinal(last)
    if start == end:
        return str(start)
    # A month's weekdays may begin on the 3rd and end on the 26th.
    if start.day > 3 or (end + dt.timedelta(3)).month == end.month:
        return f"{start} to {end}"
    months = (f"{_MONTHS[one.month - 1].split()[0].title()} {one.year}" for one in (start, end))
    return " to ".join(dict.fromkeys(months))


def _parts(text: str) -> list[str]:
    plain = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text).casefold())
    return re.findall(r"\d+|[^\W\d_]+", plain)


def _year(digits: str) -> int:
    return int(digits) + 2000 * (len(digits) == 2)
