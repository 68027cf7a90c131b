"""What the study says about one table, and the refusals that ask it to say more."""

import re
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from ....common import tables
from ....common.errors import InputError
from ....common.tables.dates import read_numbered_span, read_span, split_stamp
from ....common.tables.labels import match_ids
from ....gtfs_import.timetable import Timetable
from ....schema.notices import Notice
from ...settings.notes import Notes
from ...settings.study import Study
from .columns import DATES, FIGURES, PLACES, Column, roles_for, with_role
from .columns.times import are_dates
from .timing.feed_days import FeedDays

_FIELDS = {
    "demand": ("origin_field", "destination_field", "trips_field"),
    "counts": ("counts_place_field", "boardings_field", "alightings_field"),
}
_MOST_LISTED = 12


class Suggestion(NamedTuple):
    """The part of an error's message that tells the user what to set.

    The dock replaces `text` with the name of its own control for `setting`. `column` is the
    file's column that it is about, or blank if the user must pick one.
    """

    text: str
    setting: str
    column: str = ""

    def __str__(self) -> str:
        return self.text


class ChoiceError(InputError):
    """The user must choose something, such as a role or a filter for `column`."""

    def __init__(self, message: str, *settings: str | Suggestion, column: str = "") -> None:
        keys = (one.setting if isinstance(one, Suggestion) else one for one in settings)
        super().__init__(message, *keys)
        self.column = column
        self.suggestions = [one for one in settings if isinstance(one, Suggestion)]


class NotCoveredError(ChoiceError):
    """The file has no rows for the period. That does not mean that nobody rode in it."""


def suggest_field(role: str) -> Suggestion:
    """Suggest the setting that names the column with this role."""
    return Suggestion(f"{role}_field", f"{role}_field")


@dataclass(frozen=True, eq=False)
class ReaderSetup:
    """`table` is `demand` or `counts`, with which the keys of its settings begin."""

    table: str
    file: str
    study: Study
    timetable: Timetable
    notes: Notes

    @cached_property
    def feed(self) -> FeedDays:
        return FeedDays(self.study)

    @property
    def scale_key(self) -> str:
        return f"{self.table}_scale"

    @property
    def scale(self) -> float | None:
        key = self.scale_key
        return None if key in self.study.unstated_scales else getattr(self.study, key)

    @property
    def per(self) -> str | None:
        """`hour` or `day`, if the study says how long the file's figures are for."""
        per: str | None = getattr(self.study, f"{self.table}_per")
        return per

    @property
    def figure(self) -> str:
        return "trips" if self.table == "demand" else "boardings"

    @cached_property
    def where(self) -> list[tuple[str, str]]:
        return self._pairs("where")

    @property
    def adds_all_rows(self) -> bool:
        """A scale with no filter is for the sum of the whole file, whatever its dates and times."""
        return self.scale is not None and not self.where

    @property
    def columns_named(self) -> list[str]:
        fields = (getattr(self.study, key) for key in _FIELDS[self.table])
        return [*filter(None, fields), *(name for name, _ in self.where + self._pairs("roles"))]

    def column(self, columns: list[Column], name: str, setting: str) -> Column:
        for spell in str, tables.column_name, tables.letters:
            for column in columns:
                if spell(column.name) == spell(name):
                    return column
        raise ChoiceError(
            f"{setting} names {name!r}, but the columns of {self.file} are {_names(columns)}.",
            setting,
        )

    def apply_field(self, columns: list[Column], key: str, role: str) -> None:
        if name := getattr(self.study, key):
            self._assign(self.column(columns, name, key), role, key)

    def apply_roles(self, columns: list[Column]) -> None:
        """These win over the settings that name one column each."""
        key, known = f"{self.table}_roles", roles_for(self.table)
        for name, written in self._pairs("roles"):
            role = tables.column_name(written)
            if role not in known:
                cause = f"{key}: {written!r} is not one of {', '.join(known)}."
                raise ChoiceError(cause, key, column=name)
            for rival in with_role(columns, role):
                if rival.set_by != key:
                    rival.role = rival.set_by = ""
                elif role in PLACES:
                    cause = f"{key} makes both {rival.name} and {name} the {role}."
                    raise ChoiceError(cause, key, column=name)
            self._assign(self.column(columns, name, key), role, key)

    def missing(self, columns: list[Column], what: str, role: str, also: str = "") -> ChoiceError:
        how = suggest_field(role)
        message = f"{self.file} has no {what} column among {_names(columns)}; name it with {how}"
        return ChoiceError(f"{message}{also}.", how)

    def no_trips_column(self, columns: list[Column]) -> ChoiceError:
        return self.missing(columns, "trips", "trips", ", or none if each row is one trip")

    def no_riders(self) -> InputError:
        return InputError(f"{self.file} holds no {self.figure}.")

    def suggest(self, name: str, column: str, value: str) -> Suggestion:
        """Suggest an entry of the `where` or `roles` setting, as a command-line option."""
        entry = f"{column or 'COLUMN'}={value}"
        is_plain = all(letter.isalnum() or letter in "_-=./:" for letter in entry)
        text = f"--{self.table}-{name} " + (entry if is_plain else f'"{entry}"')
        return Suggestion(text, f"{self.table}_{name}", column)

    def suggest_choice(self, column: str, value: str) -> Suggestion:
        """Suggest keeping one value of `column`, or naming one column if headings hold them."""
        return self.suggest("where", column, value) if column else suggest_field(self.figure)

    def warn(self, sentence: str, *settings: str) -> None:
        self.notes.warn(Notice(sentence, *settings))

    def assume(self, topic: str, sentence: str) -> None:
        self.notes.assume(f"{self.table}_{topic}", Notice(sentence, self.table))

    @staticmethod
    def is_gtfs_ride(columns: list[Column]) -> bool:
        """Whether it is a `ridership.txt`, in which a blank route or stop means all of them."""
        return any(column.name.lower() == "ridership_start_date" for column in columns)

    def _assign(self, column: Column, role: str, key: str) -> None:
        if role in FIGURES and are_dates(column.values):
            cause = f"{key}: {column.name} holds dates, not riders."
            raise ChoiceError(cause, key, column=column.name)
        column.role, column.set_by = role, key

    def _pairs(self, name: str) -> list[tuple[str, str]]:
        parts = (entry.partition("=") for entry in getattr(self.study, f"{self.table}_{name}"))
        return [(column.strip(), value.strip()) for column, _, value in parts]


