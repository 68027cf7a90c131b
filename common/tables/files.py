"""Turns each kind of file that holds a table into delimited text, so that one reader serves all."""

import csv
import gzip
import io
import math
import warnings
import zlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from typing import IO, Any, cast
from zipfile import BadZipFile

import pandas as pd

from ...schema.notices import Notice
from ..errors import InputError
from .delimited import MAX_CELLS, decode

WORKBOOKS = {".xlsx", ".xlsm"}
_NAME_A_LAYER = Notice(
    "name one with zones_layer, demand_sheet or counts_sheet, or save it by itself.",
    *("zones_layer", "demand_sheet", "counts_sheet"),
)
VECTORS = {".gpkg", ".shp", ".dbf", ".geojson", ".json", ".fgb", ".gml", ".kml", ".kmz", ".gdb"}
VECTORS |= {".sqlite", ".tab", ".mif", ".zip", ".ods"}
# Text files past this size are read a piece at a time. Gzip packs a table about eight times.
LARGE_BYTES = 8_000_000


def table_text(path: Path, sheet: str | None, warn: Callable[[str], None] | None) -> str:
    """The table as text, with one line for each row of the file."""
    check_exists(path)
    if path.suffix.lower() in WORKBOOKS:
        return _as_text(_worksheet_rows(path, sheet or _first_table(path, warn)))
    if path.suffix.lower() == ".xls":
        raise InputError(f"{path.name} is in Excel's old format; save it as xlsx or CSV.")
    if is_vector(path):
        layer = read_layer(path, sheet, geometry=False)
        return _as_text([list(layer.columns), *layer.itertuples(index=False)])
    if is_parquet(path):
        raise InputError(f"{path.name}: only lists of trips or counts may be Parquet; use CSV.")
    with open_bytes(path) as file:
        content, encoding = decode(file.read(), path.name)
    warn_of_guess(path, encoding, warn)
    return content


@contextmanager
def open_bytes(path: Path) -> Iterator[IO[bytes]]:
    """A text file's bytes, unpacked if it is gzipped."""
    try:
        with gzip.open(path) if _is_gzipped(path) else path.open("rb") as file:
            yield cast(IO[bytes], file)
    except (gzip.BadGzipFile, EOFError, zlib.error):
        raise InputError(f"{path.name} is truncated, damaged or not gzipped.") from None
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from None


def warn_of_guess(path: Path, encoding: str, warn: Callable[[str], None] | None) -> None:
    if warn and not encoding.startswith("utf"):
        warn(f"{path.name} is not Unicode and was read as {encoding}; UTF-8 leaves no doubt.")


def is_large(path: Path) -> bool:
    """Whether it is Parquet, or text that is too long to hold cell by cell."""
    check_exists(path)
    if is_vector(path) or path.suffix.lower() in (*WORKBOOKS, ".xls"):
        return False
    return is_parquet(path) or path.stat().st_size * (8 if _is_gzipped(path) else 1) > LARGE_BYTES


def is_parquet(path: Path) -> bool:
    return path.suffix.lower() in (".parquet", ".pq")


def _is_gzipped(path: Path) -> bool:
    return path.suffix.lower() == ".gz"


def check_exists(path: Path) -> None:
    if not path.exists():
        raise InputError(f"{path} does not exist.")


def is_vector(path: Path) -> bool:
    return path.suffix.lower() in VECTORS


