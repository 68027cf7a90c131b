"""Gives each column of a list of trips its role."""

import re

from .....common import tables
from .....common.tables.header import Header
from ..asked import Asked, ChoiceError
from . import Column, with_role, without_role
from .figures import candidates, choose, could_count, first_named, headed_by_times
from .headings import end_named, end_of_column, says, words_of
from .others import is_id, name_the_rest, name_times, other_role, settle_times
from .unheaded import name_in_order

# LODES counts all jobs under S000.
_TRIPS = "trips trips_per_hour demand riders ridership passengers pax journeys flow volume count "
_TRIPS += "value total total_trips s000"
_BASE, _SLOPE = "base base_demand", "slope psi"
_PLACE = "id|code|name|stop|station|zone|taz"
_NO_RIDERS = "distance km miles metres meters fare revenue cost price duration minutes time lat lon"


def name_columns(columns: list[Column], header: Header, asked: Asked) -> None:
    is_taps = (asked.study.trips_field or "").lower() == "none"
    for role in "origin", "destination", *["trips"] * (not is_taps):
        asked.give_field(columns, f"{role}_field", role)
    asked.give_roles(columns)
    if not with_role(columns, "slope") and (slope := first_named(columns, _SLOPE)):
        slope.role = "slope"
    if not is_taps and not with_role(columns, "trips"):
        _name_trips(columns, asked)
    # Ids can look like dates, so a plain heading goes before the content.
    _name_ends([one for one in columns if one.role or _names_a_place(one)])
    name_times(columns)
    _name_ends(columns)
    is_plain = (
        not with_role(columns, "origin", "destination") and len(with_role(columns, "trips")) < 2
    )
    if header.is_missing or is_plain:
        has_trips = len(without_role(columns)) > 2 and not is_taps
        name_in_order(columns, ["origin", "destination", *["trips"] * has_trips], asked)
    for end in "origin", "destination":
        if not with_role(columns, end):
            raise asked.missing(columns, end, end)
    for column in without_role(columns):
        column.role = "part" if end_of_column(column.name) and _names_a_place(column) else ""
    if not is_taps and not with_role(columns, "trips"):
        _name_the_only_number(columns, asked)
    name_the_rest(columns)
    settle_times(columns, not with_role(columns, "trips"))


def _name_trips(columns: list[Column], asked: Asked) -> None:
    usual = first_named(columns, f"{_BASE} {_TRIPS}" if with_role(columns, "slope") else _TRIPS)
    found = candidates(columns, "trips", "riders")
    found = [one for one in found if not end_named(one.name) or says(one.name, "entries exits")]
    if len(found) < 2:
        found = list(dict.fromkeys([*found, *headed_by_times(columns)]))
    choose("trips", usual, found, asked)
    if usual and usual.name.lower() == "s000":
        for column in without_role(columns):
            column.role = "ignore" if re.fullmatch(r"(?i)S[AEI]0\d", column.name) else ""
        if not asked.scale:
            raise ChoiceError(
                f"{asked.file} counts jobs, not trips. Give demand_scale: the share of workers who "
                "ride from home to work in an hour of the window, such as 0.02.",
                "demand_scale",
            )


def _name_ends(columns: list[Column]) -> None:
    """Of `origin_name`, `origin_id` and `origin_lat`, the surest."""
    for end in "origin", "destination":
        named = [one for one in without_role(columns) if end_of_column(one.name) == end]
        if named and not with_role(columns, end):
            min(named, key=_doubt).role = end


def _doubt(column: Column) -> tuple[bool, ...]:
    name, end = tables.letters(column.name), end_named(column.name)
    is_place = _names_a_place(column)
    return not is_place, not end, str(end) not in name, name.endswith("name"), name[-2:] != "id"


def _names_a_place(column: Column) -> bool:
    return bool(re.search(f"({_PLACE}|origin|destination)$", "".join(words_of(column.name))))


def _name_the_only_number(columns: list[Column], asked: Asked) -> None:
    """With none, or with riders' ids, each row is one trip."""
    free = without_role(columns)
    if any(other_role(column) == "rider" for column in free) or with_role(columns, "rider"):
        return
    numbers = [
        column
        for column in free
        if could_count(column) and not end_named(column.name) and not says(column.name, _NO_RIDERS)
        if not is_id(column)
        and other_role(column) != "part"
        and column.name.lower() not in ("fid", "objectid")
    ]
    if len(numbers) > 1 or (numbers and with_role(columns, "timestamp")):
        raise asked.no_trips_column(columns)
    for column in numbers:
        column.role = "trips"
        asked.notes.assume(
            "trips_field", f"The table's column {column.name} is taken as its trips."
        )
