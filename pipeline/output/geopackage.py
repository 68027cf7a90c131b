"""Writing layers with GDAL."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd
import pyogrio
from pyogrio.errors import DataLayerError, DataSourceError

LAYERS = ("routes", "fare_stops", "segments", "stops", "zones")


def write_geopackage(layers: Mapping[str, pd.DataFrame], path: Path) -> None:
    for name, table in layers.items():
        # The GDAL of older QGIS releases warns about later versions of the format.
        write_layer(table, path, layer=name, driver="GPKG", dataset_options={"VERSION": "1.2"})


def write_layer(table: pd.DataFrame, path: Path, **options: Any) -> None:
    """GDAL reports a full disk with errors of its own, which become an OSError like any other."""
    try:
        pyogrio.write_dataframe(table, path, **options)
    except (DataSourceError, DataLayerError) as error:
        raise OSError(f"{path.name} failed, perhaps on a full disk ({error})") from error
