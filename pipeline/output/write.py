"""From `Results` to the files that docs/outputs.md describes."""

import json
import math
from pathlib import Path
from typing import Any

import numpy as np

from ..results import Results
from ..settings.file import write_study
from .archive import write_archive
from .cells import write_csv
from .geopackage import LAYERS, write_geopackage
from .ownership import SUMMARY

STUDY = "study.toml"
ARCHIVE = "tables.npz"


def write_results(results: Results, staging: Path, final_folder: Path) -> None:
    """Write into `staging` what will be read from `final_folder`."""
    archived = {}
    for name, tables in results.plans.items():
        # The plan table is archived too, because its CSV is there to be edited.
        archived[name] = {"pairs": tables.pairs, "plan": tables.plan}
        layers = {layer: getattr(tables, layer) for layer in LAYERS}
        if tables.network is None:
            write_geopackage(layers, staging / f"{name}.gpkg")
        else:
            _write_json(tables.network, staging / f"{name}.json")
            archived[name] |= layers
        write_csv(tables.plan, staging / f"{name}.plan.csv")
    write_archive(archived, staging / ARCHIVE)
    write_study(results.study, staging / STUDY, final_folder)
    _write_json(results.summary, staging / SUMMARY)


def _write_json(content: dict[str, Any], path: Path) -> None:
    text = json.dumps(_plain(content), indent=2, ensure_ascii=False, default=str)
    path.write_text(text + "\n", encoding="utf-8", errors="backslashreplace")


def _plain(value: Any) -> Any:
    """Without numpy's types, and with null for NaN, which JSON lacks."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
