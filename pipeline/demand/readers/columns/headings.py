"""What a heading, a title or a sheet's name says: which end of a trip, and which days and hours."""

import re
import unicodedata
from functools import lru_cache

from .....common.tables.dates import find_hours, read_clock, read_span
from .....common.tables.weekdays import days_in, describe_days

AVERAGE = frozenset({"avg", "ave", "average", "mean", "median", "typical", "moyenne", "promedio"})
TOTAL = frozenset({"total", "totals", "sum", "tot"})
PERIODS = frozenset(
    {"am", "pm", "peak", "offpeak", "interpeak", "midday", "mid", "morning", "afternoon"}
    | {"evening", "eve", "night", "overnight", "owl", "early", "late", "base", "daytime"}
)

_WORDS = {
    "origin": "origin origins orig o from entry entries start source board boarding "
    "origem origen origine von herkunft quelle",
    "destination": "destination destinations dest d to exit exits end target alight alighting "
    "destino destinazione destinatio nach ziel",
}
_END_OF_WORD = {word: end for end, words in _WORDS.items() for word in words.split()}
# These mean an end only at the head of a column of places. LODES has `h_geocode` and `w_geocode`.
_END_OF_PLACES = {
    "origin": re.compile(r"(h|home|residence|on|in|(tap|check|touch) ?(on|in))\b"),
    "destination": re.compile(r"(w|work|workplace|off|out|(tap|check|touch) ?(off|out))\b"),
}
_SPANS = {"annual": "a year", "yearly": "a year", "monthly": "a month", "weekly": "a week"}
_MONTH = r"\b(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
_DATE = re.compile(
    r"\d{4} ?[-/] ?\d\d?(?:[-/]\d\d?)?|\d\d?[-/.]\d\d?[-/.]\d{2,4}"
    rf"|(?:\b\d\d? )?{_MONTH}(?: \d\d?,?)?[ -]\d{{4}}|^{_MONTH}-\d\d$",
    re.IGNORECASE,
)


@lru_cache(maxsize=4096)
def words_of(heading: str) -> tuple[str, ...]:
    """The same for `From Stop`, `from_stop` and `fromStop`."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Za-z]{2})(?=\d)", " ", heading)
    plain = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", spaced).lower())
    return tuple(re.findall(r"[^\W_]+", re.sub(r"off[\W_]*peak", "offpeak", plain)))


def says(heading: str, words: str | frozenset[str]) -> bool:
    """Whether the heading has any of the words."""
    return not set(words_of(heading)).isdisjoint(words.split() if isinstance(words, str) else words)


def end_named(heading: str) -> str | None:
    """`origin` or `destination`, whichever the heading names first."""
    words = words_of(heading)
    if len(words) == 1:
        words = (re.sub(r"(stop|station|zone|taz)?(id|code|name)?$", "", words[0]), *words)
    return next((_END_OF_WORD[word] for word in words if word in _END_OF_WORD), None)


def end_of_column(heading: str) -> str | None:
    text = " ".join(words_of(heading))
    loosely = (end for end, start in _END_OF_PLACES.items() if start.match(text))
    return end_named(heading) or next(loosely, None)


def is_hourly(heading: str) -> bool:
    return bool(re.search(r"(?i)hourly|(per|an|/)[ _]?(hour|hr|h)\b|\b[tp]ph\b", heading))


def clock_range(start: float, end: float) -> str:
    """Seconds after midnight, written as `07:00-09:00`."""
    return "-".join(f"{int(at) // 3600:02}:{int(at) // 60 % 60:02}" for at in (start, end))


def time_in(heading: str) -> dict[str, str]:
    """The cells that a heading stands for, by role: `Sat Ons 2025` has a day_type and a year."""
    said: dict[str, str] = {}
    spaced = heading.replace("_", " ")
    if band := re.fullmatch(r"([0-2]\d)(00|15|30|45) ?- ?([0-2]\d)(00|15|30|45)", heading):
        return {"time": "{}:{}-{}:{}".format(*band.groups())}
    for date in _DATE.findall(spaced):
        if span := read_span(date):
            said["date" if span[0] == span[1] else "month"] = date
            spaced = spaced.replace(date, "").replace("00:00:00", "")
    clock = re.search(r"(?i)\b\d\d?(:\d\d)+( ?[ap]m)?|\b\d\d? ?(h|[ap]m)\b", spaced)
    if hours := find_hours(spaced) or (says(spaced, PERIODS) and find_hours(spaced, bare=True)):
        said["time"] = clock_range(*hours)
    elif clock and read_clock(clock[0]) is not None:
        said["time"] = clock[0]
    elif hour := re.search(r"(?i)^(\d\d?)$|\b(?:h|hr|hour) ?(\d\d?)$", spaced):
        said["hour"] = hour[1] or hour[2]
    elif periods := [word for word in words_of(spaced) if word in PERIODS - {"base"}]:
        said["period"] = " ".join(periods).upper()
    if year := re.search(r"(?i)(?:\b|(?<=fy))(?:19|20)\d\d\b|\bfy ?\d\d\b", spaced):
        said["year"] = year[0]
    if (days := days_in(spaced)) is not None:
        said["day_type"] = describe_days(days).replace("all days", "daily")
    elif spans := [span for word, span in _SPANS.items() if says(heading, word)]:
        said.setdefault("month", spans[0])
    elif re.search(r"(?i)\bper day\b|/ ?day\b", spaced):
        said["day_type"] = "daily"
    return said


def time_in_titles(titles: list[str]) -> dict[str, str]:
    """As `time_in`, but warily: a title's date may be the day on which it was printed."""
    said: dict[str, str] = {}
    for title in titles:
        found = time_in(title)
        if "date" not in found:
            wanted = {"day_type", "period"} | ({"time"} if "-" in found.get("time", "") else set())
            said = {role: found[role] for role in found.keys() & wanted} | said
    months = [title for title in titles if (span := read_span(title)) and span[0] < span[1]]
    if months and any(says(title, TOTAL) for title in titles):
        said["month"] = months[0]
    return said
