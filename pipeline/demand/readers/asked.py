"""What the study says about one table, and the refusals that ask it to say more."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from ....common import tables
from ....common.errors import InputError
from ....schema.notices import Notice
from ...settings.notes import Notes
from ...settings.study import Study
from .columns import FIGURES, PLACES, Column, roles_for, with_role
from .columns.times import time_role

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


def suggest_field(role: str) -> Suggestion:
    """Suggest the setting that names the column with this role."""
    return Suggestion(f"{role}_field", f"{role}_field")


@dataclass(frozen=True, eq=False)
class Asked:
    """`table` is `demand` or `counts`, with which the keys of its settings begin."""

    table: str
    file: str
    study: Study
    notes: Notes

    @property
    def scale_key(self) -> str:
        return f"{self.table}_scale"

    @property
    def scale(self) -> float | None:
        key = self.scale_key
        return None if key in self.study.unstated_scales else getattr(self.study, key)

    @property
    def is_daily(self) -> bool:
        return bool(getattr(self.study, f"{self.table}_per") == "day")

    @property
    def is_hourly(self) -> bool:
        return bool(getattr(self.study, f"{self.table}_per") == "hour")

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

    def give_field(self, columns: list[Column], key: str, role: str) -> None:
        if name := getattr(self.study, key):
            self._give(self.column(columns, name, key), role, key)

    def give_roles(self, columns: list[Column]) -> None:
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
            self._give(self.column(columns, name, key), role, key)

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

    def _give(self, column: Column, role: str, key: str) -> None:
        if role in FIGURES and time_role("", column.values) in ("date", "timestamp"):
            raise ChoiceError(
                f"{key}: {column.name} holds dates, not riders.", key, column=column.name
            )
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
