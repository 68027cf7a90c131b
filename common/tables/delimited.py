"""The one place that turns bytes into tables of text, and text into numbers.

    text, encoding = decode(data, "trips.csv")
    rows = read_rows(text, "trips.csv")        # every cell, with no header assumed
    table = read_table(text, "trips.csv")      # the first row is the header
    trips = parse_numbers(table["trips"], "trips.csv", delimiter=find_delimiter(text))

Cells stay text, so `007` and `NA` survive. The index of a table is the row's number as a
spreadsheet shows it, and errors quote it.
"""

import csv
import io
import re
from collections.abc import Collection, Sequence
from itertools import islice

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..arrays import Ints
from ..errors import InputError
from .encoding import decode
from .numerals import parse_numbers

MAX_CELLS = 250_000_000

__all__ = ["decode", "find_delimiter", "parse_numbers", "read_rows", "read_table"]

# Commas also mark decimals and occur in names, so they lose a tie.
_DELIMITERS = "\t;,|"
_EXCEL_HINT = re.compile(r'"?sep=([\t;,|])"?[\t;,| ]*(?=[\r\n])', re.IGNORECASE)
_TITLE_ROWS = 10
AS_TEXT = {
    "header": None,
    "dtype": object,
    "na_filter": False,
    "skip_blank_lines": False,
    "skipinitialspace": True,
    # In pieces, pandas may drop the extra cells of a row that opens a piece.
    "low_memory": False,
}


def find_delimiter(text: str) -> str:
    """The tab, semicolon, comma or bar that splits most of the first rows."""
    if hint := _EXCEL_HINT.match(text):
        return hint[1]
    splits = {mark: sum(width > 1 for width in _first_widths(text, mark)) for mark in _DELIMITERS}
    return max(splits, key=splits.__getitem__) if any(splits.values()) else ","


def read_rows(text: str, name: str, numbers: Sequence[int] | Ints | None = None) -> pd.DataFrame:
    """Every cell as trimmed text, in columns numbered from 0.

    Blank rows and trailing blank columns are dropped, and short rows are filled with "".
    Where the text is a choice of a file's rows, `numbers` are theirs in that file.
    """
    delimiter = find_delimiter(text)
    if hint := _EXCEL_HINT.match(text):
        text = text[hint.end() :]
    raw = _split(text, name, delimiter)
    if numbers is not None:
        raw.index = np.append(0, numbers)
    columns = [trimmed(raw[number], name, delimiter) for number in raw.columns]
    while columns and not any(columns[-1]):
        columns.pop()
    blank = np.arange(len(raw))
    for cells in columns:
        blank = blank[cells[blank] == ""]
    kept = {number: np.delete(cells, blank) for number, cells in enumerate(columns)}
    return pd.DataFrame(kept, index=np.delete(raw.index, blank), dtype=object, copy=False)


def read_table(
    text: str, name: str, expected: Collection[str] = (), numbers: Ints | None = None
) -> pd.DataFrame:
    """The rows under a header, whose names are put in lower case with `_` for spaces.

    The header is the first row, or the first that holds one of the `expected` names where a title
    comes before it.
    """
    rows = read_rows(text, name, numbers)
    if rows.empty:
        return rows
    top, header = find_header(rows, expected)
    body = rows.iloc[top + 1 :]
    refuse_overflow(body, header, name)
    first: dict[str, int] = {}
    for number, column in enumerate(header):
        original = first.setdefault(column, number) if column else number
        if original != number and not body[number].equals(body[original]):
            raise InputError(f"{name} has two different columns called {column}.")
    return body[list(first.values())].set_axis(list(first), axis="columns")


def find_header(rows: pd.DataFrame, expected: Collection[str]) -> tuple[int, list[str]]:
    """The header's index among the rows, and its column names."""
    tops = [[column_name(cell) for cell in row] for row in rows.head(_TITLE_ROWS).to_numpy()]
    top = next((at for at, names in enumerate(tops) if set(names) & set(expected)), 0)
    return top, tops[top]


def column_name(heading: str) -> str:
    """A heading in lower case, with `_` for spaces."""
    return re.sub(r"\s+", "_", heading.strip().lower())


def _first_widths(text: str, delimiter: str) -> list[int]:
    lines = (line for line in io.StringIO(text[:100_000], newline=None) if line.strip())
    rows = csv.reader(islice(lines, 50), delimiter=delimiter, skipinitialspace=True)
    return [len(row) for row in rows]


def _split(text: str, name: str, delimiter: str) -> pd.DataFrame:
    """Split into cells, widening the table until its longest row fits."""
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    width = max([2, *_first_widths(text, delimiter)])
    while (text.count("\n") + 1) * width <= MAX_CELLS:
        try:
            # pandas takes the width from the first row, so lead with a blank one: row 0.
            return pd.read_csv(
                io.BytesIO(f"{delimiter * (width - 1)}\n{text}".encode(errors="replace")),
                sep=delimiter,
                **AS_TEXT,
            )
        except pd.errors.ParserError as error:
            if wider := re.search(r"saw (\d+)", str(error)):
                width = max(int(wider[1]), 2 * width)
            elif row := re.search(r"inside string starting at row (\d+)", str(error)):
                raise open_quote(name, int(row[1])) from None
            elif "out of memory" in str(error):
                raise InputError(f"{name} does not fit in memory; cut it down.") from None
            else:
                raise InputError(f"{name} cannot be read as a table: {error}".strip()) from None
    raise InputError(f"{name} is too large: the limit is {MAX_CELLS:,} cells.")


def trimmed(cells: pd.Series, name: str, delimiter: str) -> NDArray[np.object_]:
    values: NDArray[np.object_] = cells.to_numpy()
    joined = "".join(values.tolist())
    # Most columns of a large table hold no white space at all.
    if not joined or joined.split(maxsplit=1) == [joined]:
        return values
    if "\n" in joined:
        _refuse_swallowed_rows(cells, name, delimiter)
    codes, distinct = pd.factorize(values)
    return np.asarray(np.array([cell.strip() for cell in distinct], dtype=object)[codes])


def _refuse_swallowed_rows(cells: pd.Series, name: str, delimiter: str) -> None:
    """Raise if a stray quotation mark has joined several rows into one cell."""
    # Prose puts a space after its commas; a table does not.
    mark = re.escape(delimiter)
    row_break = re.compile(rf"{mark}(?! )[^\n]*\n[^\n]*{mark}(?! )")
    for row, cell in cells.items():
        if "\n" in cell and row_break.search(cell[:2000]):
            raise open_quote(name, row)


def open_quote(name: str, row: int) -> InputError:
    return InputError(f"{name}, row {row}: a quotation mark is opened and not closed.")


def refuse_overflow(body: pd.DataFrame, header: list[str], name: str) -> None:
    """Raise for a row with cells beyond the header, since its other cells may have shifted."""
    named = max(number for number, column in enumerate(header) if column) + 1
    overflowing = (body.iloc[:, named:] != "").any(axis="columns")
    if overflowing.any():
        raise InputError(
            f"{name}, row {overflowing.idxmax()}: there are more cells than the header has names; "
            "a value that holds the delimiter needs quotation marks."
        )
