"""Results in the formats that other tools open. docs/exports.md describes each."""

from collections.abc import Collection
from pathlib import Path

import numpy as np
import shapely
from pyproj import CRS, Transformer
from pyproj.exceptions import ProjError

from ...common.errors import InputError
from ...schema.notices import Notice
from ..results import Results
from ..results.folder.write import write_maps
from ..settings.study import Study
from .gtfs import write_feeds
from .shapefiles import write_shapefiles
from .tables import write_csv_tables, write_workbook

_KEY = "export_crs"


def check_exports(study: Study) -> None:
    """Refuse, before any long work, exports that could not be written."""
    _check_formats(study, study.export)
    parse_crs(study.export_crs)


def write_exports(
    results: Results, formats: Collection[str], crs: str | None, staging: Path
) -> list[str]:
    """Write every plan in each format. The warnings say where an export is not exact."""
    _check_formats(results.study, formats)
    target = parse_crs(crs)
    warnings = []
    if "gpkg" in formats or "shp" in formats:
        warnings += check_coverage(results, target)
    if "gtfs" in formats:
        warnings += write_feeds(results, staging)
    if "gpkg" in formats:
        write_maps(results, staging, ".export.gpkg", target)
    if "shp" in formats:
        warnings += write_shapefiles(results, staging, target)
    if "xlsx" in formats:
        warnings += write_workbook(results, staging / "results.xlsx")
    if "csv" in formats:
        write_csv_tables(results, staging)
    return list(dict.fromkeys(warnings))


def _check_formats(study: Study, formats: Collection[str]) -> None:
    for name in formats:
        if name not in ("xlsx", "csv") and study.is_network_file:
            raise InputError(
                f"{study.source.name} is a network file, with no map or timetable to export as "
                f"{name}; use xlsx or csv.",
                "export",
            )


def parse_crs(text: str | None) -> CRS | None:
    if not text:
        return None
    try:
        crs = CRS.from_user_input(text)
        Transformer.from_crs(4326, crs)
    except ProjError:
        crs = None
    if crs is None or not (crs.is_projected or crs.is_geographic):
        raise InputError(
            f"export_crs {text!r} is not a CRS for maps; use a code like EPSG:28355.", _KEY
        )
    return crs


def check_coverage(results: Results, crs: CRS | None) -> list[str]:
    """Refuse a CRS that cannot place the network, and warn of one meant for somewhere else."""
    if crs is None:
        return []
    lon, lat = shapely.get_coordinates(results.plans["today"].stops.geometry).T
    placed = Transformer.from_crs(4326, crs, always_xy=True).transform(lon.tolist(), lat.tolist())
    if not np.isfinite(placed).all():
        raise InputError(f"The network lies outside {crs.name}; choose another export_crs.", _KEY)
    if crs.area_of_use is None:
        return []
    west, south, east, north = crs.area_of_use.bounds
    # An area may span the 180th meridian.
    inside = ((lon - west) % 360 <= ((east - west) % 360 or 360)) & (south <= lat) & (lat <= north)
    if inside.any():
        return []
    text = f"{crs.name} is not meant for where the network lies, so lengths may be distorted."
    return [Notice(text, _KEY)]
