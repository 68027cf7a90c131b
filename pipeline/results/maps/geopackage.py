"""Writing layers with GDAL."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd
import pyogrio
from pyogrio.errors import DataLayerError, DataSourceError

LAYERS = ("routes", "fare_stops", "segments", "stops", "zones")


def write_geopackage(
    layers: Mapping[str, pd.DataFrame], styles: Mapping[str, Mapping[str, str]], path: Path
) -> None:
    """`styles` holds QML by layer and name. A layer's first style is its default."""
    for name, table in {**layers, "layer_styles": _style_table(styles)}.items():
        # The GDAL of older QGIS releases warns about later versions of the format.
        write_layer(table, path, layer=name, driver="GPKG", dataset_options={"VERSION": "1.2"})


def write_layer(table: pd.DataFrame, path: Path, **options: Any) -> None:
    """GDAL reports a full disk with errors of its own, which become an OSError like any other."""
    try:
        pyogrio.write_dataframe(table, path, **options)
    except (DataSourceError, DataLayerError) as error:
        raise OSError(f"{path.name} failed, perhaps on a full disk ({error})") from error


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
