"""Picks rows out of a table that is too long to hold, a piece at a time.

Only the columns that decide are parsed. The rows that are kept stay text as it was written, for
`read_table`, so that they are mended or refused just as in a table that is read whole.
"""

import codecs
import csv
import io
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from functools import partial
from itertools import chain, pairwise

import numpy as np
import pandas as pd

from ..arrays import Bools, Ints
from ..errors import InputError
from .delimited import AS_TEXT, find_delimiter, find_header, open_quote, read_rows, trimmed
from .encoding import marked_encoding

_HEAD_LINES = 200
_LONGEST_LINE = 10_000_000


# Some rows' parsed cells, and a function from indices among those rows to their original text.
_Piece = tuple[pd.DataFrame, Callable[[Ints], bytes]]


class LongTable:
    """A delimited table that is read in pieces, as often as needed.

    `texts` reads the file from its start, in pieces of UTF-8 whose lines end in a line feed.

    Attributes:
        columns: the header's names, as `read_table` gives them.
    """

    def __init__(
        self, texts: Callable[[], Iterator[bytes]], name: str, expected: Collection[str]
    ) -> None:
        self._texts, self._name = texts, name
        start = ""
        for text in texts():
            start += text.decode()
            if start.count("\n") > _HEAD_LINES:
                break
        self._delimiter = find_delimiter(start)
        head = self._rows(start.split("\n", _HEAD_LINES)[:_HEAD_LINES], 1)[:-1]
        cells = read_rows(_text(head), name)
        top, self.columns = find_header(cells, expected) if len(cells) else (0, [])
        self.has_rows = len(cells) > top + 1
        self._header_row = int(cells.index[top]) if len(cells) else 0
        self._header = _text(head[: self._header_row][-1:]).encode()
        # Known once the whole table has been read.
        self._rows_are_lines = False

    def scan(self, *columns: str) -> Iterator[pd.DataFrame]:
        """These columns as trimmed text, indexed by row number; blank if the table lacks one."""
        for cells, _ in self._pieces(columns):
            yield cells.loc[self._header_row + 1 :]

    def pick(
        self,
        columns: Sequence[str],
        wanted: Callable[[pd.DataFrame], Bools],
        candidates: Ints | None = None,
    ) -> Iterator[tuple[bytes, Ints]]:
        """The header and then the wanted rows: their text, and their numbers.

        `candidates` spares parsing the rest: it counts the rows of an earlier `scan` from 0, and
        must include all that are wanted.
        """
        yield self._header, np.array([self._header_row])
        pieces = self._pieces(columns)
        if candidates is not None and self._rows_are_lines:
            pieces = self._lines_numbered(self._header_row + 1 + candidates, columns)
        for cells, text_at in pieces:
            numbers = cells.index.to_numpy()
            if len(kept := np.flatnonzero(wanted(cells) & (numbers > self._header_row))):
                yield text_at(kept), numbers[kept]

    def _pieces(self, columns: Sequence[str]) -> Iterator[_Piece]:
        first, unfinished, are_lines = 1, b"", True
        for more in chain(self._texts(), [b""]):
            text, unfinished = unfinished + more, b""
            cells = self._parse(text, columns, first)
            if cells is not None and len(cells) == line_count(text):
                yield cells, partial(_lines_at, text)
            else:
                # A quoted cell runs over the end of a line, and perhaps on into the next piece.
                rows, are_lines = self._rows(text.decode().split("\n")[:-1], first), False
                unfinished = _text([rows.pop()]).encode() if more else b""
                cells = self._parse(_text(rows).encode(), columns, first)
                if cells is None or len(cells) != len(rows):
                    raise open_quote(self._name, first + len(rows) - 1)
                self._refuse_swallowed(rows, first)
                yield cells, partial(_rows_at, rows)
            first += len(cells)
        self._rows_are_lines = are_lines

    def _lines_numbered(self, numbers: Ints, columns: Sequence[str]) -> Iterator[_Piece]:
        end = 1
        for text in self._texts():
            first, end = end, end + line_count(text)
            if len(own := numbers[slice(*np.searchsorted(numbers, [first, end]))]):
                lines = _lines_at(text, own - first)
                if (cells := self._parse(lines, columns, first)) is None:
                    raise InputError(f"{self._name} changed while it was being read.")
                yield cells.set_axis(own), partial(_lines_at, lines)

    def _parse(self, text: bytes, columns: Sequence[str], first: int) -> pd.DataFrame | None:
        """These columns of the text's rows. None if the text ends within quotation marks."""
        places = {name: self.columns.index(name) for name in columns if name in self.columns}
        # pandas takes the width from the first row, so lead with a blank one.
        data = io.BytesIO(_text([self._delimiter * max(len(self.columns), 1)]).encode() + text)
        try:
            raw = pd.read_csv(
                data, sep=self._delimiter, usecols=[*places.values()] or [0], **AS_TEXT
            ).iloc[1:]
        except pd.errors.ParserError:
            return None
        raw.index = pd.RangeIndex(first, first + len(raw))
        cells = {
            name: trimmed(raw[places[name]], self._name, self._delimiter) if name in places else ""
            for name in columns
        }
        return pd.DataFrame(cells, raw.index, dtype=object)

    def _rows(self, lines: list[str], first: int) -> list[str]:
        """The lines, joined where they are one row."""
        reader, ends = csv.reader(lines, delimiter=self._delimiter, skipinitialspace=True), [0]
        try:
            ends.extend(reader.line_num for _ in reader)
        except csv.Error:
            raise open_quote(self._name, first + len(ends) - 1) from None
        return ["\n".join(lines[start:end]) for start, end in pairwise(ends)]

    def _refuse_swallowed(self, rows: list[str], first: int) -> None:
        """Raise for a stray quotation mark in any column, since it could hide wanted rows."""
        long = {number: row for number, row in enumerate(rows, first) if "\n" in row}
        read_rows(f"sep={self._delimiter}\n{_text(long.values())}", self._name, [0, *long])


