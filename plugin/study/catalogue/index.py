"""The catalogue as a whole."""

from __future__ import annotations

from ...text import tr
from ..kinds import Column, Columns, Setting, Table
from . import demand, operator, planning, riders, search, service

# What describes today, and what only an optimisation needs.
TODAY_GROUPS = (
    service.READING,
    demand.LEVEL,
    demand.TRIPS,
    demand.ZONES,
    demand.COUNTS,
    riders.BEHAVIOUR,
    operator.COSTS,
    operator.FARES_TODAY,
    operator.SCOPE,
)
PLAN_GROUPS = (
    planning.GOAL,
    planning.LIMITS,
    planning.MORE_LIMITS,
    planning.ROUNDING,
    search.SEARCH,
)
SETTINGS = [setting for group in TODAY_GROUPS + PLAN_GROUPS for setting in group.settings]
BY_KEY: dict[str, Setting] = {setting.key: setting for setting in SETTINGS}
TABLES = {setting.key: setting for setting in SETTINGS if isinstance(setting, Table)}

PATH_KEYS = ("source", "extra_feeds", "plan", "what_if_base", *TABLES)
EXPORT_FORMATS = {
    "gpkg": tr("GeoPackage"),
    "shp": tr("Shapefiles"),
    "xlsx": tr("Workbook"),
    "csv": tr("CSV tables"),
    "gtfs": tr("GTFS feed"),
}


def describers(table: Table) -> list[str]:
    """The keys that lose their meaning when another table is chosen."""
    columns = (s.key for s in SETTINGS if isinstance(s, (Column, Columns)) and s.of == table.key)
    return [*table.describers, *columns]
