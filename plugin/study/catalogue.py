"""The settings that the plugin shows, from the `catalogue.json` that `make docs` writes."""

import json
from pathlib import Path
from typing import Any

from ..text import tr
from . import kinds
from .kinds import Group, Setting, Table

_CONTENT = json.loads(Path(__file__).with_suffix(".json").read_text(encoding="utf-8"))


def _setting(entry: dict[str, Any]) -> Any:
    values = dict(entry)
    for name in ("label", "help", "unit", "default"):
        if isinstance(values.get(name), str):
            values[name] = tr(values[name])
    for name in values.keys() & {"options", "words"}:
        values[name] = _translated(values[name])
    return getattr(kinds, values.pop("kind"))(**values)


def _translated(labels: Any) -> dict[Any, str]:
    return {key: tr(label) for key, label in dict(labels).items()}


GROUPS = {
    name: Group(tr(box["title"]), tuple(map(_setting, box["settings"])))
    for name, box in _CONTENT["boxes"].items()
}
# What only an optimisation needs, and what describes today.
PLAN_GROUPS = tuple(
    GROUPS[name] for name in ("goal", "limits", "more_limits", "rounding", "search")
)
TODAY_GROUPS = tuple(
    group
    for name, group in GROUPS.items()
    if group not in PLAN_GROUPS and name not in ("when", "sweep", "review")
)
REVIEW_GROUPS = (*PLAN_GROUPS, GROUPS["review"])
SETTINGS = [setting for group in GROUPS.values() for setting in group.settings]
# Of a key with two fields, the first.
BY_KEY: dict[str, Setting] = {setting.key: setting for setting in reversed(SETTINGS)}
TABLES = {setting.key: setting for setting in SETTINGS if isinstance(setting, Table)}
ROUTE_SETTINGS = tuple(map(_setting, _CONTENT["route_settings"]))
PERIOD_SETTINGS = tuple(map(_setting, _CONTENT["period_settings"]))
CLASS_SETTINGS = tuple(map(_setting, _CONTENT["class_settings"]))
PATH_KEYS: list[str] = _CONTENT["path_keys"]
# Any of these makes a study one of a year.
ANNUAL_KEYS: list[str] = _CONTENT["annual_keys"]
GIVEN_PLANS = ("what_if", "what_if_base", "optimize_rest", "plan")
# Changing any of these changes what `inspect` finds.
SERVICE_KEYS = (
    *("source", "extra_feeds", "encoding"),
    *(setting.key for name in ("when", "part") for setting in GROUPS[name].settings),
)

EXPORT_FORMATS = _translated(_CONTENT["export_formats"])
