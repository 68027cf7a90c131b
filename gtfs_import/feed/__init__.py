"""A GTFS feed as tables of trimmed text."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from ...common.arrays import Ints
from ...common.errors import InputError
from ...common.tables.delimited import decode, read_table
from ...common.tables.encoding import check_encoding, evident_encoding, guess_encoding
from ...common.wording import counted
from .archive import check_unpacked, open_members
from .area import Area
from .schema import DISPENSABLE, FARES_V2, REQUIRED, TABLES, TableSchema

_CUT_IT_DOWN = "Study a part of it: give an area (a polygon file or a box) or choose agencies."


@dataclass(frozen=True, eq=False)
class Cut:
    """How a part was taken out of a larger feed.

    Attributes:
        kept: how much of the feed it is, such as `12 of 900 routes and 300 of 41,000 trips`.
        route_ids: all those of the larger feed.
        agencies: the names of those that could be chosen: all that run in the area.
        row_numbers: for each file that was cut, those that its rows had.
        faults: for each file that could not be cut, why.
    """

    area: Area | None
    kept: str
    route_ids: tuple[str, ...]
    agencies: tuple[str, ...]
    row_numbers: Mapping[str, Ints]
    faults: Mapping[str, str]


@dataclass(frozen=True, eq=False)
class Feed:
    """One feed, read but not yet interpreted.

    Attributes:
        name: of the zip or folder, without its suffix.
        members: the bytes of every file as published, by standard name (`stops.txt`).
        encoding: the user's choice or the guess for files that are not Unicode, else None.
        tables: those of `schema.TABLES` that have rows, without repeated rows.
        warnings: what was mended or left out in reading, each as a sentence.
        cut: if this is a part of a larger feed. Its `members` then hold only that part's rows.
    """

    name: str
    path: Path
    members: Mapping[str, bytes]
    encoding: str | None
    tables: Mapping[str, pd.DataFrame]
    warnings: tuple[str, ...]
    cut: Cut | None = None

    def table(self, name: str, *columns: str) -> pd.DataFrame:
        """A copy of any table, such as `stops`, indexed by row number; empty if there is none.

        Every cell is text. Given `columns`, it has just those, blank where the feed lacks one.
        """
        if name in self.tables:
            table = self.tables[name]
        elif name in TABLES or f"{name}.txt" not in self.members:
            table = pd.DataFrame(columns=TABLES[name].columns if name in TABLES else [])
        else:
            table = read_table(self.text(f"{name}.txt"), f"{name}.txt")
        cells = {column: table.get(column, "") for column in columns or table.columns}
        return pd.DataFrame(cells, index=table.index, dtype=object)

    def text(self, member: str) -> str:
        """A member file, such as `stops.txt`, decoded but otherwise as published."""
        return _decode(self.members[member], member, self.encoding)


def read_feed(path: Path, encoding: str | None = None) -> Feed:
    """Read a GTFS zip or folder. `encoding` replaces the guess for files that are not Unicode."""
    path = Path(path)
    warnings: list[str] = []
    if encoding is not None:
        check_encoding(encoding)
    with within_memory(path), open_members(path) as files:
        check_unpacked({name: file.size for name, file in files.items()}, path.name, _CUT_IT_DOWN)
        members = {name: file.read() for name, file in files.items()}
        if encoding is None:
            encoding, legacy = guess_code_page(members)
            warnings += encoding_warnings(encoding, legacy)
        return feed_of(path, members, encoding, warnings)


def feed_name(path: Path) -> str:
    return path.resolve().name if path.is_dir() else path.stem


@contextmanager
def within_memory(path: Path) -> Iterator[None]:
    try:
        yield
    except MemoryError:
        raise InputError(f"{path.name} does not fit in memory. {_CUT_IT_DOWN}") from None


def guess_code_page(members: Mapping[str, bytes]) -> tuple[str | None, list[str]]:
    """Guess the code page of the files that are not Unicode, and list those files.

    One guess serves them all, so that an id reads the same in each.
    """
    files = [f"{name}.txt" for name in TABLES if f"{name}.txt" in members]
    legacy = [file for file in files if evident_encoding(members[file]) is None]
    return guess_encoding(b"\n".join(members[file] for file in legacy)) if legacy else None, legacy


def encoding_warnings(code_page: str | None, files: Iterable[str]) -> list[str]:
    sentence = f"Read {{}} as {code_page}, not UTF-8; set the encoding if names look wrong"
    return counted(sentence, "file", files, "encoding")


def require_columns(file: str, columns: Collection[str], schema: TableSchema) -> None:
    if missing := [column for column in schema.columns if column not in columns]:
        raise InputError(f"{file} has no {' or '.join(missing)} column.")


def feed_of(
    path: Path,
    members: Mapping[str, bytes],
    encoding: str | None,
    warnings: list[str],
    cut: Cut | None = None,
) -> Feed:
    """The feed of these files. A fault in one that a study can do without is only a warning."""
    tables, unusable = {}, set[str]()
    faults, row_numbers = (cut.faults, cut.row_numbers) if cut else ({}, {})
    for name in TABLES:
        file = f"{name}.txt"
        try:
            if file in faults:
                raise InputError(faults[file])
            if file in members:
                text = _decode(members[file], file, encoding)
                tables[name] = _read_table(text, name, row_numbers.get(file), warnings)
        except InputError as error:
            if name in FARES_V2:
                unusable.update(FARES_V2)
                warnings.append(f"Left out Fares v2: {error}")
            elif name in DISPENSABLE:
                warnings.append(f"Left out {name}.txt: {error}")
            else:
                raise InputError(f"{path.name}: {error}") from None
    tables = {name: table for name, table in tables.items() if len(table) and name not in unusable}
    _require_files(path, members, tables)
    return Feed(feed_name(path), path, members, encoding, tables, tuple(warnings), cut)


def _decode(data: bytes, member: str, code_page: str | None) -> str:
    # Feeds are often patched by hand, so that only some of their files are in the code page.
    return decode(data, member, evident_encoding(data) or code_page)[0]


def _read_table(text: str, name: str, numbers: Ints | None, warnings: list[str]) -> pd.DataFrame:
    file, schema = f"{name}.txt", TABLES[name]
    table = read_table(text, file, schema.columns, numbers)
    if table.empty:
        return table
    if "\ufffd" in text:
        garbled = table.index[["\ufffd" in "".join(row) for row in table.to_numpy().tolist()]]
        lines = (f"line {number}" for number in garbled)
        warnings += counted(f"Kept {{}} of {file} with an unreadable character", "line", lines)
    require_columns(file, table.columns, schema)
    return _without_repeats(table, file, schema, warnings)


def _without_repeats(
    table: pd.DataFrame, file: str, schema: TableSchema, warnings: list[str]
) -> pd.DataFrame:
    suspects = table[table.duplicated(list(schema.key) or None, keep=False)]
    if schema.must_agree:
        _refuse_contradictions(suspects, file, schema)
    repeats = suspects.index[suspects.duplicated(list(schema.key) if schema.must_agree else None)]
    warnings += counted(f"Left out {{}} of {file}", "repeated row", (f"row {n}" for n in repeats))
    return table.drop(repeats) if len(repeats) else table


def _refuse_contradictions(suspects: pd.DataFrame, file: str, schema: TableSchema) -> None:
    (key,) = schema.key
    for column in filter(suspects.__contains__, schema.must_agree):
        versions = suspects[suspects[key] != ""].drop_duplicates([key, column])
        clashes = versions[versions.duplicated(key)]
        if len(clashes):
            raise InputError(
                f"{file}, row {clashes.index[0]}: {key} {clashes[key].iloc[0]!r} is used again "
                f"with a different {column}."
            )


def _require_files(
    path: Path, members: Mapping[str, bytes], tables: Mapping[str, pd.DataFrame]
) -> None:
    for name in REQUIRED:
        if name not in tables:
            fault = "has no rows" if f"{name}.txt" in members else "is missing"
            raise InputError(f"{path.name}: {name}.txt {fault}, and a feed needs it.")
    if "calendar" not in tables and "calendar_dates" not in tables:
        raise InputError(f"{path.name}: calendar.txt or calendar_dates.txt is needed, with rows.")
    if not {"arrival_time", "departure_time"} & set(tables["stop_times"]):
        raise InputError(f"{path.name}: stop_times.txt has no departure_time column.")
