"""Results in the formats that other tools open. docs/exports.md describes each."""

from collections.abc import Collection
from pathlib import Path

from ...common.errors import InputError
from ..results import Results
from ..results.folder.write import write_maps
from ..settings.study import Study
from .gtfs import write_feeds
from .projection import check_coverage, parse_crs
from .shapefiles import write_shapefiles
from .tables import write_csv_tables
from .workbook import write_workbook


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
