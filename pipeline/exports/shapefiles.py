"""`<plan>_shp/`: a shapefile and a style for each layer, and a table that explains the fields."""

import struct
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
from pyproj import CRS

from ...common.tables.cells import text_columns, write_csv
from ...common.wording import counted
from ..results import Results
from ..results.drawn import layers_of
from ..results.maps.drawing import DRAWING_COLUMNS
from ..results.maps.geopackage import write_layer
from ..results.maps.styles import PLAN_STYLES, Legend, plans_legend, render_styles
from .fields import describe_fields, field_table
from .tables import summary_tables, with_annual_columns

_LONGEST_TEXT_BYTES = 254


def write_shapefiles(results: Results, staging: Path, crs: CRS | None) -> list[str]:
    legend = plans_legend(results.by_period)
    warnings, totals = [], summary_tables(results)
    for name, tables in with_annual_columns(results).items():
        folder = staging / f"{name}_shp"
        folder.mkdir()
        layers = layers_of(results, name, crs, tables)
        for layer, table in layers.items():
            warnings += _write_shapefile(table, folder / f"{layer}.shp")
            _write_styles(layer, table, legend, folder)
        for title, table in totals.items():
            write_csv(table[table["plan"] == name], folder / f"{title}.csv")
        write_csv(_field_table(layers, totals), folder / "fields.csv")
    return warnings


def _write_shapefile(table: gpd.GeoDataFrame, path: Path) -> list[str]:
    # Older readers take a logical field for the text "T" or "F", and dBASE has no infinity.
    table = table.astype(dict.fromkeys(table.select_dtypes(bool), np.int32))
    for column in table.select_dtypes(float):
        table[column] = table[column].where(np.isfinite(table[column]))
    shortened = []
    for column in text_columns(table):
        fitted = table[column].map(_truncated, na_action="ignore")
        if column not in DRAWING_COLUMNS and (fitted != table[column])[fitted.notna()].any():
            shortened.append(column)
        table[column] = fitted
    write_layer(table.rename(columns=_short_names(table)), path, encoding="UTF-8")
    _check_complete(path)
    sentence = f"Shapefiles hold {_LONGEST_TEXT_BYTES} bytes of text, which cuts short {{}}"
    return counted(f"{sentence} of {path.stem}", "column", shortened)


def _check_complete(path: Path) -> None:
    """Check each file's size against its header, since GDAL may not report a full disk."""
    for file in map(path.with_suffix, (".shp", ".shx", ".dbf")):
        with file.open("rb") as stream:
            header = stream.read(28).ljust(28, b"\xff")
        if file.suffix == ".dbf":
            records, first, each = struct.unpack_from("<IHH", header, 4)
            size = first + records * each
        else:
            size = 2 * int.from_bytes(header[24:], "big")
        # A .dbf ends with one byte more, which marks its end.
        if file.stat().st_size - size not in (0, 1):
            raise OSError(f"{file.name} was cut short, perhaps by a full disk")


def _truncated(text: str) -> str:
    return text.encode()[:_LONGEST_TEXT_BYTES].decode(errors="ignore")


def _write_styles(layer: str, table: gpd.GeoDataFrame, legend: Legend, folder: Path) -> None:
    """Write a layer's styles. The default has the shapefile's name, so that QGIS loads it."""
    stored_as = _short_names(table).__getitem__
    styles = render_styles({layer: table}, PLAN_STYLES, legend, stored_as)[layer]
    for number, (style, qml) in enumerate(styles.items()):
        name = f"{layer}_{style}" if number else layer
        (folder / f"{name}.qml").write_text(qml, encoding="utf-8")


def _fields(table: gpd.GeoDataFrame) -> dict[str, tuple[str, str]]:
    return describe_fields(table.columns.drop(table.geometry.name))


def _short_names(table: gpd.GeoDataFrame) -> dict[str, str]:
    return {column: name for column, (name, _) in _fields(table).items()}


def _field_table(
    layers: dict[str, gpd.GeoDataFrame], totals: dict[str, pd.DataFrame]
) -> pd.DataFrame:
    rows = [
        (layer, name, column, meaning)
        for layer, table in layers.items()
        for column, (name, meaning) in _fields(table).items()
    ]
    rows += [
        (title, column, column, said) for title, column, said in field_table(totals).to_numpy()
    ]
    return pd.DataFrame(rows, columns=["layer", "field", "column", "meaning"])
