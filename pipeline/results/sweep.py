"""A sweep's table and files."""

import json
from pathlib import Path
from typing import Any

import pandas as pd

from ...common.tables.cells import write_csv
from ..runs.sweep import Point
from ..settings.file import write_study
from ..settings.study import Study
from .folder import replacing
from .sweep_chart import draw_sweep

FIGURES = [
    *("profit", "revenue", "operating_cost", "trips", "boardings", "fleet", "vehicle_km"),
    *("average_fare", "surplus_change", "converged"),
]


def write_sweep(study: Study, points: dict[Any, Point], folder: Path) -> pd.DataFrame:
    table = _table(str(study.over), points)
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
    # A point that an earlier release saved has no notices.
    notices = {one["text"]: one for point in points.values() for one in point.get("notices", [])}
    table.attrs["notices"] = list(notices.values())
    table.attrs["currency"] = next(iter(points.values()))["currency"]
    return table
