"""A table of any size, one column at a time.

    grid = read_grid(path)
    header = grid.cells.iloc[0]
    origins = grid.below(grid.cells.index[0]).column(2)

A column is categorical text, so ten million rows take tens of megabytes, and whatever interprets
them need look only at their distinct values.

A long CSV file, gzipped or not, or a Parquet file is read once, a piece at a time. pandas parses
CSV, about four times as fast as DuckDB can parse and store it. DuckDB reads Parquet.
"""

import glob
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Protocol

import numpy as np
import pandas as pd

from ..errors import InputError
from . import Warn, cells_of_text, read_cells
from .delimited import decode
from .files import cell_text, is_large, is_parquet, open_bytes, warn_of_guess

# Enough of a column's values to tell what kind it is, and to offer them in a list.
SAMPLE = 2000

_HEAD_BYTES, _HEAD_ROWS = 1_000_000, 200
_PIECE_ROWS = 250_000
# A piece with more values than this is of timestamps, measurements or ids, and not of labels.
_MANY_VALUES = 50_000
# Every minute of two years. More would take more memory than the rows themselves.
_MOST_VALUES = 1_100_000
_AS_TEXT = {"na_filter": False, "skip_blank_lines": False, "skipinitialspace": True}
_SECONDS = re.compile(r"(?<=\d:\d\d):\d\d(?:[.,]\d+)?")


class Body(Protocol):
    """The rows under a header. Columns are numbered as in `Grid.cells`."""

    @property
    def rows(self) -> pd.Index:
        """Their numbers."""

    def sample(self, number: int) -> list[str]:
        """A column's first `SAMPLE` distinct values."""

    def column(self, number: int) -> pd.Series:
        """Indexed by row number. A large file's column of mostly distinct numbers is of floats."""


@dataclass(frozen=True, eq=False)
class Grid:
    """A table's cells before its header has been found.

    Attributes:
        cells: as `read_cells` gives them; only the first rows unless `is_whole`.
        below: gives the rows after the one with this number.
    """

    cells: pd.DataFrame
    below: Callable[[int], Body]
    is_whole: bool

    @classmethod
    def of(cls, cells: pd.DataFrame) -> "Grid":
        return cls(cells, lambda row: _InMemory(cells.loc[row + 1 :]), True)


def read_grid(path: Path, sheet: str | None = None, warn: Warn | None = None) -> Grid:
    if not is_large(path):
        return Grid.of(read_cells(path, sheet, warn))
    table = LargeTable(path, warn)
    return Grid(table.head, table.below, False)


@dataclass(frozen=True, eq=False)
class _InMemory:
    cells: pd.DataFrame

    @property
    def rows(self) -> pd.Index:
        return self.cells.index

    def sample(self, number: int) -> list[str]:
        return list(self.cells[number].unique()[:SAMPLE])

    def column(self, number: int) -> pd.Series:
        return categorical(self.cells[number])


def categorical(cells: pd.Series) -> pd.Series:
    """With its values in the order of their first rows."""
    codes, values = pd.factorize(cells.to_numpy(object))
    return pd.Series(pd.Categorical.from_codes(codes, pd.Index(values, object)), cells.index)


class LargeTable:
    """A table that is read in pieces. `head` has its first rows, and `below` loads the rest."""

    def __init__(self, path: Path, warn: Warn | None) -> None:
        self._path, self._warn = path, warn
        self._encoding, self.rows = "utf-8", pd.RangeIndex(0)
        self._columns: list[_Column] = []
        self.head = self._parquet_head() if is_parquet(path) else self._text_head()

    def below(self, row: int) -> "LargeTable":
        try:
            self._load(row)
        except UnicodeError:
            # The first accent may come long after the rows from which the encoding was guessed.
            self._encoding = "latin-1"
            warn_of_guess(self._path, self._encoding, self._warn)
            self._load(row)
        return self

    def sample(self, number: int) -> list[str]:
        return self._columns[number].sample

    def column(self, number: int) -> pd.Series:
        if not (column := self._columns[number]).pieces:
            raise InputError(
                f"Column {number + 1} of {self._path.name} has too many different values to be "
                "used; give it the role ignore, or cut the file down."
            )
        return pd.Series(column.whole(), self.rows, copy=False)

    def _load(self, row: int) -> None:
        self._columns, count = [_Column() for _ in self.head.columns], 0
        for piece in _parquet_pieces(self._path) if is_parquet(self._path) else self._pieces(row):
            for number, column in enumerate(self._columns):
                column.add(piece.iloc[:, number])
            count += len(piece)
        self.rows = pd.RangeIndex(row + 1, row + 1 + count)

    def _parquet_head(self) -> pd.DataFrame:
        first = next(_parquet_pieces(self._path), None)
        if first is None:
            raise InputError(f"{self._path.name} has no rows.")
        rows = [first.columns, *first.head(_HEAD_ROWS).itertuples(index=False)]
        head = pd.DataFrame([list(map(cell_text, row)) for row in rows], dtype=object)
        head.index += 1
        head.attrs = {"file": self._path.name, "delimiter": "\t"}
        return head

    def _text_head(self) -> pd.DataFrame:
        with open_bytes(self._path) as file:
            start = file.read(_HEAD_BYTES)
        # Ending on a line, and in UTF-16 on a whole character.
        end = start.rfind(b"\n") + 1 or len(start)
        text, self._encoding = decode(start[: end + end % 2 * (0 in start)], self._path.name)
        warn_of_guess(self._path, self._encoding, self._warn)
        return cells_of_text("\n".join(text.splitlines()[:_HEAD_ROWS]), self._path)

    def _pieces(self, skip: int) -> Iterator[pd.DataFrame]:
        # A spare column shows up the rows with too many cells, which pandas may cut short.
        spare = len(self.head.columns)
        rows = self.head.loc[skip + 1 :]
        # Categories save making a string of every cell, but are slow where few cells repeat.
        kinds = {n: "category" if rows[n].duplicated().mean() > 0.2 else object for n in rows}
        options = {
            "sep": self.head.attrs["delimiter"],
            "encoding": "utf-8-sig" if self._encoding == "utf-8" else self._encoding,
            "skiprows": skip,
            "names": range(spare + 1),
            "dtype": {**kinds, spare: "category"},
            "chunksize": _PIECE_ROWS,
        }
        try:
            with open_bytes(self._path) as file, pd.read_csv(file, **options, **_AS_TEXT) as pieces:
                for piece in pieces:
                    if (extra := piece[spare] != "").any():
                        raise InputError(
                            f"{self._path.name}, row {skip + 1 + extra.idxmax()}: there are more "
                            "cells than the header has names."
                        )
                    yield piece
        except pd.errors.ParserError as error:
            cause = str(error).rpartition("error: ")[2].strip()
            raise InputError(f"{self._path.name} cannot be read as a table: {cause}.") from None


