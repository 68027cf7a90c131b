"""GTFS's field types. Each parser takes a column of a table and names the row of a bad value."""

import datetime as dt
import re
from collections.abc import Callable, Collection

import numpy as np
import pandas as pd

from ..engine.arrays import Floats, Ints
from ..engine.errors import InputError
from .text import parse_numbers
from .window import HOUR

_TIME = re.compile(
    r"(\d{1,3}):([0-5]?\d)(?::([0-5]?\d|60)(?:[.,]\d+)?)?(?:\s*([ap])\.?m\.?)?", re.IGNORECASE
)
_DATE = re.compile(r"(\d{4})([-/.]?)(\d\d)\2(\d\d)(?:\.0|[ T]00:00(?::00)?)?")


def numbers(cells: pd.Series, file: str) -> Floats:
    """NaN where blank. GTFS never marks thousands, so a comma is a decimal comma."""
    return parse_numbers(cells, file, thousands=False)


def choices(cells: pd.Series, file: str, allowed: Collection[int], blank: int | None) -> Ints:
    """An enumeration. `blank` stands for an empty cell, which None forbids."""
    values = numbers(cells, file)
    empty = np.isnan(values)
    fine = np.isin(values, list(allowed)) | (empty & (blank is not None))
    refuse(cells[~fine], file, f"is not one of {', '.join(map(str, allowed))}")
    return np.where(empty, blank or 0, values).astype(np.int64)


def seconds(cells: pd.Series, file: str) -> Floats:
    """Times such as `25:10:00` or `6:30`, in seconds of the service day; NaN where blank."""
    return _parse_distinct(cells, file, _seconds, "is not a time such as 07:30:00")


def day_numbers(cells: pd.Series, file: str) -> Ints:
    """Dates such as `20260311` or `2026-03-11`, as `datetime.date.toordinal` numbers them."""
    return _parse_distinct(cells, file, _ordinal, "is not a date such as 20260311").astype(np.int64)


def rows_of(ids: pd.Series, wanted: pd.Series) -> Ints:
    """Where each wanted id is among the unique `ids`; -1 if it is absent or blank."""
    named = np.flatnonzero(ids.to_numpy() != "")
    found = pd.Index(ids.iloc[named], dtype=object).get_indexer(pd.Index(wanted, dtype=object))
    return np.append(named, -1)[found]


def refuse(faulty: pd.Series, file: str, cause: str) -> None:
    """Raise for the first of these cells, if there are any."""
    if len(faulty):
        cell = faulty.iloc[0][:40]
        raise InputError(f"{file}, row {faulty.index[0]}: {faulty.name} {cell!r} {cause}.")


def _parse_distinct(
    cells: pd.Series, file: str, parse: Callable[[str], float | None], cause: str
) -> Floats:
    codes, distinct = pd.factorize(cells.to_numpy())
    values = [parse(cell) for cell in distinct]
    if None in values:
        refuse(cells[codes == values.index(None)], file, cause)
    return np.array(values, dtype=np.float64)[codes]


def _seconds(cell: str) -> float | None:
    if not (match := _TIME.fullmatch(cell)):
        return None if cell else np.nan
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
