"""Reads which days of the week a label means, as a bit for each from Monday up."""

import re
import unicodedata

WEEKDAYS, SATURDAY, SUNDAY = 0b0011111, 0b0100000, 0b1000000
WEEKEND, EVERY_DAY, HOLIDAYS = SATURDAY | SUNDAY, 0b1111111, 0

DAY_NAMES = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
_SPELLINGS = {
    1: "monday mon lundi lunes montag segunda",
    2: "tuesday tue tues mardi martes dienstag terca",
    4: "wednesday wed weds mercredi miercoles mittwoch quarta",
    8: "thursday thu thur thurs jeudi jueves donnerstag quinta",
    16: "friday fri vendredi viernes freitag sexta",
    SATURDAY: "saturday sat samedi sabado samstag sabato zaterdag 土曜 土曜日",
    SUNDAY: "sunday sun dimanche domingo sonntag domenica zondag 日曜 日曜日",
    WEEKDAYS: "weekday wkdy wkday wkd wky workday midweek mf mtwtf laborable laboral habil util "
    "uteis werktag feriale werkdag ouvrable semaine 平日",
    WEEKEND: "weekend wknd wkend wochenende 土休日",
    EVERY_DAY: "daily everyday",
    HOLIDAYS: "holiday hol festivo feriado feiertag ferie",
}
_DAYS_OF_WORD = {word: days for days, words in _SPELLINGS.items() for word in words.split()}
# Codes that mean a day only in a column that is known to hold day types.
_CODES = {"w": WEEKDAYS, "wd": WEEKDAYS, "wk": WEEKDAYS, "we": WEEKEND, "all": EVERY_DAY}
_CODES |= {"a": SATURDAY, "sa": SATURDAY, "u": SUNDAY, "su": SUNDAY, "total": EVERY_DAY}
_CODES |= {"mo": 1, "tu": 2, "th": 8, "fr": 16}
_THROUGH = {"-", "–", "to", "thru", "through"}
_FILLERS = _THROUGH | {"and", "or", "average", "avg", "typical", "day", "dia", "public", "feira"}


def days_in(text: str) -> int | None:
    """The days that any words of the text name: `Avg Weekday OD`, `Mon-Thu`, `Sun/Holiday`."""
    words, found = _words(text), None
    for at, word in enumerate(words):
        if (days := _days_of(word)) is None:
            continue
        first = _days_of(words[at - 2]) if at > 1 and words[at - 1] in _THROUGH else None
        if is_range := first and first.bit_count() == days.bit_count() == 1:
            # A range such as `Sun-Thu` runs on past the end of the week.
            days |= (days - (first or 0)) % EVERY_DAY
        # In "daily weekday riders", the weekday says more.
        narrower = found is not None and EVERY_DAY in (found, days) and not is_range
        found = min(found or 0, days) if narrower else (found or 0) | days
    return found


def names_only_days(label: str) -> bool:
    """True of `1-Weekday`, and not of `Sun Valley`."""
    words = [word for word in _words(label) if word not in _FILLERS]
    return bool(words) and all(_days_of(word) is not None for word in words)


def read_day_types(labels: list[str]) -> list[int | None]:
    """The days of each label in a column of day types, or None where it names none."""
    codes = _CODES | ({"we": 4} if "th" in map(str.lower, labels) else {})
    return [codes.get(label.lower(), days_in(label)) for label in labels]


def describe_days(days: int) -> str:
    whole = {WEEKDAYS: "weekdays", WEEKEND: "weekends", EVERY_DAY: "all days", HOLIDAYS: "holidays"}
    named = (f"{name}s" for bit, name in enumerate(DAY_NAMES) if days >> bit & 1)
    return whole.get(days) or ", ".join(named)


def _days_of(word: str) -> int | None:
    return _DAYS_OF_WORD.get(word, _DAYS_OF_WORD.get(word.removesuffix("s")))


def _words(text: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text)
    plain = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", spaced).casefold())
    plain = re.sub(r"\b(week|work)(?:ing)?[ _-](day|end)", r"\1\2", plain)
    plain = re.sub(r"\bnon[ _-]?(weekday|workday)s?", "weekend", plain)
    return re.findall(r"[^\W\d_]+|[-–]", re.sub(r"\bm-f\b", "mf", plain))
