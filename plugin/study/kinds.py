"""The kinds of setting. The dock makes a widget of each, and Processing a parameter."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Setting:
    """One field of a study, under its study `key`. If it is empty, the engine decides."""

    key: str
    label: str
    help: str


@dataclass(frozen=True)
class Text(Setting):
    default: str = ""


@dataclass(frozen=True)
class Number(Setting):
    """A number, or one of `words`. `default` describes what the engine does without it."""

    unit: str = ""
    default: str = ""
    whole: bool = False
    percent: bool = False
    words: Mapping[str, str] = field(default_factory=dict)


class Numbers(Number):
    """A list of numbers."""


@dataclass(frozen=True)
class NumberRange(Setting):
    unit: str
    default: Sequence[float]


@dataclass(frozen=True)
class Choice(Setting):
    """One of several `options`, which are labels by value. The first is the default."""

    options: Mapping[Any, str]


class Switch(Setting):
    """A tick box, which is off by default."""


@dataclass(frozen=True)
class Table(Setting):
    """A file or a loaded layer. `describers` are the keys that apply only to that one table."""

    patterns: str = "*.csv *.txt *.xlsx"
    spatial: bool = False
    describers: Sequence[str] = ()


@dataclass(frozen=True)
class ColumnName(Setting):
    """A field of the Table whose key is `of`."""

    of: str


class ColumnNames(ColumnName):
    """Several fields of that Table."""


@dataclass(frozen=True)
class Entries(Setting):
    """A list of texts like `form`, each about a column of the Table whose key is `of`."""

    of: str
    form: str


@dataclass(frozen=True)
class Members(Setting):
    """Some of the feed's `routes` or `agencies`."""

    of: str
    default: str


@dataclass(frozen=True)
class Group:
    title: str
    settings: tuple[Setting, ...]
