"""Optimises again for each value of one setting, and picks up where an earlier sweep stopped."""

import json
from pathlib import Path
from typing import Any

import pandas as pd

from ...common.progress import Progress
from ...common.tables.cells import write_csv
from ..runs.sweep import Point, SavedPoints, _studies, solve_point
from ..settings.file import write_study
from ..settings.study import Study
from .folder import check_writable, replacing

FIGURES = [
    *("profit", "revenue", "operating_cost", "trips", "boardings", "fleet", "vehicle_km"),
    *("average_fare", "surplus_change", "converged"),
]


def run_sweep(study: Study, folder: Path, progress: Progress) -> pd.DataFrame:
    studies = _studies(study)
    check_writable(folder)
    saved = SavedPoints(folder / "sweep_points")
    pending = [point for point in studies.values() if saved.load(point) is None]
    if study.dask and pending:
        from ..runs.cluster import solve_on_cluster

        solved = solve_on_cluster(pending, study.dask)
    else:
        solved = ((point, solve_point(point)) for point in pending)
    for done in range(len(studies) - len(pending), len(studies)):
        progress.begin(f"Optimising point {done + 1} of {len(studies)}", (done + 1) / len(studies))
        saved.store(*next(solved))
    solved.close()

    table = _table(str(study.over), {value: saved.require(s) for value, s in studies.items()})
    from .sweep_chart import draw_sweep

    with replacing(folder) as staging:
        write_csv(table, staging / "sweep.csv")
        draw_sweep(table, staging / "sweep.png")
        write_study(study, staging / "sweep.toml", folder)
        notes = json.dumps(table.attrs, indent=2, ensure_ascii=False)
        (staging / "sweep.json").write_text(notes + "\n", encoding="utf-8")
    return table


def _table(setting: str, points: dict[Any, Point]) -> pd.DataFrame:
    rows = []
    for value, point in points.items():
        plans = {plan: figures | {"note": ""} for plan, figures in point["plans"].items()}
        for plan, conflict in point["infeasible"].items():
            plans[plan] = {"converged": False, "note": conflict}
        rows += [{"setting": setting, "value": value, "plan": p, **plans[p]} for p in plans]
    table = pd.DataFrame(rows, columns=["setting", "value", "plan", *FIGURES, "note"])
    for key in ("assumed", "warnings"):
        table.attrs[key] = list(dict.fromkeys(s for point in points.values() for s in point[key]))
    table.attrs["currency"] = next(iter(points.values()))["currency"]
    return table
