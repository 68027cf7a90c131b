"""Settings as people meet them: a line of help, and the dock's fields.

`make docs` writes docs/settings.md and the plugin's catalogue from these.
"""

from collections.abc import Iterator
from pathlib import Path
from typing import Any, Literal, get_args, get_origin

from pydantic.fields import FieldInfo

from .base import About, Settings, about_of, default_in_words, shown
from .operator import RouteSettings
from .service import PeriodSettings
from .study import ANNUAL_FIGURES, Study, about_key
from .year import ClassSettings

# The dock's boxes, each with its title and its settings in order.
BOXES = {
    "when": ("Service studied", "periods date window"),
    "part": ("Part of the feed", "area only_agencies"),
    "reading": ("Reading the feed", "encoding group_metres walk_metres"),
    "annual": ("From the annual report", "annual_boardings annual_revenue annual_cost currency"),
    "level": ("Riders today", "ridership fare_elasticity service_elasticity"),
    "trips": (
        "Origin-destination table",
        "demand demand_scale demand_per "
        "origin_field destination_field trips_field demand_rows demand_sheet "
        "stop_key demand_lookup demand_where demand_roles",
    ),
    "zones": (
        "Zones or population grid",
        "zones zone_id_field population_field jobs_field group_fields zones_layer zones_crs "
        "access_metres max_zones homebound_share",
    ),
    "counts": (
        "Boarding counts",
        "counts counts_scale counts_per "
        "counts_place_field boardings_field alightings_field counts_trip_field "
        "counts_sheet counts_where counts_roles",
    ),
    "behaviour": (
        "How riders choose",
        "model demand_curve value_of_time theta wait_weight walk_weight transfer_penalty_minutes "
        "crowding_minutes crowding_power gravity_minutes walk_kmh boardings_per_vehicle_hour "
        "off_peak_elasticity",
    ),
    "costs": (
        "Costs",
        "cost_per_hour cost_per_km capacity layover_minutes layover_share cost_per_vehicle_year "
        "whole_vehicles",
    ),
    "fares_today": ("Today's fares", "today_fare transfer_discount journey_fares fare_yield"),
    "scope": (
        "Routes and agencies",
        "optimize_routes optimize_agencies optimize_crossing own_agencies route_table",
    ),
    "goal": ("Goal", "objective fares vary"),
    "limits": ("Limits", "max_subsidy max_fleet min_trips max_fare_rise"),
    "more_limits": (
        "More limits",
        "min_profit max_load max_headway max_class_fare_rise frequency_bounds fare_bounds min_fare "
        "max_fare single_fare off_peak_factor boarding_charge distance_cap",
    ),
    "rounding": ("Round numbers", "max_sections fare_step headways"),
    "review": ("Review", "max_changes min_worth peak_first keep_connections route_fares"),
    "search": (
        "Search",
        "effort threads elasticity_range optimizer equilibrium tolerance max_iterations",
    ),
    "sweep": ("Sweep", "over values dask"),
}
# The columns of the settings that are tables, with a row for each route, period or class.
TABLES: dict[str, type[Settings]] = {
    "route_settings": RouteSettings,
    "period_settings": PeriodSettings,
    "class_settings": ClassSettings,
}
_UNITS_IN_FULL = {
    "%": "As a fraction: 0.1 is 10%.",
    "m": "In metres.",
    "min": "In minutes.",
    "km/h": "In km/h.",
    "money": "In money.",
    "× today": "For a feed, multiples of today's.",
}


def describe(setting: FieldInfo) -> str:
    """For the command line's help and the docs: its meaning, unit, choices and default."""
    said = about_of(setting)
    as_number = said.as_number.help if said.as_number else ""
    sentences = [said.help, as_number, _UNITS_IN_FULL.get(said.unit)]
    if said.words:
        sentences += [f"Or `{word}`: {meaning}." for word, meaning in said.words.items()]
    elif choices := _choices(setting.annotation):
        sentences.append(f"Choices: {', '.join(f'`{choice}`' for choice in choices)}.")
    if default := default_in_words(setting):
        sentences.append(f"Default: {default}.")
    return " ".join(filter(None, sentences))


