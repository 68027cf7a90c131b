"""Reading and writing layers with GDAL."""

import shutil
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import pandas as pd
import pyogrio
from pyogrio.errors import DataLayerError, DataSourceError
from pyogrio.util import vsi_path

LAYERS = ("routes", "fare_stops", "segments", "stops", "zones")


def read_geopackage(path: Path) -> dict[str, pd.DataFrame]:
    """A plan's layers. They are read from memory: beside a file, SQLite writes logs of its own."""
    content = path.read_bytes()
    # GDAL goes by content, and some of its formats tell it to open other files.
    if not content.startswith(b"SQLite format 3\0"):
        raise ValueError(f"{path.name} is not a GeoPackage")
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*non conformant file extension")
        # QGIS leaves a file that it has filtered marked as having a write-ahead log.
        warnings.filterwarnings("ignore", ".*WAL-enabled database")
        return {layer: pyogrio.read_dataframe(content, layer=layer) for layer in LAYERS}


def write_geopackage(
    layers: Mapping[str, pd.DataFrame], styles: Mapping[str, Mapping[str, str]], path: Path
) -> None:
    """Write layers and their styles, which are QML by layer and name with the default first."""
    with _plainly_named(path) as file:
        for name, table in {**layers, "layer_styles": _style_table(styles)}.items():
            # The GDAL of older QGIS releases warns about later versions of the format.
            write_layer(table, file, layer=name, driver="GPKG", dataset_options={"VERSION": "1.2"})


def write_layer(table: pd.DataFrame, path: Path, **options: Any) -> None:
    """Write one layer. GDAL's own errors, as on a full disk, are raised as an OSError."""
    try:
        with _plainly_named(path) as file, warnings.catch_warnings():
            # Older GDAL says this of a shapefile's number that lost only its last decimals.
            warnings.filterwarnings("ignore", r"Value -?\d{1,20}(\.\d+)? of field .* field width")
            pyogrio.write_dataframe(table, file, **options)
    except (DataSourceError, DataLayerError) as error:
        raise OSError(f"{path.name} failed, perhaps on a full disk ({error})") from error


@contextmanager
def _plainly_named(path: Path) -> Iterator[Path]:
    """Yield a path that pyogrio will not misread, and copy what is written there to `path`.

    pyogrio takes a path for a URL, and would write `/wow!/flat.gpkg` to `/flat.gpkg`.
    """
    if vsi_path(str(path)) == str(path):
        yield path
        return
    with TemporaryDirectory() as scratch:
        stand_in = Path(scratch, path.name)
        if vsi_path(str(stand_in)) != str(stand_in):
            raise OSError('maps need a folder with no "!" in its path')
        yield stand_in
        for file in Path(scratch).iterdir():
            shutil.copyfile(file, path.with_name(file.name))


def _style_table(styles: Mapping[str, Mapping[str, str]]) -> pd.DataFrame:
    """The table in which QGIS itself saves styles."""
    return pd.DataFrame(
        {
            "f_table_catalog": "",
            "f_table_schema": "",
            "f_table_name": layer,
            "f_geometry_column": "geom",
            "styleName": name,
            "styleQML": qml,
            "styleSLD": "",
            "useAsDefault": number == 0,
            "description": name,
            "owner": "",
            "ui": "",
            # QGIS needs a time here. A fixed one keeps the same study's styles the same.
            "update_time": pd.Timestamp(2000, 1, 1, tz="UTC"),
        }
        for layer, own in styles.items()
        for number, (name, qml) in enumerate(own.items())
    )