def read_layer(
    path: Path, layer: str | None, geometry: bool, advice: str = _NAME_A_LAYER
) -> pd.DataFrame:
    """The only layer of a vector file, or the one named. `advice` is for a file with several."""
    import pyogrio
    from pyogrio.errors import DataLayerError, DataSourceError

    check_exists(path)
    try:
        with warnings.catch_warnings():
            # GDAL remarks on heights, measures and field types, none of which are used.
            warnings.simplefilter("ignore")
            names = [name for name, _ in pyogrio.list_layers(path) if name != "layer_styles"]
            if layer is None and len(names) > 1:
                fault = f"{path.name} has several layers ({', '.join(names)}); "
                raise InputError(Notice(advice).after(fault))
            chosen = choose_sheet(names, layer, path, "layer")
            features = pyogrio.read_dataframe(
                path, layer=chosen, read_geometry=geometry, fid_as_index=True
            )
            # QGIS offers a GeoPackage's key as one of its fields, so it may be chosen as an id.
            if geometry and (key := pyogrio.read_info(path, layer=chosen)["fid_column"]):
                features[key] = features.get(key, features.index)
            return features
    except (DataSourceError, DataLayerError, UnicodeError):
        raise InputError(f"{path.name} cannot be read as a vector file.") from None


def choose_sheet(names: Sequence[str], wanted: str | None, path: Path, noun: str) -> str:
    """The sheet, layer or matrix called `wanted`; by default the first."""
    for name in sorted(names, key=lambda name: name != wanted):
        if wanted is None or name.strip().casefold() == wanted.strip().casefold():
            return name
    if not names:
        raise InputError(f"{path.name} holds no {noun}.")
    raise InputError(f"{path.name} has no {noun} called {wanted!r}; it has {', '.join(names)}.")


def sheet_names(path: Path) -> list[str]:
    """A workbook's sheets that hold a table rather than notes, hidden ones last."""
    if path.suffix.lower() not in WORKBOOKS:
        return []
    with _worksheets(path) as sheets:
        return [name for name, sheet in sheets.items() if _holds_table(sheet)]


def cell_text(value: Any) -> str:
    is_nan = isinstance(value, float) and math.isnan(value)
    if is_nan or value is None or value is pd.NA or value is pd.NaT:
        return ""
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return " ".join(str(value).split())


@contextmanager
def _worksheets(path: Path) -> Iterator[dict[str, Any]]:
    import openpyxl

    check_exists(path)
    try:
        with warnings.catch_warnings(), path.open("rb") as file:
            # openpyxl remarks on styles and extensions that it does not keep.
            warnings.simplefilter("ignore")
            sheets = openpyxl.load_workbook(file, read_only=True, data_only=True).worksheets
            sheets.sort(key=lambda sheet: sheet.sheet_state != "visible")
            for sheet in sheets:
                # Some programs state a wrong size, which would cut the table short.
                sheet.reset_dimensions()
            yield {sheet.title: sheet for sheet in sheets}
    except (BadZipFile, KeyError, OSError, SyntaxError, ValueError, zlib.error):
        raise InputError(f"{path.name} cannot be read as an xlsx workbook.") from None


def _holds_table(sheet: Any) -> bool:
    rows = islice(sheet.iter_rows(values_only=True), 50)
    return sum(len(row) - row.count(None) > 1 for row in rows) > 1


def _first_table(path: Path, warn: Callable[[str], None] | None) -> str | None:
    names = sheet_names(path)
    if warn and len(names) > 1:
        warn(f"{path.name} has {len(names)} sheets of tables; only {names[0]} is read.")
    return names[0] if names else None


def _worksheet_rows(path: Path, sheet: str | None) -> list[tuple[Any, ...]]:
    kept, cells = [], 0
    with _worksheets(path) as sheets:
        worksheet = sheets[choose_sheet(list(sheets), sheet, path, "sheet")]
        for row in worksheet.iter_rows(values_only=True):
            kept.append(row)
            cells += len(row)
            if cells > MAX_CELLS:
                raise InputError(f"{path.name} is too large: the limit is {MAX_CELLS:,} cells.")
    return kept


def _as_text(rows: Iterable[Iterable[Any]]) -> str:
    content = io.StringIO()
    # Closing blank cells give every line a tab, so that no other delimiter can win.
    csv.writer(content, delimiter="\t").writerows([*map(cell_text, row), "", ""] for row in rows)
    return content.getvalue()
