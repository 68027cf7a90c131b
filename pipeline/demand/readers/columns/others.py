"""Roles for the columns that trip tables and counts have in common."""

import re

from .....common.tables.numerals import is_number
from ..reader_setup import ReaderSetup
from . import BLANKS, DATES, Column, with_role, without_role
from .headings import says, words_of
from .times import numbered_clock, time_named, time_role

_ID = "id ids code cd num number no nbr key uid uuid"
# Rows that differ in one of these are different riders.
_PARTS = "route rte line direction dir bound inbound inbd express trip train door sequence seq "
_PARTS += "pattern agency platform gate turnstile entrance minute linie ligne linea richtung sens"
_DIRECTION = re.compile(r"(?i)(north|south|east|west|in|out) ?(bound)?|[nsewio]b|up|down")
_RIDER = re.compile(
    r"(rider|card|passenger|customer|user|person|token|tap|transaction|txn|ticket|journey|media)"
    r" ?(id|uid|no|num|number|serial|hash|key)\b|^(card|rider)$"
)
_ROW_NUMBER = re.compile(r"(object|row|record|ogc)? ?(f?id|index|number|no)|row|unnamed 0")
_WHERE = "lat latitude lon lng long longitude x y geometry geom wkt georeference street address"
_MEASURES = "load loads dwell distance km miles metres meters fare revenue cost price sample "
_MEASURES += "observations observed avg average mean max min stdev sd percent pct share rank "
_MEASURES += "duration minutes time hours capacity bike bikes ramp lift wheelchair trips transfers"
_VEHICLES = "vehicle bus block"
_END = "end ending to until finish last"
_ARRIVING = "alight alighting exit off out arrival arrive dest destination"


def assign_times(columns: list[Column]) -> None:
    for column in without_role(columns):
        role = time_role(column.name, column.values) or ""
        # "Time Period AVG Load" is a load.
        is_measure = role in ("period", "season") and other_role(column) == "ignore"
        column.role = "" if is_measure else role
    # The 11 of a date that is kept as year, month and day.
    if with_role(columns, "month") and not with_role(columns, *DATES):
        for column in without_role(columns):
            if words_of(column.name) == ("day",) and all(map(str.isdecimal, column.values)):
                column.role = "date"


def assign_the_rest(columns: list[Column]) -> None:
    """What is still without a role then is not understood."""
    for column in without_role(columns):
        column.role = other_role(column) or "unknown"


def other_role(column: Column) -> str | None:
    name, heading = column.name, " ".join(words_of(column.name))
    if _RIDER.search(heading):
        return "rider"
    if not column.values or _ROW_NUMBER.fullmatch(heading) or is_coordinate(column):
        return "ignore"
    if time_named(name):
        return None
    is_kind = says(name, "type purpose class category status")
    if is_numeric(column) and says(name, _MEASURES) and not (is_kind or says(name, _ID)):
        return "ignore"
    if (says(name, _PARTS) and not is_kind) or all(map(_DIRECTION.fullmatch, column.values)):
        return "part"
    is_vehicle = says(name, _VEHICLES) and says(name, _ID)
    return "ignore" if is_vehicle or _is_row_numbers(column) else None


def settle_times(columns: list[Column], is_taps: bool) -> None:
    """Of several dates or times, those of the start count. A later one may end a range."""
    for end_role, roles in ("end_date", DATES[:3]), ("end_time", ("time", "hour", "timestamp")):
        own = with_role(columns, *roles)
        starts = [one for one in own if not says(one.name, f"{_END} {_ARRIVING}")]
        for column in own if starts else ():
            if column in starts or column.set_by:
                continue
            is_range = says(column.name, _END) and not says(column.name, "trip") and not is_taps
            # A vehicle's last stop has no departure, and then its arrival serves.
            serves = end_role == "end_time" and says(column.name, "arrival") and not is_taps
            column.role = end_role if is_range else column.role if serves else "ignore"
    # Whatever the timing does not use must not be added across unseen.
    has_clock = with_role(columns, "time", "hour", "timestamp")
    for alike in DATES[:3], ("month",), ("season",), ("period",):
        own = sorted(with_role(columns, *alike), key=_date_rank)
        for spare in own if has_clock and "period" in alike else own[1:]:
            spare.role = "unknown"


def _date_rank(column: Column) -> tuple[bool, bool]:
    return not column.set_by, not says(column.name, "service operating business travel name")


def is_numeric(column: Column) -> bool:
    """Mostly numbers. The odd cell that is none is reported once the column is read."""
    cells = [cell for cell in column.values[:200] if cell not in BLANKS]
    return bool(cells) and sum(map(is_number, cells)) >= 0.6 * len(cells)


def is_coordinate(column: Column) -> bool:
    return says(column.name, _WHERE)


def is_called_id(column: Column) -> bool:
    """True of `card_no`, and not of `no_trips` or `number`."""
    words = words_of(column.name)
    return says(" ".join(words[1:]), _ID) or says(" ".join(words[:1]), "id code key uid uuid")


def is_id(column: Column) -> bool:
    """By its heading, or by digits that are all as long as a serial number or start with 0."""
    if is_called_id(column):
        return True
    if not column.values or not all(map(str.isdecimal, column.values)):
        return False
    lengths = set(map(len, column.values))
    padded = any(cell[0] == "0" and len(cell) > 1 for cell in column.values)
    return padded or (len(lengths) == 1 and min(lengths) > 5)


def _is_row_numbers(column: Column) -> bool:
    """As R and pandas write them, under no heading."""
    first = ["0", "1"].index(column.values[0]) if column.values[0] in ("0", "1") else -9
    in_order = column.values == [str(first + row) for row in range(len(column.values))]
    return column.name == "column_1" and in_order


def assign_in_order(columns: list[Column], roles: list[str], setup: ReaderSetup) -> None:
    """Gives the roles not yet taken to the free columns in turn, if there are just enough."""
    wanted = [role for role in roles if not with_role(columns, role)]
    free = without_role(columns)
    hours = [one for one in free[:-1] if len(numbered_clock("hour", one.values)) == len(one.values)]
    if len(free) == len(wanted) + 1 and hours and with_role(columns, "date"):
        hours[0].role, free = "hour", [one for one in free if one is not hours[0]]
    if not wanted or len(free) != len(wanted):
        return
    for column, role in zip(free, wanted, strict=True):
        column.role = "rider" if role in ("trips", "boardings") and is_id(column) else role
    taken = [column.role for column in columns if column.role]
    in_words = f"{', '.join(taken[:-1])} and {taken[-1]}"
    setup.assume("roles", f"The columns of {setup.file} are taken as {in_words}.")
