"""From `Results` to the files that docs/outputs.md describes."""

import json
import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from pyproj import CRS

from ....common.tables.cells import write_csv
from ...settings.file import write_study
from .. import Results
from ..drawn import layers_of
from ..maps.geopackage import LAYERS, write_geopackage
from ..maps.styles import PLAN_STYLES, plans_legend, render_styles
from ..scorecard import scorecard
from .archive import write_archive
from .ownership import SUMMARY

STUDY = "study.toml"
ARCHIVE = "tables.npz"


def write_results(results: Results, staging: Path, final_folder: Path) -> None:
    """Write into `staging` what will be read from `final_folder`."""
    if not results.study.is_network_file:
        write_maps(results, staging, ".gpkg")
    archived = {}
    for name, tables in results.plans.items():
        # The plan table is archived too, because its CSV is there to be edited.
        archived[name] = {"pairs": tables.pairs, "plan": tables.plan}
        if tables.network is not None:
            _write_json(tables.network, staging / f"{name}.json")
            archived[name] |= {layer: getattr(tables, layer) for layer in LAYERS}
        write_csv(tables.plan, staging / f"{name}.plan.csv")
    if "review" in results.summary:
        write_csv(results.changes, staging / "changes.csv")
        write_csv(scorecard(results), staging / "scorecard.csv")
    if "observed" in results.summary:
        write_csv(pd.DataFrame(results.summary["observed"]["places"]), staging / "observed.csv")
    write_archive(archived, staging / ARCHIVE)
    write_study(results.study, staging / STUDY, final_folder)
    _write_json(results.summary, staging / SUMMARY)


def write_maps(results: Results, folder: Path, suffix: str, crs: CRS | None = None) -> None:
    """A styled GeoPackage for each plan, by default in longitude and latitude."""
    legend = plans_legend(results.by_period)
    for name in results.plans:
        layers = layers_of(results, name, crs)
        styles = render_styles(layers, PLAN_STYLES, legend)
        write_geopackage(layers, styles, folder / f"{name}{suffix}")


def _write_json(content: Mapping[str, Any], path: Path) -> None:
    text = json.dumps(plain_json(content), indent=2, ensure_ascii=False, default=str)
    path.write_text(text + "\n", encoding="utf-8", errors="backslashreplace")


def plain_json(value: Any) -> Any:
    """The value with Python's types for numpy's, and with None for NaN, which JSON lacks."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, dict):
        return {key: plain_json(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain_json(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