def is_table(setting: FieldInfo) -> bool:
    """Whether it has settings of its own for each route, period or class."""
    parts = setting.annotation, *get_args(setting.annotation)
    return any(get_origin(part) is dict for part in parts)


def catalogue() -> dict[str, Any]:
    """All that the plugin knows of settings. `plugin/study/kinds.py` has the kinds."""
    fields = Study.model_fields
    boxes = {
        name: {
            "title": title,
            "settings": [one for key in keys.split() for one in _fields(key, fields[key])],
        }
        for name, (title, keys) in BOXES.items()
    }
    columns = {
        name: [one for item in table.model_fields.items() for one in _fields(*item)]
        for name, table in TABLES.items()
    }
    return {
        "note": "Written by `make docs` from pipeline/settings. Do not edit.",
        "boxes": boxes,
        **columns,
        "path_keys": [key for key, field in fields.items() if Path in _types(field.annotation)],
        "annual_keys": ["periods", *ANNUAL_FIGURES],
        "export_formats": about_key("export").options,
    }


def _fields(key: str, setting: FieldInfo) -> Iterator[dict[str, Any]]:
    said = about_of(setting)
    yield _named(key, said) | _kind(key, setting)
    if number := said.as_number:
        more = {"unit": number.unit, "default": number.otherwise, "whole": True}
        yield _named(key, number) | {"kind": "Number"} | more


def _named(key: str, said: About) -> dict[str, Any]:
    return {"key": key, "label": said.label, "help": said.help.replace("`", "")}


def _kind(key: str, setting: FieldInfo) -> dict[str, Any]:
    said, types = about_of(setting), set(_types(setting.annotation))
    default, value = default_in_words(setting), said.assumed or setting.default
    if Path in types:
        describers = [k for k, other in Study.model_fields.items() if about_of(other).of == key]
        table = {"patterns": said.patterns, "spatial": ".gpkg" in said.patterns}
        return {"kind": "Table", **table, "describers": describers}
    if said.options or get_origin(setting.annotation) is Literal:
        options = said.options or {choice: choice for choice in _choices(setting.annotation)}
        return {"kind": "Choice", "options": list(options.items())}
    if setting.default is True:  # An empty tick box would leave it on.
        return {"kind": "Choice", "options": [(True, "yes"), (False, "no")]}
    if bool in types:
        return {"kind": "Switch"}
    if isinstance(value, tuple) and len(value) == 2:
        return {"kind": "NumberRange", "unit": said.unit, "default": value}
    if types & {int, float}:
        percent = said.unit == "%"
        if percent and not said.otherwise:
            default = shown(100 * value)
        number = {"whole": int in types, "percent": percent, "words": said.words}
        kind = "Numbers" if tuple in types else "Number"
        return {"kind": kind, "unit": said.unit, "default": default, **number}
    if said.entry:
        return {"kind": "Entries", "of": said.of, "form": said.entry}
    if key.endswith(("_field", "_fields")):
        return {"kind": "ColumnNames" if tuple in types else "ColumnName", "of": said.of}
    if tuple in types:
        return {"kind": "Members", "of": said.of, "default": default}
    return {"kind": "Text", "default": default}


def _types(annotation: Any) -> Iterator[Any]:
    """Every type within an annotation, but not those of a table's columns."""
    yield get_origin(annotation) or annotation
    if get_origin(annotation) not in (Literal, dict):
        inner = (found for part in get_args(annotation) for found in _types(part))
        yield from (found for found in inner if isinstance(found, type))


def _choices(annotation: Any) -> list[str]:
    if get_origin(annotation) is Literal:
        return list(get_args(annotation))
    return [choice for part in get_args(annotation) for choice in _choices(part)]
