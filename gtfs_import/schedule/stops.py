"""A feed's stops, with their positions and stations."""

import numpy as np
import pandas as pd

from ...common.earth import is_placed
from ..feed import Feed, fields


def read_stops(feed: Feed) -> pd.DataFrame:
    """Columns `stop_id`, `stop_code`, `stop_name`, `station_id`, `station_name`, `lon` and `lat`.

    A stop with no usable position takes its station's, or else has NaN.
    """
    table = feed.table(
        "stops", "stop_id", "stop_code", "stop_name", "parent_station", "stop_lon", "stop_lat"
    )
    lon, lat = (fields.numbers(table[column], "stops.txt") for column in ("stop_lon", "stop_lat"))
    position = np.column_stack([np.where(abs(lon) > 180, (lon + 180) % 360 - 180, lon), lat])
    position[~is_placed(lon, lat)] = np.nan
    parent = fields.rows_of(table["stop_id"], table["parent_station"])
    inherits = np.isnan(position[:, 0]) & (parent >= 0)
    position[inherits] = position[parent[inherits]]

    names = table["stop_name"].to_numpy()
    station_names = np.where(parent >= 0, names[parent], "")
    return pd.DataFrame(
        {
            "stop_id": table["stop_id"].to_numpy(),
            "stop_code": table["stop_code"].to_numpy(),
            "stop_name": np.where(names == "", station_names, names),
            "station_id": np.where(parent >= 0, table["parent_station"].to_numpy(), ""),
            "station_name": station_names,
            "lon": position[:, 0],
            "lat": position[:, 1],
        }
    )
