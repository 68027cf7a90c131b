"""Writes results, report and exports as one set.

Each writer's libraries load only when it is needed, which keeps a what-if quick.
"""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ..common.errors import InputError
from ..schema.notices import records_of
from .results import Results
from .results.folder import check_writable, replacing
from .settings.file import with_settings
from .settings.study import Study


def check_outputs(study: Study, folder: Path) -> None:
    """Refuse now what could only fail after the long work."""
    check_writable(folder)
    if study.export or study.export_crs:
        from .exports import check_exports

        check_exports(study)


def publish(results: Results, folder: Path) -> None:
    from .results.folder.write import write_results

    study = results.study
    with replacing(folder) as staging:
        if study.export:
            from .exports import write_exports

            warnings = write_exports(results, study.export, study.export_crs, staging)
            results.summary["warnings"] += warnings
            if records := records_of(warnings):
                results.summary["notices"] = [*results.summary.get("notices", []), *records]
        if results.summary["command"] != "assign" or study.scenario:
            from .report import write_report

            write_report(results, staging / "report.html")
        write_results(results, staging, folder)


def export_saved(source: Path, folder: Path, settings: Mapping[str, Any]) -> list[str]:
    from .exports import write_exports
    from .results.folder.read import read_results

    results = read_results(source)
    study = with_settings(results.study.model_dump(exclude_unset=True), settings)
    if not study.export:
        raise InputError(
            "Name the formats with --export: any of gpkg, shp, gtfs, xlsx and csv.", "export"
        )
    check_outputs(study, folder)
    with replacing(folder) as staging:
        return write_exports(results, study.export, study.export_crs, staging)
