"""Names the columns of a table whose header may follow titles, take two rows, or be missing."""

import re
from dataclasses import dataclass

import pandas as pd

from ..errors import InputError
from . import column_name, file_name
from .delimited import refuse_overflow
from .numerals import is_number

_TITLE_ROWS = 20


@dataclass(frozen=True)
class Header:
    """A table's column names, and where they were found.

    Attributes:
        names: of the columns that hold anything, by their number among the cells.
        last_row: the row after which the data begins.
        titles: the cells above the header.
    """

    names: dict[int, str]
    last_row: int
    titles: list[str]
    is_missing: bool = False


def wide_rows(cells: pd.DataFrame) -> list[int]:
    """The numbers of those first rows that are about as wide as the table, and so not titles."""
    filled = (cells.head(_TITLE_ROWS).iloc[:, 1:] != "").sum(axis="columns")
    if not filled.any():
        raise InputError(f"{file_name(cells)} has only one column.")
    return list(filled.index[filled > 0.6 * filled.max()])


def titles_above(cells: pd.DataFrame, row: int) -> list[str]:
    return [cell for cell in dict.fromkeys(cells.loc[: row - 1].to_numpy().ravel()) if cell]


def no_header(cells: pd.DataFrame, first_row: int) -> Header:
    """The header of a table that has none: `column_1`, `column_2` and so on."""
    used = cells.columns[(cells.loc[first_row:] != "").any()]
    names = {number: f"column_{place}" for place, number in enumerate(used, 1)}
    return Header(names, first_row - 1, titles_above(cells, first_row), is_missing=True)


def header_at(cells: pd.DataFrame, row: int) -> Header:
    """The header in this row, joined with the row above or below if that is a part of it."""
    at, top, last = cells.index.get_loc(row), row, row
    names = list(cells.iloc[at])
    if at + 2 < len(cells) and _is_lower_half(names, list(cells.iloc[at + 1]), cells.iloc[at + 2]):
        names, last = _joined(names, list(cells.iloc[at + 1])), cells.index[at + 1]
    elif at and _is_upper_half(list(cells.iloc[at - 1]), names):
        names, top = _joined(list(cells.iloc[at - 1]), names), cells.index[at - 1]
    return Header(_distinct(names, cells.loc[last + 1 :]), last, titles_above(cells, top))


def _is_lower_half(upper: list[str], lower: list[str], data: pd.Series) -> bool:
    """Whether the row `lower` is the second row of a header.

    It is if it has no row label of its own, and either splits a heading into several columns or has
    words where the data has numbers.
    """
    first = next(number for number, name in enumerate(upper) if name)
    if lower[first] not in ("", upper[first]) or (not lower[first] and not data.iloc[first]):
        return False
    parts = any(below and not above for above, below in zip(upper, lower, strict=True))
    words = [not is_number(a) for a, b in zip(lower, data, strict=True) if a and is_number(b)]
    years = all(re.fullmatch(r"(19|20)\d\d", cell) for cell in lower[first + 1 :] if cell)
    return (bool(words) and all(words)) or (parts and (years or not any(map(is_number, lower))))


def _is_upper_half(upper: list[str], lower: list[str]) -> bool:
    """Whether `upper` is a header's first row: without it, a name would repeat or be missing."""
    named = [name for name in lower if name]
    lacks = any(above and not below for above, below in zip(upper, lower, strict=True))
    return sum(map(bool, upper)) > 1 and (lacks or len(set(named)) < len(named))


def _joined(upper: list[str], lower: list[str]) -> list[str]:
    """Join two header rows. A merged cell is saved in its first column but heads all of them."""
    names, group = [], ""
    for above, below in zip(upper, lower, strict=True):
        group = above or (group if below else "")
        names.append(" ".join(dict.fromkeys(filter(None, (group, below)))))
        group = group if below else ""
    return names


def _distinct(names: list[str], body: pd.DataFrame) -> dict[int, str]:
    last = max(number for number, name in enumerate(names) if name)
    refuse_overflow(body, names, file_name(body))
    kept: dict[int, str] = {}
    first: dict[str, int] = {}
    for number, written in enumerate(names[: last + 1]):
        name = " ".join(written.split()) or f"column_{number + 1}"
        original = first.setdefault(column_name(name), number)
        if original != number and not body[number].equals(body[original]):
            raise InputError(f"{file_name(body)} has two different columns called {name}.")
        if original == number and (written or (body[number] != "").any()):
            kept[number] = name
    return kept