def listed(values: list[str]) -> str:
    shown = ", ".join(value[:40] or "blank" for value in values[:_MOST_LISTED])
    more = len(values) - _MOST_LISTED
    return f"{shown} and {more:,} more" if more > 0 else shown


def _names(columns: list[Column]) -> str:
    return ", ".join(column.name[:40] for column in columns[:20])


def values_wanted(column: Column, wanted: str, values: list[str], setup: ReaderSetup) -> list[str]:
    """The values that a filter means. `2026-03` and `2026-03-02..2026-03-13` match many dates."""
    found = matching(wanted, values)
    if not found and column.role in (*DATES, "month"):
        year = re.fullmatch(r"\d{4}", wanted)
        span = read_span(f"{wanted}-01..{wanted}-12" if year else wanted)
        found = _within(span, values, column) if span else []
    if not found:
        raise ChoiceError(
            f"{setup.table}_where: no row of {setup.file} has {wanted!r} in {column.name}, whose "
            f"values are {listed(values)}.",
            f"{setup.table}_where",
            column=column.name,
        )
    return found


def matching(wanted: str, values: list[str]) -> list[str]:
    """As ids are matched, or without the number that sorts a label such as `2-AM PEAK`."""
    if alike := [value for value in values if value.casefold() == wanted.casefold()]:
        return alike
    for spellings in values, [re.sub(r"^\d+\s*[-.:)]\s*", "", value) for value in values]:
        if places := match_ids([wanted], spellings).get(wanted):
            return [values[place] for place in places]
    return []


def _within(span: tuple[int, int], values: list[str], column: Column) -> list[str]:
    dates = [split_stamp(value).date for value in values]
    orders = {"date_dmy": [True], "date_mdy": [False]}.get(column.role, [True, False])
    readings = (
        [read_span(one, order) or read_numbered_span(one) for one in dates] for order in orders
    )
    spans = min(readings, key=lambda found: found.count(None))
    return [
        value
        for value, own in zip(values, spans, strict=True)
        if own and span[0] <= own[0] and own[1] <= span[1]
    ]
