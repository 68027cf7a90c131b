"""A feed's files, read a piece at a time, and the rows that are kept of them."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from ...common.arrays import Bools, Ints
from ...common.errors import InputError
from ...common.tables.encoding import decode, evident_encoding, is_plain_utf8
from ...common.tables.pieces import LongTable, line_count, whole_lines
from . import encoding_warnings, guess_code_page, require_columns
from .archive import ArchiveError, Member, check_unpacked
from .schema import REQUIRED, TABLES, TableSchema

_CUT_FURTHER = "Give a smaller area, or choose fewer agencies."


class StreamedFeed:
    """A feed that is scanned in pieces, and the rows kept of it so far.

    Methods take a table's `name`, such as `stops`, or its `file`, such as `stops.txt`.

    Attributes:
        members, row_numbers, faults: of what has been kept, as in `Feed` and `Cut`.
    """

    def __init__(self, path: Path, files: Mapping[str, Member], encoding: str | None) -> None:
        self.path, self.files, self.encoding = path, files, encoding
        self.members: dict[str, bytes] = {}
        self.row_numbers: dict[str, Ints] = {}
        self.faults: dict[str, str] = {}
        self._sizes: dict[str, int] = {}
        self._tables: dict[str, LongTable] = {}
        self._is_guessing, self._legacy = encoding is None, list[str]()
        for name in REQUIRED:
            if f"{name}.txt" not in files:
                raise InputError(f"{path.name}: {name}.txt is missing, and a feed needs it.")
        if self._is_guessing:
            self.encoding, self._legacy = guess_code_page(dict(self._starts()))

    @property
    def warnings(self) -> list[str]:
        others = (file for file in self.faults if file.removesuffix(".txt") not in TABLES)
        return [
            *encoding_warnings(self.encoding, self._legacy),
            *(f"Left out {file}: {self.faults[file]}" for file in others),
        ]

    def columns(self, name: str) -> list[str]:
        """A table's column names. Empty for a file that is not a table, such as a read-me."""
        try:
            return self._table(name).columns
        except InputError:
            return []

    def scan(self, name: str, *columns: str) -> Iterator[pd.DataFrame]:
        """As `LongTable.scan`. A table that the feed lacks is one empty piece."""
        yield pd.DataFrame(columns=columns, dtype=object)
        if f"{name}.txt" in self.files:
            with self._noting_faults(name):
                yield from self._table(name).scan(*columns)

    def whole(self, name: str, *columns: str) -> pd.DataFrame:
        """Some columns of a short table, without blank or repeated rows."""
        table = pd.concat(piece.drop_duplicates() for piece in self.scan(name, *columns))
        return table[(table != "").any(axis="columns")].drop_duplicates()

    def keep(
        self,
        name: str,
        columns: Sequence[str],
        wanted: Callable[[pd.DataFrame], Bools],
        candidates: Ints | None = None,
    ) -> None:
        """Keep the rows that `LongTable.pick` gives."""
        file, texts, numbers = f"{name}.txt", [], []
        if file not in self.files:
            return
        with self._noting_faults(name):
            if not (table := self._table(name)).has_rows:
                self.keep_whole(file)
                return
            for text, rows in table.pick(columns, wanted, candidates):
                texts.append(text)
                numbers.append(rows)
                self._count(file, len(text))
            self.members[file], self.row_numbers[file] = b"".join(texts), np.concatenate(numbers)

    def keep_whole(self, file: str) -> None:
        self._count(file, self.files[file].size)
        self.members[file] = self.files[file].read()
        if file.removesuffix(".txt") in TABLES:
            with self._noting_faults(file.removesuffix(".txt")):
                self._decode(self.members[file], file, 1)

    def _count(self, file: str, size: int) -> None:
        self._sizes[file] = self._sizes.get(file, 0) + size
        label = f"{self.path.name}, even when cut down,"
        check_unpacked(self._sizes, label, _CUT_FURTHER)

    def _table(self, name: str) -> LongTable:
        if name not in self._tables:
            file, schema = f"{name}.txt", TABLES.get(name, TableSchema(()))
            table = LongTable(partial(self._texts, file), file, schema.columns)
            if table.has_rows:
                require_columns(file, table.columns, schema)
            self._tables[name] = table
        return self._tables[name]

    def _texts(self, file: str) -> Iterator[bytes]:
        line = 1
        for data in whole_lines(self.files[file].blocks(), file):
            yield data if is_plain_utf8(data) else self._decode(data, file, line).encode()
            line += line_count(data)

    def _decode(self, data: bytes, file: str, line: int) -> str:
        text, taken = decode(data, file, evident_encoding(data) or self.encoding, line)
        # The first accent may come long after the rows from which the code page was guessed.
        is_read = file.removesuffix(".txt") in TABLES
        if self._is_guessing and is_read and not taken.startswith("utf"):
            self.encoding = taken
            self._legacy.append(file)
        return text

    def _starts(self) -> Iterator[tuple[str, bytes]]:
        for name in TABLES:
            if member := self.files.get(file := f"{name}.txt"):
                with self._noting_faults(name):
                    yield file, next(whole_lines(member.blocks(), file), b"")

    @contextmanager
    def _noting_faults(self, name: str) -> Iterator[None]:
        """Record an error in an optional table. `feed_of` decides later whether it is fatal."""
        try:
            yield
        except ArchiveError:
            raise
        except InputError as error:
            if name in (*REQUIRED, "agency"):
                raise InputError(f"{self.path.name}: {error}") from None
            self.faults[f"{name}.txt"] = str(error)
