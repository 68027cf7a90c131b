"""Parses numbers, whichever decimal and thousands marks a spreadsheet wrote them with."""

import re
import unicodedata
from collections.abc import Iterable

import numpy as np
import pandas as pd

from ..arrays import Floats
from ..errors import InputError

_EXPONENT = r"(?:[eE][+-]?[0-9]+)?"
_ONE_MARK = re.compile(rf"[+-]?(?:[0-9]+[.,]?[0-9]*|[.,][0-9]+){_EXPONENT}")


def _notation(point: str, group: str) -> re.Pattern[str]:
    whole = rf"(?:[0-9]+|[1-9][0-9]{{0,2}}(?:[{group} '’][0-9]{{3}})+)"
    return re.compile(rf"[+-]?(?:{whole}(?:[{point}][0-9]*)?|[{point}][0-9]+){_EXPONENT}")


_NOTATIONS = {".": _notation(".", ","), ",": _notation(",", ".")}


def is_number(cell: str) -> bool:
    return any(notation.fullmatch(_tidy(cell)) for notation in _NOTATIONS.values())


def settled_point(riders: Iterable[str], others: Iterable[str], delimiter: str) -> str | None:
    """The decimal mark that a file shows, for its columns that do not show it themselves.

    Any figure such as 12.5 shows it. So do whole riders in the hundreds: beside 850, `1,100` is
    eleven hundred, and so is `1.100` in a file of semicolons.
    """
    counts = [_tidy(cell) for cell in riders]
    shown: set[str] = set()
    for cell in (*counts, *map(_tidy, others)):
        fitting = [point for point, notation in _NOTATIONS.items() if notation.fullmatch(cell)]
        shown.update(fitting if len(fitting) == 1 else ())
    if shown:
        return shown.pop() if len(shown) == 1 else None
    point = "," if delimiter == ";" else "."
    has_hundreds = any(re.fullmatch("[1-9][0-9][0-9]", cell) for cell in counts)
    return point if has_hundreds and not any(point in cell for cell in counts) else None


def parse_numbers(
    cells: pd.Series,
    name: str,
    *,
    delimiter: str = ",",
    thousands: bool = True,
    point: str | None = None,
) -> Floats:
    """Finite numbers, with NaN for blank cells. Anything else is an error.

    All the cells together decide whether a comma or a point marks decimals. Where none of them
    settles it, `1,234` is refused as ambiguous, and so is `1.234` in a file of semicolons.

    Args:
        cells: text, indexed by row number (which may repeat) and named for its column.
        name: the file, for messages.
        delimiter: the file's delimiter.
        thousands: False where thousands are never marked, as in coordinates.
        point: the decimal mark, should the cells leave it open.
    """
    codes, distinct = pd.factorize(cells.to_numpy(dtype=object))
    try:
        values = _values(distinct.tolist(), delimiter, thousands, point)
    except _UnreadableError as error:
        cell, cause = error.args
        row = cells.index[np.argmax(cells.to_numpy(dtype=object) == cell)]
        column = "" if cells.name is None else f"{cells.name} "
        raise InputError(f"{name}, row {row}: {column}{cell[:40]!r} {cause}.") from None
    # A missing cell has code -1.
    return np.asarray(np.append(values, np.nan)[codes])


class _UnreadableError(Exception):
    """A cell and what is wrong with it."""


def _values(cells: list[str], delimiter: str, thousands: bool, point: str | None) -> Floats:
    may_group_with_points = thousands and delimiter == ";"
    values = None if may_group_with_points else _plain_values(cells)
    if values is None:
        tidy = {cell: _tidy(cell) for cell in cells if cell}
        plain = _without_groups(tidy, delimiter, point) if thousands else _with_points(tidy)
        values = np.array([float(plain.get(cell, "nan")) for cell in cells])
    if np.isinf(values).any():
        raise _UnreadableError(cells[np.argmax(np.isinf(values))], "is too large a number")
    return values


def _plain_values(cells: list[str]) -> Floats | None:
    """The quick way, for columns that need no interpreting."""
    if re.search(r"[^0-9.eE+-]", "".join(cells)):
        return None
    try:
        return np.array([float(cell or "nan") for cell in cells])
    except ValueError:
        return None


def _tidy(cell: str) -> str:
    """Plain forms of full-width digits, fixed spaces and the typographic minus."""
    return unicodedata.normalize("NFKC", cell).replace("−", "-").strip()


def _with_points(tidy: dict[str, str]) -> dict[str, str]:
    for cell, text in tidy.items():
        if not _ONE_MARK.fullmatch(text):
            raise _UnreadableError(cell, "is not a number")
    return {cell: text.replace(",", ".") for cell, text in tidy.items()}


def _without_groups(tidy: dict[str, str], delimiter: str, settled: str | None) -> dict[str, str]:
    point = _decimal_mark(tidy, delimiter, settled)
    return {
        cell: re.sub(rf"[^0-9eE+{point}-]", "", text).replace(",", ".")
        for cell, text in tidy.items()
    }


def _decimal_mark(tidy: dict[str, str], delimiter: str, settled: str | None) -> str:
    possible = set(_NOTATIONS)
    for cell, text in tidy.items():
        fitting = {point for point, notation in _NOTATIONS.items() if notation.fullmatch(text)}
        if not fitting:
            raise _UnreadableError(cell, "is not a number")
        possible &= fitting
        if not possible:
            raise _UnreadableError(cell, "marks its decimals differently from earlier rows")
    if len(possible) == 1:
        return possible.pop()
    if settled:
        return settled
    for cell, text in tidy.items():
        if "," in text or ("." in text and delimiter == ";"):
            whole, decimal = re.sub("[.,]", "", text), text.replace(",", ".") + "0"
            raise _UnreadableError(cell, f"is ambiguous; write {whole} or {decimal}")
    return "."
