"""Puts today's figures beside a plan's."""

from typing import Any

Columns = dict[str, Any]


def beside_today(plan: Columns, today: Columns) -> Columns:
    """Each column of `plan`, followed by today's under the same name with `_today`."""
    columns = {}
    for name, values in plan.items():
        columns[name], columns[f"{name}_today"] = values, today[name]
    return columns
