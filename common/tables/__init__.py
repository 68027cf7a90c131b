"""Users' tables, from CSV, xlsx or the attributes of a vector file.

    table = read_table(path, expected=["route_id"])
    fares = read_numbers(table, "fare")

Every cell is text, and the index is the row's number as a spreadsheet shows it. A table remembers
its file, so that messages can name it.
"""

import re
from collections.abc import Callable, Collection, Iterable
from pathlib import Path

import numpy as np
import pandas as pd

from ..arrays import Floats
from ..errors import InputError
from . import delimited as text
from .files import cell_text, table_text

Warn = Callable[[str], None]


def read_table(
    path: Path, expected: Collection[str] = (), sheet: str | None = None, warn: Warn | None = None
) -> pd.DataFrame:
    """The rows under the header, with columns named as `column_name` spells them.

    Args:
        expected: columns that mark the header, where a title may come before it.
        sheet: the worksheet or layer; by default the first.
        warn: is told when the encoding was a guess.
    """
    content = table_text(path, sheet, warn)
    table = text.read_table(content, path.name, [column_name(name) for name in expected])
    return _labelled(table, path, content)


def read_cells(path: Path, sheet: str | None = None, warn: Warn | None = None) -> pd.DataFrame:
    """Every cell, with no header assumed, in columns numbered from 0."""
    return cells_of_text(table_text(path, sheet, warn), path)


def cells_of_text(content: str, path: Path) -> pd.DataFrame:
    return _labelled(text.read_rows(content, path.name), path, content)


def table_of_layer(attributes: pd.DataFrame, path: Path) -> pd.DataFrame:
    """A layer's attributes as `read_table` would give them, the features numbered from 1."""
    columns = {column_name(name): list(map(cell_text, cells)) for name, cells in attributes.items()}
    table = pd.DataFrame(columns, index=range(1, len(attributes) + 1), dtype=object)
    table.attrs = {"file": path.name, "delimiter": "\t"}
    return table


def read_numbers(
    table: pd.DataFrame, column: str, *, signed: bool = False, thousands: bool = True
) -> Floats:
    """A column's finite numbers, with NaN for blank cells. Negative ones need `signed`."""
    return numbers_in(table, table[column], signed=signed, thousands=thousands)


def numbers_in(
    table: pd.DataFrame,
    cells: pd.Series,
    *,
    signed: bool = False,
    thousands: bool = True,
    point: str | None = None,
) -> Floats:
    """As `read_numbers`, for any cells of the table. `point` is from `settled_point`."""
    name, delimiter = file_name(table), table.attrs["delimiter"]
    numbers = text.parse_numbers(cells, name, delimiter=delimiter, thousands=thousands, point=point)
    if not signed and (numbers < 0).any():
        first = int(np.argmax(numbers < 0))
        what = f"{cells.name or 'the number'} {cells.iloc[first]!r}"
        raise row_error(table, cells.index[first], f"{what} is negative.")
    return numbers


def find_column(
    table: pd.DataFrame, usual: Iterable[str], chosen: str | None = None, setting: str = ""
) -> str | None:
    """The column `chosen` by a setting, which must exist, or else the first of `usual` present."""
    by_letters = {letters(column): column for column in reversed(table.columns)}
    if chosen is None:
        return next((by_letters[name] for name in map(letters, usual) if name in by_letters), None)
    if column_name(chosen) in table.columns:
        return column_name(chosen)
    if letters(chosen) in by_letters:
        return str(by_letters[letters(chosen)])
    raise InputError(
        f"{setting} is {chosen!r}, but the columns of {file_name(table)} are {columns_of(table)}.",
        setting,
    )


def missing_column(table: pd.DataFrame, what: str, setting: str) -> InputError:
    return InputError(
        f"{file_name(table)} has no {what} column among {columns_of(table)}; "
        f"name it with {setting}.",
        setting,
    )


def row_error(table: pd.DataFrame, row: int, cause: str) -> InputError:
    return InputError(f"{file_name(table)}, row {row}: {cause}")


def file_name(table: pd.DataFrame) -> str:
    return str(table.attrs["file"])


def columns_of(table: pd.DataFrame) -> str:
    return ", ".join(str(column)[:40] for column in table.columns[:20])


def column_name(heading: str) -> str:
    """In lower case, with `_` for spaces."""
    return re.sub(r"\s+", "_", heading.strip().lower())


def letters(heading: str) -> str:
    """What is the same in `Stop ID`, `stop_id` and `stopId`."""
    return re.sub(r"[\W_]+", "", heading.lower())


def _labelled(table: pd.DataFrame, path: Path, content: str) -> pd.DataFrame:
    if table.empty:
        raise InputError(f"{path.name} has no rows.")
    table.attrs = {"file": path.name, "delimiter": text.find_delimiter(content)}
    return table
