"""Chooses the columns that count riders, where a table may have one for each day, hour or door."""

import re

from .....common.tables import letters
from .....common.wording import examples
from ..reader_setup import ChoiceError, ReaderSetup, suggest_field
from . import Column, with_role, without_role
from .headings import AVERAGE, TOTAL, says, time_in, words_of
from .others import is_called_id, is_numeric
from .times import are_dates

_WORDS = {
    "boardings": "boardings boarding boards board boarded on ons entries entry entrances embarques "
    "montees einsteiger subidas",
    "alightings": "alightings alighting alights alight alighted off offs exits exit desembarques "
    "descentes aussteiger bajadas",
    "riders": "riders ridership passengers pax rides taps validations patronage",
    "trips": "trips journeys demand flow volume count weight expansion entries exits",
}
_NOT_RIDERS = "bike bikes ramp lift wheelchair stdev sd std max min percent pct share rank change "
_NOT_RIDERS += "load time date stop station sequence zone fare revenue mile km"
_DOOR = re.compile(r"[12]|(front|rear|back|middle|left|right)( doors?)?|doors? \w+")


def first_named(columns: list[Column], usual: str) -> Column | None:
    """The free column with the first of these headings, however it is spaced or capitalised."""
    by_letters = {letters(column.name): column for column in reversed(without_role(columns))}
    return next(filter(None, (by_letters.get(letters(name)) for name in usual.split())), None)


def candidates(columns: list[Column], *kinds: str) -> list[Column]:
    """The free columns of numbers whose headings have a word for one of these kinds of figure."""

    def fits(column: Column) -> bool:
        name = re.sub(r"(?i)on[ _-]?board|time[ _]period", "", column.name)
        name = re.sub(r"(?i)(tap|check)s?[ _-]?(in|out)s?", _as_on_or_off, name)
        leaves = "alightings" not in kinds and "trips" not in kinds
        return (
            any(says(name, _WORDS[kind]) for kind in kinds)
            and not says(name, _NOT_RIDERS)
            and words_of(name)[-1] != "hour" + "s" * says(name, "per an")
            and not (leaves and says(name, _WORDS["alightings"]))
        )

    return [one for one in without_role(columns) if fits(one) and could_be_riders(one)]


def _as_on_or_off(tap: re.Match[str]) -> str:
    return " on " if tap[2].lower() == "in" else " off "


def could_be_riders(column: Column) -> bool:
    return is_numeric(column) and not is_called_id(column) and not are_dates(column.values)


def headed_by_times(columns: list[Column]) -> list[Column]:
    """Columns of numbers under such headings as `Weekday`, `07:00` or `2025-03`, and no more."""
    found = [
        column
        for column in without_role(columns)
        if time_in(column.name) and could_be_riders(column) and not says(column.name, _NOT_RIDERS)
        if not set(column.values) <= {"0", "1"} or "day_type" not in time_in(column.name)
    ]
    return found if len(found) > 1 else []


def choose(role: str, usual: Column | None, found: list[Column], setup: ReaderSetup) -> None:
    """Gives `role` to one column, or to several that are for different times or doors."""
    timed = [column for column in found if time_in(column.name)]
    by_hour = [one for one in timed if time_in(one.name).keys() & {"time", "hour"}]
    timed = by_hour if len(by_hour) > 1 else timed
    # A plain total beside them is their sum, which a scale was meant for.
    are_parts = any(time_in(column.name).keys() - {"year"} for column in timed)
    if len(timed) > 1 and not (usual and (setup.scale or not are_parts)):
        chosen = timed
    else:
        chosen = [usual] if usual else timed or found
    for group in by_time(chosen).values():
        if len(group) > 1 and not all(map(_is_door, group)):
            how = suggest_field(role)
            raise ChoiceError(
                f"{setup.file} has several columns that could be its {role} "
                f"({examples([column.name for column in group])}); name it with {how}.",
                how,
                column=group[0].name,
            )
    for column in chosen:
        column.role = role
    for column in without_role(found):
        column.role = "ignore"


def choose_alike(
    role: str, usual: Column | None, found: list[Column], columns: list[Column]
) -> None:
    """Gives `role` to the columns that are headed as the boardings are, or else to the only one."""
    boardings = with_role(columns, "boardings")
    headings = {_other_words(column) for column in boardings}
    times = by_time(boardings)
    alike = [column for column in found if _other_words(column) in headings]
    offered = [usual] if usual else found
    fitting = [one for one in offered if by_time([one]).keys() <= times.keys()]
    # A heading with no time of its own goes with whichever column the user chose.
    fitting = fitting or ([usual] if usual and boardings[0].set_by else [])
    for column in alike or (fitting if len(fitting) == 1 else []):
        column.role = role
    for column in without_role(found):
        column.role = "ignore"


def by_time(columns: list[Column]) -> dict[tuple[tuple[str, str], ...], list[Column]]:
    """Grouped by what their headings say of time."""
    groups: dict[tuple[tuple[str, str], ...], list[Column]] = {}
    for column in columns:
        groups.setdefault(tuple(sorted(time_in(column.name).items())), []).append(column)
    return groups


def _other_words(column: Column) -> tuple[str, ...]:
    kinds = " ".join(_WORDS.values()).split()
    return tuple(word for word in words_of(column.name) if word not in kinds)


def _is_door(column: Column) -> bool:
    rest = [word for word in _other_words(column) if word not in AVERAGE | TOTAL]
    timeless = (word for word in rest if word.isdecimal() or not time_in(word))
    return bool(_DOOR.fullmatch(" ".join(timeless)))
