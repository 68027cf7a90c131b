"""Gives each column of a list of trips its role."""

import re

from .....common import tables
from .....common.tables.header import Header
from ..reader_setup import ChoiceError, ReaderSetup
from . import Column, with_role, without_role
from .figures import candidates, choose, could_be_riders, first_named, headed_by_times
from .headings import end_named, end_of_column, says, words_of
from .others import assign_in_order, assign_the_rest, assign_times, is_id, other_role, settle_times

# LODES counts all jobs under S000.
_TRIPS = "trips trips_per_hour demand riders ridership passengers pax journeys flow volume count "
_TRIPS += "value total total_trips s000"
_BASE, _SLOPE = "base base_demand", "slope psi"
_PLACE = "id|code|name|stop|station|zone|taz"
_NO_RIDERS = "distance km miles metres meters fare revenue cost price duration minutes time lat lon"


def assign_roles(columns: list[Column], header: Header, setup: ReaderSetup) -> None:
    is_taps = (setup.study.trips_field or "").lower() == "none"
    for role in "origin", "destination", *["trips"] * (not is_taps):
        setup.apply_field(columns, f"{role}_field", role)
    setup.apply_roles(columns)
    if not with_role(columns, "slope") and (slope := first_named(columns, _SLOPE)):
        slope.role = "slope"
    if not is_taps and not with_role(columns, "trips"):
        _assign_trips(columns, setup)
    # Ids can look like dates, so a plain heading goes before the content.
    _assign_ends([one for one in columns if one.role or _names_a_place(one)])
    assign_times(columns)
    _assign_ends(columns)
    has_ends = with_role(columns, "origin", "destination")
    is_plain = not has_ends and len(with_role(columns, "trips")) < 2
    if header.is_missing or is_plain:
        has_trips = len(without_role(columns)) > 2 and not is_taps
        assign_in_order(columns, ["origin", "destination", *["trips"] * has_trips], setup)
    for end in "origin", "destination":
        if not with_role(columns, end):
            raise setup.missing(columns, end, end)
    for column in without_role(columns):
        column.role = "part" if end_of_column(column.name) and _names_a_place(column) else ""
    if not is_taps and not with_role(columns, "trips"):
        _assign_the_only_number(columns, setup)
    assign_the_rest(columns)
    settle_times(columns, not with_role(columns, "trips"))


def _assign_trips(columns: list[Column], setup: ReaderSetup) -> None:
    usual = first_named(columns, f"{_BASE} {_TRIPS}" if with_role(columns, "slope") else _TRIPS)
    found = candidates(columns, "trips", "riders")
    found = [one for one in found if not end_named(one.name) or says(one.name, "entries exits")]
    if len(found) < 2:
        found = list(dict.fromkeys([*found, *headed_by_times(columns)]))
    choose("trips", usual, found, setup)
    if usual and usual.name.lower() == "s000":
        for column in without_role(columns):
            column.role = "ignore" if re.fullmatch(r"(?i)S[AEI]0\d", column.name) else ""
        if not setup.scale:
            raise ChoiceError(
                f"{setup.file} counts jobs, not trips. Give demand_scale: the share of workers who "
                "ride from home to work in an hour of the window, such as 0.02.",
                "demand_scale",
            )


def _assign_ends(columns: list[Column]) -> None:
    """Of `origin_name`, `origin_id` and `origin_lat`, the surest."""
    for end in "origin", "destination":
        named = [one for one in without_role(columns) if end_of_column(one.name) == end]
        if named and not with_role(columns, end):
            min(named, key=_rank).role = end


def _rank(column: Column) -> tuple[bool, ...]:
    name, end = tables.letters(column.name), end_named(column.name)
    is_place = _names_a_place(column)
    return not is_place, not end, str(end) not in name, name.endswith("name"), name[-2:] != "id"


def _names_a_place(column: Column) -> bool:
    return bool(re.search(f"({_PLACE}|origin|destination)$", "".join(words_of(column.name))))


def _assign_the_only_number(columns: list[Column], setup: ReaderSetup) -> None:
    """With none, or with riders' ids, each row is one trip."""
    free = without_role(columns)
    if any(other_role(column) == "rider" for column in free) or with_role(columns, "rider"):
        return
    numbers = [
        column
        for column in free
        if could_be_riders(column)
        and not end_named(column.name)
        and not says(column.name, _NO_RIDERS)
        if not is_id(column)
        and other_role(column) != "part"
        and column.name.lower() not in ("fid", "objectid")
    ]
    if len(numbers) > 1 or (numbers and with_role(columns, "timestamp")):
        raise setup.no_trips_column(columns)
    for column in numbers:
        column.role = "trips"
        sentence = f"The table's column {column.name} is taken as its trips."
        setup.notes.assume("trips_field", sentence)
