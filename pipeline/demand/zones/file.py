"""Reads zones or grid cells from a vector file, or from a table with coordinates."""

from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
from pyproj import CRS
from pyproj.exceptions import CRSError, ProjError

from ....common import tables
from ....common.errors import InputError, concerning
from ....common.tables.files import is_vector, read_layer
from ....common.wording import counted
from ....schema.notices import Notice
from ...settings.notes import Notes
from ...settings.study import Study

_IDS = ("zone_id", "id", "zone", "taz", "taz_id", "geoid", "cell_id", "hex_id", "h3", "code")
# The census blocks of a LODES crosswalk, whose rows also name their tracts and block groups.
_BLOCKS = ("tabblk2020", "tabblk2010")
_NAMES = ("zone_name", "name")
_X = (
    "lon", "longitude", "lng", "long", "x", "easting", "xcoord", "centroid_lon", "stop_lon",
    "blklondd",
)  # fmt: skip
_Y = ("lat", "latitude", "y", "northing", "ycoord", "centroid_lat", "stop_lat", "blklatdd")
_WKT = ("wkt", "geometry", "geom")
_SIZES = {
    "population": ("population", "pop", "residents", "inhabitants", "total_population", "tot_pop"),
    "jobs": ("jobs", "employment", "emp", "total_jobs", "employees", "workplaces"),
}


def read_zones(path: Path, study: Study, notes: Notes) -> gpd.GeoDataFrame:
    """The columns of `Case.zones`, in longitude and latitude."""
    table, shapes = _read(path, study, notes)
    unplaced = (shapes.isna() | shapes.is_empty).to_numpy()
    if unplaced.all():
        raise InputError(f"{path.name} has no zone with a place on the map.")
    lost = table.index[unplaced]
    notes.warn(*counted(f"Left out {{}} of {path.name} with no place", "row", lost))
    table, shapes = table[~unplaced], shapes[~unplaced]

    if study.zone_id_field and tables.find_column(table, _BLOCKS):
        table, shapes = _blocks_as_areas(table, shapes, study.zone_id_field)
    ids = _ids(table, study, notes)
    name = tables.find_column(table, _NAMES)
    zones = {"zone_id": ids, "zone_name": table[name].to_numpy() if name else ids}
    for key, column in _size_columns(table, study).items():
        numbers = tables.read_numbers(table, column)
        blank = table.index[np.isnan(numbers)]
        notes.warn(*counted(f"Took blank {column} as 0 in {{}} of {path.name}", "row", blank))
        zones[key] = np.nan_to_num(numbers)
    return gpd.GeoDataFrame(zones, geometry=_in_degrees(shapes, path, study, notes).array)


def _read(path: Path, study: Study, notes: Notes) -> tuple[pd.DataFrame, gpd.GeoSeries]:
    if not is_vector(path):
        table = tables.read_table(path, (*_X, *_WKT), study.zones_layer, notes.warn)
        return table, _shapes_in(table)
    layer = read_layer(path, study.zones_layer, geometry=True)
    if isinstance(layer, gpd.GeoDataFrame):
        attributes = layer.drop(columns=layer.geometry.name)
        return tables.table_of_layer(attributes, path), layer.geometry.force_2d()
    table = tables.table_of_layer(layer, path)
    return table, _shapes_in(table)


def _shapes_in(table: pd.DataFrame) -> gpd.GeoSeries:
    if wkt := tables.find_column(table, _WKT):
        shapes = gpd.GeoSeries.from_wkt(table[wkt].to_numpy(), on_invalid="ignore")
        for row in table.index[shapes.isna().to_numpy() & (table[wkt] != "")]:
            raise tables.row_error(table, row, f"{wkt} is not a geometry in well-known text.")
        return shapes.force_2d()
    across, up = tables.find_column(table, _X), tables.find_column(table, _Y)
    if not across or not up:
        raise InputError(
            f"{tables.file_name(table)} needs columns lon and lat, x and y, or wkt; "
            f"it has {tables.columns_of(table)}."
        )
    x, y = (tables.read_numbers(table, axis, signed=True, thousands=False) for axis in (across, up))
    return gpd.GeoSeries.from_xy(x, y).mask(np.isnan(x + y), None)


def _blocks_as_areas(
    table: pd.DataFrame, shapes: gpd.GeoSeries, field: str
) -> tuple[pd.DataFrame, gpd.GeoSeries]:
    """A crosswalk's blocks as the larger areas of one of its columns, each amid its blocks."""
    column = tables.find_column(table, (), field, "zone_id_field")
    middles = shapes.centroid.get_coordinates().groupby(table[column].to_numpy(), sort=False).mean()
    points = gpd.GeoSeries.from_xy(middles["x"], middles["y"], crs=shapes.crs)
    return table.drop_duplicates(column)[[column]], points


@concerning("zone_id_field")
def _ids(table: pd.DataFrame, study: Study, notes: Notes) -> np.ndarray:
    usual = (*_BLOCKS, *_IDS, *_NAMES)
    column = tables.find_column(table, usual, study.zone_id_field, "zone_id_field")
    if column is None:
        if study.demand:
            raise tables.missing_column(table, "id", "zone_id_field")
        notes.assume("zone_id_field", "The zones have no id column, so each has its row's number.")
        return np.array(table.index.map(str), object)
    ids = table[column]
    for row, zone in ids[ids.duplicated() | (ids == "")].items():
        cause = f"{zone!r} is listed again" if zone else "is blank"
        raise tables.row_error(table, row, f"{column} {cause}; zone_id_field must name unique ids.")
    return np.array(ids, object)


def _size_columns(table: pd.DataFrame, study: Study) -> dict[str, str]:
    columns = {
        key: tables.find_column(table, usual, getattr(study, f"{key}_field"), f"{key}_field")
        for key, usual in _SIZES.items()
    }
    for name in study.group_fields:
        key = f"group_{tables.column_name(name)}"
        columns[key] = tables.find_column(table, (), name, "group_fields")
    return {key: column for key, column in columns.items() if column}


def _in_degrees(shapes: gpd.GeoSeries, path: Path, study: Study, notes: Notes) -> gpd.GeoSeries:
    crs = shapes.crs
    # A GeoPackage without a CRS claims an "Undefined" one.
    if crs is None or crs.name.lower().startswith("undefined"):
        crs = _stated_crs(study.zones_crs or "EPSG:4326")
    elif study.zones_crs and not crs.equals(_stated_crs(study.zones_crs), ignore_axis_order=True):
        unused = f"zones_crs is not used: {path.name} names its own, {crs.name}."
        notes.warn(Notice(unused, "zones_crs"))
    if crs.is_geographic and (np.abs(shapes.total_bounds) > [360, 90, 360, 90]).any():
        raise InputError(
            f"The coordinates of {path.name} are not longitudes and latitudes; name their CRS "
            "with zones_crs, such as EPSG:28355.",
            "zones_crs",
        )
    try:
        return shapes.set_crs(crs, allow_override=True).to_crs(4326)
    except ProjError:
        raise InputError(f"The CRS of {path.name}, {crs.name}, has no place on Earth.") from None


def _stated_crs(name: str) -> CRS:
    try:
        return CRS.from_user_input(name)
    except CRSError:
        cause = f"zones_crs {name!r} is not a CRS; try the form EPSG:28355."
        raise InputError(cause, "zones_crs") from None
