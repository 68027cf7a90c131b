"""Reads times of day, and ranges of them, as seconds after midnight."""

import re
from functools import lru_cache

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
