"""From a results folder back to `Results`."""

import json
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from zipfile import BadZipFile

import pandas as pd
from pyogrio.errors import DataLayerError, DataSourceError

from ....common.errors import InputError
from ....schema.summary import FORMAT, Summary
from ...settings.file import read_study
from .. import PlanTables, Results
from ..maps.drawing import DRAWING_COLUMNS
from ..maps.geopackage import read_geopackage
from . import recover
from .archive import read_archive
from .ownership import SUMMARY
from .write import ARCHIVE, STUDY

_DAMAGE = (OSError, EOFError, ValueError, KeyError, TypeError, BadZipFile)


def read_results(folder: Path) -> Results:
    """Everything that `write_results` wrote."""
    recover(folder)
    summary = _read_summary(folder)
    with _reading(folder / ARCHIVE) as path:
        archive = read_archive(path)
        archived = {name: archive[name] for name in summary["plans"]}
    plans = {name: _read_plan(folder, name, tables) for name, tables in archived.items()}
    return Results(summary, read_study(folder / STUDY), plans)


def _read_summary(folder: Path) -> Summary:
    if not (folder / SUMMARY).is_file():
        raise InputError(f"{folder} holds no results: it has no {SUMMARY}.")
    with _reading(folder / SUMMARY) as path:
        summary: Summary = json.loads(path.read_text(encoding="utf-8"))
        if summary["format"] > FORMAT:
            raise InputError(
                f"{folder} was written by a newer Fareline, in format {summary['format']}; "
                f"this one reads format {FORMAT}. Upgrade Fareline to open it."
            )
        if not all(re.fullmatch(r"[\w-]+", name) for name in summary["plans"]):
            raise ValueError("files are named after plans, so a plan's name must be a plain word")
    return summary


def _read_plan(folder: Path, name: str, archived: dict[str, pd.DataFrame]) -> PlanTables:
    if "routes" in archived:
        with _reading(folder / f"{name}.json") as path:
            return PlanTables(**archived, network=json.loads(path.read_text(encoding="utf-8")))
    with _reading(folder / f"{name}.gpkg") as path:
        layers = read_geopackage(path)
    layers = {
        layer: table.drop(columns=list(DRAWING_COLUMNS), errors="ignore")
        for layer, table in layers.items()
    }
    return PlanTables(**archived, **layers)


@contextmanager
def _reading(path: Path) -> Iterator[Path]:
    try:
        yield path
    except (*_DAMAGE, DataLayerError, DataSourceError):
        state = "damaged" if path.exists() else "missing"
        raise InputError(f"{path} is {state}; run the study again.") from None
