"""A GTFS feed as tables of trimmed text."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from ...common.errors import InputError
from ...common.tables.delimited import decode, read_table
from ...common.tables.encoding import check_encoding, evident_encoding, guess_encoding
from ...common.wording import counted
from .archive import read_members
from .schema import DISPENSABLE, FARES_V2, REQUIRED, TABLES, Table


@dataclass(frozen=True, eq=False)
class Feed:
    """One feed, read but not yet interpreted.

    Attributes:
        name: of the zip or folder, without its suffix.
        members: the bytes of every file as published, by standard name (`stops.txt`).
        encoding: the user's choice or the guess for files that are not Unicode, else None.
        tables: those of `schema.TABLES` that have rows, without repeated rows.
        warnings: what was mended or left out in reading, each as a sentence.
    """

    name: str
    path: Path
    members: Mapping[str, bytes]
    encoding: str | None
    tables: Mapping[str, pd.DataFrame]
    warnings: tuple[str, ...]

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
    try:
        members = read_members(path)
        encoding = encoding or _guess_code_page(members, warnings)
        tables = _read_tables(path, members, encoding, warnings)
    except MemoryError:
        raise InputError(
            f"{path.name} does not fit in memory; cut the feed down to one region or one week."
        ) from None
    _require_files(path, members, tables)
    name = path.resolve().name if path.is_dir() else path.stem
    return Feed(name, path, members, encoding, tables, tuple(warnings))


def _read_tables(
    path: Path, members: Mapping[str, bytes], encoding: str | None, warnings: list[str]
) -> dict[str, pd.DataFrame]:
    tables, spoiled = {}, set[str]()
    for name in TABLES:
        if f"{name}.txt" not in members:
            continue
        try:
            tables[name] = _read_table(members, name, encoding, warnings)
        except InputError as error:
            if name in FARES_V2:
                spoiled.update(FARES_V2)
                warnings.append(f"Left out Fares v2: {error}")
            elif name in DISPENSABLE:
                warnings.append(f"Left out {name}.txt: {error}")
            else:
                raise InputError(f"{path.name}: {error}") from None
    return {name: table for name, table in tables.items() if len(table) and name not in spoiled}


def _decode(data: bytes, member: str, code_page: str | None) -> str:
    # Feeds are often patched by hand, so that only some of their files are in the code page.
    return decode(data, member, evident_encoding(data) or code_page)[0]


def _guess_code_page(members: Mapping[str, bytes], warnings: list[str]) -> str | None:
    """One guess for all the files, so that an id reads the same in each."""
    files = [f"{name}.txt" for name in TABLES if f"{name}.txt" in members]
    legacy = [file for file in files if evident_encoding(members[file]) is None]
    if not legacy:
        return None
    guess = guess_encoding(b"\n".join(members[file] for file in legacy))
    sentence = f"Read {{}} as {guess}, not UTF-8; set the encoding if names look wrong"
    warnings += counted(sentence, "file", legacy)
    return guess


def _read_table(
    members: Mapping[str, bytes], name: str, encoding: str | None, warnings: list[str]
) -> pd.DataFrame:
    file, schema = f"{name}.txt", TABLES[name]
    text = _decode(members[file], file, encoding)
    if "\ufffd" in text:
        lines = (f"line {n}" for n, line in enumerate(text.split("\n"), 1) if "\ufffd" in line)
        warnings += counted(f"Kept {{}} of {file} with an unreadable character", "line", lines)
    table = read_table(text, file, schema.columns)
    if table.empty:
        return table
    if missing := [column for column in schema.columns if column not in table]:
        raise InputError(f"{file} has no {' or '.join(missing)} column.")
    return _without_repeats(table, file, schema, warnings)


def _without_repeats(
    table: pd.DataFrame, file: str, schema: Table, warnings: list[str]
) -> pd.DataFrame:
    suspects = table[table.duplicated(list(schema.key) or None, keep=False)]
    if schema.essence:
        _refuse_contradictions(suspects, file, schema)
    repeats = suspects.index[suspects.duplicated(list(schema.key) if schema.essence else None)]
    warnings += counted(f"Left out {{}} of {file}", "repeated row", (f"row {n}" for n in repeats))
    return table.drop(repeats) if len(repeats) else table


def _refuse_contradictions(suspects: pd.DataFrame, file: str, schema: Table) -> None:
    (key,) = schema.key
    for column in filter(suspects.__contains__, schema.essence):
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