class _Column:
    """One column of a large table, stored compactly.

    Text is stored as codes, and measurements as numbers. A column with too many different values is
    taken to hold ids, and keeps only its `sample`.
    """

    def __init__(self) -> None:
        self._codes: dict[str, int] = {}
        self._holds = ""
        self.sample: list[str] = []
        self.pieces: list[Any] = []

    def add(self, cells: pd.Series) -> None:
        if self._holds == "ids":
            return
        codes, distinct = pd.factorize(cells, use_na_sentinel=False)
        if len(self.sample) < SAMPLE:
            values = map(cell_text, distinct[:SAMPLE])
            self.sample = list(dict.fromkeys([*self.sample, *values]))[:SAMPLE]
        self._holds = self._holds or self._kind(len(distinct))
        if self._holds == "numbers":
            numbers = pd.to_numeric(np.asarray(distinct, object), errors="coerce")
            self.pieces.append(np.asarray(numbers, float)[codes])
            return
        own = np.array([self._codes.setdefault(v, len(self._codes)) for v in self._texts(distinct)])
        self.pieces.append(own.astype(np.min_scalar_type(-len(self._codes)))[codes])
        if len(self._codes) > _MOST_VALUES:
            self._holds, self._codes, self.pieces = "ids", {}, []

    def whole(self) -> Any:
        self.pieces = [np.concatenate(self.pieces)]
        if self._holds == "numbers":
            return self.pieces[0]
        return pd.Categorical.from_codes(self.pieces[0], pd.Index(list(self._codes), object))

    def _kind(self, variety: int) -> str:
        if variety > _MANY_VALUES and any(map(_SECONDS.search, self.sample)):
            return "timestamps"
        plain = all(re.fullmatch(r"-?\d*(\.\d+)?(e-?\d+)?", cell) for cell in self.sample)
        has_decimals = any("." in cell for cell in self.sample)
        return "numbers" if variety > _MANY_VALUES and plain and has_decimals else "text"

    def _texts(self, distinct: Any) -> list[str]:
        if isinstance(distinct, pd.DatetimeIndex):
            distinct = distinct.astype(str).fillna("")
        texts = [v.strip() if type(v) is str else cell_text(v) for v in distinct.tolist()]
        if self._holds != "timestamps":
            return texts
        # To the minute, timestamps are few enough to be labels.
        return _SECONDS.sub("", "\0".join(texts)).split("\0")


def _parquet_pieces(path: Path) -> Iterator[pd.DataFrame]:
    import duckdb

    # Everything needed is built in, and nothing may be downloaded.
    settings: dict[str, Any] = {"autoinstall_known_extensions": False, "threads": 2}
    try:
        with duckdb.connect(config=settings) as database:
            database.execute("SET enable_progress_bar = false; SET TimeZone = 'UTC'")
            # DuckDB would take `counts[1].parquet` for a pattern.
            file = glob.escape(str(path.absolute()))
            rows = database.execute("FROM read_parquet(?, hive_partitioning = false)", [file])
            while len(piece := rows.fetch_df_chunk(_PIECE_ROWS // 2048)):
                yield piece.apply(_flat)
    except duckdb.Error:
        raise InputError(f"{path.name} cannot be read as a Parquet file.") from None


def _flat(cells: pd.Series) -> pd.Series:
    """Blanks a column of lists or geometries, which no role has a use for."""
    first = cells.first_valid_index()
    is_nested = first is not None and isinstance(cells[first], dict | np.ndarray | bytearray)
    return pd.Series("", cells.index, object) if is_nested else cells