def whole_lines(blocks: Iterator[bytes], name: str) -> Iterator[bytes]:
    """The same bytes in pieces whose lines all end in a line feed. UTF-16 and 32 become UTF-8."""
    start = next(blocks, b"")
    blocks, encoding, rest = chain([start], blocks), marked_encoding(start), b""
    if encoding not in (None, "utf-8"):
        blocks = (text.encode() for text in codecs.iterdecode(blocks, encoding, "replace"))
    for block in blocks:
        data = rest + block
        # A carriage return at the very end may be half of a line's end.
        end = (data.rfind(b"\n") + 1) or (data.rfind(b"\r", 0, -1) + 1)
        rest = data[end:]
        if len(rest) > _LONGEST_LINE:
            raise InputError(f"{name} is not a table: it has a line of over 10 MB.")
        if end:
            yield _with_line_feeds(data[:end])
    if rest := rest.rstrip(b"\x00\x1a"):
        yield _with_line_feeds(rest + b"\n")


def line_count(text: bytes) -> int:
    """The number of line feeds, found ten times as fast as by `bytes.count`."""
    return int(np.count_nonzero(_is_line_feed(text)))


def _is_line_feed(text: bytes) -> Bools:
    return np.equal(np.frombuffer(text, np.uint8), ord("\n"))


def _lines_at(text: bytes, places: Ints) -> bytes:
    starts = np.append(0, np.flatnonzero(_is_line_feed(text)) + 1)
    spans = zip(starts[places].tolist(), starts[places + 1].tolist(), strict=True)
    return b"".join([text[start:end] for start, end in spans])


def _rows_at(rows: list[str], places: Ints) -> bytes:
    return _text(rows[place] for place in places).encode()


def _with_line_feeds(data: bytes) -> bytes:
    return data.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if b"\r" in data else data


def _text(rows: Iterable[str]) -> str:
    return "".join([f"{row}\n" for row in rows])
