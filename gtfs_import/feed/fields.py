"""GTFS's field types. Each parser takes a column of a table and names the row of a bad value."""

import datetime as dt
import re
from collections.abc import Callable, Collection, Iterable

import numpy as np
import pandas as pd

from ...common.arrays import Bools, Floats, Ints
from ...common.errors import InputError
from ...common.tables.delimited import parse_numbers
from ..window import HOUR

# What R, Python and databases write for an empty number or time. In an id these are just text.
_BLANKS = ("", "NA", "NaN", "nan", "None", "NULL", "null", r"\N")
_TIME = re.compile(
    r"(\d{1,3}):([0-5]?\d)(?::([0-5]?\d|60)(?:[.,]\d+)?)?(?:\s*([ap])\.?m\.?)?", re.IGNORECASE
)
_DATE = re.compile(r"(\d{4})([-/.]?)(\d\d)\2(\d\d)(?:\.0|[ T]00:00(?::00)?)?")


def numbers(cells: pd.Series, file: str) -> Floats:
    """A column's numbers; NaN where blank. GTFS never marks thousands, so a comma is decimal."""
    try:
        return parse_numbers(cells, file, thousands=False)
    except InputError:
        return parse_numbers(cells.mask(cells.isin(_BLANKS), ""), file, thousands=False)


def legible_numbers(cells: pd.Series) -> tuple[Floats, Bools]:
    """For a column that `numbers` refuses: what can be read, and which cells cannot."""
    values = np.asarray(pd.to_numeric(cells.str.replace(",", "."), errors="coerce"), float)
    return values, np.isnan(values) & ~cells.isin(_BLANKS).to_numpy()


def choices(cells: pd.Series, file: str, allowed: Collection[int], blank: int | None) -> Ints:
    """A column of an enumeration. A blank cell is `blank`, or an error if that is None."""
    values = numbers(cells, file)
    empty = np.isnan(values)
    fine = np.isin(values, list(allowed)) | (empty & (blank is not None))
    refuse(cells[~fine], file, f"is not one of {', '.join(map(str, allowed))}")
    return np.where(empty, blank or 0, values).astype(np.int64)


def seconds(cells: pd.Series, file: str) -> Floats:
    """Times such as `25:10:00` or `6:30`, in seconds of the service day; NaN where blank."""
    codes, distinct = pd.factorize(cells.to_numpy())
    values = _standard_seconds(distinct.tolist())
    others = np.isnan(values)
    values[others] = _parse_each(distinct[others], _seconds, cells, file, "a time such as 07:30:00")
    return np.asarray(values[codes])


def day_numbers(cells: pd.Series, file: str) -> Ints:
    """Dates such as `20260311` or `2026-03-11`, as `datetime.date.toordinal` numbers them."""
    codes, distinct = pd.factorize(cells.to_numpy())
    values = _parse_each(distinct, _ordinal, cells, file, "a date such as 20260311")
    return np.asarray(values[codes], dtype=np.int64)


def rows_of(ids: pd.Series, wanted: pd.Series) -> Ints:
    """Where each wanted id is among the unique `ids`; -1 if it is absent or blank."""
    named = np.flatnonzero(ids.to_numpy() != "")
    codes, distinct = pd.factorize(wanted.to_numpy())
    found = pd.Index(ids.iloc[named], dtype=object).get_indexer(pd.Index(distinct, dtype=object))
    return np.asarray(np.append(named, -1)[found][codes])


def refuse(faulty: pd.Series, file: str, cause: str) -> None:
    """Raise for the first of these cells, if there are any."""
    if len(faulty):
        cell = faulty.iloc[0][:40]
        raise InputError(f"{file}, row {faulty.index[0]}: {faulty.name} {cell!r} {cause}.")


def _parse_each(
    texts: Iterable[str],
    parse: Callable[[str], float | None],
    cells: pd.Series,
    file: str,
    expected: str,
) -> Floats:
    values = []
    for text in texts:
        if (value := parse(text)) is None:
            refuse(cells[cells == text], file, f"is not {expected}")
        values.append(value)
    return np.array(values, dtype=np.float64)


def _standard_seconds(texts: list[str]) -> Floats:
    """`H:MM:SS` and `HH:MM:SS` all at once, as there may be 86,400 of them; NaN for the rest."""
    padded = np.array([text.zfill(8) if 7 <= len(text) <= 8 else "" for text in texts], dtype="U8")
    characters = padded.view(np.int32).reshape(-1, 8)
    digits = characters[:, [0, 1, 3, 4, 6, 7]] - ord("0")
    standard = ((digits >= 0) & (digits <= [9, 9, 5, 9, 5, 9])).all(axis=1)
    standard &= (characters[:, [2, 5]] == ord(":")).all(axis=1)
    return np.where(standard, digits @ [10 * HOUR, HOUR, 600, 60, 10, 1], np.nan)


def _seconds(cell: str) -> float | None:
    if not (match := _TIME.fullmatch(cell)):
        return np.nan if cell in _BLANKS else None
    hour, minute, second, half = match.groups()
    hours = int(hour) if half is None else int(hour) % 12 + 12 * (half in "pP")
    return hours * HOUR + int(minute) * 60 + int(second or 0)


def _ordinal(cell: str) -> int | None:
    if not (match := _DATE.fullmatch(cell)):
        return None
    try:
        return dt.date(int(match[1]), int(match[3]), int(match[4])).toordinal()
    except ValueError:
        return None
